"""The `gaplab` command. Each of its commands is a function, with its options listed below it."""

import argparse
import io
import sys
import webbrowser
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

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
_PARSER = argparse.ArgumentParser("gaplab", description="A workbook on driver gap acceptance. Alone, it runs `open`.")
_PARSER.add_argument("--version", action="version", version=f"gaplab {gl.__version__}")
_COMMANDS = _PARSER.add_subparsers(required=True, metavar="COMMAND")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. Bad input gives its message and exit status 1, not a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A Windows pipe may lack the letters of a path.
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "open")
    # Options for Jupyter are split off first, or the value in `--port 8899` would be taken for DIR.
    options: dict[str, Any] = {}
    if words[0] == "open" and not {"-h", "--help"} & set(words):
        flags = [word for word in words if word == "--copy-only"]
        words = [word for word in words if word not in flags]
        ours = next((place for place, word in enumerate(words) if word.startswith("-")), len(words))
        options["passed_on"] = words[ours:]
        words = words[:ours] + flags
    options |= vars(_PARSER.parse_args(words))
    try:
        options.pop("run")(**options)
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


def _command(run: Callable[..., None], summary: str, epilog: str | None = None) -> argparse.ArgumentParser:
    """The command that is named after a function, and passes its options to it."""
    name = run.__name__.removeprefix("_")
    sub = _COMMANDS.add_parser(name, help=summary, description=summary, epilog=epilog, allow_abbrev=False)
    sub.set_defaults(run=run)
    return sub


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _open(folder: Path, copy_only: bool, passed_on: list[str]) -> None:
    from gaplab.workbook.course import copies, launch

    # From inside the workbook, a second one would look as if the student's work were gone.
    if folder == Path(Path.cwd().name) and not folder.exists() and Path(copies.lessons()[0].name).exists():
        folder = Path()
    print(copies.copy_lessons(folder), flush=True)
    if not copy_only:
        launch.start_lab(folder, passed_on)


add = _command(_open, "Copy the lessons and start JupyterLab.", "Other options, after DIR, go to Jupyter.").add_argument
add("folder", metavar="DIR", nargs="?", type=_path, default="gaplab-workbook", help="default: %(default)s")
add("--copy-only", action="store_true", help="do not start JupyterLab, as on a JupyterHub")


def _demo(output: Path, no_browser: bool) -> None:
    from gaplab.workbook.course.site import write_site

    page = output / "workshop.html"
    if not page.exists():
        write_site(output, live=True, only=["workshop"])
    print(f"The workshop page is {page}. It needs no Python and no network, so you can hand out that folder.")
    if not no_browser:
        webbrowser.open(page.resolve().as_uri())


add = _command(_demo, "Open the game and the best explorers as a page with no code.").add_argument
add("-o", "--output", metavar="DIR", type=_path, default="gaplab-demo", help="default: %(default)s")
add("--no-browser", action="store_true", help="only build the page")


def _site(output: Path, lessons: Path | None, live: bool, only: list[str], figures: bool) -> None:
    from gaplab.workbook.course.site import write_site

    if live and lessons:
        print(f"--live runs the code of the notebooks in {lessons}, as Run All would.", flush=True)
    index = write_site(output, lessons, live=live, only=only, figures=figures)
    print(f"Wrote the {'live site' if live else 'reading copy'}. Open {index}")
    if figures:
        print(f"The figures are in {index.with_name('figures')}")


add = _command(_site, "Write the lessons as linked HTML pages, for a course site or print.").add_argument
add("-o", "--output", metavar="DIR", type=_path, default="gaplab-site", help="default: %(default)s")
add("--lessons", metavar="DIR", type=_path, help="your own saved notebooks instead of gaplab's")
add("--live", action="store_true", help="make the explorers move; this RUNS the notebooks, those of --lessons too")
add("--only", metavar="NN", nargs="+", default=[], help="some lessons, such as 02 05, or workshop")
add("--figures", action="store_true", help="also write each figure as a PNG file, for slides")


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


def _report(file: list[Path], output: Path, **given: Any) -> None:
    if "columns" in given:
        given["columns"] = dict(given["columns"])
    if "events" in given:
        given["events"] = {yours: _event(ours) for yours, ours in given["events"]}
    if "yields_to" in given:
        given["yields_to"] = {movement: streams.split(",") for movement, streams in given["yields_to"]}
    reading = ("columns", "events", "accepted", "rejected", "unit", "sheet", "fps", "skip")
    reducing: dict[str, Any] = {name: given.pop(name) for name in ("yields_to", "early_s") if name in given}
    source = file if len(file) > 1 else file[0]
    table, said = read_either(source, **reducing, **{name: given.pop(name) for name in reading if name in given})
    if "size_s" not in table:  # a log, which the report reduces itself
        given |= reducing
    notes = [f"Data: {', '.join(each.resolve().name for each in file)}.", *said]
    page = gl.report(table, output, notes=notes, progress=sys.stdout.isatty(), **given)
    print(f"Wrote {page}, with its results as CSV beside it.")
    if "recommended" not in set(pd.read_csv(page.with_suffix(".csv"))["row"]):
        print("It recommends no value. The top of the page says why.")


sub = _command(_report, "Write an HTML report, and a CSV of its results, from your own file.")
sub.add_argument("file", metavar="FILE", type=_path, nargs="+", help="CSV, text or workbook; or several, or a folder")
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


def _assign(roster: Path, output: Path, **options: Any) -> None:
    from gaplab.workbook.course.assignments import assign

    print(*assign(roster, output, **options), sep="\n")


add = _command(_assign, "Give each student a simulated field log, and write an answer key.").add_argument
add("roster", metavar="ROSTER.csv", type=_path, help="a column called id, or Moodle's or Canvas's list")
add("-o", "--output", metavar="DIR", type=_path, required=True)
add("--seed", metavar="N", type=int, required=True, help="keep it private: it gives the answers")
add("--kind", choices=["stop", "t-intersection"], default="stop", help="default: %(default)s")
add("--drive-on", choices=["right", "left"], default="right", help="the side that traffic keeps")


def _mark(submissions: Path, **options: Any) -> None:
    from gaplab.workbook.course.marking.outputs import mark

    print(*mark(submissions, **options), sep="\n")


add = _command(_mark, "Mark the notebooks that students handed in, without running them.").add_argument
add("submissions", metavar="SUBMISSIONS", type=_path, help="a folder or a zip")
add("--key", metavar="CLASS", type=_path, required=True, help="the folder that `assign` made")
add("-o", "--output", type=_path, default="marks.csv", help="default: %(default)s")
add("--gradebook", metavar="DOWNLOADED.csv", type=_path, help="Moodle's or Canvas's sheet, to fill in")
add("--column", metavar="TITLE", help="the assignment, if Canvas's gradebook has several")


def _quiz(
    output: Path, format: str, lessons: list[str], problems: list[str], variants: int | None, seed: int, title: str
) -> None:
    from gaplab.workbook.course.problems.quiz import chosen, write_quiz

    names = chosen(lessons, problems)
    if variants is None:
        variants = 2 if format == "paper" else 30
    files = write_quiz(output, format, names, count=variants, seed=seed, title=title)
    print(f"Wrote {counted(len(names), 'problem')}, in {counted(variants, 'variant')} each:", *files, sep="\n")
    print(_NEXT[format])


add = _command(_quiz, "Write a question bank or exam papers, with fresh numbers in each variant.").add_argument
add("--format", choices=list(_NEXT), required=True, help="qti is for Canvas")
add("--seed", metavar="N", type=int, required=True, help="keep it private: it gives the answers")
add("-o", "--output", metavar="DIR", type=_path, required=True)
add("--lessons", metavar="NN", nargs="+", default=[], help="such as 02 06; default: all")
add("--problems", metavar="NAME", nargs="+", default=[], help="from the list of gl.problems()")
add("--variants", metavar="N", type=int, help="of each problem; default: 30, or 2 on paper")
add("--title", default="Gap acceptance", help="default: %(default)s")
