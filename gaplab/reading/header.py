"""Step 2: find the headings, say what each column may be, and set aside the rows that are not data."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from gaplab.errors import DataError, require_choice
from gaplab.observations.table import bad_cells, place
from gaplab.reading import words
from gaplab.reading.cells import MOST_ROWS, TOP_ROWS, Row, require_within

_NUMERIC = re.compile(r"[-+<>]?[.,]?\d(?!st|nd|rd|th)")
_SUMMARY = re.compile(
    r"((grand |sub-? ?)?totals?|sum|summe|gesamt|mean|average|median)\b.*|(notes?|source):.*|```\w*|# .*",
    re.I,
)


@dataclass
class Sheet:
    """Text cells under the user's own headings, and what has been learned about them so far."""

    cells: pd.DataFrame
    totals: pd.DataFrame
    roles: dict[str, list[str]]
    named: dict[str, str]  # the `columns` argument, keyed by heading
    notes: list[str]
    accepted: object = None
    fps: float | None = None
    used: set[str] = field(default_factory=set)
    faults: list[str] = field(default_factory=list)

    def every(self, role: str) -> list[str]:
        """The headings that may have this role. The user's word comes first, then our own spelling."""
        free = [heading for heading in self.cells if heading not in self.used and role in self.roles[heading]]
        return [heading for heading in free if heading in self.named] or ([role] if role in free else free)

    def take(self, role: str) -> str | None:
        """The one heading with this role, if there is one. It no longer counts among the other columns."""
        found = self.every(role)
        if len(found) > 1:
            raise DataError(
                f"More than one column could be {role}: {listing(found)}. "
                f"Say which, for example columns={{{found[0]!r}: {role!r}}}."
            )
        self.used.update(found)
        return found[0] if found else None

    def flag(self, heading: str, bad: pd.Series, wanted: str) -> None:
        """Record bad cells, to be reported together."""
        if bad.any():
            lines = bad.index[bad.to_numpy(bool)]
            shown = self.cells[[heading]].where(self.cells[[heading]] != "")
            self.faults += bad_cells(shown, heading, pd.Series(shown.index.isin(lines)), wanted)

    def where(self, lines: Iterable[object]) -> str:
        """'line 3, line 8'."""
        places = [place(self.cells, line) for line in lines]
        return ", ".join(places[:10]) + (f" and {len(places) - 10:,} more" if len(places) > 10 else "")


def listing(texts: Iterable[str]) -> str:
    shown = [repr(text[:40]) for text in texts]
    return ", ".join(shown[:20]) + (", ..." if len(shown) > 20 else "")


def has_headings(top: list[Row], columns: dict[str, str]) -> bool:
    """Whether one of these rows names two columns that we know, the fewest that any layout needs."""
    return any(_score(cells, columns)[0] >= 2 for _, cells in top)


def find_table(cells: pd.DataFrame, columns: dict[str, str], notes: list[str]) -> Sheet:
    """The table inside a grid of cells."""
    top = {line: list(row) for line, *row in cells.head(TOP_ROWS).itertuples() if sum(map(bool, row)) > 1}
    if not top:
        raise DataError(
            "This file holds no table of two or more columns. It needs a row of headings, such as "
            "'size_s,accepted', and the observations below it."
        )
    line = max(top, key=lambda line: _score(top[line], columns))
    if _score(top[line], columns)[0] < 0 or not any(cell[:1].isalpha() for cell in top[line]):
        raise DataError(
            f"The table has no headings: {place(cells, min(top))} has {listing(top[min(top)])}. "
            "Add a row above it that names the columns, such as 'size_s,accepted'."
        )
    if above := int((cells.index < line).sum()):
        notes.append(f"The headings are on {place(cells, line)}; {above} row(s) above them were left out.")

    body = cells[cells.index > line]
    body = body[~(body == top[line]).all(axis=1)]  # headings repeated where files were joined
    headings = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in top[line]]
    if len(body) and _is_units_row(list(body.iloc[0])):
        units = [unit.strip("()[]") for unit in body.iloc[0]]
        headings = [
            f"{name} ({unit})" if unit.strip("-") and not words.unit_of(name) else name
            for name, unit in zip(headings, units, strict=True)
        ]
        body = body.iloc[1:]
    body = body.set_axis(_distinct(headings), axis=1)
    named = _named(columns, list(body))
    roles = {
        name: [named[name]] if name in named else words.roles_of(heading)
        for name, heading in zip(body, headings, strict=True)
    }
    summary = _is_summary(body, [name for name in body if roles[name] and "kind" not in roles[name]])
    sheet = Sheet(body[~summary], body[summary], roles, named, notes)
    if summary.any():
        notes.append(f"Left out as totals or remarks: {sheet.where(sheet.totals.index)}.")
    if sheet.cells.empty:
        raise DataError(f"There are headings ({listing(headings)}) but no observations below them. Add some.")
    require_within(len(sheet.cells), MOST_ROWS, "rows")
    _settle_unheaded(sheet, headings)
    return sheet


def _score(cells: list[str], columns: dict[str, str]) -> tuple[int, int]:
    """How much a row looks like headings: known names less numbers, and then its width."""
    theirs = {words.plain(name) for name in columns}
    filled = [cell for cell in cells[:200] if cell]
    known = [bool(words.roles_of(cell)) or words.plain(cell) in theirs for cell in filled]
    return sum(1 if ok else -bool(_NUMERIC.match(c)) for c, ok in zip(filled, known, strict=True)), len(filled)


def _is_units_row(cells: list[str]) -> bool:
    has_unit = any(words.meanings(words.plain(cell), words.UNITS) or "mm:ss" in cell for cell in cells)
    return (has_unit or set(cells) <= {"", "-"}) and not any(_NUMERIC.match(cell) for cell in cells)


def _distinct(headings: list[str]) -> list[str]:
    names: list[str] = []
    for number, heading in enumerate(headings, start=1):
        name = heading or f"column {number}"
        while name in names:
            name += f" (column {number})"
        names.append(name)
    return names


def _is_summary(body: pd.DataFrame, known: list[str]) -> pd.Series:
    """Rows that start with a word such as 'Total', or have it where a known column should have data."""
    start = pd.Series([next(filter(None, row)) for row in body.to_numpy()], index=body.index, dtype=object)
    # A word that starts many rows is a value, such as the waiting place 'Median'.
    places = [start.drop_duplicates(keep=False), *(body[name] for name in known)]
    found = [cells.index[cells.isin(list(filter(_SUMMARY.fullmatch, cells.unique())))] for cells in places]
    return pd.Series(body.index.isin([line for lines in found for line in lines]), index=body.index)


def _named(columns: dict[str, str], headings: list[str]) -> dict[str, str]:
    loose = {words.plain(heading): heading for heading in headings}
    named = {}
    for theirs, ours in columns.items():
        heading = theirs if theirs in headings else loose.get(words.plain(theirs), theirs)
        if heading not in headings and ours in headings:
            raise DataError(f"In columns=, the file's heading comes first: columns={{{ours!r}: {theirs!r}}}.")
        require_choice("A heading in columns=", heading, headings)
        named[heading] = ours
    return named


def _settle_unheaded(sheet: Sheet, headings: list[str]) -> None:
    """Drop empty columns and pandas' index. Other values with no heading may have slipped sideways."""
    first = next(number for number, heading in enumerate(headings) if heading)
    for number, (name, heading) in enumerate(zip(list(sheet.cells), headings, strict=True)):
        if heading or name in sheet.named:
            continue
        filled = sheet.cells[name][sheet.cells[name] != ""]
        is_index = number == 0 and {"size_s", "time_s"} & set(headings) and filled.map(str.isdigit).all()
        if filled.empty or is_index:
            sheet.cells = sheet.cells.drop(columns=name)
        elif number > first:
            raise DataError(
                f"Column {number + 1} has no heading, but {sheet.where(filled.index[:1])} has "
                f"{listing(filled[:1])} in it. If a decimal comma split a number in two, correct that row. "
                f"Otherwise add a heading, or name the column: columns={{{name!r}: 'remark'}}."
            )
