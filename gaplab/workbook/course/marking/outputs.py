"""`gaplab mark`: the sheet of marks, a page for each student, and one for the lecturer."""

import io
import zipfile
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd
from tqdm import tqdm

from gaplab.errors import DataError, counted
from gaplab.observations.writing import csv_text, free_name, write_all_new
from gaplab.workbook.course.assignments import ClassFolder
from gaplab.workbook.course.marking.grades import Grade, commonest, flag_shared, graded
from gaplab.workbook.course.marking.owners import by_student
from gaplab.workbook.course.marking.scheme import WRITTEN, shown
from gaplab.workbook.course.marking.sheets import Gradebook, Typed, typed_points
from gaplab.workbook.course.marking.submissions import submissions
from gaplab.workbook.course.pages import render
from gaplab.workbook.course.roster import page_name

_ENDINGS = (".html", "-feedback", "-feedback.zip", "-gradebook.csv")


def mark(source: Path, key: Path, output: Path, gradebook: Path | None = None, column: str | None = None) -> list[str]:
    """Mark the submissions in `source` against the class folder `key`, and say what was done."""
    if output.suffix.lower() != ".csv":
        raise DataError(f'The marks\' name must end in .csv, as in "marks.csv", but it is {output.name!r}.')
    sheet = free_name(output, *_ENDINGS)
    page, folder, bundle, filled = (sheet.with_name(sheet.stem + ending) for ending in _ENDINGS)
    course = ClassFolder.existing(key)
    book = Gradebook(gradebook, column) if gradebook else None
    numbers = book.students(course.roster) if book else {}
    files = by_student(submissions(source), course.roster, numbers)
    if not any(files.values()):
        raise DataError(f"There is no notebook in {source}. Give the folder or the zip that holds the submissions.")
    typed = typed_points(course)
    progress = tqdm(course.roster.names, desc="Students", delay=1, leave=False, disable=None)
    grades = {student: graded(course, student, files[student]) for student in progress}
    flag_shared(course, grades, files)
    rows = {student: _row(grade, course.roster.names[student], typed[student]) for student, grade in grades.items()}
    totals = {student: row["total"] for student, row in rows.items() if row["total"] is not None}

    known = {"course": course, "rows": rows, "typed": typed, "written": WRITTEN, "shown": shown, "page_name": page_name}
    feedback = {student: render("marks.html", **known, grade=grade) for student, grade in grades.items()}
    texts: dict[Path, str | bytes] = {folder / page_name(student): text for student, text in feedback.items()}
    overview = {"grades": grades.values(), "strays": files[None], "mistakes": commonest(grades), "folder": folder.name}
    texts[page] = render("marks.html", **known, **overview, grade=None)
    texts[bundle] = _zipped(grades, feedback)
    statuses = Counter(grade.status for grade in grades.values())
    said = [f"{counted(len(grades), 'student')}: {', '.join(f'{many} {name}' for name, many in statuses.items())}."]
    said += [f"Not matched to anyone on the roster: {ascii(file.path)}" for file in files[None]]
    if book:
        # The upload of a student whom the sheet does not name still shows their number.
        named = set(numbers.values())
        numbers |= {each.upload.number: id_ for id_, each in grades.items() if each.upload and id_ not in named}
        texts[filled] = book.filled({number: totals[id_] for number, id_ in numbers.items() if id_ in totals})
        placed = {numbers.get(number) for number in book.numbers}
        said += [f"Not found in the gradebook: {student}" for student in grades if student not in placed]
        said.append(f"The totals are in {filled}, a copy of the gradebook.")
    write_all_new(texts | {sheet: csv_text(pd.DataFrame(rows.values(), dtype=object).mask(pd.isna, ""))})
    said.append(f"Wrote {sheet}, your page {page}, and the students' pages in {folder} and {bundle.name}.")
    if len(totals) < len(grades):
        points = ", ".join(map(str, sorted(course.instructor.glob("points*.csv"))))
        waiting = counted(len(grades) - len(totals), "student")
        said.append(f"No total yet for {waiting}. Type your points into {points}, and mark again.")
    return said


def _row(grade: Grade, name: str, typed: Typed) -> dict[str, Any]:
    points = grade.points() if typed.numbers is None else typed.numbers
    given = [each for each in typed.written if each is not None]
    written = round(sum(given), 2) if len(given) == len(typed.written) else None
    by_hand = [] if typed.numbers is None else ["The points for the numbers were given by hand."]
    return {
        "id": grade.student,
        "name": name,
        "points": points,
        "out_of": 70,
        **{f"part_{part}": grade.points(part) for part in (1, 2, 3)},
        "written": written,
        "total": None if points is None or written is None else round(points + written, 2),
        "status": grade.status,
        "file": grade.file.path if grade.file else "",
        "note": " ".join([grade.reason, *grade.notes, *by_hand]).strip(),
    }


def _zipped(grades: Mapping[str, Grade], feedback: Mapping[str, str]) -> bytes:
    """Each page under the name by which the platform takes it back. As a PDF's namesake, it would not open."""
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for student, grade in grades.items():
            name, text = page_name(student), feedback[student]
            upload = grade.upload
            if upload and upload.is_moodle:
                name = f"{upload.name}_{upload.number}_assignsubmission_file/feedback.html"
            elif upload and grade.file and grade.file.path.endswith((".ipynb", ".html")):
                name = next(part for part in grade.file.path.split("/") if f"_{upload.number}_" in part)
            if name.endswith(".ipynb"):  # Canvas calls the feedback what the upload was called.
                shown = nbformat.v4.new_output("display_data", {"text/html": text[text.index("<main>") :]})
                text = nbformat.writes(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=[shown])]))
            archive.writestr(name, text)
    return data.getvalue()
