"""Each speed target beside its baseline, in one run: python -m tests.benchmarks.run [name ...]

It needs the dev extra and Chromium, and an otherwise idle machine. Numbers narrow `site` to those lessons: site 02 05.
"""

import os
import platform
import re
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import nbformat
import numpy as np
from nbclient import NotebookClient

import gaplab as gl
from gaplab.workbook.course.assignments import assign
from gaplab.workbook.course.copies import lessons as lesson_files
from tests.benchmarks import plain
from tests.benchmarks.latency import controls, explorers
from tests.course import students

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


def timed(work, repeats=3):
    """The median seconds that `work()` takes, and what it returns."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return median(seconds), result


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


def command_s(*arguments):
    """The seconds that a `gaplab` command takes, with Python's start."""
    command = [sys.executable, "-m", "gaplab", *map(str, arguments)]
    return timed(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL), repeats=1)[0]


def site():
    only = [word for word in sys.argv[1:] if word.isdigit()]
    with TemporaryDirectory() as folder:
        plain_site, live = Path(folder, "plain"), Path(folder, "live")
        narrowed = ["--only", *only] if only else []
        plain_s = command_s("site", "-o", plain_site, *narrowed)
        live_s = command_s("site", "-o", live, "--live", *narrowed)
        whole_mb = sum(path.stat().st_size for path in live.rglob("*") if path.is_file()) / 1e6
        first_mb, page = max(
            (_first_explorer_mb(page, screen), page.stem)
            for page in live.glob("*.html")
            for screen in ("wide", "narrow")
        )
    yield (
        f"live site: {live_s:.0f} s against the reading copy's {plain_s:.1f} s; {whole_mb:.1f} MB; "
        f"at most {first_mb:.2f} MB before the first explorer works ({page})"
    )


def _first_explorer_mb(page, screen):
    """The page, its font, every explorer's still and the first explorer's states, with no compression on the way."""
    text = page.read_text(encoding="utf-8")
    films = [f"{name}-{screen}" for name in re.findall(r'data-film="([^"]+)"', text)]
    names = re.findall(r'url\("(assets/[^"]+)"', text)
    names += [f"{name}.svg" for name in films] + [f"{name}.js" for name in films[:1]]
    return sum(path.stat().st_size for path in [page, *(page.parent / name for name in names)]) / 1e6


def report():
    with TemporaryDirectory() as folder:
        printed = subprocess.check_output([sys.executable, "-c", TWO_REPORTS], cwd=folder, text=True)
    imports_s, first_s, second_s = map(float, printed.split())
    yield (
        f"500 drivers: the first {first_s:.1f} s against the second's {second_s:.1f} s "
        f"({first_s / second_s:.1f} times), after {imports_s:.1f} s of imports"
    )


def mark():
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "roster.csv").write_text("id\n" + "".join(f"s{number:03}\n" for number in range(60)))
        assign(folder / "roster.csv", folder / "class", seed=1)
        students.write_class(folder / "class", folder / "handed_in")
        seconds = command_s("mark", folder / "handed_in", "--key", folder / "class", "-o", folder / "marks.csv")
    yield f"sixty simulated submissions: {seconds:.1f} s with Python's start"


if __name__ == "__main__":
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for benchmark in (lessons, explorers, controls, site, compare, report, mark, simulator, scaling, imports):
        if benchmark.__name__ in (sys.argv[1:] or [benchmark.__name__]):
            for line in benchmark():
                print(f"{benchmark.__name__:10} {line}", flush=True)
