"""Each student's marks, and the reasons to look into them."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gaplab.workbook.course.assignments import ClassFolder
from gaplab.workbook.course.marking.owners import Upload, upload_of
from gaplab.workbook.course.marking.scheme import WRONG_FORM, Answers, Verdict, Worked, is_right, usable
from gaplab.workbook.course.marking.submissions import Line, Submission, added

MARKED, MISSING, UNREADABLE, NOT_RUN, BY_HAND = "marked", "missing", "unreadable", "not run", "mark by hand"
TWICE, UNFOUNDED = "handed in twice", "answers do not come from the log"
FITS_ANOTHER, SHARED = "answers fit another student's data", "shares work with another student"
_FEWEST_SHARED_WORDS = 10


@dataclass
class Grade:
    """Where there is a `reason`, the numbers have no mark until the lecturer gives one."""

    student: str
    status: str
    file: Submission | None = None
    upload: Upload | None = None
    reason: str = ""
    notes: list[str] = field(default_factory=list)  # for the lecturer only
    verdicts: list[Verdict] = field(default_factory=list)
    added: dict[int, list[Line]] = field(default_factory=dict)

    def points(self, part: int | None = None) -> int | None:
        verdicts = [verdict for verdict in self.verdicts if part in (None, verdict.item.part)]
        is_open = not verdicts or any(verdict.outcome == "unrecorded" for verdict in verdicts)
        return None if is_open else sum(verdict.points for verdict in verdicts)

    def flag(self, status: str, note: str) -> None:
        self.status = status if self.status in (MARKED, TWICE, UNFOUNDED) else self.status
        self.notes = list(dict.fromkeys([*self.notes, note]))


def graded(course: ClassFolder, student: str, files: Sequence[Submission]) -> Grade:
    if not files:
        return Grade(student, MISSING, reason="No file was found under this name or id.")
    name = course.assignment.name
    # The best file is their own notebook with answers to this assignment, and of several such the latest.
    file = max(files, key=lambda f: (f.assignment == name, f.student == student, f.time, not f.fault, f.is_notebook))
    notes = [f"Also handed in: {other.path}." for other in files if other is not file and other.is_notebook]
    uploads = {upload_of(other) for other in files if other.is_notebook} - {None}
    grade = Grade(student, TWICE if notes else MARKED, file, upload_of(file) if len(uploads) < 2 else None, notes=notes)
    grade.added = added(file.lines, course.given(student))
    code = "\n".join(line.text for line in file.lines if line.kind == "code")
    if len(uploads) > 1:
        grade.status, grade.reason = SHARED, "More than one person's upload gives this id."
        grade.notes.append("To tell who uploaded which, give --gradebook.")
    elif file.fault:
        grade.status, grade.reason = UNREADABLE if file.is_notebook else BY_HAND, file.fault
    elif not file.assignment:
        grade.status, grade.reason = NOT_RUN if "hand_in(" in code else BY_HAND, "No answers are recorded in it."
    elif file.assignment != name:
        grade.status, grade.reason = UNREADABLE, "It is another assignment."
    else:
        _judge(grade, file, code, course)
    return grade


def _judge(grade: Grade, file: Submission, code: str, course: ClassFolder) -> None:
    filled_in = set(re.findall(r"\w+", " ".join(re.findall(r"(?m)^(\w[\w, ]*)=(?! *None\b|=)", code))))
    for verdict in course.verdicts(grade.student, file.answers):
        # An answer that stands in a cell, but in no record, was lost to an error or never run.
        is_lost = verdict.outcome == "blank" and verdict.item.name in filled_in
        grade.verdicts.append(verdict._replace(outcome="unrecorded") if is_lost else verdict)
    if lost := [verdict.item.name for verdict in grade.verdicts if verdict.outcome == "unrecorded"]:
        grade.status, grade.reason = NOT_RUN, f"These answers stand in cells, but were not recorded: {', '.join(lost)}."
    if any(verdict.outcome == "unfounded" for verdict in grade.verdicts):
        grade.flag(UNFOUNDED, "Too few of the measurements match the log, so nothing counts as following from them.")
    if odd := [verdict.item.name for verdict in grade.verdicts if verdict.slip == WRONG_FORM]:
        grade.notes.append(f"No points for the form of {', '.join(odd)}. A decimal comma, say, may deserve some.")
    if file.is_stale and not lost:
        grade.notes.append("Cells were run after the answers were recorded, so the notebook may show others.")


def flag_shared(course: ClassFolder, grades: Mapping[str, Grade], files: Mapping[str | None, list[Submission]]) -> None:
    """Nothing here can tell who copied from whom, so both are flagged, and their marks stay."""
    key = {student: usable(row) for student, row in course.key.items()}
    for student, grade in grades.items():
        if grade.file and (other := _better_fit(key, grade)):
            points = sum(verdict.points for verdict in course.verdicts(other, grade.file.answers))
            grade.flag(FITS_ANOTHER, f"The answers fit the log of {other}, and would earn {points} of 70 against it.")
            grades[other].flag(SHARED, f"The answers of {student} fit this student's log.")
    for uploader, file in [(owner, file) for owner in files for file in files[owner]]:
        if (author := course.roster.with_id(file.student)) and author != uploader:
            for student in filter(None, [author, uploader]):
                grades[student].flag(SHARED, f"The notebook of {author} was handed in as {file.path}.")
    writers = defaultdict(list)
    for grade in grades.values():
        for part, lines in grade.added.items():
            words = re.findall(r"\w+", " ".join(line.text for line in lines if line.kind == "words").casefold())
            if len(words) >= _FEWEST_SHARED_WORDS and part != 3:  # Part 3 asks only whether the level changes.
                writers[part, tuple(words)].append(grade.student)
    for students in writers.values():
        for student in students if len(students) > 1 else []:
            others = ", ".join(other for other in students[:6] if other != student)
            grades[student].flag(SHARED, f"A written answer is the same as that of {others}.")


def commonest(grades: Mapping[str, Grade]) -> list[tuple[tuple[str, str, str], int]]:
    tried = [grade for grade in grades.values() if grade.points() and grade.status not in (UNFOUNDED, FITS_ANOTHER)]
    lost = [verdict for grade in tried for verdict in grade.verdicts if not verdict.points]
    return Counter((verdict.item.what, verdict.slip, verdict.outcome) for verdict in lost).most_common()


def _better_fit(key: Mapping[str, Answers], grade: Grade) -> str | None:
    """A student whose log explains most of these answers, and at least three more than their own log does."""
    own = usable({verdict.item.name: verdict.given for verdict in grade.verdicts})
    telling = [verdict for verdict in grade.verdicts if verdict.item.proof and verdict.item.name in own]

    def fits(student: str) -> int:
        return sum(is_right(each.item, own, Worked(key[student].get(each.item.name, 0))) for each in telling)

    needed = max(sum(verdict.points > 0 for verdict in telling) + 3, 2 * len(telling) / 3)
    best = max(key, key=fits) if needed <= len(telling) else None
    return best if best and best != grade.student and fits(best) >= needed else None
