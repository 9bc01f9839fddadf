"""The commands for a class: assign, mark and quiz."""

import argparse

from gaplab.cli.parsing import Commands, command, path
from gaplab.errors import counted

_NEXT = {
    "moodle": "In Moodle's question bank, choose Import, then Moodle XML format.",
    "qti": "In Canvas, choose Import Course Content, then QTI .zip file.",
    "paper": "Open each file in a browser, and print it. Keep solutions.html to yourself.",
}


def add_to(commands: Commands) -> None:
    sub = command(commands, _assign, "assign", "Give each student a simulated field log, and write an answer key.")
    sub.add_argument("roster", metavar="ROSTER.csv", type=path, help="a column called id, or Moodle's or Canvas's list")
    sub.add_argument("-o", "--output", metavar="DIR", type=path, required=True)
    sub.add_argument("--seed", metavar="N", type=int, required=True, help="keep it private: it gives the answers")
    sub.add_argument("--kind", choices=["stop", "t-intersection"], default="stop", help="default: %(default)s")
    sub.add_argument("--drive-on", choices=["right", "left"], default="right", help="the side that traffic keeps")

    sub = command(commands, _mark, "mark", "Mark the notebooks that students handed in, without running them.")
    sub.add_argument("submissions", metavar="SUBMISSIONS", type=path, help="a folder or a zip")
    sub.add_argument("--key", metavar="CLASS", type=path, required=True, help="the folder that `assign` made")
    sub.add_argument("-o", "--output", type=path, default="marks.csv", help="default: %(default)s")
    sub.add_argument("--gradebook", metavar="DOWNLOADED.csv", type=path, help="Moodle's or Canvas's sheet, to fill in")
    sub.add_argument("--column", metavar="TITLE", help="the assignment, if Canvas's gradebook has several")

    sub = command(commands, _quiz, "quiz", "Write a question bank or exam papers, with fresh numbers in each variant.")
    sub.add_argument("--format", choices=list(_NEXT), required=True, help="qti is for Canvas")
    sub.add_argument("--seed", metavar="N", type=int, required=True, help="keep it private: it gives the answers")
    sub.add_argument("-o", "--output", metavar="DIR", type=path, required=True)
    sub.add_argument("--lessons", metavar="NN", nargs="+", default=[], help="such as 02 06; default: all")
    sub.add_argument("--problems", metavar="NAME", nargs="+", default=[], help="from the list of gl.problems()")
    sub.add_argument("--variants", metavar="N", type=int, help="of each problem; default: 30, or 2 on paper")
    sub.add_argument("--title", default="Gap acceptance", help="default: %(default)s")


def _assign(options: argparse.Namespace) -> None:
    from gaplab.workbook.course.assignments import assign

    said = assign(options.roster, options.output, seed=options.seed, kind=options.kind, drive_on=options.drive_on)
    print(*said, sep="\n")


def _mark(options: argparse.Namespace) -> None:
    from gaplab.workbook.course.marking.outputs import mark

    print(*mark(options.submissions, options.key, options.output, options.gradebook, options.column), sep="\n")


def _quiz(options: argparse.Namespace) -> None:
    from gaplab.workbook.course.problems.quiz import chosen, write_quiz

    names = chosen(options.lessons, options.problems)
    usual = 2 if options.format == "paper" else 30
    count = usual if options.variants is None else options.variants
    files = write_quiz(options.output, options.format, names, count=count, seed=options.seed, title=options.title)
    print(f"Wrote {counted(len(names), 'problem')}, in {counted(count, 'variant')} each:", *files, sep="\n")
    print(_NEXT[options.format])
