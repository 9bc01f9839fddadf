"""Several groups on one Axes: each keeps its own figure, in a color of its own, under one legend."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, WeakSet

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import same_color, to_rgba
from matplotlib.lines import Line2D

from gaplab.errors import DataError
from gaplab.observations.provenance import joint_origin
from gaplab.plots import style
from gaplab.plots.style import COLORS

MOST_GROUPS = 24


class Layer(NamedTuple):
    """One group's figure."""

    draw: Callable[[Axes], None]  # in the usual colors
    axes: str  # what the axes measure; only layers that agree on it can share them
    title: str
    origin: str
    seconds: float = np.nan
    name: str = ""


# What each Axes shows, so that a second group can recolor the first.
_SHOWN: WeakKeyDictionary[Axes, tuple[list[Layer], WeakSet[Artist]]] = WeakKeyDictionary()


def require_alike(layers: list[Layer]) -> None:
    if len(layers) > MOST_GROUPS:
        raise DataError(
            f"One figure can show {MOST_GROUPS} groups, not {len(layers):,}. Draw fewer, or use gl.compare."
        )
    for layer in layers:
        if layer.axes != layers[0].axes:
            raise DataError(_unlike(layers[0], layer))


def add(ax: Axes, new: list[Layer]) -> tuple[str, str]:
    """Draw the layers along with those that `ax` already shows. Returns the title and origin of them all."""
    earlier, artists = _SHOWN.get(ax, ([], WeakSet()))
    still_shown = [artist for artist in ax.get_children() if artist in artists]
    if not still_shown:
        earlier = []
    elif earlier[0].axes != new[0].axes:
        warnings.warn(_unlike(earlier[0], new[0]), stacklevel=3)
        earlier, still_shown = [], []
    for artist in still_shown:
        artist.remove()

    layers = earlier + new
    before = set(ax.get_children())
    if len(layers) == 1 and not layers[0].name:
        layers[0].draw(ax)
    else:
        _draw_groups(ax, layers)
    _SHOWN[ax] = layers, WeakSet(set(ax.get_children()) - before)
    titles = dict.fromkeys(layer.title for layer in layers)
    return "; ".join(titles), joint_origin(layer.origin for layer in layers)


def _draw_groups(ax: Axes, layers: list[Layer]) -> None:
    x_limits: list[float] = []
    y_limits: list[float] = []
    keys: dict[str, dict[str, Any]] = {}
    many = colormaps["turbo"](np.linspace(0.03, 0.97, len(layers)))
    colors = style.SERIES if len(layers) <= len(style.SERIES) else many
    titles_differ = len({layer.title for layer in layers}) == len(layers)
    for number, (layer, color) in enumerate(zip(layers, colors, strict=False), 1):
        name = layer.name or (layer.title if titles_differ else f"Group {number}")
        before = set(ax.get_children())
        layer.draw(ax)
        keys |= _recolor([artist for artist in ax.get_children() if artist not in before], color)
        x_limits += ax.get_xlim()
        y_limits += ax.get_ylim()
        value = "" if np.isnan(layer.seconds) else f": {layer.seconds:.2f} s"
        ax.plot([], [], color=color, linewidth=3, label=style.literal(name) + value)
    for label, look in keys.items():
        ax.plot([], [], color=COLORS["muted"], label=label, **look)
    ax.set(xlim=(min(x_limits), max(x_limits)), ylim=(min(y_limits), max(y_limits)))


def _recolor(artists: list[Artist], color: Any) -> dict[str, dict[str, Any]]:
    """Put one group's marks in its color. Returns, by label, the look of the lines that color used to tell apart."""
    solid = [artist for artist in artists if isinstance(artist, Line2D) and artist.get_linestyle() == "-"]
    fitted = [line for line in solid if same_color(line.get_color(), COLORS["estimate"])]
    keys = {}
    for artist in artists:
        label = str(artist.get_label())
        artist.set_label("")
        if isinstance(artist, Collection):
            artist.set(facecolor=to_rgba(color, 0.15), edgecolor=color, linewidth=1)
        elif not isinstance(artist, Line2D):
            artist.remove()  # the value at the top, which goes to the legend
        elif fitted and artist in solid and artist not in fitted:
            artist.remove()  # curves that only lead up to a fitted one would be clutter
        elif label.startswith("_"):
            continue  # part of the frame, such as the line at zero
        else:
            if same_color(artist.get_color(), COLORS["rejected"]):
                artist.set_linestyle(":")
            artist.set(color=color, markersize=4)
            keys[label] = {"linestyle": artist.get_linestyle(), "marker": artist.get_marker(), "markersize": 4}
    return keys


def _unlike(first: Layer, second: Layer) -> str:
    return (
        f"{first.title!r} and {second.title!r} measure different things on their axes, so one figure cannot "
        "show both. Give each its own, or use gl.plot(gl.compare(gaps))."
    )
