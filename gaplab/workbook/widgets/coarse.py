"""A view with fewer steps on its sliders, so that all its states can be recorded."""

import math
import re
from dataclasses import replace
from numbers import Real

from gaplab.workbook.widgets.controls import Control
from gaplab.workbook.widgets.view import View

_UNITS = r"veh/h|mi/h|km/h|ft|s|m|%"
_NUMBER = re.compile(rf"(?<![\w.])(-?(?:\d{{1,3}}(?:,\d{{3}})+|\d+)(?:\.\d+)?)(?:\s?({_UNITS})(?![\w/]))?")
_LIST_MARK = re.compile(r"(?m)^\s*\d+\. ")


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
