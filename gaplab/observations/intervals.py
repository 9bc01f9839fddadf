"""The rule that turns times into lags and gaps."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gaplab.errors import DataError
from gaplab.observations.eventlog import MINOR_EVENTS


def intervals(majors: np.ndarray, drivers: pd.DataFrame, *, end_s: ArrayLike, early_s: float = 0) -> pd.DataFrame:
    """The decisions of `drivers` (columns queue, arrive, depart) among the passage times `majors`.

    `end_s` is when the watching of each driver stopped.
    """
    queue, arrive, depart = (drivers[event].to_numpy(float) for event in MINOR_EVENTS)
    end = np.broadcast_to(end_s, len(drivers))
    left = ~np.isnan(depart)
    # An interval goes by the number of the major vehicle that closes it.
    first = np.searchsorted(majors, arrive, side="right")
    unseen = np.searchsorted(majors, end, side="right")
    taken = np.minimum(interval_taken(majors, depart, early_s), unseen)
    last = np.where(left, taken, unseen - 1)
    offered = last - first + 1
    if offered.sum() > 20 * (len(majors) + len(drivers)):
        raise DataError(
            "Dozens of drivers are at the line at once in this log. Departures are missing or belong "
            "to other drivers: check the 'depart' events."
        )

    who = np.repeat(np.arange(len(drivers)), offered)
    first_row = np.cumsum(offered) - offered
    turn = np.arange(len(who)) - first_row[who]
    closing = first[who] + turn
    is_open = closing == unseen[who]
    passages = np.append(majors, np.nan)
    start = np.where(turn == 0, arrive[who], passages[closing - 1])
    finish = np.where(is_open, end[who], passages[closing])
    joined = np.fmin(queue, arrive)
    columns = {
        "driver": drivers.index[who],
        "kind": np.where(turn == 0, "lag", "gap"),
        "size_s": (finish - start).round(3),
        "accepted": left[who] & (closing == last[who]),
        "wait_s": (start - joined[who]).round(3),
        "open_ended": is_open,
        "start_s": start,
    }
    return pd.DataFrame(columns)


def interval_taken(majors: np.ndarray, depart: np.ndarray, early_s: float) -> np.ndarray:
    """Nobody crosses ahead of a vehicle that is under `early_s` away: such a driver goes behind it."""
    past = np.searchsorted(majors, depart, side="right")
    nearly_past = np.searchsorted(majors, (depart + early_s).round(3), side="left")
    return np.maximum(past, nearly_past)
