"""Open a user's own files, and say what was found in them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any, TypeAlias

import pandas as pd

from gaplab.errors import DataError, counted, listing, require_choice, require_number
from gaplab.observations.audit import findings
from gaplab.observations.grouping import drivers_of
from gaplab.observations.provenance import is_simulated, origin_of, with_origin
from gaplab.observations.study import Study
from gaplab.observations.table import LONGEST_PLAUSIBLE_S, validate
from gaplab.observations.yielding import YieldsTo
from gaplab.reading import values, words
from gaplab.reading.cells import Source
from gaplab.reading.pooling import Reading, joined, readings_of
from gaplab.reading.sheet import Given, asking, event_in

Sources: TypeAlias = Source | pd.DataFrame | Sequence[Source | pd.DataFrame]
_MOST_NOTES_SHOWN = 15


def read(
    source: Sources,
    *,
    columns: Mapping[str, str] | None = None,
    accepted: object = None,
    rejected: object = None,
    events: Mapping[Any, Any] | None = None,
    unit: float | str | None = None,
    fps: float | None = None,
    sheet: str | None = None,
    skip: Sequence[int] | None = None,
    yields_to: YieldsTo = None,
    early_s: float = 1,
    quiet: bool = False,
) -> pd.DataFrame:
    """Read your own data as a decision table.

    It may hold a row per decision, lists of accepted and rejected sizes, a row per driver,
    longest-rejected pairs, a tally, a cumulative table or an event log. Start with the source alone:
    where it could mean two things, a DataError shows the argument to add.

    Args:
        source: A CSV, text, .xlsx, .xls or .ods file (a path, bytes or an open file), or a DataFrame.
            In a list of them or a folder, each is a `recording`, and each saved game a `participant`.
        columns: Your headings and ours, as in `{"Luecke": "size_s"}`.
        accepted: The value, or a list of values, that means accepted, as in `1` or `"x"`.
        rejected: The same for rejected; `""` is a blank. If both are given, other rows are left out.
        events: Your events' names and ours, as in `{"Car goes by": "major", "Cleared": None}`.
            A row with an `end_s` may be two events, as in `{"Waiting": ("arrive", "depart")}`.
        unit: The seconds in one unit of the file, as in `0.1`, or `"mm.ss"` or `"hhmmss"`.
        fps: The frame rate, for times in video frames.
        sheet: The name of a workbook's sheet.
        skip: The numbers of lines that hold no observation, such as a row of means.
        yields_to: The streams that each movement meets, as in `from_events`.
        early_s: How long before a major vehicle a driver may set off behind it, as in `from_events`.
        quiet: Do not print what was recognized, what was assumed and what the audit finds.

    Returns:
        A row per interval offered to a driver; for saturated counts, `size_s` and `entered`. What was
        recognized and assumed is in `.attrs["recognized"]` and `.attrs["notes"]`.

    Example:
        >>> gl.read(b"Luecke;Wahl\\n2,5;2\\n7,1;1", columns={"Luecke": "size_s", "Wahl": "accepted"},
        ...         accepted=1, quiet=True)
           size_s  accepted
        0     2.5     False
        1     7.1      True
    """
    given = _checked(Given(columns, accepted, rejected, events, unit, fps, sheet, skip))
    return _told(_decisions(readings_of(source, given), yields_to, early_s), quiet)


def read_events(
    source: Sources,
    *,
    columns: Mapping[str, str] | None = None,
    events: Mapping[Any, Any] | None = None,
    unit: float | str | None = None,
    fps: float | None = None,
    sheet: str | None = None,
    skip: Sequence[int] | None = None,
    quiet: bool = False,
) -> pd.DataFrame:
    """Read an event log without reducing it.

    Args:
        source: A file, a DataFrame, a list of them or a folder, as in `read`.
        columns: Your headings and ours, as in `{"When": "time_s", "What": "event"}`.
        events: Your events' names and ours, as in `{"Car goes by": "major", "Cleared": None}`.
        unit: The seconds in one unit of the file, as in `0.001`, or `"mm.ss"` or `"hhmmss"`.
        fps: The frame rate, for times in video frames.
        sheet: The name of a workbook's sheet.
        skip: The numbers of lines that hold no observation, such as a row of means.
        quiet: Do not print what was recognized and assumed.

    Returns:
        `time_s`, `event` and the file's other columns, in order of time within each recording.
        Times of day become seconds since the first event.

    Example:
        >>> gl.read_events(b"Time,Event\\n0:58.5,Arrival\\n1:02.0,Major EB", quiet=True)
           time_s   event stream
        0    58.5  arrive    NaN
        1    62.0   major     EB
    """
    given = _checked(Given(columns=columns, events=events, unit=unit, fps=fps, sheet=sheet, skip=skip))
    readings = readings_of(source, given)
    if others := [reading.layout for reading in readings if not reading.is_log]:
        raise DataError(f"This is {others[0]}, not an event log. Open it with gl.read.")
    return _told(joined(readings), quiet).reset_index(drop=True)


def read_either(
    source: Sources, *, yields_to: YieldsTo = None, early_s: float = 1, quiet: bool = False, **options: Any
) -> tuple[pd.DataFrame, list[str]]:
    """The event log if the source is one, and otherwise the decision table; and what was recognized and assumed.

    The options are those of `read`. A log keeps the file's lines as its index, so that a Study can name them.
    """
    readings = readings_of(source, _checked(Given(**options)))
    are_logs = all(reading.is_log for reading in readings)
    reading = joined(readings) if are_logs else _decisions(readings, yields_to, early_s)
    return _told(reading, quiet), [_recognized(reading), *reading.notes]


def _checked(given: Given) -> Given:
    columns = {} if given.columns is None else given.columns
    if not isinstance(columns, Mapping) or not all(isinstance(x, str) for x in (*columns, *columns.values())):
        raise DataError("columns must map the file's headings to ours, as in columns={'Luecke': 'size_s'}.")
    events = {} if given.events is None else given.events
    if not isinstance(events, Mapping) or not all(map(_is_event, events.values())):
        example = {"Car goes by": "major EB", "Waiting": ("arrive", "depart"), "Cleared": None}
        raise DataError(f"events must map the file's names to ours ({listing(words.EVENTS)}), as in events={example}.")
    if not isinstance(given.skip, list | tuple | None) or not all(isinstance(x, Integral) for x in given.skip or ()):
        raise DataError("skip must be a list of line numbers, as in skip=[31, 32].")
    if given.fps is not None:
        require_number("fps", given.fps)
    if isinstance(given.unit, str):
        require_choice("unit", given.unit, values.UNIT_NAMES)
    elif given.unit is not None:
        require_number("unit (the seconds in one unit of the file)", given.unit)
    return replace(given, columns={theirs: ours for theirs, ours in columns.items() if ours != "?"})


def _is_event(ours: object) -> bool:
    pair = ours if isinstance(ours, tuple | list) else (ours, None)
    return len(pair) == 2 and all(name is None or event_in(str(name)) for name in pair)


def _decisions(readings: list[Reading], yields_to: YieldsTo, early_s: float) -> Reading:
    # Logs with the same columns are reduced together, since `yields_to` may name streams that one of them lacks.
    logs: dict[tuple[bool, bool], list[Reading]] = {}
    for reading in readings:
        if reading.is_log:
            logs.setdefault(("driver" in reading.table, "stream" in reading.table), []).append(reading)
    reduced = [_reduced(joined(alike), yields_to, early_s) for alike in logs.values()]
    reading = joined(reduced + [reading for reading in readings if not reading.is_log])
    return replace(reading, table=reading.table.reset_index(drop=True))


def _reduced(reading: Reading, yields_to: YieldsTo, early_s: float) -> Reading:
    study = Study.of(reading.table, yields_to, early_s)
    if study.gaps.empty:
        raise DataError("This log ends before any driver has made a decision. Log for longer.")
    if (longest_s := study.gaps["size_s"].max()) > LONGEST_PLAUSIBLE_S:
        text = f"A driver is offered over an hour ({longest_s:g} s). Is a 'break' missing? If not, what is the unit?"
        raise asking("unit", text, values.UNIT_OPTIONS)
    return replace(reading, table=validate(study.gaps), notes=[*reading.notes, *study.notes])


def _told(reading: Reading, quiet: bool) -> pd.DataFrame:
    """The table, with what there is to say written on it, and printed unless `quiet`."""
    table, recognized, notes = reading.table, _recognized(reading), reading.notes
    table.attrs = {"recognized": recognized, "notes": notes}
    if origin := origin_of(table):
        table = with_origin(table, origin)
    if not quiet:
        print(recognized, *(f"Note: {note}" for note in notes[:_MOST_NOTES_SHOWN]), sep="\n")
        if more := notes[_MOST_NOTES_SHOWN:]:
            print(f"{counted(len(more), 'more note')} can be found in .attrs['notes'].")
        for finding in findings(table) if "accepted" in table else []:
            print("Serious:" if finding.serious else "Caution:", finding.message)
    return table


def _recognized(reading: Reading) -> str:
    simulated = f" The data is {origin}." if is_simulated(origin := origin_of(reading.table)) else ""
    return f"Read {reading.layout} ({reading.form}): {_summary(reading.table)}.{simulated}"


def _summary(table: pd.DataFrame) -> str:
    if "size_s" not in table:
        return counted(len(table), "event")
    if "accepted" not in table:
        return f"{len(table):,} gaps, {table['entered'].sum():,} vehicles entering"
    count = table.get("count", pd.Series(1, index=table.index))
    drivers = drivers_of(table)
    who = "no driver column" if drivers is None else counted(drivers.nunique(), "driver")
    return f"{count[table['accepted']].sum():,} accepted, {count[~table['accepted']].sum():,} rejected, {who}"
