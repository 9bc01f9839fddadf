"""Every public function and command, at a usual size and at ten times it: python -m tests.benchmarks.everything

Times are processor seconds after one warm-up. The baseline is pandas reading the same decisions from CSV text.
"""

import contextlib
import inspect
import io
import itertools
import sys
import tempfile
import time
import warnings
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import gaplab as gl
from gaplab.cli import main
from gaplab.traffic.scenes import Scene
from tests.course import students

VOLUMES = {"EBL": 30, "EBT": 310, "WBL": 45, "WBT": 280, "NBL": 35, "NBT": 20, "NBR": 70, "SBT": 25, "SBR": 40}
FLOWS = {"volume_vph": 210, "capacity_vph": 380}
LINES = {"major": [(0, -1), (0, 1)], "arrive": [(-1, -9), (1, -9)], "depart": [(-1, -4), (1, -4)]}
ESTIMATORS = "greenshields raff binned_crossing fit_maximization bissell probit logit equilibrium lag_method"
ESTIMATORS += " maximum_likelihood average_accepted cumulative_acceptance audit"

CALLS = {name: lambda d, name=name: getattr(gl, name)(d.gaps) for name in ESTIMATORS.split()} | {
    "pd.read_csv (baseline)": lambda d: pd.read_csv(d.folder / "gaps.csv"),
    "ashworth": lambda d: gl.ashworth(d.gaps, major_vph=750),
    "siegloch": lambda d: gl.siegloch(d.entries),
    "compare": lambda d: gl.compare(d.gaps, major_vph=750, resamples=1000, progress=False),
    "fit_logit": lambda d: gl.fit_logit(d.gaps, "size_s + wait_s + vehicle"),
    "fit_brackets": lambda d: gl.fit_brackets(d.gaps, "vehicle"),
    "compare_models": lambda d: gl.compare_models(d.models),
    "pooling_test": lambda d: gl.pooling_test(d.gaps, "size_s", by="vehicle"),
    "probit_lines": lambda d: gl.probit_lines(d.gaps, by="vehicle"),
    "panel_probit": lambda d: gl.panel_probit(d.gaps),
    "read": lambda d: gl.read(d.folder / "gaps.csv", quiet=True),
    "read_events": lambda d: gl.read_events(d.folder / "log.csv", quiet=True),
    "from_events": lambda d: gl.from_events(d.events),
    "follow_up_headways": lambda d: gl.follow_up_headways(d.events),
    "field_capacity": lambda d: gl.field_capacity(d.events),
    "check_assumptions": lambda d: gl.check_assumptions(d.events),
    "read_tracks": lambda d: gl.read_tracks(d.folder / "tracks.csv"),
    "from_tracks": lambda d: gl.from_tracks(d.tracks, LINES),
    "report": lambda d: gl.report(d.events, d.new(".html"), by="vehicle", progress=False),
    "plot": lambda d: gl.plot(d.events).figure.savefig(io.BytesIO()),
    "simulate": lambda d: gl.simulate(drivers=gl.Drivers(sd_s=1), major_vph=750, vehicles=10 * d.size).gaps,
    "replicate": lambda d: gl.replicate(drivers=5.5, major_vph=750, minor_vph=200, vehicles=d.size),
    "two_way_stop": lambda d: gl.two_way_stop(d.counts),
    "roundabout": lambda d: gl.roundabout(d.counts),
    "gaplab report": lambda d: command("report", d.folder / "log.csv", "-o", d.new(".html")),
    "gaplab assign": lambda d: command("assign", d.folder / "roster.csv", "-o", d.new(), "--seed", 7),
    "gaplab mark": lambda d: command("mark", d.folder / "in", "--key", d.folder / "class", "-o", d.new(".csv")),
    "gaplab quiz": lambda d: command(
        "quiz", "--variants", d.size // 30, "--seed", 7, "--format", "moodle", "-o", d.new()
    ),
}
# These have no size.
FIXED = {
    "capacity": lambda d: gl.capacity(major_vph=750, critical_s=6, follow_up_s=3),
    "control_delay": lambda d: gl.control_delay(**FLOWS),
    "queue_95": lambda d: gl.queue_95(**FLOWS),
    "level_of_service": lambda d: gl.level_of_service(**FLOWS),
    "hcm_headways": lambda d: gl.hcm_headways("left"),
    "pedestrian_delay": lambda d: gl.pedestrian_delay(major_vph=750, critical_s=7),
    "load": lambda d: gl.load("fitzpatrick_like"),
    "datasets": lambda d: gl.datasets(),
    "methods": lambda d: gl.methods(),
    "published": lambda d: gl.published(),
    "check": lambda d: gl.check("delay-capacity", 505),
    "exercise": lambda d: gl.exercise("our-own", answer=4, tolerance=0.1, hint="Count."),
    "problem": lambda d: gl.problem("raff-table", seed=7)._repr_html_(),
    "problems": lambda d: gl.problems(),
    "gaplab open": lambda d: command("open", d.new(), "--copy-only"),
    "gaplab site": lambda d: command("site", "-o", d.new()),
}
ONLY_IN_A_NOTEBOOK = {"hand_in", "answer_first"}


def command(*words):
    with contextlib.redirect_stdout(io.StringIO()):
        assert main(list(map(str, words))) == 0


def tracks_of(count, rng):
    """Straight tracks at ten points a second, one in five of them on the minor road."""
    along, starts = np.linspace(-40, 40, 100), np.cumsum(rng.exponential(4, count) + 1)
    is_minor = np.repeat(np.arange(count) % 5 == 0, len(along))
    way, time_s = np.tile(along, count), (starts[:, None] + np.arange(len(along)) / 10).ravel()
    points = {"time_s": time_s, "x": np.where(is_minor, 0.5, way), "y": np.where(is_minor, way, 0)}
    return pd.DataFrame({"track": np.repeat(np.arange(count), len(along)), **points})


def inputs(size, folder):
    """`size` drivers, a tenth as many students, and five times as many tracks."""
    folder.mkdir()
    rng, names = np.random.default_rng(size), itertools.count()
    events = Scene(major_vph=750, sd_s=1.3, waver_s=0.3, start_s=0.5).log(180, hours=size / 180, seed=size)
    events["vehicle"] = (events["driver"] % 2 == 0).map({True: "truck", False: "car"})
    gaps, tracks = gl.from_events(events).drop(columns="open_ended", errors="ignore"), tracks_of(5 * size, rng)
    for name, table in {"gaps": gaps, "log": events, "tracks": tracks}.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    (folder / "roster.csv").write_text("id\n" + "".join(f"s{number}\n" for number in range(size // 10)))
    if not sys.argv[1:] or "gaplab mark" in sys.argv:
        command("assign", folder / "roster.csv", "-o", folder / "class", "--seed", 7)
        students.write_class(folder / "class", folder / "in")
    return SimpleNamespace(
        size=size,
        folder=folder,
        events=events,
        gaps=gaps,
        tracks=tracks,
        entries=gl.simulate(drivers=5.5, major_vph=750, saturated=True, vehicles=size).entries,
        models={terms: gl.fit_logit(gaps, terms) for terms in ("size_s", "size_s + wait_s")},
        counts=pd.DataFrame({name: rng.poisson(flow / 4, size // 10) for name, flow in VOLUMES.items()}),
        new=lambda suffix="": folder / f"out{next(names)}{suffix}",
    )


def seconds(call, data):
    start = time.process_time()
    call(data)
    plt.close("all")
    return time.process_time() - start


if __name__ == "__main__":
    plt.switch_backend("Agg")
    warnings.simplefilter("ignore")
    public = {name for name in gl.__all__ if inspect.isfunction(getattr(gl, name))}
    assert not (untimed := public - {*CALLS, *FIXED, *ONLY_IN_A_NOTEBOOK}), untimed
    with tempfile.TemporaryDirectory() as root:
        tiny, usual, large = (inputs(size, Path(root, str(size))) for size in (100, 300, 3000))
        for name, call in (CALLS | FIXED).items():
            if name in (sys.argv[1:] or [name]):
                call(tiny)
                ten_times = f"{seconds(call, large):8.3f}" if name in CALLS else ""
                print(f"{name:24}{seconds(call, usual):8.3f}{ten_times}", flush=True)
