"""The roles choose a layout. Where none fits, one question shows the columns and what each layout needs."""

import re
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from gaplab.errors import DataError, Question, listing
from gaplab.reading import across, decisions, labels, logs, tally, values, words
from gaplab.reading.roles import ask_about_unheaded, flag_split_numbers
from gaplab.reading.sheet import EDGES, Sheet, event_in, is_role

_MOST_COLUMNS_SHOWN = 25
_CHOOSE = "Say what the columns hold. Most files have a size and a decision, or a time and an event."
_COORDINATE = r"(.* |.*center)?{}( ?(center|m|px|ft))?"


class Layout(NamedTuple):
    name: str
    needs: str
    roles: tuple[str, ...]
    build: Callable[[Sheet], pd.DataFrame]


_ACROSS = ("accepted", "rejected", "offered", "lag", "driver")
_PAIR = ("accepted", "longest_rejected", "driver")
_TALLY = ("size_s", *EDGES, "accepted", "rejected", "total", *words.SUMS)
_EVENT = ("time_s", "frame", "end_s", "event", "start_stop", "driver")
DECISIONS = Layout("a row per decision", "size_s and accepted", labels.OURS, decisions.table)
LISTS = Layout("lists of accepted and rejected sizes", "accepted and rejected", _ACROSS[:2], across.lists)
DRIVERS = Layout("a row per driver", "driver, accepted, and rejected for several columns", _ACROSS, across.drivers)
PAIRS = Layout("longest-rejected pairs", "accepted and longest_rejected", _PAIR, across.pairs)
TALLY = Layout("a tally", "size_s, accepted, and rejected or total", _TALLY, tally.table)
SATURATED = Layout("saturated counts", "size_s and entered", ("size_s", "entered"), decisions.saturated)
LOG = Layout("an event log", "time_s and event", _EVENT, logs.by_rows)
TIMES = Layout("an event log", "major, arrive and depart", (*words.EVENTS, "time_s", "driver"), logs.by_columns)


def layout_of(sheet: Sheet) -> Layout:
    """The layout that the roles make. Roles that it has no use for are taken back."""
    if (layout := _fitting(sheet)) is None:
        raise _which_is_which(sheet)
    idle = [h for h, role in sheet.roles.items() if is_role(role) and (event_in(role) or role) not in layout.roles]
    for heading in filter(sheet.named.__contains__, idle):
        raise DataError(
            f"columns= makes {heading!r} {sheet.roles[heading]!r}, but the other columns make {layout.name}, which has "
            "no use for that. Take that entry out, or name the other columns too."
        )
    if layout not in (LOG, TIMES):  # only a log needs to know them under other headings
        idle += [heading for heading in sheet.every("stream", "movement") if heading.lower() != "movement"]
    is_lag = layout is DRIVERS and across.has_sizes(sheet)
    sheet.withdraw(*idle)
    sheet.roles |= {h: "lag" for h in idle if is_lag and words.role_of(h) == "size_s" and words.kind_in(h) == "lag"}
    ask_about_unheaded(sheet)
    flag_split_numbers(sheet)
    return layout


def _fitting(sheet: Sheet) -> Layout | None:
    has = sheet.every
    is_log = not (has("size_s") and has("accepted")) or "event" in sheet.named.values()
    if is_log and has("event") and has("time_s", "frame"):
        return LOG
    if is_log and {"major", "arrive", "depart"} <= set(map(event_in, sheet.roles.values())):
        return TIMES
    if tally.fits(sheet):
        return TALLY
    if has("size_s") and has("accepted") and not across.has_sizes(sheet):
        return DECISIONS
    if has("size_s") and has("entered"):
        return SATURATED
    if has("accepted") and has("longest_rejected") and len(has("rejected")) < 2:
        return PAIRS
    if has("offered") or (has("accepted") and has("rejected")):
        return DRIVERS if has("driver", "offered") or across.is_by_driver(sheet) else LISTS
    return None


def _which_is_which(sheet: Sheet) -> DataError:
    headings = list(sheet.cells)
    names = [words.plain(heading) for heading in headings]
    axes = [_COORDINATE.format(axis) for axis in ("(x|left|lat|latitude)", "(y|top|lon|lng|longitude)")]
    if all(any(re.fullmatch(axis, name) for name in names) for axis in axes) and not sheet.every("accepted"):
        return DataError("These are tracks: places, moment by moment. Open them with gl.read_tracks (docs/tracks.md).")
    shown = headings[:_MOST_COLUMNS_SHOWN]
    lines = ["It is not clear which column is which. Here they are, with some values and the role proposed:"]
    for heading in shown:
        examples = listing(values.filled(sheet.cells[heading].head(1000)).unique()[:3])
        lines.append(f"  {heading[:60]!r}: {examples or 'empty'}  ->  {sheet.roles[heading] or '?'}")
    lines += [f"  and {len(headings) - len(shown)} more"] if headings != shown else []
    lines.append("The roles that each layout needs:")
    lines += [f"  {one.name}: {one.needs}" for one in (DECISIONS, LISTS, DRIVERS, PAIRS, TALLY, SATURATED, LOG, TIMES)]
    lines += [
        "Write the roles into this, and delete the entries that you do not need:",
        f"  columns={ {heading: sheet.roles[heading] or '?' for heading in shown}!r}",
        "A tally needs numbers, not percentages. docs/recipes.md is for other programs' exports, a table on its side "
        "and gaps given by a start and an end.",
    ]
    return DataError("\n".join(lines), questions=[Question("columns", _CHOOSE)])
