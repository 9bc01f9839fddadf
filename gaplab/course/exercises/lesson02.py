"""Lesson 02: Greenshields and Raff."""

import pandas as pd

from gaplab.course.check import Choice, Number
from gaplab.estimators.crossings import greenshields, raff
from gaplab.estimators.proxies import average_accepted
from gaplab.observations.bundled import load


def _twelve() -> pd.DataFrame:
    return load("twelve_drivers")


def _count(condition: str) -> int:
    return len(_twelve().query(condition))


def _trucks() -> float:
    return raff(load("stop_sign").query("vehicle == 'truck'")).seconds


def _by_vehicle() -> float:
    return _trucks() - raff(load("stop_sign").query("vehicle == 'car'")).seconds


def _against_the_mean() -> str:
    difference = raff(_twelve()).seconds - average_accepted(_twelve()).seconds
    return "equal" if abs(difference) < 0.5 else "above" if difference > 0 else "below"


EXERCISES = {
    "critical-or-mean": Choice(
        _against_the_mean,
        {
            "below": "A driver takes the first interval that is long enough, however long it happens to be.",
            "equal": "A driver who needs 5 s also takes a 20 s gap. What does that do to the mean?",
            "above": "Can a driver's critical gap be longer than the interval that the driver accepted?",
        },
    ),
    "greenshields-bin": Number(
        lambda: greenshields(_twelve(), bin_s=1).seconds,
        0.01,
        right="That is the middle of the first bin in which acceptances catch up with rejections.",
        hint="Go down the table to the first bin with at least as many accepted as rejected, and give its middle.",
        mistakes={
            "That is the bin's lower edge. Give its middle.": lambda: greenshields(_twelve(), bin_s=1).seconds - 0.5,
            "That is the bin's upper edge. Give its middle.": lambda: greenshields(_twelve(), bin_s=1).seconds + 0.5,
        },
    ),
    "raff-counts": Number(
        lambda: [_count("accepted and size_s <= 8"), _count("not accepted and size_s > 8")],
        0,
        right="At 8 s the accepted count leads, so the crossing lies at a shorter length.",
        hint="Count in the two sorted lists: accepted intervals of 8 s or less, then rejected ones over 8 s.",
        mistakes={
            "Your rejected count runs the wrong way. Count the rejected intervals longer than 8 s.": (
                lambda: [_count("accepted and size_s <= 8"), _count("not accepted and size_s <= 8")]
            ),
            "Your accepted count runs the wrong way. Count the accepted intervals of 8 s or less.": (
                lambda: [_count("accepted and size_s > 8"), _count("not accepted and size_s > 8")]
            ),
            "Count the accepted interval of exactly 8.0 s too: it is no longer than 8 s.": (
                lambda: [_count("accepted and size_s < 8"), _count("not accepted and size_s > 8")]
            ),
            "The two counts are right, but the accepted one comes first.": (
                lambda: [_count("not accepted and size_s > 8"), _count("accepted and size_s <= 8")]
            ),
        },
    ),
    "raff-crossing": Number(
        lambda: raff(_twelve(), bin_s=1).seconds,
        0.05,
        right="That is Raff's critical gap by the hand method.",
        hint="Find the two rows between which the lead changes sign, and put them into the formula above.",
        mistakes={
            "Use the table and the formula. The crossing is nearer to the row whose lead is nearer to zero.": (
                lambda: raff(_twelve()).seconds
            ),
            "That is halfway, but the crossing is nearer to the row whose lead is nearer to zero.": (
                lambda: raff(_twelve(), bin_s=1).seconds // 1 + 0.5
            ),
        },
    ),
    "raff-lags": Number(
        lambda: raff(load("stop_sign"), lags_only=True).seconds,
        0.08,
        right="With one decision per driver, the cautious count only once, and the estimate falls.",
        hint="Keep the rows whose kind is 'lag', or give gl.raff the option lags_only=True.",
        mistakes={
            "That pools lags and gaps. Keep the lags only.": lambda: raff(load("stop_sign")).seconds,
            "Those are the gaps. Keep the lags instead.": lambda: (
                raff(load("stop_sign").query("kind == 'gap'")).seconds
            ),
        },
    ),
    "raff-trucks": Number(
        _by_vehicle,
        0.1,
        right="Trucks need a longer gap, and one value for both would hide that.",
        hint="Run gl.raff on the trucks' rows and on the cars' rows, and subtract the two .seconds.",
        mistakes={
            "Subtract the other way: trucks minus cars.": lambda: -_by_vehicle(),
            "That is the trucks' own value. Subtract the cars' value.": _trucks,
            "You subtracted the value for all vehicles, trucks included. Keep the cars' rows only.": (
                lambda: _trucks() - raff(load("stop_sign")).seconds
            ),
        },
    ),
}
