"""The `gaplab` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import gaplab
from gaplab.errors import DataError, NotEstimable


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. Bad input gives its message and exit status 1, not a traceback."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "open")
    # Options for Jupyter are split off first, or the value in `--port 8899` would be taken for DIR.
    passed_on: list[str] = []
    if words[0] in ("open", "demo") and not {"-h", "--help"} & set(words):
        ours = next((place for place, word in enumerate(words) if word.startswith("-")), len(words))
        passed_on = [word for word in words[ours:] if word != "--copy-only"]
        words = words[:ours] + [word for word in words[ours:] if word == "--copy-only"]
    options = _parser().parse_args(words)
    options.passed_on = passed_on
    try:
        options.run(options)
    except (DataError, NotEstimable, OSError) as error:
        print(f"gaplab: {error}", file=sys.stderr)
        return 1
    return 0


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
    sub.add_argument("file", metavar="FILE", type=_path, help="CSV, TSV, text or .xlsx")
    sub.add_argument("-o", "--output", type=_path, default="report.html", help="default: %(default)s")
    sub.add_argument("--title")
    sub.add_argument("--by", metavar="COLUMN", help="report each group of this column")
    sub.add_argument("--major-vph", type=float, help="conflicting flow, for capacity")
    sub.add_argument("--minor-vph", type=float, help="demand of the minor movement, for delay")
    sub.add_argument("--follow-up-s", type=float, help="measured follow-up time")
    sub.add_argument("--movement", help="left, through, right or major_left, for the HCM defaults")
    sub.add_argument("--resamples", type=int)
    sub.add_argument("--seed", type=int)
    sub.add_argument("--column", metavar="YOURS=OURS", action="append", type=_pair, help="such as Luecke=size_s")
    sub.add_argument("--accepted", metavar="VALUE", help="the value that means accepted")
    sub.add_argument("--sheet", help="the sheet of a workbook")
    sub.add_argument("--fps", type=float, help="frame rate, for times in video frames")

    sub = command(_assign, "assign", "Give each student a simulated field log, and write an answer key.")
    sub.add_argument("roster", metavar="ROSTER.csv", type=_path, help="a column called id, or only one column")
    sub.add_argument("-o", "--output", metavar="DIR", type=_path, required=True)
    sub.add_argument("--seed", metavar="N", type=int, required=True, help="keep it private: it gives the answers")

    sub = command(_site, "site", "Write the lessons as linked HTML pages, for a course site or print.")
    sub.add_argument("-o", "--output", metavar="DIR", type=_path, default="gaplab-site", help="default: %(default)s")
    sub.add_argument("--lessons", metavar="DIR", type=_path, help="your own saved notebooks instead of gaplab's")
    return parser


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _pair(text: str) -> tuple[str, str]:
    yours, equals, ours = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write your heading, then =, then gaplab's name: Luecke=size_s")
    return yours, ours


def _open(options: argparse.Namespace) -> None:
    from gaplab.course import launch

    print(launch.copy_lessons(options.folder), flush=True)
    if not options.copy_only:
        launch.start_lab(options.folder, options.passed_on)


def _demo(options: argparse.Namespace) -> None:
    from gaplab.course import demo

    demo.serve(options.passed_on)


def _report(options: argparse.Namespace) -> None:
    columns = dict(options.column) if options.column else None
    try:
        gaps = gaplab.read(
            options.file, columns=columns, accepted=options.accepted, sheet=options.sheet, fps=options.fps
        )
    except DataError as error:
        flags = {"columns=": "--column YOURS=OURS", "accepted=": "--accepted", "sheet=": "--sheet", "fps=": "--fps"}
        hints = [f"On the command line, {name} is {flag}." for name, flag in flags.items() if name in str(error)]
        raise DataError("\n".join([str(error), *hints])) from None
    names = ["title", "by", "major_vph", "minor_vph", "follow_up_s", "movement", "resamples", "seed"]
    given = {name: getattr(options, name) for name in names if getattr(options, name) is not None}
    page = gaplab.report(gaps, options.output, progress=sys.stdout.isatty(), **given)
    print(f"Wrote {page}, with its results as CSV beside it.")


def _assign(options: argparse.Namespace) -> None:
    from gaplab.course.assignments import assign

    print(*assign(options.roster, options.output, seed=options.seed), sep="\n")


def _site(options: argparse.Namespace) -> None:
    from gaplab.course.site import write_site

    print(f"Wrote the reading copy. Open {write_site(options.output, options.lessons)}")
