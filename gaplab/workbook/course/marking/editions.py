"""The assignments that a class can hold. Solvers keep right, so names are mirrored going in and coming out."""

import re
from typing import Any, NamedTuple

import pandas as pd

from gaplab.observations.study import Study
from gaplab.traffic.mirror import mirrored
from gaplab.workbook.course.marking import stop_sign, whole_t
from gaplab.workbook.course.marking.scheme import Answers, Item, Worked

KINDS = {"stop": (stop_sign, stop_sign.StopSign), "t-intersection": (whole_t, whole_t.WholeT)}


class Assignment(NamedTuple):
    """A class keeps the edition that it began with: its sites, its questions and its points."""

    kind: str
    edition: int = 2
    drive_on: str = "right"

    @property
    def name(self) -> str:
        """What the class's folder and its notebooks call it."""
        return self.kind if self.edition == 1 else f"{self.kind}-{self.edition}-{self.drive_on}"

    @property
    def module(self) -> Any:
        return KINDS[self.kind][0]

    @property
    def items(self) -> list[Item]:
        items = [item._replace(name=self.sided(item.name), what=self.sided(item.what)) for item in self.module.ITEMS]
        first = [item._replace(points=item.first_points) for item in items if item.first_points]
        return first if self.edition == 1 else items

    def sided(self, text: str) -> str:
        """The mirror, which here also turns the movement that starts a variable's name."""
        text = mirrored(text, self.drive_on)
        return re.sub(r"\b[enw]b[ltr](?=_)", lambda found: mirrored(found[0].upper(), self.drive_on).lower(), text)

    def sided_log(self, events: pd.DataFrame) -> pd.DataFrame:
        labels = {label: self.sided(label) for label in ("EB", "WB", "left", "right")}
        return events if self.drive_on == "right" else events.replace(labels)

    def solver(self, events: pd.DataFrame) -> Any:
        solver = KINDS[self.kind][1]
        return solver(Study.of(self.sided_log(events), solver.YIELDS_TO))

    def worked(self, solver: Any, own: Answers) -> dict[str, Worked]:
        found = solver.worked({self.sided(name): value for name, value in own.items()})
        return {self.sided(name): each for name, each in found.items()}


_ALL = [Assignment(kind, *form) for kind in KINDS for form in [(1, "right"), (2, "right"), (2, "left")]]
ASSIGNMENTS = {each.name: each for each in _ALL}
