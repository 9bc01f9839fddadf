"""Tracks and lines, seen from above."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gaplab.plots import style

_COLORS = {"queue": "#7B3FA0", "arrive": "#0072B2", "depart": "#007A5A", "major": "#C44E00"}  # as in surveyor.js


def plan(ax: Axes, x: Any, y: Any, lines: Mapping[str, Any]) -> None:
    """A faint dot for each point, so that the places where vehicles stand are dark."""
    ax.plot(x, y, ".", color="#333333", alpha=np.clip(400 / len(x), 0.05, 0.5), markersize=3, mew=0)
    for name, ends in lines.items():
        ax.plot(*np.transpose(ends), _COLORS.get(name.partition(" ")[0], "k"), linewidth=2.5, label=style.literal(name))
    ax.set(aspect="equal", xlabel="x", ylabel="y")
    style.legend(ax)
