"""The layouts whose headings say what became of each size: two lists, pairs, and a row per driver."""

import difflib
import re

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.identity import drivers_of
from gaplab.reading import decisions, labels, values, words
from gaplab.reading.sheet import Sheet, listing, ordinary

_SIZES = ("accepted", "rejected", "longest_rejected", "offered", "lag")
_LONGEST_FOOTER = 6


def lists(sheet: Sheet) -> pd.DataFrame:
    table = _sizes(sheet)
    for heading in sheet.every(*_SIZES):
        values.note_holes(sheet, heading)
    sheet.note(
        "The lists were not paired. If each row is one driver's longest rejection and acceptance, "
        f"add columns={{{sheet.every('rejected')[0]!r}: 'longest_rejected'}}."
    )
    return table if table["kind"].notna().all() and table["kind"].nunique() == 2 else table.drop(columns="kind")


def pairs(sheet: Sheet) -> pd.DataFrame:
    sheet.one("longest_rejected")
    return _with_drivers(sheet, _sizes(sheet)).drop(columns="kind").assign(longest_only=True)


def drivers(sheet: Sheet) -> pd.DataFrame:
    """A row per driver, or several if a driver's rejections stand one below the other."""
    rejected, offered, accepted = (sheet.every(role) for role in ("rejected", "offered", "accepted"))
    is_by_driver = bool(offered) or len(rejected) > 1 or any(map(words.number_in, rejected)) or lists_in_cells(sheet)
    if not rejected and not is_by_driver:
        raise DataError("A column of lags needs columns of rejected sizes beside it. Name them in columns=.")
    if offered and accepted:
        text = f"Do {listing(offered)} hold only rejected sizes, and {accepted[0]!r} the accepted one?"
        options = {"yes": dict.fromkeys(offered, "rejected"), "no, each row's last was accepted": ordinary(*accepted)}
        sheet.stop("columns", text, options)
    if offered and str(sheet.argument("accepted")) != "last":
        text = f"The sizes under {listing(offered)} do not say which one was accepted. Is it the last in each row?"
        sheet.stop("accepted", text, {"yes, the last": "last"})
    if not is_by_driver and sheet.every("driver") and (sheet.cells[sheet.one("driver")] == "").all():
        return lists(sheet)

    table = _sizes(sheet).sort_index(kind="stable")
    if offered:
        table["accepted"] = ~table.index.duplicated(keep="last")
    table = _with_drivers(sheet, table)
    if not is_by_driver and not table.index.has_duplicates:  # a row per decision, with its size in either column
        return table.drop(columns="kind")
    if not is_by_driver and rejected[0] not in sheet.named:
        roles = {"the longest of several": "longest_rejected", "no driver rejected more": "rejected"}
        text = f"Each driver has one size under {rejected[0]!r}. Is it the longest, or the only one?"
        sheet.ask("columns", text, {label: {rejected[0]: role} for label, role in roles.items()})

    waits = _waits(sheet, table)
    order = np.lexsort((table["accepted"], waits))  # a merged acceptance stands on its driver's first row
    table = table.iloc[order].copy()
    turns = table["size_s"].groupby(waits[order], sort=False)
    table["kind"] = np.where(turns.cumcount() == 0, "lag", "gap")
    table["wait_s"] = (turns.cumsum().to_numpy() - table["size_s"]).round(3)
    sheet.note("Each driver's first interval was assumed to be the lag; wait_s adds up the rejections.")
    return table


def lists_in_cells(sheet: Sheet) -> bool:
    """Whether one cell may list all of a driver's rejections."""
    return any(_one_by_one(sheet, heading).index.has_duplicates for heading in sheet.every("rejected"))


def _one_by_one(sheet: Sheet, heading: str) -> pd.Series:
    """A column's filled cells, with each list taken apart. '2,1' is a list beside acceptances in whole seconds."""
    cells, taken = values.filled(sheet.cells[heading]), values.filled(sheet.cells[sheet.every("accepted")[0]])
    is_whole = len(taken) > 8 and values.are_whole(taken)
    has_lists = is_whole or any(re.search(r",\d+[.,]\d|\.\d+,\d", text) for text in cells.unique())
    comma = "|," if has_lists else ""
    return values.each(cells, lambda text: re.split(rf"(?<=[\ds])(?:; *|,? +{comma})(?=\d)", text)).explode()


def _sizes(sheet: Sheet) -> pd.DataFrame:
    """Every size, the rejected ones first and in their order."""
    _ask_about_columns(sheet)
    rejected = sheet.every("rejected", "longest_rejected", "offered")
    if all(words.number_in(heading) or words.kind_in(heading) == "lag" for heading in rejected):
        rejected.sort(key=lambda heading: (words.kind_in(heading) != "lag", words.number_in(heading)))
    parts = [part for heading in rejected + sheet.every("accepted") if len(part := _under(sheet, heading))]
    if not parts:
        raise DataError(f"There are no sizes under {listing(sheet.every(*_SIZES))}. Fill them in.")
    table = _with_lags(sheet, pd.concat(parts))
    _ask_about_rows(sheet, table)
    if len(unused := sheet.cells.index.difference(table.index)):
        sheet.note(f"No size, and so no decision, is on {sheet.where(unused)}.")
        sheet.cells = sheet.cells.drop(unused)
    return table


def _under(sheet: Sheet, heading: str) -> pd.DataFrame:
    role, cells = sheet.roles[heading], values.filled(sheet.cells[heading])
    if role == "longest_rejected":  # by custom, it is 0 for a driver who took the lag
        cells = cells[[values.number(text.rstrip("s ")) != 0 for text in cells]]
    elif role == "rejected" and len(sheet.every(role)) == 1:
        cells = _one_by_one(sheet, heading)
    if cells.empty:
        return pd.DataFrame()
    return values.sizes(sheet, heading, cells).assign(accepted=role == "accepted", kind=words.kind_in(heading))


def _with_lags(sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    """A lag in a column of its own was accepted if nothing follows it, and otherwise rejected."""
    if not (heading := sheet.one("lag")) or (lags := _under(sheet, heading)).empty:
        return table
    following = table["size_s"].groupby(level=0)
    first, count = following.first().reindex(lags.index), following.size().reindex(lags.index)
    lags["accepted"] = first.isna()
    is_twice = first == lags["size_s"]
    if not is_twice[first.notna()].all():  # unless it is the rule, only an accepted lag is written twice
        is_twice &= count == 1
    sheet.note(f"A size under {heading!r} is the driver's first. It was accepted if no other follows it.")
    return pd.concat([lags[lags["accepted"] if sheet.every("longest_rejected") else ~is_twice], table])


def _with_drivers(sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    table = table.sort_index(kind="stable")
    ids = decisions.drivers(sheet, table["accepted"].groupby(level=0).any())
    table["driver"] = pd.factorize(table.index)[0] + 1 if ids is None else ids.reindex(table.index)
    if waiting := (~table["accepted"].groupby(_waits(sheet, table)).any()).sum():
        sheet.note(f"{waiting} driver(s) have no accepted size: only their rejections are in the table.")
    return table


def _waits(sheet: Sheet, table: pd.DataFrame) -> np.ndarray:
    """A number for each row's driver, whose id may come again at another site."""
    who = table[["driver"]].reset_index(drop=True)
    if places := labels.places(sheet):
        sites = pd.concat([labels.one_spelling(sheet, heading).replace("", None) for heading in places], axis=1)
        sites = sites.groupby(table["driver"].groupby(level=0).first()).ffill()
        who["site"] = sites.groupby(places, dropna=False).ngroup().reindex(table.index).to_numpy()
    return pd.factorize(drivers_of(who), use_na_sentinel=False)[0]


def _ask_about_columns(sheet: Sheet) -> None:
    """Sizes may stand under a heading that we do not know, and what looks like sizes may be counts."""
    used, rejected, accepted = sheet.every(*_SIZES), sheet.every("rejected"), sheet.every("accepted")
    if repeated := [heading for heading in accepted if " (column " in heading and heading not in sheet.named]:
        raise DataError(f"{listing(repeated)} comes twice. If tables stand side by side, put one below the other.")
    numeric = [heading for heading in sheet.spare() if values.has_numbers(sheet.cells[heading])]
    order = list(sheet.cells)
    for heading in numeric:
        # Each further rejection is on fewer rows.
        thins_out = any(map(words.number_in, used)) and values.is_blank(sheet.cells[heading]).any()
        is_misspelled = difflib.get_close_matches(words.plain(heading), map(words.plain, used), cutoff=0.8)  # type: ignore[arg-type]
        is_among = len(rejected) > 1 and order.index(rejected[0]) < order.index(heading) < order.index(rejected[-1])
        if (
            thins_out
            or (is_among and not words.number_in(heading))
            or is_misspelled
            or words.role_of(heading) == "size_s"
        ):
            roles = ["offered"] if sheet.every("offered") else ["rejected", "accepted"]
            options = {f"{role} sizes": {heading: role} for role in roles}
            text = f"Column {heading!r} may be one of the columns of sizes. What does it hold?"
            sheet.ask("columns", text, {**options, "something else": ordinary(heading)})

    is_said = any(heading in sheet.named or words.unit_of(heading) for heading in rejected)
    if len(rejected) == 1 and not is_said and values.are_whole(counts := values.filled(sheet.cells[rejected[0]])):
        is_tally = bool(numeric) and values.are_whole(sheet.cells[accepted[0]])
        if is_tally or (len(counts) > 5 and not values.are_whole(sheet.cells[accepted[0]])):
            text = (
                f"The whole numbers under {rejected[0]!r} could be counts or sizes. If they say how many gaps a "
                "driver rejected, they cannot be used: the methods need those gaps' lengths. Which are they?"
            )
            options = {f"a tally of {heading!r}": {heading: "size_s"} for heading in numeric if is_tally}
            sheet.ask("columns", text, {**options, "sizes": {rejected[0]: "rejected"}})
    sheet.settle()


def _ask_about_rows(sheet: Sheet, table: pd.DataFrame) -> None:
    """A row of means parses as well as any driver's. It gives itself away by its label, its place or its value."""
    if sheet.given.skip is not None:
        return
    rows, odd = sheet.cells.index, set()
    for heading in sheet.every("driver") or [heading for heading in sheet.spare() if heading == sheet.cells.columns[0]]:
        cells = sheet.cells[heading]
        shapes = values.each(cells, lambda text: re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", text)))
        usual = shapes[~cells.duplicated() | (cells == "")].value_counts(normalize=True)
        if usual.iloc[0] > 0.5:
            odd |= set(rows[(shapes != usual.index[0]) & cells.str.contains(r"[^\W\d]{2}")])
    below_empty = rows[1:][np.diff([int(str(line).split()[0]) for line in sheet.lines]) > 1]
    if len(below_empty) == 1 and len(rows) - below_empty[0] <= min(_LONGEST_FOOTER, len(rows) / 3):
        odd |= set(rows[below_empty[0] :])
    for _, sizes in table["size_s"].groupby(table["accepted"]):
        odd |= {sizes.index[-back] for back in (1, 2, 3) if _sums_up(sizes.to_numpy()[: len(sizes) - back + 1])}
    if odd := odd & set(table.index):
        text = f"Unlike the other rows, {sheet.where(sorted(odd))} may hold a summary, such as a mean. Does it?"
        options = {"yes, leave out": sheet.skipping(odd), "no, all are observations": []}
        sheet.ask("skip", text, {} if sheet.files.iloc[0] else options)


def _sums_up(sizes: np.ndarray) -> bool:
    """Whether the last is the sum of the others, or their mean with more decimals than they have."""
    if len(sizes) <= 6:
        return False
    above, last = sizes[:-1], sizes[-1]
    is_finer = any((above.round(n) == above).all() and round(last, n) != last for n in range(4))
    return (last > 60 and abs(last - above.sum()) < 1e-6) or (is_finer and abs(last - above.mean()) <= 0.005)
