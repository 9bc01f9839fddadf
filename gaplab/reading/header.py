"""Step 2: find the headings, say what each column may be, and set aside the rows that are not data."""

import re
import unicodedata
from collections.abc import Mapping
from itertools import accumulate

import pandas as pd

from gaplab.errors import DataError, require_choice
from gaplab.observations.table import place
from gaplab.reading import words
from gaplab.reading.cells import MOST_ROWS, TOP_ROWS, Grid, Row, require_within
from gaplab.reading.draft import Given, Sheet, listing, ordinary
from gaplab.reading.labels import unescaped

RESTARTS = "clock restarts"  # not a heading: `columns` uses it for the stretches of a log whose clock starts again
_NUMERIC = re.compile(r"[-+<>]?[.,]?\d(?!st|nd|rd|th)")
_SUMMARY = re.compile(
    r"((grand |sub-? ?)?totals?|sum|summe|gesamt|mean|average|median|st(andar)?d?\.? ?dev\w*|variance)\b.*"
    r"|(notes?|source):.*|```\w*|# .*",
    re.I,
)


def has_headings(top: list[Row], columns: Mapping[str, str]) -> bool:
    """Whether one of these rows names two columns that we know, the fewest that any layout needs."""
    return any(_score(cells, columns) >= 2 for _, cells in top)


def find_table(grid: Grid, given: Given, *, one_of_many: bool = False) -> Sheet:
    """The table inside a grid of cells. If it is `one_of_many`, `columns` may name headings of the others."""
    cells, columns, notes = grid.cells, given.columns or {}, list(grid.notes)
    top = [list(row) for row in cells.head(TOP_ROWS + 1).to_numpy()]
    start, stop, headings = _heading_rows(top, columns)
    if start:
        notes.append(f"The table starts on {place(cells, cells.index[start])}; {start} row(s) above were left out.")
    body = cells.iloc[stop:]
    for row in top[start:stop]:
        body = _without_repeats(body, row)

    headings = [unescaped(" ".join(unicodedata.normalize("NFC", cell).split())) for cell in headings]
    body = body.set_axis(_distinct(headings), axis=1)
    named = _named(columns, list(body), one_of_many)
    roles = {name: words.roles_of(heading) for name, heading in zip(body, headings, strict=True)}
    roles |= {name: (ours,) for name, ours in named.items()}

    summary = _is_summary(body, [name for name in body if roles[name] and "kind" not in roles[name]])
    sheet = Sheet(body[~summary].copy(), body[summary], roles, named, given, notes, has_headings=any(headings))
    if summary.any():
        sheet.note(f"Left out as totals or remarks: {sheet.where(sheet.totals.index)}.")
    if sheet.cells.empty:
        raise DataError(f"There are headings ({listing(headings)}) but no observations below them. Add some.")
    require_within(len(sheet.cells), MOST_ROWS, "rows")
    _fill_merged(sheet, grid.merged)
    _settle_unheaded(sheet, headings)
    return sheet


def _heading_rows(top: list[list[str]], columns: Mapping[str, str]) -> tuple[int, int, list[str]]:
    """Where the headings start and stop among the top rows, and what they say. All are '' if there are none."""
    widths = {number: sum(map(bool, row)) for number, row in enumerate(top[:TOP_ROWS])}
    wide = [number for number, width in widths.items() if width > 1]
    if not wide:
        raise DataError(
            "This file holds no table of two or more columns. It needs a row of headings, such as "
            "'size_s,accepted', and the observations below it."
        )
    best = max(wide, key=lambda number: (_score(top[number], columns), widths[number]))
    start, stop, headings = best, best + 1, top[best]

    if best and not _has_numbers(top[best - 1]):
        joined = _joined(top[best - 1], headings)
        if list(map(_sense, joined)) != list(map(_sense, headings)):
            start, headings = best - 1, joined
    if stop < len(top) and _is_subheading(headings, top[stop]):
        joined = _joined(headings, top[stop])
        if _score(joined, columns) > _score(headings, columns):
            stop, headings = stop + 1, joined
    if stop < len(top) and _is_units_row(top[stop]):
        stop, headings = stop + 1, list(map(_with_unit, headings, top[stop]))

    is_data = _score(headings, columns) <= 0 and _has_numbers(headings)
    if is_data or not any(cell[:1].isalpha() for cell in headings):
        return wide[0], wide[0], [""] * len(headings)
    return start, stop, headings


def _score(cells: list[str], columns: Mapping[str, str]) -> int:
    """How much a row looks like headings: the names that we know, less the numbers."""
    theirs = {words.plain(name) for name in columns}
    filled = [cell for cell in cells[:200] if cell]
    unknown = [cell for cell in filled if not _is_known(cell, theirs)]
    numbers = [cell for cell in unknown if _NUMERIC.match(cell)]
    return len(filled) - len(unknown) - len(numbers)


def _is_known(cell: str, theirs: set[str]) -> bool:
    if theirs and words.plain(cell) in theirs:
        return True
    return any(map(str.isalpha, cell)) and bool(words.roles_of(cell))


def _has_numbers(cells: list[str]) -> bool:
    return any(map(_NUMERIC.match, cells))


def _sense(heading: str) -> tuple[object, object]:
    roles = words.roles_of(heading)
    return roles, words.unit_of(heading) if roles else None


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """Two rows of headings as one. An upper one reaches over the blanks to its right, as a merged cell does."""
    spread: list[str] = list(accumulate(upper, lambda left, cell: cell or left, initial=""))[1:]
    headings = []
    for own, above, below in zip(upper, spread, lower, strict=True):
        both = f"{above} {below}".strip()
        if not below:
            headings.append(own)
        elif words.roles_of(both) and _sense(both) != _sense(below):
            headings.append(both)
        elif words.roles_of(own) and not words.roles_of(below) and _is_aside(below):
            headings.append(f"{own} ({below.strip('()[]')})")
        else:
            headings.append(below)
    return headings


def _is_aside(cell: str) -> bool:
    return cell.startswith(("(", "[")) or bool(words.unit_of(f"({cell})"))


def _is_subheading(upper: list[str], lower: list[str]) -> bool:
    """Whether the lower row holds words, or counts 1, 2, 3 under one heading."""
    numbered = [number for number, cell in enumerate(lower) if _NUMERIC.match(cell)]
    if not numbered:
        return not _is_units_row(lower)
    counts = [lower[number] for number in numbered] == [str(turn + 1) for turn in range(len(numbered))]
    under_one = {upper[number] for number in numbered[1:]} in ({""}, {upper[numbered[0]]})
    return counts and under_one


def _is_units_row(cells: list[str]) -> bool:
    has_unit = any(words.unit_of(f"({cell})") and not words.unexplained(f"({cell})") for cell in cells)
    numbers = [cell for cell in cells if _NUMERIC.match(cell) and not re.fullmatch(r"1/10+ ?s\w*", cell)]
    return (has_unit or set(cells) <= {"", "-"}) and not numbers


def _with_unit(heading: str, unit: str) -> str:
    unit = unit.strip("()[]")
    return f"{heading} ({unit})" if unit.strip("-") and not words.unit_of(heading) else heading


def _without_repeats(body: pd.DataFrame, row: list[str]) -> pd.DataFrame:
    """Headings come again where files were joined."""
    return body[(body.to_numpy() != row).any(axis=1)]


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
    cells = body.to_numpy()
    start = pd.Series(cells[range(len(cells)), (cells != "").argmax(axis=1)], index=body.index, dtype=object)
    summary = pd.Series(False, index=body.index)
    # A word that starts many rows is a value, such as the waiting place 'Median'.
    for column in (start.drop_duplicates(keep=False), *(body[name] for name in known)):
        if found := [text for text in column.unique() if not text[:1].isdigit() and _SUMMARY.fullmatch(text)]:
            summary[column.index[column.isin(found)]] = True
    return summary


def _named(columns: Mapping[str, str], headings: list[str], one_of_many: bool) -> dict[str, str]:
    loose = {words.plain(heading): heading for heading in headings}
    named = {}
    for theirs, ours in columns.items():
        heading = theirs if theirs in headings else loose.get(words.plain(theirs), theirs)
        if heading not in headings and (one_of_many or heading == RESTARTS):
            continue
        if heading not in headings and ours in headings:
            raise DataError(f"In columns=, the file's heading comes first: columns={{{ours!r}: {theirs!r}}}.")
        require_choice("A heading in columns=", heading, headings)
        named[heading] = ours
    return named


def _fill_merged(sheet: Sheet, merged: tuple[tuple[int, int, int], ...]) -> None:
    """A label that is merged over several rows holds for each. A size or a count is still one size or count."""
    columns = sheet.cells.to_numpy(copy=True)
    lines = sheet.cells.index
    for number, first, last in merged:
        if number >= columns.shape[1] or first not in lines:
            continue
        rows = slice(lines.searchsorted(first), lines.searchsorted(last, side="right"))
        value = columns[rows.start, number]
        measures = set(sheet.roles[sheet.cells.columns[number]]) & (words.ROLES.keys() - {"driver"})
        if not (measures and _NUMERIC.match(value)):
            columns[rows, number] = value
    if merged:
        sheet.cells = pd.DataFrame(columns, index=lines, columns=sheet.cells.columns, dtype=object)


def _settle_unheaded(sheet: Sheet, headings: list[str]) -> None:
    """Drop empty columns and pandas' index. Other values with no heading may have slipped sideways."""
    first = next((number for number, heading in enumerate(headings) if heading), len(headings))
    stray = {}
    for number, (name, heading) in enumerate(zip(list(sheet.cells), headings, strict=True)):
        if heading or name in sheet.named:
            continue
        filled = sheet.cells[name][sheet.cells[name] != ""]
        is_index = number == 0 and {"size_s", "time_s"} & set(headings) and filled.map(str.isdigit).all()
        if filled.empty or is_index:
            sheet.cells = sheet.cells.drop(columns=name)
        elif number > first:
            stray[name] = f"{sheet.where(filled.index[:1])} has {listing(filled[:1])} in {name}"
    if stray:
        text = (
            f"There is no heading over {listing(stray)}, but {next(iter(stray.values()))}. If a decimal comma split "
            "a number in two, correct that row. Otherwise, what is there?"
        )
        options = {"spare columns": ordinary(*stray)}
        if sheet.every("rejected"):
            options["more rejected sizes"] = dict.fromkeys(stray, "rejected")
        sheet.ask("columns", text, options)
        sheet.named |= ordinary(*stray)  # asked about, so that nothing else asks again
