"""Methods that fit an S-shaped acceptance curve."""

import math
from typing import Any

import numpy as np
from scipy import special

from gaplab.errors import DataError, NotEstimable, require_number
from gaplab.estimators.machinery.counts import Counts
from gaplab.estimators.machinery.registry import Finding, estimator
from gaplab.estimators.machinery.sample import Sample
from gaplab.models import curve

# Each scale's way from seconds to x, and back.
_SCALES: dict[str, tuple[Any, Any]] = {
    "size_s": (np.asarray, float),
    "ln_size": (np.log, np.exp),
    "log10_size": (np.log10, special.exp10),
}


@estimator("Bissell", measures="a 50 % point")
def bissell(sample: Sample, *, bin_s: float = 1) -> Finding:
    """Bissell's line on log-probability paper, by least squares where he fitted by eye.

    It is the unweighted line of z(share accepted) on log10(bin middle), for bins under 15 s with
    z between -2.5 and 2.5. There is no answer if the median lies over a bin outside those bins.
    """
    counts = sample.keeping("all")
    bins = counts.binned(bin_s)
    z, x = special.ndtri(bins.share), np.log10(bins.middle)
    used = (np.abs(z) <= 2.5) & (bins.middle < 15)
    if np.count_nonzero(used) < 2:
        raise NotEstimable("A line needs two bins that hold both acceptances and rejections. Observe more drivers.")
    xs, zs = x[used], z[used]
    center = xs.sum() / len(xs)
    slope = (xs - center) @ zs / ((xs - center) @ (xs - center))
    if slope <= 1e-9:
        raise NotEstimable(curve.FALLING)
    intercept = zs.sum() / len(zs) - slope * center
    seconds = special.exp10(-intercept / slope)
    if not bins.low[used][0] - bin_s <= seconds <= bins.high[used][-1] + bin_s:
        raise NotEstimable("The line reaches 50 % far outside the bins it was fitted to. Observe more drivers.")
    working = bins.table() | {"share_accepted": bins.share, "z": z, "used": used}
    inside = (bins.accepted + bins.rejected) @ used
    return Finding(seconds, inside, working, bins.cautions, {"intercept": intercept, "slope": slope}, counts)


@estimator("Probit", measures="a 50 % point")
def probit(sample: Sample, *, p: float = 0.5) -> Finding:
    """The median of a normal curve on log10(size), by maximum likelihood on ungrouped decisions.

    `p` asks for another point of the curve. `details` has the line (Finney's probit is
    intercept + slope * log10(size) + 5), the standard error `se_s`, and Fieller's 95 % limits
    `low_s` and `high_s`, all with rows taken as independent. `model` is the statsmodels result.
    """
    return _point(sample, "probit", "log10_size", p)


@estimator("Logit", measures="a 50 % point", variants={"logit_log": ("Logit on log time", {"log_time": True})})
def logit(sample: Sample, *, log_time: bool = False, p: float = 0.5) -> Finding:
    """The 50 % point of a logistic curve on size, or on ln(size) with `log_time=True`.

    `p=0.85` gives the size accepted 85 % of the time. `details` and `model` are as for `probit`.
    """
    return _point(sample, "logit", "ln_size" if log_time else "size_s", p)


@estimator("Ashworth", measures="a mean")
def ashworth(sample: Sample, *, major_vph: float | None = None) -> Finding:
    """The probit curve's mean, corrected for cautious drivers being counted more often.

    With the curve's mean mp and coefficient of variation cv, it solves mp = m + q (cv m)^2 for m,
    q being the major flow in veh/s. It corrects the acceptance curve, not the accepted gaps.
    """
    if major_vph is None:
        raise NotEstimable("Ashworth's correction needs the major flow. Give major_vph=.")
    require_number("major_vph", major_vph, zero=True)
    counts, (intercept, slope) = _line(sample, "probit", "log10_size")
    mu, sigma = -intercept / slope * math.log(10), math.log(10) / slope
    if sigma > 3 or abs(mu) > 10:
        raise NotEstimable("The acceptance curve is too flat to have a usable mean. Observe more drivers.")
    mean, cv2 = math.exp(mu + sigma**2 / 2), math.expm1(sigma**2)
    seconds = 2 * mean / (1 + math.sqrt(1 + 4 * major_vph / 3600 * cv2 * mean))
    details = {"intercept": intercept, "slope": slope, "curve_mean_s": mean, "cv": math.sqrt(cv2)}

    def more() -> dict[str, Any]:
        return {"working": _observed(counts, "probit", "log10_size", intercept, slope)}

    return Finding(seconds, counts.sized, {}, (), details, counts, more)


def _line(sample: Sample, link: curve.Link, scale: str) -> tuple[Counts, np.ndarray]:
    counts = sample.keeping("all")
    size, sign, count = counts.signed
    to_x = _SCALES[scale][0]
    return counts, sample.fit((link, scale), lambda start: curve.fit_counts(to_x(size), sign, count, link, start))


def _point(sample: Sample, link: curve.Link, scale: str, p: float) -> Finding:
    """The size at which the curve reaches `p`."""
    require_number("p", p)
    if p >= 1:
        raise DataError(f"p must lie between 0 and 1, such as 0.85, but it is {p!r}.")
    counts, line = _line(sample, link, scale)
    (intercept, slope), (to_x, to_seconds) = line, _SCALES[scale]
    rise = (special.logit(p) if link == "logit" else special.ndtri(p)) - intercept
    x = rise / slope
    seconds = to_seconds(x if scale == "size_s" else min(x, 300))
    cautions: tuple[str, ...] = ()
    if not counts.size[0] <= seconds <= counts.size[-1]:
        cautions = (f"The answer lies outside the observed lengths, {counts.size[0]:g} to {counts.size[-1]:g} s.",)

    def more() -> dict[str, Any]:
        size, sign, count = counts.signed
        model = curve.statsmodels_fit(scale, to_x(size), sign, count, link, line)
        covariance = np.asarray(model.cov_params())
        low, high = curve.fieller(rise, slope, covariance * [[1, -1], [-1, 1]])
        per_x = {"size_s": 1, "ln_size": seconds, "log10_size": seconds * math.log(10)}[scale]
        se_s = per_x * math.sqrt(np.array([1, x]) @ covariance @ [1, x]) / slope
        with np.errstate(over="ignore"):
            limits = {"se_s": se_s, "low_s": to_seconds(low), "high_s": to_seconds(high)}
        return {
            "model": model,
            "measures": f"{'an' if f'{100 * p:g}'.startswith('8') else 'a'} {100 * p:g} % point",
            "details": {"intercept": intercept, "slope": slope, **limits},
            "working": _observed(counts, link, scale, intercept, slope),
        }

    return Finding(seconds, counts.sized, {}, cautions, {}, counts, more)


def _observed(counts: Counts, link: str, scale: str, intercept: float, slope: float) -> dict[str, np.ndarray]:
    """The share accepted in 1 s bins beside the curve, which was fitted without the bins."""
    bins = counts.binned(1 if counts.width is None else None)
    index = intercept + slope * _SCALES[scale][0](bins.middle)
    fitted = special.expit(index) if link == "logit" else special.ndtr(index)
    return bins.table() | {"share_accepted": bins.share, "fitted": fitted}
