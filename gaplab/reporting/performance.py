"""A report's capacity, delay and level of service, with all that they assume."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from gaplab.observations.eventlog import plain
from gaplab.observations.table import one_row_each
from gaplab.observations.yielding import turn_of
from gaplab.reporting.conditions import Place, Traffic
from gaplab.reporting.recommendation import Recommendation
from gaplab.traffic.capacity import MOVEMENTS, Headways, capacity, hcm_headways, service
from gaplab.traffic.facilities import ROUNDABOUT_HEADWAYS, pedestrian_delay
from gaplab.traffic.mirror import mirrored

Case = dict[str, Any]

_NAMES = {
    "left": "a left turn from the minor road",
    "through": "crossing from the minor road",
    "right": "a right turn from the minor road",
    "major_left": "a left turn from the major road",
    "major_right": "a right turn from the major road",
}
TURN_COLUMNS = ("movement", "turn", "maneuver", "manoeuvre")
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

    @property
    def headways(self) -> Headways:
        """The study's own critical gap and follow-up time."""
        return Headways(self.cases["estimate"]["critical_s"], self.cases["estimate"]["follow_up_s"])

    def _ours(self, critical_s: float) -> Case:
        if self.default is None:
            assert self.traffic.major_vph is not None
            wait_s = pedestrian_delay(major_vph=self.traffic.major_vph, critical_s=critical_s)
            return {"critical_s": critical_s, "delay_s": wait_s}
        return self._case(Headways(critical_s, self.traffic.follow_up_s or self.default.follow_up_s))

    def _case(self, headways: Headways, cars_per_vehicle: float = 1) -> Case:
        assert self.traffic.major_vph is not None
        conflicting = self.traffic.major_vph * cars_per_vehicle
        formula = "harders" if self.place.must_stop else "roundabout"
        capacity_vph = capacity(major_vph=conflicting, **headways._asdict(), method=formula) / cars_per_vehicle
        return headways._asdict() | self.served_by(capacity_vph)

    def served_by(self, capacity_vph: float) -> Case:
        if self.traffic.minor_vph is None:
            return {"capacity_vph": capacity_vph}
        flows = {"volume_vph": self.traffic.minor_vph, "capacity_vph": capacity_vph}
        return service(**flows, period_h=self.place.period_h, must_stop=self.place.must_stop)._asdict()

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

    def premises(self) -> Iterator[str]:
        """Where the inputs come from."""
        traffic, measured = self.traffic, self.traffic.measured
        if traffic.major_vph is None:
            if measured:
                yield "These drivers yield to different streams, so have no one conflicting flow. Give major_vph=."
            return
        for name, what in {"major_vph": "conflicting flow", "minor_vph": "demand"}.items():
            if name in traffic.from_log:
                yield f"The {what} was counted over the time watched."
            elif getattr(traffic, name) is not None:
                yield f"The {what} is as given."
        if self.default is None:
            return
        if traffic.minor_vph is None:
            yield "The demand was not given (minor_vph=), so there is no delay."
        if traffic.follow_up_s is None:
            yield f"The follow-up time is the HCM's, since {'the log shows none' if measured else 'none was given'}."
        elif measured and "follow_up_s" in traffic.from_log:
            few = f", but under {_FEW_FOLLOW_UPS}, so it is rough" if measured.follow_ups < _FEW_FOLLOW_UPS else ""
            yield f"The follow-up time is the mean of the log's follow-up headways{few}."
        else:
            yield "The follow-up time is as given."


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
    start = "The HCM's defaults are for"
    fleet = f"{100 * place.heavy_share:g} % heavy vehicles" if place.heavy_share else "cars"
    if place.facility == "roundabout":
        return ROUNDABOUT_HEADWAYS, f"{start} {fleet} at a single-lane roundabout."
    movement, why = _movement(gaps, traffic.movement, place.drive_on)
    headways = hcm_headways(
        movement,
        lanes=place.lanes,
        heavy_share=place.heavy_share,
        grade_percent=place.grade_percent,
        t_junction=place.t_junction,
        drive_on=place.drive_on,
    )
    approach = f"a {place.grade_percent:g} % grade" if place.grade_percent else "a level approach"
    legs = "T-intersection" if place.t_junction else "four-leg intersection"
    return headways, (
        f"{start} {_NAMES[movement]}, {why}. They hold for {fleet} on {approach} to a {legs} "
        f"with a {place.lanes}-lane major road where traffic keeps {place.drive_on}."
    )


def _movement(gaps: pd.DataFrame, given: str | None, drive_on: str) -> tuple[str, str]:
    if given:
        return given, "as given"
    columns = {plain(name): name for name in gaps}
    if found := [columns[name] for name in TURN_COLUMNS if name in columns]:
        words = gaps[found[0]].astype(object).map(turn_of)
        accepted = gaps["accepted"] * gaps.get("count", 1)
        drivers = accepted.groupby(words.to_numpy(), dropna=False).sum()
        if (usual := drivers.idxmax()) in [mirrored(name, drive_on) for name in MOVEMENTS]:
            return usual, f"the {'only' if len(drivers) == 1 else 'most common'} movement of these drivers"
    return mirrored("left", drive_on), "which was assumed (choose another with movement=)"
