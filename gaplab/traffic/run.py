"""What a simulation leaves behind."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gaplab.errors import NotEstimable
from gaplab.observations.intervals import intervals
from gaplab.observations.provenance import with_origin


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """One simulated period at a stop line. Its tables are made when first asked for."""

    _majors: np.ndarray
    _join: np.ndarray
    _arrive: np.ndarray
    _depart: np.ndarray
    _critical_s: np.ndarray
    _saturated: bool

    @property
    def stop_line_delay_s(self) -> float:
        """Mean time from reaching the line to leaving."""
        return float(np.mean(self._depart - self._arrive))

    @property
    def approach_delay_s(self) -> float:
        """Mean time from joining the queue to leaving. A queue that never empties has none: NaN."""
        return np.nan if self._saturated else float(np.mean(self._depart - self._join))

    @property
    def served_vph(self) -> float:
        """Minor vehicles that left per hour. In a saturated run this is the capacity."""
        # In light traffic the last gap can outlast the whole queue, and its empty part is no measure.
        end_s = min(self._majors[-1], self._depart[-1] + 60)
        return float(3600 * len(self._depart) / end_s)

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """The decision table."""
        times = {"queue": self._join, "arrive": self._arrive, "depart": self._depart}
        gaps = intervals(self._majors, pd.DataFrame(times, index=self._ids), end_s=np.nan)
        return with_origin(gaps.drop(columns=["open_ended", "start_s"]), "simulated")

    @cached_property
    def events(self) -> pd.DataFrame:
        """The event log. Only vehicles that could not go straight to the line have a `queue` event."""
        # In a saturated run, each vehicle was already waiting when the one ahead left.
        join = np.append(0, self._depart[:-1]) if self._saturated else self._join
        queue = np.where((join < self._arrive) | self._saturated, join, np.nan)
        parts = [pd.DataFrame({"time_s": self._majors, "event": "major"})]
        for event, times in {"queue": queue, "arrive": self._arrive, "depart": self._depart}.items():
            parts.append(pd.DataFrame({"time_s": times, "event": event, "driver": pd.array(self._ids)}).dropna())
        return with_origin(pd.concat(parts).sort_values("time_s", kind="stable", ignore_index=True), "simulated")

    @cached_property
    def drivers(self) -> pd.DataFrame:
        """A row per driver: the true critical gap (blank if a model decided) and both delays."""
        columns = {
            "driver": self._ids,
            "critical_s": self._critical_s,
            "stop_line_delay_s": (self._depart - self._arrive).round(3),
            "approach_delay_s": np.nan if self._saturated else (self._depart - self._join).round(3),
        }
        table = pd.DataFrame(columns)
        table.attrs["origin"] = "simulated"
        return table

    @cached_property
    def entries(self) -> pd.DataFrame:
        """Each whole gap of a saturated run and how many vehicles entered it: the table for `siegloch`."""
        if not self._saturated:
            raise NotEstimable("Entries per gap need a queue that never empties. Simulate with saturated=True.")
        # The last gap is left out: the vehicles ran out before it was full.
        majors = self._majors[:-1]
        entered = np.diff(np.searchsorted(self._depart, majors, side="left"))
        return with_origin(pd.DataFrame({"size_s": np.diff(majors).round(3), "entered": entered}), "simulated")

    @property
    def _ids(self) -> np.ndarray:
        return np.arange(1, len(self._depart) + 1)

    def __repr__(self) -> str:
        start = f"A simulated run of {len(self._depart):,} drivers"
        if self._saturated:
            return f"{start} from a standing queue: capacity {self.served_vph:.0f} veh/h."
        return (
            f"{start}: mean delay {self.stop_line_delay_s:.1f} s at the stop line, "
            f"{self.approach_delay_s:.1f} s on the whole approach."
        )


def timed(events: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A simulated log as an observer would time it: to 0.1 s, with a moment for each driver to get moving."""
    departs = events["event"] == "depart"
    times = events["time_s"].round(1)
    times[departs] += rng.uniform(0.6, 1.2, departs.sum()).round(1)
    log = events.assign(time_s=times.round(1)).drop_duplicates()
    return log.sort_values("time_s", kind="stable", ignore_index=True)
