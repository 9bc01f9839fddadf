"""The roles choose a layout. Where none fits, one question shows the columns and what each layout needs."""

import re
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from gaplab.errors import DataError, Question
from gaplab.reading import across, decisions, logs, tally, values, words
from gaplab.reading.roles import EDGES, ask_about_unheaded
from gaplab.reading.sheet import Sheet, event_in, is_role, listing

_MOST_COLUMNS_SHOWN = 25
_CHOOSE = (
    "Say what the columns hold. Most files need a size and a decision, or a time and an event, or accepted and "
    "rejected sizes."
)
_COORDINATE = r"(.* |.*center)?{}( ?(center|m|px|ft))?"


class Layout(NamedTuple):
    name: str
    needs: str
    roles: tuple[str, ...]
    build: Callable[[Sheet], pd.DataFrame]


_DETAILS = ("driver", "kind", "wait_s", "count", "bin_s", "open_ended", "longest_only")
_COUNTS = ("accepted", "rejected", "total", *words.SUMS)
DECISIONS = Layout(
    "a row per decision", "size_s and accepted", ("size_s", "accepted", "rejected", *_DETAILS), decisions.table
)
LISTS = Layout("lists of accepted and rejected sizes", "accepted and rejected", ("accepted", "rejected"), across.lists)
DRIVERS = Layout(
    "a row per driver",
    "accepted, and rejected for several columns",
    ("accepted", "rejected", "offered", "lag", "driver"),
    across.drivers,
)
PAIRS = Layout(
    "each driver's longest rejection and acceptance",
    "accepted and longest_rejected",
    ("accepted", "longest_rejected", "lag", "driver"),
    across.pairs,
)
TALLY = Layout("a tally", "size_s, accepted, and rejected or total", ("size_s", *EDGES, *_COUNTS), tally.table)
SATURATED = Layout("saturated counts", "size_s and entered", ("size_s", "entered"), decisions.saturated)
LOG = Layout(
    "an event log", "time_s and event", ("time_s", "frame", "end_s", "event", "start_stop", "driver"), logs.by_rows
)
TIMES = Layout("an event log", "major, arrive and depart", (*words.EVENTS, "time_s", "driver"), logs.by_columns)


def layout_of(sheet: Sheet) -> Layout:
    """The layout that the roles make. Roles that it has no use for are taken back."""
    layout = _log_layout(sheet) or _size_layout(sheet)
    if layout is None:
        raise _which_is_which(sheet)
    idle = [h for h, role in sheet.roles.items() if is_role(role) and (event_in(role) or role) not in layout.roles]
    for heading in filter(sheet.named.__contains__, idle):
        raise DataError(
            f"columns= makes {heading!r} {sheet.roles[heading]!r}, but the other columns make {layout.name}, which has "
            "no use for that. Take that entry out, or name the other columns too."
        )
    sheet.withdraw(*idle)
    ask_about_unheaded(sheet)
    return layout


def _log_layout(sheet: Sheet) -> Layout | None:
    is_named = any(role == "event" or event_in(role) for role in sheet.named.values())
    if sheet.every("size_s") and sheet.every("accepted") and not is_named:
        return None
    if sheet.every("event") and sheet.every("time_s", "frame"):
        return LOG
    return TIMES if {"major", "arrive", "depart"} <= set(map(event_in, sheet.roles.values())) else None


def _size_layout(sheet: Sheet) -> Layout | None:
    has = sheet.every
    tally.settle_counts(sheet)
    is_numbered = len(has("rejected")) > 1 or any(map(words.number_in, has("rejected")))
    is_in_turn = len(has("offered")) > (1 if has("accepted") else 0)
    has_sizes_across = (is_in_turn or has("accepted")) and not decisions.has_decisions(sheet)
    if has_sizes_across and (is_in_turn or is_numbered or has("longest_rejected") or has("lag")):
        lags = [h for h in has("size_s") if words.kind_in(h) == "lag" and h not in sheet.named]
        sheet.roles |= dict.fromkeys(lags, "lag" if has("rejected", "longest_rejected") else "offered")
        return PAIRS if has("longest_rejected") and len(has("rejected")) < 2 else DRIVERS
    if tally.fits(sheet):
        return TALLY
    if has("size_s") and has("accepted", "rejected"):
        return DECISIONS
    if has("size_s") and has("entered"):
        return SATURATED
    if has("accepted") and has("rejected"):
        return DRIVERS if has("driver") or across.lists_in_cells(sheet) else LISTS
    return None


def _which_is_which(sheet: Sheet) -> DataError:
    headings = list(sheet.cells)
    names = [words.plain(heading) for heading in headings]
    axes = [_COORDINATE.format(axis) for axis in ("(x|left|lat|latitude)", "(y|top|lon|lng|longitude)")]
    if all(any(re.fullmatch(axis, name) for name in names) for axis in axes) and not sheet.every("accepted"):
        return DataError(
            "These look like tracks: where each vehicle is, moment by moment. Open them with gl.read_tracks, and "
            "give gl.from_tracks the lines that they cross. docs/tracks.md shows how."
        )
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
