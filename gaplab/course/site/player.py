"""A recorded view as a page needs it: its controls, its first picture, and its states packed small."""

import base64
import gzip
import json
from dataclasses import dataclass
from typing import Any

from gaplab.widgets.canvas import WIDTH_IN
from gaplab.widgets.film import Film
from gaplab.widgets.view import View


@dataclass(frozen=True)
class Player:
    """`svg` is the start of every picture, and `packed` is the film as JSON, gzipped, in base 64."""

    controls: list[dict[str, Any]]
    coarse: bool
    alt: str
    aspect: float
    svg: str
    sentence: str
    picture: str
    packed: str


def player(film: Film, original: View) -> Player:
    """`original` is the view before its steps were made coarser."""
    view = film.view
    coarse = view.controls != original.controls
    controls = [
        {
            "name": name,
            "kind": control.kind,
            "label": control.label,
            "texts": control.texts,
            "start": control.values.index(control.start),
            "wide": control.wide,
        }
        for name, control in view.controls.items()
    ]
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'viewBox="0 0 {72 * WIDTH_IN:g} {72 * view.height_in:g}" stroke-linejoin="round" style="display:block">'
    )
    sentence, picture = film.start()
    data = json.dumps({"states": film.states, "pieces": film.pieces}, separators=(",", ":"))
    packed = base64.b64encode(gzip.compress(data.encode(), compresslevel=6, mtime=0)).decode()
    return Player(controls, coarse, view.alt, WIDTH_IN / view.height_in, svg, sentence, picture, packed)
