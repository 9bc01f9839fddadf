"""A class list, and a harmless folder name for each id on it."""

import hashlib
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from gaplab.errors import DataError, counted
from gaplab.reading.cells import cells_of, content, require_within

MOST_STUDENTS = 2000
_NOBODY = "The roster has no students. List one id on each line, below the heading 'id'."
_ID = re.compile(r"(student[ _-]?)?id", re.IGNORECASE)
_HEADING = re.compile(
    r"((student|full|last|first|user) ?)?(id|name|student|e-?mail|user|login|number|no)s?[.:]?", re.IGNORECASE
)
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def read_roster(path: Path) -> tuple[list[str], str]:
    """The ids as typed (007 stays 007), and a sentence on how the file was read."""
    data = content(path)
    if data.startswith(b"PK"):
        raise DataError("The roster is a workbook. Save it as CSV.")
    cells = cells_of(data)
    cells = cells.loc[:, (cells != "").any()]
    require_within(len(cells) - 1, MOST_STUDENTS, "students")
    if cells.empty:
        raise DataError(_NOBODY)
    if found := _id_heading([(line, list(row)) for line, row in cells.iterrows()]):
        ids, how = cells.loc[cells.index > found[0]].iloc[:, found[1]], "the column 'id'"
    elif cells.shape[1] > 1:
        raise DataError(f"The roster has several columns, {list(cells.iloc[0])}. Call the one with the ids 'id'.")
    elif _HEADING.fullmatch(first := cells.iat[0, 0].replace("_", " ")):
        ids, how = cells.iloc[1:, 0], f"the only column, {first!r}"
    else:
        ids, how = cells.iloc[:, 0], "the only column, first line included (if that is a heading, call it 'id')"

    if ids.empty:
        raise DataError(_NOBODY)
    ids = ids.map(lambda text: unicodedata.normalize("NFC", text))
    if (ids == "").any():
        raise DataError(f"The roster has no id on line(s) {_lines(ids.index[ids == ''])}. Fill in or delete them.")
    # Ids that differ only in letter case would share a folder on Windows and macOS.
    if (twice := ids.str.casefold().duplicated(keep=False)).any():
        raise DataError(f"Lines {_lines(ids.index[twice])} of the roster repeat an id. Give each student their own.")
    return list(ids), f"Read {counted(len(ids), 'id')} from {how}."


def folder_name(student: str) -> str:
    """A plain id is its own folder name. Any other gets a plain one that depends on that id alone."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", student) and not _WINDOWS_DEVICES.fullmatch(student):
        return student
    letters = unicodedata.normalize("NFKD", student).encode("ascii", "ignore").decode()
    plain = "-".join(re.findall(r"[A-Za-z0-9]+", letters))[:40] or "student"
    # No plain id has a plus sign, so none can take this name.
    return f"{plain}+{hashlib.sha256(student.encode()).hexdigest()[:10]}"


def _id_heading(rows: list[tuple[int, list[str]]]) -> tuple[int, int] | None:
    """The line and column of the heading, which may lie below a title."""
    places = ((line, column) for line, cells in rows[:10] for column, cell in enumerate(cells) if _ID.fullmatch(cell))
    return next(places, None)


def _lines(numbers: Sequence[int]) -> str:
    return ", ".join(map(str, numbers[:20]))
