"""How simulated drivers decide."""

import inspect
import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gaplab.errors import DataError, by_name, require_number
from gaplab.observations.table import numbers

# Each decision looks up its luck by the millisecond at which the interval starts, so that runs
# with one seed share it. The table's length is prime so that regular headways still use all of it.
_LUCK = 16_381


@dataclass(frozen=True, kw_only=True)
class Drivers:
    """A population of simulated drivers whose true critical gaps are known.

    mean_s, sd_s: each driver draws one critical gap from a log-normal distribution with this mean
        and standard deviation. `sd_s=0` makes all drivers alike.
    waver_s: how much a typical driver's critical gap varies from one decision to the next (a
        standard deviation; the driver's mean stays the same). 0 makes drivers consistent.
    impatience: the share by which the critical gap shrinks per second waited, such as 0.005.
    lag_extra_s: how much longer a lag must be than a gap.
    max_s: a cap on the drawn critical gaps. Without one, a rare very cautious driver can dominate
        the mean delay.

    Example:
        >>> run = gl.simulate(drivers=gl.Drivers(mean_s=6, sd_s=2), major_vph=600, vehicles=2000)
        >>> round(gl.maximum_likelihood(run.gaps).seconds)
        6
    """

    mean_s: float = 6.0
    sd_s: float = 0.0
    waver_s: float = 0.0
    impatience: float = 0.0
    lag_extra_s: float = 0.0
    max_s: float | None = None

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            if name != "max_s" or self.max_s is not None:
                require_number(name, getattr(self, name), zero=name not in ("mean_s", "max_s"))
        if max(self.mean_s, self.sd_s, self.waver_s) > 3600:
            raise DataError("A critical gap and its spread are in seconds, such as 6 and 2, and at most 3600.")


Drivers.__init__ = by_name(Drivers.__init__)  # type: ignore[method-assign]


# A rule is given a driver's critical gap; an interval's size, the wait and its start, all in ms; and if it is a lag.
Rule = Callable[[float, int, int, int, bool], bool]


def behavior(drivers: Any, count: int, rng: np.random.Generator) -> tuple[np.ndarray, Rule | None]:
    """The critical gaps of `count` drivers as `simulate` takes them, and a rule if those are not the whole story."""
    people, decisions = rng.spawn(2)
    if isinstance(drivers, Real):
        drivers = Drivers(mean_s=drivers)  # type: ignore[arg-type]
    if isinstance(drivers, Drivers):
        own = drivers.mean_s * lognormal(special.ndtri(people.random(count)), drivers.sd_s / drivers.mean_s)
        return np.minimum(own, drivers.max_s or np.inf), _changing_rule(drivers, decisions)
    if hasattr(drivers, "probability"):
        return np.full(count, np.nan), _model_rule(drivers, decisions)
    if hasattr(drivers, "ppf"):
        drivers = np.maximum(drivers.ppf(people.random(count)), 0)
    if np.ndim(drivers) == 1 and len(drivers) and (numbers(pd.Series(drivers)) >= 0).all():
        return np.resize(np.asarray(drivers, dtype=float), count), None
    raise DataError(
        "drivers must be a number of seconds, gl.Drivers(...), a scipy.stats distribution, a list of "
        f"critical gaps, or a fitted or published model, but it is {type(drivers).__name__} {drivers!r:.60}."
    )


def log_sigma(cv: float) -> float:
    """The standard deviation of ln(t), for log-normal times whose own is this share of their mean."""
    return math.sqrt(math.log1p(cv * cv))


def lognormal(z: np.ndarray, cv: float) -> np.ndarray:
    """Log-normal values with mean 1, from standard normal ones."""
    sigma = log_sigma(cv)
    return np.exp(sigma * z - sigma * sigma / 2)


def _ranks(rng: np.random.Generator) -> np.ndarray:
    return (rng.permutation(_LUCK) + 0.5) / _LUCK


def _changing_rule(drivers: Drivers, rng: np.random.Generator) -> Rule | None:
    if not (drivers.waver_s or drivers.impatience or drivers.lag_extra_s):
        return None
    waver = lognormal(special.ndtri(_ranks(rng)), drivers.waver_s / drivers.mean_s).tolist()
    decay, extra = -drivers.impatience / 1000, drivers.lag_extra_s * 1000

    def accepts(own: float, size: int, wait: int, start: int, lag: bool) -> bool:
        return size >= own * waver[start % _LUCK] * math.exp(decay * wait) + lag * extra

    return accepts


def _model_rule(model: Any, rng: np.random.Generator) -> Rule:
    """Draw afresh for each decision. The model is asked once, on a grid: once per decision is too slow.

    Interpolating the log-odds is exact for a logit that is linear in size and wait.
    """
    # The grid runs far beyond the sizes that a model was fitted to, which needs no warning here.
    quiet = {"cautions": False} if "cautions" in inspect.signature(model.probability).parameters else {}
    size_s = np.concatenate([[0.001], np.arange(1, 401) * 0.05, np.geomspace(21, 3600, 30)])
    wait_s = np.concatenate([np.arange(0, 120, 4.0), np.geomspace(120, 7200, 15)])
    size_grid, wait_grid = (grid.ravel() for grid in np.meshgrid(size_s, wait_s))
    odds = []
    for kind in ("gap", "lag"):
        p = np.asarray(model.probability(size_s=size_grid, wait_s=wait_grid, kind=kind, **quiet), dtype=float)
        odds.append(special.logit(p).clip(-36, 36).reshape(len(wait_s), -1).tolist())
    luck = special.logit(_ranks(rng)).tolist()
    sizes, waits = (size_s * 1000).tolist(), (wait_s * 1000).tolist()

    def accepts(own: float, size: int, wait: int, start: int, lag: bool) -> bool:
        (i, down), (j, across) = _locate(waits, wait), _locate(sizes, size)
        above, below = odds[lag][i], odds[lag][i + 1]
        near = above[j] + across * (above[j + 1] - above[j])
        far = below[j] + across * (below[j + 1] - below[j])
        return near + down * (far - near) > luck[start % _LUCK]

    return accepts


def _locate(grid: list[float], value: float) -> tuple[int, float]:
    """The grid cell that holds `value`, and how far across it the value lies."""
    if value >= grid[-1]:
        return len(grid) - 2, 1.0
    cell = bisect_right(grid, value) - 1
    return cell, (value - grid[cell]) / (grid[cell + 1] - grid[cell])
