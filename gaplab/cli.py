"""The `gaplab` command."""

import argparse
import io
import sys
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

import gaplab as gl
from gaplab.errors import DataError, NotEstimable, counted
from gaplab.reading.files import read_either

_FLAGS = {
    "columns": "--column YOURS=OURS, once for each",
    "events": "--event YOURS=OURS, once for each (leave OURS empty to skip that event)",
    "yields_to": "--yields-to MOVEMENT=STREAM,STREAM, once for each movement",
}
_NEXT = {
    "moodle": "In Moodle's question bank, choose Import, then Moodle XML format.",
    "qti": "In Canvas, choose Import Course Content, then QTI .zip file.",
    "paper": "Open each file in a browser, and print it. Keep solutions.html to yourself.",
}
Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. Bad input gives its message and exit status 1, not a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A Windows pipe may lack the letters of a path.
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "open")
    # Options for Jupyter are split off first, or the value in `--port 8899` would be taken for DIR.
    passed_on: list[str] = []
    if words[0] == "open" and not {"-h", "--help"} & set(words):
        flags = [word for word in words if word == "--copy-only"]
        words = [word for word in words if word not in flags]
        ours = next((place for place, word in enumerate(words) if word.startswith("-")), len(words))
        words, passed_on = words[:ours] + flags, words[ours:]
    options = _parser().parse_args(words)
    options.passed_on = passed_on
    try:
        options.run(options)
    except (DataError, NotEstimable, OSError) as error:
        print(f"gaplab: {error}", *_hints(error), sep="\n", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("gaplab: stopped. Run the command again to finish.", file=sys.stderr)
        return 130
    return 0


def _hints(error: Exception) -> list[str]:
    """The flags that answer an error's questions, whose message speaks of Python's arguments."""
    asked = dict.fromkeys(each.argument for each in error.questions) if isinstance(error, DataError) else {}
    return [f"On the command line, {name}= is {_FLAGS.get(name, f'--{name}')}." for name in asked]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "gaplab", description="A workbook on driver gap acceptance. Alone, it runs `open`."
    )
    parser.add_argument("--version", action="version", version=f"gaplab {gl.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    _add_lesson_commands(commands)
    _add_report_command(commands)
    _add_class_commands(commands)
    return parser


def _add_lesson_commands(commands: Commands) -> None:
    sub = _command(commands, _open, "open", "Copy the lessons and start JupyterLab.")
    sub.epilog = "Other options, after DIR, go to Jupyter."
    sub.add_argument(
        "folder", metavar="DIR", nargs="?", type=_path, default="gaplab-workbook", help="default: %(default)s"
    )
    sub.add_argument("--copy-only", action="store_true", help="do not start JupyterLab, as on a JupyterHub")

    sub = _command(commands, _demo, "demo", "Open the game and the best explorers as a page with no code.")
    sub.add_argument("-o", "--output", metavar="DIR", type=_path, default="gaplab-demo", help="default: %(default)s")
    sub.add_argument("--no-browser", action="store_true", help="only build the page")

    sub = _command(commands, _site, "site", "Write the lessons as linked HTML pages, for a course site or print.")
    sub.add_argument("-o", "--output", metavar="DIR", type=_path, default="gaplab-site", help="default: %(default)s")
    sub.add_argument("--lessons", metavar="DIR", type=_path, help="your own saved notebooks instead of gaplab's")
    sub.add_argument(
        "--live", action="store_true", help="make the explorers move; this RUNS the notebooks, those of --lessons too"
    )
    sub.add_argument("--only", metavar="NN", nargs="+", default=[], help="some lessons, such as 02 05, or workshop")
    sub.add_argument("--figures", action="store_true", help="also write each figure as a PNG file, for slides")


def _open(options: argparse.Namespace) -> None:
    from gaplab.workbook.course import copies, launch

    folder = options.folder
    # From inside the workbook, a second one would look as if the student's work were gone.
    if folder == Path(Path.cwd().name) and not folder.exists() and Path(copies.lessons()[0].name).exists():
        folder = Path()
    print(copies.copy_lessons(folder), flush=True)
    if not options.copy_only:
        launch.start_lab(folder, options.passed_on)


def _demo(options: argparse.Namespace) -> None:
    from gaplab.workbook.course.site import write_site

    page = options.output / "workshop.html"
    if not page.exists():
        write_site(options.output, live=True, only=["workshop"])
    print(f"The workshop page is {page}. It needs no Python and no network, so you can hand out that folder.")
    if not options.no_browser:
        webbrowser.open(page.resolve().as_uri())


def _site(options: argparse.Namespace) -> None:
    from gaplab.workbook.course.site import write_site

    if options.live and options.lessons:
        print(f"--live runs the code of the notebooks in {options.lessons}, as Run All would.", flush=True)
    index = write_site(options.output, options.lessons, live=options.live, only=options.only, figures=options.figures)
    print(f"Wrote the {'live site' if options.live else 'reading copy'}. Open {index}")
    if options.figures:
        print(f"The figures are in {index.with_name('figures')}")


def _add_report_command(commands: Commands) -> None:
    sub = _command(commands, _report, "report", "Write an HTML report, and a CSV of its results, from your own file.")
    sub.add_argument(
        "file", metavar="FILE", type=_path, nargs="+", help="CSV, text or workbook; or several, or a folder"
    )
    sub.add_argument("-o", "--output", type=_path, default="report.html", help="default: %(default)s")

    # Each of these is the argument of the same name of gl.report or gl.read. One that is not given is not passed.
    add = sub.add_argument_group("the report", argument_default=argparse.SUPPRESS).add_argument
    add("--title")
    add("--by", metavar="COLUMN", action="append", help="report each group of this column")
    add("--facility", help="stop (the default), roundabout or crossing")
    add("--major-vph", type=float, help="conflicting flow, for capacity; an event log has its own")
    add("--minor-vph", type=float, help="demand of the minor movement, for delay")
    add("--follow-up-s", type=float, help="measured follow-up time")
    add("--movement", help="left, through, right, major_left or major_right, for the HCM defaults")
    add("--lanes", type=int, help="of the major road: 2, 4 or 6")
    add("--heavy-share", type=float, help="trucks and buses, from 0 to 1")
    add("--grade-percent", type=float, help="of the minor approach")
    add("--t-junction", action="store_true", help="a T-intersection")
    add("--drive-on", choices=["right", "left"], help="default: what --yields-to shows, or else right")
    add("--early-s", type=float, help="a start this long before a major vehicle goes behind it; default: 1")
    add("--period-h", type=float, help="how long the flows last; default: 0.25")
    add("--resamples", type=int)
    add("--seed", type=int)
    add("--anyway", action="store_true", help="recommend a value in spite of a serious finding")

    add = sub.add_argument_group("if the file is ambiguous", argument_default=argparse.SUPPRESS).add_argument
    pairs: dict[str, Any] = {"action": "append", "type": _pair}
    add("--column", dest="columns", metavar="YOURS=OURS", **pairs, help="such as Luecke=size_s")
    add("--event", dest="events", metavar="YOURS=OURS", **pairs, help='such as "Passes=major" or 6=arrive,depart')
    add("--yields-to", metavar="MOVEMENT=STREAMS", **pairs, help="such as left=EB,WB")
    add("--accepted", metavar="VALUE", help="the value that means accepted")
    add("--rejected", metavar="VALUE", help="the value that means rejected")
    add("--unit", type=_unit, help="seconds per unit, such as 0.1, or a clock, such as mm.ss")
    add("--skip", metavar="LINE", type=int, nargs="*", help="lines that are no observations, such as a row of means")
    add("--sheet", help="the sheet of a workbook")
    add("--fps", type=float, help="frame rate, for times in video frames")


def _pair(text: str) -> tuple[str, str]:
    yours, equals, ours = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write the file's word, then =, then what it stands for: Luecke=size_s")
    return yours, ours


def _event(text: str) -> str | tuple[str | None, ...] | None:
    return tuple(name or None for name in text.split(",")) if "," in text else text or None


def _unit(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _report(options: argparse.Namespace) -> None:
    given = {name: value for name, value in vars(options).items() if name not in ("run", "passed_on", "file", "output")}
    if "columns" in given:
        given["columns"] = dict(given["columns"])
    if "events" in given:
        given["events"] = {yours: _event(ours) for yours, ours in given["events"]}
    if "yields_to" in given:
        given["yields_to"] = {movement: streams.split(",") for movement, streams in given["yields_to"]}
    reading = ("columns", "events", "accepted", "rejected", "unit", "sheet", "fps", "skip")
    reducing: dict[str, Any] = {name: given.pop(name) for name in ("yields_to", "early_s") if name in given}
    source = options.file if len(options.file) > 1 else options.file[0]
    table, said = read_either(source, **reducing, **{name: given.pop(name) for name in reading if name in given})
    if "size_s" not in table:  # a log, which the report reduces itself
        given |= reducing
    notes = [f"Data: {', '.join(file.resolve().name for file in options.file)}.", *said]
    page = gl.report(table, options.output, notes=notes, progress=sys.stdout.isatty(), **given)
    print(f"Wrote {page}, with its results as CSV beside it.")
    if "recommended" not in set(pd.read_csv(page.with_suffix(".csv"))["row"]):
        print("It recommends no value. The top of the page says why.")


def _add_class_commands(commands: Commands) -> None:
    sub = _command(commands, _assign, "assign", "Give each student a simulated field log, and write an answer key.")
    sub.add_argument(
        "roster", metavar="ROSTER.csv", type=_path, help="a column called id, or Moodle's or Canvas's list"
    )
    sub.add_argument("-o", "--output", metavar="DIR", type=_path, required=True)
    sub.add_argument("--seed", metavar="N", type=int, required=True, help="keep it private: it gives the answers")
    sub.add_argument("--kind", choices=["stop", "t-intersection"], default="stop", help="default: %(default)s")
    sub.add_argument("--drive-on", choices=["right", "left"], default="right", help="the side that traffic keeps")

    sub = _command(commands, _mark, "mark", "Mark the notebooks that students handed in, without running them.")
    sub.add_argument("submissions", metavar="SUBMISSIONS", type=_path, help="a folder or a zip")
    sub.add_argument("--key", metavar="CLASS", type=_path, required=True, help="the folder that `assign` made")
    sub.add_argument("-o", "--output", type=_path, default="marks.csv", help="default: %(default)s")
    sub.add_argument("--gradebook", metavar="DOWNLOADED.csv", type=_path, help="Moodle's or Canvas's sheet, to fill in")
    sub.add_argument("--column", metavar="TITLE", help="the assignment, if Canvas's gradebook has several")

    sub = _command(commands, _quiz, "quiz", "Write a question bank or exam papers, with fresh numbers in each variant.")
    sub.add_argument("--format", choices=list(_NEXT), required=True, help="qti is for Canvas")
    sub.add_argument("--seed", metavar="N", type=int, required=True, help="keep it private: it gives the answers")
    sub.add_argument("-o", "--output", metavar="DIR", type=_path, required=True)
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


def _command(commands: Commands, run: object, name: str, summary: str) -> argparse.ArgumentParser:
    sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    sub.set_defaults(run=run)
    return sub


def _path(text: str) -> Path:
    return Path(text).expanduser()
