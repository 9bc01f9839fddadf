"""Building the live site: from nothing, and with nothing or one lesson changed. The baseline has still pictures.

python -m tests.benchmarks.live_site [FOLDER_TO_KEEP]
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from gaplab.workbook.course.copies import lessons
from gaplab.workbook.course.site.chapter import Chapter
from gaplab.workbook.course.site.takes import takes_of


def build(name, *flags):
    start_s, before = time.perf_counter(), os.times()
    subprocess.run([sys.executable, "-m", "gaplab", "site", *map(str, flags)], check=True, capture_output=True)
    cpu_s = sum(os.times()[2:4]) - sum(before[2:4])
    print(f"{name}: {time.perf_counter() - start_s:.0f} s, {cpu_s:.0f} s of CPU", flush=True)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        live = Path(*sys.argv[1:] or [scratch, "live"])
        build("still pictures", "-o", Path(scratch, "still"))
        build("live", "--live", "-o", live)
        print(f"{sum(path.stat().st_size for path in live.rglob('*')) / 1e6:.1f} MB")
        build("nothing changed", "--live", "-o", live)
        for lesson in lessons()[2:8:2]:
            for take in takes_of(Chapter.read(lesson).cells, live / "assets", reuse=True):
                take.file.unlink()
            build(f"all of {lesson.stem} changed", "--live", "-o", live)
