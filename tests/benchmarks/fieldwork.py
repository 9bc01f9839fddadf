"""The CPU time of one press as a log grows: python -m tests.benchmarks.fieldwork

In the kernel, beside reading and writing the same file with pandas. On the phone page, beside a frame of 17 ms.
"""

import tempfile
import time
import timeit
from pathlib import Path

import pandas as pd

import gaplab as gl
from gaplab.workbook.fieldwork.standalone import logger_files
from gaplab.workbook.fieldwork.storage import LogFile, Row
from tests.browser import harness

KEEP = """rows => {
    const {key} = JSON.parse(localStorage["gaplab:roadside:open"]);
    localStorage[`gaplab:${key}:rows`] = JSON.stringify(rows);
}"""
PRESS = """() => {
    const logger = document.querySelector(".gl-logger");
    for (const key of "admadmadm") logger.dispatchEvent(new KeyboardEvent("keydown", {key}));
}"""


def simulated_rows(vehicles):
    events = gl.simulate(drivers=6.0, major_vph=700, minor_vph=200, vehicles=vehicles, seed=5).events
    return [Row(round(time_s, 3), event) for time_s, event in zip(events["time_s"], events["event"], strict=True)]


def cpu_ms(work):
    return 1000 * min(timeit.repeat(work, timer=time.process_time, number=1, repeat=5)[1:])


def kernel_ms(rows, path):
    pd.DataFrame(rows).to_csv(path, index=False)
    file, later = LogFile(path), iter(range(10**6, 10**7))
    ours = cpu_ms(lambda: file.update([{"add": True, "row": [next(later), "major"]}]))
    return ours, cpu_ms(lambda: pd.read_csv(path).to_csv(path, index=False))


def phone_ms(rows, browser, path):
    page = harness.new_tab(browser, **harness.PHONE)
    page.goto(path.as_uri())
    page.get_by_label("One stream").tap()
    page.get_by_text("Open the logger").tap()
    page.evaluate(KEEP, rows)
    page.reload()
    page.get_by_role("button", name="Resume").tap()
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable")

    def cpu_s():
        return next(m["value"] for m in tools.send("Performance.getMetrics")["metrics"] if m["name"] == "ThreadTime")

    before_s = cpu_s()
    page.evaluate(PRESS)
    return 1000 * (cpu_s() - before_s) / 9


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, harness.chromium() as browser:
        folder = Path(name)
        (folder / "logger.html").write_text(logger_files()["logger.html"], encoding="utf-8")
        for vehicles in (200, 2000):
            rows = simulated_rows(vehicles)
            ours, plain = kernel_ms(rows, folder / f"{vehicles}.csv")
            phone = phone_ms(rows, browser, folder / "logger.html")
            print(f"{len(rows):,} events: kernel {ours:.0f} ms (pandas {plain:.0f} ms), phone page {phone:.0f} ms")
