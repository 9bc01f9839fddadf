"""CPU time of problems and quizzes: python -m tests.benchmarks.problems"""

from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

from matplotlib.figure import Figure

import gaplab as gl
from gaplab.workbook.course.problems import CATALOG
from gaplab.workbook.course.problems.practice import fragment
from gaplab.workbook.course.problems.quiz import write_quiz


def plain_figure():
    figure = Figure(figsize=(4.4, 2.7), dpi=160)
    figure.add_subplot().plot([0, 1])
    figure.savefig(BytesIO(), format="png")


def quiz(kind, count):
    with TemporaryDirectory() as folder:
        write_quiz(Path(folder), kind, list(CATALOG), count=count, seed=1, title="Timed")


def main():
    jobs = {
        "Baseline: one plain matplotlib figure": (10, plain_figure),
        "gl.problem, shown, with a table": (10, lambda: gl.problem("raff-table")._repr_html_()),
        "gl.problem, shown, with a picture": (10, lambda: gl.problem("sight-distance")._repr_html_()),
        "The site's panels for all lessons": (1, lambda: [fragment(f"{number:02}") for number in range(13)]),
        "All problems on paper, 2 variants": (1, lambda: quiz("paper", 2)),
        "All problems for Canvas, 30 variants": (1, lambda: quiz("qti", 30)),
        "All problems for Moodle, 30 variants": (1, lambda: quiz("moodle", 30)),
        "All problems for Moodle, 100 variants": (1, lambda: quiz("moodle", 100)),
    }
    plain_figure()  # The first one loads the fonts.
    for label, (times, job) in jobs.items():
        start = process_time()
        for _ in range(times):
            job()
        print(f"{label}: {(process_time() - start) / times:.3f} s")


if __name__ == "__main__":
    main()
