"""Step 4 for the layouts with one size on each row: decisions, and saturated counts."""

import re

import pandas as pd

from gaplab.observations.table import DRIVER_WANTED
from gaplab.reading import labels, outcomes, values, words
from gaplab.reading.draft import Sheet, ordinary

_KINDS = {"lag": "lag", "l": "lag", "gap": "gap", "g": "gap"}
_DOUBTED = re.compile(r"(in)?valid|(in|ex)clude[ds]?|ignore[ds]?|discard(ed)?|usable")
_HOW_MANY = re.compile(r"(no|n|num|number|count)( of)? (drivers|gaps|lags|observations|obs|cases|times)|how many")


def decision_rows(sheet: Sheet, kind: str | None) -> tuple[str, pd.DataFrame]:
    """A row per decision."""
    ticked = in_two_columns(sheet)
    inverted = not sheet.every("accepted")
    decision = "" if ticked else str(sheet.take("rejected" if inverted else "accepted"))
    if decision:
        outcomes.leave_out_other_codes(sheet, decision)
    table = _lags_and_gaps(sheet) if _has_lag_and_gap_columns(sheet) else _sizes(sheet)
    if ticked:
        table["accepted"] = values.is_ticked(sheet.cells[ticked[0]])
        sheet.used.update(ticked)
    else:
        table["accepted"] = outcomes.decisions(sheet, decision, inverted=inverted)

    # Tables of ours that were joined have blanks in the columns that only one of them had.
    is_ours = "size_s" in sheet.cells
    if kind:
        table["kind"] = values.each(sheet.cells[kind], words.plain).map(_KINDS)
        may_be_blank = (sheet.cells[kind] == "") & (is_ours and kind == "kind")
        sheet.flag(kind, table["kind"].isna() & ~may_be_blank, "'lag' or 'gap'")
    for role in ("wait_s", "bin_s"):
        if heading := sheet.take(role):
            table[role] = values.seconds(sheet, heading)
            sheet.flag(heading, ~(table[role] >= 0) & ~values.is_blank(sheet.cells[heading]), "seconds, 0 or more")
    for role in ("open_ended", "longest_only"):
        if heading := sheet.take(role):
            table[role] = values.flags(sheet, heading) | table.get(role, False)
    if heading := sheet.take("count"):
        cells = sheet.cells[heading]
        is_single = (cells == "") & table["bin_s"].isna() & (is_ours and heading == "count")
        table["count"] = values.counts(sheet, heading, cells.mask(is_single, "1"))
        if heading != "count" or is_single.any():
            sheet.note(f"Each row stands for as many decisions as its {heading!r} says, or for one if that is blank.")

    _promote_vehicle_ids(sheet, table["accepted"])
    continues = ~table["accepted"].shift(fill_value=True)
    if not sheet.questions and (driver := drivers(sheet, continues)) is not None:
        table["driver"] = driver
    _account_for_spare_columns(sheet, table)
    return "a row per decision", table


def saturated(sheet: Sheet) -> tuple[str, pd.DataFrame]:
    """A row per gap under a standing queue, with the number of vehicles that entered."""
    size = sheet.every("size_s")[0]
    table = _sizes(sheet)
    sheet.flag(size, table["open_ended"] | table["bin_s"].notna(), "an exact size in a saturated count")
    return "saturated counts", table.assign(entered=values.counts(sheet, str(sheet.take("entered"))))


def kind_column(sheet: Sheet) -> str | None:
    """'Type' or 'Lag/Gap' is the kind of interval only if its cells say so."""
    for heading in sheet.cells:
        if heading not in sheet.named and {"kind", "size_s"} & set(sheet.roles[heading]):
            said = {words.plain(text) for text in sheet.cells[heading].unique() if not text[:1].isdigit()}
            is_kind = bool(said & {"lag", "gap"}) or said == {"l", "g"}
            sheet.roles[heading] = ("kind",) if is_kind else tuple(set(sheet.roles[heading]) - {"kind"})
    return sheet.take("kind")


def kind_in(heading: str) -> str | None:
    """'lag' or 'gap', if a heading says one of them and not the other."""
    kinds = [kind for kind in ("lag", "gap") if kind in heading.casefold()]
    return kinds[0] if len(kinds) == 1 else None


def in_two_columns(sheet: Sheet) -> list[str]:
    """The headings for accepted and rejected, if every row has a tick under just one of them."""
    pair = sheet.every("accepted") + sheet.every("rejected")
    if len(pair) != 2 or not sheet.every("accepted") or not sheet.every("rejected"):
        return []
    marks = sheet.cells[pair].apply(lambda cells: values.each(cells, words.plain))
    known = marks.isin(words.TICKS | words.NO | words.NOTHING).all(axis=None)
    return pair if known and (values.is_ticked(marks[pair[0]]) != values.is_ticked(marks[pair[1]])).all() else []


def drivers(sheet: Sheet, continues: pd.Series) -> pd.Series | None:
    """The driver of each row. An id may be left out on the rows where a driver's wait `continues`."""
    headings = sheet.every("driver")
    if len(headings) > 1 and headings[0] in sheet.named:  # parts of one id
        sheet.used.update(heading for heading in headings if heading.lower() == "driver")
        parts = [_written_once(sheet, heading, continues) for heading in headings]
        for heading in headings:
            sheet.named.pop(heading)
        return parts[0].str.cat(parts[1:], sep="/")
    only = sheet.take("driver")
    if only is None or (sheet.cells[only] == "").all():
        return None
    return labels.ids(_written_once(sheet, only, continues))


def _written_once(sheet: Sheet, heading: str, continues: pd.Series) -> pd.Series:
    ids = sheet.cells[heading]
    blank = ids == ""
    if blank.any() and continues[blank].all():
        ids = ids[~blank].reindex(ids.index, method="ffill")
        sheet.note(f"A blank under {heading!r} after a rejection was read as the same driver.")
    sheet.flag(heading, values.is_blank(ids), DRIVER_WANTED if heading == "driver" else "filled in")
    return ids


def _sizes(sheet: Sheet) -> pd.DataFrame:
    heading = str(sheet.take("size_s"))
    cells = sheet.cells[heading]
    for other in sheet.spare():
        said = sheet.cells[other].str.lower() if words.plain(other) in ("unit", "units") else None
        if said is not None and all(words.meaning(unit, words.UNITS) for unit in said.unique()):
            cells = cells.mask(cells.str.contains(r"\d$"), cells + " " + said)
    return values.sizes(sheet, heading, cells)


def _has_lag_and_gap_columns(sheet: Sheet) -> bool:
    """Whether lags and gaps have a column each, and no row has both."""
    pair = sheet.every("size_s")
    if len(pair) != 2 or set(map(kind_in, pair)) != {"lag", "gap"}:
        return False
    return bool((values.is_blank(sheet.cells[pair[0]]) | values.is_blank(sheet.cells[pair[1]])).all())


def _lags_and_gaps(sheet: Sheet) -> pd.DataFrame:
    lag, gap = sorted(sheet.every("size_s"), key=lambda heading: kind_in(heading) == "gap")
    sheet.used.update([lag, gap])
    is_lag = ~values.is_blank(sheet.cells[lag])
    lags = values.sizes(sheet, lag, sheet.cells[lag][is_lag]).assign(kind="lag")
    gaps = values.sizes(sheet, gap, sheet.cells[gap][~is_lag]).assign(kind="gap")
    return pd.concat([lags, gaps]).sort_index()


def _promote_vehicle_ids(sheet: Sheet, accepted: pd.Series) -> None:
    """'Vehicle' may be a type and 'ID' a row number. It is the driver if it changes at each acceptance."""
    for heading in sheet.cells:
        if re.fullmatch("vehicle|veh|car|id", words.plain(heading)) and heading not in sheet.named:
            ids = sheet.cells[heading]
            is_new = ~ids.duplicated() & (ids != "")
            fits = is_new.equals(accepted.shift(fill_value=True)) and not is_new.all()
            if fits and ids[is_new].str.contains(r"\d").all() and not sheet.every("driver"):
                sheet.roles[heading] = ("driver",)


def _account_for_spare_columns(sheet: Sheet, table: pd.DataFrame) -> None:
    """A column that we do not use may say how often a row counts, or that it should not count."""
    for heading in sheet.spare():
        if _DOUBTED.fullmatch(words.plain(heading)) and sheet.cells[heading].nunique() > 1:
            text = f"Every row was used, whatever {heading!r} says. Filter the table if some should not count."
            sheet.findings.append(("marked rows", False, text))
    if "count" in table or "driver" in table or table.duplicated(["size_s", "accepted"]).any():
        return
    # Observed one by one, sizes would not come so neatly: once accepted and once rejected.
    with_both = table["size_s"].duplicated().sum()
    counts = [heading for heading in sheet.spare() if values.whole_numbers(sheet.cells[heading]) is not None]
    says_so = [heading for heading in counts if _HOW_MANY.fullmatch(words.plain(heading))]
    if says_so or (counts and with_both >= max(2, table["size_s"].nunique() / 2)):
        text = "No size comes twice with the same decision, as in a tally. Does a column say how many?"
        options = {heading: {heading: "count"} for heading in counts}
        sheet.ask("columns", text, {**options, "no, a row is one decision": ordinary(*counts)})
