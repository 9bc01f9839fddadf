"""Stand-ins for the critical gap that use accepted intervals only."""

import numpy as np

from gaplab.errors import NotEstimable, counted, require_number
from gaplab.estimators.machinery.counts import EDGE, Counts
from gaplab.estimators.machinery.registry import Finding, estimator
from gaplab.estimators.machinery.sample import Sample

ACCEPTED_SHARE = 0.15


@estimator(
    "Average accepted",
    measures="a mean of accepted gaps",
    variants={"average_accepted_12s": ("Average accepted, up to 12 s", {"up_to_s": 12})},
)
def average_accepted(sample: Sample, *, up_to_s: float | None = None) -> Finding:
    """The mean accepted interval: a proxy, not a critical gap. `up_to_s=12` keeps 12.0 and leaves out longer."""
    counts, cautions = _accepted(sample, up_to_s)
    if counts.open_accepted:
        raise NotEstimable(
            f"With {counted(counts.open_accepted, 'open-ended acceptance')}, the mean is unknown. "
            "Give a cut-off, such as up_to_s=12."
        )
    working = {"size_s": counts.size, "accepted": counts.accepted}
    return Finding(counts.size @ counts.accepted / counts.total, counts.total, working, cautions)


@estimator(
    "Cumulative acceptance",
    measures="a percentile of accepted gaps",
    variants={"cumulative_acceptance_12s": ("Cumulative acceptance, up to 12 s", {"up_to_s": 12})},
)
def cumulative_acceptance(sample: Sample, *, bin_s: float = 0.25, up_to_s: float | None = None) -> Finding:
    """The upper edge of the first bin (a, b] that brings the accepted intervals to 15 % of their total.

    With `up_to_s`, longer intervals leave the total too.
    """
    counts, cautions = _accepted(sample, up_to_s)
    bins = counts.binned(bin_s, closed_above=True)
    share = bins.accepted.cumsum() / counts.total
    first = share.searchsorted(ACCEPTED_SHARE - EDGE)
    if first == len(share):
        raise NotEstimable("Over 85 % of the accepted intervals are open-ended. Time longer intervals exactly.")
    working = {"from_s": bins.low, "to_s": bins.high, "accepted": bins.accepted, "cumulative_share": share}
    return Finding(bins.high[first], counts.total, working, cautions + bins.cautions)


def _accepted(sample: Sample, up_to_s: float | None) -> tuple[Counts, tuple[str, ...]]:
    counts, rows = sample.everything, sample.rows
    keep, still_open = counts.accepted > 0, counts.open_accepted
    cautions: tuple[str, ...] = ()
    if up_to_s is not None:
        require_number("up_to_s", up_to_s)
        keep &= counts.size <= up_to_s + EDGE
        if still_open and (rows.size[rows.is_open & rows.accepted] < up_to_s).any():
            cautions = (f"Open-ended intervals were taken to be over {up_to_s:g} s, but some may be shorter.",)
        still_open = 0
    if not keep.any():
        limit = "" if up_to_s is None else f" up to {up_to_s:g} s"
        raise NotEstimable(f"There is no accepted interval of known length{limit}. Observe more drivers.")
    width = None if counts.width is None else counts.width[keep]
    taken = counts.accepted[keep]
    return Counts(counts.size[keep], taken, np.zeros(len(taken)), still_open, 0, width), cautions
