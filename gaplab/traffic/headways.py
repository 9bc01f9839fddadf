"""The major stream, as an endless supply of headways in whole milliseconds."""

import math
from collections.abc import Iterator
from itertools import repeat

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gaplab.errors import DataError, require_number
from gaplab.observations.table import numbers

BATCH = 4096
_DAY_S = 86_400  # With longer headways, a float would lose the milliseconds of a long run.


def random_headways(
    rng: np.random.Generator, major_vph: float, min_headway_s: float, free_share: float
) -> Iterator[np.ndarray]:
    """Cowan's M3: bunched vehicles follow at the minimum headway; free ones add an exponential time.

    With everyone free this is the shifted exponential, and with no minimum either, Poisson traffic.
    """
    require_number("major_vph", major_vph)
    require_number("min_headway_s", min_headway_s, zero=True)
    require_number("free_share", free_share)
    if free_share > 1 or (free_share < 1 and min_headway_s == 0):
        raise DataError("free_share must be at most 1, and below 1 it needs a min_headway_s, such as 2.")
    slack_s = 3600 / major_vph - min_headway_s
    if slack_s <= 0:
        raise DataError(
            f"{major_vph:g} veh/h cannot all keep {min_headway_s:g} s apart. Lower major_vph or min_headway_s."
        )
    if slack_s / free_share + min_headway_s > _DAY_S:
        raise DataError("Major vehicles would come over a day apart. major_vph is in vehicles per hour, such as 600.")
    while True:
        extra = rng.standard_exponential(BATCH) * slack_s / free_share
        free = rng.random(BATCH) < free_share
        yield np.maximum(milliseconds(min_headway_s + np.where(free, extra, 0)), 1)


def recorded_headways(headways_s: ArrayLike) -> Iterator[np.ndarray]:
    """A recorded series in its own order, played again whenever it runs out."""
    values = np.asarray(headways_s).squeeze()
    series = numbers(pd.Series(values.ravel()))
    if values.ndim > 1 or series.empty or not series.between(0.001, _DAY_S).all():
        raise DataError(
            "headways_s must be one column of seconds, each above zero and under a day, such as "
            "gl.load('detector_headways')['headway_s']. Remove blanks and zeros first."
        )
    copies = math.ceil(BATCH / len(series))
    return repeat(np.tile(milliseconds(series.to_numpy()), copies))


def milliseconds(seconds: ArrayLike) -> np.ndarray:
    """Whole milliseconds, in which ties between events are exact."""
    return np.rint(np.multiply(seconds, 1000)).astype(np.int64)
