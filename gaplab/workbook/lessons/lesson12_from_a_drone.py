"""Lesson 12: from a drone to a critical gap."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import gaplab as gl
from gaplab.observations.tracks import DRONE_LINES
from gaplab.plots import plan, style
from gaplab.workbook.widgets.view import View, choice, slider

__all__ = ["move_a_line"]

_MOVES = {
    "Arrive, farther back": ("arrive", (0, -1)),
    "Major, upstream": ("major", (-1, 0)),
    "Major, downstream": ("major", (1, 0)),
}


def move_a_line() -> View:
    """The mean critical gaps that the same simulated tracks give, with one line out of its place."""
    tracks, true_s = gl.load("drone_tracks"), gl.load("drone_drivers").groupby("vehicle")["critical_s"].mean()

    def view(above: Axes, ax: Axes, move: str, meters: int) -> str:
        plan.plan(above, tracks["x"][:1000], tracks["y"][:1000], moved_lines(move, meters))
        style.frame(above, "x (m)", "y (m)", x=(-22, 24), y=(-30, 6))
        means = moved_means(tracks, move, meters)
        reach = abs(means[["low_s", "high_s"]].T - means["mean_s"])
        ax.errorbar([0, 1], means["mean_s"], reach, fmt="k_", capsize=4, label="Estimate, 95 % limits")
        ax.hlines(true_s, [-0.3, 0.7], [0.3, 1.3], style.COLORS["truth"], linewidth=2, label="True mean")
        ax.set_xticks([0, 1], ["Cars", "Motorcycles"])
        style.frame(ax, "", "Mean critical gap (s)", x=(-0.5, 1.5), y=(2, 9.5))
        cars, motorcycles = (
            f"{row.mean_s:.2f} s (limits {row.low_s:.2f} to {row.high_s:.2f}, truth {true_s[row.Index]:.2f})"
            for row in means.itertuples()
        )
        return f"From {means['drivers'].sum()} of 300 drivers: cars {cars}, motorcycles {motorcycles}."

    controls = {"move": choice("Line to move", _MOVES), "meters": slider("Moved by (m)", 0, 18, 3, 0)}
    alt = "The lines on the tracks from above, and two estimates with their 95 % limits."
    return View(view, controls, alt=alt, origin="simulated", panels=(3, 2), slow=True)


def moved_lines(move: str, meters: float) -> dict:
    name, way = _MOVES[move]
    return DRONE_LINES | {name: np.add(DRONE_LINES[name], np.multiply(way, meters))}


def moved_means(tracks: pd.DataFrame, move: str, meters: float) -> pd.DataFrame:
    return gl.fit_brackets(gl.from_events(gl.from_tracks(tracks, moved_lines(move, meters))), "vehicle").means
