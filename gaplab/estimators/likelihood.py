"""Troutbeck's maximum likelihood: each driver's critical gap lies between two known sizes."""

import math
from typing import Any

import numpy as np
from scipy import special

from gaplab.errors import NotEstimable, counted
from gaplab.estimators.machinery.registry import Finding, estimator
from gaplab.estimators.machinery.sample import Sample
from gaplab.models.curve import settled

# Stands for the logarithm of 0 or of infinity: far enough out that the normal curve is flat.
_FAR = 1e3
_NO_PEAK = "The likelihood has no peak for these drivers. Look for mistyped lengths, or observe more drivers."


@estimator("Maximum likelihood", measures="a mean")
def maximum_likelihood(sample: Sample) -> Finding:
    """The mean of the log-normal distribution that best explains each driver's bracket.

    A bracket runs from the longest rejection (0 for a driver who took the lag) to the acceptance
    (no upper bound if it was not seen to its end). Drivers who accepted no more than they had
    rejected are left out and counted. `details` has `mu` and `sigma` of ln(seconds), and `sd_s`.
    """
    brackets = sample.rows.brackets
    consistent = brackets.low < brackets.high
    keep = (consistent & (sample.times_drawn > 0)).nonzero()[0]
    low, high, weight = brackets.low[keep], brackets.high[keep], sample.times_drawn[keep]
    if not len(keep):
        raise NotEstimable("Every driver accepted no more than they had rejected. Check that the two are not swapped.")
    if low.max() <= high.min():
        raise NotEstimable(
            f"The data is perfectly separated: any critical gap from {low.max():g} to {high.min():g} s explains "
            "every consistent driver, so their spread cannot be estimated. Observe more drivers, or use Raff's method."
        )
    with np.errstate(divide="ignore"):
        bounds = np.log([low, high]).clip(-_FAR, _FAR)
    a, b = sample.fit("brackets", lambda start: _climb(bounds, weight, start))
    mu, sigma = a / b, 1 / b
    if sigma > 3:
        raise NotEstimable(_NO_PEAK)
    seconds = math.exp(mu + sigma**2 / 2)
    used = int(weight.sum())
    dropped = int(sample.times_drawn.sum()) - used
    cautions = (f"Left out {counted(dropped, 'driver')} who accepted no more than they had rejected.",) * bool(dropped)
    if sample.rows.widths is not None:
        cautions += ("Each tallied class counts as its middle.",)
    details = {"mu": mu, "sigma": sigma, "sd_s": seconds * math.sqrt(math.expm1(sigma**2))}
    working = {
        "driver": brackets.driver,
        "longest_rejected_s": brackets.low,
        "accepted_s": brackets.high,
        "consistent": consistent,
    }

    def more() -> dict[str, Any]:
        return {"unit": "drivers", "dropped": dropped}

    return Finding(seconds, used, working, cautions, details, more=more)


def _climb(bounds: np.ndarray, weight: np.ndarray, start: np.ndarray | None) -> np.ndarray:
    """Newton's method on z = b ln(t) - a, in which the log-likelihood has a single peak.

    scipy.stats.lognorm.fit gives the same answer, but is a thousand times too slow for resampling.
    """
    point = np.array([bounds[np.abs(bounds) < _FAR].mean(), 1.0]) if start is None else start
    step, best = np.zeros(2), -np.inf
    for _ in range(200):
        z = point[1] * bounds - point[0]
        # Measure each bracket from the nearer tail, where the normal curve keeps its digits.
        tails = special.ndtr(np.where(z[0] > 0, -z, z))
        p = np.abs(tails[1] - tails[0])
        height = weight @ np.log(p) if point[1] > 0 and p.min() > 0 else -np.inf
        if height <= best:
            step = step / 2
            point = point - step
            continue
        best = height
        density = np.exp(-0.5 * z * z) / (p * math.sqrt(2 * math.pi))
        bend = density * z
        terms = np.array([density, density * bounds, bend, bend * bounds, bend * bounds**2])
        d, dx, e, ex, exx = terms[:, 1] - terms[:, 0]
        ga, gb, haa, hab, hbb = (np.array([-d, dx, e + d * d, -ex - d * dx, exx + dx * dx]) @ weight).tolist()
        determinant = haa * hbb - hab * hab
        if not determinant > 0:
            break
        step = np.array([hbb * ga - hab * gb, haa * gb - hab * ga]) / determinant
        point = point + step
        if settled(step[0] * ga + step[1] * gb, start) and point[1] > 0:
            return point
    if start is not None:
        return _climb(bounds, weight, None)
    raise NotEstimable(_NO_PEAK)
