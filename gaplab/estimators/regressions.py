"""Methods that fit an S-shaped acceptance curve."""

import math
import statistics

import numpy as np
import pandas as pd
from scipy import special

from gaplab.errors import DataError, NotEstimable, require_number
from gaplab.estimators.machinery import Estimate, Sample, answer, method
from gaplab.estimators.machinery.scales import fit_line, with_fit
from gaplab.models.curve import FALLING, LN, LOG10, SECONDS


@method("Bissell", measures="a 50 % point")
def bissell(gaps: pd.DataFrame, *, bin_s: float = 1) -> Estimate:
    """Bissell's line on log-probability paper, by least squares where he fitted by eye.

    It is the unweighted line of z(share accepted) on log10(bin middle), for bins under 15 s with
    z between -2.5 and 2.5. There is no answer if the median lies over a bin outside those bins.

    Args:
        gaps: A decision table. Lags and gaps are pooled.
        bin_s: The width of the bins.

    Returns:
        An Estimate of the median, with `intercept` and `slope` in `details`.

    Example:
        >>> round(gl.bissell(gl.load("stop_sign")).seconds, 2)
        6.25
    """
    sample = Sample.of(gaps)
    counts = sample.keeping("all")
    bins = counts.binned(bin_s)

    share, middle = bins.share, bins.middle
    z = special.ndtri(share)
    used = (np.abs(z) <= 2.5) & (middle < 15)
    if np.count_nonzero(used) < 2:
        raise NotEstimable("A line needs two bins that hold both acceptances and rejections. Observe more drivers.")
    slope, intercept = statistics.linear_regression(np.log10(middle[used]).tolist(), z[used].tolist())
    if slope <= 1e-9:
        raise NotEstimable(FALLING)
    seconds = LOG10.to_seconds(-intercept / slope)  # where z is 0
    if not bins.low[used][0] - bin_s <= seconds <= bins.high[used][-1] + bin_s:
        raise NotEstimable("The line reaches 50 % far outside the bins it was fitted to. Observe more drivers.")

    return answer(
        bissell,
        sample,
        seconds,
        {"bin_s": bin_s},
        counts,
        working={"share_accepted": share, "z": z, "used": used},
        bins=bins,
        used=(bins.accepted + bins.rejected)[used].sum(),
        details={"intercept": intercept, "slope": slope},
    )


@method("Probit", measures="a 50 % point")
def probit(gaps: pd.DataFrame, *, p: float = 0.5) -> Estimate:
    """The median of a normal curve on log10(size), fitted by maximum likelihood to ungrouped decisions.

    Args:
        gaps: A decision table. Lags and gaps are pooled.
        p: Another point of the curve. `p=0.85` gives the size accepted 85 % of the time.

    Returns:
        An Estimate, whose `model` is the statsmodels result. `details` has `intercept` and `slope` (Finney's
        probit adds 5), the standard error `se_s`, and Fieller's 95 % limits `low_s` and `high_s`. These are
        clustered by `participant` or else by `driver`, if the table has such a column.

    Example:
        >>> round(gl.probit(gl.load("stop_sign")).seconds, 2)
        6.13
    """
    _require_chance(p)
    sample = Sample.of(gaps)

    # z = intercept + slope * log10(size)
    line = fit_line(sample, "probit", LOG10)
    z = special.ndtri(p)
    seconds = LOG10.to_seconds((z - line.intercept) / line.slope)

    estimate = answer(probit, sample, seconds, {"p": p}, **line.evidence(sample))
    return with_fit(estimate, sample, line, p)


@method("Logit", measures="a 50 % point", variants={"logit_log": {"log_time": True}})
def logit(gaps: pd.DataFrame, *, log_time: bool = False, p: float = 0.5) -> Estimate:
    """The 50 % point of a logistic curve, fitted by maximum likelihood to ungrouped decisions.

    Args:
        gaps: A decision table. Lags and gaps are pooled.
        log_time: Fit the curve to ln(size), not to the size itself.
        p: Another point of the curve. `p=0.85` gives the size accepted 85 % of the time.

    Returns:
        An Estimate, with `details` and `model` as for `probit`: `low_s` and `high_s` are Fieller's limits.

    Example:
        >>> round(gl.logit(gl.load("stop_sign"), p=0.85).seconds, 2)
        7.87
    """
    _require_chance(p)
    sample = Sample.of(gaps)
    scale = LN if log_time else SECONDS

    # ln(p / (1 - p)) = intercept + slope * size
    line = fit_line(sample, "logit", scale)
    log_odds = math.log(p / (1 - p))
    seconds = scale.to_seconds((log_odds - line.intercept) / line.slope)

    estimate = answer(logit, sample, seconds, {"log_time": log_time, "p": p}, **line.evidence(sample))
    return with_fit(estimate, sample, line, p)


@method("Ashworth", measures="a mean")
def ashworth(gaps: pd.DataFrame, *, major_vph: float | None = None) -> Estimate:
    """The probit curve's mean, corrected for cautious drivers being counted more often.

    With the curve's mean mp and coefficient of variation cv, it solves mp = m + q (cv m)^2 for m,
    q being the major flow in veh/s. It corrects the acceptance curve, not the accepted gaps.

    Args:
        gaps: A decision table with every rejection.
        major_vph: The conflicting flow, in veh/h. There is no answer without it.

    Returns:
        An Estimate of m, with `curve_mean_s` and `cv` in `details`.

    Example:
        >>> round(gl.ashworth(gl.load("stop_sign"), major_vph=600).seconds, 2)
        5.93
    """
    sample = Sample.of(gaps)
    if major_vph is None:
        raise NotEstimable("Ashworth's correction needs the major flow. Give major_vph=.")
    require_number("major_vph", major_vph, zero=True)

    # The probit curve is a log-normal distribution, in which ln(size) has mean mu and standard deviation sigma.
    line = fit_line(sample, "probit", LOG10)
    sigma = math.log(10) / line.slope
    mu = -line.intercept * sigma
    if sigma > 3 or abs(mu) > 10:
        raise NotEstimable("The acceptance curve is too flat to have a usable mean. Observe more drivers.")
    curve_mean_s = math.exp(mu + sigma**2 / 2)
    cv = math.sqrt(math.exp(sigma**2) - 1)

    # The positive root of q cv^2 m^2 + m - mp = 0, in a form that also holds at q = 0.
    q = major_vph / 3600
    seconds = 2 * curve_mean_s / (1 + math.sqrt(1 + 4 * q * cv**2 * curve_mean_s))

    evidence = line.evidence(sample)
    evidence["details"] |= {"curve_mean_s": curve_mean_s, "cv": cv}
    return answer(ashworth, sample, seconds, {"major_vph": major_vph}, **evidence)


def _require_chance(p: float) -> None:
    require_number("p", p)
    if p >= 1:
        raise DataError(f"p must lie between 0 and 1, such as 0.85, but it is {p!r}.")
