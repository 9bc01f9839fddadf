"""A view as a page needs it: sliders with few enough steps to record them all, and its states packed small."""

import base64
import gzip
import json
import math
import re
from dataclasses import replace
from numbers import Real
from typing import Any

from gaplab.workbook.widgets.film import Film, key_of, record
from gaplab.workbook.widgets.view import Control, View

# For each explorer. A slow view simulates for every state.
MOST_STATES, MOST_SLOW_STATES = 700, 120
# Even steps are worth something, so a view is recorded whole up to this many times its budget.
_LEEWAY = 1.5
_UNITS = r"veh/h|mi/h|km/h|ft|s|m|%"
_NUMBER = re.compile(rf"(?<![\w.])(-?(?:\d{{1,3}}(?:,\d{{3}})+|\d+)(?:\.\d+)?)(?:\s?({_UNITS})(?![\w/]))?")
_LIST_MARK = re.compile(r"(?m)^\s*\d+\. ")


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


def coarser(view: View, text: str, most_states: int) -> View:
    """The view with at most this many states, or with as few as keep every value that `text` names.

    Drop-downs, check boxes and short counters stay whole, and any other slider keeps its start and its ends.
    """
    text = _LIST_MARK.sub("", text).replace("\N{MINUS SIGN}", "-")
    kept = {name: _needed(control, text) for name, control in view.controls.items()}
    spare = {name: _spare(control, kept[name], text) for name, control in view.controls.items()}
    while True:
        states = math.prod(map(len, kept.values()))
        can_grow = [name for name in kept if spare[name] and states + states // len(kept[name]) <= most_states]
        if not can_grow:
            break
        coarsest = min(can_grow, key=lambda name: len(kept[name]))
        kept[coarsest].add(spare[coarsest].pop(0))
    return replace(view, controls={name: _only(control, sorted(kept[name])) for name, control in view.controls.items()})


def _needed(control: Control, text: str) -> set[int]:
    """The positions that must stay."""
    every = range(len(control.values))
    # A question may ask for "all five studies".
    counts = control.step == 1 and not _unit(control) and len(every) <= 10
    if counts or not control.slides:
        return set(every)
    numbers = _numbers(control, text)
    needed = {every[0], every[-1], control.values.index(control.start)}
    for place, (value, shown) in enumerate(zip(control.values, control.texts, strict=True)):
        in_words = shown != str(value) and re.search(rf"(?i)(?<![\w.]){re.escape(shown)}(?!\w|\.\d)", text)
        if value in numbers or (control.kind == "steps" and in_words):
            needed.add(place)
    return needed


def _spare(control: Control, needed: set[int], text: str) -> list[int]:
    """The other positions, best first: those nearest to a named number, such as a best fit, then the widest hole's."""
    every = range(len(control.values))
    chosen = sorted(needed)
    if all(isinstance(value, Real) for value in control.values):
        for number in _numbers(control, text):
            nearest = min(every, key=lambda place: abs(control.values[place] - number))
            if nearest not in chosen:
                chosen.append(nearest)
    distance = [min(abs(place - other) for other in chosen) for place in every]
    while any(distance):
        chosen.append(distance.index(max(distance)))
        distance = [min(old, abs(place - chosen[-1])) for place, old in enumerate(distance)]
    return chosen[len(needed) :]


def _numbers(control: Control, text: str) -> list[float]:
    """The numbers in a text, without those that have another unit than the control."""
    ours = _unit(control)
    return [float(digits.replace(",", "")) for digits, unit in _NUMBER.findall(text) if not ours or unit in ("", ours)]


def _unit(control: Control) -> str:
    found = re.search(rf"\(({_UNITS})\)", control.label)
    return found[1] if found else ""


def _only(control: Control, places: list[int]) -> Control:
    values = tuple(control.values[place] for place in places)
    return replace(control, values=values, texts=tuple(control.texts[place] for place in places))
