"""What an answer is worth, and how it is judged."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

Answers = Mapping[str, Any]

# An invented number is right now and then. Three seldom are.
ENOUGH_PROOF = 3
WRITTEN = {1: 5, 2: 10, 4: 15}  # the points for words, by part, which the lecturer gives
WRONG_FORM = "It is not in the form that was asked for."
SAME_S = 0.06  # allows for rounding to 0.1 s


class Item(NamedTuple):
    """A variable in the notebook. A number is right within `margin`, or within the `share` of the right value."""

    part: int
    name: str
    what: str
    points: int
    first_points: int  # in the first edition, which classes from gaplab 0.1 keep
    margin: float = 0
    share: float = 0
    proof: int = 0  # how far a right answer shows that the log was used


class Worked(NamedTuple):
    """A right value. Others that are as good, and the usual slips by what to say of each, are found on demand."""

    value: Any
    slips: Callable[[], Mapping[str, float]] = dict
    also: Callable[[], Iterable[Any]] = list
    leeway: float = 0  # on top of the item's tolerance


class Verdict(NamedTuple):
    """`outcome` is right, follows (from the student's own values), unfounded, wrong, blank or unrecorded."""

    item: Item
    given: Any
    right: Any  # from the log
    expected: Any  # from the student's earlier values, if those count
    outcome: str
    slip: str = ""

    @property
    def points(self) -> int:
        return self.item.points if self.outcome in ("right", "follows") else 0


def usable(answers: Answers) -> dict[str, Any]:
    """The answers that have the form asked for: a method's name, a level's letter, or a number above zero."""
    found = {name: _letter(value) if name.startswith("level") else _number(value) for name, value in answers.items()}
    if answers.get("most_minor_vph") == 0:  # A low capacity can be at level F with no traffic at all.
        found["most_minor_vph"] = 0
    found["method"] = answers["method"] if isinstance(answers.get("method"), str) else None
    return {name: value for name, value in found.items() if value is not None}


def judge(items: Sequence[Item], worked: Callable[[Answers], dict[str, Worked]], answers: Answers) -> list[Verdict]:
    """An early error costs once: later answers may follow from the student's values, if those start from the log."""
    own = usable(answers)
    from_log = worked({"method": own.get("method", "")})
    try:
        from_own = worked(own)
    except (ValueError, ArithmeticError):  # Values so wild that no formula takes them.
        from_own = from_log
    right = {item for item in items if is_right(item, own, from_log[item.name])}
    following = {item for item in items if is_right(item, own, from_own[item.name])}
    used_the_log = sum(item.proof for item in right | following) >= ENOUGH_PROOF

    def verdict(item: Item) -> Verdict:
        given = answers.get(item.name)
        expected = (from_own if used_the_log and item not in right else from_log)[item.name]
        judged = partial(Verdict, item, given, from_log[item.name].value, expected.value)
        if item in right:
            return judged("right")
        if item in following:
            return judged("follows" if used_the_log else "unfounded")
        if given is None:
            return judged("blank")
        if item.name not in own:
            return judged("wrong", WRONG_FORM)
        slips = expected.slips() if used_the_log else {}
        named = (text for text, value in slips.items() if _is_close(item, own[item.name], value))
        return judged("wrong", next(named, ""))

    return [verdict(item) for item in items]


def is_right(item: Item, own: Answers, worked: Worked) -> bool:
    def is_near(value: Any) -> bool:
        if isinstance(value, str):
            return own[item.name] == value
        allowed = max(item.margin, item.share * value) + worked.leeway + 1e-9
        return math.isfinite(value) and abs(own[item.name] - value) <= allowed

    return item.name in own and (is_near(worked.value) or any(map(is_near, worked.also())))


def shown(answer: Any) -> str:
    return f"{answer:.4g}" if isinstance(answer, float) else "" if answer is None else str(answer)[:100]


def _is_close(item: Item, given: float, slip: float) -> bool:
    """A slip is named only if it gives the student's number, but for rounding."""
    rounded = [round(slip, digits) for digits in ([1, 2] if item.name.endswith("_s") else [])]
    return given in rounded or math.isclose(given, slip, rel_tol=min(item.share or item.margin, 0.003))


def _number(value: Any) -> float | None:
    value = re.sub(r"(s|veh/h) *$", "", value) if isinstance(value, str) else value
    try:
        return float(value) if not isinstance(value, bool) and 0 < float(value) < math.inf else None
    except (TypeError, ValueError, OverflowError):
        return None


def _letter(value: Any) -> str | None:
    """'c', 'LOS C' and 'C (22 s)' are all C. 'C or D' is no answer."""
    letters = re.findall(r"\b[A-F]\b", value.upper()) if isinstance(value, str) else []
    return letters[0] if len(letters) == 1 else None
