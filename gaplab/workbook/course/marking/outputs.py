"""`gaplab mark`: the sheet of marks, a page for each student, and one for the lecturer."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path

import pandas as pd
from jinja2 import Environment, StrictUndefined
from tqdm import tqdm

from gaplab.errors import DataError, counted
from gaplab.observations.writing import csv_text, write_all_new
from gaplab.workbook.course.assignments import ClassFolder
from gaplab.workbook.course.marking.grades import FITS_ANOTHER, Grade, by_student, grade
from gaplab.workbook.course.marking.scheme import Assignment, shown
from gaplab.workbook.course.marking.submissions import submissions
from gaplab.workbook.course.pages import template
from gaplab.workbook.course.roster import folder_name

_LONGEST_TEXT = 10_000


def mark(source: Path, key: Path, output: Path) -> list[str]:
    """Mark the submissions in `source` against the class folder `key`, and say what was done."""
    if output.suffix.lower() != ".csv":
        raise DataError(f'The marks\' name must end in .csv, as in "marks.csv", but it is {output.name!r}.')
    output = next(name for name in _numbered(output) if not any(path.exists() for path in _written_for(name)))
    output, page, folder = _written_for(output)
    course = ClassFolder.existing(key)
    assignment, students = course.assignment, course.students()
    files = by_student(submissions(source), students)
    if not any(files.values()):
        raise DataError(f"There is no notebook in {source}. Give the folder or the zip that holds the submissions.")

    progress = tqdm(students, desc="Students", delay=1, leave=False, disable=None)
    solvers = {student: assignment.solver(course.events(student)) for student in progress}
    grades = [grade(student, files, assignment, solvers) for student in students]
    written = {each.student: _written(each, course) for each in grades}

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["shown"] = shown
    pages = environment.from_string(template("marks.html"))
    shared = {"assignment": assignment, "out_of": sum(item.points for item in assignment.items), "written": written}
    overview = {"grades": grades, "mistakes": _commonest(grades), "strays": files[None], "folder": folder.name}
    texts = {output: csv_text(_sheet(grades, assignment))}
    texts[page] = pages.render(shared, grade=None, folder_name=folder_name, **overview)
    texts |= {folder / f"{folder_name(each.student)}.html": pages.render(shared, grade=each) for each in grades}
    write_all_new(texts)

    statuses = ", ".join(f"{many} {status}" for status, many in Counter(each.status for each in grades).items())
    said = [f"{counted(len(grades), 'student')}: {statuses}."]
    said += [f"Not matched to anyone on the roster: {ascii(file.path)}" for file in files[None]]
    return [*said, f"Wrote {output}, your page {page}, and a page for each student in {folder}."]


def _numbered(path: Path) -> Iterator[Path]:
    return (path if number == 1 else path.with_stem(f"{path.stem}-{number}") for number in count(1))


def _written_for(output: Path) -> tuple[Path, Path, Path]:
    return output, output.with_suffix(".html"), output.with_name(f"{output.stem}-feedback")


def _sheet(grades: Sequence[Grade], assignment: Assignment) -> pd.DataFrame:
    parts = sorted({item.part for item in assignment.items})
    return pd.DataFrame(
        {
            "id": each.student,
            "points": "" if each.is_open else each.points(),
            "out_of": sum(item.points for item in assignment.items),
            **{f"part_{part}": "" if each.is_open else each.points(part) for part in parts},
            "status": each.status,
            "file": each.file.path if each.file else "",
            "note": " ".join(each.notes),
        }
        for each in grades
    )


def _written(grade: Grade, course: ClassFolder) -> dict[int, str]:
    """The student's own words in each part: the lines of text that the assignment did not come with."""
    given = {line.strip() for line in course.task_text(grade.student).splitlines()}
    parts: dict[int, list[str]] = {}
    part = 1
    for line in "\n".join(grade.file.texts if grade.file else []).splitlines():
        if line.strip() not in given:
            parts.setdefault(part, []).append(line.removeprefix("*Your answer:*").strip())
        elif heading := re.match(r"## (\d)\.", line):
            part = int(heading[1])
    return {part: "\n".join(lines).strip()[:_LONGEST_TEXT] for part, lines in parts.items()}


def _commonest(grades: Sequence[Grade]) -> list[tuple[tuple[str, str], int]]:
    tried = [each for each in grades if each.status != FITS_ANOTHER and each.points()]
    verdicts = [verdict for each in tried for verdict in each.verdicts if not verdict.points]
    unnamed = {"blank": "Left blank.", "wrong": "Wrong, in no usual way."}
    return Counter((verdict.item.what, verdict.slip or unnamed[verdict.outcome]) for verdict in verdicts).most_common()
