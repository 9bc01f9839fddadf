"""Which method's answer a report puts first, and why."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from gaplab.errors import NotEstimable
from gaplab.estimators.machinery import Estimate, Rows, Sample, by_id
from gaplab.estimators.machinery.brackets import profile_limits
from gaplab.estimators.machinery.limits import PROFILE, Outcome, needs_profile
from gaplab.models.fitting import FEWEST_DRIVERS

# Our rule of thumb. In simulations with wavering drivers, maximum likelihood ran 0.5 s low or more beyond it.
MOST_INCONSISTENT_SHARE = 0.05
CANDIDATES = ("maximum_likelihood", "ashworth", "probit", "raff", "raff_shares_longest")
_RISES_WITH_FLOW = "It counts cautious drivers more often than bold ones, so it tends to run high in heavy traffic."


@dataclass
class Recommendation:
    """One method's answer, with the case for it. `low_s` and `high_s` are NaN if there are no limits."""

    method: str
    estimate: Estimate
    reason: str
    low_s: float
    high_s: float
    limits: str
    cautions: list[str]

    def widen(self, low_s: float, high_s: float, kind: str) -> None:
        """Take in a range that the limits leave out, though the data allows it."""
        if math.isnan(low_s + high_s) or (self.low_s <= low_s and high_s <= self.high_s):
            return
        self.limits = f"{self.limits}, widened by {kind}" if self.limits else kind
        self.low_s = float(np.fmin(self.low_s, low_s))
        self.high_s = float(np.fmax(self.high_s, high_s))


def recommend(rows: Rows, outcomes: Mapping[str, Outcome], major_vph: float | None) -> Recommendation | None:
    """The first method that suits the table and has an answer, if any has."""
    if _backward(rows):
        return None
    sample = Sample(rows, brief=True)
    drivers = len(rows.ids) or sample.everything.all_accepted
    for method, reason in _candidates(sample, not outcomes["maximum_likelihood"].refusal, major_vph):
        outcome = outcomes[method]
        if outcome.refusal:
            continue
        audited = {finding.message for finding in rows.findings}  # These have a place of their own.
        cautions = [text for text in (*outcome.cautions, outcome.failure) if text and text not in audited]
        if "kind" in rows.table and (rows.table["kind"] == "gap").all():
            cautions.append("There are no lags. If the drivers who took theirs are missing, the value runs high.")
        estimate = by_id(method, sample, major_vph=major_vph)
        best = Recommendation(method, estimate, reason, outcome.low_s, outcome.high_s, outcome.limits, cautions)
        if drivers < FEWEST_DRIVERS:
            best.low_s, best.high_s, best.limits = math.nan, math.nan, ""
            best.cautions.append(f"Limits from fewer than {FEWEST_DRIVERS} drivers would mislead, so none are given.")
        elif (outcome.limits or outcome.failed) and outcome.limits != PROFILE:
            _widen_resampled(best, sample)
        return best
    return None


def _widen_resampled(best: Recommendation, sample: Sample) -> None:
    """Resamples of a small or separated study are much like it, so their limits hide what is not known."""
    if needs_profile(sample):
        with suppress(NotEstimable):
            best.widen(*profile_limits(sample), PROFILE)
    rows = sample.rows
    longest_rejected = rows.size[~rows.accepted].max()
    shortest_accepted = rows.size[rows.accepted].min()
    if longest_rejected < shortest_accepted and best.limits:
        best.widen(longest_rejected, shortest_accepted, "the values that fit equally well")


def _candidates(sample: Sample, has_likelihood: bool, major_vph: float | None) -> Iterator[tuple[str, str]]:
    """Methods from the most to the least wanted, each with the reason for falling back that far."""
    gaps = sample.rows.table
    longest_only = sample.rows.longest_only
    lags_only = "kind" in gaps and (gaps["kind"] == "lag").all()
    wavering = False
    if has_likelihood:
        fit = by_id("maximum_likelihood", sample)
        drivers = fit.used + fit.dropped
        wavering = fit.dropped > max(2, MOST_INCONSISTENT_SHARE * drivers)
        obstacle = (
            f"Maximum likelihood would leave out {fit.dropped:,} of {drivers:,} drivers as inconsistent, over our "
            f"limit of {100 * MOST_INCONSISTENT_SHARE:g} %. Either drivers waver, or the records miss some events."
        )
        if not wavering:
            yield (
                "maximum_likelihood",
                "The table says which decisions belong to one driver, and nearly all drivers are consistent. Maximum "
                "likelihood then counts each driver once, so cautious drivers do not pull it up in heavy traffic. "
                "It assumes log-normal critical gaps.",
            )
        elif longest_only:
            yield (
                "maximum_likelihood",
                f"Only the longest rejections were recorded, which rules out the acceptance curve. Maximum likelihood "
                f"is used although it leaves out {fit.dropped:,} of {drivers:,} drivers as inconsistent. It is rough.",
            )
    elif "driver" in gaps:
        obstacle = "Maximum likelihood has no answer here: the table of methods says why."
    else:
        obstacle = "The table does not say which decisions belong to one driver, which rules out maximum likelihood."

    if longest_only:
        yield (
            "raff_shares_longest",
            f"{obstacle} This form of Raff's method needs only the longest rejections. It is rough.",
        )
        return
    if lags_only:
        yield "probit", f"{obstacle} The probit curve of lags alone counts each driver once and needs no correction."
    # Ashworth's correction takes all the spread to lie between drivers, so it overcorrects those who waver.
    if major_vph is not None and not wavering:
        yield (
            "ashworth",
            f"{obstacle} The acceptance curve counts cautious drivers more often, and Ashworth's correction allows "
            "for that. It assumes consistent drivers, random traffic and a record of every rejection.",
        )
    remedy = " Give the major flow to have it corrected." if major_vph is None and not wavering else ""
    yield "probit", f"{obstacle} The probit curve works from single decisions. {_RISES_WITH_FLOW}{remedy}"
    yield "raff", f"{obstacle} No acceptance curve can be fitted either. Raff's method only counts: take it as rough."


def _backward(rows: Rows) -> bool:
    """Whether accepted intervals are no longer than rejected ones. Raff's curves would cross all the same."""
    if rows.accepted.all() or not rows.accepted.any():
        return True
    mean_accepted = np.average(rows.size[rows.accepted], weights=rows.count[rows.accepted])
    mean_rejected = np.average(rows.size[~rows.accepted], weights=rows.count[~rows.accepted])
    return mean_accepted <= mean_rejected
