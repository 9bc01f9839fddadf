"""Event logs, and their reduction to decisions."""

import warnings
from collections import deque

import numpy as np
import pandas as pd

from gaplab.errors import DataError, NotEstimable
from gaplab.observations.table import bad_cells, numbers, place, refuse, require_columns

EVENTS = ("major", "queue", "arrive", "depart")
_MADE_HERE = ("driver", "kind", "size_s", "accepted", "wait_s", "open_ended")


def from_events(events: pd.DataFrame) -> pd.DataFrame:
    """Reduce an event log (`time_s`, `event`, and optionally `driver`) to a decision table.

    The lag runs from `arrive` to the next `major`; gaps follow, front to front. The interval in
    which `depart` falls is accepted. A `major` at the same instant as an `arrive` or a `depart`
    counts as already past. Without `driver`, first in is first out. Other columns are carried
    over from each driver's own events.

    If the log stops inside an accepted interval, its size is a lower bound and `open_ended` is
    True. If it stops during a wait, the driver keeps the rejections seen so far.
    `.attrs["notes"]` lists such things.
    """
    log = _checked(events)
    majors = _majors(log)
    drivers = _drivers(log)
    gaps = intervals(majors, drivers, end_s=log["time_s"].max())
    gaps.attrs = {**events.attrs, "notes": _notes(log, majors, drivers, gaps)}
    return gaps


def follow_up_headways(events: pd.DataFrame) -> pd.Series:
    """The times between two departures in the same gap when the second driver was already queued.

    Their mean is the follow-up time. The log needs `queue` events.
    """
    log = _checked(events)
    gone = _drivers(log).dropna(subset="depart").sort_values("depart", kind="stable")
    leader = gone["depart"].shift()
    gap = pd.Series(np.searchsorted(_majors(log), gone["depart"], side="right"), index=gone.index)
    following = (gone["queue"] <= leader) & (gap == gap.shift())
    if not following.any():
        raise NotEstimable(
            "No driver in this log left from a queue in the same gap as the driver ahead, so it holds "
            "no follow-up headway. Log a 'queue' event when a vehicle joins the queue, at a busy time."
        )
    headways = (gone["depart"] - leader)[following].round(3).rename("follow_up_s")
    headways.attrs = dict(events.attrs)
    return headways


def intervals(majors: np.ndarray, drivers: pd.DataFrame, *, end_s: float) -> pd.DataFrame:
    """The decisions of `drivers` (columns queue, arrive, depart) among the passage times `majors`."""
    arrive, depart = drivers["arrive"].to_numpy(float), drivers["depart"].to_numpy(float)
    left = ~np.isnan(depart)
    first = np.searchsorted(majors, arrive, side="right")
    last = np.where(left, np.searchsorted(majors, depart, side="right"), len(majors) - 1)
    offered = last - first + 1
    if offered.sum() > 20 * (len(majors) + len(drivers)):
        raise DataError(
            "Dozens of drivers are at the line at once in this log. Departures are missing or belong "
            "to other drivers: check the 'depart' events."
        )

    who = np.repeat(np.arange(len(drivers)), offered)
    turn = np.arange(len(who)) - np.repeat(np.cumsum(offered) - offered, offered)
    closing = first[who] + turn
    ends = np.append(majors, end_s)
    start = np.where(turn == 0, arrive[who], ends[closing - 1])
    gaps = pd.DataFrame(
        {
            "driver": drivers.index[who],
            "kind": np.where(turn == 0, "lag", "gap"),
            "size_s": (ends[closing] - start).round(3),
            "accepted": left[who] & (closing == last[who]),
            "wait_s": (start - np.fmin(drivers["queue"].to_numpy(float), arrive)[who]).round(3),
        }
    )
    if (closing == len(majors)).any():
        gaps["open_ended"] = closing == len(majors)
    for name in drivers.columns.drop(list(EVENTS[1:])):
        gaps[name] = drivers[name].to_numpy()[who]
    return gaps


def _checked(events: pd.DataFrame) -> pd.DataFrame:
    require_columns(events, ["time_s", "event"], "An event log")
    log = events.assign(
        time_s=numbers(events["time_s"]).round(3), event=events["event"].astype(str).str.strip().str.lower()
    )
    faults = bad_cells(events, "time_s", log["time_s"].isna(), "a number of seconds")
    faults += bad_cells(events, "event", ~log["event"].isin(EVENTS), "major, queue, arrive or depart")
    minor = log["event"].isin(EVENTS[1:])
    if "driver" in log:
        blank = log["driver"].isna() | (log["driver"] == "")
        if blank[minor].all():
            log = log.drop(columns="driver")
        else:
            faults += bad_cells(events, "driver", minor & blank, "filled in for every minor vehicle, or for none")
    refuse(faults)
    if not (log["event"] == "arrive").any():
        raise DataError("This log has no 'arrive' event. Log one each time a minor vehicle reaches the line.")
    # A column of the log must not overwrite one that the reduction makes.
    taken = {name: f"{name}_logged" for name in (*_MADE_HERE[1:], "count", *EVENTS[1:]) if name in log}
    return log.rename(columns=taken).sort_values("time_s", kind="stable")


def _majors(log: pd.DataFrame) -> np.ndarray:
    return np.unique(log["time_s"][log["event"] == "major"])


def _drivers(log: pd.DataFrame) -> pd.DataFrame:
    """A row per driver who reached the line: the times of queue, arrive and depart, and other columns."""
    minor = log[log["event"] != "major"]
    named = "driver" in minor
    minor = minor.assign(driver=_whole(minor["driver"]) if named else _first_in_first_out(minor))
    _refuse_first(minor, minor.duplicated(["driver", "event"]), "repeats an event. Give each vehicle its own id")

    times = minor.pivot(index="driver", columns="event", values="time_s").reindex(columns=list(EVENTS[1:]))
    # Nullable ids would give nullable times, whose missing values slip through the comparisons below.
    arrival = minor["driver"].map(times["arrive"]).astype(float)
    _refuse_first(
        minor,
        (minor["event"] == "depart") & ~(arrival <= minor["time_s"]),
        "departs with no arrival before it. Add the 'arrive' event or delete this one",
    )
    _refuse_first(
        minor,
        (minor["event"] == "queue") & (arrival < minor["time_s"]),
        "joins the queue after reaching the line. Correct the time",
    )
    last_served = times["arrive"][times["depart"].notna()].max()
    _refuse_first(
        minor,
        (minor["event"] == "arrive") & minor["driver"].map(times["depart"]).isna() & (arrival < last_served),
        "never departs, although later drivers do. Add the 'depart' event or delete this driver",
    )
    others = minor.drop(columns=["time_s", "event"]).replace("", np.nan).groupby("driver", sort=False).first()
    drivers = times.join(others).dropna(subset="arrive").sort_values("arrive", kind="stable")
    if not named:
        _warn_of_overlap(drivers)
    return drivers


def _whole(ids: pd.Series) -> pd.Series:
    """Undo the floats that blank cells beside `major` events make of whole-number ids."""
    return ids.astype("int64") if ids.dtype.kind == "f" and ((ids % 1 == 0) & (ids.abs() < 2**53)).all() else ids


def _first_in_first_out(minor: pd.DataFrame) -> np.ndarray:
    events = minor["event"].to_numpy()
    ids = np.zeros(len(minor), dtype=int)
    queued: deque[int] = deque()
    seen = departed = 0
    for row in np.lexsort((minor["event"].map(EVENTS.index), minor["time_s"])):
        if events[row] == "depart":
            ids[row] = departed = departed + 1
        elif events[row] == "arrive" and queued:
            ids[row] = queued.popleft()
        else:
            ids[row] = seen = seen + 1
            if events[row] == "queue":
                queued.append(seen)
    return ids


def _refuse_first(minor: pd.DataFrame, bad: pd.Series, complaint: str) -> None:
    if bad.any():
        rows = minor[bad.to_numpy()]
        more = f" There are {len(rows) - 1} more like it." if len(rows) > 1 else ""
        raise DataError(
            f"At {place(minor, rows.index[0])} ({rows['time_s'].iloc[0]:g} s), "
            f"driver {rows['driver'].iloc[0]} {complaint}.{more}"
        )


def _warn_of_overlap(drivers: pd.DataFrame) -> None:
    early = drivers["arrive"] < drivers["depart"].shift()
    if early.any():
        warnings.warn(
            f"{early.sum()} driver(s) reach the line before the one ahead has left, first at "
            f"{drivers['arrive'][early].iloc[0]:g} s. They were paired first in, first out. If a 'depart' "
            "is missing there, every later driver is paired wrongly: add it.",
            stacklevel=4,
        )


def _notes(log: pd.DataFrame, majors: np.ndarray, drivers: pd.DataFrame, gaps: pd.DataFrame) -> list[str]:
    found = {
        "accepted interval(s) were still open when the log ends: the size is a lower bound": (
            gaps["open_ended"].sum() if "open_ended" in gaps else 0
        ),
        "driver(s) were still waiting when the log ends: only their rejections so far are in the table": (
            drivers["depart"].isna().sum()
        ),
        "vehicle(s) queued but never reached the line, so made no decision": (
            (log["event"] == "queue").sum() - drivers["queue"].notna().sum()
        ),
        "major vehicle(s) passed at the same instant as another, which opens no gap": (
            (log["event"] == "major").sum() - len(majors)
        ),
    }
    return [f"{count} {what}." for what, count in found.items() if count]
