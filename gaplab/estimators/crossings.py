"""Methods that look for the size at which acceptances overtake rejections."""

import numpy as np

from gaplab.errors import DataError, NotEstimable, counted, require_choice
from gaplab.estimators.machinery.counts import Counts
from gaplab.estimators.machinery.registry import Finding, estimator
from gaplab.estimators.machinery.sample import Sample


@estimator("Greenshields", measures="a 50 % point")
def greenshields(sample: Sample, *, bin_s: float = 0.5, strict: bool = False) -> Finding:
    """Greenshields' method: the middle of the first bin with at least as many accepted as rejected.

    Bins start at 0 and are [a, b); empty ones are skipped. Fitzpatrick writes "more than 50 percent",
    but her examples are ties; `strict=True` follows her words.
    """
    counts = sample.keeping("all")
    bins = counts.binned(bin_s)
    passes = bins.accepted > bins.rejected if strict else bins.accepted >= bins.rejected
    first = passes.argmax()
    if not passes[first]:
        raise NotEstimable("Rejections lead in every bin. Observe more drivers, or try other bins.")
    cautions = bins.cautions
    if (inside := bins.accepted[first] + bins.rejected[first]) < 5:
        cautions += (f"The deciding bin holds only {counted(inside, 'decision')}.",)
    if (bins.rejected[first:] > bins.accepted[first:]).any():
        cautions += ("Rejections lead again in a later bin.",)
    return Finding(bins.middle[first], counts.sized, bins.table(), cautions, counts=counts)


@estimator(
    "Raff",
    measures="a crossing",
    variants={
        "raff_lags": ("Raff, lags only", {"lags_only": True}),
        "raff_shares": ("Raff by shares", {"by": "shares"}),
        "raff_shares_longest": ("Raff by shares, longest rejection", {"by": "shares", "rejected": "longest"}),
    },
)
def raff(
    sample: Sample,
    *,
    by: str = "counts",
    lags_only: bool = False,
    rejected: str = "all",
    bin_s: float | None = None,
) -> Finding:
    """Raff's method: where the number accepted up to t meets the number rejected over t.

    The curves are steps: a jump across gives that size, a level stretch its middle.

    by: "shares" divides each count by its total, the common modern form.
    lags_only: Raff's own choice. Otherwise lags and gaps are pooled.
    rejected: "longest" keeps each driver's longest rejection only.
    bin_s: the hand method, in which counts at bin edges are joined by straight lines. Tallies always use it.
    """
    require_choice("by", by, ("counts", "shares"))
    if lags_only and rejected != "all":
        raise DataError("A driver has one lag only, so lags_only=True leaves no choice of rejections. Drop one.")
    counts = sample.lags.require_both() if lags_only else sample.keeping(rejected)
    by_hand = bin_s is not None or counts.width is not None
    size, up, down = counts.size, counts.accepted_up_to, counts.rejected_over
    cautions = counts.void()
    if by_hand:
        size, up, down, more = _at_edges(counts, bin_s)
        cautions += more
    working = {"size_s": size, "accepted_up_to": up, "rejected_over": down}
    lead = up - down
    if by == "shares":
        working |= {
            "share_accepted_up_to": up / counts.all_accepted,
            "share_rejected_over": down / counts.all_rejected,
        }
        # Cross-multiplied whole numbers, so that a level stretch is found exactly.
        lead = up * counts.all_rejected - down * counts.all_accepted

    met, past = lead.searchsorted(0, side="left"), lead.searchsorted(0, side="right")
    if past == len(size) and not (by_hand and met < past):
        raise NotEstimable("The curves cross only among the open-ended intervals. Time longer intervals exactly.")
    if met < past:
        seconds = (size[met] + size[past - by_hand]) / 2
    else:
        seconds = np.interp(0, lead, size) if by_hand else size[met]
    details = {"accepted": counts.all_accepted, "rejected": counts.all_rejected}
    return Finding(seconds, counts.total, working, cautions, {**details, "by_hand": by_hand}, counts)


def _at_edges(counts: Counts, bin_s: float | None) -> tuple[np.ndarray, np.ndarray, np.ndarray, tuple[str, ...]]:
    """The bin edges, with the numbers accepted below and rejected beyond each."""
    bins = counts.binned(bin_s)
    edges = np.unique(np.append(bins.low, bins.high).round(9))
    below = bins.middle.searchsorted(edges)
    up, down = (np.append(0, column.cumsum())[below] for column in (bins.accepted, bins.rejected))
    return edges, up, counts.all_rejected - down, bins.cautions


@estimator(
    "Binned crossing",
    measures="a 50 % point",
    variants={"binned_crossing_longest": ("Binned crossing, longest rejection", {"rejected": "longest"})},
)
def binned_crossing(sample: Sample, *, bin_s: float = 2, rejected: str = "all") -> Finding:
    """Where the share accepted in each bin first rises to one half, on a straight line between bin middles.

    The 2013 comparison paper calls this Raff's method. `rejected="longest"` keeps each driver's
    longest rejection only.
    """
    counts = sample.keeping(rejected)
    bins = counts.binned(bin_s)
    share, middle = bins.share, bins.middle
    rises = ((share[:-1] < 0.5) & (share[1:] >= 0.5)).nonzero()[0]
    if not len(rises):
        raise NotEstimable("The share accepted never rises through 50 %. Observe more drivers, or try other bins.")
    pair = slice(rises[0], rises[0] + 2)
    seconds = float(np.interp(0.5, share[pair], middle[pair]))
    working = bins.table() | {"share_accepted": share}
    return Finding(seconds, counts.sized, working, bins.cautions + counts.void(), counts=counts)


@estimator(
    "Fit maximization",
    measures="a best dividing line",
    variants={"fit_maximization_longest": ("Fit maximization, longest rejection", {"rejected": "longest"})},
)
def fit_maximization(sample: Sample, *, rejected: str = "all") -> Finding:
    """The dividing line that sorts most decisions rightly: rejected below it, accepted above.

    The candidates lie midway between neighboring sizes; of equally good ones, the lower middle one
    wins. `rejected="longest"` keeps each driver's longest rejection only.
    """
    counts = sample.keeping(rejected)
    if len(counts.size) < 2:
        raise NotEstimable("A dividing line needs at least two different lengths. Observe more drivers.")
    lines = (counts.size[:-1] + counts.size[1:]) / 2
    below, above = (
        counts.all_rejected - counts.rejected_over[:-1],
        counts.all_accepted - counts.accepted_up_to[:-1],
    )
    right = below + above
    best = (right == right.max()).nonzero()[0]
    working = {"line_s": lines, "rejected_below": below, "accepted_above": above, "right": right}
    return Finding(lines[best[(len(best) - 1) // 2]], counts.total, working, counts.void(), counts=counts)
