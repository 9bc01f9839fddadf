"""A tally: how many gaps of each size or class were accepted and how many rejected, perhaps as running sums."""

import re

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.provenance import Finding
from gaplab.observations.table import LONGEST_PLAUSIBLE_S
from gaplab.reading import values, words
from gaplab.reading.sheet import EDGES, Sheet

_OUTCOMES = ("accepted", "rejected", "total")
_PLACE_IN_CLASS = {"from_s": 0, "to_s": 1, "midpoint_s": 0.5}
_K_OF_N = r"(?P<accepted>\d{1,12}) ?(?:/|(?:out )?of) ?(?P<total>\d{1,12})"
_RUNNING_SUM = "a running sum for one site, which only rises or only falls"


def fits(sheet: Sheet) -> bool:
    """Whether sizes have counts beside them. Elsewhere, 'No. rejected' is only someone's working."""
    has = sheet.every
    if has("accepted_cumulative") and not has("size_s", *EDGES):  # the textbook's 't'
        sheet.roles |= {heading: "size_s" for heading in has("time_s") if heading not in sheet.named}
    taken = [sheet.cells[heading] for heading in has("accepted") or has("accepted_cumulative")]
    if not (has("size_s", *EDGES) and taken and values.has_numbers(taken[0])):
        sheet.withdraw(*filter(_says_number, has("rejected")))
        return False
    if taken[0].str.fullmatch(_K_OF_N).all() or not has("accepted"):
        return bool(has("accepted", "rejected", "total", *words.SUMS[1:]))
    others = [sheet.cells[heading] for heading in has("rejected") if not _says_number(heading)]
    are_counts = values.are_whole(taken[0], 3) or any(values.are_whole(cells, 2) for cells in others)
    has_classes = has(*EDGES) or values.has_classes(sheet.cells[has("size_s")[0]])
    is_said = any(heading in sheet.named for heading in has("total", "rejected"))
    is_possible = has("rejected", "total", *words.SUMS) and len(has("rejected")) < 2 and sheet.given.accepted is None
    return bool(is_possible and (are_counts or has_classes or is_said))


def _says_number(heading: str) -> bool:
    return bool(re.search(r"\b(number|no|n|count)\b(?! \d)", words.plain(heading)))


def table(sheet: Sheet) -> pd.DataFrame:
    """Up to two rows for each class, valued at its midpoint. A count of zero makes no row."""
    found = {name: sheet.one(name) or sheet.one(f"{name}_cumulative") for name in _OUTCOMES}
    headings = dict([pair for pair in found.items() if pair[1]][:2])
    size = sheet.one("size_s") or sheet.one("from_s") or sheet.one(*EDGES)
    idle = sheet.every(*_OUTCOMES, *words.SUMS, *(EDGES if sheet.every("size_s") else ()))
    sheet.withdraw(*set(idle) - set(headings.values()))
    if len(headings) == 1:
        counts = dict(sheet.cells[found["accepted"]].str.extract(_K_OF_N).map(int).items())
    else:
        counts = {name: _counts(sheet, heading) for name, heading in headings.items()}
    sheet.settle()

    summed = [name for name, h in headings.items() if sheet.roles[h] in words.SUMS or words.is_cumulative(h)]
    if not summed and len(headings) == 2:
        _question_counts(sheet, headings, counts)
    if summed == ["accepted", "rejected"] and _is_by_threshold(sheet, size, counts):
        classes, beyond = _thresholds(sheet, size, counts)
        # Those longer than the first t, less those longer than each t, are a sum like any other.
        counts["rejected"] = counts["rejected"][classes.index[0]] - counts["rejected"]
    else:
        classes, beyond = _classes(sheet, size), None
    in_order = classes["size_s"].sort_values().index
    for name in summed:  # sums that include their class, and run up or down
        run = counts[name][in_order]
        run = run[::-1] if run.iloc[0] > run.iloc[-1] else run
        counts[name] = (run - run.shift(fill_value=0)).sort_index()
        sheet.flag(headings[name], (counts[name] < 0) | classes["size_s"].duplicated(), _RUNNING_SUM)
    if "rejected" not in counts:
        counts["rejected"] = counts["total"] - counts["accepted"]
        sheet.flag(headings.get("total", found["accepted"]), counts["rejected"] < 0, "at least the number accepted")
    parts = [classes.assign(accepted=name == "accepted", count=counts[name]) for name in _OUTCOMES[:2]]
    both = pd.concat([*parts, beyond]).sort_index(kind="stable")
    if not both["count"].any():
        raise DataError("Every count in this tally is zero or blank. Fill in the counts.")
    return both[both["count"] != 0]


def _counts(sheet: Sheet, heading: str) -> pd.Series:
    if words.SHARE.search(heading):
        raise DataError(f"Column {heading!r} holds shares. Give the numbers accepted and rejected in each class.")
    counts, total = values.counts(sheet, heading, blank=0), sheet.total.get(heading, "")
    if abs(values.number(total) - counts.sum()) > 0 and sheet.roles[heading] not in words.SUMS:
        sheet.faults.append(f"Column {heading!r} adds up to {counts.sum()}, but its total is {total!r}.")
    return counts


def _question_counts(sheet: Sheet, headings: dict[str, str], counts: dict[str, pd.Series]) -> None:
    """Counts that look like running sums or percentages, although no heading says so."""
    accepted, other = counts.values()
    if len(accepted) > 2 and "rejected" in counts and ((accepted + other) == 100).all():
        text = "Accepted and rejected add up to 100 in every class. If they are percentages, give the numbers seen."
        sheet.findings.append(Finding("percentages", False, text))
    # Rejections may have ended by the second class. Their sum then stays where it is, while their count falls.
    varies = accepted.nunique() > 2 and (
        other.nunique() > 2 or ("rejected" in counts and other.iloc[-2] == other.max())
    )
    are_runs = varies and all(np.ptp(np.sign(np.diff(run))) < 2 for run in counts.values())
    if not are_runs or headings["accepted"] in sheet.named:
        return
    as_sums = {heading: f"{name}_cumulative" for name, heading in headings.items()}
    as_own = {heading: name for name, heading in headings.items()}
    # Traffic offers ever fewer long gaps, while the totals of two crossing sums fall and then rise.
    totals = (accepted + other).iloc[:-1]
    has_trough = min(totals.iloc[0], totals.iloc[-1]) - totals.min() > 2 * np.sqrt(totals.min() + 1)
    text = "The counts only rise or only fall. Are they running sums?"
    if has_trough or other.is_monotonic_increasing or any(map(words.unexplained, as_own)):
        sheet.ask("columns", text, {"running sums": as_sums, "each class's own": as_own})
    if len(accepted) > 4 and min(accepted.nunique(), other.nunique()) > 3:
        sheet.findings.append(Finding("running sums", False, f"{text} Add columns={as_sums}, or if not, {as_own}."))


def _classes(sheet: Sheet, heading: str) -> pd.DataFrame:
    """size_s, bin_s and open_ended for each row."""
    role = sheet.roles[heading]
    low, high = values.edges(sheet, heading)
    if role == "from_s" and (upper := sheet.one("to_s")):
        high = values.seconds(sheet, upper).mask(values.is_blank(sheet.cells[upper]), np.inf)
    elif not values.has_classes(sheet.cells[heading]):
        if role == "size_s":
            roles = {"lower edge": "from_s", "upper edge": "to_s", "middle": "midpoint_s", "exact size": "size_s"}
            text = f"This tally has one number for each class under {heading!r}. What is it?"
            sheet.ask_role(heading, text, roles)
            return values.sizes(sheet, heading)
        steps = np.unique(np.diff(np.unique(low[low == high])).round(6))
        if len(steps) != 1:
            raise DataError(f"The numbers under {heading!r} are not evenly spaced. Write each class in full: '4-5'.")
        start = low - steps[0] * _PLACE_IN_CLASS[role]
        low, high = start.clip(lower=0).where(low == high, low), (start + steps[0]).where(low == high, high)
    wanted = "a class such as '4 to 5', under an hour (a spreadsheet turns 1-2 into a date)"
    sheet.flag(heading, ~((high > low) & low.between(0, LONGEST_PLAUSIBLE_S)), wanted)
    sheet.settle()
    edges = pd.DataFrame({"low": low, "high": high}).drop_duplicates().sort_values(["low", "high"])
    holes = (edges["low"] - edges["high"].shift()).round(6).dropna()
    sheet.flag(heading, holes < 0, "classes that do not overlap")
    # In 1.0-1.9, 2.0-2.9 and in 1.1-2.0, 2.1-3.0 the classes are 1 s wide, timed to 0.1 s.
    if (step := holes.median()) in (0.1, 0.01, 0.001):
        low, high = (low, high + step) if (low % 0.25 == 0).all() else ((low - step).clip(lower=0), high)
    return values.between(low.round(6), high.round(6))


def _is_by_threshold(sheet: Sheet, size: str, sums: dict[str, pd.Series]) -> bool:
    """Whether each row counts the accepted gaps shorter than one length t, and the rejected ones longer."""
    crosses = np.prod([run.iloc[-1] - run.iloc[0] for run in sums.values()], dtype=float) < 0
    if not crosses or not values.has_classes(sheet.cells[size]):
        return crosses and len(sheet.every(*EDGES)) < 2
    text = "One sum counts the gaps shorter than t, and the other those longer. Where is t in each row's class?"
    roles = {"its upper edge": "to_s", "its lower edge": "from_s", "both sums include the class": "size_s"}
    sheet.ask_role(size, text, roles)
    return sheet.roles[size] != "size_s"


def _thresholds(sheet: Sheet, size: str, sums: dict[str, pd.Series]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The classes up to each t, and the rejections beyond the last. Raff's two curves keep their printed values."""
    t = values.edges(sheet, size)[sheet.roles[size] == "to_s"].sort_values()
    sheet.flag(size, ~t.between(0, LONGEST_PLAUSIBLE_S) | t.duplicated(), "seconds, and different on each row")
    sheet.flag(size, (t == 0) & (sums["accepted"] > 0), "above zero where shorter gaps were accepted")
    sheet.settle()
    beyond = values.between(t.tail(1), t.tail(1) + np.inf).assign(accepted=False, count=sums["rejected"])
    missing = f"accepted gaps over {t.iloc[-1]:g} s" + (f" or rejected gaps under {t.iloc[0]:g} s" if t.iloc[0] else "")
    text = f"The table's ends are missing: it does not count {missing}. Raff's crossing does not need them; others do."
    sheet.findings.append(Finding("missing ends", False, text))
    return values.between(t.shift(fill_value=0), t), beyond
