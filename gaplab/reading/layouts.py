"""Step 4: the layouts that give sizes directly. Each returns its name and a table indexed by line."""

import re

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.reading import values, words
from gaplab.reading.header import Sheet, listing

_KINDS = {"lag": "lag", "l": "lag", "gap": "gap", "g": "gap"}


def decision_rows(sheet: Sheet, size: str, kind: str | None) -> tuple[str, pd.DataFrame]:
    """A row per decision."""
    table = values.sizes(sheet, size)
    if ticked := in_two_columns(sheet):
        table["accepted"] = _is_ticked(sheet.cells[ticked[0]])
        sheet.used.update(ticked)
    elif decision := sheet.take("accepted"):
        table["accepted"] = values.decisions(sheet, decision)
    else:
        table["accepted"] = values.decisions(sheet, str(sheet.take("rejected")), inverted=True)

    if kind:
        table["kind"] = values.each(sheet.cells[kind], words.plain).map(_KINDS)
        sheet.flag(kind, table["kind"].isna(), "'lag' or 'gap'")
    for role in ("wait_s", "bin_s"):
        if heading := sheet.take(role):
            table[role] = values.seconds(sheet, heading)
            sheet.flag(heading, ~(table[role] >= 0) & ~values.is_blank(sheet.cells[heading]), "seconds, 0 or more")
    for role in ("open_ended", "longest_only"):
        if heading := sheet.take(role):
            table[role] = values.flags(sheet, heading) | table.get(role, False)
    if heading := sheet.take("count"):
        table["count"] = values.counts(sheet, heading)
        if heading != "count":
            sheet.notes.append(f"Each row stands for as many decisions as its {heading!r} says.")

    _promote_vehicle_ids(sheet, table["accepted"])
    if (driver := drivers(sheet, continues=~table["accepted"].shift(fill_value=True))) is not None:
        table["driver"] = driver
    return "a row per decision", table


def kind_column(sheet: Sheet) -> str | None:
    """'Type' or 'Lag/Gap' is the kind of interval only if its cells say so."""
    for heading in sheet.cells:
        if heading not in sheet.named and {"kind", "size_s"} & set(sheet.roles[heading]):
            said = values.each(sheet.cells[heading], words.plain)
            is_kind = said.isin(["lag", "gap"]).any() or set(said) == {"l", "g"}
            sheet.roles[heading] = ["kind"] if is_kind else [r for r in sheet.roles[heading] if r != "kind"]
    return sheet.take("kind")


def set_aside_numbers_rejected(sheet: Sheet) -> None:
    """Outside a tally, 'No. rejected' says how often a driver refused: it is an ordinary column."""

    def counted(role: str) -> list[str]:
        return [h for h in sheet.every(role) if {"number", "no", "n", "count"} & set(words.plain(h).split())]

    if not counted("accepted") and not any(values.has_classes(sheet.cells[h]) for h in sheet.every("size_s")):
        sheet.roles |= {heading: [] for heading in counted("rejected") if heading not in sheet.named}


def in_two_columns(sheet: Sheet) -> list[str]:
    """The headings for accepted and rejected, if every row has a tick under just one of them."""
    pair = sheet.every("accepted") + sheet.every("rejected")
    if len(pair) != 2 or not sheet.every("accepted") or not sheet.every("rejected"):
        return []
    marks = sheet.cells[pair].apply(lambda cells: values.each(cells, words.plain))
    known = marks.isin(words.YES | words.NO | words.NOTHING | {"x", "✓", "✔"}).all(axis=None)
    return pair if known and (_is_ticked(marks[pair[0]]) != _is_ticked(marks[pair[1]])).all() else []


def saturated(sheet: Sheet, size: str) -> tuple[str, pd.DataFrame]:
    """A row per gap under a standing queue, with the number of vehicles that entered."""
    table = values.sizes(sheet, size)
    sheet.flag(size, table["open_ended"] | table["bin_s"].notna(), "an exact size in a saturated count")
    return "saturated counts", table.assign(entered=values.counts(sheet, str(sheet.take("entered"))))


def sizes_across(sheet: Sheet) -> tuple[str, pd.DataFrame]:
    """Layouts whose headings say what became of each size: two lists, a row per driver, or pairs."""
    longest = None if len(sheet.every("rejected")) > 1 else sheet.take("longest_rejected")
    rejected = [longest] if longest else sorted(sheet.every("rejected") or sheet.every("offered"), key=_turn)
    accepted = sheet.every("accepted")
    last_is_accepted = not longest and not sheet.every("rejected")
    _refuse_doubtful(sheet, rejected, accepted, last_is_accepted)
    sheet.used.update(rejected + accepted)

    parts = [_sizes_under(sheet, heading, heading in accepted, heading == longest) for heading in rejected + accepted]
    if not (parts := [part for part in parts if len(part)]):
        raise DataError(f"There are no sizes under {listing(rejected + accepted)}. Fill them in.")
    table = pd.concat(parts)
    if len(unused := sheet.cells.index.difference(table.index)):
        sheet.notes.append(f"No size, and so no decision, is on {sheet.where(unused)}.")
        sheet.cells = sheet.cells.drop(unused)
    driver = drivers(sheet)
    several = table.index[~table["accepted"]].has_duplicates and len(rejected) == 1
    numbered = any(re.search(r"\d", heading) for heading in rejected)
    if driver is None and not (longest or numbered or several):
        sheet.notes.append(
            "The lists were not paired. If each row is one driver's longest rejection and acceptance, "
            f"add columns={{{rejected[0]!r}: 'longest_rejected'}}."
        )
        by_kind = table["kind"].notna().all() and table["kind"].nunique() == 2
        return "lists of accepted and rejected sizes", table if by_kind else table.drop(columns="kind")

    if driver is None:
        driver = pd.Series(np.arange(len(sheet.cells)) + 1, index=sheet.cells.index)
    table = table.sort_index(kind="stable").drop(columns="kind")
    table["driver"] = driver.reindex(table.index)
    if last_is_accepted:
        table["accepted"], sheet.accepted = ~table.index.duplicated(keep="last"), None
    if waiting := table["driver"].nunique() - table["driver"][table["accepted"]].nunique():
        sheet.notes.append(f"{waiting} driver(s) have no accepted size: only their rejections are in the table.")
    if longest:
        return "each driver's longest rejection and acceptance", table.assign(longest_only=True)
    if not table.index.has_duplicates and not numbered:
        return "a row per decision", table
    if len(rejected) == 1 and not (numbered or several or rejected[0] in sheet.named):
        raise DataError(
            f"Each driver has one size under {rejected[0]!r}. If it is the longest of several, add "
            f"columns={{{rejected[0]!r}: 'longest_rejected'}}. If no driver rejected more than one, add "
            f"columns={{{rejected[0]!r}: 'rejected'}}."
        )
    turns = table.groupby("driver", sort=False, dropna=False)["size_s"]
    table["kind"] = np.where(turns.cumcount() == 0, "lag", "gap")
    table["wait_s"] = (turns.cumsum() - table["size_s"]).round(3).to_numpy()
    sheet.notes.append("Each driver's first interval was assumed to be the lag; wait_s adds up the rejections.")
    return "a row per driver", table


def drivers(sheet: Sheet, *, continues: pd.Series | None = None) -> pd.Series | None:
    """The driver of each row. An id may be left out on the rows where a driver's wait `continues`."""
    headings = sheet.every("driver")
    if len(headings) > 1 and headings[0] in sheet.named:  # ids that restart at each site
        sheet.used.update(heading for heading in headings if heading.lower() == "driver")
        for heading in headings:
            sheet.flag(heading, sheet.cells[heading] == "", "filled in")
            sheet.named.pop(heading)
        return pd.Series(["/".join(row) for row in sheet.cells[headings].to_numpy()], sheet.cells.index)
    if not (heading := sheet.take("driver") or "") or (sheet.cells[heading] == "").all():
        return None
    ids = sheet.cells[heading]
    if continues is not None and (ids == "").any() and continues[ids == ""].all():
        ids = ids.iloc[np.maximum.accumulate(np.where(ids == "", 0, np.arange(len(ids))))].set_axis(ids.index)
        sheet.notes.append(f"A blank under {heading!r} after a rejection was read as the same driver.")
    sheet.flag(heading, values.is_blank(ids), "filled in")
    return values.labels(ids)


def _is_ticked(cells: pd.Series) -> pd.Series:
    return ~values.each(cells, words.plain).isin(words.NO | words.NOTHING)


def _promote_vehicle_ids(sheet: Sheet, accepted: pd.Series) -> None:
    """'Vehicle' may be a type and 'ID' a row number. It is the driver if it changes at each acceptance."""
    for heading in sheet.cells:
        if re.fullmatch("vehicle|veh|car|id", words.plain(heading)) and heading not in sheet.named:
            ids = sheet.cells[heading]
            fits = (~ids.duplicated()).equals(accepted.shift(fill_value=True)) and ids.duplicated().any()
            if fits and ids.str.contains(r"\d").all() and not sheet.every("driver"):
                sheet.roles[heading] = ["driver"]


def _turn(heading: str) -> tuple[bool, int]:
    digits = re.search(r"\d{1,9}", heading)
    return "lag" not in heading.casefold() or "gap" in heading.casefold(), int(digits[0]) if digits else 0


def _sizes_under(sheet: Sheet, heading: str, accepted: bool, longest: bool) -> pd.DataFrame:
    cells = sheet.cells[heading][~values.is_blank(sheet.cells[heading])]
    if longest:  # by custom, a driver who took the lag has a longest rejection of 0
        cells = cells[values.each(cells, lambda text: values.number(text.rstrip("s ")) != 0).astype(bool)]
    elif not accepted:  # one cell may list all of a driver's rejections
        cells = cells.map(lambda text: re.split(r"(?<=[\ds])(?:; *|,? +)(?=\d)", text)).explode()
    if cells.empty:
        return pd.DataFrame()
    kinds = [kind for kind in ("lag", "gap") if kind in heading.casefold()]
    return values.sizes(sheet, heading, cells).assign(accepted=accepted, kind=kinds[0] if len(kinds) == 1 else None)


def _refuse_doubtful(sheet: Sheet, rejected: list[str], accepted: list[str], last_is_accepted: bool) -> None:
    if last_is_accepted and accepted:
        raise DataError(
            f"It is not clear whether {listing(rejected)} hold only rejected sizes. If they do, and "
            f"{accepted[0]!r} holds the accepted size, head them 'Rejected 1', 'Rejected 2' and so on."
        )
    if last_is_accepted and not (isinstance(sheet.accepted, str) and sheet.accepted == "last"):
        raise DataError(
            f"The sizes under {listing(rejected)} do not say which one was accepted. "
            "If it is the last in each row, add accepted='last'."
        )
    others = [heading for heading in sheet.cells if not sheet.roles[heading]]
    numeric = [heading for heading in others if sheet.cells[heading].str.match(r"\d").mean() > 0.5]
    whole = all(text.isdigit() or not text for text in np.unique(sheet.cells[rejected + accepted]))
    said = any(h in sheet.named or words.unit_of(h) for h in rejected + accepted)
    paired = "longest_rejected" in sheet.roles[rejected[0]]
    if len(rejected) == 1 and whole and not (said or paired) and (numeric := numeric + sheet.every("time_s")):
        raise DataError(
            f"The whole numbers under {listing(accepted + rejected)} could be counts or sizes. If they are "
            f"counts, name the column of sizes, as in columns={{{numeric[0]!r}: 'size_s'}}. If they are "
            f"sizes, add columns={{{rejected[0]!r}: 'rejected'}}."
        )
