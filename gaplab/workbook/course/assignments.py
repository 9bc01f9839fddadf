"""A class's folder: a simulated field study for each student, and the answers for the lecturer."""

import hashlib
import json
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

import gaplab as gl
from gaplab.errors import DataError, require_choice
from gaplab.observations.writing import csv_text, numbered, write_over
from gaplab.workbook.course.marking.editions import ASSIGNMENTS, Assignment
from gaplab.workbook.course.marking.scheme import WRITTEN, Answers, Verdict, judge
from gaplab.workbook.course.marking.submissions import Line, lines_in
from gaplab.workbook.course.pages import notebook, render
from gaplab.workbook.course.roster import Roster, folder_name, headed, read_roster

LOG, TASK = "simulated_field_log.csv", "assignment.ipynb"


class ClassFolder:
    def __init__(self, root: Path, seed: int, assignment: Assignment) -> None:
        self.root, self.seed, self.assignment = root, seed, assignment
        self.instructor = root / "instructor"

    @classmethod
    def existing(cls, path: Path) -> "ClassFolder":
        """The folder that `gaplab assign` made, given as itself, its instructor folder or its answer key."""
        root = next((root for root in (path, *path.resolve().parents[:2]) if _text(root / "instructor/seed.txt")), None)
        if root is None or not path.exists():
            raise DataError(f"{path} has no instructor/seed.txt. Give the folder that `gaplab assign` made.")
        seed, name = _text(root / "instructor/seed.txt").strip(), _text(root / "instructor/kind.txt").strip() or "stop"
        require_choice(f"The word in {root / 'instructor/kind.txt'}", name, ASSIGNMENTS)
        if not seed.removeprefix("-").isdecimal():
            raise DataError(f"{root / 'instructor/seed.txt'} must hold the seed and nothing else.")
        return cls(root, int(seed), ASSIGNMENTS[name])

    @cached_property
    def key(self) -> dict[str, dict[str, str]]:
        """The row of everyone in any of the answer keys, late students included."""
        found: dict[str, dict[str, str]] = {}
        for key in sorted(self.instructor.glob("answer_key*.csv"), key=lambda path: (len(path.name), path)):
            for row in headed(key, ["id", "folder"]).rename(columns={"decisions": "gaps"}).to_dict("records"):
                # An id may have an apostrophe before it, against spreadsheets.
                ids = [id_ for id_ in (row["id"], row["id"][1:]) if folder_name(id_) == row["folder"]]
                if not ids:
                    raise DataError(f"The id {row['id']!r} in {key} was changed. Move the file away, and assign again.")
                found.setdefault(ids[0], {}).update({name: cell for name, cell in row.items() if cell})
        if not found:
            raise DataError(f"{self.instructor} has no answer key. Run `gaplab assign` again to write it.")
        return found

    @cached_property
    def roster(self) -> Roster:
        return Roster({student: row.get("name", "") for student, row in self.key.items()})

    def study(self, student: str) -> tuple[pd.DataFrame, dict[str, float]]:
        """One student's event log and its truth. Both depend on the seed and the id alone."""
        rng = np.random.default_rng(int.from_bytes(hashlib.sha256(f"{self.seed}:{student}".encode()).digest()))
        events, truth = self.assignment.module.study(rng, self.assignment.edition)
        return self.assignment.sided_log(events), truth

    def solver(self, student: str) -> Any:
        """For the log that the student was given. A newer numpy might draw another from the same seed."""
        path = self.folder(student) / LOG
        try:
            return self.assignment.solver(gl.read_events(path, quiet=True) if _text(path) else self.study(student)[0])
        except (DataError, LookupError) as error:
            raise DataError(f"{path} is damaged. Move it away, and it will be made from the seed. {error}") from None

    def verdicts(self, student: str, answers: Answers) -> list[Verdict]:
        return judge(self.assignment.items, partial(self.assignment.worked, self.solver(student)), answers)

    def given(self, student: str) -> set[Line]:
        """The lines that the student's notebook came with."""
        cells = _task(self.assignment, student)["cells"]
        # An earlier release worded it differently. A notebook that was worked in here has the student's words too.
        with suppress(ValueError, LookupError):
            kept = json.loads(_text(self.folder(student) / TASK))["cells"]
            cells += [] if any(cell.get("execution_count") for cell in kept) else kept
        return {line for cell in cells for line in lines_in(cell)}

    def folder(self, student: str) -> Path:
        return self.root / "students" / folder_name(student)


def assign(roster: Path, target: Path, *, seed: int, kind: str = "stop", drive_on: str = "right") -> list[str]:
    """Fill target/students and target/instructor, keep every file that is there, and say what was done."""
    students, how = read_roster(roster)
    # The seed comes last: a folder with a seed and no kind is from the first release.
    if not _text(target / "instructor/seed.txt"):
        _write_if_missing(target / "instructor/kind.txt", f"{Assignment(kind, drive_on=drive_on).name}\n")
        _write_if_missing(target / "instructor/seed.txt", f"{seed}\n")
    course = ClassFolder.existing(target)
    assignment = course.assignment
    if course.seed != seed:
        raise DataError(f"{target} was made with another seed. Use that in its instructor/seed.txt, or a new folder.")
    if (assignment.kind, assignment.drive_on) != (kind, drive_on):
        flags = f"--kind {assignment.kind} --drive-on {assignment.drive_on}"
        raise DataError(f"{target} holds another assignment. Give {flags}, or use a new folder.")

    rows, new, altered = [], 0, []
    for student, name in tqdm(students.names.items(), desc="Students", delay=1, leave=False, disable=None):
        folder = course.folder(student)
        events, truth = course.study(student)
        log = events.assign(origin="simulated").to_csv(index=False, lineterminator="\r\n")
        new += _write_if_missing(folder / LOG, log)
        altered += [] if _text(folder / LOG) == log else [folder.name]
        task = json.dumps(_task(assignment, student), indent=1, ensure_ascii=False, sort_keys=True)
        _write_if_missing(folder / TASK, task)
        answers = _key(assignment, events, truth)
        rows.append({"id": student, "name": name, "folder": folder.name, "origin": "simulated", **answers})

    key = _write_unless_there(course.instructor / "answer_key.csv", csv_text(pd.DataFrame(rows).round(3)))
    text = render("rubric.md", assignment=assignment, written=WRITTEN) + "\n"
    rubric = _write_unless_there(course.instructor / "rubric.md", text)
    said = [how, f"Students' folders in {target / 'students'}: {new} new, {len(rows) - new} already there."]
    said.append(f"The answer key is {key}, and the rubric is {rubric.name}. Hand out nothing from that folder.")
    if altered:
        said.append(f"These logs differ from what the key describes, and were left as they are: {', '.join(altered)}.")
    return said


def _key(assignment: Assignment, events: pd.DataFrame, truth: dict[str, float]) -> dict[str, Any]:
    solver = assignment.solver(events)
    right = solver.worked({})
    names = [item.name for item in assignment.items]
    answers = {name.replace("gaps", "decisions"): right[assignment.sided(name)].value for name in names}
    return answers | {assignment.sided(name): value for name, value in (solver.for_reference(right) | truth).items()}


def _task(assignment: Assignment, student: str) -> dict[str, Any]:
    text = assignment.sided(render(f"assignment_{assignment.kind}.md", **assignment._asdict()))
    # The id goes in after the mirror, which would turn a student called Left.
    whose = f'student={json.dumps(student, ensure_ascii=False)}, assignment="{assignment.name}"'
    task = notebook(text.replace("WHOSE", whose))
    task.metadata.gaplab_student = student
    return task


def _text(path: Path) -> str:
    return path.read_bytes().decode("utf-8-sig", errors="replace") if path.is_file() else ""


def _write_if_missing(path: Path, text: str) -> bool:
    """An empty file counts as missing: gaplab 0.1 left one if it was stopped while writing."""
    if missing := not _text(path):
        write_over(path, text)
    return missing


def _write_unless_there(path: Path, text: str) -> Path:
    """The file that holds `text`: one of path, path-2 and so on that does already, or else a new one."""
    return next(name for name in numbered(path) if _write_if_missing(name, text) or _text(name) == text)
