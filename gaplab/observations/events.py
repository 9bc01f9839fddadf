"""Event logs, and their reduction to decisions."""

import warnings

import numpy as np
import pandas as pd

from gaplab.errors import DataError, NotEstimable
from gaplab.observations.eventlog import EVENTS, MINOR_EVENTS, is_blank, normalized
from gaplab.observations.finding import MOST_DOUBTS, SERIOUS
from gaplab.observations.grouping import BLANK, By, columns_of
from gaplab.observations.neighbors import follow_ups
from gaplab.observations.overlaps import doubts, unnamed_streams
from gaplab.observations.recording import Recording, taken_apart
from gaplab.observations.table import require_columns
from gaplab.observations.yielding import YieldsTo, streams_in

__all__ = ["EVENTS", "follow_up_headways", "from_events", "intervals", "normalized", "reduce_log"]


def from_events(events: pd.DataFrame, *, yields_to: YieldsTo = None) -> pd.DataFrame:
    """Reduce an event log to a decision table.

    The lag runs from `arrive` to the next `major`; gaps follow, front to front. The interval in
    which `depart` falls is accepted. A `major` at the same instant as an `arrive` or a `depart`
    counts as already past.

    A recording stops at its `end` event, or else at its last event. If that is inside an accepted
    interval, the size is a lower bound and `open_ended` is True. If it is during a wait, the driver
    keeps the rejections seen so far.

    Args:
        events: A log with `time_s` and `event`. Without `driver`, first in is first out. A major
            vehicle may name its `stream`. Each `recording` is reduced alone. Other columns are
            carried over from each driver's own events.
        yields_to: The streams that each `movement` crosses or joins, such as
            `{"right": ["near"], "left": ["near", "far"]}`, or one list for all drivers. A log with
            several streams and both left and right turns needs it; in others, streams are merged.

    Returns:
        A row per interval offered to a driver. `.attrs["notes"]` says what was assumed, and
        `gl.audit` what looks wrong.

    Example:
        >>> gl.from_events(gl.load("twelve_drivers_events")).head(2)
           driver kind  size_s  accepted  wait_s
        0       1  lag     2.4     False     0.0
        1       1  gap     8.8      True     2.4
    """
    gaps = decisions_in(events, yields_to)
    for kind, _, message in gaps.attrs.get("findings", ()):
        if kind in ("out of step", "side by side"):
            warnings.warn(message, stacklevel=2)
    return gaps


def decisions_in(events: pd.DataFrame, yields_to: YieldsTo = None) -> pd.DataFrame:
    """`from_events` with no warnings, for callers that show the audit's findings themselves."""
    return _reduced(events, yields_to)[0]


def reduce_log(events: pd.DataFrame, yields_to: YieldsTo = None) -> pd.DataFrame:
    """`from_events` for timelines: with each interval's `start_s`, and the `streams` that its driver watched.

    `streams` is a tuple of names, which is empty if the log names none.
    """
    gaps, timing = _reduced(events, yields_to)
    return gaps.assign(start_s=timing["start_s"], streams=timing["streams"])


def follow_up_headways(events: pd.DataFrame, *, yields_to: YieldsTo = None, by: By = None) -> pd.Series:
    """The times between two neighbors' departures in the same gap, when the second was already queued.

    Their mean is the follow-up time. With several streams, both drivers must make the same movement.
    Headways too long to be between neighbors are left out, with a warning.

    Args:
        events: The whole event log, with `queue` events. Do not filter it: use `by`.
        yields_to: As in `from_events`.
        by: The following driver's labels to sort by, such as "movement" or ["movement", "vehicle"].

    Returns:
        Seconds, indexed by the `by` columns and then by the following driver.

    Example:
        >>> headways = gl.follow_up_headways(gl.load("stop_sign_events"), by="movement")
        >>> headways.groupby("movement").mean().round(1).to_dict()
        {'left': 3.2, 'through': 3.2}
    """
    log = normalized(events)
    labels = [name for name in columns_of(by) if name != "driver"]
    require_columns(log, labels, "Grouping")
    followers, notes = follow_ups(taken_apart(log, yields_to), same_movement=len(streams_in(log)) > 1)
    if followers.empty:
        advice = notes or ["Log a 'queue' event when a vehicle joins the queue, at a busy time."]
        raise NotEstimable(
            "No driver in this log left from a queue in the same gap as the driver ahead, so it holds "
            f"no follow-up headway. {advice[0]}"
        )
    for note in notes:
        warnings.warn(note, stacklevel=2)

    headways = followers["follow_up_s"]
    if labels:
        require_columns(followers, labels, "Grouping")
        levels = [followers[name].astype(object).where(followers[name].notna(), BLANK) for name in labels]
        headways.index = pd.MultiIndex.from_arrays([*levels, followers.index])
        headways = headways.sort_index()
    headways.attrs = {**events.attrs, "notes": notes}
    return headways


def intervals(majors: np.ndarray, drivers: pd.DataFrame, *, end_s: float) -> pd.DataFrame:
    """The decisions of `drivers` (columns queue, arrive, depart) among the passage times `majors`."""
    queue, arrive, depart = (drivers[event].to_numpy(float) for event in MINOR_EVENTS)
    left = ~np.isnan(depart)
    # An interval goes by the number of the major vehicle that closes it.
    first = np.searchsorted(majors, arrive, side="right")
    last = np.where(left, np.searchsorted(majors, depart, side="right"), len(majors) - 1)
    offered = last - first + 1
    if offered.sum() > 20 * (len(majors) + len(drivers)):
        raise DataError(
            "Dozens of drivers are at the line at once in this log. Departures are missing or belong "
            "to other drivers: check the 'depart' events."
        )

    who = np.repeat(np.arange(len(drivers)), offered)
    first_row = np.cumsum(offered) - offered
    turn = np.arange(len(who)) - first_row[who]
    closing = first[who] + turn
    ends = np.append(majors, end_s)
    start = np.where(turn == 0, arrive[who], ends[closing - 1])
    joined = np.fmin(queue, arrive)
    columns = {
        "driver": drivers.index[who],
        "kind": np.where(turn == 0, "lag", "gap"),
        "size_s": (ends[closing] - start).round(3),
        "accepted": left[who] & (closing == last[who]),
        "wait_s": (start - joined[who]).round(3),
        "open_ended": closing == len(majors),
        "start_s": start,
    }
    return pd.DataFrame(columns)


def _reduced(events: pd.DataFrame, yields_to: YieldsTo) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The decision table, and beside it each row's `start_s` and `streams`."""
    log = normalized(events)
    recordings = taken_apart(log, yields_to)
    attended = [recording for recording in recordings if len(recording.drivers)]
    decisions = pd.concat(map(_decisions, attended), ignore_index=True)
    drivers = pd.concat([recording.drivers for recording in attended])
    labels = drivers.drop(columns=list(MINOR_EVENTS)).loc[decisions["driver"]]

    gaps = decisions.drop(columns=["start_s", "streams"])
    if not gaps["open_ended"].any():
        gaps = gaps.drop(columns="open_ended")
    for name in labels:
        gaps[name] = labels[name].to_numpy()
    notes = _notes(recordings, decisions)
    if yields_to is None:
        notes += _merged(log)
    gaps.attrs = {**events.attrs, "notes": notes}
    doubted = doubts(attended, decisions)
    if found := [doubt.finding for doubt in doubted[:MOST_DOUBTS]] + unnamed_streams(log):
        gaps.attrs["findings"] = [*gaps.attrs.get("findings", ()), *map(tuple, found)]
    for finding, concerned in doubted:
        if finding.serious:
            gaps.loc[gaps["driver"].isin(concerned), SERIOUS] = f"{finding.kind}: {finding.message}"
    return gaps, decisions[["start_s", "streams"]]


def _decisions(recording: Recording) -> pd.DataFrame:
    """One recording's intervals, driver by driver in order of arrival."""
    parts = []
    for streams, drivers in recording.by_streams() or [((), recording.drivers[:0])]:
        part = intervals(np.unique(recording.passages(streams)), drivers, end_s=recording.end_s)
        parts.append(part.assign(streams=[streams] * len(part)))
    decisions = pd.concat(parts)
    arrival_order = recording.drivers.index.get_indexer(decisions["driver"])
    return decisions.iloc[np.argsort(arrival_order, kind="stable")]


def _notes(recordings: list[Recording], decisions: pd.DataFrame) -> list[str]:
    waiting = unknown = never_arrived = abreast = unattended = 0
    for recording in recordings:
        drivers = recording.drivers
        waiting += (drivers["depart"].isna() & recording.watched.notna()).sum()
        unknown += recording.watched.isna().sum()
        never_arrived += recording.minor["driver"].nunique() - len(drivers)
        passages = [recording.passages(streams) for streams, _ in recording.by_streams()]
        abreast += max((len(times) - len(np.unique(times)) for times in passages), default=0)
        if drivers.empty:
            unattended += 1
    found = {
        "accepted interval(s) were still open when the log ends: the size is a lower bound": (
            decisions["open_ended"].sum()
        ),
        "driver(s) were still waiting when the log ends: only their rejections so far are in the table": waiting,
        "driver(s) still waiting when the log ends have no movement, so they are left out": unknown,
        "vehicle(s) queued but never reached the line, so made no decision": never_arrived,
        "major vehicle(s) passed at the same instant as another, which opens no gap": abreast,
        "recording(s) have no driver who reached the line": unattended,
    }
    return [f"{count} {what}." for what, count in found.items() if count]


def _merged(log: pd.DataFrame) -> list[str]:
    streams = list(streams_in(log))
    if streams and is_blank(log["stream"][log["event"] == "major"]).any():
        streams.append(BLANK)
    if len(streams) < 2:
        return []
    return [
        f"The streams {', '.join(map(repr, streams[:10]))} were merged, as if every driver yields to all of "
        "them. If some do not, say so with yields_to."
    ]
