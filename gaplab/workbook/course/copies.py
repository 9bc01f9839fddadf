"""A student's copies of the lessons: unedited ones stay current, and edited ones are never touched.

Each copy carries the fingerprint of its cells as they were handed out. One without it counts as edited.
"""

import hashlib
import json
import os
import sqlite3
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat.sign import NotebookNotary

from gaplab.errors import DataError, counted
from gaplab.observations.bundled import folder
from gaplab.observations.writing import free_name, update_folder, write_new, write_over

_STAMP = "gaplab_copy"
# The new versions that were put beside an edited copy, so that one which is deleted does not come back.
_OFFERED = ".gaplab-offered"


@dataclass
class _Copy:
    """What a file in the workbook is. The defaults describe one that cannot be read."""

    version: str | None = None  # The fingerprint of the lesson that it was made from.
    edited: bool = True
    worked_at: float = 0  # When it was last saved with work in it.


def lessons() -> list[Path]:
    """The lessons that come with gaplab, in order."""
    return sorted(folder("notebooks").glob("*.ipynb"))


def copy_lessons(target: Path) -> str:
    """Copy the lessons that `target` lacks, bring the others and the manual up to date, and say what was done."""
    copied, refreshed, edited, notes = 0, 0, [], []
    for lesson in lessons():
        path = target / lesson.name
        if not os.path.lexists(path):
            write_new(path, _stamped(lesson))
            copied += 1
            continue
        copy, version = _examine(path, lesson), _fingerprint(_handed_out(lesson))
        if copy.edited:
            edited.append(path.name)
        if copy.version == version:
            continue
        # The old copies still work, so a full disk or a locked file must not keep the workbook shut.
        try:
            if not copy.edited:
                _refresh(path, lesson)
                refreshed += 1
            elif beside := _offer(path, lesson):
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
    latest, latest_time = target / lessons()[0].name, 0.0
    for lesson in lessons():
        for path in target.glob(f"{lesson.stem}*.ipynb"):
            worked_at = _examine(path, lesson).worked_at
            if worked_at > latest_time:
                latest, latest_time = path, worked_at
    return latest


def _handed_out(lesson: Path) -> dict:
    """A lesson whose links lead to the manual inside the workbook."""
    return json.loads(lesson.read_bytes().replace(b"](../docs/", b"](docs/"))


def _fingerprint(notebook: dict) -> str:
    """A hash of what the cells say. Running a lesson adds outputs, and an empty cell at the end: neither counts."""
    cells = [(cell["cell_type"], "".join(cell["source"]).rstrip()) for cell in notebook["cells"]]
    written = [(kind, text) for kind, text in cells if text]
    return hashlib.sha256(json.dumps(written).encode()).hexdigest()[:20]


def _examine(path: Path, lesson: Path) -> _Copy:
    """Compare a file with the versions of `lesson` that it may have come from."""
    try:
        notebook = json.loads(path.read_bytes())
        fingerprint = _fingerprint(notebook)
        stamp = notebook["metadata"].get(_STAMP, {})
        version, worked_at = stamp.get("cells"), float(stamp.get("worked_at", 0))
        was_run = any(cell.get("execution_count") for cell in notebook["cells"])
        saved_at = path.stat().st_mtime
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return _Copy()
    edited = fingerprint not in (version, _fingerprint(_handed_out(lesson)))
    if was_run or (edited and version):
        worked_at = saved_at
    if not edited:
        version = fingerprint
    # A link is somebody's own arrangement, which a refresh would undo.
    return _Copy(version, edited or path.is_symlink(), worked_at)


def _stamped(lesson: Path, worked_at: float = 0) -> str:
    notebook = _handed_out(lesson)
    notebook["metadata"][_STAMP] = {"cells": _fingerprint(notebook), "worked_at": worked_at}
    text = json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
    # Like `jupyter trust`, for gaplab's own lesson only. Otherwise its widgets would not outlive a reload of the page.
    with suppress(OSError, sqlite3.Error):
        NotebookNotary().sign(nbformat.reads(text, as_version=4))
    return text


def _refresh(path: Path, lesson: Path) -> None:
    """Replace a copy, which keeps its place as the lesson in progress."""
    write_over(path, _stamped(lesson, _examine(path, lesson).worked_at))


def _offer(path: Path, lesson: Path) -> Path | None:
    """Put the new version beside an edited copy and return its path, unless that was done before."""
    record, version = path.with_name(_OFFERED), _fingerprint(_handed_out(lesson))
    if record.exists() and version.encode() in record.read_bytes():
        return None
    beside = path.with_stem(f"{path.stem}-new")
    earlier = _examine(beside, lesson)
    if earlier.version != version:
        if earlier.edited:
            beside = free_name(beside)
        _refresh(beside, lesson)
    with record.open("a", encoding="utf-8") as file:
        file.write(f"{version} {lesson.name}\n")
    return beside
