"""A recorded view as a page needs it: its controls, its first picture, and its states packed small."""

import base64
import gzip
import json
import math
import re
from typing import Any

from gaplab.workbook.widgets.coarse import coarser
from gaplab.workbook.widgets.film import Film, key_of, record
from gaplab.workbook.widgets.view import View

# For each explorer. A slow view simulates for every state.
MOST_STATES, MOST_SLOW_STATES = 700, 120
# Even steps are worth something, so a view is recorded whole up to this many times its budget.
_LEEWAY = 1.5


def player(whole: View, questions: str, name: str) -> tuple[dict[str, Any], dict[str, str]]:
    """What a page's template shows of a view, and the files that it loads, whose names start with `name`."""
    budget = MOST_SLOW_STATES if whole.slow else MOST_STATES
    states = math.prod(len(control.values) for control in whole.controls.values())
    view = whole if states <= _LEEWAY * budget else coarser(whole, questions, budget)
    places = {name: control.values.index(control.start) for name, control in view.controls.items()}
    # A page knows a control's values only by their places and their texts.
    controls = [
        vars(each) | {"name": name, "start": places[name], "values": ()} for name, each in view.controls.items()
    ]
    start = key_of(places.values())
    files: dict[str, str] = {}
    aspects = {}
    for screen, film in record(view).items():
        sentence, picture = film.states[start][0], film.picture(start)
        size = re.search(r'viewBox="0 0 (\S+) (\S+)"', picture)
        aspects[screen] = float(size[1]) / float(size[2]) if size else 2
        files |= {f"{name}-{screen}.svg": picture, f"{name}-{screen}.js": _script(film)}
    shown = {"name": name, "controls": controls, "aspects": aspects, "alt": view.alt, "sentence": sentence}
    return shown | {"coarse": view.controls != whole.controls}, files


def _script(film: Film) -> str:
    """A film as JSON, gzipped, in base 64. It is a script, since a page in a folder may not fetch data."""
    data = json.dumps({"states": film.states, "pieces": list(film.pieces)}, separators=(",", ":"))
    packed = base64.b64encode(gzip.compress(data.encode(), compresslevel=6, mtime=0)).decode()
    return f'document.currentScript.packed = "{packed}";\n'
