"""Lesson 01: what gaps and lags are."""

from functools import cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import gaplab as gl
from gaplab.estimators.machinery import Sample
from gaplab.observations.study import Study
from gaplab.plots import intersection, style, timeline
from gaplab.plots.style import ACCEPTED, COLORS, REJECTED
from gaplab.traffic.mirror import mirrored
from gaplab.workbook.lessons.inputs import on_table
from gaplab.workbook.widgets.view import View, choice, slider, tick

__all__ = ["brackets", "conflicts", "replay", "usable_gaps"]

_CONFLICTS = {
    "right": ("NBR", "Turning right, you join the traffic from your left. Only that stream counts."),
    "through": ("NBT", "Going straight, you cross the traffic from your left and from your right."),
    "left": ("NBL", "Turning left, you cross the traffic from your left and join that from your right."),
}


def conflicts() -> View:
    """Which major-road streams a driver on the minor road must yield to."""

    def view(ax: Axes, movement: str, keeps_left: bool) -> str:
        drive_on = "left" if keeps_left else "right"
        path, sentence = _CONFLICTS[mirrored(movement, drive_on)]
        intersection.roads(ax, 8, 3.2, far_leg=True, drive_on=drive_on)
        intersection.arrow(ax, intersection.turn(path, 3), intersection.WAITING, 3)
        intersection.queue(ax, "NB", 1)
        intersection.label(ax, 1.7, -2.7, "You", backing=intersection.WAITING)
        _stream(ax, "Near lane", y=-0.5, east=1, conflicting=True)
        _stream(ax, "Far lane", y=0.5, east=-1, conflicting=path != "NBR")
        return mirrored(sentence if path == "NBR" else f"{sentence} Both streams count.", drive_on)

    movements = [("Right turn", "right"), ("Through", "through"), ("Left turn", "left")]
    controls = {"movement": choice("Movement", movements), "keeps_left": tick("Traffic keeps left")}
    return View(view, controls, alt="An intersection from above, with arrows.", origin="a sketch", height_in=3.1)


def _stream(ax: Axes, name: str, y: float, east: int, conflicting: bool) -> None:
    """A car that nears the intersection: eastward if `east` is 1, westward if it is -1."""
    heading = 0 if east == 1 else 180
    paint = intersection.PASSING if conflicting else "#B8BEC6"
    intersection.vehicles(ax, (-5.5 * east, y), heading, paint)
    intersection.arrow(ax, [(-5.3 * east, y), (-1.8 * east, y)], paint, 3 if conflicting else 1)
    intersection.label(ax, -5 * east, 3.4 * y, f"{name}: {'yield' if conflicting else 'no conflict'}")


def replay() -> View:
    """The first three of the twelve simulated drivers, from above and on a timeline."""
    study = Study.of(gl.load("twelve_drivers_events"))
    log, gaps = study.log, study.timed_gaps
    ends_s = (gaps["start_s"] + gaps["size_s"]).round(3)
    times = {event: rows.to_numpy() for event, rows in log.groupby("event")["time_s"]}

    def view(road: Axes, line: Axes, time_s: float) -> str:
        _traffic(road, times, time_s)
        timeline.draw(line, log, gaps, 25, 135)
        line.axvline(time_s, color=intersection.WAITING, linewidth=2)
        style.legend(line, 5)
        now = gaps[(gaps["start_s"] <= time_s) & (time_s < ends_s)]
        if now.empty:
            return f"At {time_s:g} s no driver has a lag or a gap under way."
        row = now.iloc[0]
        decides = "accepts" if row["accepted"] else "rejects"
        return (
            f"At {time_s:g} s, driver {row['driver']} {decides} a {row['kind']} of {row['size_s']:g} s, "
            f"which runs from {row['start_s']:.1f} to {ends_s[row.name]:.1f} s."
        )

    controls = {"time_s": slider("Time (s)", 25, 135, 0.5, 29, wide=True)}
    alt = "A road from above, over a timeline of events and intervals."
    return View(view, controls, alt=alt, origin="simulated", panels=(1, 1.6), stacked=True, height_in=3.9)


def _traffic(ax: Axes, times: dict, time_s: float) -> None:
    """The road at one moment. `times` holds the times of each kind of event."""
    intersection.roads(ax, 17, 2.8, far_leg=False)
    since_passing_s = time_s - times["major"]
    in_sight_s = since_passing_s[np.abs(since_passing_s) < 12]
    intersection.vehicles(ax, [(x, -0.5) for x in 0.5 + in_sight_s * intersection.LANES_PER_S])
    for arrives_s, departs_s in zip(times["arrive"], times["depart"], strict=True):
        if arrives_s - 2 < time_s < departs_s + 2.5:
            moving_s = time_s - np.clip(time_s, arrives_s, departs_s)  # negative while approaching
            intersection.vehicles(ax, (0.5, 1.5 * moving_s - intersection.STOP_LINE), 90, intersection.WAITING)


@on_table("twelve_drivers")
def brackets(table: pd.DataFrame, origin: str) -> View:
    """Each driver's longest rejection and acceptance, against one critical gap of your choice."""
    reduced = cache(lambda: Sample.of(table).rows.brackets)

    def view(ax: Axes, critical_s: float) -> str:
        ids, low, high = reduced()
        fits = (low < critical_s) & (critical_s <= high)
        rows = np.arange(min(len(ids), 15))
        colors = np.where(fits[rows], COLORS["estimate"], "#CCCCCC")
        ax.hlines(rows, low[rows], np.minimum(high[rows], 99), colors=list(colors), linewidth=2)
        ax.plot(np.where(low > 0, low, np.nan)[rows], rows, linestyle="", label="Longest rejected", **REJECTED)
        ax.plot(high[rows], rows, linestyle="", label="Accepted", **ACCEPTED)
        style.mark(ax, critical_s, label="Value on the slider")
        ax.set_yticks(rows, [style.literal(name, 12) for name in ids[rows]])
        style.frame(ax, style.SIZE, "Driver", x=(0, 16), y=(len(rows) - 0.5, -0.5))
        shown = "" if len(rows) == len(ids) else f" The first {len(rows)} are drawn."
        return (
            f"A critical gap of {critical_s:.1f} s explains {fits.sum()} of the {len(ids)} drivers (dark lines).{shown}"
        )

    controls = {"critical_s": slider("Critical gap (s)", 2, 12, 0.1, 4, wide=True)}
    alt = "A line per driver from longest rejection to acceptance."
    return View(view, controls, alt=alt, origin=origin, phone_in=5.2)


def usable_gaps() -> View:
    """How many gaps of a given length random traffic offers, beside an observed detector."""
    observed = gl.load("detector_headways")["headway_s"].to_numpy()
    observed_vph = 3600 / observed.mean()
    lengths = np.arange(201) / 10
    observed_per_hour = [observed_vph * (observed >= length).mean() for length in lengths]

    def view(ax: Axes, major_vph: int, needed_s: float, detector: bool) -> str:
        usable = _per_hour(major_vph, needed_s)
        ax.plot(lengths, _per_hour(major_vph, lengths), color=COLORS["estimate"], label="Random traffic")
        ax.plot(needed_s, usable, "o", color=COLORS["estimate"])
        ax.axvline(needed_s, color=COLORS["muted"], linestyle=":")
        sentence = f"Random traffic of {major_vph:,} veh/h offers {usable:.0f} gaps an hour of {needed_s:g} s or more."
        if detector:
            color = style.SERIES[1]
            ax.plot(lengths, observed_per_hour, color=color, label="Detector (observed)")
            ax.plot(lengths, _per_hour(observed_vph, lengths), "--", color=color, label="Random, at its flow")
            sentence += (
                f" The detector, at {observed_vph:.0f} veh/h, saw {observed_vph * (observed >= needed_s).mean():.0f};"
                f" random traffic would offer {_per_hour(observed_vph, needed_s):.0f}."
            )
        ax.set_xticks(range(0, 21, 2))
        style.frame(ax, "Length t (s)", "Gaps per hour of at least t", x=(0, 20), y=(0, 700))
        return sentence

    controls = {
        "major_vph": slider("Major flow (veh/h)", 100, 1800, 100, 300),
        "needed_s": slider("Length needed (s)", 2, 15, 0.5, 6),
        "detector": tick("Show the observed detector"),
    }
    alt = "Falling curves of gaps per hour against length."
    return View(view, controls, alt=alt, origin="formula and observed data")


def _per_hour(major_vph: float, length_s: np.ndarray | float) -> np.ndarray:
    """How many headways of at least this length random traffic offers in an hour."""
    return major_vph * np.exp(-major_vph / 3600 * length_s)
