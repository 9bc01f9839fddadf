"""The geometry of tracks: where each vehicle is, and when it crosses a line.

A place is the complex number x + iy, so `abs` gives a distance, and a product turns the picture.
"""

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.table import bad_cells, numbers, place, refuse, require_columns

MOST_POINTS = 20_000_000  # two hours at 30 frames a second, with 90 vehicles in view
TOO_MANY = f"The limit is {MOST_POINTS:,} points. Keep one recording, a smaller area, or every fifth frame."
LONGEST_HOLE_S = 5.0
_PARTS = 100  # of the points, so that each fits the processor's cache
NEEDED = ["track", "time_s", "x", "y"]
Line = tuple[complex, complex]


class Paths:
    """A checked table of tracks as arrays, track after track in order of time.

    Each point has a `place` and its `row` in the table. Each track, numbered from 0,
    has a `first` and a `last` point. After a hole of over 5 s, the same id starts a new track.
    """

    def __init__(self, given: pd.DataFrame) -> None:
        self.table = tracks = checked(given)
        self.lost_frames = len(given) - len(tracks)
        self._time_s = time_s = tracks["time_s"].to_numpy(float)
        ids = pd.factorize(tracks["track"])[0]
        if "recording" in tracks:
            ids = pd.factorize(ids + len(ids) * pd.factorize(tracks["recording"])[0])[0]

        # One clock, on which each track starts after the one before has ended.
        clock = ids * (np.ptp(time_s) + 2 * LONGEST_HOLE_S) + time_s
        self.row = np.argsort(clock, kind="stable")
        self._clock = clock[self.row]
        self.place = np.empty(len(clock), complex)
        for axis, name in [(self.place.real, "x"), (self.place.imag, "y")]:
            axis[:] = tracks[name].to_numpy(float).take(self.row, out=clock, mode="clip")  # New memory is slow.

        step_s = np.subtract(self._clock[1:], self._clock[:-1], out=clock[1:])
        self._refuse_two_places(np.flatnonzero(step_s == 0) + 1)
        self.last = np.append(np.flatnonzero(step_s > LONGEST_HOLE_S), len(step_s))
        self.first = np.append(0, self.last[:-1] + 1)

    def track(self, points: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.last, points)

    def time_s(self, points: np.ndarray, share: np.ndarray | None = None) -> np.ndarray:
        """The time at these points, or a `share` of the way to the next."""
        time_s = self._time_s[self.row[points]]
        return time_s if share is None else time_s + share * (self.time_s(points + 1) - time_s)

    def column(self, name: str, points: np.ndarray) -> pd.Series:
        """What the table says at these points."""
        return self.table[name].iloc[self.row[points]].reset_index(drop=True)

    def later(self, points: np.ndarray, seconds: float) -> np.ndarray:
        """Where the vehicles at these points are some seconds later, or where their tracks end."""
        track = self.track(points)
        clock = np.clip(self._clock[points] + seconds, self._clock[self.first][track], self._clock[self.last][track])
        return np.interp(clock, self._clock, self.place)

    def up_to(self, points: np.ndarray, every: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """The points from the start of a track to each of `points`, and which of those each leads to."""
        first = self.first[self.track(points)]
        count = (points - first) // every + 1
        leads_to = np.repeat(np.arange(len(points)), count)
        return first[leads_to] + every * (np.arange(len(leads_to)) - (count.cumsum() - count)[leads_to]), leads_to

    def crossings(self, line: Line) -> pd.DataFrame:
        """A row, by track, for each step over the line: its first `point`, and the crossing's `time_s` and `place`."""
        is_left = np.concatenate([side(part, line) > 0 for part in np.array_split(self.place, _PARTS)])
        point = np.flatnonzero(is_left[:-1] != is_left[1:])
        point = point[point < self.last[self.track(point)]]
        before, after = self.place[point], self.place[point + 1]
        share = share_to(line, before, after)
        found = {"point": point, "time_s": self.time_s(point, share), "place": before + share * (after - before)}
        return pd.DataFrame(found | {"to_left": ~is_left[point]}, self.track(point))[~np.isnan(share)]

    def heading_for(self, lines: list[Line]) -> pd.Index:
        """The tracks that end under 3 s from one of these lines, at their last speed."""
        end = self.place[self.last]
        onward = end + 3 * (end - self.later(self.last, -1))
        return pd.Index(np.flatnonzero(np.any([share_to(line, end, onward) > 0 for line in lines], axis=0)))

    def front_times(self, crossed: pd.DataFrame, keep: str) -> pd.Series:
        """When each front reached the place of its crossing: the "first" or the "last" time, if it jittered.

        The center is then half a length from that place. This needs no heading, which a standing vehicle lacks.
        """
        if "length" not in self.table:
            return crossed["time_s"]
        points, leads_to = self.up_to(crossed["point"].to_numpy() + 1)
        to_go = np.abs(self.place[points] - crossed["place"].to_numpy()[leads_to])
        to_go[np.diff(leads_to, append=-1) != 0] *= -1  # Each track's last point here is past the line.
        to_go -= self.column("length", crossed["point"]).fillna(0).to_numpy(float)[leads_to] / 2
        step = np.flatnonzero((to_go[:-1] > 0) & (to_go[1:] <= 0))
        share = to_go[step] / (to_go[step] - to_go[step + 1])
        times = pd.Series(self.time_s(points[step], share), self.track(points[step]))
        return times[~times.index.duplicated(keep)]

    def _refuse_two_places(self, repeats: np.ndarray) -> None:
        for point in repeats[self.place[repeats] != self.place[repeats - 1]][:1]:
            one, other = (place(self.table, self.table.index[row]) for row in self.row[[point - 1, point]])
            raise DataError(
                f"One track is in two places at {self.time_s(point):.13g} s ({one} and {other}). If ids start again "
                "in each video, add a 'recording' column. If the times are rounded, work them out from the frames."
            )


def side(places: np.ndarray, line: Line) -> np.ndarray:
    """How far to the left of the line each place is, in lengths of the line."""
    turn = 1 / (line[1] - line[0])
    across = np.atleast_1d(places).view(float).reshape(-1, 2) @ [turn.imag, turn.real]  # (places * turn).imag, quicker
    return across - (line[0] * turn).imag


def share_to(line: Line, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """How much of each step is done when it meets the line. It is NaN for a step that misses."""
    with np.errstate(divide="ignore", invalid="ignore"):
        share = side(before, line) / (side(before, line) - side(after, line))
        along = ((before + share * (after - before) - line[0]) / (line[1] - line[0])).real
    return np.where((abs(share - 0.5) < 0.501) & (abs(along - 0.5) <= 0.5), share, np.nan)  # allowing for rounding


def checked(tracks: pd.DataFrame) -> pd.DataFrame:
    """The table with numbers where they belong. A row with no position is a lost frame, and is left out."""
    require_columns(tracks, NEEDED, "A table of tracks")
    if len(tracks) > MOST_POINTS:
        raise DataError(f"These tracks are too long. {TOO_MANY}")
    faults = []
    for name in tracks.columns.intersection(["time_s", "x", "y", "length"]):
        if tracks[name].dtype != float or np.isinf(tracks[name].to_numpy()).any():
            values = numbers(tracks[name])
            faults += bad_cells(tracks, name, tracks[name].notna() & values.isna(), "a number")
            tracks = tracks.assign(**{name: values})
    is_lost = tracks["x"].isna() | tracks["y"].isna()
    for name in tracks.columns.intersection(["track", "time_s", "recording"]):
        faults += bad_cells(tracks, name, tracks[name].isna() & ~is_lost, "filled in")
    refuse(faults)
    if is_lost.all():
        raise DataError("These tracks have no points. Check your filter.")
    if "length" in tracks and tracks["length"].median() > max(tracks[n].max() - tracks[n].min() for n in "xy") / 2:
        raise DataError("The vehicles are over half as long as the picture. Give 'length' in the unit of x and y.")
    return tracks[~is_lost] if is_lost.any() else tracks
