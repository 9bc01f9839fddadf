"""One group's critical gap by each method, the one to recommend, and the manual's procedure on it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from gaplab.estimators.compare import estimators
from gaplab.estimators.machinery import Rows, Sample, by_id
from gaplab.estimators.machinery.limits import outcomes
from gaplab.observations.flows import Measured
from gaplab.observations.table import one_row_each
from gaplab.reporting.conditions import Case, Place
from gaplab.reporting.recommendation import CANDIDATES, recommend
from gaplab.traffic.capacity import capacity
from gaplab.traffic.facilities import pedestrian_delay, shared_capacity
from gaplab.traffic.own_capacity import spread_factor

# A hundred gaps give the flow within about 10 %, so a factor of 1.5 is not luck.
_ENOUGH_GAPS = 100
_FLOWS_APART = 1.5


@dataclass(eq=False)
class Section:
    """Its flows are as `given`, or else as `measured` in a log, or else None. The follow-up time has a default too."""

    name: str
    gaps: pd.DataFrame
    place: Place
    measured: Measured | None
    given: dict[str, Any]
    methods: Iterable[str] = CANDIDATES
    resamples: int = 0
    seed: int = 0
    tick: Callable[[], object] = int

    def __post_init__(self) -> None:
        known = (self.measured._asdict() if self.measured else {}) | self.given
        self.major_vph: Any = known.get("major_vph")
        self.minor_vph: Any = known.get("minor_vph")
        self.rows = rows = Rows(self.gaps)
        self.accepted = rows.count[rows.accepted].sum()
        self.rejected = rows.count[~rows.accepted].sum()
        self.default, self.default_note = self.place.default(rows.table, known.get("movement"))
        self.follow_up_s: Any = known.get("follow_up_s")
        if self.default and not self.follow_up_s:
            self.follow_up_s = self.default.follow_up_s
        wanted = estimators(self.methods, self.major_vph)
        self.outcomes = outcomes(Sample(rows, brief=True), wanted, self.resamples, self.seed, self.tick)
        self.best = recommend(rows, self.outcomes, self.major_vph)

    @cached_property
    def cases(self) -> dict[str, Case]:
        """The procedure on the `estimate`, on its `low` and `high` limits and on the `hcm` defaults, where known."""
        if self.major_vph is None:
            return {}
        best = self.best
        ours = {"estimate": best.seconds, "low": best.low_s, "high": best.high_s} if best else {}
        cases = {name: self._case(seconds, self.follow_up_s) for name, seconds in ours.items() if pd.notna(seconds)}
        if self.default:
            # Measured headways hold the heavy vehicles already. The roundabout's defaults are for cars.
            cars_per_vehicle = 1 + self.place.heavy_share if self.place.facility == "roundabout" else 1
            cases["hcm"] = self._case(*self.default, cars_per_vehicle)
        return cases

    def _case(self, critical_s: float, follow_up_s: float, cars_per_vehicle: float = 1) -> Case:
        major_vph = self.major_vph * cars_per_vehicle
        if self.place.facility == "crossing":
            return {"critical_s": critical_s, "delay_s": pedestrian_delay(major_vph=major_vph, critical_s=critical_s)}
        headways = {"critical_s": critical_s, "follow_up_s": follow_up_s}
        formula = "harders" if self.place.must_stop else "roundabout"
        capacity_vph = capacity(major_vph=major_vph, **headways, method=formula) / cars_per_vehicle
        return headways | self.place.served(self.minor_vph, capacity_vph)

    @cached_property
    def drivers(self) -> tuple[float, float, float]:
        """The mean, the standard deviation and the longest of the critical gaps. Without a fit, drivers are alike."""
        assert self.best
        if self.outcomes["maximum_likelihood"].refusal:
            return self.best.seconds, 0, math.inf
        fit = by_id("maximum_likelihood", Sample(self.rows, brief=True))
        return fit.seconds, fit.details["sd_s"], self.rows.size[~self.rows.accepted].max() + 1

    @cached_property
    def spread_factor(self) -> float:
        """What the drivers' measured spread does to the formula's capacity."""
        return spread_factor(self.major_vph, *self.drivers, self.follow_up_s)

    @property
    def with_spread(self) -> Case:
        """The formula's case for drivers who differ as these do. A log has the site's own capacity instead."""
        case = self.cases.get("estimate", {})
        if "capacity_vph" not in case or self.measured or not self.drivers[1]:
            return {}
        capacity_vph = case["capacity_vph"] * self.spread_factor
        return case | self.place.served(self.minor_vph, capacity_vph) | {"sd_s": self.drivers[1]}

    def formula_cautions(self) -> Iterator[str]:
        estimate, low, high = (self.cases.get(name, {}) for name in ("estimate", "low", "high"))
        if not estimate:
            return
        if low.get("level") != high.get("level"):
            yield f"The study does not settle the level of service: its limits give {low['level']} to {high['level']}."
        if estimate.get("follow_up_s", 0) > estimate["critical_s"]:
            yield (
                "The follow-up time is longer than the critical gap, and the capacity formula does not hold then. "
                "Check follow_up_s."
            )
        seen_vph = _flow_of_gaps(self.rows.table) if "major_vph" in self.given else None
        if seen_vph is not None and not seen_vph / _FLOWS_APART <= self.major_vph <= seen_vph * _FLOWS_APART:
            yield (
                f"The gaps in the data come at about {seen_vph:,.0f} veh/h, but the major flow was given as "
                f"{self.major_vph:,.0f}. It must be for a whole hour, and for every stream that these drivers yield "
                "to. It may be right if it is a forecast, or if very long or very short gaps were not recorded."
            )


def in_one_lane(mix: Mapping[Section, float], demand_vph: float, place: Place) -> Case:
    """The procedure on a lane that groups share in this mix. A few drivers with no estimate are like the rest."""
    known = {section: flow for section, flow in mix.items() if "estimate" in section.cases}
    if not known or sum(known.values()) < 0.8 * sum(mix.values()):
        return {}
    capacities = [section.cases["estimate"]["capacity_vph"] for section in known]
    return place.served(demand_vph, shared_capacity(list(known.values()), capacities))


def _flow_of_gaps(gaps: pd.DataFrame) -> float | None:
    """Each gap ends with one major vehicle, so their number over their total length is the flow."""
    if "longest_only" in gaps and gaps["longest_only"].any():
        return None
    if "kind" in gaps:
        gaps = gaps[~gaps["kind"].isin(["lag"])]
    gaps = one_row_each(gaps)
    closed = len(gaps) - gaps["open_ended"].sum() if "open_ended" in gaps else len(gaps)
    return float(3600 * closed / gaps["size_s"].sum()) if closed >= _ENOUGH_GAPS else None
