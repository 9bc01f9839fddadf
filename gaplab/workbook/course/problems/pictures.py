"""Pictures to read numbers from. They fit a phone, and print in black and white."""

from io import BytesIO
from math import log

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure


def timeline(majors: list[int], arrive: int, depart: int) -> bytes:
    ax = _axes(height=1.5, xlabel="Time (s)")
    ax.plot(majors, [1] * len(majors), "ks", markersize=5)
    ax.plot([arrive, depart], [0, 0], "o-", color="#0072B2", markersize=5)
    ax.set(yticks=[0, 1], yticklabels=["Driver", "Major"], ylim=(-0.6, 1.6), xlim=(0, majors[-1] + 1))
    ax.set_xticks(range(0, majors[-1] + 2, 5))
    ax.set_xticks(range(majors[-1] + 2), minor=True)
    return _png(ax)


def curves(middle_s: dict[str, float], design_s: dict[str, float]) -> bytes:
    """A logit curve for each kind of vehicle, through its 50 % and 85 % gaps."""
    ax = _axes(height=2.7, xlabel="Length of the gap (s)")
    length_s = np.linspace(4, 13)
    for vehicle, look in {"cars": "k-", "trucks": "k--"}.items():
        slope = log(85 / 15) / (design_s[vehicle] - middle_s[vehicle])
        ax.plot(length_s, 100 / (1 + np.exp(-slope * (length_s - middle_s[vehicle]))), look, label=vehicle.title())
    ax.set(ylabel="Accepted (%)", yticks=[0, 15, 50, 85, 100], ylim=(0, 100), xticks=range(4, 14), xlim=(4, 13))
    ax.set_xticks(np.arange(4.5, 13), minor=True)
    ax.legend(loc="lower right")
    return _png(ax)


def _axes(height: float, xlabel: str) -> Axes:
    ax = Figure(figsize=(4.4, height), dpi=160).add_axes((0.14, 0.45 / height, 0.83, 1 - 0.55 / height), xlabel=xlabel)
    ax.grid(which="major", color="#888", linewidth=0.6)
    ax.grid(which="minor", color="#ccc", linewidth=0.6)
    return ax


def _png(ax: Axes) -> bytes:
    file = BytesIO()
    ax.figure.canvas.print_figure(file, format="png", facecolor="white")
    return file.getvalue()
