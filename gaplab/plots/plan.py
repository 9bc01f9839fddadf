"""Tracks and lines, seen from above."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gaplab.plots import style


def plan(ax: Axes, x: Any, y: Any, lines: Mapping[str, Any]) -> None:
    """A faint dot for each point, so that the places where vehicles stand are dark."""
    ax.plot(x, y, ".", color="#333333", alpha=np.clip(400 / len(x), 0.05, 0.5), markersize=3, mew=0)
    for (name, ends), color in zip(lines.items(), style.SERIES[1:] * len(lines), strict=False):
        ax.plot(*np.transpose(ends), color=color, linewidth=2.5, label=style.literal(name))
    ax.set_aspect("equal")
    style.legend(ax)
