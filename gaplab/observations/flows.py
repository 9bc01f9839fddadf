"""What a log shows besides decisions: flows, follow-up times, delays and lanes."""

from typing import Any, NamedTuple

import pandas as pd

from gaplab.errors import NotEstimable
from gaplab.observations.eventlog import LABELS, is_blank, normalized, recordings_in
from gaplab.observations.events import reduce_log
from gaplab.observations.grouping import By, columns_of, groups
from gaplab.observations.neighbors import follow_ups, sharing_a_lane
from gaplab.observations.pairing import minor_events, paired
from gaplab.observations.recording import Recording, taken_apart
from gaplab.observations.yielding import YieldsTo, streams_in


class Measured(NamedTuple):
    major_vph: float | None  # of the streams yielded to; None if the drivers yield to different ones
    minor_vph: float
    follow_up_s: float | None
    follow_ups: int
    delay_s: float  # mean, from joining the queue or reaching the line; NaN if nobody left
    from_queue: bool  # whether the log has queue events, so that the delay includes queueing
    drivers: int
    duration_s: float  # each recording counts from its first event to its last


def measure(events: pd.DataFrame, yields_to: YieldsTo = None, by: By = None) -> dict[Any, Measured]:
    """The traffic behind each group of `groups(from_events(events), by)`."""
    log = normalized(events)
    recordings = taken_apart(log, yields_to)
    everyone = pd.concat([recording.drivers for recording in recordings])
    followers, _ = follow_ups(recordings, same_movement=len(streams_in(log)) > 1)
    # Such as a site or a period: unlike a movement, these say when a group could be seen at all.
    settings = [name for name in columns_of(by) if name in everyone and name not in LABELS]

    measured = {}
    for key, gaps in groups(reduce_log(events, yields_to), by).items():
        drivers = everyone.loc[gaps["driver"].unique()]
        headways = followers["follow_up_s"][followers.index.isin(drivers.index)]
        watched = gaps["streams"].unique()
        duration_s = majors = 0.0
        for recording in recordings:
            during = _during(recording, drivers.iloc[0][settings])
            duration_s += recording.log["time_s"].diff()[during].sum()
            majors += len(recording._replace(log=recording.log[during]).passages(watched[0]))
        if duration_s == 0:
            raise NotEstimable("No time passes in this log, so it shows no flows. Log for longer.")
        joined = drivers[["queue", "arrive"]].min(axis="columns")
        measured[key] = Measured(
            major_vph=float(3600 * majors / duration_s) if len(watched) == 1 else None,
            minor_vph=float(3600 * len(drivers) / duration_s),
            follow_up_s=float(headways.mean()) if len(headways) else None,
            follow_ups=len(headways),
            delay_s=float((drivers["depart"] - joined).mean()),
            from_queue=bool((log["event"] == "queue").any()),
            drivers=len(drivers),
            duration_s=round(float(duration_s), 3),
        )
    return measured


def shared_lanes(events: pd.DataFrame) -> list[tuple[str, ...]]:
    """The movements that share a lane: by the `lane` column, or else because they never wait side by side."""
    drivers = [paired(minor_events(rows)) for rows in recordings_in(normalized(events))]
    return [movements for movements in sharing_a_lane(drivers) if len(movements) > 1]


def _during(recording: Recording, settings: pd.Series) -> pd.Series:
    """The events of a recording that took place under these settings."""
    log = recording.log
    during = pd.Series(True, log.index)
    for name, value in settings.dropna().items():
        matches = log[name].isin([value])
        on_every_row = not is_blank(log[name][log["event"] != "end"]).any()
        if on_every_row:
            during &= matches | (log["event"].eq("end") & matches.shift(fill_value=False))
        else:
            during &= matches.any()
    return during
