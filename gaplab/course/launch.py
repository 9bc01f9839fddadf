"""A student's own copy of the lessons, and JupyterLab on it."""

import os
from pathlib import Path

from gaplab.errors import counted
from gaplab.observations.bundled import folder
from gaplab.observations.writing import write_new


def lessons() -> list[Path]:
    return sorted(folder("notebooks").glob("*.ipynb"))


def copy_lessons(target: Path) -> str:
    """Copy each lesson that `target` lacks, never touch one that it has, and say what was done."""
    missing = [lesson for lesson in lessons() if not os.path.lexists(target / lesson.name)]
    for lesson in missing:
        write_new(target / lesson.name, lesson.read_text(encoding="utf-8"))
    summary = f"Your workbook is in {target.resolve()}: {counted(len(missing), 'lesson')} copied"
    if kept := len(lessons()) - len(missing):
        summary += f", {kept} of yours left as they are. For a fresh copy of one, rename it and run this again"
    return summary + "."


def start_lab(target: Path, options: list[str]) -> None:
    """Run JupyterLab at the first lesson until it is stopped. Its token and address stay Jupyter's defaults."""
    from jupyterlab.labapp import LabApp

    ours = [f"--LabApp.default_url=/lab/tree/{lessons()[0].name}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        ours.append("--allow-root")
    # Jupyter refuses an option that is given twice.
    given = {option.partition("=")[0] for option in options}
    os.chdir(target)
    LabApp.launch_instance([option for option in ours if option.partition("=")[0] not in given] + options)
