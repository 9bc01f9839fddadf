"""Lesson 08: when traffic fools the estimate."""

from functools import cache
from math import exp

import pandas as pd

from gaplab.course.check import Choice, Number
from gaplab.estimators.regressions import ashworth, probit
from gaplab.models.sources import fit_logit
from gaplab.observations.bundled import load
from gaplab.traffic.drivers import Drivers
from gaplab.traffic.simulator import simulate


def _percent_by(critical_s: int, major_vph: float) -> float:
    """The percent of all decisions that one of the two groups makes."""
    decisions = {own_s: exp(major_vph / 3600 * own_s) for own_s in (4, 8)}
    return 100 * decisions[critical_s] / sum(decisions.values())


def _line_s(major_vph: float) -> float:
    return 5.69 + 3.79 * major_vph / 3600


@cache
def _curve_mean_s() -> float:
    busy = simulate(drivers=Drivers(mean_s=6, sd_s=2), major_vph=900, seed=1).gaps
    return ashworth(busy, major_vph=900).details["curve_mean_s"]


def _stop_sign() -> pd.DataFrame:
    return load("stop_sign")


def _sign_of_waiting() -> str:
    patient = simulate(drivers=Drivers(mean_s=6, sd_s=2, waver_s=0.6), major_vph=600, seed=1).gaps
    t = fit_logit(patient, "size_s + wait_s").coefficients["t"]["wait_s"]
    return "zero" if abs(t) < 2 else "positive" if t > 0 else "negative"


EXERCISES = {
    "pile-share": Number(
        lambda: _percent_by(4, 1200),
        1,
        right="The drivers are the same, but heavier traffic makes the cautious count even more.",
        hint="Work out exp(q * 4) and exp(q * 8) with q = 1200 / 3600. What percent of their sum is the first?",
        mistakes={
            "That is a share. Multiply it by 100.": lambda: _percent_by(4, 1200) / 100,
            "That is the percent rejected. The bold drivers are the ones who accept.": lambda: _percent_by(8, 1200),
            "That is for 600 veh/h. Use q = 1200 / 3600.": lambda: _percent_by(4, 600),
            "That is the percent of drivers. Count their decisions instead.": lambda: _percent_by(4, 0),
            "Divide the bold drivers' decisions by all decisions, their own included.": (
                lambda: 100 * _percent_by(4, 1200) / _percent_by(8, 1200)
            ),
        },
    ),
    "ashworth-by-hand": Number(
        lambda: _curve_mean_s() - 900 / 3600 * 2**2,
        0.06,
        right="The traffic had added a full second.",
        hint="Subtract q times the square of the standard deviation, with q in vehicles per second.",
        mistakes={
            "The curve lies too far to the right, so subtract the shift.": lambda: _curve_mean_s() + 900 / 3600 * 2**2,
            "Square the standard deviation.": lambda: _curve_mean_s() - 900 / 3600 * 2,
            "Divide the flow by 3,600: q is in vehicles per second.": lambda: _curve_mean_s() - 900 * 2**2,
            "That is the curve's mean, before the correction.": _curve_mean_s,
        },
    ),
    "patient-sign": Choice(
        _sign_of_waiting,
        {
            "negative": "The drivers who are still there after a long wait are the cautious ones.",
            "zero": "No driver changes. But who is still waiting after 30 s: the bold or the cautious?",
            "positive": "That would mean more acceptance after a long wait. Which drivers wait long?",
        },
    ),
    "ashworth-stop-sign": Number(
        lambda: ashworth(_stop_sign(), major_vph=600).seconds,
        0.03,
        right="The correction brings the curve's mean close to the drivers' true mean.",
        hint="Give gl.ashworth the table and major_vph=600.",
        mistakes={
            "That is the probit's 50 % point, before any correction.": lambda: probit(_stop_sign()).seconds,
            "That is the curve's mean with no correction. Give major_vph in veh/h: 600.": (
                lambda: ashworth(_stop_sign(), major_vph=0).seconds
            ),
        },
    ),
    "flow-two-sites": Number(
        lambda: _line_s(1000) - _line_s(300),
        0.05,
        right="Traffic alone could explain the whole difference.",
        hint="Put each flow, in vehicles per second, into 5.69 + 3.79 q, and subtract.",
        mistakes={
            "Divide the flows by 3,600: q is in vehicles per second.": lambda: 3600 * (_line_s(1000) - _line_s(300)),
            "That is the busy site's 50 % point. Subtract the quiet site's.": lambda: _line_s(1000),
            "Subtract the other way: the busy site minus the quiet one.": lambda: _line_s(300) - _line_s(1000),
        },
    ),
}
