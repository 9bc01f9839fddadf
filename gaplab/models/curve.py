"""An acceptance curve in one variable: P(accept) = link(intercept + slope * x)."""

import math
import warnings
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from gaplab.errors import NotEstimable
from gaplab.models import clusters

Link = Literal["logit", "probit"]
Z95 = float(special.ndtri(0.975))
_ROOT_TWO_PI = float(np.sqrt(2 * np.pi))
FALLING = (
    "Acceptance does not rise with the length of the interval in this data, so there is no critical gap. "
    "Check that accepted and rejected are not swapped, or observe more drivers."
)


class Scale(NamedTuple):
    """A way from seconds to x, and back."""

    name: str
    to_x: Callable[[Any], Any]
    to_seconds: Callable[[float], float]
    seconds_per_x: Callable[[float], float]  # how fast the size grows with x, at a given size


SECONDS = Scale("size_s", np.asarray, float, lambda seconds: 1)
LN = Scale("ln_size", np.log, lambda x: math.inf if x > 700 else math.exp(x), lambda seconds: seconds)
LOG10 = Scale("log10_size", np.log10, lambda x: LN.to_seconds(x * math.log(10)), lambda seconds: seconds * math.log(10))


def require_overlap(size: np.ndarray | pd.Series, accepted: np.ndarray | pd.Series) -> None:
    """Refuse decisions for which the likelihood of a rising curve has no peak."""
    taken, refused = size[accepted], size[~accepted]
    if not len(taken) or not len(refused):
        raise NotEstimable("A curve needs both accepted and rejected intervals. Observe more drivers.")
    if refused.max() <= taken.min():
        raise NotEstimable(
            f"The data is perfectly separated: nothing over {refused.max():g} s was rejected and nothing under "
            f"{taken.min():g} s was accepted, so a steeper curve always fits better and none is best. "
            "Observe more drivers, or use Raff's method."
        )
    if taken.max() <= refused.min():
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
        # Two equations in two unknowns, by Cramer's rule: plain floats are quicker than `np.linalg.solve`.
        by_a, by_b = (for_gradient @ first).tolist()
        by_aa, by_ab, by_bb = (for_curvature @ second).tolist()
        determinant = by_aa * by_bb - by_ab * by_ab
        if not determinant > 0:
            break
        step_a = (by_bb * by_a - by_ab * by_b) / determinant
        step_b = (by_aa * by_b - by_ab * by_a) / determinant
        line = line + (step_a, step_b)
        # One absurd size makes the gain tiny while the slope is still far off.
        slope_settled = abs(step_b) <= 0.01 * abs(line[1]) + 1e-15
        if slope_settled and settled(step_a * by_a + step_b * by_b, start):
            if line[1] <= 1e-9:
                raise NotEstimable(FALLING)
            return line
    raise NotEstimable(f"The {link} fit did not converge. Look for mistyped lengths, or observe more drivers.")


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
    hazard = np.exp(-0.5 * index * index) / (special.ndtr(index) * _ROOT_TWO_PI)
    return hazard, hazard * (hazard + index)


def statsmodels_fit(rows: pd.DataFrame, terms: pd.DataFrame, link: Link, start: Any = None) -> Any:
    """With standard errors clustered by participant or driver where they are known."""
    from statsmodels.discrete.discrete_model import Logit, Probit

    outcome = pd.Series(rows["accepted"].to_numpy(float), name="accepted")
    model = Logit(outcome, terms) if link == "logit" else Probit(outcome, terms)
    # statsmodels only warns when it fails. Our own checks give a reason instead.
    with warnings.catch_warnings(action="ignore"):
        return model.fit(start, disp=False, maxiter=50, **clusters.options(rows))


def ratio(result: Any, weights: ArrayLike, plus: float = 0, scale: Scale = SECONDS) -> tuple[float, ...]:
    """(plus + a fit's weighted coefficients) / its last, the slope: with the standard error and Fieller's limits.

    Any point of a curve is such a ratio on the curve's `scale`, and is turned back into seconds.
    The 95 % limits are NaN when the slope may be zero, which unbounds them.
    """
    contrast = np.stack([weights, np.eye(len(result.params))[-1]])
    top, slope = contrast @ result.params.to_numpy() + [plus, 0]
    covariance = contrast @ covariances(result) @ contrast.T
    gradient = np.array([1, -top / slope]) / slope
    margin = clusters.multiplier(clusters.degrees_of_freedom(result)) ** 2 * covariance
    # The limits are the roots of a r^2 - 2 b r + c = 0.
    a = slope**2 - margin[:, 1, 1]
    b = top * slope - margin[:, 0, 1]
    c = top**2 - margin[:, 0, 0]
    root = np.sqrt(np.where(a > 0, b * b - a * c, np.nan))
    low, high = ((b - root) / a).min(), ((b + root) / a).max()
    seconds = scale.to_seconds(top / slope)
    error = scale.seconds_per_x(seconds) * math.sqrt((gradient @ covariance @ gradient).max())
    return seconds, error, scale.to_seconds(low), scale.to_seconds(high)


def covariances(result: Any) -> np.ndarray:
    """The clustered and the plain covariance. The wider counts: with few drivers, the first can be far too narrow."""
    return np.stack([result.cov_params(), result.normalized_cov_params])
