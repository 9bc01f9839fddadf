"""The command that writes a report."""

import argparse
import sys
from typing import Any

import gaplab
from gaplab.cli.parsing import Commands, command, path


def add_to(commands: Commands) -> None:
    sub = command(commands, _report, "report", "Write an HTML report, and a CSV of its results, from your own file.")
    sub.add_argument(
        "file", metavar="FILE", type=path, nargs="+", help="CSV, text or workbook; or several, or a folder"
    )
    sub.add_argument("-o", "--output", type=path, default="report.html", help="default: %(default)s")
    _add_report_options(sub)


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
    table, _ = read_either(source, **{name: given.pop(name) for name in reading if name in given})
    page = gaplab.report(table, options.output, progress=sys.stdout.isatty(), **given)
    print(f"Wrote {page}, with its results as CSV beside it.")
