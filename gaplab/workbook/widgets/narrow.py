"""A view's figure laid out again for a phone. A narrower figure is shrunk less, so its labels stay legible."""

import re
import textwrap
from contextlib import suppress
from itertools import combinations

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator
from matplotlib.transforms import Bbox

from gaplab.plots import style
from gaplab.workbook.widgets.canvas import WIDTH_IN, Canvas
from gaplab.workbook.widgets.view import View

# On a screen of 390 px, 9-point letters are 10 px high at the first of these widths, and 8 px at the last.
_WIDTHS_IN = (4.8, 5.2, 5.6, 6.0)
_TALL = 1.08  # A height, in widths, that leaves room on the screen for the controls.
_MOST_LETTERS, _FEW_ROWS = 22, 8
Layouts = dict[str, list[Bbox]]


def narrowest(view: View) -> float:
    """The least width at which no label is cut off or runs into another, at the controls' start and ends."""
    ends = [{name: control.values[end] for name, control in view.controls.items()} for end in (0, -1)]
    canvases = []
    for values in [{}, *ends]:
        with suppress(Exception):  # The film records why such a state has no picture.
            canvases.append(view.draw(**values).canvas)
    faults = {}
    for width_in in _WIDTHS_IN:
        for canvas in canvases:
            lay_out(canvas, view, width_in)
        faults[width_in] = sum(len(clashes(canvas.figure)) for canvas in canvases)
        if not faults[width_in]:
            break
    return min(faults, key=faults.__getitem__)


def lay_out(canvas: Canvas, view: View, width_in: float, known: Layouts | None = None) -> None:
    """Place a drawn view's axes on a figure of this width. `known` keeps the layouts that were worked out."""
    known = {} if known is None else known
    if width_in < WIDTH_IN:
        _reshape(canvas.figure, view, width_in)
        with_legend = [legend.axes for legend in canvas.legends()]
        for legend in canvas.legends():
            legend.remove()
        _arrange(canvas, known)
        for ax in with_legend:
            _fit_legend(ax)
        for ax in canvas.figure.axes:
            # Left to follow the height, the ticks could change after their margin is set.
            if isinstance(ticks := ax.yaxis.get_major_locator(), AutoLocator):
                ticks.set_params(nbins=6)
    _arrange(canvas, known)


def clashes(figure: Figure) -> list[str]:
    """The labels that leave the figure, and the pairs that overlap."""
    figure.draw_without_rendering()
    labels = [label for ax in figure.axes for label in _labels(ax)] + figure.texts
    labels = [label for label in labels if label.get_text().strip()]
    pad = figure.dpi / 150  # Words need a space between them, but lines may touch.
    boxes = [(label.get_text(), label.get_window_extent().padded(pad, -pad)) for label in labels]
    cut = [text for text, box in boxes if figure.bbox.count_contains(box.corners()) < 4]
    return cut + [f"{one} | {other}" for (one, a), (other, b) in combinations(boxes, 2) if a.overlaps(b)]


def _reshape(figure: Figure, view: View, width_in: float) -> None:
    first, *others = figure.axes
    tall = len(first.get_yticks()) > _FEW_ROWS and _wrap_row_names(first)
    if others and not view.stacked:
        beside = any(_reads_rows_of(first, ax) for ax in others)
        grid = figure.add_gridspec(1, len(figure.axes)) if beside else figure.add_gridspec(2, len(others))
        first.set_subplotspec(grid[0, 0] if beside else grid[0, :])
        for column, ax in enumerate(reversed(others), start=1):
            ax.set_subplotspec(grid[-1, -column])
        tall = tall or not beside
    if tall:
        figure.set_size_inches(width_in, _TALL * width_in)
    elif first.axison or others:
        figure.set_size_inches(width_in, view.height_in)
        # A value above the axes would run into the note on the data's origin.
        figure.texts[0].set_text(figure.get_suptitle().rstrip("\n") + "\n")
    else:
        # A sketch keeps its shape, under the note on its origin.
        figure.set_size_inches(width_in, 0.1 + view.height_in * width_in / WIDTH_IN)


def _arrange(canvas: Canvas, known: Layouts) -> None:
    """Margins take long to work out, and they depend only on the labels. All digits are equally wide."""
    figure = canvas.figure
    words = [sorted({re.sub(r"\d", "0", word) for word in frame}) for frame in canvas.words()]
    key = repr((figure.get_size_inches(), words))
    if key not in known:
        with canvas.without_data():
            ConstrainedLayoutEngine().execute(figure)
        known[key] = [ax.get_position(original=True) for ax in figure.axes]
    canvas.place(known[key])


def _reads_rows_of(first: Axes, ax: Axes) -> bool:
    """Whether a panel has no vertical axis of its own, so that it must stay beside the first."""
    return first.axison and not ax.get_ylabel() and ax.get_ylim() == first.get_ylim()


def _wrap_row_names(ax: Axes) -> bool:
    """Put long names on two lines, and say whether there are any."""
    names = [label.get_text() for label in ax.get_yticklabels()]
    wrapped = [textwrap.fill(name, _MOST_LETTERS) for name in names]
    if wrapped != names:
        ax.set_yticks(ax.get_yticks(), wrapped)
    return any("\n" in name for name in wrapped)


def _fit_legend(ax: Axes) -> None:
    """Give the axes a legend with as many columns as fit."""
    room = ax.bbox.width + 0.7 * ax.figure.dpi  # It may reach a little past the axes.
    for columns in (4, 3, 2):
        style.legend(ax, columns)
        if legend := ax.get_legend():
            box = legend.get_window_extent()
            if box.width < room and box.x1 < ax.figure.bbox.x1:
                return
            legend.remove()
    style.legend(ax, 1)


def _labels(ax: Axes) -> list[Text]:
    labels = [child for child in ax.get_children() if isinstance(child, Text)]
    if legend := ax.get_legend():
        labels += legend.get_texts()
    for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
        low, high = sorted(axis.get_view_interval())
        labels += [axis.label, *(tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high)]
    return [label for label in labels if label.get_visible()]
