"""Methods that look for the size at which acceptances overtake rejections."""

import numpy as np
import pandas as pd

from gaplab.errors import DataError, NotEstimable, counted, require_choice
from gaplab.estimators.machinery import Estimate, Sample, answer, method
from gaplab.estimators.machinery.counts import Bins

_ONLY_OPEN = "The curves cross only among the open-ended intervals. Time longer intervals exactly."


@method("Greenshields", measures="a 50 % point")
def greenshields(gaps: pd.DataFrame, *, bin_s: float = 0.5, strict: bool = False) -> Estimate:
    """Greenshields' method: the middle of the first bin with at least as many accepted as rejected.

    Args:
        gaps: A decision table. Lags and gaps are pooled.
        bin_s: The width of the bins. They start at 0 and are [a, b); empty ones are skipped.
        strict: Ties do not count. Fitzpatrick writes "more than 50 percent", but her examples are ties.

    Returns:
        An Estimate, with the bins in `working`.

    Example:
        >>> gl.greenshields(gl.load("twelve_drivers"), bin_s=1).seconds
        7.5
    """
    sample = Sample.of(gaps)
    counts = sample.keeping("all")
    bins = counts.binned(bin_s)

    lead = bins.accepted - bins.rejected
    caught_up = lead > 0 if strict else lead >= 0
    first = caught_up.argmax()
    if not caught_up[first]:
        raise NotEstimable("Rejections lead in every bin. Observe more drivers, or try other bins.")
    seconds = bins.middle[first]

    cautions = []
    deciding = bins.accepted[first] + bins.rejected[first]
    if deciding < 5:
        cautions.append(f"The deciding bin holds only {counted(deciding, 'decision')}.")
    if lead[first:].min() < 0:
        cautions.append("Rejections lead again in a later bin.")
    settings = {"bin_s": bin_s, "strict": strict}
    return answer(greenshields, sample, seconds, settings, counts, bins=bins, cautions=cautions)


@method(
    "Raff",
    measures="a crossing",
    variants={
        "raff_lags": {"lags_only": True},
        "raff_shares": {"by": "shares"},
        "raff_shares_longest": {"by": "shares", "rejected": "longest"},
    },
)
def raff(
    gaps: pd.DataFrame,
    *,
    by: str = "counts",
    lags_only: bool = False,
    rejected: str = "all",
    bin_s: float | None = None,
) -> Estimate:
    """Raff's method: the length t at which the number accepted up to t meets the number rejected over t.

    Args:
        gaps: A decision table.
        by: "counts", or "shares" to divide each count by its total, the common modern form.
        lags_only: Raff's own choice. Otherwise lags and gaps are pooled.
        rejected: "all", or "longest" to keep each driver's longest rejection only.
        bin_s: The hand method, in which counts at bin edges are joined by straight lines. Tallies always
            use it. Without it the curves are steps: a jump across gives that size, a level stretch its middle.

    Returns:
        An Estimate, with the two curves in `working`.

    Example:
        >>> gaps = gl.load("twelve_drivers")
        >>> round(gl.raff(gaps, bin_s=1).seconds, 2)
        6.67
    """
    require_choice("by", by, ("counts", "shares"))
    if lags_only and rejected != "all":
        raise DataError("A driver has one lag only, so lags_only=True leaves no choice of rejections. Drop one.")
    sample = Sample.of(gaps)
    counts = sample.lags.require_both() if lags_only else sample.keeping(rejected)

    # The two curves: A(t) rises and R(t) falls.
    by_hand = bin_s is not None or counts.width is not None
    if by_hand:
        bins = counts.binned(bin_s)
        t, accepted_up_to, rejected_over = _at_edges(bins, counts.all_rejected)
    else:
        t, accepted_up_to, rejected_over = counts.size, counts.accepted_up_to, counts.rejected_over
    working = {"size_s": t, "accepted_up_to": accepted_up_to, "rejected_over": rejected_over}

    # How far A is ahead of R.
    if by == "counts":
        lead = accepted_up_to - rejected_over
    else:
        working["share_accepted_up_to"] = accepted_up_to / counts.all_accepted
        working["share_rejected_over"] = rejected_over / counts.all_rejected
        # The difference of the shares, times both totals: whole numbers, in which a tie is exact.
        lead = accepted_up_to * counts.all_rejected - rejected_over * counts.all_accepted

    # The critical gap is where the lead is zero.
    seconds = _zero_of_lines(t, lead) if by_hand else _zero_of_steps(t, lead)

    settings = {"by": by, "lags_only": lags_only, "rejected": rejected, "bin_s": bin_s}
    details = {"accepted": counts.all_accepted, "rejected": counts.all_rejected, "by_hand": by_hand}
    cautions = bins.cautions if by_hand else ()
    return answer(raff, sample, seconds, settings, counts, working, details=details, cautions=cautions, fills_void=True)


def _at_edges(bins: Bins, all_rejected: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The bin edges, with the numbers accepted below and rejected beyond each."""
    edges = np.unique(np.append(bins.low, bins.high).round(9))
    bins_below = bins.middle.searchsorted(edges)
    accepted_below = np.append(0, bins.accepted.cumsum())[bins_below]
    rejected_below = np.append(0, bins.rejected.cumsum())[bins_below]
    return edges, accepted_below, all_rejected - rejected_below


def _zero_of_lines(t: np.ndarray, lead: np.ndarray) -> float:
    """Where rising points joined by straight lines reach zero. If they stay there, the middle of that stretch."""
    if lead[-1] < 0:
        raise NotEstimable(_ONLY_OPEN)
    level = t[lead == 0]
    if len(level):
        return (level[0] + level[-1]) / 2
    return float(np.interp(0, lead, t))


def _zero_of_steps(t: np.ndarray, lead: np.ndarray) -> float:
    """Midway between where rising steps reach zero and where they pass it. A jump across does both at once."""
    if lead[-1] <= 0:
        raise NotEstimable(_ONLY_OPEN)
    reaches = t[lead.searchsorted(0, side="left")]
    passes = t[lead.searchsorted(0, side="right")]
    return (reaches + passes) / 2


@method("Binned crossing", measures="a 50 % point", variants={"binned_crossing_longest": {"rejected": "longest"}})
def binned_crossing(gaps: pd.DataFrame, *, bin_s: float = 2, rejected: str = "all") -> Estimate:
    """Where the share accepted in each bin first rises to one half. The 2013 comparison paper calls this Raff.

    Args:
        gaps: A decision table. Lags and gaps are pooled.
        bin_s: The width of the bins, whose middles are joined by straight lines.
        rejected: "all", or "longest" to keep each driver's longest rejection only.

    Returns:
        An Estimate, with each bin's share in `working`.

    Example:
        >>> round(gl.binned_crossing(gl.load("twelve_drivers")).seconds, 2)
        7.0
    """
    sample = Sample.of(gaps)
    counts = sample.keeping(rejected)
    bins = counts.binned(bin_s)

    share = bins.share
    rises = (share[:-1] < 0.5) & (share[1:] >= 0.5)
    if not rises.any():
        raise NotEstimable("The share accepted never rises through 50 %. Observe more drivers, or try other bins.")
    below = rises.argmax()
    above = below + 1
    fraction = (0.5 - share[below]) / (share[above] - share[below])
    middle = bins.middle
    seconds = middle[below] + fraction * (middle[above] - middle[below])

    settings = {"bin_s": bin_s, "rejected": rejected}
    working = {"share_accepted": share}
    return answer(binned_crossing, sample, seconds, settings, counts, working, bins=bins, fills_void=True)


@method(
    "Fit maximization",
    measures="a best dividing line",
    variants={"fit_maximization_longest": {"rejected": "longest"}},
)
def fit_maximization(gaps: pd.DataFrame, *, rejected: str = "all") -> Estimate:
    """The dividing line that sorts most decisions rightly: rejected below it, accepted above.

    The candidates lie midway between neighboring sizes. Of equally good ones, the lower middle one wins.

    Args:
        gaps: A decision table. Lags and gaps are pooled.
        rejected: "all", or "longest" to keep each driver's longest rejection only.

    Returns:
        An Estimate, with each candidate's score in `working`.

    Example:
        >>> round(gl.fit_maximization(gl.load("twelve_drivers")).seconds, 2)
        6.3
    """
    sample = Sample.of(gaps)
    counts = sample.keeping(rejected)
    if len(counts.size) < 2:
        raise NotEstimable("A dividing line needs at least two different lengths. Observe more drivers.")

    lines = (counts.size[:-1] + counts.size[1:]) / 2
    rejected_below = counts.all_rejected - counts.rejected_over[:-1]
    accepted_above = counts.all_accepted - counts.accepted_up_to[:-1]
    right = rejected_below + accepted_above
    best = lines[right == right.max()]
    seconds = best[(len(best) - 1) // 2]

    working = {"line_s": lines, "rejected_below": rejected_below, "accepted_above": accepted_above, "right": right}
    return answer(fit_maximization, sample, seconds, {"rejected": rejected}, counts, working, fills_void=True)
