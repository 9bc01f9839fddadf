"""A view's figure laid out again for a phone. A narrower figure is shrunk less, so its labels stay legible."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator

from gaplab.plots import style
from gaplab.workbook.widgets.canvas import WIDTH_IN, Canvas
from gaplab.workbook.widgets.view import View

_TALL = 1.08  # A height, in widths, that leaves room on the screen for the controls.
_MOST_LETTERS, _FEW_ROWS = 22, 8


def for_phone(canvas: Canvas, view: View) -> None:
    """Give a drawn view its size on a phone, and legends that fit. Its margins are still to be arranged."""
    _reshape(canvas.figure, view)
    for legend in canvas.legends():
        legend.remove()
    canvas.arrange()
    for ax in canvas.figure.axes:
        style.legend(ax, style.legend_columns(ax, overhang_in=0))
        # Left to follow the height, the ticks could change after their margin is set.
        if isinstance(ticks := ax.yaxis.get_major_locator(), AutoLocator):
            ticks.set_params(nbins=6)


def _reshape(figure: Figure, view: View) -> None:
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
        figure.set_size_inches(view.phone_in, _TALL * view.phone_in)
    elif first.axison or others:
        figure.set_size_inches(view.phone_in, view.height_in)
        # A value above the axes would run into the note on the data's origin.
        figure.texts[0].set_text(figure.get_suptitle().rstrip("\n") + "\n")
    else:
        # A sketch keeps its shape, under the note on its origin.
        figure.set_size_inches(view.phone_in, 0.1 + view.height_in * view.phone_in / WIDTH_IN)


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
