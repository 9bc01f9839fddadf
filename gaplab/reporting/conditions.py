"""What a report knows besides the decisions: the kind of place, and each group's traffic."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Self

from gaplab.errors import DataError, require_choice, require_number, require_period, require_share
from gaplab.observations.flows import Measured
from gaplab.observations.grouping import parts_of, per_group
from gaplab.traffic.capacity import MOVEMENTS, hcm_headways
from gaplab.traffic.mirror import mirrored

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
    drive_on: str = "right"

    def __post_init__(self) -> None:
        require_choice("facility", self.facility, FACILITIES)
        require_choice("t_junction", self.t_junction, (True, False))
        require_share("heavy_share", self.heavy_share)
        require_period(self.period_h)
        hcm_headways("left", lanes=self.lanes, grade_percent=self.grade_percent, drive_on=self.drive_on)

    @property
    def must_stop(self) -> bool:
        return self.facility == "stop"


@dataclass(frozen=True)
class Traffic:
    """One group's traffic. None is not known. `from_log` names the values that were measured, not given."""

    major_vph: float | None = None
    minor_vph: float | None = None
    follow_up_s: float | None = None
    movement: str | None = None
    from_log: tuple[str, ...] = ()
    measured: Measured | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any], measured: Measured | None) -> Self:
        """What was given, and otherwise what the log shows."""
        values = {name: value for name, value in given.items() if value is not None}
        logged = measured._asdict() if measured else {}
        wanted = [name for name in ("major_vph", "minor_vph", "follow_up_s") if name not in values]
        from_log = {name: logged[name] for name in wanted if logged.get(name) is not None}
        return cls(**values, **from_log, from_log=tuple(from_log), measured=measured)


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


def given_for(
    keys: Collection[Any], columns: list[str], by: list[str], given: Mapping[str, Any], place: Place
) -> dict[Any, dict[str, Any]]:
    """Each group's own value of each option, checked. A dict's keys are the values of `by`, or of any one column."""
    found: dict[Any, dict[str, Any]] = {key: {} for key in keys}
    for name, option in given.items():
        choices = [{key: _part(key, columns, some) for key in keys} for some in (by, columns, *zip(columns)) if some]
        named = set(option) if isinstance(option, Mapping) else set()
        usual = choices[0] if choices else {key: key for key in keys}
        labels = next((each for each in choices if named <= set(each.values())), usual)
        values = per_group(name, option, dict.fromkeys(labels.values()))
        for key in keys:
            found[key][name] = value = values[labels[key]]
            if value is not None and name == "movement":
                require_choice(name, value, [mirrored(each, place.drive_on) for each in MOVEMENTS])
            elif value is not None:
                require_number(name, value, zero=name != "follow_up_s")
    return found


def _part(key: Any, columns: list[str], some: Collection[str]) -> Any:
    """A group's key by only some of the columns."""
    values = tuple(parts_of(key)[columns.index(name)] for name in some)
    return values if len(values) > 1 else values[0]
