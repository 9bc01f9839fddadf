"""One file, or several as one study: each is a recording, and each saved game a participant."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from gaplab.errors import DataError, counted, listing
from gaplab.observations.grouping import drivers_of
from gaplab.observations.provenance import marked
from gaplab.observations.table import validate
from gaplab.reading import decisions, labels, layouts
from gaplab.reading.cells import MOST_ROWS, require_within
from gaplab.reading.header import REPORT, Page, page_of
from gaplab.reading.roles import require_headings, sheet_of
from gaplab.reading.sheet import Given, Sheet

MOST_FILES = 1000
ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
GAME = "your play on simulated traffic"
_LEFTOVER = re.compile(r"\.|__|~\$|readme\b", re.I)


@dataclass
class Reading:
    """An event log or a table of sizes, whose index is the line, and what there is to say about it."""

    table: pd.DataFrame
    layout: str
    form: str
    notes: list[str]

    @property
    def is_log(self) -> bool:
        return self.layout == layouts.LOG.name


def readings_of(source: Any, given: Given) -> list[Reading]:
    """What a file, a DataFrame, a folder or a list holds."""
    if isinstance(source, list | tuple):
        return _several(source, [], given)
    if isinstance(source, str | os.PathLike) and os.path.isdir(os.path.expanduser(source)):
        return _several(*_files_in(Path(source).expanduser()), given)
    return [reading_of(open_sheet(source, given))]


def open_sheet(source: Any, given: Given) -> Sheet:
    """One file's cells, with a role proposed for each column."""
    page = page_of(source, given)
    require_headings(list(page.headings), given)
    return sheet_of({"": page}, given)


def reading_of(sheet: Sheet) -> Reading:
    layout = layouts.layout_of(sheet)
    if sheet.files.iloc[0] != sheet.files.iloc[-1] and layout not in (layouts.LOG, layouts.DECISIONS):
        raise DataError("These files must be read one by one.")
    table = layout.build(sheet)
    sheet.settle()
    if layout.name != layouts.LOG.name:
        table = _completed(sheet, table)
    if sheet.files.iloc[0] and "origin" in table and "participant" not in table and (table["origin"] == GAME).any():
        table["participant"] = sheet.files[table.index].where(table["origin"] == GAME)
    table = table.set_axis(sheet.lines[table.index])
    return Reading(table, layout.name, sheet.form, sheet.notes)


def _completed(sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    """Our columns in their usual order, the file's others, and what was found on the way."""
    idle = {"bin_s": table["bin_s"].isna().all(), "open_ended": not table["open_ended"].any()}
    table = table.drop(columns=[name for name in idle if idle[name] and not sheet.every(name)])
    table = labels.with_others(sheet, table[[name for name in (*labels.OURS, "entered") if name in table]])
    if set(table) <= set(sheet.cells):  # a table of ours keeps its order
        table = table[[heading for heading in sheet.cells if heading in table]]
    if sheet.files.iloc[0]:
        within = "/" + table["recording"].astype(str) if "recording" in table else ""
        table["recording"] = labels.as_text(sheet.files[table.index] + within)
    if "accepted" in table:
        table = validate(table)
        decisions.refuse_second_acceptance(sheet, table)
    for finding in sheet.findings:
        table = marked(table, finding)
    return table


def joined(readings: list[Reading]) -> Reading:
    """Readings of one kind as one."""
    table = pd.concat([reading.table for reading in readings])
    notes = [note for reading in readings for note in reading.notes]
    if "size_s" in table and "accepted" in table and readings[0].form.endswith(("file", "files")):
        if table["accepted"].hasnans:
            raise DataError("Some of these files hold saturated counts, and others decisions. Read each kind alone.")
        if "driver" in table and table["driver"].hasnans:
            table = table.drop(columns="driver")
            notes.append("Only some files name their drivers, so the driver column was left out.")
        elif "driver" in table:
            table["driver"] = drivers_of(table.reset_index(drop=True)).array  # type: ignore[union-attr]
        table = validate(table)
    layout = " and ".join(dict.fromkeys(reading.layout for reading in readings))
    return Reading(table, layout, readings[0].form, notes)


def _several(sources: Sequence[Any], notes: list[str], given: Given) -> list[Reading]:
    """Every file, labeled with its name. One error names all those that fail."""
    if not 0 < len(sources) <= MOST_FILES:
        raise DataError(f"Give from 1 to {MOST_FILES:,} files, not {len(sources):,}.")
    if given.skip:
        raise DataError("skip is for one file. Read that file alone, and put its table in the list.")
    pages: dict[str, Page] = {}
    failures: dict[str, DataError] = {}
    rows = 0
    for name, source in zip(_names(sources), sources, strict=True):
        try:
            pages[name] = page_of(source, given)
            rows += len(pages[name].rows)
        except DataError as error:
            if str(error) == REPORT and len(sources) > 1:
                notes.append(f"{name} was not read, since it holds a report's results.")
            else:
                failures[name] = error
        require_within(rows, MOST_ROWS, "rows in all")
    if not failures:
        require_headings(list(dict.fromkeys(heading for page in pages.values() for heading in page.headings)), given)

    alike: dict[object, dict[str, Page]] = {}  # by headings and kind of clock
    for name, page in pages.items():
        alike.setdefault((page.headings, str(next(iter(page.rows.values()))).count(":")), {})[name] = page
    readings = [reading for group in alike.values() for reading in _together(group, given, failures)]
    if failures:
        raise _naming(failures)
    if not readings:
        raise DataError(REPORT)
    readings[0].notes[:0] = notes + _twins(pages)
    return [replace(reading, form=counted(len(pages), "file")) for reading in readings]


def _together(pages: dict[str, Page], given: Given, failures: dict[str, DataError]) -> list[Reading]:
    """Files that are alike are read as one sheet, which is many times faster. If that fails, each is read alone."""
    try:
        return [reading_of(sheet_of(pages, given))]
    except DataError as error:
        if len(pages) == 1:
            failures.update(dict.fromkeys(pages, error))
            return []
    return [reading for name, page in pages.items() for reading in _together({name: page}, given, failures)]


def _files_in(folder: Path) -> tuple[list[Path], list[str]]:
    """The tables in a folder and below it, without the files that programs leave there."""
    found = sorted(path for path in islice(folder.rglob("*"), 20 * MOST_FILES) if path.is_file())
    files = [path for path in found if not any(map(_LEFTOVER.match, path.relative_to(folder).parts))]
    tables = [path for path in files if path.suffix.lower() in ENDINGS]
    if not tables:
        raise DataError(f"The folder {str(folder)!r} holds no file that ends in {', '.join(ENDINGS)}.")
    others = [path.name for path in files if path.suffix.lower() not in ENDINGS]
    return tables, [f"Not read, since they are no tables: {listing(others)}."] if others else []


def _names(sources: Sequence[object]) -> list[str]:
    """The shortest names that tell the files apart, or else numbers."""
    paths = [Path(source) for source in sources if isinstance(source, str | os.PathLike)]
    for form in ("{0.stem}", "{0.parent.name}", "{0.name}", "{0.parent.name}/{0.name}"):
        names = [form.format(path) for path in paths]
        if len(set(names)) == len(sources) and all(names):
            return names
    return [str(number + 1) for number in range(len(sources))]


def _twins(pages: dict[str, Page]) -> list[str]:
    same: dict[int, list[str]] = {}
    for name, page in pages.items():
        same.setdefault(hash(tuple(page.rows.values())), []).append(name)
    return [f"{listing(names)} hold the same rows, and each was counted." for names in same.values() if names[1:]]


def _naming(failures: dict[str, DataError]) -> DataError:
    files: dict[str, list[str]] = {}
    for name, error in failures.items():
        files.setdefault(str(error), []).append(name)
    lines = [f"In {listing(names)}: {message}" for message, names in islice(files.items(), 10)]
    lead = f"{counted(len(failures), 'file')} could not be read: {listing(failures)}. Mend or remove them."
    questions = [asked for error in failures.values() for asked in error.questions]
    return DataError("\n".join([lead, *lines]), questions=questions)
