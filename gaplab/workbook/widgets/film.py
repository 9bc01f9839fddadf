"""A view recorded at every combination of its controls' values, for a page with no kernel.

A picture is two SVG layers: the axes, which many pictures share, and the data on them.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from io import StringIO
from itertools import product
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from gaplab.workbook.widgets.canvas import DPI, WIDTH_IN
from gaplab.workbook.widgets.narrow import lay_out
from gaplab.workbook.widgets.view import Drawing, View, why_no_picture

_POINTS_PER_INCH = 72
# Text stays text, and equal shapes get equal ids, so that pictures have pieces in common.
_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "gaplab", "svg.image_inline": True}
_NO_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])
_OPENING = (
    '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
    'viewBox="0 0 {:g} {:g}" stroke-linejoin="round" style="display:block">'
)
_ARTIST = re.compile(r'<g id="[^"]*">')
_COORDINATES = re.compile(r' [dxy]="[^"]*"')
_FINE_DIGITS = re.compile(r"(?<=\.\d)\d+")


@dataclass
class Film:
    """`states` maps the controls' positions, as in "0,3", to a sentence and the numbers of its picture's `pieces`."""

    view: View
    states: dict[str, tuple[str, list[int]]] = field(default_factory=dict)
    pieces: list[str] = field(default_factory=list)

    def start(self) -> tuple[str, str]:
        """The sentence and the SVG picture, before any control is moved."""
        sentence, numbers = self.states[_key(each.values.index(each.start) for each in self.view.controls.values())]
        return sentence, "".join(self.pieces[number] for number in numbers)


def record(view: View, width_in: float = WIDTH_IN) -> Film:
    """Draw every state of a view. A state with no picture has no pieces, and its sentence says why."""
    controls = view.controls
    # Sliders change fastest, since any other control starts from new axes.
    order = sorted(controls, key=lambda name: controls[name].slides)
    drawing = Drawing(view)
    camera = _Camera(drawing, width_in)
    film = Film(view)
    numbers: dict[str, int] = {}
    for combination in product(*(range(len(controls[name].values)) for name in order)):
        places = dict(zip(order, combination, strict=True))
        choices = [place for name, place in places.items() if not controls[name].slides]
        try:
            sentence = drawing.move(**{name: controls[name].values[place] for name, place in places.items()}).sentence
            pieces = camera.pieces(choices)
        except Exception as error:  # The notebook shows these too, in the same words.
            sentence, pieces = why_no_picture(error), []
        picture = [numbers.setdefault(piece, len(numbers)) for piece in pieces]
        film.states[_key(places[name] for name in controls)] = sentence, picture
    film.pieces = list(numbers)
    return film


def _key(places: Iterable[int]) -> str:
    return ",".join(map(str, places))


class _Camera:
    """Takes a canvas's picture as pieces of SVG. Each background is laid out and drawn only once."""

    def __init__(self, drawing: Drawing, width_in: float) -> None:
        self._canvas, self._view, self._width_in = drawing.canvas, drawing.view, width_in
        self._backgrounds: dict[str, tuple[list[str], list[Bbox]]] = {}

    def pieces(self, choices: list[int]) -> list[str]:
        canvas, figure = self._canvas, self._canvas.figure
        labels = [text.get_text() for legend in canvas.legends() for text in legend.get_texts()]
        look = repr((choices, canvas.frames(), labels))
        if look not in self._backgrounds:
            figure.set_dpi(DPI)  # Letters are measured in whole pixels.
            lay_out(canvas, self._view, self._width_in)
            figure.set_dpi(_POINTS_PER_INCH)
            with canvas.without_data():
                pieces = [_OPENING.format(*figure.bbox.size), *_svg(figure, [figure])]
            self._backgrounds[look] = pieces, [ax.get_position(True) for ax in figure.axes]
        background, boxes = self._backgrounds[look]
        for ax, box in zip(figure.axes, boxes, strict=True):
            ax.set_position(box)
            ax.set_in_layout(True)
            ax.apply_aspect()
        return [*background, *_svg(figure, canvas.artists()), "</svg>"]


def _svg(figure: Figure, artists: list[Artist]) -> list[str]:
    """The inside of an SVG picture of these artists, cut where each begins, to a tenth of a point."""
    text = StringIO()
    with matplotlib.rc_context(_SETTINGS):
        renderer = RendererSVG(figure.bbox.width, figure.bbox.height, text, metadata=_NO_METADATA)
        for artist in artists:
            artist.draw(renderer)
        renderer.finalize()
    inside = text.getvalue().partition("</defs>")[2].rpartition("</svg>")[0]
    inside = _COORDINATES.sub(lambda found: _FINE_DIGITS.sub("", found[0]), inside)
    first, *others = _ARTIST.split(re.sub(r"\s*\n\s*", " ", inside))
    return [first, *(f"<g>{piece}" for piece in others)]
