"""A picture to read numbers from. It fits a phone, and prints in black and white."""

from io import BytesIO
from math import log

import numpy as np
from matplotlib.figure import Figure


def curves(middle_s: dict[str, float], design_s: dict[str, float]) -> bytes:
    """A logit curve for each kind of vehicle, through its 50 % and 85 % gaps."""
    ax = Figure(figsize=(4.4, 2.7), dpi=160).add_axes((0.14, 0.17, 0.83, 0.79), xlabel="Length of the gap (s)")
    length_s = np.linspace(4, 13)
    for vehicle, look in {"cars": "k-", "trucks": "k--"}.items():
        slope = log(85 / 15) / (design_s[vehicle] - middle_s[vehicle])
        ax.plot(length_s, 100 / (1 + np.exp(-slope * (length_s - middle_s[vehicle]))), look, label=vehicle.title())
    ax.set(ylabel="Accepted (%)", yticks=[0, 15, 50, 85, 100], ylim=(0, 100), xticks=range(4, 14), xlim=(4, 13))
    ax.set_xticks(np.arange(4.5, 13), minor=True)
    ax.legend(loc="lower right")
    ax.grid(which="major", color="#888", linewidth=0.6)
    ax.grid(which="minor", color="#ccc", linewidth=0.6)
    file = BytesIO()
    ax.figure.canvas.print_figure(file, format="png", facecolor="white")
    return file.getvalue()
