"""Troutbeck's maximum likelihood: each driver's critical gap lies between two known sizes."""

import math

import pandas as pd

from gaplab.errors import NotEstimable, counted
from gaplab.estimators.machinery import Estimate, Sample, answer, brackets, method


@method("Maximum likelihood", measures="a mean")
def maximum_likelihood(gaps: pd.DataFrame) -> Estimate:
    """The mean of the log-normal distribution that best explains each driver's bracket.

    A bracket runs from the longest rejection (0 for a driver who took the lag) to the acceptance
    (no upper bound if it was not seen to its end). Drivers who accepted no more than they had
    rejected are left out and counted.

    Args:
        gaps: A decision table with a `driver` column.

    Returns:
        An Estimate, with the brackets in `working`. `details` has `mu` and `sigma` of ln(seconds), and `sd_s`.

    Example:
        >>> round(gl.maximum_likelihood(gl.load("stop_sign")).seconds, 2)
        5.94
    """
    sample = Sample.of(gaps)
    low, high, drivers = brackets.consistent(sample)
    if high.min() == math.inf:
        raise NotEstimable(
            "No accepted interval has a known length. If the data is a filtered log, keep its major vehicles."
        )
    if low.max() <= high.min():
        raise NotEstimable(
            f"The data is perfectly separated: any critical gap from {low.max():g} to {high.min():g} s explains "
            "every consistent driver, so their spread cannot be estimated. Observe more drivers, or use Raff's method."
        )

    # A driver's chance is F(high) - F(low). Find the log-normal F that makes the product of the chances largest.
    mu, sigma = sample.fit("brackets", lambda start: brackets.likeliest(low, high, drivers, start))
    seconds = math.exp(mu + sigma**2 / 2)
    sd_s = seconds * math.sqrt(math.exp(sigma**2) - 1)

    used = int(drivers.sum())
    cautions = []
    if dropped := len(sample.rows.ids) - used:
        cautions.append(f"Left out {counted(dropped, 'driver')} who accepted no more than they had rejected.")
    if sample.rows.widths is not None:
        cautions.append("Each tallied class counts as its middle.")
    every = sample.rows.brackets
    working = {
        "driver": every.driver,
        "longest_rejected_s": every.low,
        "accepted_s": every.high,
        "consistent": every.low < every.high,
    }
    return answer(
        maximum_likelihood,
        sample,
        seconds,
        settings={},
        working=working,
        used=used,
        unit="drivers",
        details={"mu": mu, "sigma": sigma, "sd_s": sd_s},
        cautions=cautions,
    )
