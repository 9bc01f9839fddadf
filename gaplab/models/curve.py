"""An acceptance curve in one variable: P(accept) = link(intercept + slope * x)."""

from typing import Any, Literal

import numpy as np
from scipy import special

from gaplab.errors import NotEstimable

Link = Literal["logit", "probit"]
Z95 = float(special.ndtri(0.975))
FALLING = (
    "Acceptance does not rise with the size of the interval in this data, so there is no critical gap. "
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
    x: np.ndarray, accepted: np.ndarray, rejected: np.ndarray, link: Link, start: np.ndarray | None = None
) -> np.ndarray:
    """Intercept and slope by Newton's method: statsmodels' answer, quickly enough for resampling."""
    design = np.stack([np.ones_like(x), x, x * x])
    line = np.zeros(2) if start is None else start
    for _ in range(100):
        score, weight = _derivatives(line[0] + line[1] * x, accepted, rejected, link)
        (g0, g1), (h0, h1, h2) = (design[:2] @ score).tolist(), (design @ weight).tolist()
        determinant = h0 * h2 - h1 * h1
        if not determinant > 0:
            break
        step0, step1 = (h2 * g0 - h1 * g1) / determinant, (h0 * g1 - h1 * g0) / determinant
        gain = step0 * g0 + step1 * g1
        line = line + (step0, step1)
        # Newton's error squares at each step, so this last one leaves less than a millionth. The slope
        # must have settled too: one absurd size makes the gain tiny while the slope is still far off.
        if gain < 1e-6 and abs(step1) <= 1e-3 * abs(line[1]) + 1e-15:
            if line[1] <= 1e-9:
                raise NotEstimable(FALLING)
            return line
    if start is not None:
        return fit_counts(x, accepted, rejected, link)
    raise NotEstimable(f"The {link} fit did not converge. Look for mistyped sizes, or observe more drivers.")


def _derivatives(
    index: np.ndarray, accepted: np.ndarray, rejected: np.ndarray, link: Link
) -> tuple[np.ndarray, np.ndarray]:
    """The log-likelihood's first derivative by the index, and minus its second."""
    if link == "logit":
        p = special.expit(index)
        expected = (accepted + rejected) * p
        return accepted - expected, expected * (1 - p)
    index = np.minimum(np.maximum(index, -30), 30)
    density = np.exp(-0.5 * index * index) / np.sqrt(2 * np.pi)
    up, down = density / special.ndtr(index), density / special.ndtr(-index)
    return accepted * up - rejected * down, accepted * up * (up + index) + rejected * down * (down - index)


def statsmodels_fit(
    name: str, x: np.ndarray, accepted: np.ndarray, rejected: np.ndarray, link: Link, start: np.ndarray
) -> Any:
    """The statsmodels result for the same counts, one row per decision, rows taken as independent."""
    import pandas as pd
    from statsmodels.discrete.discrete_model import Logit, Probit

    times = np.concatenate([accepted, rejected]).astype(int)
    outcome = pd.Series(np.repeat(np.repeat([1, 0], len(x)), times), name="accepted")
    design = pd.DataFrame({"Intercept": 1.0, name: np.repeat(np.tile(x, 2), times)})
    with np.errstate(over="ignore"):
        return (Logit if link == "logit" else Probit)(outcome, design).fit(start_params=start, disp=False)


def fieller(top: float, bottom: float, covariance: np.ndarray) -> tuple[float, float]:
    """95 % limits for the ratio of two estimates; NaN when `bottom` may be zero, which unbounds them."""
    (v_top, v_both), (_, v_bottom) = Z95**2 * np.asarray(covariance)
    a, b, c = bottom**2 - v_bottom, top * bottom - v_both, top**2 - v_top
    if a <= 0:
        return np.nan, np.nan
    root = np.sqrt(b * b - a * c)
    return float((b - root) / a), float((b + root) / a)
