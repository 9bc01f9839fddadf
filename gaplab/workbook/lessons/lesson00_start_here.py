"""Lesson 00: start here."""

from matplotlib.axes import Axes

from gaplab.plots import intersection
from gaplab.plots.style import COLORS
from gaplab.workbook.widgets.view import View, slider

__all__ = ["self_test"]


def self_test() -> View:
    """One slider and one picture, to see that the widgets work."""

    def view(ax: Axes, gap_s: int) -> str:
        intersection.roads(ax, 17, 2.8, far_leg=False)
        ahead = 2.5
        behind = ahead - gap_s * intersection.LANES_PER_S
        intersection.vehicles(ax, [(behind, -0.5), (ahead, -0.5)])
        intersection.queue(ax, "NB", 1)
        intersection.arrow(ax, [(behind, 0.5), (ahead, 0.5)], COLORS["estimate"], 1.5)
        intersection.label(ax, (behind + ahead) / 2, 1.4, f"{gap_s} s")
        return f"The two blue cars are {gap_s} s apart. If one moves when you move the slider, everything works."

    controls = {"gap_s": slider("Gap (s)", 2, 10, 1, 4)}
    return View(view, controls, alt="Two cars on a main road, and one waiting.", origin="a sketch", height_in=1.6)
