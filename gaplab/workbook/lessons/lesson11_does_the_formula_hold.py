"""Lesson 11: does the formula hold here?"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from math import inf

import numpy as np
from matplotlib.axes import Axes

from gaplab.plots import style
from gaplab.reporting.lanes import Lane
from gaplab.reporting.pictures import draw_check
from gaplab.reporting.site import lanes_of
from gaplab.traffic.scenes import Scene
from gaplab.workbook.widgets.view import View, choice, slider

__all__ = ["broken_assumption"]

MILL_ROAD = Scene(major_vph=900, sd_s=2, start_s=0.6, min_headway_s=1)
# Each habit: the Scene's setting, its five strengths, how to say one, and the check that shows it.
HABITS = {
    "Drivers differ": ("sd_s", [0.3, 0.8, 1.2, 1.6, 2], "Critical gaps spread by {:g} s", 1),
    "A signal bunches the traffic": ("platooned", [0, 0.3, 0.5, 0.7, 0.9], "{:.0%} come in platoons", 0),
    "Drivers waver": ("waver_s", [0, 0.5, 1, 1.5, 2], "Each critical gap wavers by {:g} s", 2),
    "Drivers force a gap": ("patience_s", [inf, 30, 20, 15, 10], "Patience lasts {:g} s", 3),
    "Lone drivers do not stop": ("rolling_s", [0, 1, 1.5, 2, 2.5], "A lone driver needs {:g} s less", 4),
    "The log lacks vehicles": ("unlogged", [0, 0.1, 0.2, 0.3, 0.45], "{:.0%} are not logged", 2),
}
_CHECK_ENDS = [24, 15, 14, 13, 13]


def broken_assumption() -> View:
    """Break one assumption of the capacity formula at a time, and watch formula and site part."""

    def view(left: Axes, right: Axes, habit: str, strength: int, major_vph: int) -> str:
        _, values, saying, place = HABITS[habit]
        sites = studied(habit, major_vph)[: strength + 1]
        true_vph, lane = sites[-1]
        left.plot([truth for truth, _ in sites], color=style.COLORS["truth"], marker="s", label="True")
        left.plot([each.formula_vph for _, each in sites], color=style.SERIES[1], marker="D", label="Formula")
        measured = [each.capacity.capacity_vph for _, each in sites]
        left.plot(measured, "o", color=style.COLORS["estimate"], markersize=4, label="Site's own")
        left.set_xticks(range(5))
        style.frame(left, "Strength", "Capacity (veh/h)", x=(-0.2, 4.2), y=(0, 800))

        check = lane.checks[place]
        draw_check(right, check)
        style.frame(right, *check.axes, x=(0, _CHECK_ENDS[place]), y=(0, 20 if check.is_scatter else 105))
        start = saying.format(values[strength]).replace("%", " %") if strength else "Every assumption holds"
        return (
            f"{start}. The true capacity is {true_vph:.0f} veh/h. From the log, the formula gives "
            f"{lane.formula_vph:.0f} ({_error(lane.formula_vph, true_vph)}), and the site's own is "
            f"{measured[-1]:.0f} ({_error(measured[-1], true_vph)})."
        )

    controls = {
        "habit": choice("What goes wrong", HABITS),
        "strength": slider("Strength", 0, 4, 1, 0),
        "major_vph": choice("Major flow (veh/h)", [1200, 600]),
    }
    alt = "The true capacity and two estimates of it, by the strength of the fault; and the fault's trace in the log."
    return View(view, controls, alt=alt, origin="simulated", panels=(1, 1))


@cache
def studied(habit: str, major_vph: int, seed: int = 1, strengths: Iterable[int] = range(5)) -> list[tuple[float, Lane]]:
    """At each strength, the true capacity and a study of 1,000 drivers at 70 % of it."""
    setting, values, _, _ = HABITS[habit]
    found = []
    for strength in strengths:
        scene = replace(Scene(major_vph=major_vph, sd_s=0.3), **{setting: values[strength]})
        true_vph = scene.saturated_vph(hours=40)
        [lane] = lanes_of(scene.log(0.7 * true_vph, hours=1000 / (0.7 * true_vph), seed=seed))
        found.append((true_vph, lane))
    return found


def _error(estimate_vph: float, true_vph: float) -> str:
    return f"{np.round(100 * (estimate_vph / true_vph - 1)) + 0:+.0f}\u00a0%".replace("-", "−")
