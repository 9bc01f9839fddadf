"""Lesson 01: Gaps and lags."""

import math

import pandas as pd

from gaplab.course.check import Choice, Number
from gaplab.observations.bundled import load
from gaplab.observations.events import follow_up_headways


def _driver(number: int) -> pd.DataFrame:
    return load("twelve_drivers").query(f"driver == {number}")


def _times(event: str) -> pd.Series:
    events = load("twelve_drivers_events")
    return events["time_s"][events["event"] == event]


def _second_drivers(start: float | None = None, end: float | None = None) -> list[float]:
    """Driver 2's lag and gap, perhaps with the lag begun or the gap ended at the wrong time."""
    lag, gap = _driver(2)["size_s"]
    between = _times("arrive").iloc[1] + lag
    return [lag if start is None else between - start, gap if end is None else end - between]


def _bracket(rejection: str) -> list[float]:
    sizes = _driver(12)["size_s"]
    return [sizes.iloc[:-1].max() if rejection == "longest" else sizes.iloc[-2], sizes.iloc[-1]]


def _usable(major_vph: float, needed_s: float) -> float:
    return major_vph * math.exp(-major_vph / 3600 * needed_s)


def _detector() -> str:
    headways = load("detector_headways")["headway_s"]
    difference = (headways >= 6).mean() - math.exp(-6 / headways.mean())
    return "same" if abs(difference) < 0.03 else "more" if difference > 0 else "fewer"


EXERCISES = {
    "reduce-driver": Number(
        _second_drivers,
        0.051,
        right="The driver rejected the lag and accepted the gap, because the departure falls in the gap.",
        hint="The lag runs from 'arrive' to the next 'major'; the gap from that 'major' to the one after.",
        mistakes={
            "Your lag starts at the major vehicle before. It starts when the driver reaches the line.": (
                lambda: _second_drivers(start=_times("major")[_times("major") < _times("arrive").iloc[1]].max())
            ),
            "Your gap ends at the departure. It runs on until the next major vehicle passes.": (
                lambda: _second_drivers(end=_times("depart").iloc[1])
            ),
            "Both are right, but the lag comes first.": lambda: _second_drivers()[::-1],
        },
    ),
    "bracket": Number(
        lambda: _bracket("longest"),
        0.051,
        right="That is all that these decisions can tell us about this driver.",
        hint="Give the longest rejected length, then the accepted length.",
        mistakes={
            "You took the last rejection. The longest one tells us more.": lambda: _bracket("last"),
            "Those are both rejections. The upper end is the length that the driver accepted.": lambda: (
                _driver(12).query("not accepted")["size_s"].agg(["min", "max"])
            ),
            "Give the lower end first.": lambda: _bracket("longest")[::-1],
        },
    ),
    "real-traffic": Choice(
        _detector,
        {
            "fewer": "Read on to see where the missing gaps went.",
            "more": "A fair guess, and true of very long gaps. For 6 s, run the next cell and see.",
            "same": "Traffic from a signal is far from random. Run the next cell and see.",
        },
    ),
    "usable-gaps": Number(
        lambda: _usable(900, 7),
        1.5,
        right="Fewer than one gap in five is long enough.",
        hint="Multiply the flow in veh/h by exp(-q t), with q in vehicles per second. Round only at the end.",
        mistakes={
            "Too small. Put q in vehicles per second, then multiply the share by the 900 headways in an hour.": (
                lambda: _usable(900, 7) / 900
            ),
            "Those are the gaps shorter than 7 s.": lambda: 900 - _usable(900, 7),
        },
    ),
    "follow-up-time": Number(
        lambda: follow_up_headways(load("stop_sign_events")).mean(),
        0.04,
        right="The simulation was set to 3.3 s, so the measurement is close.",
        hint="gl.follow_up_headways(log) gives the headways; take their .mean().",
        mistakes={
            "That counts all departures, even those in different gaps. Use gl.follow_up_headways.": (
                lambda: load("stop_sign_events").query("event == 'depart'")["time_s"].diff().mean()
            )
        },
    ),
}
