"""What every method returns."""

from dataclasses import dataclass, field
from typing import Any, NoReturn

import pandas as pd

from gaplab.observations.provenance import described, with_cautions


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate:
    """One method's answer, and what it rests on.

    Attributes:
        seconds: The answer.
        measures: What kind of number it is, since the methods differ in that.
        working: The table that one would make by hand.
        details: The method's other numbers, by name.
        limits: What kind of limits `details["low_s"]` and `details["high_s"]` are, if it has them.
        used, dropped, unit: How many decisions, drivers or gaps went in, and how many the rule left out.
        cautions: What to be careful of, the audit's findings included.
        model: The statsmodels result, where there is one.
        origin: "simulated", if the data says so.

    Example:
        >>> estimate = gl.raff(gl.load("twelve_drivers"), rejected="longest")
        >>> estimate.title, estimate.used
        ('Raff, longest rejection', 22)
    """

    method: str
    title: str
    seconds: float
    measures: str
    working: pd.DataFrame
    used: int
    dropped: int = 0
    unit: str = "decisions"
    settings: dict[str, Any] = field(default_factory=dict)
    details: dict[str, float] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()
    model: Any = None
    origin: str = ""
    limits: str = ""

    def __float__(self) -> float:
        return self.seconds

    def _no_arithmetic(self, other: object = None) -> NoReturn:
        raise TypeError("An Estimate is more than a number. Calculate with its .seconds, as in estimate.seconds - 1.")

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _no_arithmetic
    __lt__ = __le__ = __gt__ = __ge__ = __round__ = _no_arithmetic

    def __repr__(self) -> str:
        return with_cautions([headline(self)], self.cautions)


def headline(estimate: Estimate) -> str:
    """The answer in one sentence, without its cautions."""
    basis = described(estimate.used, estimate.unit, estimate.origin)
    if estimate.dropped:
        basis += f" ({estimate.dropped:,} left out)"
    return f"{estimate.title}: {estimate.seconds:.2f} s, {estimate.measures}, from {basis}."
