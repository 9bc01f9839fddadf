"""What a report knows besides the decisions: the kind of place, and each group's traffic."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from gaplab.errors import DataError, require_choice, require_number, require_period, require_share
from gaplab.observations.flows import Measured
from gaplab.observations.grouping import per_group
from gaplab.traffic.capacity import MOVEMENTS, hcm_headways

FACILITIES = {"stop": "a stop sign", "roundabout": "a roundabout entry", "crossing": "a pedestrian crossing"}


@dataclass(frozen=True)
class Place:
    """What all groups share."""

    facility: str = "stop"
    lanes: int = 2
    heavy_share: float = 0
    grade_percent: float = 0
    t_junction: bool = False
    period_h: float = 0.25

    def __post_init__(self) -> None:
        require_choice("facility", self.facility, FACILITIES)
        require_choice("t_junction", self.t_junction, (True, False))
        require_share("heavy_share", self.heavy_share)
        require_period(self.period_h)
        hcm_headways("left", lanes=self.lanes, grade_percent=self.grade_percent)


@dataclass(frozen=True)
class Traffic:
    """One group's traffic. None is not known. `from_log` names the values that were measured, not given."""

    major_vph: float | None = None
    minor_vph: float | None = None
    follow_up_s: float | None = None
    movement: str | None = None
    from_log: tuple[str, ...] = ()
    measured: Measured | None = None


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


def traffic_of(keys: Collection[Any], given: Mapping[str, Any], measured: Mapping[Any, Measured]) -> dict[Any, Traffic]:
    """Each group's traffic: what was given, and otherwise what the log shows."""
    options = {name: per_group(name, option, keys) for name, option in given.items()}
    found = {}
    for key in keys:
        values = {name: options[name][key] for name in options if options[name][key] is not None}
        for name, value in values.items():
            if name == "movement":
                require_choice(name, value, MOVEMENTS)
            else:
                require_number(name, value, zero=name != "follow_up_s")
        logged = measured[key]._asdict() if key in measured else {}
        wanted = [name for name in ("major_vph", "minor_vph", "follow_up_s") if name not in values]
        from_log = {name: logged[name] for name in wanted if logged.get(name) is not None}
        found[key] = Traffic(**values, **from_log, from_log=tuple(from_log), measured=measured.get(key))
    return found
