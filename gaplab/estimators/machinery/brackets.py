"""The likelihood of drivers' brackets under a log-normal distribution: its peak, and the means near the peak."""

import math

import numpy as np
import scipy

from gaplab.errors import NotEstimable
from gaplab.estimators.machinery.sample import Sample
from gaplab.models.curve import Z95, settled

# Stands for the logarithm of 0 or of infinity: far enough out that the normal curve is flat.
_FAR = 1e3
_MOST_SIGMA = 3.0
_SIGNS = np.array([[-1], [1]]) / math.sqrt(2 * math.pi)  # of the normal density at a bracket's two ends
_NO_PEAK = "The likelihood has no peak for these drivers. Look for mistyped lengths, or observe more drivers."


def consistent(sample: Sample) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The low and high ends of the consistent drivers' brackets, and how many drivers each stands for."""
    every = sample.rows.brackets
    keep = np.flatnonzero((every.low < every.high) & (sample.times_drawn > 0))
    if not len(keep):
        raise NotEstimable("Every driver accepted no more than they had rejected. Check that the two are not swapped.")
    return every.low[keep], every.high[keep], sample.times_drawn[keep]


def chances(z: np.ndarray) -> np.ndarray:
    """The normal probability between z[0] and z[1], from the nearer tail, where a tiny one keeps its digits."""
    tails = scipy.special.ndtr(np.where(z[0] > 0, -z, z))
    return np.abs(tails[1] - tails[0])


def likeliest(low: np.ndarray, high: np.ndarray, weight: np.ndarray, start: np.ndarray | None) -> np.ndarray:
    """mu and sigma. scipy.stats.lognorm.fit gives the same, but is a thousand times too slow for resampling."""
    ends = logarithms(low, high)
    mu, sigma = (ends[np.abs(ends) < _FAR].mean(), 1.0) if start is None else start
    a, b = climb(np.array([np.full(ends.shape, -1.0), ends]), weight, np.array([mu, 1]) / sigma, start)[0]
    return np.array([a / b, 1 / b])


def climb(slopes: np.ndarray, weight: np.ndarray, point: np.ndarray, start: np.ndarray | None) -> tuple:
    """Newton's method on z = b ln(t) - a, in which the log-likelihood has a single peak. There may be several a.

    `slopes` says how z at each end of each bracket changes with the a and with b. Returns the best `point`,
    and at the last step the log-likelihood, each driver's first derivatives, and minus the second derivatives.
    """
    flat = slopes.reshape(len(point), -1)
    step, best = 0 * point, -np.inf
    for _ in range(200):
        z = (point @ flat).reshape(2, -1)
        chance = chances(z)
        height = weight @ np.log(chance) if point[-1] > 0 and chance.min() > 0 else -np.inf
        if height <= best:  # The last step went too far: take half of it back.
            step = step / 2
            point = point - step
            continue
        best = height
        density = np.exp(-0.5 * z * z) * (_SIGNS / chance)
        scores = slopes[:, 0] * density[0] + slopes[:, 1] * density[1]
        information = (scores * weight) @ scores.T + (flat * (density * z * weight).ravel()) @ flat.T
        gradient = scores @ weight
        step = np.linalg.solve(information + 1e-12 * np.eye(len(point)), gradient)
        point = point + step
        gain = step @ gradient
        if settled(abs(gain), start):
            if point[-1] < 1 / _MOST_SIGMA:
                break
            return point, best + gain / 2, scores.T, information
    raise NotEstimable(_NO_PEAK)


def profile_limits(sample: Sample) -> tuple[float, float]:
    """95 % limits for the mean: the means whose best log-likelihood is within 1.92 of the peak.

    Separated brackets have them too. A side on which the brackets set no limit is NaN.
    """
    low, high, weight = consistent(sample)
    ends = logarithms(low, high)

    def height(log_mean: float, log_sigma: float) -> float:
        sigma = math.exp(log_sigma)
        mu = log_mean - sigma**2 / 2
        return weight @ np.log(np.maximum(chances((ends - mu) / sigma), 1e-300))

    def best_height(log_mean: float) -> float:
        bounds = (math.log(0.005), math.log(_MOST_SIGMA))
        return -scipy.optimize.minimize_scalar(lambda log_sigma: -height(log_mean, log_sigma), bounds=bounds).fun

    if low.max() <= high.min():
        if low.max() == 0 or high.min() == np.inf:
            return math.nan, math.nan
        center = math.log((low.max() + high.min()) / 2)
    else:
        mu, sigma = likeliest(low, high, weight, None)
        center = mu + sigma**2 / 2
    floor = best_height(center) - Z95**2 / 2

    def limit(far: float) -> float:
        if best_height(far) > floor:
            return math.nan
        return math.exp(scipy.optimize.brentq(lambda log_mean: best_height(log_mean) - floor, center, far, xtol=1e-5))

    return limit(center - math.log(10)), limit(center + math.log(10))


def logarithms(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.log([low, high]).clip(-_FAR, _FAR)
