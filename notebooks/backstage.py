"""What runs in a lesson's kernel during the build, unseen: claims, exercises and solutions."""

import json
import linecache
from dataclasses import asdict
from typing import Any

import numpy as np

import gaplab
from gaplab.workbook.course import check


class Backstage:
    """Runs hidden code, which sees the lesson's variables. The lesson never sees those of the hidden code."""

    def __init__(self, lesson_names: dict[str, Any]) -> None:
        self._lesson = lesson_names
        self._names_at_start = {*lesson_names, "_backstage"}
        self.exercises: dict[str, check.Number | check.Choice] = {}
        self.solved: set[str] = set()
        self._names: dict[str, Any] = {}
        self._seen: dict[str, Any] = {}
        self._in_solution = False
        self._defined: list[dict[str, Any]] = []
        gaplab.check = self._check

    def run(self, code: str, kind: str) -> None:
        """Run a hidden cell. An exercise cell prints what it defines, for the build to read."""
        for name, value in self._lesson.items():
            if name not in self._seen or self._seen[name] is not value:
                self._names[name] = value
        self._seen = dict(self._lesson)
        self._names |= {"Number": self._number, "Choice": self._choice, "np": np}
        self._in_solution, self._defined = kind == "solution", []
        # This lets a traceback quote the line that failed.
        file = f"{kind} cell"
        linecache.cache[file] = (len(code), None, code.splitlines(keepends=True), file)
        exec(compile(code, file, "exec"), self._names)
        self._in_solution = False
        if kind == "exercise":
            print("\n" + json.dumps(self._defined))

    def forget(self) -> None:
        """Drop every variable, as a fresh kernel would."""
        for name in set(self._lesson) - self._names_at_start:
            del self._lesson[name]
        self._names, self._seen = {}, {}

    def require_solved(self, names: list[str]) -> None:
        if unsolved := sorted(set(names) - self.solved):
            raise AssertionError(f"No folded solution answers {', '.join(unsolved)}.")

    def _check(self, name: str, answer: object = None) -> check.Feedback:
        """`gl.check`, on this build's exercises. A blank question may stand above its exercise cell."""
        if check.is_blank(answer):
            return check.not_attempted(self.exercises.get(name))
        assert name in self.exercises, f"No exercise cell above this one defines {name!r}."
        feedback = self.exercises[name].judge(answer)
        if self._in_solution:
            assert feedback.correct, f"The solution of {name!r} gives {answer!r}, and is told: {feedback}"
            self.solved.add(name)
        return feedback

    def _number(
        self,
        name: str,
        *,
        answer: Any,
        tolerance: Any,
        right: str,
        hint: str,
        mistakes: dict[str, Any] | None = None,
        harmless: list[str] | None = None,
    ) -> None:
        wrong = {message: _stored(value) for message, value in (mistakes or {}).items()}
        if isinstance(tolerance, tuple | list):
            tolerance = [None if margin is None else _stored(margin) for margin in tolerance]
        exercise = check.Number(_stored(answer), tolerance, right, hint, wrong)
        for message, value in wrong.items():
            reply = exercise.judge(value)
            assert reply.message == message, f"In {name!r}, the mistake {value} ({message}) is told: {reply}"
        self._define(name, exercise, harmless=harmless or [])

    def _choice(
        self, name: str, *, answer: str, replies: dict[str, str], why: str = "", harmless: list[str] | None = None
    ) -> None:
        self._define(name, check.Choice(answer, replies), why=why, harmless=harmless or [])

    def _define(self, name: str, exercise: check.Number | check.Choice, **notes: Any) -> None:
        assert name not in self.exercises, f"The exercise {name!r} is defined twice."
        self.exercises[name] = exercise
        self._defined.append({"name": name, "fields": asdict(exercise), **notes})


def _stored(value: Any) -> Any:
    numbers = check.floats(value).round(6).tolist()
    return numbers[0] if len(numbers) == 1 else numbers
