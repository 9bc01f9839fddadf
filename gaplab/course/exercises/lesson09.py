"""Lesson 09: your own study. Every answer comes from the bundled example, whatever file the student has opened."""

import pandas as pd

from gaplab.course.check import Choice, Number
from gaplab.estimators.likelihood import maximum_likelihood
from gaplab.observations.bundled import load
from gaplab.observations.events import from_events
from gaplab.traffic.capacity import capacity, control_delay, hcm_headways


def _hour() -> pd.DataFrame:
    return load("stop_sign_events").query("time_s <= 3600")


def _critical_s(events: pd.DataFrame, movement: str | None = None) -> float:
    gaps = from_events(events)
    return maximum_likelihood(gaps[gaps["movement"] == movement] if movement else gaps).seconds


def _after_misses() -> str:
    hour = _hour()
    change_s = _critical_s(hour.drop(hour.query("event == 'major'").index[::5])) - _critical_s(hour)
    return "same" if abs(change_s) < 0.1 else "higher" if change_s > 0 else "lower"


def _capacity_vph(critical_s: float) -> float:
    return capacity(major_vph=900, critical_s=critical_s, follow_up_s=3.2)


def _delay_s(critical_s: float) -> float:
    return control_delay(volume_vph=200, capacity_vph=_capacity_vph(critical_s))


EXERCISES = {
    "study-size": Number(
        lambda: 40 * (0.9 / 0.3) ** 2,
        1,
        right="A third of the margin takes nine times the drivers.",
        hint="Put the trial's 40 drivers and both margins into the formula above.",
        mistakes={
            "Three times the drivers is not enough. Square the ratio of the margins.": lambda: 40 * 0.9 / 0.3,
            "The ratio is upside down: a smaller margin needs more drivers.": lambda: 40 * (0.3 / 0.9) ** 2,
            "That is how many more you need. Give the total.": lambda: 40 * (0.9 / 0.3) ** 2 - 40,
        },
    ),
    "study-missed-vehicles": Choice(
        _after_misses,
        {
            "higher": "Each miss joins two intervals into one, so drivers seem to have faced longer ones.",
            "lower": "When a vehicle is missing from the log, do the intervals beside it look shorter or longer?",
            "same": "The misses do not cancel out. Can a missed vehicle ever make an interval look shorter?",
        },
    ),
    "study-conflicting-flow": Number(
        lambda: 87 * 60 / 15,
        0.5,
        right="A right turn joins the near stream only, and 15 minutes is a quarter of an hour.",
        hint="Decide which stream a right turn must yield to, then turn its 15-minute count into an hourly flow.",
        mistakes={
            "That is both directions. A right turn does not meet the far stream.": lambda: (87 + 64) * 4,
            "That is the far stream. A right turn joins the traffic that comes from the left.": lambda: 64 * 4,
            "That is the right count, but for 15 minutes. Give vehicles per hour.": lambda: 87,
        },
    ),
    "study-left-delay": Number(
        lambda: _delay_s(_critical_s(_hour(), "left")),
        1.2,
        right="The left turns need longer gaps than the pooled value, and in heavy traffic that costs much delay.",
        hint="Estimate from example_gaps.query(\"movement == 'left'\"). Then use gl.capacity and gl.control_delay.",
        mistakes={
            "That pools both movements. Keep the left turns only.": lambda: _delay_s(_critical_s(_hour())),
            "That is the capacity. Go on to gl.control_delay.": lambda: _capacity_vph(_critical_s(_hour(), "left")),
            "That uses the HCM's default critical gap. Use the one measured here.": (
                lambda: _delay_s(hcm_headways("left").critical_s)
            ),
        },
    ),
}
