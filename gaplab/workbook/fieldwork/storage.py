"""The logger's CSV file. It is read afresh for every change, so edits made by hand survive."""

import csv
import io
import math
import re
from collections.abc import Iterable
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from gaplab.errors import DataError
from gaplab.observations.events import EVENTS
from gaplab.observations.writing import write_over
from gaplab.reading.cells import cells_of

_MOST_BYTES = 5_000_000
# A spreadsheet runs a cell that starts like this, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@]")


class Row(NamedTuple):
    """One event. A label that does not apply is ""."""

    time_s: float
    event: str
    movement: str = ""
    vehicle: str = ""
    stream: str = ""


class Change(NamedTuple):
    """`old` becomes `new`. With no `old` an event is added, and with no `new` one is deleted."""

    old: Row | None
    new: Row | None


_REQUIRED = Row._fields[:4]


def changed(rows: Iterable[Row], changes: Iterable[Change]) -> list[Row | None]:
    """The rows in their places, None where one was deleted, and then the added ones.

    Changes that are sent a second time leave the log as it is.
    """
    result: list[Row | None] = list(rows)
    for old, new in changes:
        if new is not None and new in result:
            new = None
        if old is not None and old in result:
            result[result.index(old)] = new
        elif new is not None:
            result.append(new)
    return result


class Scratch:
    """A log that is kept in memory only."""

    def __init__(self) -> None:
        self._rows: list[Row] = []

    def rows(self) -> list[Row]:
        return list(self._rows)

    def apply(self, changes: list[Change]) -> list[Row]:
        self._rows = [row for row in changed(self._rows, changes) if row]
        return self.rows()


class LogFile:
    """An event log on disk. The file is made by the first event."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def rows(self) -> list[Row]:
        """The rows, in the order in which they were logged."""
        headings, lines = self._table()
        return [self._row(headings, cells, number) for number, cells in lines.items()]

    def apply(self, changes: list[Change]) -> list[Row]:
        """Make all of these changes or none, and return the rows. The user's own columns stay with their events."""
        headings, lines = self._table()
        before = [self._row(headings, cells, number) for number, cells in lines.items()]
        after = changed(before, changes)
        if after == before:
            return before
        if any(row and row.stream for row in after) and "stream" not in _names(headings):
            headings.append("stream")

        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(headings)
        for row, old, cells in zip_longest(after, before, lines.values()):
            if row:
                writer.writerow(_cells(headings, row, old, cells or []))
        write_over(self.path, text.getvalue().encode())
        return [row for row in after if row]

    def _table(self) -> tuple[list[str], dict[int, list[str]]]:
        """The headings, and the cells of each line that holds something."""
        if not self.path.exists():
            return list(_REQUIRED), {}
        if not self.path.is_file() or not 0 < self.path.stat().st_size <= _MOST_BYTES:
            raise self._refusal("it is empty, or is not a file of 5 MB or less")
        try:
            cells = cells_of(self.path)
        except DataError as error:
            raise self._refusal(str(error).rstrip(".")) from None
        lines = dict(zip(cells.index, cells.to_numpy().tolist(), strict=True))
        headings = lines.pop(min(lines)) if lines else []
        if any(_names(headings).count(name) != 1 for name in _REQUIRED):
            raise self._refusal(f"its first line does not have the headings {', '.join(_REQUIRED)}, once each")
        for name in ("driver", "recording"):
            if name in _names(headings):
                raise self._refusal(f"it has a {name!r} column, which the logger cannot fill in (gl.read opens it)")
        column = _names(headings).index("time_s")
        if _has_thousands([cells[column] for cells in lines.values()]):
            raise self._refusal("its times seem to have thousands separators. Format them as plain numbers")
        return headings, lines

    def _row(self, headings: list[str], cells: list[str], number: int) -> Row:
        named = dict(zip(_names(headings), cells, strict=True))
        time_s = _seconds(named["time_s"])
        if not math.isfinite(time_s):
            raise self._refusal(f"on line {number}, {named['time_s'][:40]!r} is not a number of seconds")
        event = named["event"].lower()
        if event not in EVENTS:
            raise self._refusal(f"on line {number}, {named['event'][:40]!r} is not one of {', '.join(EVENTS)}")
        if "\ufffd" in "".join(cells):
            raise self._refusal(f"line {number} has letters that cannot be read. Save it as CSV UTF-8")
        labels = [named.get(name, "") for name in Row._fields[2:]]
        return Row(round(time_s, 3), event, *map(_unguarded, labels))

    def _refusal(self, reason: str) -> DataError:
        return DataError(
            f"{self.path} is not a log that the logger can continue: {reason}. "
            "It has not been changed. Correct it, or choose another file name."
        )


def _names(headings: list[str]) -> list[str]:
    return [heading.lower() for heading in headings]


def _has_thousands(times: list[str]) -> bool:
    """Whether times such as 1,235 follow whole seconds. With a decimal comma, few times are whole."""
    whole = [time for time in times if time.isdigit()]
    marked = [time for time in times if re.fullmatch(r"\d{1,3},\d{3}", time)]
    return len(whole) > 3 and bool(marked) and len(whole) + len(marked) == len(times)


def _seconds(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _cells(headings: list[str], row: Row, old: Row | None, typed: list[str]) -> list[str]:
    """A line of the file: the row, among whatever else was `typed` on the line that held `old`."""
    ours = {name: _guarded(getattr(row, name)) for name in Row._fields[1:]}
    ours["time_s"] = f"{row.time_s:.3f}"
    if row == old:
        ours["time_s"] = typed[_names(headings).index("time_s")].replace(",", ".")
    return [ours.get(name, cell) for name, cell in zip_longest(_names(headings), typed, fillvalue="")]


def _guarded(label: str) -> str:
    return "'" + label if _FORMULA.match(label) else label


def _unguarded(cell: str) -> str:
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell
