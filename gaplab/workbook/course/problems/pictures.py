"""A picture to read numbers from. It fits a phone, and prints in black and white."""

from functools import cache
from io import BytesIO
from math import log

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image


def curves(middle_s: dict[str, float], design_s: dict[str, float]) -> bytes:
    """A logit curve for each kind of vehicle, through its 50 % and 85 % gaps."""
    canvas, ax, background = _frame()
    canvas.restore_region(background)
    length_s = np.linspace(4, 13)
    for vehicle, line in zip(("cars", "trucks"), ax.lines, strict=True):
        slope = log(85 / 15) / (design_s[vehicle] - middle_s[vehicle])
        line.set_data(length_s, 100 / (1 + np.exp(-slope * (length_s - middle_s[vehicle]))))
        ax.draw_artist(line)
    file = BytesIO()
    Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("L").save(file, "png")
    return file.getvalue()


@cache
def _frame() -> tuple[FigureCanvasAgg, Axes, object]:
    """All but the curves, drawn once: a bank has a hundred variants."""
    canvas = FigureCanvasAgg(Figure(figsize=(4.4, 2.7), dpi=160, facecolor="white"))
    ax = canvas.figure.add_axes((0.14, 0.17, 0.83, 0.79), xlabel="Length of the gap (s)")
    ax.set(ylabel="Accepted (%)", yticks=[0, 15, 50, 85, 100], ylim=(0, 100), xticks=range(4, 14), xlim=(4, 13))
    ax.set_xticks(np.arange(4.5, 13), minor=True)
    ax.legend(ax.plot([], "k-", [], "k--"), ["Cars", "Trucks"], loc="lower right")
    ax.grid(which="major", color="#888", linewidth=0.6)
    ax.grid(which="minor", color="#ccc", linewidth=0.6)
    canvas.draw()
    return canvas, ax, canvas.copy_from_bbox(canvas.figure.bbox)
