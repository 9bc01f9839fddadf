"""Find the table in a file: its sheet, its headings and the rows below them."""

import re
import unicodedata
from collections.abc import Mapping
from itertools import accumulate, islice, takewhile
from typing import NamedTuple

import pandas as pd

from gaplab.errors import DataError, listing, require_choice
from gaplab.reading import cells, words
from gaplab.reading.cells import XLS_START, ZIP_START, Row, Rows, Source, sheets_of
from gaplab.reading.labels import unescaped
from gaplab.reading.sheet import Given, asking, places
from gaplab.reading.values import UNIT_OPTIONS

REPORT = "This holds a report's results. Read the file that you logged or typed."
_TOTAL = {"Total", "total", "TOTAL", "Total:", "Totals", "Subtotal", "Grand total", "Grand Total", "Sum"}


class Page(NamedTuple):
    """One file's table. A column with no heading is called 'column 3'."""

    headings: Row
    rows: Rows
    total: Row
    notes: list[str]
    form: str


def row_word(form: str) -> str:
    return "row" if form.startswith(("sheet", "a DataFrame")) else "line"


def page_of(source: Source | pd.DataFrame, given: Given) -> Page:
    rows, notes, form = _rows_of(source, given)
    skip = given.skip or []
    if absent := [line for line in skip if line not in rows]:
        raise DataError(f"skip names {places(absent, row_word(form))}, but nothing is there. Check the numbers.")
    top = {line: row for line, row in islice(rows.items(), cells.TOP_ROWS) if line not in skip}
    start, stop, headings = _heading_rows(list(top.values()), given.columns or {})
    if {"group", "row", "method"} <= set(headings):
        raise DataError(REPORT)
    # Headings come again where files were joined. Under one that we do not know, 'Total' may be a real row's remark.
    repeats = list(top.values())[start:stop]
    keys = [place for place, heading in enumerate(headings) if not place or words.role_of(heading)]
    marks = _TOTAL | {max(row, key=len) for row in repeats}
    marked = {line: row for line, row in rows.items() if not marks.isdisjoint(row)}
    totals = [line for line, row in marked.items() if row not in repeats and _TOTAL & {row[key] for key in keys}]
    footnotes = takewhile(lambda line: _is_footnote(rows[line]), reversed(rows))
    if left_out := sorted({*list(top)[:start], *totals, *footnotes, *skip}):
        notes.append(f"Left out as titles, totals or remarks: {places(left_out, row_word(form))}.")
    total = rows[totals[0]] if len(totals) == 1 else ()
    has_unit = given.unit is not None or any(map(words.unit_of, filter(words.role_of, headings)))
    for line in {*left_out, *(line for line, row in marked.items() if row in repeats)}:
        if (said := words.OTHER_UNIT.search(words.plain(" ".join(rows.pop(line))))) and not has_unit:
            raise asking("unit", f"The file says {said[0]!r} on {row_word(form)} {line}. Which unit?", UNIT_OPTIONS)
    if not rows:
        raise DataError(f"There are headings ({listing(headings)}) but no observations below them. Add some.")
    return Page(_distinct(headings), rows, total, notes, form)


def _rows_of(source: Source | pd.DataFrame, given: Given) -> tuple[Rows, list[str], str]:
    """The cells, notes, and a few words on how they were stored."""
    if isinstance(source, pd.DataFrame):
        return cells.frame_rows(source), [], "a DataFrame"
    data = cells.content(source)
    if data.startswith((ZIP_START, XLS_START)):
        sheets = sheets_of(data, given.sheet)
        name = given.sheet or _only_table({name: rows for name, (rows, _) in sheets.items()}, given)
        require_choice("sheet", name, list(sheets))
        return *sheets[name], f"sheet {name!r}"
    text = cells.decoded(data)
    if text.startswith("<?xml"):
        raise DataError("This is XML. docs/recipes.md shows how to make a table of it, for gl.read or gl.read_tracks.")
    rows = cells.text_rows(text, separator := cells.separator_of(text))
    if all(len(row) == 1 and " " in row[0] for row in rows.values()):
        gap = "  +" if "  " in text else " "
        return cells.filled_rows({line: tuple(re.split(gap, row[0])) for line, row in rows.items()}), [], "spaces"
    # A stray quotation mark can swallow rows.
    joined = [line for line, row in rows.items() if "\n" in "".join(row)] if '"' in text else []
    notes = [f"Quotation marks join {places(joined, 'line')} to the next."] if joined else []
    return rows, notes, cells.SEPARATORS[separator]


def _only_table(sheets: dict[str, Rows], given: Given) -> str:
    tops = {name: list(islice(rows.values(), cells.TOP_ROWS)) for name, rows in sheets.items()}
    known = [name for name, top in tops.items() if any(_score(row, given.columns or {}) > 0 for row in top)]
    tables = known or [name for name, top in tops.items() if any(_width(row) > 1 for row in top)] or list(tops)[:1]
    if len(tables) != 1:
        text = f"Several sheets hold a table: {listing(tables)}. If they are parts of one, join them. If not, which?"
        raise asking("sheet", text, {name: name for name in tables})
    return tables[0]


def _heading_rows(top: list[Row], columns: Mapping[str, str]) -> tuple[int, int, Row]:
    """Where the headings start and stop among the top rows, and what they say. All are '' if there are none."""
    wide = [number for number, row in enumerate(top) if _width(row) > 1]
    if not wide:
        raise DataError(
            "This file holds no table. It needs two or more columns, under headings such as 'gap,accepted'."
        )
    worded = [number for number in wide if not words.NUMERIC.match(top[number][0])]
    best = max(worded or wide, key=lambda number: (_score(top[number], columns), _width(top[number])))
    if not worded or _score(top[best], columns) < 0:
        return wide[0], wide[0], ("",) * len(top[0])
    # Two rows are the headings if together they say more.
    for start in (best - 1, best):
        if len(pair := top[max(start, 0) : start + 2]) == 2 and not any(map(_numbers, pair)):
            joined = _joined(*pair)
            says_more = any(
                words.role_of(new) and _sense(new) != _sense(old) for new, old in zip(joined, top[best], strict=True)
            )
            if says_more or all(re.fullmatch(r"[(\[]?(s|sec|-|)[)\]]?", cell) for cell in pair[1]):
                return start, start + 2, joined
    return best, best + 1, top[best]


def _joined(upper: Row, lower: Row) -> Row:
    """An upper heading reaches over the blanks to its right, as a merged cell does."""
    spread = list(accumulate(upper, lambda left, cell: str(cell or left)))
    both = [f"{above} {below}".strip() for above, below in zip(spread, lower, strict=True)]
    return tuple(
        own if not below.strip("-") else whole if words.role_of(whole) and _sense(whole) != _sense(below) else below
        for own, below, whole in zip(upper, lower, both, strict=True)
    )


def _sense(heading: str) -> tuple[str, str]:
    return words.role_of(heading), words.unit_of(heading)


def _width(row: Row) -> int:
    return len(row) - row.count("")


def _score(row: Row, columns: Mapping[str, str]) -> int:
    """How much a row looks like headings: it has two or more names that we know, and no numbers."""
    theirs = set(map(words.plain, columns))
    known = [cell for cell in row[:200] if words.role_of(cell) or words.plain(cell) in theirs]
    return (len(known) if known[1:] else 0) - 2 * sum(cell not in known for cell in _numbers(row[:200]))


def _numbers(row: Row) -> list[str]:
    """The cells that hold a number, unless they count 1, 2, 3 under one heading."""
    found = list(filter(words.NUMERIC.match, row))
    return [] if found[1:] and row[0] != "1" and found == [str(turn + 1) for turn in range(len(found))] else found


def _is_footnote(row: Row) -> bool:
    """A few words alone. No layout has such a row."""
    text = "".join(row)
    return _width(row) == 1 and bool(re.match(r"\D{2}.*[ :]\D|```", text)) and not words.event_of(text)


def _distinct(headings: Row) -> Row:
    names: list[str] = []
    for number, heading in enumerate(headings, start=1):
        name = unescaped(" ".join(unicodedata.normalize("NFC", heading).split())) or f"column {number}"
        names.append(f"{name} (column {number})" if name in names else name)
    return tuple(names)
