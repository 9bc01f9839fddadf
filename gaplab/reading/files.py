"""Open a user's own files, and say what was found in them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from gaplab.errors import DataError, counted, require_number
from gaplab.observations.audit import findings
from gaplab.observations.events import decisions_in
from gaplab.observations.identity import drivers_of
from gaplab.observations.origin import is_simulated, origin_of, with_origin
from gaplab.observations.table import LONGEST_PLAUSIBLE_S, place, validate
from gaplab.reading import units
from gaplab.reading.cells import Source
from gaplab.reading.draft import Given, asking, question
from gaplab.reading.event_rows import require_events
from gaplab.reading.pooling import is_several, joined, read_each
from gaplab.reading.single import LOG, Reading, grid_of, read_one

Sources: TypeAlias = Source | pd.DataFrame | Sequence[Source | pd.DataFrame]
_FIRST_ROWS = 8
_MOST_NOTES_SHOWN = 15


def read(
    source: Sources,
    *,
    columns: Mapping[str, str] | None = None,
    accepted: object = None,
    rejected: object = None,
    events: Mapping[str, str | None] | None = None,
    unit: float | str | None = None,
    fps: float | None = None,
    sheet: str | None = None,
    yields_to: Mapping[str, Any] | None = None,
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
        unit: The seconds in one unit of the file, as in `0.1`, or `"mm.ss"` or `"hhmmss"`.
        fps: The frame rate, for times in video frames.
        sheet: The name of a workbook's sheet.
        yields_to: The streams that each movement meets, as in `from_events`.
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
    given = Given(columns, accepted, rejected, sheet, fps, events, unit, yields_to)
    return _as_decisions(_readings(source, given), source, given, quiet)


def read_events(
    source: Sources,
    *,
    columns: Mapping[str, str] | None = None,
    events: Mapping[str, str | None] | None = None,
    unit: float | str | None = None,
    fps: float | None = None,
    sheet: str | None = None,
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
    given = Given(columns=columns, sheet=sheet, fps=fps, events=events, unit=unit)
    return _as_log(_readings(source, given, log_only=True), source, given, quiet).reset_index(drop=True)


def read_either(source: Sources, *, quiet: bool = False, **options: Any) -> pd.DataFrame:
    """The event log if the source is one, and otherwise the decision table. The options are those of `read`.

    A log keeps the file's lines as its index, so that whoever reduces it (with `yields_to`) can name them.
    """
    given = Given(**options)
    readings = _readings(source, given)
    if all(reading.layout == LOG for reading in readings):
        return _as_log(readings, source, replace(given, yields_to=None), quiet)
    return _as_decisions(readings, source, given, quiet)


def first_rows(source: Source, sheet: str | None = None) -> pd.DataFrame:
    """The top of a file as it was typed: text cells, by line number, under 'column 1', 'column 2' and so on."""
    cells = grid_of(source, Given(sheet=sheet)).cells
    return cells.head(_FIRST_ROWS).rename(columns=lambda number: f"column {number + 1}")


def _readings(source: Any, given: Given, *, log_only: bool = False) -> list[Reading]:
    columns = {} if given.columns is None else given.columns
    if not isinstance(columns, Mapping) or not all(isinstance(x, str) for x in (*columns, *columns.values())):
        raise DataError("columns must map the file's headings to ours, as in columns={'Luecke': 'size_s'}.")
    if given.fps is not None:
        require_number("fps", given.fps)
    units.require_unit(given.unit)
    require_events(given.events)
    if is_several(source):
        return read_each(source, given, log_only=log_only)
    return [read_one(source, given, log_only=log_only)]


def _as_log(readings: list[Reading], source: object, given: Given, quiet: bool) -> pd.DataFrame:
    reading = joined(readings)
    log = _annotated(reading, _form(readings, source), source, counted(len(reading.table), "event"), given)
    if not quiet:
        _tell(log)
    return log


def _as_decisions(readings: list[Reading], source: object, given: Given, quiet: bool) -> pd.DataFrame:
    # Logs with the same columns are reduced together, since `yields_to` may name streams that one of them lacks.
    logs: dict[tuple[bool, bool], list[Reading]] = {}
    for reading in readings:
        if reading.layout == LOG:
            logs.setdefault(("driver" in reading.table, "stream" in reading.table), []).append(reading)
    tables = [_reduced(joined(alike), given) for alike in logs.values()]
    reading = joined(tables + [reading for reading in readings if reading.layout != LOG])

    reading.table = reading.table.reset_index(drop=True)
    has_decisions = "accepted" in reading.table
    if has_decisions and len(readings) > 1:
        reading.table = validate(reading.table)
    table = _annotated(reading, _form(readings, source), source, _summary(reading.table), given)
    if not quiet:
        _tell(table)
        for finding in findings(table) if has_decisions else []:
            print("Serious:" if finding.serious else "Caution:", finding.message)
    return table


def _reduced(reading: Reading, given: Given) -> Reading:
    log = reading.table
    gaps = decisions_in(log, given.yields_to)
    if gaps.empty:
        raise DataError("This log ends before any driver has made a decision. Log for longer.")
    if (gaps["size_s"] > LONGEST_PLAUSIBLE_S).any():
        raise _too_long(log, gaps)
    notes = reading.notes + gaps.attrs["notes"]
    found = reading.findings + list(gaps.attrs.get("findings", []))
    return replace(reading, table=validate(gaps), notes=notes, findings=found, heeded=reading.heeded | {"yields_to"})


def _too_long(log: pd.DataFrame, gaps: pd.DataFrame) -> DataError:
    lead = f"A driver is offered over an hour ({gaps['size_s'].max():g} s)."
    if len(gaps) > 5 and gaps["size_s"].median() > 60:
        return asking(question("unit", f"{lead} What is the unit of the times?", units.OPTIONS))
    pause = log["time_s"].diff()
    if "recording" in log:
        pause = pause.where(log["recording"] == log["recording"].shift())
    return DataError(
        f"{lead} The longest pause in the log ends on {place(log, pause.idxmax())}: check the times around it. "
        "If another recording begins there, name each row's in a 'recording' column."
    )


def _form(readings: list[Reading], source: object) -> str:
    return counted(len(readings), "file") if is_several(source) else readings[0].form


def _name(source: object) -> str:
    """The names of the files or the folder, without the path, which a report should not give away."""
    if isinstance(source, list | tuple):
        return ", ".join(filter(None, map(_name, source)))
    path = getattr(source, "name", None) if hasattr(source, "read") else source
    return Path(path).name if isinstance(path, str | os.PathLike) else ""


def _summary(table: pd.DataFrame) -> str:
    if "accepted" not in table:
        return f"{len(table):,} gaps, {table['entered'].sum():,} vehicles entering"
    count = table.get("count", pd.Series(1, index=table.index))
    drivers = drivers_of(table)
    who = "no driver column" if drivers is None else counted(drivers.nunique(), "driver")
    return f"{count[table['accepted']].sum():,} accepted, {count[~table['accepted']].sum():,} rejected, {who}"


def _annotated(reading: Reading, form: str, source: object, summary: str, given: Given) -> pd.DataFrame:
    table = reading.table
    idle = {name: value for name, value in vars(given).items() if value is not None}
    idle = {name: value for name, value in idle.items() if name not in reading.heeded | {"columns"}}
    notes = reading.notes + [f"{name}={value!r} was not used: nothing here needs it." for name, value in idle.items()]
    recognized = f"Read {reading.layout} ({form}): {summary}."
    table.attrs = {**table.attrs, "recognized": recognized, "notes": notes}
    if name := _name(source):
        table.attrs["file"] = name
    if reading.findings:
        table.attrs["findings"] = reading.findings

    # A blank in one file's origin column is only a label that was not repeated.
    said = table[["origin"]].dropna() if "origin" in table and "recording" not in table else table
    origin = origin_of(said) or reading.origin
    if origin and origin != "partly simulated":
        table = with_origin(table, origin)
    if is_simulated(origin):
        table.attrs["recognized"] = f"{recognized} The data is {origin}."
    return table


def _tell(table: pd.DataFrame) -> None:
    notes = table.attrs["notes"]
    print(table.attrs["recognized"], *(f"Note: {note}" for note in notes[:_MOST_NOTES_SHOWN]), sep="\n")
    if more := notes[_MOST_NOTES_SHOWN:]:
        print(f"{counted(len(more), 'more note')} can be found in .attrs['notes'].")
