"""The main speeds, each beside its baseline, in one run: python -m tests.benchmarks.run [name ...]

It needs the dev extra and Chromium, and an otherwise idle machine.
"""

import os
import platform
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
import numpy as np
import pandas as pd
from nbclient import NotebookClient

import gaplab as gl
from gaplab.workbook.course.copies import lessons as lesson_files
from tests.benchmarks import plain
from tests.benchmarks.latency import controls, explorers
from tests.benchmarks.timing import timed

DRIVERS = gl.Drivers(mean_s=6, sd_s=2)
PEAK_MB = """
import resource, sys
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""

TWO_REPORTS = """
import time
start = time.perf_counter()
import gaplab as gl
import gaplab.reporting.document
print(time.perf_counter() - start)
for number in (1, 2):
    gaps = gl.simulate(major_vph=600, drivers=gl.Drivers(mean_s=6, sd_s=2), vehicles=500, seed=number).gaps
    start = time.perf_counter()
    gl.report(gaps, f"report-{number}.html", major_vph=600, minor_vph=150, progress=False)
    print(time.perf_counter() - start)
"""


def compare():
    gaps = gl.simulate(major_vph=600, drivers=DRIVERS, vehicles=500, seed=1).gaps
    ours_s, ours = timed(lambda: gl.compare(gaps, major_vph=600, resamples=1000, seed=1, progress=False))
    plain_s, theirs = timed(lambda: plain.resampled(gaps, 600, 1000, seed=1), repeats=1)
    apart = np.abs(ours[["low_s", "high_s"]].to_numpy() - theirs.loc[ours.index].to_numpy()).max()
    yield (
        f"{len(ours)} ids, 1,000 resamples of 500 drivers: {ours_s:.2f} s against {plain_s:.1f} s, "
        f"{plain_s / ours_s:.1f} times faster; limits differ by at most {apart:.0e} s"
    )


def simulator():
    settings = {"major_vph": 800, "minor_vph": 200, "drivers": 5.8, "follow_up_s": 3, "vehicles": 200_000}
    ours_s, run = timed(lambda: gl.simulate(**settings), repeats=5)
    majors, arrivals, departures = (
        np.rint(times * 1000).astype(int).tolist() for times in (run._majors, run._join, run._depart)
    )
    simpy_s, theirs = timed(lambda: plain.simpy_departures(majors, arrivals, 5800, 3000))
    yield (
        f"200,000 vehicles: {ours_s:.2f} s against SimPy's {simpy_s:.2f} s, {simpy_s / ours_s:.1f} times faster; "
        f"same departures: {theirs == departures}"
    )


def scaling():
    costs = []
    for count in (2_800, 28_000):
        data = gl.simulate(major_vph=600, drivers=DRIVERS, vehicles=count).gaps.to_csv(index=False).encode()

        def work(data=data):
            gl.compare(gl.read(data, quiet=True), major_vph=600, resamples=200, progress=False)

        seconds, _ = timed(work)
        tracemalloc.start()
        work()
        costs.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
        tracemalloc.stop()
    (small_s, small_mb), (large_s, large_mb) = costs
    yield (
        f"read and compare (200 resamples), 28,000 drivers against 2,800: {large_s:.2f} s against {small_s:.2f} s "
        f"({large_s / small_s:.1f} times), {large_mb:.0f} MB against {small_mb:.1f} MB "
        f"({large_mb / small_mb:.1f} times)"
    )


def lessons():
    for path in lesson_files():
        notebook = nbformat.read(path, as_version=4)
        notebook.cells.append(nbformat.v4.new_code_cell(PEAK_MB))
        with TemporaryDirectory() as folder:
            start = time.perf_counter()
            NotebookClient(notebook, extra_arguments=["--log-level=ERROR"]).execute(cwd=folder)
            seconds = time.perf_counter() - start
        yield f"{path.stem}: {seconds:.1f} s with kernel start, {float(notebook.cells[-1].outputs[0].text):.0f} MB"


def imports():
    def seconds(modules):
        return timed(lambda: subprocess.run([sys.executable, "-c", f"import {modules}"], check=True), repeats=5)[0]

    ours_s = seconds("gaplab")
    stack_s = seconds("pandas, scipy.stats, statsmodels.api, matplotlib.pyplot, ipywidgets")
    yield f"import gaplab: {ours_s:.2f} s against the whole stack's {stack_s:.2f} s ({ours_s / stack_s:.0%})"


def report():
    with TemporaryDirectory() as folder:
        printed = subprocess.check_output([sys.executable, "-c", TWO_REPORTS], cwd=folder, text=True)
    imports_s, first_s, second_s = map(float, printed.split())
    yield (
        f"500 drivers: the first {first_s:.1f} s against the second's {second_s:.1f} s "
        f"({first_s / second_s:.1f} times), after {imports_s:.1f} s of imports"
    )


def recordings():
    def log(vehicles, seed):
        run = gl.simulate(major_vph=600, minor_vph=150, drivers=DRIVERS, vehicles=vehicles, seed=seed)
        return run.events[["time_s", "event"]].assign(recording=seed)

    many, one = pd.concat([log(10, seed) for seed in range(300)]), log(3000, 0)
    many_s, one_s = timed(lambda: gl.from_events(many))[0], timed(lambda: gl.from_events(one))[0]
    yield f"from_events, 300 recordings of 10 drivers: {many_s:.3f} s against {one_s:.3f} s for one of 3,000"

    sites = pd.concat([log(150, seed).assign(site=seed) for seed in range(24)])
    with TemporaryDirectory() as folder:
        options = {"path": Path(folder, "report.html"), "resamples": 0, "numbered": True}
        all_s = timed(lambda: gl.report(sites, **options))[0]
        one_s = timed(lambda: gl.report(sites.query("site == 0"), **options))[0]
    yield f"a report with no resampling, on 24 sites: {all_s:.1f} s against {one_s:.1f} s for one"


if __name__ == "__main__":
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for benchmark in (lessons, explorers, controls, compare, report, recordings, simulator, scaling, imports):
        if benchmark.__name__ in (sys.argv[1:] or [benchmark.__name__]):
            for line in benchmark():
                print(f"{benchmark.__name__:10} {line}", flush=True)
