"""The command that sets problems for marks."""

import argparse

from gaplab.cli.parsing import Commands, command, path
from gaplab.errors import counted

_NEXT = {
    "moodle": "In Moodle's question bank, choose Import, then Moodle XML format.",
    "qti": "In Canvas, choose Import Course Content, then QTI .zip file.",
    "paper": "Open each file in a browser, and print it. Keep solutions.html to yourself.",
}


def add_to(commands: Commands) -> None:
    sub = command(commands, _quiz, "quiz", "Write a question bank or exam papers, with fresh numbers in each variant.")
    sub.add_argument("--format", choices=list(_NEXT), required=True, help="qti is for Canvas")
    sub.add_argument("--seed", metavar="N", type=int, required=True, help="keep it private: it gives the answers")
    sub.add_argument("-o", "--output", metavar="DIR", type=path, required=True)
    sub.add_argument("--lessons", metavar="NN", nargs="+", default=[], help="such as 02 06; default: all")
    sub.add_argument("--problems", metavar="NAME", nargs="+", default=[], help="from the list of gl.problems()")
    sub.add_argument("--variants", metavar="N", type=int, help="of each problem; default: 30, or 2 on paper")
    sub.add_argument("--title", default="Gap acceptance", help="default: %(default)s")


def _quiz(options: argparse.Namespace) -> None:
    from gaplab.workbook.course.problems.quiz import chosen, write_quiz

    names = chosen(options.lessons, options.problems)
    usual = 2 if options.format == "paper" else 30
    count = usual if options.variants is None else options.variants
    files = write_quiz(options.output, options.format, names, count=count, seed=options.seed, title=options.title)
    print(f"Wrote {counted(len(names), 'problem')}, in {counted(count, 'variant')} each:", *files, sep="\n")
    print(_NEXT[options.format])
