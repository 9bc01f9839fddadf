"""A class's folder: a simulated field study for each student, and the answers for the lecturer."""

import csv
import hashlib
import json
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
from jinja2 import Environment, StrictUndefined
from tqdm import tqdm

from gaplab.errors import DataError, require_choice
from gaplab.observations.writing import csv_text, write_over
from gaplab.workbook.course.marking.receipt import ASSIGNMENTS
from gaplab.workbook.course.marking.scheme import Assignment
from gaplab.workbook.course.pages import notebook, template
from gaplab.workbook.course.roster import folder_name, read_roster

LOG, TASK = "simulated_field_log.csv", "assignment.ipynb"


@dataclass(frozen=True)
class ClassFolder:
    root: Path
    seed: int
    assignment: Assignment

    @classmethod
    def existing(cls, path: Path) -> "ClassFolder":
        """The folder that `gaplab assign` made, given as itself, its instructor folder or its answer key."""
        for root in (path, *path.resolve().parents[:2]):
            if (root / "instructor" / "seed.txt").is_file() and path.exists():
                break
        else:
            raise DataError(f"{path} has no instructor/seed.txt. Give the folder that `gaplab assign` made.")
        seed = (root / "instructor" / "seed.txt").read_text(encoding="utf-8-sig").strip()
        kind = root / "instructor" / "kind.txt"
        name = kind.read_text(encoding="utf-8-sig").strip() if _is_there(kind) else "stop"
        require_choice(f"The word in {kind}", name, ASSIGNMENTS)
        if not seed.removeprefix("-").isdecimal():
            raise DataError(f"{root / 'instructor' / 'seed.txt'} must hold the seed and nothing else.")
        return cls(root, int(seed), ASSIGNMENTS[name])

    def students(self) -> list[str]:
        """Everyone in any of the answer keys, late students included."""
        found = []
        for key in sorted((self.root / "instructor").glob("answer_key*.csv"), key=lambda path: (len(path.name), path)):
            lines = key.read_text(encoding="utf-8-sig", errors="replace").splitlines()
            separator = ";" if lines and lines[0].startswith("id;") else ","
            found += [_id_of(row, key) for row in csv.DictReader(lines, delimiter=separator)]
        if not found:
            raise DataError(f"{self.root / 'instructor'} has no answer key. Run `gaplab assign` again to write it.")
        return list(dict.fromkeys(found))

    def study(self, student: str) -> tuple[pd.DataFrame, dict[str, float]]:
        """One student's event log and its truth. Both depend on the seed and the id alone."""
        digest = hashlib.sha256(f"{self.seed}:{student}".encode()).digest()
        return self.assignment.study(np.random.default_rng(int.from_bytes(digest)))

    def events(self, student: str) -> pd.DataFrame:
        """The log that the student was given. A newer numpy might draw another from the same seed."""
        path = self.folder(student) / LOG
        if not _is_there(path):
            return self.study(student)[0]
        from gaplab.reading.files import read_events

        try:
            return read_events(path, quiet=True)
        except DataError as error:
            raise DataError(f"{path} is damaged. Move it away, and it will be made from the seed. {error}") from None

    def task_text(self, student: str) -> str:
        """The words that the student's notebook came with."""
        ours = template(f"assignment_{self.assignment.name}.md")
        try:
            cells = json.loads((self.folder(student) / TASK).read_bytes())["cells"]
        except (OSError, ValueError, LookupError):
            return ours
        # A notebook that was worked in here, in place, has the student's words too.
        was_run = any(cell.get("execution_count") for cell in cells)
        return ours if was_run else "\n".join([ours, *("".join(cell["source"]) for cell in cells)])

    def folder(self, student: str) -> Path:
        return self.root / "students" / folder_name(student)


def assign(roster: Path, target: Path, *, seed: int, kind: str = "stop") -> list[str]:
    """Fill target/students and target/instructor, keep every file that is there, and say what was done."""
    require_choice("The kind of assignment", kind, ASSIGNMENTS)
    students, how = read_roster(roster)
    course, instructor = ClassFolder(target, seed, ASSIGNMENTS[kind]), target / "instructor"
    if _is_there(instructor / "seed.txt"):
        _require_same(course, ClassFolder.existing(target))
    _write_if_missing(instructor / "kind.txt", f"{kind}\n")
    _write_if_missing(instructor / "seed.txt", f"{seed}\n")

    rows, new, altered = [], [], []
    for student in tqdm(students, desc="Students", delay=1, leave=False, disable=None):
        folder = course.folder(student)
        events, truth = course.study(student)
        log = csv_text(events.assign(origin="simulated"))
        if _write_if_missing(folder / LOG, log):
            new.append(student)
        elif not _holds(folder / LOG, log):
            altered.append(folder.name)
        _write_if_missing(folder / TASK, _task(student, kind))
        answers = course.assignment.solver(events).key(truth)
        rows.append({"id": student, "folder": folder.name, "origin": "simulated", **answers})

    key = _write_unless_there(instructor / "answer_key.csv", csv_text(pd.DataFrame(rows)))
    rubric = _write_unless_there(instructor / "rubric.md", _rubric(course.assignment))
    said = [
        how,
        f"Students' folders in {target / 'students'}: {len(new)} new, {len(students) - len(new)} already there.",
        f"The answer key for this roster is {key}, and the rubric is {rubric.name}. Hand out nothing from that folder.",
    ]
    if altered:
        said.append(f"These logs differ from what the key describes, and were left as they are: {', '.join(altered)}.")
    return said


def _require_same(wanted: ClassFolder, made: ClassFolder) -> None:
    if wanted.seed != made.seed:
        raise DataError(
            f"{made.root} was made with another seed, so a new key would not match its logs. "
            f"Use the seed in {made.root / 'instructor' / 'seed.txt'}, or a new folder."
        )
    if wanted.assignment is not made.assignment:
        raise DataError(
            f"{made.root} holds another assignment. Add --kind {made.assignment.name}, or use a new folder."
        )


def _id_of(row: dict[str, str], key: Path) -> str:
    """The id behind a row of a key, where it may have an apostrophe against spreadsheets."""
    typed = row.get("id") or ""
    for student in (typed, typed.removeprefix("'")):
        if folder_name(student) == row.get("folder"):
            return student
    raise DataError(
        f"{key} has been changed: the id {typed!r} does not match its folder. Move the file away, and run "
        "`gaplab assign` again to write it afresh."
    )


def _task(student: str, kind: str) -> str:
    task = nbformat.reads(notebook(f"assignment_{kind}.md"), as_version=4)
    # The first cell's copy is what is left when an upload is cut short.
    task.metadata["gaplab_student"] = task.cells[0].metadata["gaplab_student"] = student
    last = f"gl.hand_in(globals(), student={json.dumps(student, ensure_ascii=False)}, assignment={json.dumps(kind)})"
    task.cells.append(nbformat.v4.new_code_cell(last, id="hand-in"))
    return nbformat.writes(task)


def _rubric(assignment: Assignment) -> str:
    environment = Environment(undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    return environment.from_string(template("rubric.md")).render(assignment=assignment)


def _write_if_missing(path: Path, text: str) -> bool:
    if missing := not _is_there(path):
        write_over(path, text)
    return missing


def _is_there(path: Path) -> bool:
    """An empty file is none: gaplab 0.1 left one if it was stopped while writing."""
    return path.exists() and path.stat().st_size > 0


def _write_unless_there(path: Path, text: str) -> Path:
    """The file that holds `text`: one of path, path-2 and so on that does already, or else a new one."""
    for number in count(1):
        name = path if number == 1 else path.with_stem(f"{path.stem}-{number}")
        if _write_if_missing(name, text) or _holds(name, text):
            break
    return name


def _holds(path: Path, text: str) -> bool:
    return path.read_bytes().decode("utf-8-sig", errors="replace") == text
