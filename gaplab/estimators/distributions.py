"""Methods that build the distribution of critical gaps from counts, and give its mean."""

import numpy as np

from gaplab.errors import NotEstimable
from gaplab.estimators.machinery.registry import Finding, estimator
from gaplab.estimators.machinery.sample import Sample


@estimator(
    "Wu's equilibrium",
    measures="a mean",
    variants={"equilibrium_longest": ("Wu's equilibrium, longest rejection", {"rejected": "longest"})},
)
def equilibrium(sample: Sample, *, rejected: str = "all") -> Finding:
    """Wu's equilibrium of probabilities: the mean of F = Fa / (Fa + 1 - Fr).

    Fa and Fr are the shares of accepted and of rejected intervals up to each size. Each step of F
    counts midway back to the size before. `rejected="longest"` keeps each driver's longest rejection only.
    """
    counts = sample.keeping(rejected)
    fa, beyond = counts.accepted_up_to / counts.all_accepted, counts.rejected_over / counts.all_rejected
    # Between the last rejection and the first acceptance of separated data, 0/0 counts as 0.
    f = fa / np.maximum(fa + beyond, 1e-300)
    if f[-1] < 1:
        raise NotEstimable("Open-ended intervals hide the top of the distribution. Time longer intervals exactly.")
    step, middle = f.copy(), counts.size / 2
    step[1:] -= f[:-1]
    middle[1:] += counts.size[:-1] / 2
    working = {"size_s": counts.size, "Fa": fa, "Fr": 1 - beyond, "F": f, "step": step, "middle_s": middle}
    return Finding(step @ middle, counts.total, working, counts.void(), counts=counts)


@estimator("Lag method", measures="a mean")
def lag_method(sample: Sample, *, bin_s: float = 1) -> Finding:
    """The mean critical lag: the area above the share of lags accepted in each bin.

    Each driver meets one lag, so cautious drivers are not counted more often than bold ones. The
    share is 0 below the data and follows a straight line across empty bins.
    """
    counts = sample.lags.require_both()
    bins = counts.binned(bin_s)
    refused = 1 - bins.share
    if refused[-1] > 0 or counts.open_rejected:
        raise NotEstimable(
            "Some of the longest lags were rejected, so the curve never reaches 100 %. Observe more drivers."
        )
    in_empty_bins = (bins.low[1:] - bins.high[:-1]) @ (refused[1:] + refused[:-1]) / 2
    seconds = bins.low[0] + (bins.high - bins.low) @ refused + in_empty_bins
    return Finding(seconds, counts.sized, bins.table() | {"share_accepted": 1 - refused}, bins.cautions, counts=counts)
