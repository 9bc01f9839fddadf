"""One look for every figure, and quick ways to draw the marks that recur."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import PercentFormatter
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

# From Okabe and Ito's palette, which color-blind readers can tell apart.
COLORS = {
    "accepted": "#0072B2",
    "rejected": "#D55E00",
    "estimate": "#222222",
    "truth": "#009E73",
    "muted": "#8A8A8A",
}
ACCEPTED: dict[str, Any] = {"color": COLORS["accepted"], "marker": "o"}
REJECTED: dict[str, Any] = {"color": COLORS["rejected"], "marker": "x"}
# For groups, methods and models: none of these means accepted, rejected or true.
SERIES = ("#222222", "#CC79A7", "#E69F00", "#56B4E9", "#7B3FA0", "#8A8A8A")
SIZE = "Length of the interval (s)"
Limits = tuple[float, float] | None


def frame(ax: Axes, xlabel: str, ylabel: str = "", *, x: Limits = None, y: Limits = None, title: str = "") -> None:
    """Label the axes and fix their limits. Call it after drawing."""
    ax.set_xlabel(xlabel)
    ax.set_ylabel(ylabel)
    if ax.get_title("left") != title:
        ax.set_title(title, loc="left", fontsize=11)
    if x is None or y is None:
        ax.autoscale()
    if x is not None and x != ax.get_xlim():
        ax.set_xlim(*x)
    if y is not None and y != ax.get_ylim():
        ax.set_ylim(*y)
    if ax.spines["top"].get_visible():
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(color="#E8E8E8", linewidth=0.8)
        ax.set_axisbelow(True)


def share_frame(ax: Axes, xlabel: str, ylabel: str, *, x: Limits, title: str = "") -> None:
    """A frame whose vertical axis runs from 0 to 100 %."""
    ax.yaxis.set_major_formatter(PercentFormatter(1, symbol=" %"))
    frame(ax, xlabel, ylabel, x=x, y=(-0.03, 1.05), title=title)


def legend(ax: Axes, columns: int = 4) -> None:
    """A legend below the axes, where it cannot cover data. An explorer keeps it while its labels stay the same."""
    handles, labels = ax.get_legend_handles_labels()
    old = ax.get_legend()
    if old is not None and [text.get_text() for text in old.get_texts()] == labels:
        return
    if old is not None:
        old.remove()
    if labels:
        drop_in = 0.48 + 0.17 * ax.get_xlabel().count("\n")
        below = ax.transAxes + ScaledTranslation(0, -drop_in, ax.figure.dpi_scale_trans)
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
        ax.legend(handles, labels, ncols=columns, frameon=False, fontsize=9, columnspacing=1.4, **place)


def legend_columns(ax: Axes, overhang_in: float = 0.7) -> int:
    """As many columns as fit under the axes, up to four. A legend may be a little wider than its axes."""
    letters = [len(label) for label in ax.get_legend_handles_labels()[1]]
    room_in = _width_in(ax) + overhang_in
    for columns in (4, 3, 2):
        widest = [column.max(initial=0) for column in np.array_split(letters, columns)]
        if 0.5 * columns + 0.062 * sum(widest) <= room_in:
            return columns
    return 1


def heading(ax: Axes, title: str, origin: str) -> None:
    """The title on the left, wrapped to fit, and on the right where the data comes from."""
    source = textwrap.fill(origin_label(origin), 26, break_long_words=False)
    room_in = _width_in(ax) - 0.07 * max(map(len, source.split("\n")))
    lines = textwrap.wrap(title, max(int(room_in / 0.08), 16), max_lines=4, placeholder="…")
    ax.set_title("\n".join(literal(line, 200) for line in lines), loc="left", fontsize=11, pad=16)
    ax.set_title(source, loc="right", fontsize=9, color="#666666", pad=16)


def _width_in(ax: Axes) -> float:
    return ax.bbox.width / ax.figure.dpi


def bars(ax: Axes, low: ArrayLike, high: ArrayLike, height: ArrayLike, **look: Any) -> None:
    """Bars from `low` to `high` as one artist: many times quicker than `ax.bar`."""
    left, right, top = np.broadcast_arrays(low, high, np.asarray(height, dtype=float))
    base = np.zeros_like(top)
    corners = np.array([[left, base], [left, top], [right, top], [right, base]]).transpose(2, 0, 1)
    look = {"facecolor": look.pop("color", COLORS["muted"]), "edgecolor": "white", "linewidth": 0.4} | look
    ax.add_collection(PolyCollection(list(corners), **look))


def mark(ax: Axes, seconds: float, *, label: str = "Estimate") -> None:
    """A dashed line at an estimate, with its value at the top."""
    ax.axvline(seconds, color=COLORS["estimate"], linestyle="--", linewidth=1.2, label=label)
    above = ax.get_xaxis_transform()
    ax.text(
        seconds,
        1.005,
        f"{seconds:.2f} s",
        transform=above,
        ha="center",
        va="bottom",
        color=COLORS["estimate"],
        in_layout=False,
    )


def truth(ax: Axes, seconds: float, *, label: str = "True mean") -> None:
    """A green line at a value that only a simulation can know."""
    ax.axvline(seconds, color=COLORS["truth"], linewidth=2, alpha=0.8, label=label, zorder=1.5)


def size_limit(seconds: float) -> float:
    """Where the size axis ends: 15 s, unless the estimate needs more room."""
    return 15 if seconds <= 10 else 5 * float(np.ceil(seconds * 0.3))


def round_up(value: float) -> float:
    """The next round number, so that an axis changes rarely while a slider moves."""
    unit = 10.0 ** np.floor(np.log10(max(value, 1e-9)))
    return float(next(step * unit for step in (1, 1.5, 2, 3, 4, 6, 8, 10) if step * unit >= value))


def origin_label(origin: str) -> str:
    """What a figure says about where its data comes from."""
    endings = {"simulated": " data", "partly simulated": " data", "observed": " data", "transcribed": " from a paper"}
    return literal(origin[:1].upper() + origin[1:]) + endings.get(origin, "")


def literal(text: object, most: int = 48) -> str:
    """A user's text as a label: one line, not too long, and never read as math or hidden from a legend."""
    words = " ".join("".join(letter if letter.isprintable() else " " for letter in str(text)).split())
    if len(words) > most:
        words = words[: most - 1] + "…"
    if words.startswith("_"):
        words = " " + words
    return words.replace("$", r"\$")
