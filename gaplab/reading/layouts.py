"""Step 4: choose the layout of a table that gives sizes directly, and make the decision table."""

import re

import pandas as pd

from gaplab.observations.identity import drivers_of
from gaplab.observations.symptoms import Lengths, swapped
from gaplab.observations.table import validate
from gaplab.reading import across, labels, outcomes, rows, tally, unknown, values, words
from gaplab.reading.draft import Sheet, asking, ordinary, question


def decision_table(sheet: Sheet) -> tuple[str, pd.DataFrame]:
    """The layout's name, and the table with the line as its index."""
    layout, table = _layout(sheet)
    sheet.settle()
    table = labels.with_others(sheet, _arranged(sheet, table))
    if "accepted" in table:
        table = validate(table)
        _refuse_second_acceptance(sheet, table)
    if set(table) <= set(sheet.cells):  # a table of ours keeps its order
        table = table[[heading for heading in sheet.cells if heading in table]]
    return layout, table


def _layout(sheet: Sheet) -> tuple[str, pd.DataFrame]:
    has = sheet.every
    kind = rows.kind_column(sheet)
    _set_aside_numbers_rejected(sheet)
    _set_aside_words_as_sizes(sheet)
    in_turn = len(has("offered")) > 1 and "size_s" not in sheet.cells
    is_across = in_turn or len(across.rejected_columns(sheet)) > 1 or bool(has("longest_rejected"))

    if not is_across and tally.is_tally(sheet):
        return tally.tally(sheet)
    if is_across and (in_turn or has("accepted")):
        across.account_for_sizes(sheet, in_turn)
    if has("size_s") and (has("accepted") or has("rejected")):
        return rows.decision_rows(sheet, kind)
    if has("size_s") and has("entered"):
        return rows.saturated(sheet)
    if not has("size_s") and (has("offered") or (has("accepted") and (has("rejected") or is_across))):
        sheet.used.discard(str(kind))
        return across.sizes_across(sheet)
    raise unknown.which_is_which(sheet)


def _set_aside_numbers_rejected(sheet: Sheet) -> None:
    """Outside a tally, 'No. rejected' says how often a driver refused: it is an ordinary column."""

    def counted(role: str) -> list[str]:
        return [h for h in sheet.every(role) if re.search(r"\b(number|no|n|count)\b(?! \d)", words.plain(h))]

    if not counted("accepted") and not any(values.has_classes(sheet.cells[h]) for h in sheet.every("size_s")):
        sheet.roles |= {heading: () for heading in counted("rejected") if heading not in sheet.named}


def _set_aside_words_as_sizes(sheet: Sheet) -> None:
    """'Class' is no class of sizes if it holds 'car' and 'van'."""
    for heading in sheet.every("size_s"):
        cells = sheet.cells[heading].head(1000)
        if heading not in (*sheet.named, "size_s") and not cells.str.contains(r"\d").any() and (cells != "").any():
            sheet.roles[heading] = ()


def _arranged(sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    """Our columns in their usual order, without the optional ones that say nothing."""
    idle = {"bin_s": table["bin_s"].isna().all(), "open_ended": not table["open_ended"].any()}
    unwanted = [name for name in idle if idle[name] and name not in sheet.used]
    return table[[name for name in (*labels.OURS, "entered") if name in table and name not in unwanted]]


def _refuse_second_acceptance(sheet: Sheet, table: pd.DataFrame) -> None:
    taken = table[table["accepted"]]
    if "driver" not in table or taken["driver"].is_unique:
        return
    takers = drivers_of(taken)
    assert takers is not None
    twice = takers[takers.duplicated()]
    if twice.empty:
        sheet.note("Driver ids start again at each site, recording or participant. They are different drivers.")
        return
    decisions = [h for h in sheet.used if {"accepted", "rejected"} & set(sheet.roles[h])]
    if len(decisions) == 1 and swapped(Lengths(table)):
        outcomes.ask_meaning(sheet, decisions[0], "As read, drivers reject long gaps and accept several short ones. ")
        sheet.settle()
    heading = next((h for h in sheet.cells if h in sheet.used and "driver" in sheet.roles[h]), "driver")
    options = {}
    for other in sheet.cells.columns.difference(list(sheet.used), sort=False):
        parts = sheet.cells[other].reindex(taken.index)
        if not pd.MultiIndex.from_arrays([takers, parts]).has_duplicates and (parts != "").all():
            options[f"the ids start again under {other!r}"] = {other: "driver", heading: "driver"}
    options["they are participants"] = {heading: "participant"}
    options["they are no drivers' ids"] = ordinary(heading)
    lines = takers.index[takers == twice.iloc[0]]
    text = (
        f"Driver {str(twice.iloc[0])[:40]} accepts more than once, on {sheet.where(lines)} "
        f"({twice.nunique()} driver(s) do so). If that is a slip, correct it. Do the ids start again at each site, "
        "or are they participants who drove several times?"
    )
    raise asking(question("columns", text, options))
