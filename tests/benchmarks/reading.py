"""The reader's speed, each beside a baseline: python -m tests.benchmarks.reading"""

import tempfile
import time
from pathlib import Path

import pandas as pd

import gaplab as gl


def cpu_seconds(work):
    def once():
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(3))


def compare(name, work, baseline_name, baseline):
    ours, theirs = cpu_seconds(work), cpu_seconds(baseline)
    print(f"{name}: {ours:.3f} s; {baseline_name}: {theirs:.3f} s; {ours / theirs:.1f} times")


def recordings(folder, count, seconds):
    """The same stretch of a log many times: as files in a folder, and end to end in one file."""
    log = gl.load("stop_sign_events")[["time_s", "event"]].query("time_s < @seconds and event != 'queue'")
    waiting = (log["event"] == "arrive").cumsum() - (log["event"] == "depart").cumsum()
    log = log.loc[: log.index[(waiting == 0) & (log["event"] == "major")][-1]]
    (folder / "parts").mkdir(parents=True)
    parts = [log.assign(time_s=(log["time_s"] + seconds * number).round(3)) for number in range(count)]
    for number, part in enumerate(parts):
        part.to_csv(folder / "parts" / f"{number}.csv", index=False)
    pd.concat(parts).to_csv(folder / "whole.csv", index=False)
    compare(
        f"{count} files of {len(log)} events",
        lambda: gl.read(folder / "parts", quiet=True),
        "one file of them all",
        lambda: gl.read(folder / "whole.csv", quiet=True),
    )


def decisions(path, copies):
    gaps = gl.load("stop_sign").drop(columns="driver")
    pd.concat([gaps] * copies).to_csv(path, index=False)
    name = f"{len(gaps) * copies:,} decisions"
    compare(name, lambda: gl.read(path, quiet=True), "pandas.read_csv", lambda: pd.read_csv(path))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        for seconds in (120, 600):
            recordings(Path(temporary, str(seconds)), 300, seconds)
        for copies in (1, 100):
            decisions(Path(temporary, "gaps.csv"), copies)
