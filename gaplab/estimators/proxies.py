"""Stand-ins for the critical gap that use accepted intervals only."""

import pandas as pd

from gaplab.errors import NotEstimable, counted, require_number
from gaplab.estimators.machinery import Estimate, Sample, answer, method
from gaplab.estimators.machinery.counts import EDGE, Counts

ACCEPTED_SHARE = 0.15


@method(
    "Average accepted",
    measures="a mean of accepted gaps",
    is_proxy=True,
    variants={"average_accepted_12s": {"up_to_s": 12}},
)
def average_accepted(gaps: pd.DataFrame, *, up_to_s: float | None = None) -> Estimate:
    """The mean accepted interval: a proxy, not a critical gap.

    Args:
        gaps: A decision table.
        up_to_s: A cut-off. `up_to_s=12` keeps 12.0 s and leaves out longer intervals.

    Returns:
        An Estimate, with the accepted sizes in `working`.

    Example:
        >>> round(gl.average_accepted(gl.load("twelve_drivers"), up_to_s=12).seconds, 2)
        7.83
    """
    sample = Sample.of(gaps)
    counts, cautions = _accepted(sample, up_to_s)
    if counts.open_accepted:
        raise NotEstimable(
            f"With {counted(counts.open_accepted, 'open-ended acceptance')}, the mean is unknown. "
            "Give a cut-off, such as up_to_s=12."
        )

    seconds = counts.size @ counts.accepted / counts.total

    settings = {"up_to_s": up_to_s}
    working = {"size_s": counts.size, "accepted": counts.accepted}
    return answer(average_accepted, sample, seconds, settings, working=working, used=counts.total, cautions=cautions)


@method(
    "Cumulative acceptance",
    measures="a percentile of accepted gaps",
    is_proxy=True,
    variants={"cumulative_acceptance_12s": {"up_to_s": 12}},
)
def cumulative_acceptance(gaps: pd.DataFrame, *, bin_s: float = 0.25, up_to_s: float | None = None) -> Estimate:
    """The upper edge of the first bin that brings the accepted intervals to 15 % of their total.

    Args:
        gaps: A decision table.
        bin_s: The width of the bins, which are (a, b].
        up_to_s: A cut-off. Longer intervals leave the total too.

    Returns:
        An Estimate, with the cumulative shares in `working`.

    Example:
        >>> gl.cumulative_acceptance(gl.load("twelve_drivers")).seconds
        6.5
    """
    sample = Sample.of(gaps)
    counts, cautions = _accepted(sample, up_to_s)
    bins = counts.binned(bin_s, closed_above=True)

    share = bins.accepted.cumsum() / counts.total
    first = share.searchsorted(ACCEPTED_SHARE - EDGE)
    if first == len(share):
        raise NotEstimable("Over 85 % of the accepted intervals are open-ended. Time longer intervals exactly.")
    seconds = bins.high[first]

    return answer(
        cumulative_acceptance,
        sample,
        seconds,
        settings={"bin_s": bin_s, "up_to_s": up_to_s},
        working={"from_s": bins.low, "to_s": bins.high, "accepted": bins.accepted, "cumulative_share": share},
        used=counts.total,
        cautions=[*cautions, *bins.cautions],
    )


def _accepted(sample: Sample, up_to_s: float | None) -> tuple[Counts, list[str]]:
    """The acceptances up to the cut-off, and cautions."""
    cautions = []
    if up_to_s is not None:
        require_number("up_to_s", up_to_s)
        rows = sample.rows
        if sample.everything.open_accepted and rows.size[rows.is_open & rows.accepted].min() < up_to_s:
            cautions.append(f"Open-ended intervals were taken to be over {up_to_s:g} s, but some may be shorter.")
    counts = sample.everything.acceptances(up_to_s)
    if not len(counts.size):
        limit = "" if up_to_s is None else f" up to {up_to_s:g} s"
        raise NotEstimable(f"There is no accepted interval of known length{limit}. Observe more drivers.")
    return counts, cautions
