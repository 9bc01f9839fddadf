"""Lesson 03: probit on log time."""

import numpy as np
import pandas as pd
from scipy import special

from gaplab.course.check import Choice, Number
from gaplab.estimators.regressions import probit
from gaplab.models.lines import probit_lines
from gaplab.observations.bundled import load


def _study() -> pd.DataFrame:
    return load("solberg_like")


def _share_in_bin() -> float:
    return _study().query("9 <= size_s < 10")["accepted"].mean()


def _log_median() -> float:
    return np.log10(probit(_study()).seconds)


def _percent_taking_9_s(gaps: pd.DataFrame) -> float:
    line = probit(gaps).details
    return 100 * special.ndtr(line["intercept"] + line["slope"] * np.log10(9))


def _left_turns_taking_9_s() -> float:
    return _percent_taking_9_s(_study().query("movement == 'left'"))


def _width_with_four_times_the_drivers() -> str:
    quarter, whole = (probit(gaps).details for gaps in (_study().query("driver % 4 == 0"), _study()))
    ratio = (whole["high_s"] - whole["low_s"]) / (quarter["high_s"] - quarter["low_s"])
    return "a quarter" if ratio < 0.35 else "half" if ratio < 0.7 else "the same"


def _longer_kind() -> str:
    result = probit_lines(load("stop_sign"), by="kind")
    return f"{result.lines['median_s'].idxmax()}s" if result.relative["p"].iloc[0] < 0.05 else "neither"


def _comparisons(condition: str) -> int:
    return len(load("solberg_1966_comparisons").query(condition))


EXERCISES = {
    "probit-z": Number(
        lambda: special.ndtri(_share_in_bin()),
        0.014,  # Any wider would pass the share itself, which happens to lie near its z.
        right="The share is above one half, so its z is positive.",
        hint="Take the share in the row from 9 to 10 s, as a number between 0 and 1, and give it to norm.ppf. "
        "Keep two decimals.",
        mistakes={
            "That is the z of the share rejected. Use the share accepted.": lambda: -special.ndtri(_share_in_bin()),
            "That is the probit. Take away the 5 to get z.": lambda: special.ndtri(_share_in_bin()) + 5,
            "That is the share, or norm.cdf of it. From a share to z, the function is norm.ppf.": (
                lambda: special.ndtr(_share_in_bin())
            ),
        },
    ),
    "probit-median": Number(
        lambda: probit(_study()).seconds,
        0.06,
        right="At that length z is 0, so half of the intervals are accepted.",
        hint="Solve intercept + slope * log10(t) = 0 for t. Keep three decimals until the last step.",
        mistakes={
            "That is the logarithm of the median. Raise 10 to that power.": _log_median,
            "The logarithm has base 10. Use 10 ** x, not exp(x).": lambda: np.exp(_log_median()),
            "Check the sign: the intercept is negative, so minus the intercept is positive.": (
                lambda: 10 ** -_log_median()
            ),
        },
    ),
    "probit-four-times": Choice(
        _width_with_four_times_the_drivers,
        {
            "the same": "The drivers differ as much as before, but we know their median better. Try it below.",
            "half": "The width falls with the square root of the number of drivers.",
            "a quarter": "Precision does not improve that fast. Try 150 and then 600 drivers below.",
        },
    ),
    "probit-verdicts": Number(
        lambda: _comparisons("low > 1"),
        0,
        right="Only limits that do not include 1 show a difference.",
        hint="Count the rows whose lower limit is above 1.00.",
        mistakes={
            "That is the paper's count, from the upper limit. Look at the lower limit.": (
                lambda: _comparisons("high > 1.10")
            ),
            "That counts the ratios above 1.10. Look at the lower limit.": lambda: _comparisons("ratio > 1.10"),
            "Those are the rows whose limits reach 1. Count the others.": lambda: _comparisons("low <= 1"),
        },
    ),
    "probit-lags-or-gaps": Choice(
        _longer_kind,
        {
            "lags": "Every driver meets a lag. Which drivers go on to meet gaps: the bold or the cautious?",
            "gaps": "Only the drivers who rejected a lag ever meet a gap, and they are the more cautious ones.",
            "neither": "Each driver treats both alike. But does every driver get to decide on a gap?",
        },
    ),
    "probit-85": Number(
        lambda: probit(load("stop_sign"), p=0.85).seconds,
        0.06,
        right="An interval of that length is accepted 85 % of the time.",
        hint="Give gl.probit the table stop_sign and the option p=0.85.",
        mistakes={
            "That is the 50 % point. Add p=0.85.": lambda: probit(load("stop_sign")).seconds,
            "That length is rejected 85 % of the time. Use p=0.85.": lambda: probit(load("stop_sign"), p=0.15).seconds,
            "That is the value for the stand-in table. Use stop_sign.": lambda: probit(_study(), p=0.85).seconds,
        },
    ),
    "probit-left-turns": Number(
        _left_turns_taking_9_s,
        1.5,
        right="So about one left turner in three would let that gap go by.",
        hint="Fit the left turns alone, work out z = intercept + slope * log10(9), and take 100 * norm.cdf(z).",
        mistakes={
            "That looks like a share or a z. Give a percent: 100 * norm.cdf(z).": lambda: (
                _left_turns_taking_9_s() / 100
            ),
            "That pools all movements. Keep the left turns only.": lambda: _percent_taking_9_s(_study()),
            "That is the percent who would reject it.": lambda: 100 - _left_turns_taking_9_s(),
        },
    ),
}
