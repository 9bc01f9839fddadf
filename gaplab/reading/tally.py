"""Step 4 for a tally: how many gaps of each size or class were accepted, and how many rejected."""

import re

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.table import LONGEST_PLAUSIBLE_S
from gaplab.reading import cumulative, rows, values, words
from gaplab.reading.draft import Sheet, asking, ordinary, question

_PLACE_IN_CLASS = {"from_s": 0, "to_s": 1, "midpoint_s": 0.5}
_K_OF_N = re.compile(r"(\d+) ?(?:/|(?:out )?of) ?(\d+)")


def is_tally(sheet: Sheet) -> bool:
    """Whether the rows are sizes with counts beside them. Counts with no total that we know are asked about."""
    _split_k_of_n(sheet)
    accepted, rejected, total = (_headings(sheet, outcome) for outcome in ("accepted", "rejected", "total"))
    sizes, edges = sheet.every("size_s"), _edge_headings(sheet)
    if not accepted or not (sizes or edges or (sheet.every("time_s") and cumulative.is_summed(sheet, accepted[0]))):
        return False
    if not sizes or (edges and edges[0] in sheet.named):
        return bool(rejected or total)
    if len(sizes) > 1:
        return False
    if rejected:
        return values.has_classes(sheet.cells[sizes[0]]) or not rows.in_two_columns(sheet)
    if total and (values.has_classes(sheet.cells[sizes[0]]) or total[0] in sheet.named):
        return True
    return _are_counts(sheet, accepted[0], total)


def tally(sheet: Sheet) -> tuple[str, pd.DataFrame]:
    """Up to two rows for each class, valued at its midpoint. A count of zero makes no row."""
    other = "rejected" if _headings(sheet, "rejected") else "total"
    roles = {outcome: _role(sheet, outcome) for outcome in ("accepted", other)}
    headings = {outcome: str(sheet.take(role)) for outcome, role in roles.items()}
    counts = {outcome: _counts(sheet, heading) for outcome, heading in headings.items()}
    summed = [outcome for outcome, heading in headings.items() if cumulative.is_summed(sheet, heading)]
    sheet.settle()

    edges = _edge_headings(sheet)
    by_edges = edges and (edges[0] in sheet.named or not sheet.every("size_s"))
    size = edges[0] if by_edges else sheet.take("size_s") or sheet.every("time_s")[0]
    if len(summed) == 2 and other == "rejected" and cumulative.is_by_threshold(sheet, size, headings, counts):
        layout, table = "a cumulative table", cumulative.by_threshold(sheet, size, headings, counts)
    else:
        classes = _classes_from_edges(sheet) if by_edges else _classes(sheet, size)
        for outcome in summed:
            counts[outcome] = cumulative.own_counts(sheet, headings[outcome], counts[outcome], classes["size_s"])
        if other == "total":
            counts["rejected"] = counts["total"] - counts["accepted"]
            sheet.flag(headings["total"], counts["rejected"] < 0, "at least the number accepted")
        if not summed:
            _question_counts(sheet, size, headings, counts)
        parts = [classes.assign(accepted=name == "accepted", count=counts[name]) for name in ("accepted", "rejected")]
        layout, table = "a tally", pd.concat(parts)
    sheet.used.add(size)
    sheet.settle()
    if not table["count"].any():
        raise DataError("Every count in this tally is zero or blank. Fill in the counts.")
    return layout, table[table["count"] > 0].sort_index(kind="stable")


def _headings(sheet: Sheet, outcome: str) -> list[str]:
    return sheet.every(_role(sheet, outcome))


def _role(sheet: Sheet, outcome: str) -> str:
    """Running sums serve if the user names them, or if a tally has nothing better.

    Beside single decisions they are only someone's working.
    """
    sums = sheet.every(f"{outcome}_cumulative")
    if not sums:
        return outcome
    taken = [values.whole_numbers(sheet.cells[heading]) for heading in sheet.every("accepted")]
    is_working = any(counts is None or counts.max() <= 2 for counts in taken)
    serves = sums[0] in sheet.named or not (sheet.every(outcome) or is_working)
    return f"{outcome}_cumulative" if serves else outcome


def _edge_headings(sheet: Sheet) -> list[str]:
    return [heading for role in _PLACE_IN_CLASS for heading in sheet.every(role)]


def _split_k_of_n(sheet: Sheet) -> None:
    """'3/8' or '3 of 8' is a count and a total."""
    for heading in sheet.every("accepted")[:1]:
        if all(_K_OF_N.fullmatch(text) for text in sheet.cells[heading]):
            total = f"{heading}: total"
            sheet.cells[[heading, total]] = sheet.cells[heading].str.extract(_K_OF_N)
            sheet.roles[total] = ("total",)


def _are_counts(sheet: Sheet, heading: str, total: list[str]) -> bool:
    """Whether the column holds how many were accepted, and not codes for a decision."""
    if sheet.given.accepted is not None or sheet.given.rejected is not None:
        return False
    taken = values.whole_numbers(sheet.cells[heading])
    if taken is None or taken.max() <= 1:
        return False

    def could_be_total(other: str) -> bool:
        offered = values.whole_numbers(sheet.cells[other])
        return offered is not None and bool((offered >= taken).all())

    if total:
        return taken.nunique() > 3 or (could_be_total(total[0]) and taken.max() > 2)
    others = [
        other for other in sheet.spare() + sheet.every("count") if values.whole_numbers(sheet.cells[other]) is not None
    ]
    if others and taken.nunique() > 2 and taken.max() > 2:
        options = {f"{other!r} is the total": {other: "total"} for other in filter(could_be_total, others)}
        options |= {f"{other!r} counts the rejections": {other: "rejected"} for other in others}
        codes = {"no, it holds codes": ordinary(*others)}
        sheet.ask("columns", f"Column {heading!r} seems to count acceptances. Out of how many?", options | codes)
        sheet.settle()
    return False


def _counts(sheet: Sheet, heading: str) -> pd.Series:
    if words.is_share(heading):
        raise DataError(
            f"Column {heading!r} holds shares, which do not say how many gaps were seen. Give the numbers "
            "accepted and rejected in each class."
        )
    faults = len(sheet.faults)
    counts = values.counts(sheet, heading, blank=0)
    totals = [(line, row[heading]) for line, row in sheet.totals.iterrows() if heading in row and _is_total(row)]
    if len(totals) == 1 and len(sheet.faults) == faults and not cumulative.is_summed(sheet, heading):
        (line, text), added = totals[0], counts.sum()
        if abs(values.number(text) - added) > 0:
            sheet.faults.append(
                f"Column {heading!r} adds up to {added}, but its total on {sheet.where([line])} is {text!r}."
            )
    return counts


def _is_total(row: pd.Series) -> bool:
    return any(cell.casefold().startswith(("total", "grand", "sum", "gesamt")) for cell in row)


def _question_counts(sheet: Sheet, size: str, headings: dict[str, str], counts: dict[str, pd.Series]) -> None:
    """Counts that look like running sums or percentages, although no heading that we know says so."""
    accepted, rejected = counts["accepted"], counts["rejected"]
    if len(accepted) > 2 and ((accepted + rejected) == 100).all() and "total" not in headings:
        text = "Accepted and rejected add up to 100 in every class. If they are percentages, give the numbers seen."
        sheet.findings.append(("percentages", False, text))
    unclear = [word for heading in headings.values() for word in words.unexplained(heading)]
    if not cumulative.could_be_summed(accepted) or not cumulative.could_be_summed(rejected):
        if unclear:
            sheet.note(f"In the headings, {' '.join(unclear)!r} was taken for a remark that changes no count.")
        return
    as_sums = {heading: f"{outcome}_cumulative" for outcome, heading in headings.items()}
    if all(heading in sheet.named for heading in as_sums):
        return
    text = "The counts only rise or only fall. Are they running sums?"
    options = {"running sums": as_sums}
    crosses = accepted.is_monotonic_increasing != rejected.is_monotonic_increasing
    if crosses and "rejected" in headings and values.has_classes(sheet.cells[size]):
        places = cumulative.PLACES_OF_T.items()
        options = {f"sums to and from a class; {label}": as_sums | {size: role} for label, role in places}
    options["each class's own"] = {heading: outcome for outcome, heading in headings.items()}
    # Rejections that grow with the size are no driver's habit. Falling ones are.
    if unclear or rejected.is_monotonic_increasing:
        sheet.ask("columns", text, options)
    elif len(accepted) > 4 and accepted.nunique() > 3 and rejected.nunique() > 3:
        # An honest tally can look the same, so it is read as one, and the audit asks.
        message = str(asking(question("columns", text, options)))
        sheet.findings.append(("running sums", cumulative.has_trough(accepted + rejected), message))


def _classes(sheet: Sheet, heading: str) -> pd.DataFrame:
    if not values.has_classes(sheet.cells[heading]) and heading not in sheet.named:
        meanings = {"lower edge": "from_s", "upper edge": "to_s", "middle": "midpoint_s", "exact size": "size_s"}
        options = {label: {heading: role} for label, role in meanings.items()}
        if as_sums := cumulative.as_running_sums(sheet, sheet.used):
            options = {**options, "t, in counts shorter and longer than t": as_sums}
        sheet.ask("columns", f"This tally has one number for each class under {heading!r}. What is it?", options)
        sheet.settle()
    classes = values.sizes(sheet, heading)
    if classes["bin_s"].isna().all():
        return classes
    unclassed = classes["bin_s"].isna() & ~classes["open_ended"] & classes["size_s"].notna()
    sheet.flag(heading, unclassed, "a class like the others, such as '4-5'")
    half = classes["bin_s"] / 2
    low = classes["size_s"] - half.fillna(0)
    return _between(sheet, heading, low.round(6), (classes["size_s"] + half).fillna(np.inf).round(6))


def _classes_from_edges(sheet: Sheet) -> pd.DataFrame:
    lower, upper = sheet.take("from_s"), sheet.take("to_s")
    heading = str(lower or upper or sheet.take("midpoint_s"))
    if values.has_classes(sheet.cells[heading]) and not (lower and upper):
        return _classes(sheet, heading)
    edge = values.seconds(sheet, heading)
    over = edge.isna() & sheet.cells[heading].str.contains(r"[>≥+]|over|more")
    sheet.flag(heading, ~edge.between(0, LONGEST_PLAUSIBLE_S) & ~over, "a number of seconds")
    if lower and upper:
        low, high = edge, values.seconds(sheet, upper).mask(values.is_blank(sheet.cells[upper]), np.inf)
        sheet.flag(upper, ~(high > low) & ~over, f"a number above {lower!r}, or blank for an open class")
    else:
        steps = np.unique(np.diff(np.unique(edge.dropna())).round(6))
        sheet.settle()
        if len(steps) != 1:
            raise DataError(
                f"The numbers under {heading!r} are not evenly spaced, so the widths of the classes are "
                "unknown. Write each class in full, such as '4-5'."
            )
        role = sheet.roles[heading][0]
        low = edge - steps[0] * _PLACE_IN_CLASS[role]
        high = low + steps[0]
        sheet.note(f"The classes were taken to be {steps[0]:g} s wide, the spacing of {heading!r}.")
    if over.any():
        low[over], high[over] = values.sizes(sheet, heading, sheet.cells[heading][over])["size_s"], np.inf
    return _between(sheet, heading, low.clip(lower=0).round(6), high.round(6))


def _between(sheet: Sheet, heading: str, low: pd.Series, high: pd.Series) -> pd.DataFrame:
    sheet.settle()
    edges = pd.DataFrame({"low": low, "high": high}).drop_duplicates().sort_values(["low", "high"])
    holes = (edges["low"] - edges["high"].shift()).round(6).dropna()
    sheet.flag(heading, holes < 0, "classes that do not overlap")
    # In 1.0-1.9, 2.0-2.9 and in 1.1-2.0, 2.1-3.0 the classes are 1 s wide, timed to 0.1 s.
    if (step := holes.median()) in (0.1, 0.01, 0.001):
        if (low % 0.25 == 0).mean() >= (high % 0.25 == 0).mean():
            high = high + step
        else:
            low = low.where(low % 0.25 == 0, low - step).clip(lower=0)
        sheet.note(f"The classes were widened by {step:g} s so that they meet.")
    is_open = np.isinf(high)
    size = low.where(is_open, (low + high) / 2).round(6)
    sheet.flag(heading, ~((size > 0) & (size <= LONGEST_PLAUSIBLE_S)), "a class above zero and under an hour")
    return pd.DataFrame({"size_s": size, "bin_s": (high - low).mask(is_open).round(6), "open_ended": is_open})
