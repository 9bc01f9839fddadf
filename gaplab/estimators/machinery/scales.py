"""The scales on which an acceptance curve is a straight line, that line, and its standard errors."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from gaplab.estimators.machinery.result import Estimate
from gaplab.estimators.machinery.sample import Sample
from gaplab.models import curve


class Scale(NamedTuple):
    """A way from seconds to x, and back."""

    name: str
    to_x: Callable[[Any], Any]
    to_seconds: Callable[[float], float]
    seconds_per_x: Callable[[float], float]  # how fast the size grows with x, at a given size


def _exp(x: float) -> float:
    return math.inf if x > 700 else math.exp(x)


SECONDS = Scale("size_s", np.asarray, float, lambda seconds: 1)
LN = Scale("ln_size", np.log, _exp, lambda seconds: seconds)
LOG10 = Scale("log10_size", np.log10, lambda x: _exp(x * math.log(10)), lambda seconds: seconds * math.log(10))


class Line(NamedTuple):
    """P(accept) = link(intercept + slope * x)."""

    intercept: float
    slope: float
    link: curve.Link
    scale: Scale

    def evidence(self, sample: Sample) -> dict[str, Any]:
        """What `answer` needs of a fit. The 1 s bins are only shown beside the curve, which was fitted without them."""
        counts = sample.everything
        found = {"counts": counts, "used": counts.sized, "details": {"intercept": self.intercept, "slope": self.slope}}
        if sample.is_brief:
            return found
        bins = counts.binned(1 if counts.width is None else None)
        index = self.intercept + self.slope * self.scale.to_x(bins.middle)
        fitted = special.expit(index) if self.link == "logit" else special.ndtr(index)
        return found | {"bins": bins, "working": {"share_accepted": bins.share, "fitted": fitted}}


def fit_line(sample: Sample, link: curve.Link, scale: Scale) -> Line:
    """The line that makes the sample's decisions likeliest."""
    size, sign, count = sample.keeping("all").signed
    found = sample.fit((link, scale.name), lambda start: curve.fit_counts(scale.to_x(size), sign, count, link, start))
    return Line(*found.tolist(), link, scale)  # type: ignore[call-arg]


def with_fit(estimate: Estimate, sample: Sample, line: Line, p: float) -> Estimate:
    """The Estimate of the curve's point `p`, with the statsmodels fit, its standard error and Fieller's limits."""
    if not sample.with_fits:
        return estimate
    scale = line.scale
    size, sign, count = sample.everything.signed
    start = np.array([line.intercept, line.slope])
    model = curve.statsmodels_fit(scale.name, scale.to_x(size), sign, count, line.link, start)
    covariance = np.asarray(model.cov_params())

    # The point is a ratio, x = rise / slope, and the rise falls as the intercept grows.
    x = float(scale.to_x(estimate.seconds))
    rise = x * line.slope
    low, high = curve.fieller(rise, line.slope, covariance * [[1, -1], [-1, 1]])
    gradient = np.array([1, x]) / line.slope
    limits = {
        "se_s": scale.seconds_per_x(estimate.seconds) * math.sqrt(gradient @ covariance @ gradient),
        "low_s": scale.to_seconds(low),
        "high_s": scale.to_seconds(high),
    }
    return replace(
        estimate,
        measures=_a_point(p),
        details=estimate.details | limits,
        limits="Fieller's, with decisions taken as independent",
        model=model,
    )


def _a_point(p: float) -> str:
    percent = round(100 * p, 6)
    starts_with_vowel = int(percent) in (8, 11, 18, *range(80, 90))
    return f"{'an' if starts_with_vowel else 'a'} {percent:g} % point"
