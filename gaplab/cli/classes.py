"""The commands for a class: assign and mark."""

import argparse

from gaplab.cli.parsing import Commands, command, path


def add_to(commands: Commands) -> None:
    sub = command(commands, _assign, "assign", "Give each student a simulated field log, and write an answer key.")
    sub.add_argument("roster", metavar="ROSTER.csv", type=path, help="a column called id, or only one column")
    sub.add_argument("-o", "--output", metavar="DIR", type=path, required=True)
    sub.add_argument("--seed", metavar="N", type=int, required=True, help="keep it private: it gives the answers")
    sub.add_argument("--kind", choices=["stop", "t-intersection"], default="stop", help="default: %(default)s")

    sub = command(commands, _mark, "mark", "Mark the notebooks that students handed in, without running them.")
    sub.add_argument("submissions", metavar="SUBMISSIONS", type=path, help="a folder or a zip")
    sub.add_argument("--key", metavar="CLASS", type=path, required=True, help="the folder that `assign` made")
    sub.add_argument("-o", "--output", type=path, default="marks.csv", help="default: %(default)s")


def _assign(options: argparse.Namespace) -> None:
    from gaplab.workbook.course.assignments import assign

    print(*assign(options.roster, options.output, seed=options.seed, kind=options.kind), sep="\n")


def _mark(options: argparse.Namespace) -> None:
    from gaplab.workbook.course.marking.outputs import mark

    print(*mark(options.submissions, options.key, options.output), sep="\n")
