"""A kit for sketching an intersection from above, in the colors of the game.

Distances are in lane widths from the center, with north up; the minor road is the south leg. An approach
is named by its direction of travel ("NB" comes from the south), and a movement adds L, T or R ("NBL").

    roads(ax, 9, 6, far_leg=False)                 roundabout(ax, 9, 7)
    arrow(ax, turn("NBL"), WAITING, 3)             arrow(ax, circuit("EBT"), WAITING, 3)
    queue(ax, "NB", 3)                             queue(ax, "NB", 3, line=YIELD_LINE)
    label(ax, 3, -3, "Level B")

Draw as if traffic kept right. Roads with `drive_on="left"` mirror all that goes on them, the names in labels too.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.patches import BoxStyle, FancyArrowPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from gaplab.plots.style import COLORS
from gaplab.traffic import mirror

WAITING, PASSING = "#FFCF24", "#4F86C6"
STOP_LINE, YIELD_LINE = 1.25, 3.05  # from the center to the nose of the first waiting vehicle
LANES_PER_S = 1.6  # the speed of major-road cars in a sketch
_GRASS, _CURB, _ASPHALT, _GLASS, _CENTER_LINE = "#A9CF8E", "#DCDAD0", "#454B54", "#1E2A38", "#E8C95A"
_CURB_WIDTH, _CORNER, _ISLAND, _RING, _SPACING = 0.16, 1.7, 1.7, 2.9, 1.45
_HEADINGS = {"EB": 0, "NB": 90, "WB": 180, "SB": 270}

Shape = tuple[Path, str]  # an outline, and the color that fills it


def roads(ax: Axes, half_length: float, depth: float, *, far_leg: bool, drive_on: str = "right") -> None:
    """A T, or with `far_leg` a crossroads, with a stop sign on each minor leg."""
    _ground(ax, half_length, depth, far_leg, drive_on)
    for leg in [-1, 1] if far_leg else [-1]:
        stop_line = (_box(0, -leg * 1.2, leg * 1.2, leg * 1.08), "white")
        _fill(ax, [stop_line, *_stop_sign(-leg * 1.95, leg * 1.66, drive_on)], zorder=0)
    ax.set_ylim(top=depth if far_leg else 2)


def turn_lane(ax: Axes) -> None:
    """Widen a T from `roads`, so that WBT can pass a WBL queue."""
    east = ax.get_xbound()[1]
    lane = np.array([(-1.5, 0.5), (-5, 1), (-1.5, 2), (east, 2), (east, 0.5)])
    _fill(ax, [(Path(lane + (0, _CURB_WIDTH)), _CURB), (Path(lane), _ASPHALT)], zorder=0)
    _mark(ax, [[(STOP_LINE, 1), (east, 1)]], "white")
    ax.set_ylim(top=3)


def roundabout(ax: Axes, half_length: float, depth: float, *, far_leg: bool = True, drive_on: str = "right") -> None:
    """A single-lane roundabout with four legs, or three without `far_leg`."""
    approaches = _ground(ax, half_length, depth, far_leg, drive_on, ring=_RING)
    island = [(_ISLAND, _CURB), (_ISLAND - 0.25, _GRASS), (0.6, "#5C9C58")]
    _fill(ax, [(Path.circle((0, 0), radius), color) for radius, color in island], zorder=0)
    yield_line = _arc(_RING, -88, -70, points=4)
    _mark(ax, [_facing(approach, yield_line) for approach in approaches], "white", linestyle=(0, (2, 1)))


def turn(movement: str, reach: float = 3.5, aside: float = 0) -> np.ndarray:
    """The points of a movement's path through `roads`, from and to `reach` from the center, `aside` toward the curb."""
    approach, way = movement[:2], movement[2:]
    lane = 0.5 + aside
    ways: dict[str, list[Any]] = {
        "R": [*_arc(1.7 - lane, 180, 90) + (1.7, -1.7), (reach, -lane)],
        "T": [(lane, reach)],
        "L": [*_arc(1.2 + lane, 0, 90) + (-1.2, -1.2), (-reach, lane)],
    }
    return _facing(approach, [(lane, -reach), *ways[way]])


def circuit(movement: str, reach: float = 5) -> np.ndarray:
    """The points of a movement's path through `roundabout`, from and to `reach` from the center."""
    approach, way = movement[:2], movement[2:]
    exit_angle = {"R": 0, "T": 90, "L": 180}[way]
    radius = (_ISLAND + _RING) / 2
    ring = _arc(radius, -58, exit_angle - 32, points=5 + exit_angle // 8)
    entry = [(0.5, -reach), (0.5, -3), (0.55, -2.65), (0.7, -2.36), (0.93, -2.13)]
    # The way out is the mirror image of the way in.
    leaving = Affine2D().rotate_deg(exit_angle).transform([(-y, -x) for x, y in reversed(entry)])
    return _facing(approach, [*entry, *ring, *leaving])


def arrow(ax: Axes, points: ArrayLike, color: str, width: float) -> None:
    """An arrow along the points. A white edge sets it off."""
    edge = withStroke(linewidth=width + 1.6, foreground="white")
    look: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 16, "color": color, "linewidth": width}
    ax.add_artist(FancyArrowPatch(path=Path(points), path_effects=[edge], zorder=2, **look))


def label(ax: Axes, x: float, y: float, text: str, *, backing: str = "white", **look: Any) -> None:
    """Words on a rounded backing, legible on grass and on asphalt. `look` goes to `ax.text`."""
    box = {"boxstyle": "round,pad=0.3", "facecolor": backing, "linewidth": 0}
    usual: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 9, "color": COLORS["estimate"], "zorder": 5}
    text = mirror.mirrored(text, "left" if ax.xaxis_inverted() else "right")
    ax.text(x, y, text, bbox=box, in_layout=False, parse_math=False, **usual | look)


def vehicles(ax: Axes, noses: ArrayLike, heading: float = 0, paint: str = PASSING) -> None:
    """A car with its nose at each (x, y). A `heading` of 0 is east, and 90 north."""
    places = [Affine2D().rotate_deg(heading).translate(*nose) for nose in np.reshape(noses, (-1, 2))]
    _fill(ax, [(outline.transformed(place), color) for place in places for outline, color in _car(paint)], zorder=3)


def queue(ax: Axes, approach: str, count: int, *, line: float = STOP_LINE) -> None:
    """Cars waiting on an approach. Draw the roads first: those that do not fit are counted in a label."""
    edges = dict(zip(["EB", "WB", "NB", "SB"], [*ax.get_xlim(), *ax.get_ylim()], strict=True))
    room = max(int((abs(edges[approach]) - line) / _SPACING), 1)
    shown = count if count <= room else room - 1
    *noses, (x, y) = _facing(approach, [(0.5, -line - _SPACING * place) for place in [*range(shown), shown + 0.5]])
    vehicles(ax, noses, _HEADINGS[approach], WAITING)
    if count > shown:
        label(ax, x, y, f"+{count - shown}", backing=WAITING)


def _ground(ax: Axes, half_length: float, depth: float, far_leg: bool, drive_on: str, ring: float = 0) -> list[str]:
    """Grass, and roads that meet in a `ring` of this radius. Gives the approaches."""
    shapes = [(_box(-half_length, half_length, -depth, max(depth, 3)), _GRASS)]
    for color, margin in [(_CURB, _CURB_WIDTH), (_ASPHALT, 0)]:
        half = 1 + margin
        shapes += [(_box(-half_length, half_length, -half, half), color), (Path.circle((0, 0), ring + margin), color)]
        # One side of a minor leg, with its rounded corner.
        corner = _arc(_CORNER - half, 180, 270, points=7) + _CORNER
        leg = np.array([(-0.5, 0), (-0.5, depth), (half, depth), *corner, (_CORNER, 0)])
        shapes += [(Path(leg * way), color) for way in product([-1, 1], [-1, 1] if far_leg else [-1])]
    _fill(ax, shapes, zorder=0)
    approaches = [approach for approach in _HEADINGS if far_leg or approach != "SB"]
    center_line = [(0, -max(ring, 1.1) - 0.1), (0, -max(half_length, depth))]
    _mark(ax, [_facing(approach, center_line) for approach in approaches], _CENTER_LINE)
    right_edge = mirror.side(drive_on) * half_length
    ax.set(xlim=(-right_edge, right_edge), ylim=(-depth, depth), aspect="equal")
    ax.set_axis_off()
    return approaches


@cache
def _car(paint: str) -> list[Shape]:
    """A car with its nose at the origin, heading east."""
    return [
        (_box(-1.2, 0, -0.3, 0.3, 0.19), paint),
        (_box(-1.03, -0.29, -0.24, 0.24, 0.13), _GLASS),
        (_box(-0.91, -0.5, -0.21, 0.21), paint),
        (_box(-0.13, -0.05, 0.1, 0.22), "#FFFBD6"),
        (_box(-0.13, -0.05, -0.22, -0.1), "#FFFBD6"),
    ]


@cache
def _stop_sign(x: float, y: float, drive_on: str) -> list[Shape]:
    octagon = Path.unit_regular_polygon(8).transformed(Affine2D().rotate_deg(22.5))
    word = TextPath((0, 0), "STOP", size=1, prop={"weight": "bold"})  # type: ignore[arg-type]
    middle = word.get_extents().get_points().mean(axis=0)
    legible = Affine2D().translate(*-middle).scale(0.22 * mirror.side(drive_on), 0.22)
    return [
        (octagon.transformed(Affine2D().scale(0.46).translate(x, y)), "white"),
        (octagon.transformed(Affine2D().scale(0.41).translate(x, y)), "#C62828"),
        (word.transformed(legible.translate(x, y)), "white"),
    ]


def _box(left: float, right: float, bottom: float, top: float, radius: float = 0) -> Path:
    style = BoxStyle.Round(0, radius) if radius else BoxStyle.Square(0)
    return style(left, bottom, right - left, top - bottom, 1)  # type: ignore[operator]


def _arc(radius: float, start: float, end: float, points: int = 10) -> np.ndarray:
    angles = np.radians(np.linspace(start, end, points))
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def _facing(approach: str, points: ArrayLike) -> np.ndarray:
    """Points given for the northbound approach, turned to fit another."""
    return Affine2D().rotate_deg(_HEADINGS[approach] - 90).transform(points)


def _fill(ax: Axes, shapes: list[Shape], zorder: float) -> None:
    """All the shapes as one artist, which keeps a redraw quick."""
    outlines, colors = [outline for outline, _ in shapes], [color for _, color in shapes]
    ax.add_collection(PathCollection(outlines, facecolors=colors, linewidths=0, zorder=zorder), autolim=False)


def _mark(ax: Axes, lines: Sequence[Any], color: str, **look: Any) -> None:
    ax.add_collection(LineCollection(lines, colors=color, linewidths=1.2, zorder=0.5, **look), autolim=False)
