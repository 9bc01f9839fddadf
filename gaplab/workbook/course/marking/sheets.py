"""Two sheets of the lecturer's: the one where points are typed, and the platform's own."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.writing import csv_text, free_name, write_new
from gaplab.reading.cells import cells_of
from gaplab.workbook.course.assignments import ClassFolder
from gaplab.workbook.course.marking.scheme import WRITTEN
from gaplab.workbook.course.roster import Roster, headed, names_in, page_name


class Typed(NamedTuple):
    """A student's row. `numbers` replaces the points that the numbers earned."""

    written: list[float | None]
    numbers: float | None
    comment: str


def typed_points(course: ClassFolder) -> dict[str, Typed]:
    """What stands in instructor/points*.csv. Students who have no row there get one in a new sheet."""
    most = {f"part {part} (of {points})": points for part, points in WRITTEN.items()}
    most["numbers by hand (of 70)"] = 70
    # A spreadsheet turns the id 007 into 7, but leaves 007.html alone.
    waiting = {page_name(student): student for student in course.roster.names}
    found = {}
    for path in sorted(course.instructor.glob("points*.csv")):
        for line, row in headed(path, [*most, "comment", "page"]).iterrows():
            if row["page"] not in waiting:
                raise DataError(f"Line {line} of {path} is nobody's, or repeats a student. Keep one row for each.")
            *written, numbers = (_points(row[name], most[name], f"Line {line} of {path}, {name!r},") for name in most)
            found[waiting.pop(row["page"])] = Typed(written, numbers, row["comment"])
    if waiting:
        blanks = dict.fromkeys([*most, "comment"], "")
        rows = [{"id": id_, "name": course.roster.names[id_], **blanks, "page": page} for page, id_ in waiting.items()]
        write_new(free_name(course.instructor / "points.csv"), csv_text(pd.DataFrame(rows)))
    return found | dict.fromkeys(waiting.values(), Typed([None], None, ""))


class Gradebook:
    """Moodle's grading worksheet, in any language, or Canvas's gradebook."""

    def __init__(self, path: Path, column: str | None) -> None:
        self.cells = cells = cells_of(path)
        if len(cells) < 2 or cells.shape[1] < 4:
            raise DataError(f"{path} is neither Moodle's grading worksheet nor Canvas's gradebook. Download it again.")
        headings, body = cells.iloc[0], cells.iloc[1:]
        if "ID" in headings.values[1:3]:  # Canvas heads each assignment "Title (number)".
            self.numbers = body[list(headings).index("ID")]
            possible = body[self.numbers == ""].tail(1).map(_number).max()
            maxima = {place: possible[place] for place in cells if re.search(r"\(\d+\)$", headings[place])}
            self.identity = body.loc[:, headings.str.contains("ID")]
        else:  # In Moodle's, the grade stands before its maximum, which is the same in every row.
            self.numbers = body[0].str.extract(r"\D(\d+)$")[0].fillna("")
            same = [place for place in cells.columns[3:] if body[place].nunique() == 1]
            same = [place for place in same if _number(body[place].iat[0]) > 0]
            maxima = {place - 1: _number(body[place].iat[0]) for place in same[-1:] if (self.numbers != "").all()}
            self.identity = body.iloc[:, 1 : min(maxima, default=0)]
        wanted = (column or "").casefold()
        chosen = [place for place in maxima if maxima[place] > 0 and wanted in headings[place].casefold()]
        if len(chosen) != 1:
            raise DataError(
                f"{path} must be Moodle's grading worksheet or Canvas's gradebook, with one assignment that is marked "
                f"in points. It has {list(headings[list(maxima)])}. Of several, choose one with --column TITLE."
            )
        self.column, self.out_of = chosen[0], maxima[chosen[0]]

    def students(self, roster: Roster) -> dict[str, str]:
        """By the platform's number: found by the column that holds most ids, an e-mail address or the name."""
        ids = max((self.identity[place].map(roster.with_id) for place in self.identity), key=lambda ids: ids.count())
        mails = self.identity.apply(lambda row: roster.with_id(next((cell for cell in row if "@" in cell), "")), axis=1)
        found = ids.combine_first(mails).combine_first(names_in(self.cells).map(roster.with_name)).dropna()
        return {self.numbers[line]: student for line, student in found.items() if self.numbers[line]}

    def filled(self, totals: Mapping[str, float]) -> str:
        """The sheet with these totals out of 100, by the platform's number. Every other cell stays as it came."""
        cells = self.cells.copy()
        for line, number in self.numbers[self.numbers.isin(totals)].items():
            cells.loc[line, self.column] = f"{totals[number] * self.out_of / 100:.2f}"
        return cells.to_csv(header=False, index=False, lineterminator="\r\n")


def _points(cell: str, most: float, place: str) -> float | None:
    if cell and not 0 <= _number(cell) <= most:
        raise DataError(f"{place} holds {cell!r}. Type a number from 0 to {most}, or leave it empty.")
    return _number(cell) if cell else None


def _number(cell: str) -> float:
    return float(pd.to_numeric(cell.replace(",", "."), errors="coerce"))
