"""An intersection from above. Distances are in lane widths; the driver waits on the lower leg."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, Rectangle
from matplotlib.path import Path

from gaplab.plots.style import COLORS

WAITING = "#E69F00"


def roads(ax: Axes, half_length: float, depth: float, *, far_leg: bool, side: int = 1) -> None:
    """The pavement and the stop line. `side` is 1 where traffic keeps right, -1 where it keeps left."""
    pavement: dict[str, Any] = {"color": "#E4E4E4", "linewidth": 0, "zorder": 0}
    ax.add_patch(Rectangle((-half_length, -1), 2 * half_length, 2, **pavement))
    ax.add_patch(Rectangle((-1, -depth), 2, depth * (1 + far_leg), **pavement))
    ax.plot([-half_length, half_length], [0, 0], color="white", linestyle=(0, (5, 4)), zorder=0.5)
    ax.plot([0, 0], [-depth, -1.1], color="white", zorder=0.5)
    ax.plot([0, side], [-1.1, -1.1], color=COLORS["estimate"], linewidth=2, solid_capstyle="butt")
    ax.set(xlim=(-half_length, half_length), ylim=(-depth, depth if far_leg else 1.3), aspect="equal")
    ax.set_axis_off()


def arrow(ax: Axes, points: list[tuple[float, float]], color: str, width: float) -> None:
    """A straight arrow between two points, or one that bends toward the second of three."""
    codes = [Path.MOVETO, Path.LINETO] if len(points) == 2 else [Path.MOVETO, Path.CURVE3, Path.CURVE3]
    path = Path(points, codes)
    ax.add_patch(FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=16, color=color, linewidth=width))


def cars(ax: Axes, fronts: np.ndarray) -> None:
    """Major-road cars in the near lane, driving to the right."""
    ax.broken_barh([(front - 1.2, 1.2) for front in fronts], (-0.8, 0.6), color=COLORS["estimate"])


def minor_car(ax: Axes, front: float) -> None:
    ax.add_patch(Rectangle((0.2, front - 1.2), 0.6, 1.2, color=WAITING, zorder=3))
