"""What every method returns."""

from dataclasses import dataclass, field
from typing import Any, NoReturn

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate:
    """One method's answer, and what it rests on.

    seconds: the answer. measures: what kind of number it is, since the methods differ in that.
    working: the table one would make by hand. details: the method's other numbers, by name.
    used, dropped: how many `unit`s went in, and how many the method's rule left out.
    model: the statsmodels result, where there is one. origin: "simulated", if the data says so.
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

    def __float__(self) -> float:
        return self.seconds

    def _no_arithmetic(self, other: object) -> NoReturn:
        raise TypeError("An Estimate is more than a number. Calculate with its .seconds, as in estimate.seconds - 1.")

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _no_arithmetic

    def __repr__(self) -> str:
        simulated = "simulated " if self.origin == "simulated" else ""
        dropped = f" ({self.dropped:,} left out)" if self.dropped else ""
        basis = f"{self.used:,} {simulated}{self.unit}{dropped}"
        sentence = f"{self.title}: {self.seconds:.2f} s, {self.measures}, from {basis}."
        return "\n".join([sentence, *(f"Caution: {caution}" for caution in self.cautions)])
