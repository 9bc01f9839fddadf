"""Step 4 for the layouts whose headings say what became of each size: two lists, a row per driver, or pairs."""

import difflib
import re

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.identity import drivers_of
from gaplab.reading import cumulative, labels, rows, values, words
from gaplab.reading.draft import SIDE_BY_SIDE, Sheet, is_repeated, listing, ordinary


def rejected_columns(sheet: Sheet) -> list[str]:
    """To name one heading of a numbered row of them adds to the row. Otherwise the user's word comes first."""
    chosen = sheet.every("rejected")
    return [heading for heading in sheet.all_with("rejected") if heading in chosen or _number_in(heading)]


def account_for_sizes(sheet: Sheet, in_turn: bool) -> None:
    """Say what a column of sizes is doing beside the columns that have an outcome."""
    has_sizes_across = in_turn or values.share_of_numbers(sheet.cells[sheet.every("accepted")[0]]) > 0.5
    for heading in sheet.every("size_s"):
        if rows.kind_in(heading) == "lag" and heading not in sheet.named and has_sizes_across:
            sheet.roles[heading] = ("offered",) if in_turn else ("lag",)
        elif len(rejected_columns(sheet)) > 1:
            options = {"all were rejected": {heading: "rejected"}, "it is an ordinary column": ordinary(heading)}
            sheet.ask("columns", f"It is not clear what became of the sizes under {heading!r}.", options)
            sheet.settle()


def sizes_across(sheet: Sheet) -> tuple[str, pd.DataFrame]:
    """The layout's name and its table."""
    rejected = rejected_columns(sheet)
    longest = sheet.take("longest_rejected") if len(rejected) <= 1 else None
    in_turn = not longest and not rejected
    rejected = [longest] if longest else _in_order(rejected or sheet.all_with("offered"))
    accepted = sheet.every("accepted")
    _ask_what_is_doubtful(sheet, rejected, accepted, in_turn)
    sheet.used.update(rejected + accepted)

    parts = [_sizes_under(sheet, heading, accepted=False) for heading in rejected]
    parts += [_sizes_under(sheet, heading, accepted=True) for heading in accepted]
    if not (parts := [part for part in parts if len(part)]):
        raise DataError(f"There are no sizes under {listing(rejected + accepted)}. Fill them in.")
    table = _with_lags(sheet, pd.concat(parts), bool(longest))
    if len(unused := sheet.cells.index.difference(table.index)):
        sheet.note(f"No size, and so no decision, is on {sheet.where(unused)}.")
        sheet.cells = sheet.cells.drop(unused)

    ends_wait = pd.Series(sheet.cells.index.isin(table.index[table["accepted"]]), sheet.cells.index) | in_turn
    driver = rows.drivers(sheet, continues=~ends_wait.shift(fill_value=True))
    several_in_a_cell = len(rejected) == 1 and table.index[~table["accepted"]].has_duplicates
    is_by_driver = several_in_a_cell or any(map(_number_in, rejected))
    if driver is None and not (longest or is_by_driver):
        for heading in rejected + accepted:
            values.note_holes(sheet, heading)
        return _lists(sheet, table, rejected[0])

    table = table.sort_index(kind="stable")
    if driver is None:
        driver = pd.Series(np.arange(len(sheet.cells)) + 1, index=sheet.cells.index)
    table["driver"] = driver.reindex(table.index)
    if in_turn:
        table["accepted"] = ~table.index.duplicated(keep="last")
    waits = _waits(sheet, table)
    if waiting := len(set(waits)) - len(set(waits[table["accepted"]])):
        sheet.note(f"{waiting} driver(s) have no accepted size: only their rejections are in the table.")
    if longest:
        return "each driver's longest rejection and acceptance", table.drop(columns="kind").assign(longest_only=True)
    if not table.index.has_duplicates and not is_by_driver:
        return "a row per decision", table.drop(columns="kind")
    if len(rejected) == 1 and not is_by_driver and rejected[0] not in sheet.named:
        options = {"the longest of several": "longest_rejected", "no driver rejected more": "rejected"}
        text = f"Each driver has one size under {rejected[0]!r}. Is it the longest, or the only one?"
        sheet.ask("columns", text, {label: {rejected[0]: role} for label, role in options.items()})

    order = np.lexsort((table["accepted"], waits))  # a merged acceptance stands on its driver's first row
    table, waits = table.iloc[order].copy(), waits[order]
    turns = table["size_s"].groupby(waits, sort=False)
    table["kind"] = np.where(turns.cumcount() == 0, "lag", "gap")
    table["wait_s"] = (turns.cumsum().to_numpy() - table["size_s"]).round(3)
    sheet.note("Each driver's first interval was assumed to be the lag; wait_s adds up the rejections.")
    return "a row per driver", table


def _lists(sheet: Sheet, table: pd.DataFrame, rejected: str) -> tuple[str, pd.DataFrame]:
    sheet.note(
        "The lists were not paired. If each row is one driver's longest rejection and acceptance, "
        f"add columns={{{rejected!r}: 'longest_rejected'}}."
    )
    by_kind = table["kind"].notna().all() and table["kind"].nunique() == 2
    return "lists of accepted and rejected sizes", table if by_kind else table.drop(columns="kind")


def _waits(sheet: Sheet, table: pd.DataFrame) -> np.ndarray:
    """A number for each row's driver, whose id may come again at another site."""
    who = table[["driver"]].reset_index(drop=True)
    if places := labels.places(sheet):
        parts = [labels.one_spelling(sheet, heading).replace("", None) for heading in places]
        sites = pd.concat(parts, axis=1).groupby(table["driver"].groupby(level=0).first()).ffill()
        who["site"] = sites.groupby(places, dropna=False).ngroup().reindex(table.index).to_numpy()
    return pd.factorize(drivers_of(who), use_na_sentinel=False)[0]


def _number_in(heading: str) -> str:
    """The 2 of 'Rejected 2 (1/10 s)'."""
    digits = re.search(r"\d{1,9}", words.without_units(words.folded(heading)))
    return digits[0] if digits else ""


def _in_order(headings: list[str]) -> list[str]:
    """The lag first, and the others by their numbers if all have one."""
    lags = [heading for heading in headings if rows.kind_in(heading) == "lag"]
    others = [heading for heading in headings if heading not in lags]
    return lags + (sorted(others, key=lambda h: int(_number_in(h))) if all(map(_number_in, others)) else others)


def _sizes_under(sheet: Sheet, heading: str, *, accepted: bool) -> pd.DataFrame:
    cells = sheet.cells[heading][~values.is_blank(sheet.cells[heading])]
    if "longest_rejected" in sheet.roles[heading]:  # by custom, it is 0 for a driver who took the lag
        cells = cells[values.each(cells, lambda text: values.number(text.rstrip("s ")) != 0).astype(bool)]
    elif not accepted:  # one cell may list all of a driver's rejections
        cells = values.each(cells, lambda text: re.split(r"(?<=[\ds])(?:; *|,? +)(?=\d)", text)).explode()
    if cells.empty:
        return pd.DataFrame()
    return values.sizes(sheet, heading, cells).assign(accepted=accepted, kind=rows.kind_in(heading))


def _with_lags(sheet: Sheet, table: pd.DataFrame, longest_only: bool) -> pd.DataFrame:
    """A lag in a column of its own was accepted if nothing follows it, and otherwise rejected."""
    if not sheet.every("lag"):
        return table
    heading = sheet.every("lag")[0]
    lags = _sizes_under(sheet, heading, accepted=False)
    if lags.empty:
        return table
    following = table["size_s"].groupby(level=0)
    first, count = following.first().reindex(lags.index), following.size().reindex(lags.index)
    is_twice = first == lags["size_s"]
    lags["accepted"] = first.isna()
    if longest_only:
        return pd.concat([lags[lags["accepted"]], table])
    if not is_twice[first.notna()].all():  # unless it is the rule, only an accepted lag is written twice
        is_twice &= count == 1
    lags = lags[~is_twice]
    sheet.used.add(heading)
    sheet.note(f"A size under {heading!r} is the driver's first. It was accepted if no other follows it.")
    return pd.concat([lags, table])


def _ask_what_is_doubtful(sheet: Sheet, rejected: list[str], accepted: list[str], in_turn: bool) -> None:
    if repeated := [heading for heading in accepted if is_repeated(heading) and heading not in sheet.named]:
        raise DataError(f"The heading over {listing(repeated)} comes more than once. {SIDE_BY_SIDE}")
    is_last = in_turn and str(sheet.argument("accepted")) == "last"
    if in_turn and accepted:
        text = f"Do {listing(rejected)} hold only rejected sizes, and {accepted[0]!r} the accepted one?"
        options = {"yes": dict.fromkeys(rejected, "rejected"), "no, each row's last was accepted": ordinary(*accepted)}
        sheet.ask("columns", text, options)
    elif in_turn and not is_last:
        text = f"The sizes under {listing(rejected)} do not say which one was accepted. Is it the last in each row?"
        sheet.ask("accepted", text, {"last": "last"})
    for heading in _strays(sheet, rejected, accepted):
        roles = {"rejected sizes": "rejected", "accepted sizes": "accepted"}
        roles = {"more sizes": "offered"} if in_turn else roles
        options = {label: {heading: role} for label, role in roles.items()}
        text = f"Column {heading!r} looks like one of the columns of sizes. What does it hold?"
        sheet.ask("columns", text, {**options, "something else": ordinary(heading)})

    numeric = [h for h in sheet.spare() + sheet.every("time_s") if values.share_of_numbers(sheet.cells[h]) > 0.5]
    is_whole = [values.whole_numbers(sheet.cells[heading]) is not None for heading in rejected + accepted]
    said = any(heading in sheet.named or words.unit_of(heading) for heading in rejected + accepted)
    paired = "longest_rejected" in sheet.roles[rejected[0]]
    if len(rejected) == 1 and all(is_whole) and numeric and not (said or paired):
        text = f"The whole numbers under {listing(accepted + rejected)} could be counts or sizes. Which are they?"
        options = {f"counts, of the sizes under {heading!r}": {heading: "size_s"} for heading in numeric}
        if sums := cumulative.as_running_sums(sheet, accepted + rejected):
            options[f"counts shorter and longer than {numeric[0]!r}"] = sums | {numeric[0]: "size_s"}
        sheet.ask("columns", text, {**options, "sizes": {rejected[0]: "rejected"}})
    is_said = rejected[0] in sheet.named or words.unit_of(rejected[0]) or paired
    filled = (~values.is_blank(sheet.cells[rejected[0]])).sum()
    if is_whole == [True, False] and accepted and filled > 5 and not is_said:
        text = (
            f"{rejected[0]!r} has only whole numbers, unlike {accepted[0]!r}. If they say how many gaps a driver "
            "rejected, they cannot be used: the methods need those gaps' lengths. Or are they seconds?"
        )
        sheet.ask("columns", text, {"they are seconds": {rejected[0]: "rejected"}})
    sheet.settle()


def _strays(sheet: Sheet, rejected: list[str], accepted: list[str]) -> list[str]:
    """Unknown columns of numbers that are spelled almost like the columns of sizes, or stand in their row."""
    order = list(sheet.cells)
    spellings = [words.plain(heading) for heading in rejected + accepted]
    numbers = set(map(_number_in, rejected)) - {""}
    row, strays = set(rejected), []
    for heading in sheet.spare():
        if values.share_of_numbers(sheet.cells[heading]) <= 0.5:
            continue
        left = order[max(order.index(heading) - 1, 0)]
        filled = ~values.is_blank(sheet.cells[heading])
        # Each further rejection is on fewer rows, and only on those that have the one before.
        steps_down = left in row and not filled.all() and not values.is_blank(sheet.cells[left][filled]).any()
        is_among = order.index(heading) < max(map(order.index, rejected)) and (left in row or _number_in(heading))
        goes_with_one = _number_in(heading) in numbers  # such as 'Speed 2' beside 'Rejected 2'
        is_misspelled = difflib.get_close_matches(words.plain(heading), spellings, cutoff=0.8)
        if not goes_with_one and (is_misspelled or (numbers and (steps_down or is_among))):
            row.add(heading)
            strays.append(heading)
    return strays
