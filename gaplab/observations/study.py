"""An event log, checked and paired once. Decisions, follow-up headways, flows and timelines are views of it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from gaplab.errors import DataError, counted, listing, require_number
from gaplab.observations import doubts, neighbors
from gaplab.observations.eventlog import MINOR_EVENTS, is_blank, labels_in, moment, normalized
from gaplab.observations.grouping import BLANK
from gaplab.observations.intervals import interval_taken, intervals
from gaplab.observations.pairing import numbered, paired, queues_of
from gaplab.observations.periods import in_periods
from gaplab.observations.provenance import Finding, marked, marks_on, origin_of, with_origin
from gaplab.observations.yielding import Streams, YieldsTo, rules_for, streams_in, watched_by

EARLY_S = 1.0


@dataclass(frozen=True, eq=False)
class Study:
    """All recordings together. Times other than `time_s` are on one clock, and our own columns start with `_`."""

    log: pd.DataFrame  # every event, with its _period and _clock
    minor: pd.DataFrame  # the minor vehicles' events, each with its _vehicle
    vehicles: pd.DataFrame  # a row per minor vehicle: queue, arrive, depart, labels, _lane and _streams
    periods: pd.DataFrame  # the time really watched: start_s, end_s
    yields_to: YieldsTo
    early_s: float

    @classmethod
    def of(cls, events: pd.DataFrame, yields_to: YieldsTo = None, early_s: float = EARLY_S) -> Self:
        require_number("early_s", early_s, zero=True)
        if early_s > 3:
            raise DataError(f"early_s is 3 s at most, since drivers do use gaps that long. It is {early_s:g}.")
        log, periods = in_periods(normalized(events))
        rules = rules_for(log, yields_to)
        minor = log[log["event"].isin(MINOR_EVENTS)]
        if not labels_in(minor, "stream"):
            minor = minor.drop(columns="stream", errors="ignore")
        minor = minor.assign(_bound=_bounds(minor))
        minor = numbered(minor[~_came_unwatched(minor, periods)] if len(periods) > 1 else minor)
        vehicles = paired(minor)
        vehicles["_streams"] = pd.Series(watched_by(vehicles, minor, rules), vehicles.index, dtype=object)
        vehicles["_lane"] = neighbors.lanes_of(vehicles)
        return cls(log, minor, vehicles, periods, yields_to, early_s)

    @cached_property
    def drivers(self) -> pd.DataFrame:
        """The vehicles that reached the line, under ids that no two of them share."""
        drivers = self.vehicles.dropna(subset="arrive")
        if not drivers["driver"].duplicated().any():
            return drivers
        names = drivers["recording"] if "recording" in drivers else pd.Series(np.nan, drivers.index)
        if names.isna().any() or drivers.duplicated(["recording", "driver"]).any():
            names = drivers["_period"] + 1
        return drivers.assign(driver=names.astype(str) + "/" + drivers["driver"].astype(str))

    @cached_property
    def majors(self) -> pd.DataFrame:
        """Whatever a driver may yield to: each major vehicle, and each departure of a movement."""
        passing = self.log[self.log["event"] == "major"].reindex(columns=["_clock", "stream"])
        passing = passing.assign(stream=passing["stream"].astype(object).mask(is_blank(passing["stream"]), BLANK))
        if "movement" not in self.drivers:
            return passing
        is_own = ~self.drivers["movement"].isin([*streams_in(self.log), BLANK])
        gone = self.drivers[is_own].dropna(subset=["depart", "movement"])
        turning = pd.DataFrame({"_clock": gone["depart"], "stream": gone["movement"].astype(object)})
        return pd.concat([passing, turning]).sort_values("_clock", kind="stable")

    def passages(self, streams: Streams) -> np.ndarray:
        """When vehicles of these streams passed, in order. One with no stream is in everyone's way."""
        return self.majors["_clock"].to_numpy()[self.majors["stream"].isin([*streams, BLANK])]

    @cached_property
    def by_streams(self) -> dict[Streams, pd.DataFrame]:
        """The drivers who watch the same streams, together."""
        numbers, kinds = pd.factorize(self.drivers["_streams"])
        return {streams: self.drivers[numbers == number] for number, streams in enumerate(kinds)}

    @cached_property
    def decisions(self) -> pd.DataFrame:
        """A row per interval, driver by driver in order of arrival. Here `driver` is the `_vehicle` number."""
        parts = []
        for streams, drivers in (self.by_streams or {(): self.drivers[:0]}).items():
            end_s = self.periods["end_s"].to_numpy()[drivers["_period"]]
            parts.append(intervals(np.unique(self.passages(streams)), drivers, end_s=end_s, early_s=self.early_s))
        decisions = pd.concat(parts)
        arrival_order = self.drivers.index.get_indexer(decisions["driver"])
        return decisions.iloc[np.argsort(arrival_order, kind="stable")].reset_index(drop=True)

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """The decision table: the same rows, with each driver's labels and what the log shows to be doubtful."""
        gaps = self.decisions.drop(columns="start_s")
        if not gaps["open_ended"].any():
            gaps = gaps.drop(columns="open_ended")
        drivers = self.drivers.loc[gaps["driver"]].reset_index(drop=True)
        for name in drivers.columns.drop([*MINOR_EVENTS, "_period", "_bound", "_has_id", "_streams", "_lane"]):
            gaps[name] = drivers[name]
        for finding, concerned in doubts.on(self.log, self.minor, self.drivers, self.periods, self.decisions):
            gaps = marked(gaps, finding, self.decisions["driver"].isin(concerned))
        if self._early_starts and len(labels_in(gaps, "movement")) > 1:
            for finding in doubts.one_movement_early(replace(self, early_s=0).decisions, self.drivers):
                gaps = marked(gaps, finding)
        gaps.attrs = {"notes": self.notes}
        return with_origin(gaps, origin_of(self.log))

    def drivers_behind(self, gaps: pd.DataFrame) -> pd.DataFrame:
        """The drivers who made these rows of `gaps`."""
        return self.drivers.loc[self.decisions["driver"][gaps.index].unique()]

    @cached_property
    def timed_gaps(self) -> pd.DataFrame:
        """`gaps` for timelines: with each interval's `start_s` in its recording, and its driver's `streams`."""
        drivers = self.drivers.loc[self.decisions["driver"]]
        shift_s = self.periods["shift_s"].to_numpy()[drivers["_period"]]
        start_s = (self.decisions["start_s"] - shift_s).round(3)
        return self.gaps.assign(start_s=start_s, streams=drivers["_streams"].to_numpy())

    @property
    def findings(self) -> list[Finding]:
        return marks_on(self.gaps)

    @cached_property
    def gone(self) -> pd.DataFrame:
        """The drivers who left, in that order, with the number of the `_leader` in the lane and when that one left."""
        gone = self.drivers.dropna(subset="depart").sort_values("depart", kind="stable")
        ahead = gone.assign(_number=gone.index).groupby(["_period", "_lane"])
        return gone.assign(_leader=ahead["_number"].shift(), _leader_left=ahead["depart"].shift())

    @cached_property
    def follow_ups(self) -> neighbors.FollowUps:
        gone = self.gone
        in_one_gap = pd.Series(False, gone.index)
        for streams, drivers in self.by_streams.items():
            rows = gone[gone.index.isin(drivers.index)]
            passages = self.passages(streams)
            own = interval_taken(passages, rows["depart"].to_numpy(), self.early_s)
            leaders = interval_taken(passages, rows["_leader_left"].to_numpy(), self.early_s)
            in_one_gap[rows.index] = own == leaders
        return neighbors.follow_ups(gone, in_one_gap, same_movement=len(streams_in(self.log)) > 1)

    @cached_property
    def notes(self) -> list[str]:
        """What the reduction assumed, and whom it touched."""
        drivers, decisions = self.drivers, self.decisions
        passages = map(self.passages, self.by_streams)
        attended = self.log[self.log["_period"].isin(drivers["_period"])]
        found = {
            "accepted interval(s) were still open when watching stopped: the size is a lower bound": (
                decisions["open_ended"].sum()
            ),
            "driver(s) were still waiting when watching stopped: only their rejections so far are in the table": (
                drivers["depart"].isna() & drivers["_streams"].notna()
            ).sum(),
            "driver(s) still waiting when watching stopped have no movement, so they are left out": (
                drivers["_streams"].isna().sum()
            ),
            f"driver(s) moved off under {self.early_s:g} s before a major vehicle passed, so were given the "
            "interval behind it (early_s)": self._early_starts,
            "vehicle(s) queued but never reached the line, so made no decision": len(self.vehicles) - len(drivers),
            "driver(s) reached the line while nobody watched, so their departures are left out": (
                self.log["event"].isin(MINOR_EVENTS).sum() - len(self.minor)
            ),
            "major vehicle(s) passed at the same instant as another, which opens no gap": max(
                (len(times) - len(np.unique(times)) for times in passages), default=0
            ),
            "recording(s) have no driver who reached the line": (
                len(labels_in(self.log, "recording")) - len(labels_in(attended, "recording"))
            ),
        }
        notes = [f"{count} {what}." for what, count in found.items() if count]
        return notes + self._silences() + self._merged()

    @cached_property
    def _early_starts(self) -> int:
        taken = self.decisions[self.decisions["accepted"]]
        return int((self.drivers["depart"][taken["driver"]].to_numpy() < taken["start_s"]).sum())

    def _silences(self) -> list[str]:
        periods = self.periods
        silent_s = (periods["start_s"] - periods["end_s"].shift())[periods["cause"] == "silence"]
        if silent_s.empty:
            return []
        resumed = self.log[self.log["_period"] == silent_s.idxmax()]
        return [
            f"Nothing at all was logged for {silent_s.sum() / 60:,.0f} minutes, in "
            f"{counted(len(silent_s), 'silence')}, so that time is taken as not watched. "
            f"The longest ends at {moment(resumed)}."
        ]

    def _merged(self) -> list[str]:
        streams = list(streams_in(self.log))
        if (self.majors["stream"] == BLANK).any():
            streams.append(BLANK)
        if self.yields_to is not None or len(streams) < 2:
            return []
        return [
            f"The streams {listing(streams)} were merged, as if every driver yields to all of "
            "them. If some do not, say so with yields_to."
        ]


def _bounds(minor: pd.DataFrame) -> pd.Series | None:
    """The approach that a movement such as NBL comes from."""
    names = {name: str(name)[:2].upper() for name in labels_in(minor, "movement")}
    return minor["movement"].map(names) if names and set(names.values()) <= {"NB", "SB", "EB", "WB"} else None


def _came_unwatched(minor: pd.DataFrame, periods: pd.DataFrame) -> np.ndarray:
    """Departures after a break from a line where nobody has been seen to arrive since."""
    is_resumed = periods["cause"].to_numpy()[minor["_period"]] != "recording"
    arrivals = minor["_clock"].where(minor["event"] == "arrive")
    first_arrival = arrivals.groupby(queues_of(minor)).transform("min")
    return is_resumed & ((minor["event"] == "depart") & ~(first_arrival <= minor["_clock"])).to_numpy()
