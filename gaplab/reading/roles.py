"""A role for each column: its heading proposes one, its cells must bear that out, and `columns` overrides it."""

import re
from itertools import chain, dropwhile, pairwise

import numpy as np
import pandas as pd

from gaplab.errors import listing, require_choice
from gaplab.reading import labels, values, words
from gaplab.reading.cells import MOST_ROWS, require_within
from gaplab.reading.header import Page, row_word
from gaplab.reading.sheet import EDGES, RESTARTS, SPARE, Given, Sheet, event_in, is_role, ordinary

_UNHEADED = re.compile(r"column \d+")
# A column that the user names takes the place of those proposed for its own role, and for these.
_RIVALS = {"size_s": EDGES, "frame": ("time_s",), "time_s": ("frame",)}
_RIVALS |= dict.fromkeys(EDGES, ("size_s",))
_RIVALS |= {role: (role.removesuffix("_cumulative"),) for role in words.SUMS}


def sheet_of(pages: dict[str, Page], given: Given) -> Sheet:
    """Pages with the same headings as one sheet, with its roles. A file that is read alone has the name ''."""
    first = next(iter(pages.values()))
    rows = list(chain.from_iterable(page.rows.values() for page in pages.values()))
    require_within(len(rows), MOST_ROWS, "rows")
    lines = list(first.rows) if "" in pages else [f"{line} of {name}" for name in pages for line in pages[name].rows]
    columns = given.columns or {}
    spelled = {words.plain(key): role for key, role in columns.items()}  # case and punctuation do not matter
    named = [heading for heading in first.headings if words.plain(heading) in spelled]
    sheet = Sheet(
        cells=pd.DataFrame(rows, columns=pd.Index(first.headings, dtype=object), dtype=object),
        lines=pd.Index(np.array(lines), name=row_word(first.form)),
        files=pd.Series([name for name in pages for _ in pages[name].rows], dtype=object),
        given=given,
        named={heading: columns.get(heading, spelled[words.plain(heading)]) for heading in named},
        form=first.form,
        notes=[f"{name}: {note}" if name else note for name, page in pages.items() for note in page.notes],
        total=dict(zip(first.headings, first.total, strict=False)),
    )
    labels.fill_down(sheet)
    sheet.cells = sheet.cells.drop(columns=[heading for heading in sheet.cells if _is_idle(sheet, heading)])
    sheet.roles = {heading: sheet.named.get(heading) or _proposed(sheet, heading) for heading in sheet.cells}
    for heading in [*sheet.named, *sheet.roles]:
        sheet.withdraw(*_rivals(sheet, heading))
    return sheet


def require_headings(headings: list[str], given: Given) -> None:
    known = {RESTARTS, SPARE, *map(words.plain, headings)}
    for theirs in given.columns or {}:
        if words.plain(theirs) not in known:
            require_choice("A key of columns= is a heading of the file. It", theirs, headings[:50])


def ask_about_unheaded(sheet: Sheet) -> None:
    """Values with no heading, to the right of the headings, may have slipped sideways."""
    unheaded = filter(_UNHEADED.fullmatch, dropwhile(_UNHEADED.fullmatch, sheet.cells))
    stray = [heading for heading in unheaded if heading not in sheet.named]
    if stray and SPARE not in (sheet.given.columns or {}):
        cell = sheet.cells[stray[0]][sheet.cells[stray[0]] != ""].head(1)
        text = (
            f"There is no heading over {listing(stray)}, but {sheet.where(cell.index)} has {listing(cell)} there. "
            "If a decimal comma split a number in two, correct that row. Otherwise, what is there?"
        )
        more = {"more rejected sizes": dict.fromkeys(stray, "rejected")} if sheet.every("rejected") else {}
        sheet.ask("columns", text, {"spare columns": {SPARE: "spare"}} | more)


def flag_split_numbers(sheet: Sheet) -> None:
    """Among decimal points, a decimal comma sends the end of a number into the next column, if that has room."""
    for left, right in pairwise(sheet.cells) if sheet.form == "commas" else []:
        if is_role(sheet.roles[left]) and right in sheet.spare():
            cells, is_digits = sheet.cells[left], values.each(sheet.cells[right], str.isdigit)
            has_points = cells.head(200).str.contains(r"\d\.\d").mean() > 0.5
            if has_points and is_digits.mean() < 0.2 and cells[is_digits].str.isdigit().all():
                wanted = f"written with a point, not run over into {right!r} (if not, add columns={ordinary(right)})"
                sheet.flag(left, is_digits, wanted)


def _is_idle(sheet: Sheet, heading: str) -> bool:
    """An empty column with no heading, or the index that pandas writes."""
    cells = sheet.cells[heading]
    is_index = heading == "column 1" and {"size_s", "time_s"} & set(sheet.cells) and cells.map(str.isdigit).all()
    return heading not in sheet.named and bool(is_index or (_UNHEADED.fullmatch(heading) and (cells == "").all()))


def _proposed(sheet: Sheet, heading: str) -> str:
    role, cells = words.role_of(heading), sheet.cells[heading].head(1000)
    said = values.said_in(cells)
    if role in ("kind", "size_s") and said and heading != "size_s":
        # 'Lag/Gap' may hold those two words, and 'Class' or 'Type' may hold 'car' and 'van'.
        if said & {"lag", "gap"} or said == {"l", "g"}:
            return "kind"
        return role if role == "size_s" and re.search(r"\d", "".join(said)) else ""
    if event_in(role) and not (values.has_numbers(cells) or values.has_ticks(cells)):
        return ""
    label = words.meaning(words.plain(heading), words.LABELS)
    return role or (label if said or label == heading else "")


def _rivals(sheet: Sheet, heading: str) -> list[str]:
    """The columns that give way to one that the user named, or that has our own spelling."""
    role = sheet.roles[heading]
    if (heading not in sheet.named and heading != role) or event_in(role):
        return []
    rivals = set(sheet.every(role, *_RIVALS.get(role, ()))) - {heading}
    are_many = role in ("rejected", "offered")
    return [h for h in rivals if not (are_many and words.number_in(h)) and (heading in sheet.named or " (col" not in h)]
