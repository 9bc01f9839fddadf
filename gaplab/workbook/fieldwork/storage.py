"""The logger's CSV file. It is read afresh for every change, so edits made by hand survive."""

import csv
import io
import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from gaplab.errors import DataError
from gaplab.observations.eventlog import EVENTS
from gaplab.observations.writing import write_over
from gaplab.reading.cells import cells_of

_MOST_BYTES = 5_000_000
# A spreadsheet runs a cell that starts like this, unless an apostrophe comes first.
_FORMULA = re.compile(r"^(?='*[=+\-@])")


class Row(NamedTuple):
    """One event. A label that does not apply is ""."""

    time_s: float
    event: str
    movement: str = ""
    vehicle: str = ""
    stream: str = ""


_REQUIRED = Row._fields[:4]


def changed(rows: Sequence[Row], changes: Sequence[dict]) -> list[Row | None]:
    """The rows in their places, None where one was deleted, and then the added ones.

    A change adds its `row` (in place of `was`, if given) or deletes it. Sent a second time, it does nothing.
    """
    result: list[Row | None] = list(rows)
    for change in changes:
        row = Row(*change["row"])
        old = Row(*change.get("was", row))
        new = row if change["add"] else None
        if new not in (None, old) and new in result:
            new = None
        if old in result:
            result[result.index(old)] = new
        elif new:
            result.append(new)
    return result


class LogFile:
    """An event log on disk, made by the first event. A hidden copy outlasts a spreadsheet's saving over it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._copy = path.with_name(f".{path.name}.kept")

    def update(self, changes: Sequence[dict] = ()) -> tuple[list[Row], list[Row]]:
        """Make all of these changes or none. Returns the rows, and the saved rows that have gone from the file."""
        try:
            headings, lines = self._table()
            names = [heading.lower() for heading in headings]
            before = [_row(dict(zip(names, cells, strict=True)), number) for number, cells in lines.items()]
        except (DataError, OSError) as error:
            raise DataError(
                f"{self.path} is not a log that the logger can continue: {str(error).rstrip('.')}. "
                "It has not been changed. Correct it, or choose another file name."
            ) from None
        after = changed(before, changes)
        rows = [row for row in after if row]
        kept = [row for row in changed(self._kept(), changes) if row]
        lost = _missing(kept, before + rows)
        if after != before:
            write_over(self.path, _text(headings, list(lines.values()), before, after).encode())
        if changes:
            with suppress(DataError):  # The log itself is safe.
                write_over(self._copy, json.dumps(rows + lost))
        return rows, lost

    def _kept(self) -> list[Row]:
        """The rows of the hidden copy. Deleting the log starts afresh."""
        with suppress(OSError, ValueError, TypeError):
            return [Row(*cells) for cells in json.loads(self._copy.read_bytes())] if self.path.exists() else []
        return []

    def _table(self) -> tuple[list[str], dict[int, list[str]]]:
        """The headings, and the cells of each line that holds something."""
        if not self.path.exists():
            return list(_REQUIRED), {}
        if not self.path.is_file() or not 0 < self.path.stat().st_size <= _MOST_BYTES:
            raise DataError("it is empty, or is not a file of 5 MB or less")
        cells = cells_of(self.path)
        lines = dict(zip(cells.index, cells.to_numpy().tolist(), strict=True))
        headings = lines.pop(min(lines)) if lines else []
        names = [heading.lower() for heading in headings]
        if any(names.count(name) != 1 for name in _REQUIRED):
            raise DataError(f"its first line does not have the headings {', '.join(_REQUIRED)}, once each")
        if "driver" in names or "recording" in names:
            raise DataError("it has a driver or recording column, which the logger cannot fill in (gl.read opens it)")
        if _has_thousands([cells[names.index("time_s")] for cells in lines.values()]):
            raise DataError("its times seem to have thousands separators. Format them as plain numbers")
        return headings, lines


def _missing(kept: list[Row], rows: list[Row]) -> list[Row]:
    """The kept rows that are not among `rows`, where a spreadsheet may have rounded times or changed labels."""
    present = {(row.time_s, row.event) for row in rows}
    return [row for row in kept if not any((round(row.time_s + 1e-6, n), row.event) in present for n in (3, 2, 1, 0))]


def _has_thousands(times: list[str]) -> bool:
    """Whether times such as 1,235 follow whole seconds. With a decimal comma, few times are whole."""
    others = [time for time in times if not time.isdigit()]
    return 0 < len(others) < len(times) - 3 and all(re.fullmatch(r"\d{1,3},\d{3}", time) for time in others)


def _row(named: dict[str, str], number: int) -> Row:
    time_s, event = math.nan, named["event"].lower()
    with suppress(ValueError):
        time_s = float(named["time_s"].replace(",", "."))
    if not math.isfinite(time_s):
        raise DataError(f"on line {number}, {named['time_s'][:40]!r} is not a number of seconds")
    if event not in EVENTS:
        raise DataError(f"on line {number}, {named['event'][:40]!r} is not one of {', '.join(EVENTS)}")
    if "\ufffd" in "".join(named.values()):
        raise DataError(f"line {number} has letters that cannot be read. Save it as CSV UTF-8")
    labels = [named.get(name, "") for name in Row._fields[2:]]
    return Row(round(time_s, 3), event, *(cell.removeprefix("'") if _FORMULA.match(cell) else cell for cell in labels))


def _text(headings: list[str], lines: list[list[str]], before: list[Row], after: list[Row | None]) -> str:
    """The file: each row among whatever else was typed on its line, so the user's own columns stay with it."""
    if any(row and row.stream for row in after) and "stream" not in map(str.lower, headings):
        headings = [*headings, "stream"]
    names = [heading.lower() for heading in headings]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(headings)
    for row, old, typed in zip_longest(after, before, lines, fillvalue=()):
        if isinstance(row, Row):
            ours = {name: _FORMULA.sub("'", getattr(row, name)) for name in Row._fields[1:]}
            ours["time_s"] = typed[names.index("time_s")].replace(",", ".") if row == old else f"{row.time_s:.3f}"
            writer.writerow(ours.get(name, cell) for name, cell in zip_longest(names, typed, fillvalue=""))
    return text.getvalue()
