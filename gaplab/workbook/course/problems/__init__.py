"""Problems for paper and a calculator, with fresh numbers each time."""

import tomllib
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from random import randrange
from typing import Any
from zlib import crc32

import pandas as pd

from gaplab.errors import require_choice, require_whole
from gaplab.workbook.course.check import Feedback, Number, is_blank
from gaplab.workbook.course.problems import workings
from gaplab.workbook.course.problems.text import Text, filled, render

CATALOG = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))
_IN = {"": "", "s": "in seconds, ", "m": "in meters, ", "ft": "in feet, "}
_PRECISION = ("to the nearest whole number", "to one decimal", "to two decimals")


class Problem:
    """One set of numbers. `result` is the answer with its unit, and `alt` describes the picture, if there is one."""

    def __init__(self, name: str, seed: int | str, draw: workings.Draw) -> None:
        entry, (values, mistakes) = CATALOG[name], worked_out(name, draw)
        self.name, self.seed, self.title, self.answer = name, seed, entry["title"], values["answer"]
        question, unit, self.alt = (filled(entry.get(part, ""), values) for part in ("question", "unit", "alt"))
        self.question = Text(f"{question} Answer {_IN.get(unit, f'in {unit}, ')}{_PRECISION[entry['decimals']]}.")
        self.result = filled(f"{self.answer:.{entry['decimals']}f} {unit}", {})
        self.solution = Text(filled(entry["solution"], values | {"result": self.result}))
        tolerance = entry.get("tolerance", 0) + entry.get("percent", 0) / 100 * abs(self.answer)
        self.exercise = Number(self.answer, tolerance, f"The answer is {self.result}.", entry["hint"], mistakes)
        apart = all(high - low > 2 * tolerance for low, high in pairwise(sorted([self.answer, *mistakes.values()])))
        self._is_sound, self._paint = apart and values.get("sensible", True), values.get("picture", bytes)
        self.picture = b""  # A PNG, painted only for numbers that are kept.

    def check(self, value: object = None) -> Feedback:
        """Say whether an answer is right, and if it is not, what probably went wrong."""
        if is_blank(value):
            return Feedback(None, "Put your answer between the parentheses, and run the cell again.")
        return self.exercise.judge(value)

    def __repr__(self) -> str:
        return "\n\n".join(filter(None, [f"{self.title} (seed {self.seed})", self.alt, self.question]))

    def _repr_html_(self) -> str:
        return render("notebook.html", problem=self)


def problem(name: str, seed: int | None = None) -> Problem:
    """A problem to work on paper, with fresh numbers.

    Args:
        name: One of the names that `gl.problems()` lists.
        seed: The same seed gives the same numbers. Leave it out for new ones.

    Returns:
        The problem, which shows its question. It has `check(value)`, `answer` and `solution`.

    Example:
        >>> mine = gl.problem("raff-table", seed=7)
        >>> mine.check(mine.answer).correct
        True
    """
    require_choice("The problem's name", name, CATALOG)
    seed = randrange(10_000) if seed is None else seed
    require_whole("seed", seed, low=0, high=10**18)
    return next(variants(name, seed))


def problems() -> pd.DataFrame:
    """The problems that `gl.problem` and `gaplab quiz` can set.

    Returns:
        A row for each name, with its `lesson` and `title`.

    Example:
        >>> gl.problems().loc["raff-table", "lesson"]
        '02'
    """
    return pd.DataFrame.from_dict(CATALOG, orient="index")[["lesson", "title"]].rename_axis("name")


def names_in(lesson: str) -> list[str]:
    return [name for name, entry in CATALOG.items() if entry["lesson"] == lesson]


def worked_out(name: str, draw: Callable[..., Any]) -> tuple[workings.Values, dict[str, float]]:
    """The problem's variables for the numbers that `draw` gives, and its mistakes by what to say of each."""
    values = getattr(workings, name.replace("-", "_"))(draw)
    return values, {message: values[variable] for variable, message in CATALOG[name]["mistakes"].items()}


def variants(name: str, seed: int | str, *, exam: bool = False) -> Iterator[Problem]:
    """One variant after another. All differ, and in each the answer and every mistake can be told apart.

    A question's checksum makes it one for practice or one for exams, so no seed shows a student an exam's.
    """
    draw, seen = workings.Draw(f"{name} {seed}"), set()
    while True:
        drawn = Problem(name, seed, draw)
        checksum = crc32(f"{drawn.question}{drawn.alt}".encode())
        if drawn._is_sound and checksum % 2 == exam and checksum not in seen:
            seen.add(checksum)
            drawn.picture = drawn._paint()
            yield drawn
