"""A view recorded at every combination of its controls' values, for a page with no kernel.

A picture is pieces of SVG that many states share: the axes, and each mark on them. A state is worked out once, for a
wide screen. A phone's picture takes the same marks, and draws again only those that it has not met before.
"""

import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from io import StringIO
from itertools import product
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator
from matplotlib.transforms import Bbox

from gaplab.plots import style
from gaplab.workbook.widgets.drawing import DPI, WIDTH_IN, Drawing
from gaplab.workbook.widgets.view import View, why_no_picture

_POINTS_PER_INCH = 72
# Text stays text, and equal shapes get equal ids, so that pictures have pieces in common.
_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "gaplab", "svg.image_inline": True}
_NO_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])
_OPENING = (
    '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
    'viewBox="0 0 {:g} {:g}" stroke-linejoin="round" style="display:block">'
)
_COORDINATES = re.compile(r' [dxy]="[^"]*"')
_FINE_DIGITS = re.compile(r"(?<=\.\d)\d+")
_TALL = 1.08  # A height, in widths, that leaves room on the screen for the controls.
_MOST_LETTERS, _FEW_ROWS = 22, 8


@dataclass
class Film:
    """`states` maps the controls' positions, as in "0,3", to a sentence and the numbers of its picture's `pieces`."""

    states: dict[str, tuple[str, list[int]]] = field(default_factory=dict)
    pieces: dict[str, int] = field(default_factory=dict)

    def add(self, key: str, sentence: str, pieces: list[str]) -> None:
        self.states[key] = sentence, [self.pieces.setdefault(piece, len(self.pieces)) for piece in pieces]

    def picture(self, key: str) -> str:
        pieces = list(self.pieces)
        return "".join(pieces[number] for number in self.states[key][1])


def record(view: View) -> dict[str, Film]:
    """Every state of a view, in a "wide" film and a "narrow" one. A state with no picture has a sentence on why."""
    controls = view.controls
    # Sliders change fastest, since any other control starts from new axes.
    order = sorted(controls, key=lambda name: controls[name].keeps_axes)
    camera, wide, narrow = _Camera(view), Film(), Film()
    with matplotlib.rc_context(_SETTINGS):
        for combination in product(*(range(len(controls[name].values)) for name in order)):
            places = dict(zip(order, combination, strict=True))
            try:
                sentence, *pictures = camera.take({name: controls[name].values[places[name]] for name in controls})
            except Exception as error:  # The notebook shows these too, in the same words.
                sentence, pictures = why_no_picture(error), [[], []]
            for film, pieces in zip((wide, narrow), pictures, strict=True):
                film.add(key_of(places[name] for name in controls), sentence, pieces)
    return {"wide": wide, "narrow": narrow}


def key_of(places: Iterable[int]) -> str:
    return ",".join(map(str, places))


@dataclass
class _Stage:
    """A background as pieces, and the layout that puts marks on it."""

    pieces: list[str]
    size_in: tuple[float, float]
    boxes: list[Bbox]

    def arrange(self, figure: Figure) -> None:
        figure.set_size_inches(self.size_in, forward=False)
        for ax, box in zip(figure.axes, self.boxes, strict=True):
            ax.set_position(box)
            ax.set_in_layout(True)
            ax.apply_aspect()


class _Camera:
    """Takes a view's pictures. Each background is laid out and drawn only once."""

    def __init__(self, view: View) -> None:
        self._drawing = Drawing(view)
        self._renderer = RendererSVG(1, 1, StringIO())
        self._stages: dict[str, tuple[_Stage, _Stage]] = {}
        self._narrow_marks: dict[tuple[str, str], str] = {}

    def take(self, values: dict[str, Any]) -> tuple[str, list[str], list[str]]:
        """The sentence at these values, the wide picture and the narrow one."""
        drawing = self._drawing.move(**values)
        choices = [value for name, value in values.items() if not drawing.view.controls[name].keeps_axes]
        labels = [text.get_text() for legend in drawing.legends() for text in legend.get_texts()]
        look = repr((choices, drawing.frames(), labels))
        if look not in self._stages:
            # A phone's layout changes ticks and legends, so it gets a drawing of its own.
            phone = drawing.view.draw(**values)
            for_phone(phone)
            self._stages[look] = self._stage(drawing), self._stage(phone)
        wide, narrow = self._stages[look]

        wide.arrange(drawing.figure)
        marks = [(self._svg(drawing.figure, artist), artist) for artist in drawing.artists()]
        if new := [(mark, artist) for mark, artist in marks if (look, mark) not in self._narrow_marks]:
            narrow.arrange(drawing.figure)
            self._narrow_marks |= {(look, mark): self._svg(drawing.figure, artist) for mark, artist in new}
            wide.arrange(drawing.figure)
        on_wide = [mark for mark, _ in marks]
        on_narrow = [self._narrow_marks[look, mark] for mark in on_wide]
        return drawing.sentence, [*wide.pieces, *on_wide, "</svg>"], [*narrow.pieces, *on_narrow, "</svg>"]

    def _stage(self, drawing: Drawing) -> _Stage:
        figure = drawing.figure
        figure.set_dpi(DPI)  # Letters are measured in whole pixels.
        drawing.arrange()
        figure.set_dpi(_POINTS_PER_INCH)
        with drawing.without_data():
            pieces = [_OPENING.format(*figure.bbox.size), *re.split("(?=<g>)", self._svg(figure, figure))]
        return _Stage(pieces, tuple(figure.get_size_inches()), [ax.get_position(True) for ax in figure.axes])

    def _svg(self, figure: Figure, artist: Artist) -> str:
        """The inside of an SVG picture of one artist, to a tenth of a point."""
        text = StringIO()
        # matplotlib remembers the sizes of words for each renderer, so this one is reset and not replaced.
        RendererSVG.__init__(self._renderer, figure.bbox.width, figure.bbox.height, text, metadata=_NO_METADATA)
        artist.draw(self._renderer)
        self._renderer.finalize()
        inside = text.getvalue().partition("</defs>")[2].rpartition("</svg>")[0]
        inside = _COORDINATES.sub(lambda found: _FINE_DIGITS.sub("", found[0]), " ".join(inside.split()))
        return re.sub(r'<g id="[^"]*">', "<g>", inside)


def for_phone(drawing: Drawing) -> None:
    """Give a drawn view a narrower figure, which a phone shrinks less. Its margins are still to be arranged."""
    _reshape(drawing.figure, drawing.view)
    for legend in drawing.legends():
        legend.remove()
    drawing.arrange()
    for ax in drawing.figure.axes:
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
