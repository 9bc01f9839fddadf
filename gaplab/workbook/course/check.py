"""Feedback on exercises. An exercise is plain data, written by the lessons' build or by a lecturer."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaplab.errors import DataError, require_choice, require_number
from gaplab.estimators.machinery.result import Estimate
from gaplab.observations.bundled import folder

OWN_FILE = "gaplab_exercises.json"
# Stored answers have six decimals, so an answer on the edge of its range needs this much room.
_ROUNDING = 1e-6


@dataclass(frozen=True, repr=False)
class Feedback:
    """What `check` says. `correct` is None for a blank answer."""

    correct: bool | None
    message: str

    def __bool__(self) -> bool:
        return bool(self.correct)

    def __repr__(self) -> str:
        return f"{self._verdict()[0]} {self.message}"

    def _repr_html_(self) -> str:
        verdict, color = self._verdict()
        look = f"border-left:4px solid {color};padding:4px 10px"
        return f'<div class="mathjax_ignore" style="{look}"><b>{verdict}</b> {escape(self.message)}</div>'

    def _verdict(self) -> tuple[str, str]:
        if self.correct is None:
            return "Not attempted yet.", "#8A8A8A"
        return ("Right.", "#009E73") if self.correct else ("Not yet.", "#E69F00")


@dataclass(frozen=True)
class Number:
    """An exercise whose answer is a number, or a list of numbers.

    `tolerance` is how far off an answer may be: one number, or [below, above], where None means no limit.
    `mistakes` maps what to say to the wrong answer that earns it. `hint` is for any other.
    """

    answer: float | list[float]
    tolerance: float | list[float | None]
    right: str = ""
    hint: str = ""
    mistakes: Mapping[str, float | list[float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for value in (self.answer, *self.mistakes.values()):
            if not floats(value).size or not np.isfinite(floats(value)).all():
                raise DataError(f"An answer or a mistake must be a number or a list of numbers, not {value!r}.")
        if isinstance(self.tolerance, list) and (len(self.tolerance) != 2 or self.tolerance == [None, None]):
            raise DataError("tolerance must be one number, or [below, above] with at least one number.")
        for limit in self.tolerance if isinstance(self.tolerance, list) else [self.tolerance]:
            if limit is not None or self.tolerance is None:
                require_number("tolerance", limit, zero=True)

    def judge(self, answer: object) -> Feedback:
        expected = floats(self.answer)
        if callable(answer):
            return Feedback(False, "That is a function, not its result. Call it with brackets, as in .mean().")
        if isinstance(answer, pd.DataFrame) and answer.size != len(expected):
            return Feedback(False, f"That is a whole table. Give {_how_many(expected)}. {self.hint}")
        if len(expected) == 1 and isinstance(answer, tuple) and len(answer) == 2:
            return Feedback(False, "Python reads a comma as two numbers. Give one number, with a decimal point.")
        try:
            given = floats(answer)
        except (TypeError, ValueError):
            return Feedback(False, f"Give {_how_many(expected)}, with a decimal point and no unit.")
        below, above = self.margins()
        if _within(given, expected - below, expected + above):
            return Feedback(True, self.right)
        reach = max(margin for margin in (below, above) if margin < np.inf)
        for message, mistake in self.mistakes.items():
            if _within(given, floats(mistake) - reach, floats(mistake) + reach):
                return Feedback(False, message)
        if given.shape != expected.shape:
            return Feedback(False, f"Give {_how_many(expected)}; you gave {_how_many(given)}. {self.hint}")
        return Feedback(False, self.hint)

    def margins(self) -> list[float]:
        """How far below and how far above the answer a right one may lie."""
        if not isinstance(self.tolerance, list):
            return [self.tolerance, self.tolerance]
        return [np.inf if margin is None else margin for margin in self.tolerance]


@dataclass(frozen=True)
class Choice:
    """An exercise with a few words to choose from. `replies` says why each is right or wrong."""

    answer: str
    replies: Mapping[str, str]

    def __post_init__(self) -> None:
        require_choice("The answer", self.answer, self.replies.keys())

    def judge(self, answer: object) -> Feedback:
        for option, reply in self.replies.items():
            if _plain(answer) == _plain(option):
                return Feedback(option == self.answer, reply)
        return Feedback(False, f"Choose one of: {self.options()}.")

    def options(self) -> str:
        return ", ".join(f'"{option}"' for option in self.replies)


def check(name: str, answer: object = None) -> Feedback:
    """Say whether an answer is right, and if it is not, what probably went wrong.

    Args:
        name: The exercise's name, as the lesson gives it. Exercises in a file `gaplab_exercises.json`
            beside the notebook count too.
        answer: A number, a list of numbers, an estimate, or one of a question's words in quotes.

    Returns:
        The feedback, with `correct` (None if the answer is blank) and `message`.

    Example:
        >>> gl.check("first-check", 3600 / 600).correct
        True
    """
    exercises = dict(all_exercises())
    if Path(OWN_FILE).exists():
        exercises |= read_exercises(Path(OWN_FILE))
    try:
        require_choice("The exercise name", name, exercises)
    except DataError as error:
        raise DataError(f"{error} For a lecturer's own question, put {OWN_FILE} beside this notebook.") from None
    if is_blank(answer):
        return not_attempted(exercises[name])
    return exercises[name].judge(answer)


def is_blank(answer: object) -> bool:
    return answer is None or answer is ... or (isinstance(answer, str) and not answer.strip())


def not_attempted(exercise: Number | Choice | None) -> Feedback:
    wanted = f"one of {exercise.options()}" if isinstance(exercise, Choice) else "your answer"
    return Feedback(None, f"Replace None with {wanted} and run the cell again.")


@cache
def all_exercises() -> dict[str, Number | Choice]:
    """The exercises of all the lessons."""
    files = sorted((folder("notebooks") / "exercises").glob("*.json"))
    return {name: exercise for file in files for name, exercise in read_exercises(file).items()}


def read_exercises(file: Path) -> dict[str, Number | Choice]:
    """The exercises in a JSON file that maps each name to the fields of a Number or a Choice."""
    try:
        entries = json.loads(file.read_bytes())
    except (OSError, ValueError) as error:
        raise DataError(f"Cannot read {file} as JSON: {error}. Mend the file, or move it away.") from None
    if not isinstance(entries, dict):
        raise DataError(f'{file} must name each exercise, as in {{"mine": {{"answer": 6, "tolerance": 0.1}}}}.')
    exercises = {}
    for name, fields in entries.items():
        try:
            exercises[name] = exercise_from(fields)
        except (TypeError, ValueError, AttributeError) as error:
            raise DataError(
                f"The exercise {name!r} in {file} is faulty ({error}). Give it answer and tolerance, and perhaps "
                "right, hint and mistakes; or, for a choice, answer and replies."
            ) from None
    return exercises


def exercise_from(fields: dict[str, Any]) -> Number | Choice:
    return Choice(**fields) if "replies" in fields else Number(**fields)


def floats(value: Any) -> np.ndarray:
    """An answer in any form as a flat array."""
    return np.asarray(float(value) if isinstance(value, Estimate) else value, dtype=float).ravel()


def _within(given: np.ndarray, low: np.ndarray, high: np.ndarray) -> bool:
    if given.shape != low.shape:
        return False
    return bool(np.all((low - _ROUNDING <= given) & (given <= high + _ROUNDING)))


def _plain(word: object) -> str:
    return str(word).strip(" .").replace(" ", "").casefold()


def _how_many(values: np.ndarray) -> str:
    return "one number" if len(values) == 1 else f"a list of {len(values)} numbers"
