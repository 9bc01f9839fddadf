"""What an assignment asks, what each answer is worth, and how it is judged."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from gaplab.traffic.capacity import LEVEL_LIMITS_S, service

Answers = Mapping[str, Any]


class Item(NamedTuple):
    """A variable in the notebook. A number is right within `margin`, or within the `share` of the right value."""

    part: int
    name: str
    what: str
    points: int
    margin: float = 0
    share: float = 0
    is_word: bool = False
    tells_logs_apart: bool = False  # It follows from the log alone.


class Written(NamedTuple):
    """An answer in words, which the lecturer marks."""

    part: int
    points: int
    full_marks: str


class Worked(NamedTuple):
    """A right value, others that are as good, and the usual slips with what to say of each."""

    value: Any
    also: Iterable[Any] = ()
    slips: Mapping[str, Any] = {}
    leeway: float = 0  # on top of the item's tolerance


class Solver(Protocol):
    from_log: dict[str, Worked]  # the answers that need no earlier ones

    def worked(self, own: Answers) -> dict[str, Worked]:
        """The right answers for a student whose earlier values were `own`."""

    def key(self, truth: Mapping[str, float]) -> dict[str, Any]:
        """The log's row in the answer key."""


class Assignment(NamedTuple):
    name: str
    items: Sequence[Item]
    written: Sequence[Written]
    study: Callable[[np.random.Generator], tuple[pd.DataFrame, dict[str, float]]]
    solver: Callable[[pd.DataFrame], Solver]
    key_notes: Sequence[str]
    choices: Sequence[str] = ()  # words that steer the marking and earn no points


class Verdict(NamedTuple):
    """`outcome` is right, follows (from the student's own earlier values), blank or wrong."""

    item: Item
    given: Any
    expected: Any
    outcome: str
    slip: str = ""

    @property
    def points(self) -> int:
        return self.item.points if self.outcome in ("right", "follows") else 0


def usable(assignment: Assignment, answers: Answers) -> dict[str, Any]:
    """The answers that have the form asked for: a number above zero, or a word."""
    found = {name: answers[name] for name in assignment.choices if isinstance(answers.get(name), str)}
    for item in assignment.items:
        value = _word(answers.get(item.name)) if item.is_word else _number(answers.get(item.name))
        if value is not None:
            found[item.name] = value
    return found


def judge(assignment: Assignment, solver: Solver, answers: Answers) -> Iterator[Verdict]:
    """An early error costs once: each later answer may follow from the log, or from the student's own values."""
    own = usable(assignment, answers)
    from_log = solver.worked({name: own[name] for name in assignment.choices if name in own})
    try:
        from_own = solver.worked(own)
    except (ValueError, ArithmeticError):  # Values so wild that no formula takes them.
        from_own = from_log
    for item in assignment.items:
        given, worked = own.get(item.name), from_own[item.name]
        if answers.get(item.name) is None:
            yield Verdict(item, None, worked.value, "blank")
        elif given is None:
            wanted = "one letter from A to F, in quotes" if item.is_word else "one number above zero"
            yield Verdict(item, answers[item.name], worked.value, "wrong", f"The answer is not {wanted}.")
        elif is_right(item, given, from_log[item.name]):
            yield Verdict(item, given, from_log[item.name].value, "right")
        elif is_right(item, given, worked):
            yield Verdict(item, given, worked.value, "follows")
        else:
            slips = (text for text, value in worked.slips.items() if _is_near(item, given, value))
            yield Verdict(item, given, worked.value, "wrong", next(slips, ""))


def is_right(item: Item, given: Any, worked: Worked) -> bool:
    return any(_is_near(item, given, value, worked.leeway) for value in (worked.value, *worked.also))


def verdict_on(volume_vph: float, capacity_vph: float, own: Answers) -> dict[str, Worked]:
    """Control delay and level of service, with which both assignments end."""
    delay_s = service(volume_vph=volume_vph, capacity_vph=capacity_vph).delay_s
    slips = {
        "The 5 s for slowing down and speeding up are missing.": delay_s - 5,
        "That is 3600 / capacity + 5 s. The time in the queue is missing.": 3600 / max(capacity_vph, 1e-6) + 5,
    }
    level = level_of(own.get("control_delay_s", delay_s), is_over_capacity=volume_vph > capacity_vph)
    return {"control_delay_s": Worked(delay_s, slips=slips), "level_of_service": level}


def level_of(delay_s: float, *, is_over_capacity: bool) -> Worked:
    """The level of a delay. Where rounding on the way could tip it over a limit, either level will do."""
    if is_over_capacity:
        return Worked("F")
    level, *near = ("ABCDEF"[np.searchsorted(LEVEL_LIMITS_S, delay_s * share)] for share in (1, 0.99, 1.01))
    return Worked(level, also=near)


def shown(answer: Any) -> str:
    if isinstance(answer, float):
        return f"{answer:.4g}"
    return "" if answer is None else str(answer)[:100]


def _is_near(item: Item, given: Any, value: Any, leeway: float = 0) -> bool:
    if item.is_word:
        return given == value
    return math.isfinite(value) and abs(given - value) <= max(item.margin, item.share * abs(value)) + leeway + 1e-9


def _number(value: Any) -> float | None:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None
    return number if 0 < number < math.inf else None


def _word(value: Any) -> str | None:
    """'c', 'LOS C' and 'C (22 s)' are all C. 'C or D' is no answer."""
    letters = re.findall(r"\b[A-F]\b", value.upper()) if isinstance(value, str) else []
    return letters[0] if len(letters) == 1 else None
