"""Five million track points beside a loop over tracks: python -m tests.benchmarks.tracks"""

import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import gaplab as gl
from tests.benchmarks.timing import cpu_timed
from tests.observations.test_tracks import LINES

CASE = Path(__file__).parents[1] / "cases" / "tracks" / "sumo-t.csv"


def recording(points, rate):
    """The SUMO case at `rate` points a second, repeated to so many points, frame by frame as a tracker writes them."""
    parts = []
    for track, rows in pd.read_csv(CASE).groupby("track"):
        time_s = np.arange(rows["time_s"].min() * rate, rows["time_s"].max() * rate + 1) / rate
        places = {name: np.interp(time_s, rows["time_s"], rows[name]).round(3) for name in "xy"}
        parts.append(pd.DataFrame({"track": track, "time_s": time_s, **places}))
    once = pd.concat(parts).sort_values("time_s", kind="stable")
    copies = range(round(points / len(once)))
    copies = [once.assign(track=once["track"] + 1000 * n, time_s=once["time_s"] + 1800 * n) for n in copies]
    return pd.concat(copies, ignore_index=True).round({"time_s": 3})


def loop(tracks):
    """The crossing times and the first stop, track by track with numpy, and with no checks or notes."""
    found = []
    for track, rows in tracks.groupby("track"):
        time_s, x, y = rows.sort_values("time_s")[["time_s", "x", "y"]].to_numpy().T
        moved = np.hypot(np.interp(time_s + 1, time_s, x) - x, np.interp(time_s + 1, time_s, y) - y)
        found += [(track, "queue", at_s) for at_s in time_s[moved < 1.4][:1]]
        for name, ((x1, y1), (x2, y2)) in LINES.items():
            side = (x2 - x1) * (y - y1) - (y2 - y1) * (x - x1)
            along = ((x2 - x1) * (x - x1) + (y2 - y1) * (y - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2)
            for at in np.flatnonzero(np.diff(side > 0)):
                share = side[at] / (side[at] - side[at + 1])
                if 0 <= along[at] + share * (along[at + 1] - along[at]) <= 1:
                    found.append((track, name, time_s[at] + share * (time_s[at + 1] - time_s[at])))
                    break
    return pd.DataFrame(found, columns=["track", "line", "time_s"])


def peak_mb(tracks):
    tracemalloc.start()
    gl.from_tracks(tracks, LINES)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure(rate):
    tracks = recording(5_000_000, rate)
    ours_s, events = cpu_timed(lambda: gl.from_tracks(tracks, LINES), repeats=3)
    loop_s, found = cpu_timed(lambda: loop(tracks), repeats=3)
    departures = found.query("line == 'depart'").set_index("track")["time_s"]
    ours = events.query("event == 'depart'")
    assert np.allclose(ours["time_s"], departures[ours["driver"]], rtol=0, atol=0.001)
    print(f"{len(tracks):,} points, {rate} a second, in {tracks['track'].nunique():,} tracks:", end=" ")
    print(f"from_tracks {ours_s:.2f} s, the loop {loop_s:.1f} s, {loop_s / ours_s:.1f} times as long")
    return tracks


if __name__ == "__main__":
    measure(10)
    tracks = measure(25)
    print(f"Peak memory: {peak_mb(tracks[: len(tracks) // 5]):.0f} MB for a fifth, {peak_mb(tracks):.0f} MB for all")
    with TemporaryDirectory() as folder:
        tracks.to_csv(path := Path(folder) / "tracks.csv", index=False)
        ours_s, plain_s = cpu_timed(lambda: gl.read_tracks(path))[0], cpu_timed(lambda: pd.read_csv(path))[0]
        print(f"read_tracks {ours_s:.1f} s, pandas alone {plain_s:.1f} s")
