"""Lesson 01: what gaps and lags are."""

from functools import cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gaplab.errors import NotEstimable
from gaplab.estimators.machinery.sample import Rows
from gaplab.lessons.inputs import table_or
from gaplab.observations.bundled import load
from gaplab.observations.events import from_events
from gaplab.plots import intersection, style, timeline
from gaplab.plots.style import ACCEPTED, COLORS, REJECTED
from gaplab.widgets.controls import choice, slider, tick
from gaplab.widgets.view import View

__all__ = ["brackets", "conflicts", "replay", "usable_gaps"]

_LANES_PER_S = 1.6


def conflicts() -> View:
    """Which major-road streams a driver on the minor road must yield to."""

    def view(ax: Axes, movement: str, keeps_left: bool) -> str:
        side = -1 if keeps_left else 1
        near_turn = movement == ("left" if keeps_left else "right")
        intersection.roads(ax, 7, 3, far_leg=True, side=side)
        if movement == "through":
            path = [(0.5, -2.7), (0.5, 2.7)]
        elif near_turn:
            path = [(0.5, -2.7), (0.1, -0.3), (3, -0.5)]
        else:
            path = [(0.5, -2.7), (0.6, 0.7), (-3.5, 0.5)]
        intersection.arrow(ax, [(side * x, y) for x, y in path], intersection.WAITING, 3)
        for lane, conflicting in [(-1, True), (1, not near_turn)]:
            color = COLORS["estimate" if conflicting else "muted"]
            start = lane * side
            intersection.arrow(ax, [(6.7 * start, lane / 2), (1.3 * start, lane / 2)], color, 3 if conflicting else 1)
            words = f"{'Far' if lane == 1 else 'Near'} lane: {'yield' if conflicting else 'no conflict'}"
            ax.text(4.2 * start, 1.4 * lane, words, ha="center", va="center", color=COLORS["estimate"])
        ax.text(side * 1.2, -2.4, "You", ha="left" if side == 1 else "right")
        near, far = ("right", "left") if keeps_left else ("left", "right")
        if near_turn:
            return f"Turning {movement}, you join the traffic from your {near}. Only that stream counts."
        second = "cross" if movement == "through" else "join"
        doing = "Going straight" if movement == "through" else f"Turning {movement}"
        return f"{doing}, you cross the traffic from your {near} and {second} that from your {far}. Both streams count."

    movements = [("Right turn", "right"), ("Through", "through"), ("Left turn", "left")]
    controls = {"movement": choice("Movement", movements), "keeps_left": tick("Traffic keeps left")}
    return View(view, controls, alt="An intersection from above, with arrows.", origin="a sketch", height_in=3.1)


def replay() -> View:
    """The first three of the twelve simulated drivers, from above and on a timeline."""
    events = load("twelve_drivers_events")
    gaps = from_events(events)
    majors, arrive, depart = (
        events["time_s"][events["event"] == name].to_numpy() for name in ("major", "arrive", "depart")
    )
    begin = arrive[gaps["driver"] - 1] + gaps["wait_s"].to_numpy()

    def view(road: Axes, line: Axes, time_s: float) -> str:
        intersection.roads(road, 17, 2.8, far_leg=False)
        intersection.cars(road, 0.5 + (time_s - majors[np.abs(majors - time_s) < 12]) * _LANES_PER_S)
        for reaches, leaves in zip(arrive, depart, strict=True):
            if reaches - 2 < time_s < leaves + 2.5:
                intersection.minor_car(road, -1.25 + 1.5 * (min(time_s - reaches, 0) + max(time_s - leaves, 0)))
        timeline.draw(line, events, gaps, 25, 135)
        line.axvline(time_s, color=intersection.WAITING, linewidth=2)
        style.legend(line, 5)
        now = gaps[(begin <= time_s) & (time_s < (begin + gaps["size_s"]).round(3))]
        if now.empty:
            return f"At {time_s:g} s nobody is at the stop line, so the passing traffic offers nothing to decide on."
        row = now.iloc[0]
        start_s = begin[now.index[0]]
        return (
            f"At {time_s:g} s, driver {row['driver']} {'accepts' if row['accepted'] else 'rejects'} a {row['kind']} "
            f"of {row['size_s']:g} s, which runs from {start_s:.1f} to {start_s + row['size_s']:.1f} s."
        )

    controls = {"time_s": slider("Time (s)", 25, 135, 0.5, 30, wide=True)}
    alt = "A road from above, over a timeline of events and intervals."
    return View(view, controls, alt=alt, origin="simulated", panels=(1, 1.6), stacked=True, height_in=3.9)


def brackets(gaps: pd.DataFrame | None = None) -> View:
    """Each driver's longest rejection and acceptance, against one critical gap of your choice.

    Args:
        gaps: A decision table, as from `gl.read`. If left out, the simulated `twelve_drivers`.
    """
    table, origin = table_or(gaps, "twelve_drivers")
    reduced = cache(lambda: Rows(table).brackets)

    def view(ax: Axes, critical_s: float) -> str:
        ids, low, high = reduced()
        if not len(ids):
            raise NotEstimable("The table has no drivers yet. Observe some first.")
        fits = (low < critical_s) & (critical_s <= high)
        rows = np.arange(min(len(ids), 15))
        colors = np.where(fits[rows], COLORS["estimate"], "#CCCCCC")
        ax.hlines(rows, low[rows], np.minimum(high[rows], 99), colors=list(colors), linewidth=2)
        ax.plot(np.where(low > 0, low, np.nan)[rows], rows, linestyle="", label="Longest rejected", **REJECTED)
        ax.plot(high[rows], rows, linestyle="", label="Accepted", **ACCEPTED)
        style.mark(ax, critical_s, label="Value on the slider")
        ax.set_yticks(rows, [style.literal(name, 12) for name in ids[rows]])
        style.frame(ax, style.SIZE, "Driver", x=(0, 16), y=(len(rows) - 0.5, -0.5))
        style.legend(ax)
        shown = "" if len(rows) == len(ids) else f" The first {len(rows)} are drawn."
        return (
            f"A critical gap of {critical_s:.1f} s explains {fits.sum()} of the {len(ids)} drivers (dark lines).{shown}"
        )

    controls = {"critical_s": slider("Critical gap (s)", 2, 12, 0.1, 4)}
    return View(view, controls, alt="A line per driver from longest rejection to acceptance.", origin=origin)


def usable_gaps() -> View:
    """How many gaps of a given length random traffic offers, beside an observed detector."""
    observed = load("detector_headways")["headway_s"].to_numpy()
    observed_vph = 3600 / observed.mean()
    length = np.linspace(0, 20, 201)
    observed_share = (observed >= length[:, None] - 1e-9).mean(axis=1)

    def view(ax: Axes, major_vph: int, needed_s: float, detector: bool) -> str:
        def per_hour(seconds: np.ndarray | float) -> np.ndarray:
            return major_vph * np.exp(-major_vph / 3600 * seconds)

        ax.plot(length, per_hour(length), color=COLORS["estimate"], label="Random traffic (formula)")
        ax.plot(needed_s, per_hour(needed_s), "o", color=COLORS["estimate"])
        ax.axvline(needed_s, color=COLORS["muted"], linestyle=":")
        offered = f"{per_hour(needed_s):.0f} gaps an hour of {needed_s:g} s or more"
        sentence = f"Random traffic of {major_vph:,} veh/h offers {offered}."
        if detector:
            ax.plot(length, observed_vph * observed_share, color=style.SERIES[1], label="Detector (observed)")
            sentence += (
                f" The detector, at {observed_vph:.0f} veh/h, saw {observed_vph * (observed >= needed_s).mean():.0f}."
            )
        ax.set_xticks(range(0, 21, 2))
        style.frame(ax, "Length t (s)", "Gaps per hour of at least t", x=(0, 20), y=(0, 700))
        style.legend(ax)
        return sentence

    controls = {
        "major_vph": slider("Major flow (veh/h)", 100, 1800, 10, 470),
        "needed_s": slider("Length needed (s)", 2, 15, 0.5, 6),
        "detector": tick("Show the observed detector"),
    }
    return View(
        view, controls, alt="Falling curves of gaps per hour against length.", origin="formula and observed data"
    )
