"""A class list, as typed or as Moodle or Canvas gives it, and a harmless folder name for each id on it."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from gaplab.errors import DataError, counted, listing
from gaplab.reading.cells import cells_of, require_within

MOST_STUDENTS = 2000
_ID = r"(student[ _-]?)?id( number)?"
_NAME = r"(?!user|login|group).*name|student"
_HEADING = r"((student|full|last|first|user)[ _]?)?(id|name|student|e-?mail|user|login|number|no)s?[.:]?"
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


class Roster:
    """`names` has each id, with a name or with ""."""

    def __init__(self, names: dict[str, str]) -> None:
        self.names = names
        self._ids = {plain(spelling): student for student in names for spelling in (folder_name(student), student)}
        namesakes = Counter(map(_letters, names.values()))
        self._named = {_letters(name): id_ for id_, name in names.items() if name and namesakes[_letters(name)] == 1}

    def with_id(self, text: str) -> str | None:
        return self._ids.get(plain(text))

    def with_name(self, text: str) -> str | None:
        return self._named.get(_letters(text))


def read_roster(path: Path) -> tuple[Roster, str]:
    """The students, with ids as typed (007 stays 007), and a sentence on how the file was read."""
    cells = cells_of(path)
    cells = cells.loc[:, (cells != "").any()]
    require_within(len(cells) - 4, MOST_STUDENTS, "students")  # with room for Canvas's rows that are nobody
    heading = next((line for line, row in cells.head(10).iterrows() if row.str.fullmatch(_ID, case=False).any()), 0)
    cells = cells[cells.index >= heading]
    if cells.shape[1] == 1 and not re.fullmatch(f"{_ID}|{_HEADING}", cells.iat[0, 0], re.IGNORECASE):
        ids, how = cells.iloc[:, 0], "the only column, first line included (if that is a heading, call it 'id')"
    elif len(cells) > 1:
        ids, how = _ids_in(cells)
    else:
        raise DataError("The roster has no students. List one id on each line, below the heading 'id'.")
    ids = ids.str.normalize("NFC")
    if (ids == "").any():
        raise DataError(f"The roster has no id on line(s) {listing(ids.index[ids == ''])}. Fill in or delete them.")
    # Ids that differ only in letter case would share a folder on Windows and macOS.
    if (twice := ids.str.casefold().duplicated(keep=False)).any():
        raise DataError(f"Lines {listing(ids.index[twice])} of the roster repeat an id. Give each student their own.")
    names = names_in(cells)
    roster = Roster({id_: names.get(line, "") for line, id_ in ids.items()})
    return roster, f"Read {counted(len(ids), 'id')} from {how}."


def _ids_in(cells: pd.DataFrame) -> tuple[pd.Series, str]:
    headings, body = cells.iloc[0], cells.iloc[1:]
    if "SIS User ID" in headings.values or "Section" in headings.values and "ID" in headings.values[1:3]:
        body = body[~body.iloc[:, 0].isin(["", "Points Possible", "Student, Test"])]  # Canvas's rows that are nobody
    columns = list(headings.index[headings.str.fullmatch(_ID, case=False)])
    columns = sorted(columns, key=lambda place: "number" in headings[place])[:1]
    # Moodle's list may have no ID number, or none for some. The address is found in any language.
    if not columns or headings[columns[0]] == "ID number":
        columns += [place for place in body if cells.shape[1] == 1 or body[place].str.contains("@").all()][:1]
    if not columns:
        raise DataError(f"The roster has several columns, {list(headings)}. Call the one with the ids 'id'.")
    ids = body[columns[0]].mask(body[columns[0]] == "", body[columns[-1]])
    return ids, "the column " + ", or else ".join(map(repr, headings[columns]))


def names_in(cells: pd.DataFrame) -> pd.Series:
    """The name on each line below the headings. In a language that is not known, Moodle's list starts with them."""
    body = cells.iloc[1:]
    names = body.loc[:, cells.iloc[0].str.fullmatch(_NAME, case=False)]
    if names.empty and body.iloc[:, 2:].map(lambda cell: "@" in cell).any(axis=None):
        names = body.iloc[:, :2]
    return pd.Series([" ".join(row).strip() for row in names.to_numpy()], body.index, dtype=object)


def headed(path: Path, needed: Sequence[str]) -> pd.DataFrame:
    """A sheet that gaplab wrote, however it was saved since."""
    cells = cells_of(path) if path.stat().st_size else pd.DataFrame([needed])
    if lacking := [name for name in needed if name not in cells.head(1).to_numpy()]:
        raise DataError(f"{path} has lost its column {lacking[0]!r}. Put it back, or move the file away.")
    return cells.iloc[1:].set_axis(cells.iloc[0], axis=1)


def folder_name(student: str) -> str:
    """A plain id is its own folder name. Any other gets a plain one that depends on that id alone."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", student) and not _WINDOWS_DEVICES.fullmatch(student):
        return student
    letters = unicodedata.normalize("NFKD", student).encode("ascii", "ignore").decode()
    words = "-".join(re.findall(r"[A-Za-z0-9]+", letters))[:40] or "student"
    # No plain id has a plus sign, so none can take this name.
    return f"{words}+{hashlib.sha256(student.encode()).hexdigest()[:10]}"


def page_name(student: str) -> str:
    return f"{folder_name(student)}.html"


def plain(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip().casefold()


def _letters(name: str) -> str:
    """The same for "Zoë Ng", "Ng, Zoë" and "ngzoe", as the platforms write one name."""
    return "".join(sorted(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold())))
