"""Which method's answer a report puts first, and why."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from gaplab.estimators.likelihood import maximum_likelihood
from gaplab.estimators.machinery.registry import by_id
from gaplab.estimators.machinery.result import Estimate
from gaplab.observations.table import one_row_each

# Our rule of thumb. In simulations with wavering drivers, maximum likelihood ran 0.5 s low or more beyond it.
MOST_INCONSISTENT_SHARE = 0.05
_RISES_WITH_FLOW = "It counts cautious drivers more often than bold ones, so it tends to run high in heavy traffic."


@dataclass(frozen=True)
class Recommendation:
    """One row of `compare`, with the case for it. `low_s` and `high_s` are NaN if there are no limits."""

    method: str
    estimate: Estimate
    low_s: float
    high_s: float
    reason: str
    cautions: tuple[str, ...]


def recommend(gaps: pd.DataFrame, results: pd.DataFrame, major_vph: float | None) -> Recommendation | None:
    """The first method that suits a validated table and has an answer in its `compare` results, if any has."""
    if _backward(gaps):
        return None
    for method, reason in _candidates(gaps, results["seconds"].notna(), major_vph):
        row = results.loc[method]
        if pd.isna(row["seconds"]):
            continue
        low_s, high_s, cautions = row["low_s"], row["high_s"], [row["note"]] if row["note"] else []
        # Resamples of separated data are separated too, so their limits would hide what is not known.
        if (void := _void(gaps)) and not math.isnan(low_s) and (void[0] < low_s or void[1] > high_s):
            low_s, high_s = min(low_s, void[0]), max(high_s, void[1])
            cautions.append("The limits were widened to take in every value that fits equally well.")
        if "kind" in gaps and (gaps["kind"] == "gap").all():
            cautions.append("There are no lags. If the drivers who took theirs are missing, the value runs high.")
        return Recommendation(method, by_id(method, gaps, major_vph=major_vph), low_s, high_s, reason, tuple(cautions))
    return None


def _candidates(gaps: pd.DataFrame, answered: pd.Series, major_vph: float | None) -> Iterator[tuple[str, str]]:
    """Methods from the most to the least wanted, each with the reason for falling back that far."""
    longest_only = "longest_only" in gaps and gaps["longest_only"].any()
    lags_only = "kind" in gaps and (gaps["kind"] == "lag").all()
    wavering = False
    if answered["maximum_likelihood"]:
        fit = maximum_likelihood(gaps)
        drivers = fit.used + fit.dropped
        wavering = fit.dropped > max(2, MOST_INCONSISTENT_SHARE * drivers)
        obstacle = (
            f"Maximum likelihood would leave out {fit.dropped:,} of {drivers:,} drivers as inconsistent, over our "
            f"limit of {100 * MOST_INCONSISTENT_SHARE:g} %. Check the records for missed major vehicles."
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


def _backward(gaps: pd.DataFrame) -> bool:
    """Whether accepted intervals are no longer than rejected ones. Raff's curves would cross all the same."""
    sizes = one_row_each(gaps).groupby("accepted")["size_s"].mean()
    return len(sizes) < 2 or sizes.loc[True] <= sizes.loc[False]


def _void(gaps: pd.DataFrame) -> tuple[float, float] | None:
    """From the longest rejection to the shortest acceptance, if the two kinds do not overlap."""
    low_s, high_s = gaps["size_s"][~gaps["accepted"]].max(), gaps["size_s"][gaps["accepted"]].min()
    return (low_s, high_s) if low_s < high_s else None
