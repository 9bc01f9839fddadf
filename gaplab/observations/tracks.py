"""From vehicles' tracks, and lines drawn across the road, to an event log."""

import difflib
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gaplab.errors import DataError, counted
from gaplab.observations.paths import NEEDED, Line, Paths, side
from gaplab.observations.provenance import Finding, marked, origin_of

# For the bundled drone_tracks, whose drivers stop at y = -5.
DRONE_LINES: dict[str, Any] = {
    "arrive": [(0, -6), (3.5, -6)],
    "depart": [(0, -4), (3.5, -4)],
    "major": [(1.75, -3.5), (1.75, 0)],
}
_ROLES = ("queue", "arrive", "depart", "major")
_STANDING = 0.1  # of the major vehicles' speed, so about a walking pace
_LOOKS = 15  # Trackers change their minds on a vehicle's class, so this many points vote.
_CHECK = "Look at the lines with gl.explore.draw_lines, and check that time_s is in seconds."


def from_tracks(tracks: pd.DataFrame, lines: Mapping[str, Any]) -> pd.DataFrame:
    """Turn vehicles' tracks into an event log, by timing when they cross lines.

    A track that crosses `arrive` toward `depart` is a minor vehicle. Any other that crosses a major line
    is a major vehicle. Times are interpolated, and a vehicle that jitters on a line counts once.

    Args:
        tracks: A row per point, in any order: `track`, `time_s`, `x` and `y`, in any unit of length. With
            a `length`, x and y are the center, and the front is timed. Labels such as `vehicle` are carried over.
        lines: Each line's two ends, by name: "arrive", "depart", "major" or "major STREAM", and, if you
            like, "queue". Any other name is a movement. `gl.explore.draw_lines` lets you draw them.

    Returns:
        An event log. `.attrs["notes"]` counts the tracks that were left out; if they are many, so does `gl.audit`.

    Example:
        >>> lines = {"arrive": [(0, -6), (3.5, -6)], "depart": [(0, -4), (3.5, -4)], "major": [(1.75, -3.5), (1.75, 0)]}
        >>> events = gl.from_tracks(gl.load("drone_tracks"), lines)  # simulated
        >>> gl.from_events(events)["driver"].nunique()
        300
    """
    return log_of(Paths(tracks), lines)


def log_of(paths: Paths, given: Mapping[str, Any]) -> pd.DataFrame:
    """`from_tracks`, for tracks that are checked and sorted already."""
    lines = _checked(given)
    crossed = {name: paths.crossings(line) for name, line in lines.items()}
    streams = [name for name in lines if name.split()[0] == "major"]
    minor = _minor_vehicles(paths, lines, crossed, [name for name in lines if name not in (*_ROLES, *streams)])
    drivers = minor[minor["arrive"] <= minor["depart"]].dropna(subset=minor.columns.intersection(["movement"]))
    if drivers.empty:
        raise DataError(f"No track leads from 'arrive' to 'depart', and then over any movement's line. {_CHECK}")
    passages = {name: _once(crossed[name], "last").drop(minor.index, errors="ignore") for name in streams}
    for name in streams:
        if passages[name].empty:
            raise DataError(f"No major vehicle crosses the line {name!r}. {_CHECK}")
    majors = _earliest(pd.DataFrame({name: paths.front_times(passages[name], "last") for name in streams}))

    stands = _stands(paths, drivers, pd.concat(passages.values())["point"].to_numpy())
    queue_s = drivers["queue"] if "queue" in lines else stands["first"]
    drivers = drivers.assign(queue=queue_s).assign(queue=lambda rows: rows["queue"][rows["queue"] < rows["arrive"]])
    events = _events(paths, drivers, majors)

    arrived = minor["arrive"].count()
    lost = paths.heading_for([lines[name] for name in streams]).difference(minor.index.union(majors.index))
    doubts = [  # each with the number of tracks, and of how many
        ("began past 'arrive', so gave no driver", len(minor) - arrived, len(minor) - arrived + len(drivers)),
        ("broke off after 'arrive' or left by no line, so gave no driver", arrived - len(drivers), arrived),
        ("stood still just past 'depart'", (stands["last"] > drivers["depart"]).sum(), len(drivers)),
        ("broke off just before a major line", len(lost), len(lost) + len(majors)),
        ("crossed a second major line", majors["again"].sum(), len(majors)),
        ("reached 'arrive' without crossing 'queue'", drivers["queue"].isna().sum() * ("queue" in lines), np.inf),
        ("crossed no line", len(paths.first) - pd.concat(crossed.values()).index.nunique(), np.inf),
    ]
    notes = [f"The tracks give {counted(len(majors), 'major vehicle')} and {counted(len(drivers), 'driver')}."]
    for what, count, total in doubts:
        if count:
            notes.append(f"{counted(count, 'track')} {what}.")
        if count >= 5 and count > 0.05 * total:
            message = f"{notes[-1]} That is enough to make gaps and flows wrong. Move the lines, or mend the tracks."
            events = marked(events, Finding("doubtful tracks", bool(count > 0.2 * total), message))
    if paths.lost_frames:
        notes.append(f"Left out {counted(paths.lost_frames, 'row')} with no x or y.")
    events.attrs = {"origin": origin_of(events), "notes": notes}
    return events


def line_of(name: str, ends: Any) -> Line:
    """A user's two points as a Line."""
    try:
        start, end = (complex(float(x), float(y)) for x, y in ends)
        if 0 < abs(end - start) < np.inf:
            return start, end
    except (TypeError, ValueError):
        pass
    raise DataError(f"The line {name!r} must be two different points, such as [(0, -6), (3.5, -6)], not {ends!r:.80}.")


def _checked(given: Mapping[str, Any]) -> dict[str, Line]:
    """The lines, under names that start with a role in lower case, or else name a movement."""
    lines = {}
    for name, ends in given.items() if isinstance(given, Mapping) else ():
        word, rest = re.split(r"[\s_:-]+|$", str(name).strip(), maxsplit=1)
        for role in difflib.get_close_matches(word.lower(), _ROLES, n=1, cutoff=0.75):
            if role != word.lower() or (rest and role != "major"):
                raise DataError(f"The line {name!r} would be taken for a movement. Did you mean {role!r}?")
            name = f"{role} {rest}"
        lines[str(name).strip() or "unnamed"] = line_of(name, ends)
    if not {"arrive", "depart", "major"} <= {name.split()[0] for name in lines} or len(lines) < len(given):
        raise DataError(f"lines needs one 'arrive', one 'depart' and a 'major' line, as in {DRONE_LINES}.")
    return lines


def _minor_vehicles(paths: Paths, lines: dict, crossed: dict, movements: list[str]) -> pd.DataFrame:
    """A row per minor vehicle. Those who turn into the minor road cross the same lines the other way."""
    times = {}
    for name, other, keep in [("arrive", "depart", "first"), ("depart", "arrive", "last")]:
        other_is_left = side(np.mean(lines[other]), lines[name]).item() > 0
        once = _once(crossed[name], keep)
        onward = once[once["to_left"] == (other_is_left if name == "arrive" else not other_is_left)]
        times[name] = paths.front_times(onward, keep).reindex(onward.index)
    minor = pd.DataFrame(times)
    if "queue" in lines:
        minor["queue"] = paths.front_times(_once(crossed["queue"], "first"), "first")
    if movements:
        turns = pd.DataFrame({name: _once(crossed[name], "last")["time_s"] for name in movements}, minor.index)
        minor["movement"] = _earliest(turns[turns.ge(minor["arrive"], axis=0)])["line"]
    return minor


def _once(crossed: pd.DataFrame, keep: str) -> pd.DataFrame:
    return crossed[~crossed.index.duplicated(keep)]


def _earliest(times: pd.DataFrame) -> pd.DataFrame:
    """From a column of times per line: each track's first `line`, its `time_s`, and whether it crossed `again`."""
    times = times.dropna(how="all")
    return pd.DataFrame({"line": times.idxmin(axis=1), "time_s": times.min(axis=1), "again": times.count(axis=1) > 1})


def _stands(paths: Paths, drivers: pd.DataFrame, passing: np.ndarray) -> pd.DataFrame:
    """The `first` and `last` second in which each driver hardly moves, before 'arrive' or in the 5 s after 'depart'."""
    major_speed = np.median(np.abs(paths.later(passing, 0.5) - paths.later(passing, -0.5)))
    frame_s = np.median(paths.time_s(passing + 1) - paths.time_s(passing))
    points, driver = paths.up_to(paths.last[drivers.index], every=int(0.4 / frame_s) or 1)
    time_s, depart_s = paths.time_s(points), drivers["depart"].to_numpy()[driver]
    watched_to_s = np.minimum(drivers["depart"].to_numpy() + 5, paths.time_s(paths.last[drivers.index]))[driver]
    points = points[time_s + 1 < np.where(time_s > depart_s, watched_to_s, drivers["arrive"].to_numpy()[driver])]
    points = points[np.abs(paths.later(points, 1) - paths.place[points]) < _STANDING * major_speed]
    by_track = pd.Series(paths.time_s(points) + 0.5).groupby(paths.track(points))
    return by_track.agg(["first", "last"]).reindex(drivers.index)


def _events(paths: Paths, drivers: pd.DataFrame, majors: pd.DataFrame) -> pd.DataFrame:
    """The log's rows, with their labels."""
    labels = _labels(paths, drivers.index.union(majors.index))
    ids = labels.pop("track").loc[drivers.index].astype(object)
    # A tracker may use an id again, for another vehicle.
    use = ids.groupby([ids, labels["recording"]] if "recording" in labels else ids, observed=True).cumcount() + 1
    named = drivers.filter(["movement"]).assign(driver=ids.where(use == 1, ids.astype(str) + "-" + use.astype(str)))

    stream = majors["line"].map({name: name.partition(" ")[2] or np.nan for name in majors["line"].unique()})
    parts = [pd.DataFrame({"time_s": majors["time_s"], "event": "major", "stream": stream})]
    parts += [named.assign(time_s=drivers[event], event=event) for event in ("queue", "arrive", "depart")]
    events = pd.concat(parts).dropna(subset="time_s").dropna(axis=1, how="all").round({"time_s": 3})
    events = events.join(labels.drop(columns=events.columns, errors="ignore"))
    events["driver"] = events["driver"].convert_dtypes()
    order = ["recording", "time_s"] if "recording" in events else "time_s"
    return events.sort_values(order, kind="stable", ignore_index=True)


def _labels(paths: Paths, tracks: pd.Index) -> pd.DataFrame:
    """Each track's commonest value, in the columns that most tracks end as they began."""
    looks = np.linspace(paths.first[tracks], paths.last[tracks], _LOOKS, axis=1).astype(int)
    labels = pd.DataFrame(index=tracks)
    for name in paths.table.columns.drop([*NEEDED[1:], "length", "stream"], errors="ignore"):
        values = paths.column(name, looks.ravel())
        codes = pd.factorize(values)[0].reshape(looks.shape)
        if name == "vehicle" or np.mean(codes[:, 0] == codes[:, -1]) > 0.5:
            votes = (codes[:, :, None] == codes[:, None, :]).sum(axis=2) * (codes >= 0)
            labels[name] = values.to_numpy()[np.arange(len(tracks)) * _LOOKS + votes.argmax(axis=1)]
    return labels
