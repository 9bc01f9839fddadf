"""Open a user's own file, and say what was found in it."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from gaplab.errors import DataError, require_number
from gaplab.observations.events import from_events
from gaplab.observations.table import LONGEST_PLAUSIBLE_S, refuse, validate
from gaplab.reading import layouts, values, words
from gaplab.reading.cells import Source, content, text_cells
from gaplab.reading.event_rows import event_log
from gaplab.reading.header import Sheet, find_table, has_headings, listing
from gaplab.reading.tally import EDGES, tally
from gaplab.reading.workbook import workbook_cells

_OURS = ("driver", "kind", "size_s", "accepted", "wait_s", "count", "bin_s", "open_ended", "longest_only")
_LOWER_CASE = ("site", "movement", "vehicle", "origin")


def read(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    accepted: object = None,
    sheet: str | None = None,
    fps: float | None = None,
    rejected: object = None,
    events: Mapping[str, str | None] | None = None,
    unit: float | str | None = None,
    yields_to: Mapping[str, Any] | None = None,
    quiet: bool = False,
) -> pd.DataFrame:
    """Read a CSV, TSV, text or .xlsx file (a path, bytes or an open file) as a decision table.

    The file may hold a row per decision, lists of accepted and rejected sizes, a row per driver,
    longest-rejected pairs, a tally or an event log. Saturated counts give `size_s` and `entered`,
    for `siegloch`. Where a file could mean two things, a DataError names the argument to add:

    - `columns` maps the file's headings to ours, as in `{"Luecke": "size_s"}`.
    - `accepted` is the value (or a list of values) that means accepted, as in `1` or `"x"`.
    - `sheet` is the name of a workbook's sheet.
    - `fps` is the frame rate, for times in video frames.

    Unless `quiet`, it prints what it recognized and assumed. The same sentences are in
    `.attrs["recognized"]` and `.attrs["notes"]`. The limits are 50 MB and 1,000,000 rows.
    """
    found, form = _open(source, columns, sheet, fps)
    found.accepted = accepted
    if _is_log(found):
        layout, table = "an event log", _reduced(found)
    else:
        layout, table = _layout(found)
        refuse(found.faults)
        table = _with_others(found, _arranged(found, table))
        if "accepted" in table:
            table = validate(table)
            _refuse_second_acceptance(found, table)
        if set(table) <= set(found.cells):  # a table of ours keeps its order
            table = table[[heading for heading in found.cells if heading in table]]
    if found.accepted is not None:
        found.notes.append(f"accepted={accepted!r} was not used: this layout has no column of decisions.")
    return _finished(table, found, f"Read {layout} ({form}): {_summary(table)}.", quiet)


def read_events(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    fps: float | None = None,
    events: Mapping[str, str | None] | None = None,
    unit: float | str | None = None,
    yields_to: Mapping[str, Any] | None = None,
    quiet: bool = False,
) -> pd.DataFrame:
    """Read an event-log file without reducing it: `time_s`, `event` and its other columns, in order of time.

    Times of day become seconds since the first event. The arguments are those of `read`.
    """
    found, form = _open(source, columns, sheet, fps)
    if not _is_log(found):
        raise DataError(
            f"This is not an event log: it has {listing(found.cells)}, not a time and an event. Open other "
            "layouts with gl.read, or name the two columns: columns={'When': 'time_s', 'What': 'event'}."
        )
    log = _with_others(found, event_log(found))
    return _finished(log, found, f"Read an event log ({form}): {len(log):,} events.", quiet)


def read_either(source: Source, **options: Any) -> pd.DataFrame:
    """The event log if the source is one, and otherwise the decision table. The options are those of `read`."""
    data = content(source)
    found, _ = _open(data, options.get("columns"), options.get("sheet"), options.get("fps"))
    if _is_log(found):
        return read_events(data, **{name: options[name] for name in options.keys() - {"accepted", "rejected"}})
    return read(data, **options)


def first_rows(source: Source, sheet: str | None = None) -> pd.DataFrame:
    """The top of a file as it was typed: text cells, by line number, under 'column 1', 'column 2' and so on."""
    data, recognizes = content(source), partial(has_headings, columns={})
    is_workbook = data.startswith(b"PK\x03\x04")
    cells = (workbook_cells(data, sheet, recognizes) if is_workbook else text_cells(data, recognizes))[0]
    return cells.head(8).rename(columns=lambda number: f"column {number + 1}")


def _open(source: Source, columns: Mapping[str, str] | None, sheet: str | None, fps: float | None) -> tuple[Sheet, str]:
    columns = {} if columns is None else columns
    if not isinstance(columns, Mapping) or not all(isinstance(x, str) for x in (*columns, *columns.values())):
        raise DataError("columns must map the file's headings to ours, as in columns={'Luecke': 'size_s'}.")
    if fps is not None:
        require_number("fps", fps)
    data, recognizes = content(source), partial(has_headings, columns=dict(columns))
    if data.startswith(b"PK\x03\x04"):
        cells, form, notes = workbook_cells(data, sheet, recognizes)
    else:
        cells, form, notes = text_cells(data, recognizes)
        if sheet is not None:
            notes.append(f"sheet={sheet!r} was not used: this is a text file.")
    found = find_table(cells, dict(columns), notes)
    found.fps = fps
    return found, form


def _is_log(sheet: Sheet) -> bool:
    has_decisions = sheet.every("size_s") and sheet.every("accepted")
    return bool(sheet.every("event") and (sheet.every("time_s") or sheet.every("frame")) and not has_decisions)


def _layout(sheet: Sheet) -> tuple[str, pd.DataFrame]:
    kind, has = layouts.kind_column(sheet), sheet.every
    layouts.set_aside_numbers_rejected(sheet)
    in_turn = len(has("offered")) > 1 and "size_s" not in sheet.cells
    across = in_turn or len(has("rejected")) > 1 or has("longest_rejected")
    if in_turn and [words.plain(heading).split()[0] for heading in has("size_s")] == ["lag"]:
        sheet.roles[has("size_s")[0]] = ["offered"]  # Lag, Gap 1, Gap 2, ...
    if has("accepted") and (has("rejected") or has("total")) and not across:
        edges = [heading for role in EDGES for heading in has(role)]
        if edges and (not has("size_s") or edges[0] in sheet.named):
            return tally(sheet, None)
        if len(has("size_s")) == 1:
            classed = values.has_classes(sheet.cells[has("size_s")[0]])
            if classed or (has("rejected") and not layouts.in_two_columns(sheet)):
                return tally(sheet, sheet.take("size_s"))
    if size := sheet.take("size_s"):
        if has("rejected") and across:
            raise DataError(
                f"It is not clear what became of the sizes under {size!r}. If they were all rejected, head "
                f"the column 'Rejected 0'. If it is no part of the layout, add columns={{{size!r}: 'other'}}."
            )
        if has("accepted") or has("rejected"):
            return layouts.decision_rows(sheet, size, kind)
        if has("entered"):
            return layouts.saturated(sheet, size)
    elif has("offered") or (has("accepted") and (has("rejected") or has("longest_rejected"))):
        sheet.used.discard(str(kind))
        return layouts.sizes_across(sheet)
    raise _unrecognized(sheet, size)


def _unrecognized(sheet: Sheet, size: str | None) -> DataError:
    missing = [] if size else ["size_s"]
    missing += [] if sheet.every("accepted") or sheet.every("entered") else ["accepted"]
    if not size and (sheet.every("event") or sheet.every("time_s")) and not sheet.every("accepted"):
        missing = [role for role in ("time_s", "event") if not sheet.every(role)]
    example = ", ".join(f"'your heading': {role!r}" for role in missing)
    return DataError(
        f"The file has the columns {listing(sheet.cells)}, and none is clearly {' or '.join(missing)}. "
        f"Say which is which: columns={{{example}}}. Decisions need size_s and accepted, an event log "
        "needs time_s and event, and saturated counts need size_s and entered."
    )


def _reduced(sheet: Sheet) -> pd.DataFrame:
    log = _with_others(sheet, event_log(sheet))
    gaps = from_events(log)
    sheet.notes += gaps.attrs["notes"]
    if gaps.empty:
        raise DataError("This log ends before any driver has made a decision. Log for longer.")
    if (gaps["size_s"] > LONGEST_PLAUSIBLE_S).any():
        silence = log["time_s"].diff()
        raise DataError(
            f"A driver is offered over an hour ({gaps['size_s'].max():g} s). The longest pause in the log "
            f"ends on {sheet.where([silence.idxmax()])}: check the times around it and their unit, and save "
            "separate recordings in separate files."
        )
    return validate(gaps)


def _arranged(sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    """Our columns in their usual order, without the optional ones that say nothing."""
    idle = {"bin_s": table["bin_s"].isna().all(), "open_ended": not table["open_ended"].any()}
    unwanted = [name for name in idle if idle[name] and name not in sheet.used]
    return table[[name for name in (*_OURS, "entered") if name in table and name not in unwanted]]


def _with_others(sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    others = {}
    for heading in sheet.cells.columns.difference(list(sheet.used), sort=False):
        name = sheet.named.get(heading, heading.lower() if heading.lower() in _LOWER_CASE else heading)
        while name in _OURS or name in table or name in others:
            name += "_logged"
        others[name] = values.as_typed(sheet.cells[heading]).reindex(table.index)
    return pd.concat([table, pd.DataFrame(others, index=table.index)], axis=1)


def _refuse_second_acceptance(sheet: Sheet, table: pd.DataFrame) -> None:
    if "driver" not in table:
        return
    takers = table["driver"][table["accepted"]]
    if len(twice := takers[takers.duplicated()]):
        heading = next((h for h in sheet.cells if h in sheet.used and "driver" in sheet.roles[h]), "driver")
        raise DataError(
            f"Driver {str(twice.iloc[0])[:40]} accepts more than once, on "
            f"{sheet.where(takers.index[takers == twice.iloc[0]])} ({twice.nunique()} driver(s) do so). "
            "If that is a slip, correct it. If the ids start again at each site, name both columns: "
            f"columns={{'your site heading': 'driver', {heading!r}: 'driver'}}. If they are participants who "
            f"drove several times, add columns={{{heading!r}: 'participant'}} and give each trial its own id."
        )


def _summary(table: pd.DataFrame) -> str:
    if "accepted" not in table:
        return f"{len(table):,} gaps, {table['entered'].sum():,} vehicles entering"
    count = table.get("count", pd.Series(1, index=table.index))
    who = f"{table['driver'].nunique():,} drivers" if "driver" in table else "no driver column"
    return f"{count[table['accepted']].sum():,} accepted, {count[~table['accepted']].sum():,} rejected, {who}"


def _finished(table: pd.DataFrame, sheet: Sheet, recognized: str, quiet: bool) -> pd.DataFrame:
    table = table.reset_index(drop=True)
    table.attrs = {"recognized": recognized, "notes": sheet.notes}
    origins = {words.plain(text) for h in sheet.cells if h.lower() == "origin" for text in set(sheet.cells[h])}
    if origins - {""} == {"simulated"}:
        table.attrs |= {"origin": "simulated", "recognized": f"{recognized} The data is simulated."}
    if not quiet:
        print(table.attrs["recognized"], *(f"Note: {note}" for note in sheet.notes), sep="\n")
    return table
