"""The scales on which an acceptance curve is a straight line, that line, and its standard errors."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from gaplab.estimators.machinery.result import Estimate
from gaplab.estimators.machinery.sample import Sample
from gaplab.models import clusters, curve


class Scale(NamedTuple):
    """A way from seconds to x, and back."""

    name: str
    to_x: Callable[[Any], Any]
    to_seconds: Callable[[float], float]
    seconds_per_x: Callable[[float], float]  # how fast the size grows with x, at a given size


SECONDS = Scale("size_s", np.asarray, float, lambda seconds: 1)
LN = Scale("ln_size", np.log, lambda x: math.inf if x > 700 else math.exp(x), lambda seconds: seconds)
LOG10 = Scale("log10_size", np.log10, lambda x: LN.to_seconds(x * math.log(10)), lambda seconds: seconds * math.log(10))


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
    rows, scale = sample.rows, line.scale
    each = np.repeat(np.arange(len(rows.size)), np.where(rows.is_open, 0, sample.weights))
    outcome = pd.Series(rows.accepted[each], name="accepted", dtype=int)
    design = pd.DataFrame({"Intercept": 1.0, scale.name: scale.to_x(rows.size[each])})
    who = {clusters.PERSON: rows.participant, "driver": rows.driver}
    deciders = pd.DataFrame({name: ids[each] for name, ids in who.items() if ids is not None})
    with np.errstate(over="ignore"):
        unfitted = curve.statsmodels_model(outcome, design, line.link)
        model = unfitted.fit([line.intercept, line.slope], disp=False, **clusters.options(deciders))
    index = special.logit(p) if line.link == "logit" else special.ndtri(p)
    _, error, low, high = curve.ratio(model, [-1, 0], index)
    limits = {
        "se_s": float(scale.seconds_per_x(estimate.seconds) * error),
        "low_s": scale.to_seconds(low),
        "high_s": scale.to_seconds(high),
    }
    unit = clusters.unit_of(deciders)
    return replace(
        estimate,
        measures=estimate.measures if p == 0.5 else f"the {100 * p:g} % point",
        details=estimate.details | limits,
        limits=f"Fieller's, clustered by {unit}" if unit else "Fieller's, with decisions taken as independent",
        model=model,
    )
