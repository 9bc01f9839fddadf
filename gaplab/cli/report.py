"""The command that writes a report."""

import argparse
import sys
from typing import Any

import pandas as pd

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

    add = parser.add_argument_group("if the file is ambiguous", argument_default=argparse.SUPPRESS).add_argument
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
    from gaplab.reading.files import read_either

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
    page = gaplab.report(table, options.output, notes=notes, progress=sys.stdout.isatty(), **given)
    print(f"Wrote {page}, with its results as CSV beside it.")
    if "recommended" not in set(pd.read_csv(page.with_suffix(".csv"))["row"]):
        print("It recommends no value. The top of the page says why.")
