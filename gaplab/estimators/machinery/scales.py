"""An acceptance curve as a straight line on some scale, and the standard errors of its points."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from gaplab.estimators.machinery.result import Estimate
from gaplab.estimators.machinery.sample import Sample
from gaplab.models import clusters, curve
from gaplab.models.curve import Scale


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
    columns = {"accepted": rows.accepted, "driver": rows.driver, clusters.PERSON: rows.participant}
    terms = pd.DataFrame({"Intercept": 1.0, scale.name: scale.to_x(rows.size[each])})
    model = curve.statsmodels_fit(pd.DataFrame(columns).iloc[each], terms, line.link, [line.intercept, line.slope])
    index = special.logit(p) if line.link == "logit" else special.ndtri(p)
    _, se_s, low_s, high_s = curve.ratio(model, [-1, 0], index, scale)
    unit = clusters.unit_of(model)
    return replace(
        estimate,
        measures=estimate.measures if p == 0.5 else f"the {100 * p:g} % point",
        details=estimate.details | {"se_s": se_s, "low_s": low_s, "high_s": high_s},
        limits=f"Fieller's, clustered by {unit}" if unit else "Fieller's, with decisions taken as independent",
        model=model,
    )
