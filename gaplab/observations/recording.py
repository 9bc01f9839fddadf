"""A log taken apart: for each recording, its drivers and the major vehicles that each of them met."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gaplab.observations.eventlog import MINOR_EVENTS, has_ids, is_blank, labels_in, recordings_in
from gaplab.observations.pairing import minor_events, paired, refuse_overtaken
from gaplab.observations.yielding import Streams, YieldsTo, rules_for, watched_by


class Recording(NamedTuple):
    log: pd.DataFrame  # all its events
    minor: pd.DataFrame  # the minor vehicles' events, each with its driver
    drivers: pd.DataFrame  # a row per driver: queue, arrive, depart, and labels
    watched: pd.Series  # each driver's streams

    @property
    def end_s(self) -> float:
        return float(self.log["time_s"].max())

    def passages(self, streams: Streams) -> np.ndarray:
        """When vehicles of these streams passed, in order. Streams that have no names are all one."""
        majors = self.log[self.log["event"] == "major"]
        if streams:  # blanks are left in only where all streams are merged
            majors = majors[majors["stream"].isin(streams) | is_blank(majors["stream"])]
        return majors["time_s"].to_numpy()

    def by_streams(self) -> list[tuple[Streams, pd.DataFrame]]:
        """The drivers who watch the same streams, together."""
        numbers, kinds = pd.factorize(self.watched)
        return [(streams, self.drivers[numbers == number]) for number, streams in enumerate(kinds)]


def taken_apart(log: pd.DataFrame, yields_to: YieldsTo) -> list[Recording]:
    """The recordings of a normalized log. No two of their drivers have the same id."""
    rules = rules_for(log, yields_to)
    ids_repeat = _ids_repeat(log)
    drivers_have_streams = bool(labels_in(log[log["event"].isin(MINOR_EVENTS)], "stream"))
    recordings = []
    first_id = 1
    for rows in recordings_in(log):
        minor = minor_events(rows, first_id)
        first_id += minor["driver"].nunique()
        if ids_repeat:
            minor["driver"] = f"{rows['recording'].iloc[0]}/" + minor["driver"].astype(str)
        drivers = paired(minor)
        if has_ids(rows):  # without ids, the driver left over is not the one at fault, which the audit finds
            refuse_overtaken(minor, drivers)
        if "stream" in log and not drivers_have_streams:
            drivers = drivers.drop(columns="stream")
        recordings.append(Recording(rows, minor, drivers, watched_by(drivers, minor, rules)))
    return recordings


def _ids_repeat(log: pd.DataFrame) -> bool:
    if "driver" not in log or "recording" not in log:
        return False
    if not has_ids(log):  # Some recordings have ids, which may be those that the others will be given.
        return True
    arrivals = log[log["event"] == "arrive"]
    return bool(arrivals.drop_duplicates(["recording", "driver"])["driver"].duplicated().any())
