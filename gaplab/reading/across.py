"""The layouts whose headings say what became of each size: two lists, pairs, and a row per driver."""

import re

import numpy as np
import pandas as pd

from gaplab.errors import DataError, listing
from gaplab.observations.grouping import ID_SCOPES
from gaplab.reading import decisions, values, words
from gaplab.reading.sheet import Sheet, ordinary

_SIZES = ("lag", "offered", "rejected", "longest_rejected", "accepted")
_LONGEST_FOOTER = 6


def has_sizes(sheet: Sheet) -> bool:
    """Whether the accepted column holds sizes, and no decisions, beside numbered columns or longest rejections."""
    is_across = sheet.every("offered", "longest_rejected") or any(map(words.number_in, sheet.every("rejected")))
    columns = [sheet.cells[heading] for heading in sheet.every("accepted")]
    has_codes = any(not values.has_numbers(cells) or cells.nunique() < 3 < len(cells) for cells in columns)
    return bool(is_across) and not has_codes and "size_s" not in sheet.cells


def is_by_driver(sheet: Sheet) -> bool:
    """Whether a row holds all of a driver's rejections: in numbered columns, or listed in one cell."""
    rejected = sheet.every("rejected")
    if sheet.every("offered") or any(map(words.number_in, rejected)):
        return True
    return len(rejected) == 1 and _one_by_one(sheet, rejected[0]).index.has_duplicates


def lists(sheet: Sheet) -> pd.DataFrame:
    table = _sizes(sheet)
    for heading in sheet.every(*_SIZES):
        values.note_holes(sheet, heading)
    paired = {sheet.every("rejected")[0]: "longest_rejected"}
    sheet.note(f"The lists were not paired. If each row is one driver's longest rejection, add columns={paired}.")
    return table if set(table["kind"]) == {"lag", "gap"} else table.drop(columns="kind")


def pairs(sheet: Sheet) -> pd.DataFrame:
    return _with_drivers(sheet, _sizes(sheet)).assign(longest_only=True)


def drivers(sheet: Sheet) -> pd.DataFrame:
    """A row per driver, or several if a driver's rejections stand one below the other."""
    rejected, offered, accepted = (sheet.every(role) for role in ("rejected", "offered", "accepted"))
    if offered and accepted:
        text = f"Do {listing(offered)} hold only rejected sizes, and {accepted[0]!r} the accepted one?"
        options = {"yes": dict.fromkeys(offered, "rejected"), "no, each row's last was accepted": ordinary(*accepted)}
        sheet.ask("columns", text, options)
    if offered and rejected:
        text = f"Do {listing(offered)} hold all of a driver's sizes, without {listing(rejected)}?"
        options = {"yes": ordinary(*rejected), "no, only the accepted one": dict.fromkeys(offered, "accepted")}
        sheet.ask("columns", text, options)
    if offered and str(sheet.given.accepted) != "last":
        text = f"The sizes under {listing(offered)} do not say which one was accepted. Is it the last in each row?"
        sheet.ask("accepted", text, {"yes, the last": "last"})
    table = _sizes(sheet).sort_index(kind="stable")
    if offered:
        table["accepted"] = ~table.index.duplicated(keep="last")
    elif sheet.every("lag"):
        # A lag with nothing after it was accepted. It may be written again, as accepted or as the first rejection.
        sizes = table["size_s"].groupby(level=0)
        is_lag = ~table.index.duplicated() & ~values.is_blank(sheet.cells[sheet.one("lag")])[table.index].to_numpy()
        is_last, is_twice = sizes.shift(-1).isna().to_numpy(), is_lag & (sizes.diff(-1) == 0).to_numpy()
        if not is_twice[is_lag & ~is_last].all():  # unless it is the rule, only an accepted lag is written twice
            is_twice &= sizes.transform("size").to_numpy() == 2
        table = table.assign(accepted=table["accepted"] | (is_lag & is_last))[~is_twice]
    table = _with_drivers(sheet, table)
    if not is_by_driver(sheet) and not table.index.has_duplicates:  # a row per decision, in either column
        return table
    if not is_by_driver(sheet) and len(rejected) == 1:
        roles = {"the longest of several": "longest_rejected", "no driver rejected more": "rejected"}
        text = f"Each driver has one size under {rejected[0]!r}. Is it the longest, or the only one?"
        sheet.ask_role(rejected[0], text, roles)

    who = sheet.cells.loc[table.index, sheet.every(*ID_SCOPES)].assign(driver=table["driver"])
    waits = (who != who.shift()).any(axis=1).cumsum().to_numpy()
    table = table.iloc[np.lexsort((table["accepted"], waits))].copy()  # an acceptance may stand on the first row
    turns = table["size_s"].groupby(waits, sort=False)
    table["kind"] = np.where(turns.cumcount() == 0, "lag", "gap")
    table["wait_s"] = (turns.cumsum().to_numpy() - table["size_s"]).round(3)
    sheet.note("Each driver's first interval was assumed to be the lag; wait_s adds up the rejections.")
    return table


def _one_by_one(sheet: Sheet, heading: str) -> pd.Series:
    """A column's filled cells, with each list taken apart. '2,1' is a list beside acceptances in whole seconds."""
    cells, taken = values.filled(sheet.cells[heading]), values.filled(sheet.cells[sheet.every("accepted")[0]])
    has_lists = (len(taken) > 8 and values.are_whole(taken)) or cells.str.contains(r",\d+[.,]\d|\.\d+,\d").any()
    separator = re.compile(rf"(?<=[\ds])(?:; *|,? +{'|,' if has_lists else ''})(?=\d)")
    return values.each(cells, separator.split).explode()


def _sizes(sheet: Sheet) -> pd.DataFrame:
    """Every size, the rejected ones first and in their order."""
    _ask_about_columns(sheet)
    parts = []
    for role in _SIZES:
        headings = sheet.every(role)
        for heading in sorted(headings, key=words.number_in) if all(map(words.number_in, headings)) else headings:
            cells = values.filled(sheet.cells[heading])
            if role == "longest_rejected":  # by custom, it is 0 for a driver who took the lag
                cells = cells[cells.map(values.number) != 0]
            elif role == "rejected" and len(headings) == 1 and len(cells):
                cells = _one_by_one(sheet, heading)
            if len(cells):
                sizes = values.sizes(sheet, heading, cells)
                parts.append(sizes.assign(accepted=role == "accepted", kind=words.kind_in(heading)))
    if not parts:
        raise DataError(f"There are no sizes under {listing(sheet.every(*_SIZES))}. Fill them in.")
    table = pd.concat(parts)
    _ask_about_rows(sheet, table)
    if len(unused := sheet.cells.index.difference(table.index)):
        sheet.note(f"No size, and so no decision, is on {sheet.where(unused)}.")
        sheet.cells = sheet.cells.drop(unused)
    return table


def _with_drivers(sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    table = table.sort_index(kind="stable").drop(columns="kind")
    ids = decisions.drivers(sheet, table["accepted"].groupby(level=0).any())
    table["driver"] = pd.factorize(table.index)[0] + 1 if ids is None else ids.reindex(table.index)
    if waiting := (~table.groupby("driver")["accepted"].any()).sum():
        sheet.note(f"{waiting} driver(s) have no accepted size: only their rejections are in the table.")
    return table


def _ask_about_columns(sheet: Sheet) -> None:
    """A spare column of numbers may hold more sizes, or the sizes of which the others are counts."""
    used, order = sheet.every(*_SIZES), list(sheet.cells)
    proposed = [heading for heading in sheet.every("accepted") if heading not in sheet.named]
    if repeated := [heading for heading in proposed if " (column " in heading]:
        raise DataError(f"{listing(repeated)} comes twice. If tables stand side by side, put one below the other.")
    whole = [h for h in used if values.are_whole(sheet.cells[h], 1) and not words.unit_of(h)]
    may_be_tally = whole == used and len(sheet.every("rejected")) == 1 and not set(used) & set(sheet.named)
    roles = {"rejected sizes": "offered" if sheet.every("offered") else "rejected"}
    roles |= {"accepted sizes": "accepted", "a tally's classes": "size_s", "something else": ""}
    for heading in [h for h in sheet.spare() if values.has_numbers(sheet.cells[h])]:
        is_among = order.index(used[0]) < order.index(heading) < order.index(used[-1])
        thins_out = len(used) > 2 and values.is_blank(sheet.cells[heading]).any()  # as each further rejection does
        if may_be_tally or is_among or thins_out or words.role_of(heading) == "size_s":
            sheet.ask_role(heading, f"What does {heading!r} hold?", roles)
    if len(used) == 2 and len(whole) == 1 and sheet.roles[whole[0]] == "rejected" and len(sheet.cells) > 5:
        text = f"If {whole[0]!r} says how many gaps a driver rejected, it cannot be used. Or does it hold seconds?"
        sheet.ask_role(whole[0], text, {"seconds": "rejected"})


def _ask_about_rows(sheet: Sheet, table: pd.DataFrame) -> None:
    """A row of means parses as well as any driver's. It gives itself away by its label, its place or its value."""
    rows, odd = sheet.cells.index, set()
    for heading in sheet.every("driver") or set(sheet.spare()) & {sheet.cells.columns[0]}:
        cells = sheet.cells[heading]
        shapes = cells.str.replace(r"[^\W\d]+", "a", regex=True).str.replace(r"\d+", "9", regex=True)
        usual = shapes[~cells.duplicated() | (cells == "")].value_counts(normalize=True)
        odd |= set(rows[(shapes != usual.index[0]) & cells.str.contains(r"[^\W\d]{2}") & (usual.iloc[0] > 0.5)])
    lines = np.array([int(str(line).split()[0]) for line in sheet.lines])
    below_empty = rows[1:][np.diff(lines) > 1]
    if len(below_empty) == 1 and len(rows) - below_empty[0] <= min(_LONGEST_FOOTER, len(rows) / 3):
        odd |= set(rows[below_empty[0] :])
    for _, sizes in table["size_s"].groupby(table["accepted"]):
        above, last = sizes.iloc[:-1], sizes.iloc[-1]
        is_mean = abs(last - above.mean()) <= 0.005 and round(last, 1) != last and (above.round(1) == above).all()
        odd |= {sizes.index[-1]} if len(above) > 5 and (is_mean or abs(last - above.sum()) < 1e-6) else set()
    if (odd := odd & set(table.index)) and sheet.given.skip is None:
        text = f"Unlike the other rows, {sheet.where(sorted(odd))} may hold a summary, such as a mean. Does it?"
        sheet.ask("skip", text, {"yes, leave out": lines[sorted(odd)].tolist(), "no, all are observations": []})
