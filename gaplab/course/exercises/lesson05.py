"""Lesson 05: waiting time at roundabouts."""

import math

from gaplab.course.check import Choice, Number
from gaplab.models.logit import LogitModel
from gaplab.models.sources import published
from gaplab.traffic.capacity import capacity


def _polus() -> LogitModel:
    return published("polus_2005")


def _chance(wait_s: float) -> float:
    return float(_polus().probability(size_s=3, wait_s=wait_s))


def _most_helped() -> str:
    gains = {
        size: _polus().probability(size_s=size, wait_s=60) - _polus().probability(size_s=size) for size in (1, 4, 7)
    }
    return f"{max(gains, key=gains.__getitem__)} s"


def _needed_wait_s() -> float:
    at_once = capacity(major_vph=1200, critical_s=_polus().critical_gap(), follow_up_s=2.6, method="roundabout")
    # Each second off the critical gap multiplies capacity by exp(q), with q in veh/s.
    shorter_s = math.log(600 / at_once) / (1200 / 3600)
    return float(shorter_s / _polus().substitution("wait_s"))


EXERCISES = {
    "waiting-which-gap": Choice(
        _most_helped,
        {
            "1 s": "Would you pull out one second ahead of a car, even after a minute?",
            "4 s": "Waiting tips the decisions that are in doubt.",
            "7 s": "The longest rejected gap in the table is 6.1 s. How much room is there to rise?",
        },
    ),
    "waiting-probability": Number(
        lambda: _chance(45),
        0.006,
        right="The gap is the same. Only the wait has changed.",
        hint="Copy the cell above, and change the wait from 5 to 45.",
        mistakes={
            "That is the percentage. Give it as a number from 0 to 1.": lambda: round(100 * _chance(45)),
            "That is in percent. Divide it by 100.": lambda: round(100 * _chance(45), 1),
            "That is the probability of rejecting. Check the minus sign before V.": lambda: 1 - _chance(45),
            "That is the utility. Put it into the formula for P.": lambda: math.log(_chance(45) / (1 - _chance(45))),
            "Those are the odds, exp(V). Use the formula for P.": lambda: _chance(45) / (1 - _chance(45)),
        },
    ),
    "waiting-trade-off": Number(
        lambda: 0.1 / _polus().substitution("wait_s"),
        0.1,
        right="After that wait, the shorter gap is as attractive as the longer one was before.",
        hint="How much utility does 0.1 s of gap carry? Divide that by the utility of one second of waiting.",
        mistakes={
            "That makes up for a whole second of gap. The question asks for 0.1 s.": (
                lambda: 1 / _polus().substitution("wait_s")
            ),
            "That is gap per second of waiting. Divide 0.1 s by that rate.": (lambda: _polus().substitution("wait_s")),
        },
    ),
    "waiting-critical-gap": Number(
        lambda: _polus().critical_gap(wait_s=60),
        0.03,
        right="Half of the drivers who have waited a minute take a gap of that length.",
        hint="Use -10.34, 2.509 and 0.03742 for the three coefficients, in that order, and mind the signs.",
        mistakes={
            "That is the critical gap with no wait. Add the waiting term.": lambda: _polus().critical_gap(),
            "The minus sign before the fraction is missing.": lambda: -_polus().critical_gap(wait_s=60),
            "Your wait lengthens the gap. The constant is negative and the waiting term is positive.": (
                lambda: 2 * _polus().critical_gap() - _polus().critical_gap(wait_s=60)
            ),
        },
    ),
    "waiting-85": Number(
        lambda: _polus().critical_gap(p=0.85, wait_s=30),
        0.05,
        right="Waiting lowers the 85 % gap by just as much as the 50 % gap.",
        hint="Give polus.critical_gap both p=0.85 and wait_s=30.",
        mistakes={
            "That is the 50 % gap. Add p=0.85.": lambda: _polus().critical_gap(wait_s=30),
            "That is for drivers who have not waited. Add wait_s=30.": lambda: _polus().critical_gap(p=0.85),
        },
    ),
    "waiting-needed": Number(
        _needed_wait_s,
        1,
        right="The entry copes only as long as its drivers wait that long.",
        hint="Call entry_vph(1200, 10), then try longer or shorter waits until the result is 600.",
    ),
}
