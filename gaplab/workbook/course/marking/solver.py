"""The steps that both assignments share: what careful work on a log gives, and what the usual slips give."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from itertools import product
from typing import Any, Self

import numpy as np
import pandas as pd

import gaplab as gl
from gaplab.estimators.machinery import METHODS, Rows, Sample, by_id
from gaplab.observations.study import EARLY_S, Study
from gaplab.traffic.capacity import level_for, service
from gaplab.workbook.course.marking.scheme import Answers, Worked
from gaplab.workbook.course.problems import worked_out

USUAL = "maximum_likelihood"
COMPARED = [USUAL, "raff", "probit", "logit"]


class Solver:
    """A log and a decision table from it: the right one, or one with a student's slip."""

    YIELDS_TO: Any = None
    WRONG_STREAMS: Mapping[str, list[str]] = {}

    def __init__(self, study: Study, kept: pd.Series | None = None) -> None:
        self.study, log = study, study.log
        # Our own logs need no audit, which is most of the time that `study.gaps` takes.
        labels = study.drivers.filter(["driver", "movement"]).loc[study.decisions["driver"]].reset_index(drop=True)
        gaps = study.decisions[["kind", "size_s", "accepted", "open_ended"]].join(labels)
        self.gaps = gaps if kept is None else gaps[kept]
        self.majors, self.departures = log[log["event"] == "major"], log[log["event"] == "depart"]
        self.hours = (log["time_s"].max() - log["time_s"].min()) / 3600
        self.sample = cache(self._sample)

    def _sample(self, turn: str) -> Sample:
        """One turn's decisions, or with "", all of them."""
        return Sample(Rows(self.gaps[self.gaps["movement"] == turn] if turn else self.gaps), brief=True)

    def seconds(self, method: str, turn: str = "") -> float:
        try:
            return by_id(method, self.sample(turn), major_vph=len(self.majors) / self.hours).seconds
        except gl.NotEstimable:  # A gap that was still open at the end leaves the mean accepted gap unknown, for one.
            return math.nan

    def critical(self, method: str, turn: str = "") -> Worked:
        def slips() -> dict[str, float]:
            found = {
                f"That is by another method: {METHODS[name].title}.": self.seconds(name, turn) for name in COMPARED
            }
            found["That is the mean accepted gap, which is far too long."] = self.seconds("average_accepted", turn)
            found["That pools left and right turns."] = self.seconds(USUAL)
            return found | {slip: other.seconds(USUAL, turn) for other, slip in self.mistaken.items()}

        return Worked(self.seconds(method, turn), slips)

    def follow_up(self, turn: str = "") -> Worked:
        seconds, default_s = self.study.follow_ups.seconds, gl.hcm_headways(turn or "left").follow_up_s
        seconds = seconds[self.study.drivers["movement"] == turn] if turn else seconds
        slips = {"That is the manual's default, not the log's.": default_s}
        return Worked(seconds.mean() if seconds.count() else default_s, lambda: slips)

    @cached_property
    def mistaken(self) -> dict[Self, str]:
        """The usual wrong tables, with what to say of each."""
        solver, gaps, study = type(self), self.gaps, self.study
        found = {
            solver(study, gaps["kind"] == "gap"): "That leaves out the lags, which are decisions too.",
            solver(study, gaps["driver"].duplicated(keep=False)): "That leaves out the drivers who took their lag.",
        }
        # With the wrong streams, a student's table depends on the rule for early starts, which gaplab 0.1 lacked.
        for (slip, streams), early_s in product(self.WRONG_STREAMS.items(), [0, EARLY_S]):
            found[solver(Study.of(study.log.filter(regex="^[^_]"), streams, early_s))] = slip
        for other in found:
            other.mistaken = {}  # one slip at a time
        return found

    def as_reduced(self, own: Answers) -> Self:
        """The student's table, as far as its length tells."""
        if own.get("gaps") in (None, len(self.gaps)):
            return self
        return next((other for other in self.mistaken if len(other.gaps) == own["gaps"]), self)

    def counted(self, counts: Mapping[str, int], own: Answers) -> dict[str, Worked]:
        """The table's length and the flows. The wrong hours are one slip: the first flow pays, the others follow."""
        slips = {"That is a row per driver, not per interval.": len(self.departures)}
        if (table := self.as_reduced(own)) is not self:
            slips[self.mistaken[table]] = len(table.gaps)
        found = {"gaps": Worked(len(self.gaps), lambda: slips)}
        found |= {name: Worked(count / self.hours) for name, count in counts.items()}
        first, *others = counts
        hours = {name: count / own.get(name, math.nan) for name, count in counts.items()}
        is_one_slip = all(math.isclose(hours[name], hours[first], rel_tol=0.02) for name in others)
        if is_one_slip and not math.isclose(hours[first], self.hours, rel_tol=0.02):
            slip = f"Your flows are off by one factor. Divide the counts by {self.hours:.2f} h, the length of your log."
            found[first] = Worked(found[first].value, lambda: {slip: own[first]})
            found |= {name: Worked(own[name]) for name in others}
        return found


def as_problem(name: str, numbers: Sequence[float]) -> Worked:
    """A practice problem's answer and usual mistakes, with these numbers in place of the drawn ones."""
    given = iter(numbers)
    values, mistakes = worked_out(name, lambda *_: max(next(given), 1e-6))
    return Worked(values["answer"], lambda: mistakes)


def potential(numbers: Sequence[float], wrong_numbers: Mapping[str, Sequence[float]]) -> Worked:
    """The capacity from a conflicting flow, a critical gap and a follow-up time."""
    right = as_problem("harders-capacity", numbers)
    slips = {slip: as_problem("harders-capacity", wrong).value for slip, wrong in wrong_numbers.items()}
    return Worked(right.value, lambda: {**right.slips(), **slips})


def entries(majors: pd.DataFrame, critical_s: float, follow_up_s: float) -> Worked:
    """The queued drivers who fit into the first ten usable headways. On paper, the two times may be rounded."""
    headways = majors["time_s"].diff().round(3).to_numpy()

    def count(digits: int) -> float:
        spare_s = headways[headways >= round(critical_s, digits)][:10] - round(critical_s, digits)
        return np.sum(1 + np.floor(spare_s / max(round(follow_up_s, digits), 0.1) + 1e-9))

    slips = {"That counts only the followers. Each headway has a first driver too.": count(9) - 10}
    return Worked(count(9), lambda: slips, also=lambda: [count(1), count(2)])


def verdict_on(volume_vph: float, capacity_vph: float, own: Answers) -> dict[str, Worked]:
    """Control delay, level of service and the room for growth, with which both assignments end."""
    most_vph = bisect_left(range(1, 3600), "F", key=lambda v: service(volume_vph=v, capacity_vph=capacity_vph).level)
    return {
        "control_delay_s": as_problem("control-delay", [volume_vph, capacity_vph]),
        "level_of_service": level_of(volume_vph, capacity_vph, own.get("control_delay_s")),
        "most_minor_vph": Worked(most_vph, lambda: {"That is the capacity. Level F begins sooner.": capacity_vph}),
    }


def level_of(volume_vph: float, capacity_vph: float, delay_s: float | None = None) -> Worked:
    """Where rounding on the way could tip the delay over a limit, either level will do."""
    if volume_vph > capacity_vph:
        return Worked("F")
    delay_s = delay_s or service(volume_vph=volume_vph, capacity_vph=capacity_vph).delay_s
    level, *near = (level_for(delay_s * share) for share in (1, 0.99, 1.01))
    return Worked(level, also=lambda: near)
