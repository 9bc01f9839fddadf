"""Which method's answer a report puts first, and why."""

import math
from collections.abc import Mapping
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


@dataclass(kw_only=True)
class Recommendation(Outcome):
    """One method's outcome, with the case for it."""

    method: str
    estimate: Estimate
    reason: str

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
    reasons = _reasons(sample, not outcomes["maximum_likelihood"].refusal, major_vph)
    method = next((name for name in reasons if not outcomes[name].refusal), None)
    if method is None:
        return None
    estimate = by_id(method, sample, major_vph=major_vph)
    best = Recommendation(**vars(outcomes[method]), method=method, estimate=estimate, reason=reasons[method])
    if "kind" in rows.table and (rows.table["kind"] == "gap").all():
        best.cautions += ("There are no lags. If the drivers who took theirs are missing, the value runs high.",)
    if (len(rows.ids) or sample.everything.all_accepted) < FEWEST_DRIVERS:
        best.low_s, best.high_s, best.limits = math.nan, math.nan, ""
        best.cautions += (f"Limits from fewer than {FEWEST_DRIVERS} drivers would mislead, so none are given.",)
    elif (best.limits or best.failed) and best.limits != PROFILE:
        _widen_resampled(best, sample)
    return best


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


def _reasons(sample: Sample, has_likelihood: bool, major_vph: float | None) -> dict[str, str]:
    """Methods from the most to the least wanted, each with the reason for falling back that far."""
    gaps = sample.rows.table
    if has_likelihood:
        fit = by_id("maximum_likelihood", sample)
        drivers = fit.used + fit.dropped
        if fit.dropped <= max(2, MOST_INCONSISTENT_SHARE * drivers):
            return {
                "maximum_likelihood": "The table says which decisions belong to one driver, and nearly all drivers are "
                "consistent. Maximum likelihood then counts each driver once, so cautious drivers do not pull it up "
                "in heavy traffic. It assumes log-normal critical gaps."
            }
        left_out = f"{fit.dropped:,} of {drivers:,} drivers as inconsistent"
        if sample.rows.longest_only:
            return {
                "maximum_likelihood": "Only the longest rejections were recorded, which rules out the acceptance "
                f"curve. Maximum likelihood is used although it leaves out {left_out}. It is rough."
            }
        obstacle = (
            f"Maximum likelihood would leave out {left_out}, over our limit of {100 * MOST_INCONSISTENT_SHARE:g} %. "
            "Either drivers waver, or the records miss some events."
        )
    elif "driver" in gaps:
        obstacle = "Maximum likelihood has no answer here: the table of methods says why."
    else:
        obstacle = "The table does not say which decisions belong to one driver, which rules out maximum likelihood."

    if sample.rows.longest_only:
        reason = f"{obstacle} This form of Raff's method needs only the longest rejections. It is rough."
        return {"raff_shares_longest": reason}
    reasons = {}
    probit = f"The probit curve works from single decisions. {_RISES_WITH_FLOW}"
    # Ashworth's correction takes all the spread to lie between drivers, so it overcorrects those who waver.
    can_correct = not has_likelihood
    if "kind" in gaps and (gaps["kind"] == "lag").all():
        probit = "The probit curve of lags alone counts each driver once and needs no correction."
    elif can_correct and major_vph is None:
        probit += " Give the major flow to have it corrected."
    elif can_correct:
        reasons["ashworth"] = (
            f"{obstacle} The acceptance curve counts cautious drivers more often, and Ashworth's correction allows "
            "for that. It assumes consistent drivers, random traffic and a record of every rejection."
        )
    reasons["probit"] = f"{obstacle} {probit}"
    reasons["raff"] = (
        f"{obstacle} No acceptance curve can be fitted either. Raff's method only counts: take it as rough."
    )
    return reasons


def _backward(rows: Rows) -> bool:
    """Whether accepted intervals are no longer than rejected ones. Raff's curves would cross all the same."""
    if rows.accepted.all() or not rows.accepted.any():
        return True
    mean_accepted = np.average(rows.size[rows.accepted], weights=rows.count[rows.accepted])
    mean_rejected = np.average(rows.size[~rows.accepted], weights=rows.count[~rows.accepted])
    return mean_accepted <= mean_rejected
