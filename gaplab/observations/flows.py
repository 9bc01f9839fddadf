"""What a log shows besides decisions: flows, follow-up times, delays and lanes."""

from itertools import compress
from typing import Any, NamedTuple

import pandas as pd

from gaplab.errors import NotEstimable
from gaplab.observations.eventlog import LABELS, is_blank, normalized, recordings_in
from gaplab.observations.events import reduce_log
from gaplab.observations.grouping import By, columns_of, groups, parts_of
from gaplab.observations.neighbors import follow_ups, in_single_file, lane_numbers, sharing_a_lane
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


def shared_lanes(events: pd.DataFrame, by: By = None) -> list[tuple]:
    """The movements that share a lane: by the `lane` column, or else because they never wait side by side.

    With `by`, the groups that do, such as a lane's cars and trucks. Other sites or periods share none.
    """
    log = normalized(events)
    recordings = [paired(minor_events(rows)) for rows in recordings_in(log)]
    movements = sharing_a_lane(recordings)
    columns = columns_of(by)
    if not columns:
        return [lane for lane in movements if len(lane) > 1]

    everyone = pd.concat(dict(enumerate(recordings))).dropna(subset="depart")
    if not set(columns) <= set(everyone):
        return []
    lane_of = pd.Series(lane_numbers(everyone, movements), everyone.index)
    is_setting = [name not in LABELS and _is_setting(name, log, recordings) for name in columns]
    parts = groups(everyone, by)
    alike: dict[tuple, list] = {}
    for key, drivers in parts.items():
        settings = tuple(compress(parts_of(key), is_setting))
        alike.setdefault((settings, frozenset(lane_of[drivers.index])), []).append(key)

    shared = []
    for (_, lanes), keys in alike.items():
        drivers = pd.concat([parts[key] for key in keys]).sort_values("arrive", kind="stable")
        if len(keys) > 1 and len(lanes) == 1 and in_single_file([rows for _, rows in drivers.groupby(level=0)]):
            shared.append(tuple(keys))
    return shared


def _is_setting(name: str, log: pd.DataFrame, recordings: list[pd.DataFrame]) -> bool:
    """Whether a column says where or when, and not what kind of driver."""
    return _is_on_every_row(log, name) or all(drivers[name].nunique() < 2 for drivers in recordings)


def _is_on_every_row(log: pd.DataFrame, name: str) -> bool:
    return not is_blank(log[name][log["event"] != "end"]).any()


def _during(recording: Recording, settings: pd.Series) -> pd.Series:
    """The events of a recording that took place under these settings."""
    log = recording.log
    during = pd.Series(True, log.index)
    for name, value in settings.dropna().items():
        matches = log[name].isin([value])
        if _is_on_every_row(log, name):
            during &= matches | (log["event"].eq("end") & matches.shift(fill_value=False))
        else:
            during &= matches.any()
    return during
