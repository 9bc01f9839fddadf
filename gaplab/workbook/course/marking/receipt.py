"""An assignment's recording cells. Their outputs carry the answers, so that marking never runs a student's code."""

import datetime
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from gaplab.errors import require_choice
from gaplab.workbook.course.check import floats, is_blank
from gaplab.workbook.course.marking.editions import ASSIGNMENTS
from gaplab.workbook.course.marking.scheme import shown, usable

MEDIA_TYPE = "application/vnd.gaplab.answers+json"
_FORM = (
    "\n  Give one number above zero, with a decimal point and no comma (6.5 or 1200), or a level's letter in quotes."
)


class Receipt:
    """What `hand_in` shows."""

    def __init__(self, record: dict[str, Any], text: str) -> None:
        self._record, self._text = record, text

    def __repr__(self) -> str:
        return self._text

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return {MEDIA_TYPE: self._record, "text/plain": self._text}


def hand_in(variables: Mapping[str, Any], *, student: str, assignment: str, part: int | None = None) -> Receipt:
    """Record an assignment's answers in its notebook. `gaplab assign` puts this call after each part.

    Args:
        variables: The notebook's variables, `globals()`.
        student: The student's id.
        assignment: Its name, as in the class's `instructor/kind.txt`.
        part: Record this part only, so that an error further down cannot lose it.

    Returns:
        A receipt with the answers and what is still blank, but not what is wrong. It must be the cell's last line.

    Example:
        >>> gl.hand_in({"major_vph": 612}, student="s1", assignment="stop")
        Recorded 1 of 14 answers for s1.
          major_vph: 612
        Still blank: gaps, minor_vph, ...
    """
    require_choice("assignment", assignment, ASSIGNMENTS)
    names = [item.name for item in ASSIGNMENTS[assignment].items if part in (None, item.part)]
    if "critical_s" in names:
        names.append("method")
    answers = {name: _plain(variables[name]) for name in names if not is_blank(variables.get(name))}
    fit = [name for name in answers if name in usable(answers)]
    lines = [f"Recorded {len(fit)} of {len(names)} answers for {student}."]
    # A loop that reuses a name changes the answer, and only this shows it.
    lines += [f"  {name}: {shown(answers[name])}" for name in fit]
    lines += [f"CANNOT BE MARKED: {name} is {shown(answers[name])}.{_FORM}" for name in answers if name not in fit]
    if blank := [name for name in names if name not in answers]:
        lines.append(f"Still blank: {', '.join(blank)}.")
    if part is None:
        lines.append("Save the notebook now. If you change an answer, run all the cells again and save again.")
    time = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    record = {"format": 1, "student": str(student), "assignment": assignment, "time": time, "answers": answers}
    return Receipt(record, "\n".join(lines))


def _plain(value: Any) -> float | str:
    """A value as JSON can hold it. A table is recorded by its length."""
    if isinstance(value, pd.DataFrame):
        return len(value)
    with suppress(TypeError, ValueError, OverflowError):
        if np.isfinite(number := floats(value).item()):
            return number
    return " ".join(str(value).split())[:100]
