"""Predicted delay beside the delay in the log, lane by lane."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gaplab.reporting.conditions import Place
from gaplab.reporting.section import Section
from gaplab.traffic.capacity import Service, service, stopping_s
from gaplab.traffic.facilities import shared_capacity


class Lane(NamedTuple):
    """`predicted_s` is a wait, as a log shows it: control delay less the time lost in stopping."""

    name: str
    flow_vph: float | None
    service: Service | None
    predicted_s: float
    observed_s: float
    is_shared: bool = False

    def exported(self) -> dict[str, Any]:
        verdict = self.service._asdict() if self.service else {}
        flows = {"minor_vph": self.flow_vph, "observed_delay_s": self.observed_s}
        return {"group": self.name, "row": "shared_lane", **flows, **verdict}


def lanes(sections: Sequence[Section], shared: Sequence[tuple], place: Place) -> Iterator[Lane]:
    """A row per group, except that groups which share a lane make one row."""
    by_key = {section.key: section for section in sections if section.traffic.measured}
    for keys in shared:
        yield _lane([by_key.pop(key) for key in keys], place)
    for section in by_key.values():
        yield _lane([section], place)


def _lane(sections: list[Section], place: Place) -> Lane:
    separator = "; " if isinstance(sections[0].key, tuple) else " and "  # Such a name has commas of its own.
    name = separator.join(section.name for section in sections)
    logged = pd.DataFrame([section.traffic.measured for section in sections])
    observed_s = float(np.average(logged["delay_s"], weights=logged["minor_vph"]))
    cases = [section.performance.cases.get("estimate", {}) for section in sections]
    flows: list[float] = [section.traffic.minor_vph or 0.0 for section in sections]
    total_vph = sum(flows)
    is_shared = len(sections) > 1
    if place.facility == "crossing":
        return Lane(name, None, None, cases[0].get("delay_s", np.nan), observed_s)
    if not (all(cases) and total_vph):
        return Lane(name, total_vph, None, np.nan, observed_s, is_shared)
    capacity_vph = shared_capacity(flows, [case["capacity_vph"] for case in cases])
    must_stop = place.facility == "stop"
    found = service(volume_vph=total_vph, capacity_vph=capacity_vph, period_h=place.period_h, must_stop=must_stop)
    lost_s = stopping_s(total_vph / capacity_vph if capacity_vph else 1, must_stop)
    return Lane(name, total_vph, found, found.delay_s - lost_s, observed_s, is_shared)
