"""The two errors that gaplab raises on purpose, checks for arguments, and wording."""

import difflib
import functools
import inspect
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple, ParamSpec, TypeVar

Options = ParamSpec("Options")
Result = TypeVar("Result")


class Question(NamedTuple):
    """What an ambiguous input leaves open, and the argument that settles it.

    Each option is a label and a value for the argument; for `columns`, `events` and `yields_to`, the value
    is a dict to merge into what was given. No options means that any number will do, as for `fps`.
    """

    argument: str
    text: str
    options: tuple[tuple[str, Any], ...] = ()


class DataError(ValueError):
    """The input is faulty or ambiguous. The message names the cause and the remedy."""

    def __init__(self, *message: object, questions: Iterable[Question] = ()) -> None:
        super().__init__(*message)
        self.questions = tuple(questions)  # for the command's hints and the file chooser's drop-downs


class NotEstimable(ValueError):
    """The data is sound, but this method can get no answer from it. The message says why."""


def require_number(name: str, value: object, *, zero: bool = False) -> None:
    """Refuse anything but a finite positive number, or zero too if `zero`."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if 0 < number < math.inf or (zero and number == 0):
        return
    wanted = "a number, zero or more" if zero else "a number above zero"
    if hasattr(value, "seconds") and hasattr(value, "cautions"):
        raise DataError(f"{name} must be {wanted}, but it is a whole Estimate. Write .seconds after it.")
    if isinstance(value, Collection) and not isinstance(value, str | Mapping):
        raise DataError(f"{name} must be one number, not a list or a column. Give one at a time, or their mean.")
    raise DataError(f"{name} must be {wanted}, but it is {value!r:.80}.")


def require_whole(name: str, value: object, *, low: int = 1, high: int) -> None:
    """Refuse anything but a whole number from `low` to `high`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or not low <= value.__index__() <= high:
        raise DataError(f"{name} must be a whole number from {low:,} to {high:,}, but it is {value!r}.")


def require_choice(name: str, value: object, choices: Collection[object]) -> None:
    """Refuse a value that is not among `choices`, and suggest the nearest."""
    if isinstance(value, str | Real) and value in choices:
        return
    spelled = {str(choice).casefold(): str(choice) for choice in choices}
    near = difflib.get_close_matches(str(value).casefold(), spelled, n=1)
    guess = f" Did you mean {spelled[near[0]]!r}?" if near else ""
    raise DataError(f"{name} cannot be {value!r}.{guess} Choose from: {', '.join(map(repr, choices))}.")


def require_share(name: str, value: float) -> None:
    """Refuse anything but a number from 0 to 1."""
    require_number(name, value, zero=True)
    if value > 1:
        raise DataError(f"{name} is a share from 0 to 1. For {value:g} %, give {value / 100:g}.")


def require_period(period_h: float) -> None:
    """Refuse an analysis period that must be in minutes."""
    require_number("period_h", period_h)
    if period_h > 12:
        raise DataError(f"period_h is in hours, 12 at most. For {period_h:g} minutes, give {period_h / 60:.3g}.")


def by_name(function: Callable[Options, Result]) -> Callable[Options, Result]:
    """For a function whose numbers are easy to swap, so must be named: say which names to write."""
    parameters = inspect.signature(function).parameters.values()
    first = [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]
    options = [each for each in parameters if each.kind is each.KEYWORD_ONLY]
    needed = [each for each in options if each.default is each.empty]
    shown = [name for name in first if name != "self"] + [f"{each.name}=..." for each in needed or options]
    example = f"gl.{function.__qualname__.removesuffix('.__init__')}({', '.join(shown)})"

    @functools.wraps(function)
    def call(*unnamed: Options.args, **named: Options.kwargs) -> Result:
        if len(unnamed) > len(first):
            raise TypeError(f"Write a name before each value: {example}.")
        return function(*unnamed, **named)

    return call


def counted(number: float, noun: str) -> str:
    """'1 driver' or '1,200 drivers', for messages."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def listing(names: Iterable[object], most: int = 12) -> str:
    """The first few of a user's names or values, for messages."""
    shown = [repr(name[:40] if isinstance(name, str) else name) for name in names]
    return ", ".join(shown[:most]) + (", ..." if shown[most:] else "")


def p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
