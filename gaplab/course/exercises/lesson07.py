"""Lesson 07: comparing methods."""

import math
from functools import cache

import pandas as pd
from scipy import special

from gaplab.course.check import Choice, Number
from gaplab.estimators.compare import compare
from gaplab.estimators.distributions import equilibrium
from gaplab.estimators.likelihood import maximum_likelihood
from gaplab.estimators.proxies import average_accepted, cumulative_acceptance
from gaplab.observations.bundled import load
from gaplab.traffic.simulator import simulate


def _count(condition: str) -> int:
    return len(load("twelve_drivers").query(condition))


def _wu_at_7_s() -> pd.Series:
    return equilibrium(load("twelve_drivers")).working.query("size_s <= 7").iloc[-1]


def _wu_without_the_complement() -> float:
    row = _wu_at_7_s()
    return row["Fa"] / (row["Fa"] + row["Fr"])


def _direction(change_s: float) -> str:
    return "same" if abs(change_s) < 0.1 else "higher" if change_s > 0 else "lower"


def _in_light_traffic() -> str:
    light, heavy = (average_accepted(simulate(major_vph=flow, drivers=6).gaps).seconds for flow in (200, 600))
    return _direction(light - heavy)


def _without_lag_takers() -> str:
    gaps = load("stop_sign")
    waited = gaps[gaps["driver"].duplicated(keep=False)]
    return _direction(maximum_likelihood(waited).seconds - maximum_likelihood(gaps).seconds)


def _share_below(bound: str) -> float:
    """The lesson's trial distribution at one end of driver 8's bracket."""
    seconds = maximum_likelihood(load("twelve_drivers")).working.set_index("driver").loc[8, bound]
    return special.ndtr(math.log(seconds / 5) / 0.25)


def _cut_off_shift() -> float:
    study = load("comparison_like")
    return cumulative_acceptance(study).seconds - cumulative_acceptance(study, up_to_s=12).seconds


@cache
def _limits(vehicles: str = "vehicle == 'truck'") -> list[float]:
    table = compare(load("stop_sign").query(vehicles), methods=["maximum_likelihood"], resamples=1000, progress=False)
    return table[["low_s", "high_s"]].iloc[0].tolist()


EXERCISES = {
    "average-in-light-traffic": Choice(
        _in_light_traffic,
        {
            "higher": "A quiet road offers longer intervals, and the drivers take what comes.",
            "same": "The drivers are the same. Are the intervals on offer the same?",
            "lower": "With fewer vehicles on the major road, are the gaps between them shorter or longer?",
        },
    ),
    "wu-share": Number(
        lambda: _wu_at_7_s()["F"],
        0.017,  # Room for shares rounded to two decimals, yet the first two mistakes stay apart.
        right="By Wu's rule, about four drivers in five have a critical gap of 7 s or less.",
        hint="Find Fa, the share of the accepted list up to 7 s, and Fr, that of the rejected list. Use the formula.",
        mistakes={
            "The formula needs 1 - Fr, the share of rejections longer than 7 s.": _wu_without_the_complement,
            "That is Fa alone. Put it into the formula.": lambda: _wu_at_7_s()["Fa"],
            "That is Fr alone. Put it into the formula.": lambda: _wu_at_7_s()["Fr"],
            "You used counts. Divide each by the length of its own list first.": lambda: (
                _count("accepted and size_s <= 7") / _count("accepted == (size_s <= 7)")
            ),
            "Give a share between 0 and 1, not a percentage.": lambda: round(100 * _wu_at_7_s()["F"]),
        },
    ),
    "fit-count": Number(
        lambda: _count("accepted == (size_s > 7)"),
        0,
        right="Now the computer can try every other line.",
        hint="Add the rejected intervals shorter than 7 s and the accepted ones longer than 7 s.",
        mistakes={
            "Those are the decisions on the wrong side.": lambda: _count("accepted != (size_s > 7)"),
            "Add the accepted intervals above the line.": lambda: _count("not accepted and size_s < 7"),
            "Add the rejected intervals below the line.": lambda: _count("accepted and size_s > 7"),
        },
    ),
    "bracket-chance": Number(
        lambda: _share_below("accepted_s") - _share_below("longest_rejected_s"),
        0.005,
        right="That is the area under the distribution between the two ends of the bracket.",
        hint="Subtract trial.cdf at the longest rejection from trial.cdf at the acceptance.",
        mistakes={
            "That is the share below the acceptance. Subtract the share below the rejection.": (
                lambda: _share_below("accepted_s")
            ),
            "Give a chance between 0 and 1, not a percentage.": (
                lambda: round(100 * (_share_below("accepted_s") - _share_below("longest_rejected_s")))
            ),
            "Subtract the other way: a chance cannot be negative.": (
                lambda: _share_below("longest_rejected_s") - _share_below("accepted_s")
            ),
        },
    ),
    "without-lag-takers": Choice(
        _without_lag_takers,
        {
            "higher": "Bold drivers take the lag more often, so those who remain are the more cautious.",
            "same": "That would hold if the lag takers were a random pick. Who is more likely to take a lag?",
            "lower": "Who is more likely to take a lag, a bold driver or a cautious one? And who then remains?",
        },
    ),
    "cut-off-shift": Number(
        _cut_off_shift,
        0.1,
        right="The cut-off shortens the list, so 15 % of the way along it is a shorter interval.",
        hint="Run gl.cumulative_acceptance(study) without and with up_to_s=12, and subtract the two .seconds.",
        mistakes={
            "Give the drop as a positive number.": lambda: -_cut_off_shift(),
            "That is the estimate with the cut-off. Subtract it from the one without.": (
                lambda: cumulative_acceptance(load("comparison_like"), up_to_s=12).seconds
            ),
        },
    ),
    "truck-limits": Number(
        _limits,
        0.15,
        right="Few trucks make wide limits. Another seed moves them a little.",
        hint="Give gl.compare trucks, methods=['maximum_likelihood'] and resamples=1000. Read low_s, then high_s.",
        mistakes={
            "Those are the limits for all vehicles. Keep the trucks only.": lambda: _limits("size_s >= 0"),
            "Give the lower limit first.": lambda: _limits()[::-1],
        },
    ),
}
