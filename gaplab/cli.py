"""The `gaplab` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import gaplab
from gaplab.errors import DataError, NotEstimable, questions_of

_FLAGS = {
    "columns": "--column YOURS=OURS, once for each",
    "events": "--event YOURS=OURS, once for each (leave OURS empty to skip that event)",
    "yields_to": "--yields-to MOVEMENT=STREAM,STREAM, once for each movement",
}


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
    if words[0] in ("open", "demo") and not {"-h", "--help"} & set(words):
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
    return 0


def _hints(error: Exception) -> list[str]:
    """The flags that answer an error's questions, whose message speaks of Python's arguments."""
    asked = dict.fromkeys(each.argument for each in questions_of(error)) if isinstance(error, DataError) else {}
    return [f"On the command line, {name}= is {_FLAGS.get(name, f'--{name}')}." for name in asked]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "gaplab", description="A workbook on driver gap acceptance. Alone, it runs `open`."
    )
    parser.add_argument("--version", action="version", version=f"gaplab {gaplab.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: object, name: str, summary: str, epilog: str | None = None) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, epilog=epilog, allow_abbrev=False)
        sub.set_defaults(run=run)
        return sub

    sub = command(_open, "open", "Copy the lessons and start JupyterLab.", "Other options, after DIR, go to Jupyter.")
    sub.add_argument(
        "folder", metavar="DIR", nargs="?", type=_path, default="gaplab-workbook", help="default: %(default)s"
    )
    sub.add_argument("--copy-only", action="store_true", help="do not start JupyterLab, as on a JupyterHub")

    command(_demo, "demo", "Serve the game and the best explorers as a page with no code.", "Options go to Voila.")

    sub = command(_report, "report", "Write an HTML report, and a CSV of its results, from your own file.")
    sub.add_argument(
        "file", metavar="FILE", type=_path, nargs="+", help="CSV, text or workbook; or several, or a folder"
    )
    sub.add_argument("-o", "--output", type=_path, default="report.html", help="default: %(default)s")
    _add_report_options(sub)

    sub = command(_assign, "assign", "Give each student a simulated field log, and write an answer key.")
    sub.add_argument("roster", metavar="ROSTER.csv", type=_path, help="a column called id, or only one column")
    sub.add_argument("-o", "--output", metavar="DIR", type=_path, required=True)
    sub.add_argument("--seed", metavar="N", type=int, required=True, help="keep it private: it gives the answers")
    sub.add_argument("--kind", choices=["stop", "t-intersection"], default="stop", help="default: %(default)s")

    sub = command(_mark, "mark", "Mark the notebooks that students handed in, without running them.")
    sub.add_argument("submissions", metavar="SUBMISSIONS", type=_path, help="a folder or a zip")
    sub.add_argument("--key", metavar="CLASS", type=_path, required=True, help="the folder that `assign` made")
    sub.add_argument("-o", "--output", type=_path, default="marks.csv", help="default: %(default)s")

    sub = command(_site, "site", "Write the lessons as linked HTML pages, for a course site or print.")
    sub.add_argument("-o", "--output", metavar="DIR", type=_path, default="gaplab-site", help="default: %(default)s")
    sub.add_argument("--lessons", metavar="DIR", type=_path, help="your own saved notebooks instead of gaplab's")
    sub.add_argument(
        "--live", action="store_true", help="make the explorers move; this RUNS the notebooks, those of --lessons too"
    )
    sub.add_argument("--only", metavar="NN", nargs="+", default=[], help="some lessons, such as 02 05, or workshop")
    sub.add_argument("--figures", action="store_true", help="also write each figure as a PNG file, for slides")
    return parser


def _add_report_options(parser: argparse.ArgumentParser) -> None:
    """Each is the argument of the same name of gl.report or gl.read. One that is not given is not passed."""
    add = parser.add_argument_group("the report", argument_default=argparse.SUPPRESS).add_argument
    add("--title")
    add("--by", metavar="COLUMN", action="append", help="report each group of this column")
    add("--facility", help="stop (the default), roundabout or crossing")
    add("--major-vph", type=float, help="conflicting flow, for capacity; an event log has its own")
    add("--minor-vph", type=float, help="demand of the minor movement, for delay")
    add("--follow-up-s", type=float, help="measured follow-up time")
    add("--movement", help="left, through, right or major_left, for the HCM defaults")
    add("--lanes", type=int, help="of the major road: 2, 4 or 6")
    add("--heavy-share", type=float, help="trucks and buses, from 0 to 1")
    add("--grade-percent", type=float, help="of the minor approach")
    add("--t-junction", action="store_true", help="a T-intersection")
    add("--period-h", type=float, help="how long the flows last; default: 0.25")
    add("--resamples", type=int)
    add("--seed", type=int)
    add("--anyway", action="store_true", help="recommend a value in spite of a serious finding")

    add = parser.add_argument_group("if the file is ambiguous", argument_default=argparse.SUPPRESS).add_argument
    pairs: dict[str, Any] = {"action": "append", "type": _pair}
    add("--column", dest="columns", metavar="YOURS=OURS", **pairs, help="such as Luecke=size_s")
    add("--event", dest="events", metavar="YOURS=OURS", **pairs, help='such as "Car goes by=major"')
    add("--yields-to", metavar="MOVEMENT=STREAMS", **pairs, help="such as left=EB,WB")
    add("--accepted", metavar="VALUE", help="the value that means accepted")
    add("--rejected", metavar="VALUE", help="the value that means rejected")
    add("--unit", type=_unit, help="seconds per unit, such as 0.1, or a clock, such as mm.ss")
    add("--sheet", help="the sheet of a workbook")
    add("--fps", type=float, help="frame rate, for times in video frames")


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _pair(text: str) -> tuple[str, str]:
    yours, equals, ours = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write the file's word, then =, then what it stands for: Luecke=size_s")
    return yours, ours


def _unit(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _open(options: argparse.Namespace) -> None:
    from gaplab.course import launch

    folder = options.folder
    # From inside the workbook, a second one would look as if the student's work were gone.
    if folder == Path(Path.cwd().name) and not folder.exists() and Path(launch.lessons()[0].name).exists():
        folder = Path()
    print(launch.copy_lessons(folder), flush=True)
    if not options.copy_only:
        launch.start_lab(folder, options.passed_on)


def _demo(options: argparse.Namespace) -> None:
    from gaplab.course import demo

    demo.serve(options.passed_on)


def _report(options: argparse.Namespace) -> None:
    from gaplab.reading.files import read_either

    given = {name: value for name, value in vars(options).items() if name not in ("run", "passed_on", "file", "output")}
    if "columns" in given:
        given["columns"] = dict(given["columns"])
    if "events" in given:
        given["events"] = {yours: ours or None for yours, ours in given["events"]}
    if "yields_to" in given:
        given["yields_to"] = {movement: streams.split(",") for movement, streams in given["yields_to"]}
    reading = ("columns", "events", "accepted", "rejected", "unit", "sheet", "fps")
    source = options.file if len(options.file) > 1 else options.file[0]
    table = read_either(source, **{name: given.pop(name) for name in reading if name in given})
    page = gaplab.report(table, options.output, progress=sys.stdout.isatty(), **given)
    print(f"Wrote {page}, with its results as CSV beside it.")


def _assign(options: argparse.Namespace) -> None:
    from gaplab.course.assignments import assign

    print(*assign(options.roster, options.output, seed=options.seed, kind=options.kind), sep="\n")


def _mark(options: argparse.Namespace) -> None:
    from gaplab.course.marking.outputs import mark

    print(*mark(options.submissions, options.key, options.output), sep="\n")


def _site(options: argparse.Namespace) -> None:
    from gaplab.course.site import write_site

    if options.live and options.lessons:
        print(f"--live runs the code of the notebooks in {options.lessons}, as Run All would.", flush=True)
    index = write_site(options.output, options.lessons, live=options.live, only=options.only, figures=options.figures)
    print(f"Wrote the {'live site' if options.live else 'reading copy'}. Open {index}")
    if options.figures:
        print(f"The figures are in {index.with_name('figures')}")
