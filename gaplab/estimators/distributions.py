"""Methods that build the distribution of critical gaps from counts, and give its mean."""

import numpy as np
import pandas as pd

from gaplab.errors import NotEstimable
from gaplab.estimators.machinery import Estimate, Sample, answer, method


@method("Wu's equilibrium", measures="a mean", variants={"equilibrium_longest": {"rejected": "longest"}})
def equilibrium(gaps: pd.DataFrame, *, rejected: str = "all") -> Estimate:
    """Wu's equilibrium of probabilities: the mean of the distribution F = Fa / (Fa + 1 - Fr).

    Fa and Fr are the shares of accepted and of rejected intervals up to each size. Each step of F
    counts midway back to the size before.

    Args:
        gaps: A decision table. Lags and gaps are pooled.
        rejected: "all", or "longest" to keep each driver's longest rejection only.

    Returns:
        An Estimate, with Fa, Fr and F in `working`.

    Example:
        >>> round(gl.equilibrium(gl.load("twelve_drivers")).seconds, 2)
        6.06
    """
    sample = Sample.of(gaps)
    counts = sample.keeping(rejected)

    fa = counts.accepted_up_to / counts.all_accepted
    beyond = counts.rejected_over / counts.all_rejected  # 1 - Fr
    # Between the last rejection and the first acceptance of separated data, 0/0 counts as 0.
    f = fa / np.maximum(fa + beyond, 1e-300)
    if f[-1] < 1:
        raise NotEstimable("Open-ended intervals hide the top of the distribution. Time longer intervals exactly.")
    step = f - _before(f)
    middle = (counts.size + _before(counts.size)) / 2
    seconds = step @ middle

    working = {"size_s": counts.size, "Fa": fa, "Fr": 1 - beyond, "F": f, "step": step, "middle_s": middle}
    return answer(equilibrium, sample, seconds, {"rejected": rejected}, counts, working, fills_void=True)


def _before(values: np.ndarray) -> np.ndarray:
    """The value in the row above, and 0 for the first row."""
    return np.concatenate(([0], values[:-1]))


@method("Lag method", measures="a mean")
def lag_method(gaps: pd.DataFrame, *, bin_s: float = 1) -> Estimate:
    """The mean critical lag: the area above the share of lags accepted in each bin.

    Each driver meets one lag, so cautious drivers are not counted more often than bold ones. The
    share is 0 below the data and follows a straight line across empty bins.

    Args:
        gaps: A decision table with a `kind` column.
        bin_s: The width of the bins.

    Returns:
        An Estimate, with each bin's share in `working`.

    Example:
        >>> round(gl.lag_method(gl.load("stop_sign")).seconds, 2)
        6.01
    """
    sample = Sample.of(gaps)
    counts = sample.lags.require_both()
    bins = counts.binned(bin_s)

    share = bins.share
    if share[-1] < 1 or counts.open_rejected:
        raise NotEstimable(
            "Some of the longest lags were rejected, so the curve never reaches 100 %. Observe more drivers."
        )
    height = 1 - share
    below_the_data = bins.low[0]
    over_the_bins = (bins.high - bins.low) @ height
    between_the_bins = (bins.low[1:] - bins.high[:-1]) @ (height[1:] + height[:-1]) / 2
    seconds = below_the_data + over_the_bins + between_the_bins

    return answer(lag_method, sample, seconds, {"bin_s": bin_s}, counts, {"share_accepted": share}, bins=bins)
