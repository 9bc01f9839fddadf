"""Each student's marks: whose file is whose, and what its answers earn."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gaplab.workbook.course.marking.scheme import Assignment, Solver, Verdict, is_right, judge, usable
from gaplab.workbook.course.marking.submissions import Submission
from gaplab.workbook.course.roster import folder_name

MARKED, MISSING, UNREADABLE, NOT_RUN = "marked", "missing", "unreadable", "not run"
TWICE, FITS_ANOTHER, BY_HAND = "handed in twice", "answers fit another student's data", "mark by hand"


@dataclass
class Grade:
    student: str
    status: str
    file: Submission | None = None
    verdicts: list[Verdict] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # for the lecturer only
    is_open: bool = False  # There may be work that only the lecturer can mark, so 0 would be a guess.

    def points(self, part: int | None = None) -> int:
        return sum(verdict.points for verdict in self.verdicts if part in (None, verdict.item.part))


def by_student(files: Sequence[Submission], students: Sequence[str]) -> dict[str | None, list[Submission]]:
    """Each student's files, and under None those of nobody on the roster."""
    spelled = {_plain(student): student for student in students}
    inside = [spelled.get(_plain(file.student)) for file in files]
    claims = Counter(inside)
    found: dict[str | None, list[Submission]] = {student: [] for student in [*students, None]}
    for file, student in zip(files, inside, strict=True):
        # The path decides only if the file gives no id, or looks like a classmate's copy of it.
        if student is None or claims[student] > 1:
            named = _named_in(file.path, students)
            if named and (student is None or not claims[named]):
                student = named
        found[student].append(file)
    return found


def grade(
    student: str, files: Mapping[str | None, list[Submission]], assignment: Assignment, solvers: Mapping[str, Solver]
) -> Grade:
    if not files[student]:
        nameless = [stray for stray in files[None] if not stray.student]
        notes = ["A file that gives no id may be theirs."] if nameless else []
        return Grade(student, MISSING, notes=notes, is_open=any(map(_needs_a_reader, nameless)))

    def rank(file: Submission) -> tuple[str, bool]:
        """The best file has answers to this assignment, and of several such it is the latest."""
        record = file.record or {}
        return record["time"] if record.get("assignment") == assignment.name else "", not file.fault

    file = max(files[student], key=rank)
    notes = [f"Also handed in: {other.path}." for other in files[student] if other is not file]
    if file.fault:
        return Grade(student, UNREADABLE, file, notes=[file.fault, *notes])
    if _needs_a_reader(file):
        return Grade(student, BY_HAND, file, notes=["It has no cell that records the answers.", *notes], is_open=True)
    if file.record is None:
        return Grade(student, NOT_RUN, file, notes=["No answers are recorded: the last cell was not run.", *notes])
    if file.record["assignment"] != assignment.name:
        return Grade(student, UNREADABLE, file, notes=["It is another assignment.", *notes])

    answers = file.record["answers"]
    found = Grade(student, TWICE if notes else MARKED, file, list(judge(assignment, solvers[student], answers)), notes)
    if file.is_stale:
        found.notes.append("Cells were run after the answers were recorded, so the notebook may show others.")
    if _plain(file.student) != _plain(student):
        found.notes.append(f"The notebook gives the id {file.student}.")
    if other := _better_fit(student, usable(assignment, answers), assignment, solvers):
        found.status = FITS_ANOTHER
        found.notes.append(f"The answers fit the log of {other}.")
    return found


def _needs_a_reader(file: Submission) -> bool:
    return not file.fault and file.record is None and not file.can_record


def _better_fit(student: str, answers: Mapping, assignment: Assignment, solvers: Mapping[str, Solver]) -> str | None:
    """A student whose log explains most of these answers, and at least three more than their own log does."""
    telling = [item for item in assignment.items if item.tells_logs_apart and item.name in answers]

    def fits(name: str) -> int:
        return sum(is_right(item, answers[item.name], solvers[name].from_log[item.name]) for item in telling)

    needed = max(fits(student) + 3, 2 * len(telling) / 3)
    if needed > len(telling):
        return None
    best = max(solvers, key=fits)
    return best if fits(best) >= needed else None


def _named_in(path: str, students: Sequence[str]) -> str | None:
    """The student whose id stands as a word in the path. Of several, the longest id, unless that is a tie."""
    text = _plain(path)

    def stands(name: str) -> bool:
        # A short number may be a date or the 1 of "work (1)", so it must be a whole name.
        before, after = ("(^|/)", "[/.]") if re.fullmatch(r"\d\d?", name) else (r"(?<![^\W_])", r"(?![^\W_])")
        return bool(re.search(before + re.escape(_plain(name)) + after, text))

    named = [student for student in students if stands(student) or stands(folder_name(student))]
    longest = [student for student in named if len(student) == max(map(len, named))]
    return longest[0] if len(longest) == 1 else None


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip().casefold()
