"""A student's copies of the lessons: unedited ones stay current, and edited ones are never touched.

Each copy carries the fingerprint of its cells as they were handed out. One without it counts as edited.
"""

import hashlib
import json
import os
import sqlite3
from contextlib import suppress
from pathlib import Path

import nbformat
from nbformat.sign import NotebookNotary

from gaplab.errors import DataError, counted
from gaplab.observations.bundled import folder
from gaplab.observations.writing import free_name, update_folder, write_new, write_over

_STAMP = "gaplab_copy"
# The new versions that were put beside an edited copy, so that one which is deleted does not come back.
_OFFERED = ".gaplab-offered"


class _Copy:
    """A file in the workbook, held against its lesson. The defaults describe one that cannot be read."""

    is_current = False  # It was made from this version of the lesson.
    is_edited = True
    worked_at: float = 0  # When it was last saved with work in it.

    def __init__(self, path: Path, lesson: Path) -> None:
        self.path, self.lesson = path, lesson
        # A copy's links lead to the manual inside the workbook.
        self.fresh = json.loads(lesson.read_bytes().replace(b"](../docs/", b"](docs/"))
        self.version = _fingerprint(self.fresh)
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            notebook = json.loads(path.read_bytes())
            stamp = notebook["metadata"].get(_STAMP, {})
            then, now = stamp.get("cells"), _fingerprint(notebook)
            differs = now not in (then, self.version)
            has_work = (differs and then) or any(cell.get("execution_count") for cell in notebook["cells"])
            self.worked_at = path.stat().st_mtime if has_work else float(stamp.get("worked_at", 0))
            self.is_current = self.version in (then, now)
            # A link is somebody's own arrangement, which a refresh would undo.
            self.is_edited = differs or path.is_symlink()

    def fresh_text(self) -> str:
        """The lesson, stamped to take this file's place, also as the lesson in progress."""
        self.fresh["metadata"][_STAMP] = {"cells": self.version, "worked_at": self.worked_at}
        text = json.dumps(self.fresh, indent=1, ensure_ascii=False) + "\n"
        # Like `jupyter trust`, for gaplab's own lesson only. Otherwise its widgets would not outlive a page's reload.
        with suppress(OSError, sqlite3.Error):
            NotebookNotary().sign(nbformat.reads(text, as_version=4))
        return text


def lessons() -> list[Path]:
    """The lessons that come with gaplab, in order."""
    return sorted(folder("notebooks").glob("*.ipynb"))


def copy_lessons(target: Path) -> str:
    """Copy the lessons that `target` lacks, bring the others and the manual up to date, and say what was done."""
    copied, refreshed, edited, notes = 0, 0, [], []
    for lesson in lessons():
        path = target / lesson.name
        copy = _Copy(path, lesson)
        if not os.path.lexists(path):
            write_new(path, copy.fresh_text())
            copied += 1
            continue
        if copy.is_edited:
            edited.append(path.name)
        if copy.is_current:
            continue
        # The old copies still work, so a full disk or a locked file must not keep the workbook shut.
        try:
            if not copy.is_edited:
                write_over(path, copy.fresh_text())
                refreshed += 1
            elif beside := _offer(copy):
                notes.append(f"{path.name} has a new version, which is beside it as {beside.name}.")
        except (DataError, OSError) as error:
            notes.append(f"{path.name} was not updated. {error}")
    try:
        update_folder(target / "docs", {page.name: page.read_bytes() for page in folder("docs").glob("*.md")})
    except (DataError, OSError) as error:
        notes.append(f"The manual in docs was not updated. {error}")

    lines = [f"Your workbook is in {target.resolve()}: {counted(copied, 'lesson')} copied, {refreshed} updated."]
    lines.append(f"The teaching guide is {Path('docs', 'teaching.md')} in that folder.")
    if edited:
        lines.append(f"Left as they are: {', '.join(edited)}. For a fresh copy, rename yours and run this again.")
    return "\n".join(lines + notes)


def lesson_in_progress(target: Path) -> Path:
    """The copy that was last saved with work in it, or else the first lesson."""
    copies = [_Copy(path, lesson) for lesson in lessons() for path in target.glob(f"{lesson.stem}*.ipynb")]
    begun = {copy.path: copy.worked_at for copy in copies if copy.worked_at}
    return max(begun, key=lambda path: begun[path], default=target / lessons()[0].name)


def _fingerprint(notebook: dict) -> str:
    """A hash of what the cells say. Running a lesson adds outputs, and an empty cell at the end: neither counts."""
    cells = [(cell["cell_type"], "".join(cell["source"]).rstrip()) for cell in notebook["cells"]]
    written = [(kind, text) for kind, text in cells if text]
    return hashlib.sha256(json.dumps(written).encode()).hexdigest()[:20]


def _offer(copy: _Copy) -> Path | None:
    """Put the new version beside an edited copy and return its path, unless that was done before."""
    record = copy.path.with_name(_OFFERED)
    if record.exists() and copy.version.encode() in record.read_bytes():
        return None
    beside = _Copy(copy.path.with_stem(f"{copy.path.stem}-new"), copy.lesson)
    if not beside.is_current:
        if beside.is_edited:
            beside = _Copy(free_name(beside.path), copy.lesson)
        write_over(beside.path, beside.fresh_text())
    with record.open("a", encoding="utf-8") as file:
        file.write(f"{copy.version} {copy.lesson.name}\n")
    return beside.path
