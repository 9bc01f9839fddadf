"""The file chooser's drop-downs. Each option is a label, and the arguments of `read` that it sets."""

from typing import Any, NamedTuple

from gaplab.errors import Question
from gaplab.reading.decisions import as_argument
from gaplab.reading.sheet import Sheet, ordinary
from gaplab.reading.values import UNIT_OPTIONS

_ROLES = {
    "size_s": "size of gap or lag",
    "accepted": "decision, or accepted",
    "rejected": "rejected",
    "driver": "driver",
    "time_s": "time",
    "event": "event",
    "end_s": "end time",
    "frame": "video frame",
    "kind": "'lag' or 'gap'",
    "wait_s": "time waited",
    "longest_rejected": "longest rejected",
    "offered": "sizes in turn",
    "count": "how many such rows",
    "total": "tally: total",
    "from_s": "tally: lower edge",
    "to_s": "tally: upper edge",
    "midpoint_s": "tally: middle",
    "accepted_cumulative": "accepted, running sum",
    "rejected_cumulative": "rejected, running sum",
    "entered": "vehicles that entered",
    **{event: f"times of '{event}'" for event in ("major", "queue", "arrive", "depart")},
    **{name: name for name in ("movement", "vehicle", "stream", "site", "recording", "participant")},
}
CODED = {_ROLES[role] for role in ("accepted", "rejected", "event")}
_EVENTS = ("major", "queue", "arrive", "depart", "break", "end", None)

_UNITS = {"seconds, or as the headings say": None, **UNIT_OPTIONS}
_UNIT = Question("unit", "Lengths and times are in", tuple(_UNITS.items()))


class DropDown(NamedTuple):
    place: str  # "column", "code" or "question"
    text: str
    options: dict[str, dict[str, Any]]
    chosen: str | None


def drop_downs(sheet: Sheet | None, asked: list[Question], arguments: dict[str, Any]) -> list[DropDown]:
    """One over each column, one for each code, and one for each question that those do not answer."""
    shown = ("accepted", "rejected") if sheet and sheet.codes else ()
    found = [_for_question(each, arguments) for each in asked if each.options and each.argument not in shown]
    if sheet is None:
        return found
    if all(each.argument != "unit" for each in asked):
        found.append(_for_question(_UNIT, arguments))
    return [*(_for_column(sheet, h) for h in sheet.roles), *(_for_code(sheet, code) for code in sheet.codes), *found]


def _for_column(sheet: Sheet, heading: str) -> DropDown:
    role, other = sheet.roles[heading], ordinary(heading)[heading]
    labels = {other: "other"} | _ROLES | ({} if role in ("", other, *_ROLES) else {role: role})
    options = {label: {"columns": {heading: name}} for name, label in labels.items()}
    return DropDown("column", heading, options, labels[role] if role else "other")


def _for_code(sheet: Sheet, code: str) -> DropDown:
    """What one value in the column of decisions or events means."""
    meant = sheet.codes[code]
    if sheet.every("event"):
        pairs = [("arrive", "depart"), (None, "major")] if sheet.every("end_s") else []
        meanings = dict.fromkeys([*_EVENTS, *pairs, *([meant] if meant else [])])
        options = {_label(each): {"events": {code: each}} for each in meanings}
    else:
        options = {_label(each): _decided(sheet, code, each) for each in ("accepted", "rejected", None)}
    return DropDown("code", code or "(blank)", options, None if meant == "" else _label(meant))


def _for_question(asked: Question, arguments: dict[str, Any]) -> DropDown:
    given = arguments.get(asked.argument)
    options = {label: {asked.argument: value} for label, value in asked.options}
    fitting = (
        label
        for label, value in asked.options
        if given == value or (isinstance(value, dict) and given and value.items() <= given.items())
    )
    return DropDown("question", asked.text, options, next(fitting, None))


def _decided(sheet: Sheet, code: str, meaning: str | None) -> dict[str, Any]:
    """Of two codes, one settles the other. Of more, each keeps the meaning shown, or is left out."""
    meanings = (sheet.codes if len(sheet.codes) > 2 or meaning is None else {}) | {code: meaning}
    listed = {
        name: [as_argument(text) for text in meanings if meanings[text] == name] for name in ("accepted", "rejected")
    }
    return {name: codes[0] if len(codes) == 1 else codes or None for name, codes in listed.items()}


def _label(meaning: object) -> str:
    if isinstance(meaning, tuple):
        return f"{meaning[0] or 'nothing'} at the start, {meaning[1]} at the end"
    return str(meaning or "leave out")
