"""Lesson 04: the logit hierarchy."""

import math
from functools import cache

from gaplab.course.check import Choice, Number
from gaplab.estimators.regressions import logit
from gaplab.models.side_by_side import pooling_test
from gaplab.models.sources import fit_logit, published
from gaplab.observations.bundled import load


def _printed_gap(log_odds: float) -> float:
    constant, slope = published("fitzpatrick_1991_trucks").coefficients["coefficient"]
    return (log_odds - constant) / slope


def _gain() -> float:
    return published("cassidy_1995_full").log_likelihood - published("cassidy_1995_simple").log_likelihood


def _chance(wait_s: float = 30, kind: str = "lag") -> float:
    return published("cassidy_1995_full").probability(size_s=6, wait_s=wait_s, kind=kind)


def _truck_odds() -> str:
    before, after = published("fitzpatrick_1991_trucks").probability(size_s=[9, 10])
    factor = after / (1 - after) / (before / (1 - before))
    return "triple" if factor > 2.5 else "double" if factor > 1.5 else "same"


def _pooled() -> str:
    test = pooling_test(load("cassidy_like_left"), "size_s + near_side", by="site")
    return "no" if test.p_clustered < 0.05 else "yes"


@cache
def _sight_ft(vehicle: str | None) -> float:
    gaps = load("stop_sign")
    return 1.47 * 50 * logit(gaps[gaps["vehicle"] == vehicle] if vehicle else gaps, p=0.85).seconds


@cache
def _sight_by_dummy_ft() -> float:
    return 1.47 * 50 * fit_logit(load("stop_sign"), "size_s + vehicle").critical_gap(p=0.85, vehicle="truck")


EXERCISES = {
    "logit-odds": Choice(
        _truck_odds,
        {
            "same": "The log-odds rise by 1.12 with each second, so the odds must change.",
            "double": "More than that. Adding 1.12 to a logarithm multiplies the number by e to the power 1.12.",
            "triple": "Each second multiplies the odds by e to the power 1.12, which is about 3.",
        },
    ),
    "logit-85": Number(
        lambda: _printed_gap(math.log(0.85 / 0.15)),
        0.06,
        right="These trucks accept an interval of that length 85 times in 100.",
        hint="Turn 85 % into odds, take the natural logarithm, subtract the constant and divide by the slope.",
        mistakes={
            "That is the 50 % gap, where the log-odds are zero.": lambda: _printed_gap(0),
            "You put in 0.85 itself. The left side is ln(0.85 / 0.15).": lambda: _printed_gap(0.85),
            "You used the base-10 logarithm. Use the natural one, np.log.": (
                lambda: _printed_gap(math.log10(0.85 / 0.15))
            ),
            "You put in the odds. Take their natural logarithm first.": lambda: _printed_gap(0.85 / 0.15),
            "You put in ln(0.85). The left side is ln(0.85 / 0.15).": lambda: _printed_gap(math.log(0.85)),
            "Those are the log-odds. Now solve for the length t.": lambda: math.log(0.85 / 0.15),
            "That is the 15 % gap. The odds are 0.85 / 0.15.": lambda: _printed_gap(math.log(0.15 / 0.85)),
        },
    ),
    "logit-likelihood-ratio": Number(
        lambda: 2 * _gain(),
        0.11,
        right="That is far above 5.99, so the two extra terms are worth keeping.",
        hint="Subtract the level 2 log-likelihood from the level 3 one, and double the result.",
        mistakes={
            "That is the gain in log-likelihood. Double it.": _gain,
            "Do not divide. A ratio of likelihoods is a difference of their logarithms: subtract, then double.": (
                lambda: published("cassidy_1995_simple").log_likelihood / published("cassidy_1995_full").log_likelihood
            ),
            "Subtract the other way: the larger model minus the smaller.": lambda: -2 * _gain(),
        },
    ),
    "logit-pooling": Choice(
        _pooled,
        {
            "no": "The near side works in opposite directions at the two sites, so one coefficient fits neither.",
            "yes": "Compare the signs of near_side at the two sites. What would one shared coefficient be?",
        },
    ),
    "logit-lag-chance": Number(
        _chance,
        0.01,
        right="The wait makes up for most of the reluctance to take a lag, but not all.",
        hint="Put t = 6, w = 30 and L = 1 into the level 3 model, then turn the log-odds into a chance from 0 to 1.",
        mistakes={
            "That is the percentage. Give it as a number from 0 to 1.": lambda: round(100 * _chance()),
            "That is for a gap. This offer is a lag.": lambda: _chance(kind="gap"),
            "That is for a driver who has not waited.": lambda: _chance(wait_s=0),
            "That is the chance of rejecting.": lambda: 1 - _chance(),
            "Those are the log-odds. Turn them into a chance.": lambda: math.log(_chance() / (1 - _chance())),
        },
    ),
    "logit-sight-distance": Number(
        lambda: _sight_ft("truck"),
        8,
        right="A sight line cleared for the cars alone would be too short for these trucks.",
        hint="Fit the trucks' rows alone, find their 85 % gap, and multiply it by 1.47 times the speed.",
        mistakes={
            # The trucks' 50 % gap gives almost the same distance, so one reply serves both mistakes.
            "Too short. Check that you kept only the trucks' rows, and asked for p=0.85.": lambda: _sight_ft(None),
            "That is the gap in seconds. Multiply it by 1.47 times the speed.": lambda: _sight_ft("truck") / 1.47 / 50,
            "That is for the cars.": lambda: _sight_ft("car"),
            "You left out 1.47, which turns mi/h into ft/s.": lambda: _sight_ft("truck") / 1.47,
            "A dummy variable gives trucks the cars' slope. Fit the trucks' rows alone.": _sight_by_dummy_ft,
        },
    ),
}
