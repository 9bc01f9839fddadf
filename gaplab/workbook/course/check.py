"""Feedback on exercises. An exercise is plain data, written by the lessons' build or by a lecturer."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaplab.errors import DataError, require_choice, require_number
from gaplab.estimators.machinery import Estimate
from gaplab.observations.bundled import folder
from gaplab.reading.cells import decoded

OWN_FILE = "gaplab_exercises.json"
# Stored answers have six decimals, so an answer on the edge of its range needs this much room.
_ROUNDING = 1e-6
_VERDICTS = {True: "Right.", False: "Not yet.", None: "Not attempted yet."}
_COLORS = {True: "#009E73", False: "#E69F00", None: "#8A8A8A"}
# The fields of what `exercise` has defined in this kernel.
DEFINED: dict[str, dict[str, Any]] = {}


@dataclass(frozen=True, repr=False)
class Feedback:
    """What `check` says. `correct` is None for a blank answer, and for a question that cannot be found."""

    correct: bool | None
    message: str
    verdict: str = ""

    def __bool__(self) -> bool:
        return bool(self.correct)

    def __repr__(self) -> str:
        return f"{self.verdict or _VERDICTS[self.correct]} {self.message}"

    def _repr_html_(self) -> str:
        verdict = self.verdict or _VERDICTS[self.correct]
        look = f"border-left:4px solid {_COLORS[self.correct]};padding:4px 10px"
        return f'<div class="mathjax_ignore" style="{look}"><b>{verdict}</b> {escape(self.message)}</div>'


@dataclass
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
        self.answer = _numbers(self.answer)
        self.mistakes = {message: _numbers(value) for message, value in self.mistakes.items()}
        self.tolerance = np.asarray(self.tolerance).tolist()
        if isinstance(self.tolerance, list) and (len(self.tolerance) != 2 or self.tolerance == [None, None]):
            raise DataError("tolerance must be one number, or [below, above] with at least one number.")
        for limit in self.tolerance if isinstance(self.tolerance, list) else [self.tolerance]:
            if limit is not None or self.tolerance is None:
                require_number("tolerance", limit, zero=True)

    def judge(self, answer: object) -> Feedback:
        expected = floats(self.answer)
        if callable(answer):
            return Feedback(False, "That is a function, not its result. Call it with parentheses, as in .mean().")
        if isinstance(answer, pd.DataFrame) and answer.size != len(expected):
            return Feedback(False, f"That is a whole table. Give {_how_many(expected)}. {self.hint}")
        if len(expected) == 1 and isinstance(answer, tuple) and len(answer) == 2:
            return Feedback(False, "A comma separates two numbers. Give one, as in 6.5 or 1200.")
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


@dataclass
class Choice:
    """An exercise with a few words to choose from. `replies` says why each is right or wrong."""

    answer: str
    replies: Mapping[str, str]

    def __post_init__(self) -> None:
        self.answer = self.answer() if callable(self.answer) else self.answer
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
        name: The exercise's name, as the lesson gives it, or as `gl.exercise` or a file
            `gaplab_exercises.json` beside the notebook defines it.
        answer: A number, a list of numbers, an estimate, or one of a question's words in quotes.

    Returns:
        The feedback, with `correct` (None if the answer is blank, or there is no such question) and `message`.

    Example:
        >>> gl.check("first-check", 3600 / 600).correct
        True
    """
    try:
        found = find(name)
    except DataError as error:  # It is not the student's fault, so Run All goes on.
        return Feedback(None, str(error), "Not checked.")
    return not_attempted(found) if is_blank(answer) else found.judge(answer)


def exercise(
    name: str,
    *,
    answer: Any,
    tolerance: Any = None,
    right: str = "",
    hint: str = "",
    mistakes: Mapping[str, Any] | None = None,
    replies: Mapping[str, str] | None = None,
) -> None:
    """Define a question of your own, for `gl.check` to judge in this notebook.

    Args:
        name: What `gl.check` will call it. It replaces any earlier exercise of that name.
        answer: A number, a list or an estimate; with `replies`, the right word. A function, such as
            `lambda: table["flow"].sum()`, is called at each check, so it follows later edits to the table.
        tolerance: How far off a number may be: one number, or [below, above], where None means no limit.
        right: What a right answer is told.
        hint: What a wrong answer is told, if it is none of the mistakes.
        mistakes: Each message with the wrong answer that earns it, which may be a function too.
        replies: For a choice, each word with what it is told.

    Returns:
        Nothing, so that the cell does not show the answer.

    Example:
        >>> flow_vph = 900
        >>> gl.exercise("our-headway", answer=lambda: 3600 / flow_vph, tolerance=0.05)
        >>> flow_vph = 600
        >>> gl.check("our-headway", 6).correct
        True
    """
    number = {"tolerance": tolerance, "right": right, "hint": hint, "mistakes": mistakes or {}}
    fields = {"answer": answer} | (number if replies is None else {"replies": replies})
    exercise_from(fields)  # A slip should show in the lecturer's cell, not in the student's.
    DEFINED[name] = fields


def find(name: str, home: Path = Path()) -> Number | Choice:
    """The exercise of that name: the notebook's own, else the one in the folder's file, else a lesson's."""
    name, file = str(name), home / OWN_FILE
    if name in DEFINED:
        return exercise_from(DEFINED[name])
    text = decoded(file.read_bytes()) if file.is_file() else ""
    # Only this question's part of the file is parsed, so that even a lost comma spoils no other.
    spellings = "|".join(re.escape(json.dumps(name, ensure_ascii=escaped)) for escaped in (True, False))
    if entry := re.search(rf"(?:{spellings})\s*:\s*", text):
        try:
            return exercise_from(json.JSONDecoder().raw_decode(text, entry.end())[0])
        except (TypeError, ValueError, AttributeError) as error:
            raise DataError(
                f"The exercise {name!r} in {file} is faulty ({error}). Give it answer and tolerance, and perhaps "
                "right, hint and mistakes; or, for a choice, answer and replies."
            ) from None
    if name not in all_exercises():
        guess = "".join(f" Did you mean {near!r}?" for near in get_close_matches(name, all_exercises() | DEFINED, n=1))
        raise DataError(
            f"There is no exercise called {name!r:.80}.{guess} In an old copy of a lesson, just go on. For a "
            f"lecturer's own question, first run the cell with gl.exercise, or put {OWN_FILE} beside this notebook."
        )
    return all_exercises()[name]


def is_blank(answer: object) -> bool:
    return answer is None or answer is ... or (isinstance(answer, str) and not answer.strip())


def not_attempted(exercise: Number | Choice | None) -> Feedback:
    wanted = f"one of {exercise.options()}" if isinstance(exercise, Choice) else "your answer"
    return Feedback(None, f"Replace None with {wanted} and run the cell again.")


@cache
def all_exercises() -> dict[str, Number | Choice]:
    """The exercises of all the lessons."""
    files = sorted((folder("notebooks") / "exercises").glob("*.json"))
    return {name: exercise_from(fields) for file in files for name, fields in json.loads(file.read_bytes()).items()}


def exercise_from(fields: dict[str, Any]) -> Number | Choice:
    return Choice(**fields) if "replies" in fields else Number(**fields)


def floats(value: Any) -> np.ndarray:
    """An answer in any form as a flat array."""
    return np.asarray(float(value) if isinstance(value, Estimate) else value, dtype=float).ravel()


def _numbers(value: Any) -> float | list[float]:
    """Plain numbers, whatever pandas, numpy or a lecturer's function gives, so that they can go into a page as JSON."""
    value = value() if callable(value) else value
    with suppress(TypeError, ValueError):
        if (numbers := floats(value).tolist()) and np.isfinite(numbers).all():
            return numbers[0] if len(numbers) == 1 else numbers
    raise DataError(
        f"An answer or a mistake must be a number or a list of numbers, not {value!r:.80}. "
        "A word needs replies, and in mistakes the message comes first."
    )


def _within(given: np.ndarray, low: np.ndarray, high: np.ndarray) -> bool:
    return given.shape == low.shape and bool(np.all((low - _ROUNDING <= given) & (given <= high + _ROUNDING)))


def _plain(word: object) -> str:
    return str(word).strip(" .").replace(" ", "").casefold()


def _how_many(values: np.ndarray) -> str:
    return "one number" if len(values) == 1 else f"a list of {len(values)} numbers"
