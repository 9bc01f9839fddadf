"""Find the table in a file: its sheet, its headings and the rows below them."""

import re
import unicodedata
from collections.abc import Mapping
from itertools import accumulate, islice
from typing import NamedTuple

import pandas as pd

from gaplab.errors import DataError, Question, require_choice
from gaplab.reading import cells, words
from gaplab.reading.cells import Row, Rows, Source
from gaplab.reading.labels import unescaped
from gaplab.reading.sheet import Given, asking, listing, places
from gaplab.reading.workbook import XLS_START, ZIP_START, Grid, sheets_of

_TOTAL = {
    spelled(word) + colon
    for word in ("total", "totals", "subtotal", "grand total", "sum")
    for spelled in (str.lower, str.upper, str.capitalize, str.title)
    for colon in ("", ":")
}


class Page(NamedTuple):
    """One file's table. A column with no heading is called 'column 3'."""

    headings: tuple[str, ...]
    rows: Rows
    totals: Rows
    notes: list[str]
    form: str
    row_word: str

    @property
    def is_report(self) -> bool:
        return {"group", "row", "method"} <= set(self.headings)


def page_of(source: Source | pd.DataFrame, given: Given) -> Page:
    grid, columns = _grid_of(source, given), given.columns or {}
    rows, notes = grid.rows, list(grid.notes)
    if given.skip:
        if absent := [line for line in given.skip if line not in rows]:
            raise DataError(f"skip names {places(absent, grid.row_word)}, but nothing is there. Check the numbers.")
        notes.append(f"Left out {places(given.skip, grid.row_word)}, as skip says.")
        rows = {line: rows[line] for line in sorted(rows.keys() - set(given.skip))}
    top = list(islice(rows.values(), cells.TOP_ROWS))
    start, stop, headings = _heading_rows(top, columns)
    if start:
        notes.append(f"The table starts on {grid.row_word} {list(rows)[start]}; {start} row(s) above were left out.")

    repeats = top[start:stop]  # headings come again where files were joined
    body = {line: row for line, row in islice(rows.items(), stop, None) if row not in repeats}
    totals = {line: row for line, row in body.items() if not _TOTAL.isdisjoint(row)}
    # Under a heading that we do not know, 'Total' may be a remark on a real row.
    keys = [place for place, heading in enumerate(headings) if not place or words.role_of(heading)]
    totals = {line: row for line, row in totals.items() if _TOTAL & {next(filter(None, row)), *(row[k] for k in keys)}}
    left_out = sorted({*totals, *_footnotes(body)})
    if left_out:
        notes.append(f"Left out as totals or remarks: {places(left_out, grid.row_word)}.")
    for line in left_out:
        del body[line]
    if not body:
        raise DataError(f"There are headings ({listing(headings)}) but no observations below them. Add some.")
    _fill_merged(body, headings, grid)
    return Page(_distinct(headings), body, totals, notes, grid.form, grid.row_word)


def _grid_of(source: Source | pd.DataFrame, given: Given) -> Grid:
    if isinstance(source, pd.DataFrame):
        return Grid(cells.frame_rows(source), "a DataFrame")
    data = cells.content(source)
    if data.startswith((ZIP_START, XLS_START)):
        return _chosen(sheets_of(data, given.sheet), given)
    text = cells.decoded(data)
    if text.startswith("<?xml"):
        raise DataError("This is XML. docs/recipes.md shows how to make a table of it, for gl.read or gl.read_tracks.")
    separator = cells.separator_of(text)
    rows = cells.text_rows(text, separator)
    top = list(islice(rows.values(), cells.TOP_ROWS))
    if sum(len(row) == 1 and " " in row[0] for row in top) > len(top) / 2:
        gap = "  +" if "  " in text else " "
        return Grid(cells.filled_rows((line, re.split(gap, row[0])) for line, row in rows.items()), "spaces", "line")
    # A stray quotation mark can swallow rows. Our own findings take a line each.
    joined = [line for line, row in rows.items() if "\n" in "".join(row)] if '"' in text else []
    notes = [f"Quotation marks join {places(joined, 'line')} to the next."] if joined and "size_s" not in text else []
    return Grid(rows, cells.SEPARATORS[separator], "line", tuple(notes))


def _chosen(sheets: dict[str, Grid], given: Given) -> Grid:
    """The sheet that is named, or the only one that holds a table."""
    if given.sheet is not None:
        require_choice("sheet", given.sheet, list(sheets))
        return sheets[given.sheet]
    tops = {name: list(islice(grid.rows.values(), cells.TOP_ROWS)) for name, grid in sheets.items()}
    filled = [name for name, top in tops.items() if sum(_width(row) > 1 for row in top) > 1]
    tables = [name for name in filled if any(_score(row, given.columns or {}) > 0 for row in tops[name])] or filled
    if len(tables) > 1:
        text = (
            f"Several sheets hold a table: {listing(tables)}. If they are parts of one, join them. If not, which is it?"
        )
        raise asking(Question("sheet", text, tuple((name, name) for name in tables)))
    return sheets[tables[0]] if tables else Grid({}, "")


def _heading_rows(top: list[Row], columns: Mapping[str, str]) -> tuple[int, int, Row]:
    """Where the headings start and stop among the top rows, and what they say. All are '' if there are none."""
    wide = [number for number, row in enumerate(top) if _width(row) > 1]
    if not wide:
        raise DataError(
            "This file holds no table of two or more columns. It needs a row of headings, such as "
            "'size_s,accepted', and the observations below it."
        )
    worded = [number for number in wide if not words.NUMERIC.match(top[number][0]) or top[number][0] in columns]
    best = max(worded or wide, key=lambda number: (_score(top[number], columns), _width(top[number])))
    start, stop, headings = best, best + 1, top[best]
    if not worded or _score(headings, columns) < 0:
        return wide[0], wide[0], ("",) * len(headings)

    if best and not _numbers(top[best - 1]):
        joined = _joined(top[best - 1], headings)
        if any(new and new != old for new, old in zip(_senses(joined), _senses(headings), strict=True)):
            start, headings = best - 1, joined
    if stop < len(top) and not _numbers(top[stop]):
        joined = _joined(headings, top[stop])
        has_units = any(words.unit_of(f"({cell})") for cell in top[stop])
        if has_units or set(top[stop]) <= {"", "-"} or _score(joined, columns) > _score(headings, columns):
            stop, headings = stop + 1, joined
    return start, stop, headings


def _width(row: Row) -> int:
    return len(row) - row.count("")


def _score(row: Row, columns: Mapping[str, str]) -> int:
    """How much a row looks like headings: it has two or more names that we know, and no numbers."""
    theirs = set(map(words.plain, columns))
    unknown = [cell for cell in row[:200] if not words.role_of(cell) and words.plain(cell) not in theirs]
    known = len(row[:200]) - len(unknown)
    return (known if known > 1 else 0) - 2 * sum(cell in unknown for cell in _numbers(row[:200]))


def _numbers(row: Row) -> list[str]:
    """The cells that hold a number, but for a unit and for 1, 2, 3 under one heading."""
    found = [cell for cell in row if words.NUMERIC.match(cell) and not re.fullmatch(r"1/10+ ?s\w*", cell)]
    counts = found[1:] and row[0] != "1" and found == [str(turn + 1) for turn in range(len(found))]
    return [] if counts else found


def _senses(headings: Row) -> list[object]:
    return [words.role_of(heading) and (words.role_of(heading), words.unit_of(heading)) for heading in headings]


def _joined(upper: Row, lower: Row) -> Row:
    """Two rows of headings as one. An upper one reaches over the blanks to its right, as a merged cell does."""
    spread: list[str] = list(accumulate(upper, lambda left, cell: cell or left, initial=""))[1:]
    headings = []
    for own, above, below in zip(upper, spread, lower, strict=True):
        both = f"{above} {below}".strip()
        if not below.strip("-"):
            headings.append(own)
        elif own and (below.startswith(("(", "[")) or words.unit_of(f"({below})") and not words.role_of(both)):
            headings.append(f"{own} ({below.strip('()[]')})")
        else:
            says_more = words.role_of(both) and _senses([both]) != _senses([below])
            headings.append(both if says_more else below)
    return tuple(headings)


def _footnotes(body: Rows) -> list[int]:
    """The last lines, if each is a few words alone. No layout has such a row."""
    found = []
    for line in reversed(body):
        text = "".join(body[line])
        if _width(body[line]) > 1 or words.NUMERIC.match(text) or not re.search("[ :`]", text) or words.event_of(text):
            break
        found.append(line)
    return found


def _fill_merged(body: Rows, headings: Row, grid: Grid) -> None:
    """A label that is merged over several rows holds for each. A size or a count is still one size or count."""
    for left, first, _, last in grid.merged:
        if first in body and left <= len(headings):
            value = body[first][left - 1]
            if words.role_of(headings[left - 1]) in ("", "driver") or not words.NUMERIC.match(value):
                for line in filter(body.__contains__, range(first, last + 1)):
                    body[line] = (*body[line][: left - 1], value, *body[line][left:])


def _distinct(headings: Row) -> tuple[str, ...]:
    names: list[str] = []
    for number, heading in enumerate(headings, start=1):
        name = unescaped(" ".join(unicodedata.normalize("NFC", heading).split())) or f"column {number}"
        while name in names:
            name += f" (column {number})"
        names.append(name)
    return tuple(names)
