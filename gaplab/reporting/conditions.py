"""What a report knows besides the decisions: the kind of place, the manual's defaults for it, and what was given."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gaplab.errors import DataError, require_choice, require_number, require_period
from gaplab.observations.eventlog import plain
from gaplab.observations.grouping import WHOLE, parts_of, per_group
from gaplab.observations.yielding import turn_of
from gaplab.traffic.capacity import MOVEMENTS, Headways, hcm_headways, service
from gaplab.traffic.facilities import ROUNDABOUT_HEADWAYS
from gaplab.traffic.mirror import mirrored

Case = dict[str, Any]  # a row of the manual's procedure, as far as it is known

FACILITIES = {"stop": "a stop sign", "roundabout": "a roundabout entry", "crossing": "a pedestrian crossing"}
TURN_COLUMNS = ("movement", "turn", "maneuver", "manoeuvre")
_NAMES = {
    "left": "a left turn from the minor road",
    "through": "crossing from the minor road",
    "right": "a right turn from the minor road",
    "major_left": "a left turn from the major road",
    "major_right": "a right turn from the major road",
}


@dataclass(frozen=True)
class Place:
    """What all groups share."""

    facility: str = "stop"
    lanes: int = 2
    heavy_share: float = 0
    grade_percent: float = 0
    t_junction: bool = False
    period_h: float = 0.25
    drive_on: str = "right"

    def __post_init__(self) -> None:
        require_choice("facility", self.facility, FACILITIES)
        require_choice("t_junction", self.t_junction, (True, False))
        require_period(self.period_h)
        self._headways(mirrored("left", self.drive_on))  # which checks the rest

    @property
    def must_stop(self) -> bool:
        return self.facility == "stop"

    def served(self, demand_vph: float | None, capacity_vph: float) -> Case:
        """A capacity, with the delay, the queue and the level if the demand is known."""
        if demand_vph is None:
            return {"capacity_vph": capacity_vph}
        flows = {"volume_vph": demand_vph, "capacity_vph": capacity_vph}
        return service(**flows, period_h=self.period_h, must_stop=self.must_stop)._asdict()

    def default(self, gaps: pd.DataFrame, movement: str | None) -> tuple[Headways | None, str]:
        """The HCM's headways, and a sentence on what they are for. A pedestrian's depends on the crossing."""
        if self.facility == "crossing":
            return None, ""
        start = "The HCM's defaults are for"
        fleet = f"{100 * self.heavy_share:g} % heavy vehicles" if self.heavy_share else "cars"
        if self.facility == "roundabout":
            return ROUNDABOUT_HEADWAYS, f"{start} {fleet} at a single-lane roundabout."
        movement, why = _movement(gaps, movement, self.drive_on)
        approach = f"a {self.grade_percent:g} % grade" if self.grade_percent else "a level approach"
        legs = "T-intersection" if self.t_junction else "four-leg intersection"
        return self._headways(movement), (
            f"{start} {_NAMES[movement]}, {why}. They hold for {fleet} on {approach} to a {legs} "
            f"with a {self.lanes}-lane major road where traffic keeps {self.drive_on}."
        )

    def _headways(self, movement: str) -> Headways:
        options = ("lanes", "heavy_share", "grade_percent", "t_junction", "drive_on")
        return hcm_headways(movement, **{name: getattr(self, name) for name in options})


def _movement(gaps: pd.DataFrame, given: str | None, drive_on: str) -> tuple[str, str]:
    if given is not None:
        return given, "as given"
    columns = {plain(name): name for name in gaps}
    if found := [columns[name] for name in TURN_COLUMNS if name in columns]:
        words = gaps[found[0]].astype(object).map(turn_of)
        accepted = gaps["accepted"] * gaps.get("count", 1)
        drivers = accepted.groupby(words.to_numpy(), dropna=False).sum()
        if (usual := drivers.idxmax()) in [mirrored(name, drive_on) for name in MOVEMENTS]:
            return usual, f"the {'only' if len(drivers) == 1 else 'most common'} movement of these drivers"
    return mirrored("left", drive_on), "which was assumed (choose another with movement= or --movement)"


_NO_PART_IN = {
    "stop": [],
    "roundabout": ["movement", "lanes", "grade_percent", "t_junction"],
    "crossing": ["movement", "grade_percent", "t_junction", "heavy_share", "period_h", "lanes", "follow_up_s"],
}


def refuse_what_has_no_part(place: Place, given: Mapping[str, Any]) -> None:
    """An option that changed nothing would look as if it had been allowed for."""
    usual = vars(Place())
    for name in _NO_PART_IN[place.facility]:
        if {**vars(place), **given}[name] != usual.get(name):
            raise DataError(f"{name} has no part in the formulas for {FACILITIES[place.facility]}. Leave it out.")


def given_for(keys: Collection[Any], columns: list[str], by: list[str], given: Mapping[str, Any]) -> dict[Any, dict]:
    """The options that each group was given. A dict's keys are the values of `by`, of all columns, or of any one."""
    ways = [{key: _part(key, columns, some) for key in keys} for some in (by, columns, *zip(columns)) if some]
    ways = ways or [{WHOLE: WHOLE}]
    found: dict[Any, dict] = {key: {} for key in keys}
    for name, option in given.items():
        named = set(option) if isinstance(option, Mapping) else set()
        labels = next((way for way in ways if named <= set(way.values())), ways[0])
        values = per_group(name, option, dict.fromkeys(labels.values()))
        for key, label in labels.items():
            if values[label] is not None:
                found[key][name] = values[label]
                if name != "movement":  # which the defaults check
                    require_number(name, values[label], zero=name != "follow_up_s")
    return found


def _part(key: Any, columns: list[str], some: Collection[str]) -> Any:
    """A group's key by only some of the columns."""
    values = tuple(parts_of(key)[columns.index(name)] for name in some)
    return values if len(values) > 1 else values[0]
