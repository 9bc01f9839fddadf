"""Setting and marking a class, in CPU time: python -m tests.benchmarks.marking"""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import gaplab as gl
from gaplab.workbook.course.assignments import LOG, assign
from gaplab.workbook.course.marking.outputs import mark
from gaplab.workbook.course.marking.owners import by_student
from gaplab.workbook.course.marking.submissions import Submission
from gaplab.workbook.course.roster import Roster
from tests.course import students

CLASS = 30


def seconds(work, *arguments, **options):
    start = time.process_time()
    work(*arguments, **options)
    return time.process_time() - start


def resampled_limits(log):
    gl.compare(gl.read(log, quiet=True), methods=["raff", "probit", "logit", "maximum_likelihood"], resamples=500)


def classes(folder):
    (folder / "one.csv").write_text("id\nfirst\n")
    (folder / "roster.csv").write_text("id\n" + "".join(f"s{number:03}\n" for number in range(CLASS)))
    assign(folder / "one.csv", folder / "imports", seed=1)
    for kind in ("stop", "t-intersection"):
        each_s = seconds(assign, folder / "roster.csv", folder / kind, seed=1, kind=kind) / CLASS
        print(f"assign, {kind}: {1000 * each_s:.0f} ms a student")
    baseline_s = seconds(resampled_limits, folder / "stop" / "students" / "s000" / LOG)
    print(f"baseline, one log read and four methods resampled: {1000 * baseline_s:.0f} ms")
    students.write_class(folder / "stop", folder / "in")
    print(
        f"mark: {1000 * seconds(mark, folder / 'in', folder / 'stop', folder / 'marks.csv') / CLASS:.0f} ms a student"
    )


def matching():
    for size in (250, 600, 2000):
        ids = [f"s{number:04}" for number in range(size)]
        files = [Submission(f"export/{id_}/final (1).ipynb") for id_ in ids]
        matching_s = seconds(by_student, files, Roster(dict.fromkeys(ids, "")), {})
        print(f"matching {size} files by path: {1000 * matching_s:.0f} ms")


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        classes(Path(name))
    matching()
