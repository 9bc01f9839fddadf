"""One group's critical gap by each method, the one to recommend, and the manual's procedure on it."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from gaplab.estimators.compare import estimators
from gaplab.estimators.machinery import Rows, Sample, by_id
from gaplab.estimators.machinery.limits import outcomes
from gaplab.observations.grouping import name_of
from gaplab.reporting.conditions import Place, Traffic
from gaplab.reporting.performance import Case, Performance
from gaplab.reporting.recommendation import CANDIDATES, recommend
from gaplab.traffic.facilities import shared_capacity
from gaplab.traffic.own_capacity import spread_factor


class Section:
    def __init__(
        self,
        key: Any,
        gaps: pd.DataFrame,
        traffic: Traffic,
        place: Place,
        *,
        is_trusted: bool | None,
        methods: Iterable[str] = CANDIDATES,
        resamples: int = 0,
        seed: int = 0,
        tick: Callable[[], object] = int,
    ) -> None:
        """`is_trusted` is None to leave it to the audit of these rows."""
        self.key, self.name, self.traffic = key, name_of(key), traffic
        self.rows = rows = Rows(gaps)
        self.accepted, self.rejected = rows.count[rows.accepted].sum(), rows.count[~rows.accepted].sum()
        wanted = estimators(methods, traffic.major_vph)
        self.outcomes = outcomes(Sample(self.rows, brief=True), wanted, resamples, seed, tick)
        if is_trusted is None:
            is_trusted = not any(finding.serious for finding in self.rows.findings)
        self.best = recommend(self.rows, self.outcomes, traffic.major_vph) if is_trusted else None
        self.performance = Performance(self.rows.table, self.best, traffic, place)

    @cached_property
    def drivers(self) -> tuple[float, float, float]:
        """The mean, the standard deviation and the longest of the critical gaps. Without a fit, drivers are alike."""
        assert self.best
        most_s = self.rows.size[~self.rows.accepted].max() + 1
        if self.outcomes["maximum_likelihood"].refusal:
            return self.best.estimate.seconds, 0, math.inf
        fit = by_id("maximum_likelihood", Sample(self.rows, brief=True))
        return fit.seconds, fit.details["sd_s"], most_s

    @cached_property
    def spread_factor(self) -> float:
        """What the drivers' measured spread does to the formula's capacity."""
        assert self.traffic.major_vph is not None
        return spread_factor(self.traffic.major_vph, *self.drivers, self.performance.headways.follow_up_s)

    @property
    def with_spread(self) -> Case:
        """The formula's case for drivers who differ as these do. A log has the site's own capacity instead."""
        case = self.performance.cases.get("estimate", {})
        if "capacity_vph" not in case or self.traffic.measured or not self.drivers[1]:
            return {}
        return case | self.performance.served_by(case["capacity_vph"] * self.spread_factor) | {"sd_s": self.drivers[1]}

    def refusals(self, methods: Iterable[str]) -> list[tuple[str, str]]:
        return [(name, self.outcomes[name].refusal) for name in methods if self.outcomes[name].refusal]


def as_one_lane(sections: Sequence[Section], flows: Sequence[float]) -> float:
    """The formula's capacity of a lane that these groups share. A few drivers with no estimate are like the rest."""
    cases = [section.performance.cases.get("estimate") for section in sections]
    known = [(flow, case["capacity_vph"]) for flow, case in zip(flows, cases, strict=True) if case]
    if not known or sum(flow for flow, _ in known) < 0.8 * sum(flows):
        return math.nan
    return shared_capacity(*zip(*known, strict=True))
