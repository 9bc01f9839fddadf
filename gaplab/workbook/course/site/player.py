"""A recorded view as a page needs it: its controls, its first picture, and its states packed small."""

import base64
import gzip
import json
import re
from dataclasses import dataclass
from typing import Any

from gaplab.workbook.widgets.film import Film, record
from gaplab.workbook.widgets.narrow import narrowest
from gaplab.workbook.widgets.view import View


@dataclass(frozen=True)
class Reel:
    """A film for one kind of screen: its first `picture` as SVG, and itself as JSON, gzipped, in base 64."""

    aspect: float
    picture: str
    packed: str


@dataclass(frozen=True)
class Player:
    """`reels` has a "wide" one and a "narrow" one, of the same states."""

    controls: list[dict[str, Any]]
    coarse: bool
    alt: str
    sentence: str
    reels: dict[str, Reel]


def player(view: View, original: View) -> Player:
    """`original` is the view before its steps were made coarser."""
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
    films = {"wide": record(view), "narrow": record(view, narrowest(view))}
    sentence, _ = films["wide"].start()
    return Player(controls, coarse, view.alt, sentence, {screen: _reel(film) for screen, film in films.items()})


def _reel(film: Film) -> Reel:
    _, picture = film.start()
    data = json.dumps({"states": film.states, "pieces": film.pieces}, separators=(",", ":"))
    packed = base64.b64encode(gzip.compress(data.encode(), compresslevel=6, mtime=0)).decode()
    size = re.search(r'viewBox="0 0 (\S+) (\S+)"', picture)
    return Reel(float(size[1]) / float(size[2]) if size else 2, picture, packed)
