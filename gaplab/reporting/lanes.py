"""The verdict on each lane of a site, from what its log shows, with the formula's beside it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gaplab.errors import counted
from gaplab.observations.eventlog import PLACES, labels_in
from gaplab.observations.flows import Watch
from gaplab.observations.grouping import groups, name_of
from gaplab.observations.neighbors import is_beside_another
from gaplab.reporting import assumptions
from gaplab.reporting.conditions import Case, Place
from gaplab.reporting.queueing import Queue, unrounded
from gaplab.reporting.section import Section, in_one_lane
from gaplab.traffic import own_capacity
from gaplab.traffic.capacity import level_for, stopping_s
from gaplab.traffic.own_capacity import Capacity, Movement

_FEWEST_DRIVERS = 10
_FEWEST_MOVE_UPS = 3


def lanes_in(watch: Watch, place: Place, seed: int, *, is_trusted: bool) -> list["Lane"]:
    """A Lane for each lane under each setting, such as a site or a period."""
    vehicles = watch.study.vehicles
    named = [name for name in dict.fromkeys([*PLACES, *watch.settings, "lane"]) if len(labels_in(vehicles, name)) > 1]
    lanes = []
    for key, rows in groups(vehicles, named).items():
        served = [lane for _, lane in rows.groupby("_lane") if lane["depart"].notna().any()]
        for lane in served:
            turns = " and ".join(sorted(map(str, labels_in(lane, "movement"))))
            name = ", ".join(filter(None, [name_of(key) if named else "", turns if len(served) > 1 else ""]))
            lanes.append(Lane(name or "all", lane, watch, place, seed, is_trusted))
    return lanes


@dataclass(eq=False)
class Lane:
    """What was served, how long it waited, and how much the lane could serve."""

    name: str
    vehicles: pd.DataFrame
    watch: Watch
    place: Place
    seed: int
    is_trusted: bool

    def __post_init__(self) -> None:
        self.drivers = self.vehicles.dropna(subset=["arrive", "_streams"])
        self.gone = self.watch.study.gone[self.watch.study.gone.index.isin(self.vehicles.index)]
        self.duration_s = self.watch.duration_s(self.gone)
        self.served_vph = 3600 * len(self.gone) / self.duration_s
        self.demand_vph = 3600 * len(self.vehicles) / self.duration_s
        self.queue = Queue(self.vehicles, self.gone, self.demand_vph)
        self.wait_s = float(self.queue.seen_s.mean())

    @cached_property
    def movements(self) -> dict[Section, pd.DataFrame]:
        """Each movement's critical gap at the flows that were logged, and its drivers."""
        study, found = self.watch.study, {}
        is_split = "movement" in self.drivers and (self.place.must_stop or self.drivers["_streams"].nunique() > 1)
        for key, rows in groups(self.drivers, "movement" if is_split else None).items():
            if self.is_trusted and rows["depart"].notna().any():
                gaps = study.gaps[study.decisions["driver"].isin(rows.index)]
                found[Section(name_of(key), gaps, self.place, self.watch.measured(rows), given={})] = rows
        return found

    @property
    def major_vph(self) -> float:
        """The flow of every stream that anyone in the lane yields to."""
        streams = tuple(stream for own in self.drivers["_streams"].unique() for stream in own)
        return self.watch.flow_vph(self.gone, streams)

    @cached_property
    def formula(self) -> Case:
        """The manual's procedure on the same log. Its wait leaves out the braking, which a log does not show."""
        mix = {section: len(drivers) for section, drivers in self.movements.items()}
        if case := in_one_lane(mix, self.demand_vph, self.place):
            case["wait_s"] = case["delay_s"] - self._stopping_s(case["capacity_vph"])
        return case

    @property
    def formula_vph(self) -> float:
        return self.formula.get("capacity_vph", math.nan)

    @cached_property
    def capacity(self) -> Capacity:
        queue, move_up_s = self.queue, self.queue.move_up_s
        if not self.is_trusted or len(self.gone) < _FEWEST_DRIVERS or queue.is_queued.sum() < _FEWEST_MOVE_UPS:
            return Capacity()
        service_s = np.maximum(queue.at_line_s + move_up_s, 0.01)
        measured_vph = own_capacity.measured(service_s)
        replayed_vph = self._replayed(move_up_s) or measured_vph
        # Platoons mislead the measuring, and drivers who follow no one rule mislead the replay.
        is_bunched = assumptions.RANDOM in self.failed and replayed_vph > measured_vph
        can_replay = is_bunched or not self.failed & {assumptions.CONSISTENT, assumptions.STOPPING}
        if assumptions.STOPPING in self.failed and not is_bunched:
            service_s = service_s[queue.is_queued]  # At capacity, nobody comes alone.
        found = own_capacity.combined(service_s, replayed_vph, 0.5 if can_replay else 0)
        # What was served did get through. Only under a growing queue may that have been more than usual.
        raised = max(self.served_vph / found.capacity_vph, 1)
        low_vph = found.low_vph if queue.is_growing else max(found.low_vph, self.served_vph)
        return Capacity(max(found.capacity_vph, self.served_vph), low_vph, raised * found.high_vph)

    @cached_property
    def delay_s(self) -> float:
        """The control delay: the wait and the braking."""
        return float(self.queue.waits_s.mean()) + self._stopping_s(self.capacity.capacity_vph)

    @property
    def level(self) -> str:
        if not self.is_trusted:
            return ""
        return "F" if self.queue.is_growing else level_for(self.delay_s)

    @cached_property
    def checks(self) -> list[assumptions.Check]:
        """Each assumption, for the movement that breaks it most."""
        each = []
        joins = self.watch.clock(self.gone, self.vehicles[["queue", "arrive"]].min(axis="columns"))
        times = self.gone[["arrive", "depart"]].assign(is_queued=self.queue.is_queued)
        decisions = self.watch.study.decisions.join(times, on="driver")
        for section, drivers in self.movements.items():
            if section.best:
                own = decisions.loc[section.gaps.index]
                who = f"{section.name}: " if len(self.movements) > 1 else ""
                checks = assumptions.of(section, own, self._passages(drivers), joins, self.duration_s)
                each.append([check._replace(message=who + check.message) for check in checks])
        return [max(alike, key=lambda check: check.excess) for alike in zip(*each, strict=True)]

    @property
    def failed(self) -> set[str]:
        return {check.assumption for check in self.checks if check.result == "fails"}

    @property
    def disagrees(self) -> bool:
        """Whether the formula is further from the site than luck explains."""
        site, formula_vph = self.capacity, self.formula_vph
        is_outside = formula_vph < site.low_vph or formula_vph > site.high_vph
        levels_apart = abs(ord(self.level) - ord(self.formula["level"])) if self.formula and self.level else 0
        return (is_outside and abs(formula_vph / site.capacity_vph - 1) > 0.1) or levels_apart > 1

    def notes(self) -> Iterator[str]:
        if not self.is_trusted:
            yield "There is no verdict while the audit has a serious finding."
            return
        if self.queue.is_growing:
            yield (
                f"The queue kept growing: {self.demand_vph:,.0f} veh/h joined it and {self.served_vph:,.0f} were "
                "served, so the level is F and waits grow for as long as that lasts."
            )
        if len(self.gone) < 3 * _FEWEST_DRIVERS:
            yield f"Only {counted(len(self.gone), 'driver')} left, so this is rough. Log for longer."
        if self.queue.is_queued.sum() < _FEWEST_MOVE_UPS:
            yield "Hardly anyone queued, so the move-up time and the capacity are unknown. Log at a busy time."
        elif self.queue.fault:
            yield (
                f"{self.queue.fault}. So part of the wait was not seen. From how closely drivers follow one "
                f"another, the whole of it is about {self.queue.waits_s.mean():.0f} s, and the level rests on that. "
                "Log a 'queue' event for each vehicle that stops behind another."
            )
        quarter = np.minimum(4 * self.watch.clock(self.gone, self.gone["depart"]) // self.duration_s, 3)
        worst_s = self.queue.waits_s.groupby(quarter).mean().max()
        worst = level_for(worst_s + self._stopping_s(self.capacity.capacity_vph))
        if assumptions.STEADY in self.failed and worst > self.level:
            yield (
                f"The flows change, so these averages hide a peak: in the worst quarter of the time watched, drivers "
                f"waited {worst_s:.0f} s, which is level {worst}. "
                "To see periods apart, name them in a column on every row, and give it as by= (--by)."
            )
        if is_beside_another(self.gone.sort_values("arrive")).mean() > 0.1:
            yield "Drivers often wait side by side, so the capacity is rough. If there are two lanes, log each 'lane'."

    def comparison(self) -> str:
        """Whether the formula holds here, and if not, why."""
        if not self.formula or math.isnan(self.capacity.capacity_vph):
            return ""
        gives = f"it gives {self.formula_vph:,.0f} veh/h and level {self.formula['level']}"
        if not self.disagrees:
            agrees = f"The manual's formula agrees on the capacity, as far as this log can tell: {gives}."
            why = " Its level is a forecast for a period that starts with no queue. Report the site's."
            return agrees if self.formula["level"] == self.level else agrees + why
        worst_first = sorted(self.checks, key=lambda check: -check.excess)
        why = "; ".join(check.fault for check in worst_first if check.result == "fails")
        why = f"What fails: {why}." if why else "No one assumption fails clearly, but small faults may add up."
        return f"The manual's formula does not hold here: {gives}. {why}"

    @property
    def note(self) -> str:
        return " ".join([self.comparison() if self.disagrees else "", *self.notes()]).strip()

    def row(self) -> dict[str, Any]:
        return {
            "served_vph": self.served_vph,
            "demand_vph": self.demand_vph,
            **self.capacity._asdict(),
            "formula_vph": self.formula_vph,
            "wait_s": self.wait_s,
            "level": self.level,
            "note": self.note,
        }

    def _passages(self, drivers: pd.DataFrame) -> np.ndarray:
        return np.sort(unrounded(self.watch.passages(drivers, drivers["_streams"].iloc[0])))

    def _replayed(self, move_up_s: float) -> float | None:
        movements = [
            Movement(len(drivers), *section.drivers, self._passages(drivers))
            for section, drivers in self.movements.items()
            if section.best
        ]
        if sum(each.drivers for each in movements) < 0.8 * len(self.gone):
            return None
        taken = self.watch.study.decisions.query("accepted").set_index("driver")["start_s"]
        starting_s = (self.gone["depart"] - taken).mean()
        return own_capacity.replayed(movements, self.duration_s, max(move_up_s + starting_s, 1), self.seed)

    def _stopping_s(self, capacity_vph: float) -> float:
        return stopping_s(self.demand_vph / capacity_vph if capacity_vph > 0 else 1, self.place.must_stop)
