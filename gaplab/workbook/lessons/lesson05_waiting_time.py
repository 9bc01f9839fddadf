"""Lesson 05: waiting time at roundabouts."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Text

import gaplab as gl
from gaplab.models.logit import LogitModel
from gaplab.plots import intersection, style
from gaplab.workbook.widgets.view import View, choice, slider, steps

__all__ = ["elasticity", "roundabout_entry", "sampling_rules", "shrinking_gap", "waiting_time"]

_ORIGIN = "Published model of Polus and colleagues (2005)"
_WAIT, _CHANCE = "Waiting time (s)", "Probability of accepting (%)"
_BLACK, _GRAY = style.COLORS["estimate"], style.COLORS["muted"]
_WAITS, _SIZES = np.linspace(0, 90, 46), np.linspace(0.5, 8, 76)
_FOLLOW_UP_S = 2.6


def roundabout_entry() -> View:
    """Which cars on a roundabout pass the northbound entry, and which exit just before it."""
    # All the movements that come by the place where the blue car is drawn.
    movements = {
        "EBT": "eastbound, through",
        "EBR": "eastbound, right",
        "EBL": "eastbound, left",
        "SBT": "southbound, through",
        "SBL": "southbound, left",
        "WBL": "westbound, left",
    }

    def view(ax: Axes, movement: str) -> str:
        intersection.roundabout(ax, 11, 6.2)
        intersection.arrow(ax, intersection.circuit(movement, reach=5.8), intersection.PASSING, 2.5)
        intersection.vehicles(ax, [(-1.45, -1.85)], -55)
        intersection.queue(ax, "NB", 1, line=intersection.YIELD_LINE)
        intersection.label(ax, 1.5, -3.7, "You, at the yield line", ha="left", backing=intersection.WAITING)
        intersection.label(ax, -3, -2.4, "Pass or exit?", ha="right")
        intersection.label(ax, 9.6, 5.3, "North ↑")
        if gl.roundabout({movement: 1}).loc["NB", "conflicting_vph"] > 0:
            return f"The blue car ({movement}) passes in front of your entry, so you must yield to it."
        return f"The blue car ({movement}) exits before it reaches your entry, so you could have gone."

    options = [(f"{name}: {words}", name) for name, words in movements.items()]
    alt = (
        "A one-lane roundabout from above. A yellow car waits at the south entry, and an arrow shows a blue car's path."
    )
    return View(view, {"movement": choice("The blue car", options)}, alt=alt, origin="a sketch")


def waiting_time() -> View:
    """Polus' probability of accepting, against the length of the gap and against the wait."""
    model = gl.published("polus_2005")
    at_once = 100 * model.probability(size_s=_SIZES)
    # Each gap's label stands at a wait where its curve is clear of the others.
    label_at = {2: 76, 3: 56, 4: 24, 5: 8, 6: 8}
    family = {size: 100 * model.probability(size_s=size, wait_s=_WAITS) for size in label_at}

    def view(left: Axes, right: Axes, wait_s: int, size_s: float) -> str:
        first, now = 100 * model.probability(size_s=size_s, wait_s=[0, wait_s])
        left.plot(_SIZES, at_once, color=_GRAY, linestyle="--", label="No wait")
        left.plot(_SIZES, 100 * model.probability(size_s=_SIZES, wait_s=wait_s), color=_BLACK, label="Your wait")
        left.plot(size_s, now, "o", color=_BLACK)
        style.frame(left, "Length of the gap (s)", _CHANCE, x=(0, 8), y=(-3, 108))

        _draw_family(right, family, label_at)
        right.plot(_WAITS, 100 * model.probability(size_s=size_s, wait_s=_WAITS), color=_BLACK, label="Your gap")
        right.plot(wait_s, now, "o", color=_BLACK, clip_on=False)
        style.frame(right, _WAIT, x=(0, 90), y=(-3, 108))
        return (
            f"A gap of {size_s:.1f} s is accepted with a probability of {first:.1f} % at once, "
            f"and of {now:.1f} % after a wait of {wait_s} s."
        )

    controls = {"wait_s": slider(_WAIT, 0, 90, 5, 25), "size_s": slider("Gap (s)", 1.0, 6, 0.5, 3.5)}
    alt = "An S-curve that moves toward shorter gaps, and curves that rise with the wait, one per gap."
    return View(view, controls, alt=alt, origin=_ORIGIN, panels=(1, 1))


def elasticity() -> View:
    """The elasticity of Polus' probability of accepting with respect to the wait."""
    model = gl.published("polus_2005")
    label_at = {1: 78, 2: 89, 3: 68, 4: 56, 5: 30}
    family = {size: model.elasticity("wait_s", size_s=size, wait_s=_WAITS) for size in label_at}
    waits = np.arange(91)

    def view(ax: Axes, wait_s: int, size_s: float) -> str:
        curve = model.elasticity("wait_s", size_s=size_s, wait_s=waits)
        _draw_family(ax, family, label_at)
        ax.plot(waits, curve, color=_BLACK, label="Your gap")
        ax.plot(wait_s, curve[wait_s], "o", color=_BLACK, clip_on=False)
        style.frame(ax, _WAIT, "Elasticity", x=(0, 90), y=(-0.1, 3.5))
        peak = curve.argmax()
        return (
            f"After {wait_s} s, a gap of {size_s:.1f} s has an elasticity of {curve[wait_s]:.2f} and a probability "
            f"of {100 * model.probability(size_s=size_s, wait_s=wait_s):.1f} %. "
            + ("Its curve is still rising at 90 s." if peak == waits[-1] else f"Its curve peaks at {peak} s.")
        )

    controls = {"wait_s": slider(_WAIT, 0, 90, 5, 25), "size_s": slider("Gap (s)", 1.0, 6, 0.5, 3)}
    alt = "Curves of elasticity against the wait: steep for short gaps, humped for middling ones, flat for long ones."
    return View(view, controls, alt=alt, origin=_ORIGIN)


def shrinking_gap() -> View:
    """Polus' critical gap against the wait, within his study's range and far beyond it."""
    model = gl.published("polus_2005")
    _, studied_s = model.observed["wait_s"]
    start_s = model.critical_gap()
    slope = model.substitution("wait_s")

    def view(ax: Axes, wait_s: int, major_vph: int) -> str:
        # The line is drawn from its slope, because the model itself refuses to give a negative gap.
        studied, beyond = np.array([0, studied_s]), np.array([studied_s, 300])
        critical_s = start_s - slope * wait_s
        ax.axvspan(studied_s, 300, color=_GRAY, alpha=0.12, linewidth=0, label="Beyond the study")
        ax.axhline(0, color=_GRAY, linewidth=1)
        ax.plot(studied, start_s - slope * studied, color=_BLACK, label="Critical gap")
        ax.plot(beyond, start_s - slope * beyond, color=_BLACK, linestyle=":", label="The same line, continued")
        ax.plot(wait_s, critical_s, "o", color=_BLACK, clip_on=False)
        style.frame(ax, _WAIT, "Critical gap (s)", x=(0, 300), y=(-0.5, 4.5))
        found = f"After {wait_s} s the line gives {critical_s:.2f} s"
        if critical_s <= 0:
            return f"{found}: drivers would pull out into the side of a passing car."
        if wait_s > studied_s:
            return f"{found}, but the study says nothing on waits over {studied_s:.0f} s."
        before, after = (
            gl.capacity(major_vph=major_vph, critical_s=gap_s, follow_up_s=_FOLLOW_UP_S, method="roundabout")
            for gap_s in (start_s, critical_s)
        )
        return (
            f"{found}, against {start_s:.2f} s with no wait. With {major_vph:,} veh/h circulating, capacity goes "
            f"from {before:,.0f} to {after:,.0f} veh/h: a gain of {100 * (after / before - 1):.1f} %."
        )

    controls = {
        "wait_s": slider(_WAIT, 0, 300, 10, 10),
        "major_vph": slider("Circulating (veh/h)", 100, 1500, 100, 1000),
    }
    alt = "A falling straight line that leaves the studied range at 90 s and later drops below zero."
    return View(view, controls, alt=alt, origin=_ORIGIN)


def sampling_rules() -> View:
    """What dropping long gaps, and keeping one decision per driver, do to a logit whose truth is known."""
    truth = gl.published("polus_2005")

    def bars(ax: Axes, rows: pd.DataFrame, accepted: bool, **look: str) -> None:
        counts, edges = np.histogram(rows["size_s"][rows["accepted"] == accepted], np.arange(0, 12.5, 0.5))
        style.bars(ax, edges[:-1], edges[1:], counts if accepted else -counts, **look)

    def view(left: Axes, right: Axes, up_to_s: float, one_each: bool) -> str:
        rows, model = sampled(up_to_s, one_each)
        bars(left, _roundabout(), True, color="#DDDDDD", label="Left out")
        bars(left, _roundabout(), False, color="#DDDDDD")
        bars(left, rows, True, color=style.COLORS["accepted"], label="Accepted")
        bars(left, rows, False, color=style.COLORS["rejected"], label="Rejected")
        ticks = range(-1500, 501, 500)
        left.set_yticks(ticks, [f"{abs(tick):,}" for tick in ticks])
        style.frame(left, style.SIZE, "Decisions", x=(0, 12), y=(-1500, 600))

        for curve, name, label, width in ((truth, "truth", "Truth", 3.5), (model, "estimate", "Fit", 1.2)):
            percent = 100 * curve.probability(size_s=_SIZES, wait_s=10, cautions=False)
            right.plot(_SIZES, percent, color=style.COLORS[name], label=label, linewidth=width)
        style.frame(right, style.SIZE, "Accepting after 10 s (%)", x=(1, 7), y=(-3, 103))
        waiting = model.coefficients.loc["wait_s"]
        return (
            f"{len(rows):,} decisions are kept, {100 * rows['accepted'].mean():.0f} % of them accepted. The critical "
            f"gap after 10 s is {model.critical_gap(wait_s=10):.2f} s (truth {truth.critical_gap(wait_s=10):.2f} s). "
            f"The waiting coefficient is {waiting['coefficient']:.3f} "
            f"(truth {truth.coefficients.loc['wait_s', 'coefficient']:.3f}), "
            f"with a standard error of {waiting['standard_error']:.3f}."
        )

    limits = [("5 s", 5.0), ("6.7 s", 6.7), ("8 s", 8.0), ("9.2 s", 9.2), ("no limit", np.inf)]
    controls = {
        "up_to_s": steps("Longest kept", limits, np.inf),
        "one_each": choice("Decisions", [("All of them", False), ("One per driver, at random", True)]),
    }
    alt = "Accepted and rejected decisions as mirrored bars, and the fitted S-curve beside the true one."
    return View(view, controls, alt=alt, origin="simulated", panels=(1.2, 1), slow=True)


@cache
def sampled(up_to_s: float, one_each: bool) -> tuple[pd.DataFrame, LogitModel]:
    """The decisions that the two rules keep, and the logit fitted to them."""
    rows = _roundabout()[_roundabout()["size_s"] <= up_to_s]
    if one_each:
        rows = rows.sample(frac=1, random_state=1).drop_duplicates("driver")
    return rows, gl.fit_logit(rows, "size_s + wait_s")


@cache
def _roundabout() -> pd.DataFrame:
    """Every decision of 5,000 drivers who follow the published model."""
    drivers = gl.published("polus_2005")
    return gl.simulate(
        drivers=drivers, major_vph=1000, minor_vph=400, follow_up_s=_FOLLOW_UP_S, vehicles=5000, seed=1
    ).gaps


def _draw_family(ax: Axes, curves: dict[int, np.ndarray], label_at: dict[int, int]) -> None:
    """Gray curves against the wait, each with its gap's length written on it.

    They never change, so they go on the figure, whose artists are drawn once with the background.
    """
    if ax.figure.artists:
        return
    place: dict[str, Any] = {"transform": ax.transData, "in_layout": False}
    for size, curve in curves.items():
        ax.figure.add_artist(Line2D(_WAITS, curve, color=_GRAY, linewidth=0.9, **place))
        height = float(np.interp(label_at[size], _WAITS, curve))
        label = Text(label_at[size], height, f"{size} s", color="#555555", size=9, ha="right", va="bottom", **place)
        ax.figure.add_artist(label)
