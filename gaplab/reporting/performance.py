"""A report's capacity, delay and level of service, with all that they assume."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from gaplab.errors import counted
from gaplab.observations.eventlog import plain
from gaplab.observations.table import one_row_each
from gaplab.reporting.conditions import Place, Traffic
from gaplab.reporting.recommendation import Recommendation
from gaplab.traffic.capacity import MOVEMENTS, Headways, capacity, hcm_headways, service
from gaplab.traffic.facilities import ROUNDABOUT_HEADWAYS, pedestrian_delay

Case = dict[str, Any]

_NAMES = {
    "left": "a left turn from the minor road",
    "through": "crossing from the minor road",
    "right": "a right turn from the minor road",
    "major_left": "a left turn from the major road",
}
TURN_COLUMNS = ("movement", "turn", "maneuver", "manoeuvre")
_SPELLINGS = {
    "left": ("left", "l", "lt", "nbl", "minor left"),
    "through": ("through", "thru", "t", "th", "straight", "cross", "crossing", "nbt", "minor through"),
    "right": ("right", "r", "rt", "nbr", "minor right"),
    "major_left": ("major left", "wbl"),
}
_FEW_FOLLOW_UPS = 10
# A hundred gaps give the flow within about 10 %, so a factor of 1.5 is not luck.
_ENOUGH_GAPS = 100
_FLOWS_APART = 1.5


class Performance:
    """`cases` has the rows `estimate`, `low`, `high` and `hcm`, as far as they are known."""

    def __init__(self, gaps: pd.DataFrame, best: Recommendation | None, traffic: Traffic, place: Place) -> None:
        self.gaps, self.traffic, self.place = gaps, traffic, place
        self.default, self.default_note = _default(gaps, traffic, place)
        self.cases: dict[str, Case] = {}
        if traffic.major_vph is None:
            return
        ours = {"estimate": best.estimate.seconds, "low": best.low_s, "high": best.high_s} if best else {}
        for name, critical_s in ours.items():
            if pd.notna(critical_s):
                self.cases[name] = self._ours(critical_s)
        if self.default:
            # Measured headways hold the heavy vehicles already. The roundabout's defaults are for cars.
            cars_per_vehicle = 1 + place.heavy_share if place.facility == "roundabout" else 1
            self.cases["hcm"] = self._case(self.default, cars_per_vehicle)

    def _ours(self, critical_s: float) -> Case:
        if self.default is None:
            assert self.traffic.major_vph is not None
            wait_s = pedestrian_delay(major_vph=self.traffic.major_vph, critical_s=critical_s)
            return {"critical_s": critical_s, "delay_s": wait_s}
        return self._case(Headways(critical_s, self.traffic.follow_up_s or self.default.follow_up_s))

    def _case(self, headways: Headways, cars_per_vehicle: float = 1) -> Case:
        assert self.traffic.major_vph is not None
        must_stop = self.place.facility == "stop"
        conflicting = self.traffic.major_vph * cars_per_vehicle
        formula = "harders" if must_stop else "roundabout"
        capacity_vph = capacity(major_vph=conflicting, **headways._asdict(), method=formula) / cars_per_vehicle
        case: Case = {**headways._asdict(), "capacity_vph": capacity_vph}
        if self.traffic.minor_vph is None:
            return case
        flows = {"volume_vph": self.traffic.minor_vph, "capacity_vph": capacity_vph}
        return case | service(**flows, period_h=self.place.period_h, must_stop=must_stop)._asdict()

    def cautions(self) -> Iterator[str]:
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
        given_vph = self.traffic.major_vph
        if given_vph is None or "major_vph" in self.traffic.from_log:
            return
        seen_vph = _flow_of_gaps(self.gaps)
        if seen_vph is not None and not seen_vph / _FLOWS_APART <= given_vph <= seen_vph * _FLOWS_APART:
            yield (
                f"The gaps in the data come at about {seen_vph:,.0f} veh/h, but the major flow was given as "
                f"{given_vph:,.0f}. It must be for a whole hour, and for every stream that these drivers yield to. "
                "It may be right if it is a forecast, or if very long or very short gaps were not recorded."
            )

    def assumptions(self) -> Iterator[str]:
        traffic = self.traffic
        yield f"The conflicting major flow is {traffic.major_vph:,.0f} veh/h, {self._source('major_vph')}."
        if self.default is None:
            yield (
                "The wait is Adams' delay: traffic is random, nobody yields, and the whole road is crossed at once. "
                "Pedestrians cross side by side, so their own flow, a queue and a capacity have no part in it."
            )
            return
        if traffic.minor_vph is None:
            yield "The minor demand was not given (minor_vph=), so there is no delay."
        else:
            yield f"The minor demand is {traffic.minor_vph:,.0f} veh/h, {self._source('minor_vph')}."
        yield self._follow_up_note(self.default)
        yield self.default_note
        period = f"Delay and queue are for a {60 * self.place.period_h:g}-minute period."
        if self.place.facility == "roundabout":
            yield (
                "Capacity and delay are by the HCM's formulas for one entry lane facing one circulating lane. "
                f"{period} For all four entries, use gl.roundabout."
            )
        else:
            yield (
                f"Capacity is by Harders' formula, for one movement in its own lane that yields to random traffic. "
                f"{period} It leaves out pedestrians, nearby signals and impedance by vehicles that turn off the "
                "major road; gl.two_way_stop allows for the last."
            )

    def _source(self, name: str) -> str:
        measured = self.traffic.measured
        if measured and name in self.traffic.from_log:
            return f"counted over the log's {measured.duration_s / 60:,.1f} minutes"
        return "as given"

    def _follow_up_note(self, default: Headways) -> str:
        traffic = self.traffic
        if traffic.follow_up_s is None:
            why = "the log shows none" if traffic.measured else "none was given"
            return f"The follow-up time is {default.follow_up_s:.2f} s, the HCM default, since {why} (follow_up_s=)."
        start = f"The follow-up time is {traffic.follow_up_s:.2f} s"
        if not (traffic.measured and "follow_up_s" in traffic.from_log):
            return f"{start}, as given."
        count = traffic.measured.follow_ups
        rough = " That is few, so it is rough." if count < _FEW_FOLLOW_UPS else ""
        return f"{start}, the mean of {counted(count, 'follow-up headway')} in the log.{rough}"


def _flow_of_gaps(gaps: pd.DataFrame) -> float | None:
    """Each gap ends with one major vehicle, so their number over their total length is the flow."""
    if "longest_only" in gaps and gaps["longest_only"].any():
        return None
    if "kind" in gaps:
        gaps = gaps[~gaps["kind"].isin(["lag"])]
    gaps = one_row_each(gaps)
    closed = len(gaps) - gaps["open_ended"].sum() if "open_ended" in gaps else len(gaps)
    return float(3600 * closed / gaps["size_s"].sum()) if closed >= _ENOUGH_GAPS else None


def _default(gaps: pd.DataFrame, traffic: Traffic, place: Place) -> tuple[Headways | None, str]:
    """The HCM's headways, and a sentence on what they are for. A pedestrian's depends on the crossing."""
    if place.facility == "crossing":
        return None, ""
    start = "The Highway Capacity Manual (HCM) defaults are for"
    fleet = f"{100 * place.heavy_share:g} % heavy vehicles" if place.heavy_share else "cars"
    if place.facility == "roundabout":
        return ROUNDABOUT_HEADWAYS, f"{start} {fleet} at a single-lane roundabout."
    movement, why = _movement(gaps, traffic.movement)
    headways = hcm_headways(
        movement,
        lanes=place.lanes,
        heavy_share=place.heavy_share,
        grade_percent=place.grade_percent,
        t_junction=place.t_junction,
    )
    approach = f"a {place.grade_percent:g} % grade" if place.grade_percent else "a level approach"
    legs = "T-intersection" if place.t_junction else "four-leg intersection"
    return headways, (
        f"{start} {_NAMES[movement]}, {why}. They hold for {fleet} on {approach} to a {legs} "
        f"with a {place.lanes}-lane major road and right-hand traffic."
    )


def _movement(gaps: pd.DataFrame, given: str | None) -> tuple[str, str]:
    if given:
        return given, "as given"
    columns = {plain(name): name for name in gaps}
    if found := [columns[name] for name in TURN_COLUMNS if name in columns]:
        words = gaps[found[0]].astype(object).map(_spelled)
        accepted = gaps["accepted"] * gaps.get("count", 1)
        drivers = accepted.groupby(words.to_numpy(), dropna=False).sum()
        if (usual := drivers.idxmax()) in MOVEMENTS:
            return usual, f"the {'only' if len(drivers) == 1 else 'most common'} movement in the data"
    return "left", "which was assumed (choose another with movement=)"


def _spelled(label: object) -> str:
    """The HCM's name for a label such as 'RT' or 'Left turn'."""
    words = plain(re.sub(r"[-_]|turn", " ", plain(label)))
    return next((name for name, spellings in _SPELLINGS.items() if words in spellings), words)
