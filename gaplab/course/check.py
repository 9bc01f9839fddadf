"""Feedback on exercises."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from html import escape
from importlib import import_module
from typing import Any

import numpy as np

from gaplab.course import exercises
from gaplab.errors import require_choice
from gaplab.estimators.machinery.result import Estimate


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
    """An exercise whose answer is a number, or a list of numbers, worked out from the data when asked for.

    `mistakes` maps what to say to the wrong answer that earns it. `hint` is for any other.
    """

    answer: Callable[[], Any]
    tolerance: float
    right: str
    hint: str
    mistakes: Mapping[str, Callable[[], Any]] = field(default_factory=dict)

    def judge(self, answer: object) -> Feedback:
        expected = _floats(self.answer())
        try:
            given = _floats(answer)
        except (TypeError, ValueError):
            return Feedback(False, f"Give {_how_many(expected)}, with a decimal point and no unit.")
        if self._near(given, expected):
            return Feedback(True, self.right)
        for message, mistake in self.mistakes.items():
            if self._near(given, _floats(mistake())):
                return Feedback(False, message)
        if given.shape != expected.shape:
            return Feedback(False, f"Give {_how_many(expected)}; you gave {_how_many(given)}. {self.hint}")
        return Feedback(False, self.hint)

    def _near(self, given: np.ndarray, expected: np.ndarray) -> bool:
        return given.shape == expected.shape and np.allclose(given, expected, rtol=1e-9, atol=self.tolerance)


@dataclass(frozen=True)
class Choice:
    """An exercise with a few words to choose from. `replies` says why each is right or wrong."""

    answer: Callable[[], str]
    replies: Mapping[str, str]

    def judge(self, answer: object) -> Feedback:
        for option, reply in self.replies.items():
            if str(answer).strip(" .").replace(" ", "").casefold() == option.replace(" ", "").casefold():
                return Feedback(option == self.answer(), reply)
        return Feedback(False, f"Choose one of: {self.options()}.")

    def options(self) -> str:
        return ", ".join(f'"{option}"' for option in self.replies)


@cache
def all_exercises() -> dict[str, Number | Choice]:
    """The EXERCISES of every module in the exercises package."""
    modules = (
        import_module(f"{exercises.__name__}.{found.name}") for found in pkgutil.iter_modules(exercises.__path__)
    )
    return {name: exercise for module in modules for name, exercise in module.EXERCISES.items()}


def check(name: str, answer: object = None) -> Feedback:
    """Say whether `answer` is right for the exercise `name`, and if it is not, what probably went wrong."""
    require_choice("The exercise name", name, all_exercises())
    exercise = all_exercises()[name]
    if answer is None or answer is ... or (isinstance(answer, str) and not answer.strip()):
        wanted = f"one of {exercise.options()}" if isinstance(exercise, Choice) else "your answer"
        return Feedback(None, f"Replace None with {wanted} and run the cell again.")
    return exercise.judge(answer)


def _floats(value: Any) -> np.ndarray:
    return np.asarray(float(value) if isinstance(value, Estimate) else value, dtype=float).ravel()


def _how_many(values: np.ndarray) -> str:
    return "one number" if len(values) == 1 else f"a list of {len(values)} numbers"
