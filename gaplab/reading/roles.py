"""A role for each column: its heading proposes one, its cells must bear that out, and `columns` overrides it."""

import re

import numpy as np
import pandas as pd

from gaplab.errors import DataError, require_choice
from gaplab.reading import labels, values, words
from gaplab.reading.cells import MOST_ROWS, require_within
from gaplab.reading.header import Page
from gaplab.reading.sheet import Given, Sheet, event_in, listing

RESTARTS = "clock restarts"  # not a heading: `columns` uses it for the stretches of a log whose clock starts again
UNHEADED = "no heading"  # nor is this: it stands for every column that has none
EDGES = ("from_s", "to_s", "midpoint_s")
# A column that the user names takes the place of those proposed for its own role, and for these.
_RIVALS = {"size_s": EDGES, "frame": ("time_s",), "time_s": ("frame",)}
_RIVALS |= dict.fromkeys(EDGES, ("size_s",))
_RIVALS |= {role: (role.removesuffix("_cumulative"),) for role in words.SUMS}


def sheet_of(pages: dict[str, Page], given: Given) -> Sheet:
    """Pages with the same headings as one sheet, with its roles. A file that is read alone has the name ''."""
    first = next(iter(pages.values()))
    rows = [row for page in pages.values() for row in page.rows.values()]
    require_within(len(rows), MOST_ROWS, "rows")
    lines = [f"{line} of {name}" if name else line for name, page in pages.items() for line in page.rows]
    sheet = Sheet(
        cells=pd.DataFrame(rows, columns=pd.Index(first.headings, dtype=object), dtype=object),
        lines=pd.Index(lines, name=first.row_word),
        files=pd.Series(np.repeat(list(pages), [len(page.rows) for page in pages.values()]), dtype=object),
        given=given,
        named=named_among(first.headings, given),
        form=first.form,
        notes=[f"{name}: {note}" if name else note for name, page in pages.items() for note in page.notes],
        totals=[dict(zip(first.headings, row, strict=True)) for row in first.totals.values()],
        heeded={"columns", "skip", "sheet"} if first.form.startswith("sheet") else {"columns", "skip"},
    )
    labels.fill_down(sheet)
    _drop_idle_columns(sheet)
    sheet.roles = {heading: sheet.named.get(heading) or _proposed(sheet, heading) for heading in sheet.cells}
    _settle_rivals(sheet)
    return sheet


def named_among(headings: tuple[str, ...], given: Given) -> dict[str, str]:
    """The entries of `columns` for these headings, whatever their case and punctuation."""
    loose = {words.plain(heading): heading for heading in headings}
    found = {
        theirs if theirs in headings else loose.get(words.plain(theirs), ""): ours
        for theirs, ours in (given.columns or {}).items()
    }
    return {heading: ours for heading, ours in found.items() if heading}


def require_headings(headings: list[str], given: Given) -> None:
    known = {RESTARTS, UNHEADED, *map(words.plain, headings)}
    for theirs, ours in (given.columns or {}).items():
        if words.plain(theirs) not in known:
            if ours in headings:
                raise DataError(f"In columns=, the file's heading comes first: columns={{{ours!r}: {theirs!r}}}.")
            require_choice("A heading in columns=", theirs, headings[:50])


def unheaded(sheet: Sheet) -> list[str]:
    return [heading for heading in sheet.cells if re.fullmatch(r"column \d+", heading) and heading not in sheet.named]


def ask_about_unheaded(sheet: Sheet) -> None:
    """Values with no heading, to the right of the headings, may have slipped sideways."""
    order, loose = list(sheet.cells), unheaded(sheet)
    first = next((place for place, heading in enumerate(order) if not heading.startswith("column ")), len(order))
    stray = [heading for heading in loose if order.index(heading) > first]
    if stray and UNHEADED not in (sheet.given.columns or {}):
        cell = sheet.cells[stray[0]][sheet.cells[stray[0]] != ""].head(1)
        text = (
            f"There is no heading over {listing(stray)}, but {sheet.where(cell.index)} has {listing(cell)} there. "
            "If a decimal comma split a number in two, correct that row. Otherwise, what is there?"
        )
        options = {"spare columns": {UNHEADED: "spare"}}
        if sheet.every("rejected"):
            options["more rejected sizes"] = dict.fromkeys(stray, "rejected")
        sheet.stop("columns", text, options)


def _drop_idle_columns(sheet: Sheet) -> None:
    """Empty columns with no heading, and the index that pandas writes."""
    for heading in unheaded(sheet):
        cells = sheet.cells[heading]
        is_index = heading == "column 1" and {"size_s", "time_s"} & set(sheet.cells) and cells.map(str.isdigit).all()
        if is_index or (cells == "").all():
            del sheet.cells[heading]


def _proposed(sheet: Sheet, heading: str) -> str:
    role, cells = words.role_of(heading), sheet.cells[heading]
    if role in ("kind", "size_s") and heading != role:
        # 'Lag/Gap' may hold those two words, and 'Class' or 'Type' may hold 'car' and 'van'.
        said = values.said_in(cells.head(1000))
        if said & {"lag", "gap"} or said == {"l", "g"}:
            return "kind"
        return "size_s" if role == "size_s" and (not said or re.search(r"\d", "".join(said))) else ""
    if role == "kind" and not values.said_in(cells) & {"lag", "gap", "l", "g"} and (cells != "").any():
        return ""
    if event_in(role) and not (values.has_numbers(cells) or values.has_ticks(cells)):
        return ""
    if re.fullmatch(words.PARTICIPANT, words.plain(heading)) and (cells != "").any():
        return "participant"
    return heading.lower() if heading.lower() in labels.LOWER_CASE else role


def _settle_rivals(sheet: Sheet) -> None:
    """The user's word comes first, and then our own spelling. Numbered columns and events may be many."""
    for heading in sorted(sheet.roles, key=lambda heading: heading not in sheet.named):
        role = sheet.roles[heading]
        if (heading in sheet.named or heading == role) and not event_in(role):
            rivals = sheet.every(role, *_RIVALS.get(role, ()))
            is_in_a_row = role in ("rejected", "offered")
            sheet.withdraw(
                *(
                    rival
                    for rival in rivals
                    if rival != heading
                    and not (is_in_a_row and words.number_in(rival))
                    and (heading in sheet.named or " (column " not in rival)
                )
            )
