"""An acceptance curve in one variable: P(accept) = link(intercept + slope * x)."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import special

from gaplab.errors import NotEstimable

Link = Literal["logit", "probit"]
Z95 = float(special.ndtri(0.975))
_ROOT_TWO_PI = float(np.sqrt(2 * np.pi))
FALLING = (
    "Acceptance does not rise with the length of the interval in this data, so there is no critical gap. "
    "Check that accepted and rejected are not swapped, or observe more drivers."
)


def require_overlap(size: np.ndarray, accepted: np.ndarray, rejected: np.ndarray) -> None:
    """Refuse counts, by rising size, for which the likelihood of a rising curve has no peak."""
    taken, refused = size[accepted > 0], size[rejected > 0]
    if not len(taken) or not len(refused):
        raise NotEstimable("A curve needs both accepted and rejected intervals. Observe more drivers.")
    if refused[-1] <= taken[0]:
        raise NotEstimable(
            f"The data is perfectly separated: nothing over {refused[-1]:g} s was rejected and nothing under "
            f"{taken[0]:g} s was accepted, so a steeper curve always fits better and none is best. "
            "Observe more drivers, or use Raff's method."
        )
    if taken[-1] <= refused[0]:
        raise NotEstimable(FALLING)


def fit_counts(
    x: np.ndarray, sign: np.ndarray, count: np.ndarray, link: Link, start: np.ndarray | None = None
) -> np.ndarray:
    """Intercept and slope by Newton's method: statsmodels' answer, quickly enough for resampling.

    Each x stands for `count` acceptances if its sign is 1, or rejections if it is -1.
    """
    # What does not change from step to step is multiplied out once.
    design = np.array([sign, sign * x])
    for_gradient = design * count
    for_curvature = np.array([count, count * x, count * x * x])
    line = np.zeros(2) if start is None else start
    for _ in range(100):
        first, second = _derivatives(line @ design, link)
        step = _newton_step((for_gradient @ first).tolist(), (for_curvature @ second).tolist())
        if step is None:
            break
        intercept_step, slope_step, gain = step
        intercept, slope = line.tolist()
        slope += slope_step
        line = np.array([intercept + intercept_step, slope])
        # One absurd size makes the gain tiny while the slope is still far off.
        slope_settled = abs(slope_step) <= 0.01 * abs(slope) + 1e-15
        if slope_settled and settled(gain, start):
            if slope <= 1e-9:
                raise NotEstimable(FALLING)
            return line
    if start is not None:
        return fit_counts(x, sign, count, link)
    raise NotEstimable(f"The {link} fit did not converge. Look for mistyped lengths, or observe more drivers.")


def _newton_step(gradient: list[float], curvature: list[float]) -> tuple[float, float, float] | None:
    """The steps in intercept and slope, and their gain; None if the likelihood is flat.

    Two equations in two unknowns, by Cramer's rule: plain floats are quicker than `np.linalg.solve`.
    """
    by_intercept, by_slope = gradient
    intercept_twice, mixed, slope_twice = curvature
    determinant = intercept_twice * slope_twice - mixed * mixed
    if not determinant > 0:
        return None
    intercept_step = (slope_twice * by_intercept - mixed * by_slope) / determinant
    slope_step = (intercept_twice * by_slope - mixed * by_intercept) / determinant
    return intercept_step, slope_step, intercept_step * by_intercept + slope_step * by_slope


def settled(gain: float, start: np.ndarray | None) -> bool:
    """Whether a Newton step with this gain in log-likelihood is the last.

    The error that it leaves, in standard errors, is at most about the gain. A resample, which starts
    from the first fit, needs fewer digits.
    """
    return gain < (1e-7 if start is None else 1e-3)


def _derivatives(index: np.ndarray, link: Link) -> tuple[np.ndarray, np.ndarray]:
    """The first derivative of ln(link(index)), and minus its second."""
    if link == "logit":
        miss = 1 / (1 + np.exp(np.minimum(index, 700)))
        return miss, miss * (1 - miss)
    index = np.maximum(index, -30)
    ratio = np.exp(-0.5 * index * index) / (special.ndtr(index) * _ROOT_TWO_PI)
    return ratio, ratio * (ratio + index)


def statsmodels_fit(
    name: str, x: np.ndarray, sign: np.ndarray, count: np.ndarray, link: Link, start: np.ndarray
) -> Any:
    """The statsmodels result for the same counts, one row per decision, rows taken as independent."""
    times = count.astype(int)
    outcome = pd.Series(np.repeat(sign > 0, times), name="accepted", dtype=int)
    design = pd.DataFrame({"Intercept": 1.0, name: np.repeat(x, times)})
    with np.errstate(over="ignore"):
        return statsmodels_model(outcome, design, link).fit(start_params=start, disp=False)


def statsmodels_model(outcome: pd.Series, design: pd.DataFrame, link: Link) -> Any:
    from statsmodels.discrete.discrete_model import Logit, Probit

    return Logit(outcome, design) if link == "logit" else Probit(outcome, design)


def fieller(top: float, bottom: float, covariance: np.ndarray, multiplier: float = Z95) -> tuple[float, float]:
    """95 % limits for the ratio of two estimates; NaN when `bottom` may be zero, which unbounds them."""
    margin = multiplier**2 * np.asarray(covariance)
    # The limits are the roots of a r^2 - 2 b r + c = 0.
    a = bottom**2 - margin[1, 1]
    b = top * bottom - margin[0, 1]
    c = top**2 - margin[0, 0]
    if a <= 0:
        return np.nan, np.nan
    root = np.sqrt(b * b - a * c)
    return float((b - root) / a), float((b + root) / a)
