"""One file or DataFrame, taken through the four steps."""

import os
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd

from gaplab.reading import labels
from gaplab.reading.cells import Grid, Source, content, frame_cells, text_cells
from gaplab.reading.draft import Given, Sheet
from gaplab.reading.event_rows import event_log, is_log
from gaplab.reading.header import find_table, has_headings
from gaplab.reading.layouts import decision_table
from gaplab.reading.unknown import not_a_log
from gaplab.reading.workbook import is_workbook, workbook_cells

LOG = "an event log"
GAME = "your play on simulated traffic"
_FIRST_GAMES_START = b"\xef\xbb\xbfdriver,kind,size_s,accepted,wait_s\r\n1,lag,"
_SHORTEST_GAME_GAP_S = 1.499


@dataclass
class Reading:
    """A table whose index is the line, and what there is to say about it."""

    table: pd.DataFrame
    layout: str
    form: str
    notes: list[str]
    findings: list[tuple[str, bool, str]] = field(default_factory=list)
    heeded: set[str] = field(default_factory=set)
    origin: str = ""  # for a table that has no column to say it


def grid_of(source: Source | pd.DataFrame, given: Given) -> Grid:
    if isinstance(source, pd.DataFrame):
        return Grid(frame_cells(source), "a DataFrame", [])
    data, recognizes = content(source), partial(has_headings, columns=given.columns or {})
    if is_workbook(data):
        return workbook_cells(data, given.sheet, recognizes)
    return Grid(*text_cells(data, recognizes))


def open_sheet(source: Source | pd.DataFrame, given: Given, *, one_of_many: bool = False) -> tuple[Sheet, str]:
    """The source's table of text, and a few words on how it is written."""
    grid = grid_of(source, given)
    sheet = find_table(grid, given, one_of_many=one_of_many)
    if grid.form.startswith("sheet "):
        sheet.heeded.add("sheet")
    labels.fill_down(sheet)
    return sheet, grid.form


def read_one(source: Source | pd.DataFrame, given: Given, *, log_only: bool, one_of_many: bool = False) -> Reading:
    """The source's event log, not yet reduced, or else its decision table."""
    data = source if isinstance(source, pd.DataFrame) else content(source)
    sheet, form = open_sheet(data, given, one_of_many=one_of_many)
    if is_log(sheet):
        layout, table = LOG, event_log(sheet)
    elif log_only:
        raise not_a_log(sheet)
    else:
        layout, table = decision_table(sheet)
    reading = Reading(table, layout, form, sheet.notes, sheet.findings, sheet.heeded)

    if isinstance(data, pd.DataFrame):
        reading.origin = data.attrs.get("origin", "")
        reading.findings += data.attrs.get("findings", [])
        table.attrs = dict(data.attrs)
    elif _is_game_of_first_release(source, data, table):
        reading.origin = GAME
        sheet.note("This looks like a saved game, so its traffic is taken to be simulated.")
    return reading


def _is_game_of_first_release(source: object, data: bytes, table: pd.DataFrame) -> bool:
    """Those have no origin column. They are known by their name or first bytes, and by the game's traffic."""
    if list(table) != ["driver", "kind", "size_s", "accepted", "wait_s"]:
        return False
    is_named = isinstance(source, str | os.PathLike) and "my_gaps" in Path(source).stem.lower()
    is_untouched = data.startswith(_FIRST_GAMES_START) and b",True," in data
    is_lag = table["kind"] == "lag"
    has_its_traffic = (table["size_s"][~is_lag] >= _SHORTEST_GAME_GAP_S).all() and not table["wait_s"][is_lag].any()
    return bool((is_named or is_untouched) and has_its_traffic)
