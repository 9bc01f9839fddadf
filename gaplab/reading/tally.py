"""A tally: how many gaps of each size or class were accepted and how many rejected, perhaps as running sums."""

import re

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.finding import Finding
from gaplab.observations.table import LONGEST_PLAUSIBLE_S
from gaplab.reading import decisions, values, words
from gaplab.reading.roles import EDGES
from gaplab.reading.sheet import Sheet

_PLACE_IN_CLASS = {"from_s": 0, "to_s": 1, "midpoint_s": 0.5}
_K_OF_N = r"(\d+) ?(?:/|(?:out )?of) ?(\d+)"
_RUNNING_SUM = "a running sum, which only rises or only falls"


def settle_counts(sheet: Sheet) -> None:
    """Outside a tally, 'Total', 'No. rejected' and running sums are only someone's working."""
    has = sheet.every
    if has("accepted_cumulative") and not has("size_s", *EDGES):  # the textbook's 't'
        sheet.roles |= {heading: "size_s" for heading in has("time_s") if heading not in sheet.named}
    for role in ("accepted", "rejected", "total"):
        sheet.withdraw(*(has(f"{role}_cumulative") if has(role) else []))
    counted = [h for h in has("accepted", "rejected") if re.search(r"\b(number|no|n|count)\b(?! \d)", words.plain(h))]
    has_classes = any(values.has_classes(sheet.cells[heading]) for heading in has("size_s"))
    has_counts = has("size_s", *EDGES) and all(values.are_whole(sheet.cells[h], reaching=3) for h in has("accepted"))
    if not (has_classes or has_counts or set(counted) & set(has("accepted"))):
        sheet.withdraw(*has("total", *words.SUMS), *counted)


def fits(sheet: Sheet) -> bool:
    has = sheet.every
    if not has("size_s", *EDGES) or not has("accepted", "accepted_cumulative"):
        return False
    has_classes = any(values.has_classes(sheet.cells[heading]) for heading in has("size_s"))
    if has("rejected"):
        return has_classes or not (decisions.ticked_pair(sheet) or "size_s" in sheet.cells and "kind" in sheet.cells)
    has_codes = sheet.given.accepted is not None or not values.has_numbers(sheet.cells[has("accepted", *words.SUMS)[0]])
    return not has_codes and (bool(has("total", *words.SUMS)) or _is_k_of_n(sheet, has("accepted")[0]))


def table(sheet: Sheet) -> pd.DataFrame:
    """Up to two rows for each class, valued at its midpoint. A count of zero makes no row."""
    if sheet.every("rejected", "rejected_cumulative"):
        sheet.withdraw(*sheet.every("total", "total_cumulative"))
    if sheet.every("size_s"):
        sheet.withdraw(*sheet.every(*EDGES))
    headings = {name: sheet.one(name, f"{name}_cumulative") for name in ("accepted", "rejected", "total")}
    headings = {name: heading for name, heading in headings.items() if heading}
    if len(headings) == 1:
        heading = headings["total"] = headings["accepted"]
        parts = sheet.cells[heading].str.extract(_K_OF_N).fillna("")
        counts = {name: values.counts(sheet, heading, parts[part]) for part, name in enumerate(headings)}
    else:
        counts = {name: _counts(sheet, heading) for name, heading in headings.items()}
    sheet.settle()

    size = sheet.one("size_s") or sheet.every(*EDGES)[0]
    summed = [name for name, heading in headings.items() if _is_summed(sheet, heading)]
    if summed == ["accepted", "rejected"] and _is_by_threshold(sheet, size, headings, counts):
        found = _by_threshold(sheet, size, headings, counts)
    else:
        if not summed:
            _question_counts(sheet, size, headings, counts)
        classes = _classes(sheet, size)
        counts |= {name: _own_counts(sheet, headings[name], counts[name], classes["size_s"]) for name in summed}
        if "rejected" not in counts:
            counts["rejected"] = counts["total"] - counts["accepted"]
            sheet.flag(headings["total"], counts["rejected"] < 0, "at least the number accepted")
        found = pd.concat(
            classes.assign(accepted=name == "accepted", count=counts[name]) for name in ("accepted", "rejected")
        )
    sheet.settle()
    if not found["count"].any():
        raise DataError("Every count in this tally is zero or blank. Fill in the counts.")
    return found[found["count"] > 0].sort_index(kind="stable")


def _is_k_of_n(sheet: Sheet, heading: str) -> bool:
    return all(re.fullmatch(_K_OF_N, text) for text in sheet.cells[heading])


def _is_summed(sheet: Sheet, heading: str) -> bool:
    return sheet.roles[heading] in words.SUMS or words.is_cumulative(heading)


def _counts(sheet: Sheet, heading: str) -> pd.Series:
    if words.SHARE.search(heading):
        raise DataError(f"Column {heading!r} holds shares. Give the numbers accepted and rejected in each class.")
    counts = values.counts(sheet, heading, blank=0)
    total = sheet.totals[0][heading] if len(sheet.totals) == 1 and not _is_summed(sheet, heading) else ""
    if abs(values.number(total) - counts.sum()) > 0:
        sheet.faults.append(f"Column {heading!r} adds up to {counts.sum()}, but its total is {total!r}.")
    return counts


def _question_counts(sheet: Sheet, size: str, headings: dict[str, str], counts: dict[str, pd.Series]) -> None:
    """Counts that look like running sums or percentages, although no heading says so."""
    accepted, other = counts.values()
    if len(accepted) > 2 and "rejected" in counts and ((accepted + other) == 100).all():
        text = "Accepted and rejected add up to 100 in every class. If they are percentages, give the numbers seen."
        sheet.findings.append(Finding("percentages", False, text))
    runs = [
        run.nunique() > 2 and (run.is_monotonic_increasing or run.is_monotonic_decreasing) for run in counts.values()
    ]
    if not all(runs) or headings["accepted"] in sheet.named or len(set(headings.values())) == 1:
        return
    as_sums = {heading: f"{name}_cumulative" for name, heading in headings.items()}
    as_own = {heading: name for name, heading in headings.items()}
    # Traffic offers ever fewer long gaps, while the totals of two crossing sums fall and then rise.
    totals = (accepted + other).iloc[:-1]
    has_trough = min(totals.iloc[0], totals.iloc[-1]) - totals.min() > 2 * np.sqrt(totals.min() + 1)
    text = "The counts only rise or only fall. Are they running sums?"
    if has_trough or other.is_monotonic_increasing or any(map(words.unexplained, as_own)):
        sheet.stop("columns", text, {"running sums": as_sums, "each class's own": as_own})
    if len(accepted) > 4 and min(accepted.nunique(), other.nunique()) > 3:
        sheet.findings.append(Finding("running sums", False, f"{text} Add columns={as_sums}, or if not, {as_own}."))


def _classes(sheet: Sheet, heading: str) -> pd.DataFrame:
    """size_s, bin_s and open_ended for each row."""
    cells, role = sheet.cells[heading], sheet.roles[heading]
    lower, upper = sheet.one("from_s"), sheet.one("to_s")
    if role == "size_s" and not values.has_classes(cells) and heading not in sheet.named:
        meanings = {"lower edge": "from_s", "upper edge": "to_s", "middle": "midpoint_s", "exact size": "size_s"}
        text = f"This tally has one number for each class under {heading!r}. What is it?"
        sheet.stop("columns", text, {label: {heading: role} for label, role in meanings.items()})
    if role == "size_s" or (values.has_classes(cells) and not (lower and upper)):
        classes = values.sizes(sheet, heading)
        if classes["bin_s"].isna().all():
            return classes
        is_single = classes["bin_s"].isna() & ~classes["open_ended"] & classes["size_s"].notna()
        sheet.flag(heading, is_single, "a class like the others, such as '4-5'")
        half = classes["bin_s"] / 2
        return _between(sheet, heading, classes["size_s"] - half.fillna(0), (classes["size_s"] + half).fillna(np.inf))

    heading = lower or heading
    edge, is_over = values.seconds(sheet, heading), sheet.cells[heading].str.contains(r"[>≥+]|over|more")
    sheet.flag(heading, ~edge.between(0, LONGEST_PLAUSIBLE_S) & ~is_over, "a number of seconds")
    sheet.settle()
    if lower and upper:
        low, high = edge, values.seconds(sheet, upper).mask(values.is_blank(sheet.cells[upper]), np.inf)
        sheet.flag(upper, ~(high > low) & ~is_over, f"a number above {lower!r}, or blank for an open class")
    else:
        steps = np.unique(np.diff(np.unique(edge.dropna())).round(6))
        if len(steps) != 1:
            raise DataError(f"The numbers under {heading!r} are not evenly spaced. Write each class in full: '4-5'.")
        low = edge - steps[0] * _PLACE_IN_CLASS[sheet.roles[heading]]
        high = low + steps[0]
        sheet.note(f"The classes were taken to be {steps[0]:g} s wide, the spacing of {heading!r}.")
    if is_over.any():
        low[is_over], high[is_over] = values.sizes(sheet, heading, sheet.cells[heading][is_over])["size_s"], np.inf
    return _between(sheet, heading, low.clip(lower=0), high)


def _between(sheet: Sheet, heading: str, low: pd.Series, high: pd.Series) -> pd.DataFrame:
    sheet.settle()
    low, high = low.round(6), high.round(6)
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


def _falls(sums: pd.Series) -> bool:
    return bool(sums.iloc[0] > sums.iloc[-1])


def _own_counts(sheet: Sheet, heading: str, sums: pd.Series, sizes: pd.Series) -> pd.Series:
    """Each class's own count, from sums that include it. They may run up or down, and start again at each site."""
    in_order = sizes.sort_values() if sizes.is_unique else sizes
    runs = [
        run.iloc[::-1] if _falls(run) else run
        for _, run in sums[in_order.index].groupby((in_order.diff() <= 0).cumsum())
    ]
    own = pd.concat(run - run.shift(fill_value=0) for run in runs).sort_index()
    sheet.flag(heading, own < 0, _RUNNING_SUM)
    sheet.note(f"The running sums under {heading!r} were taken apart into each class's own count.")
    return own


def _is_by_threshold(sheet: Sheet, size: str, headings: dict[str, str], sums: dict[str, pd.Series]) -> bool:
    """Whether each row counts the gaps shorter or longer than one length t, and not those up to a class."""
    crosses = _falls(sums["accepted"]) != _falls(sums["rejected"])
    if not values.has_classes(sheet.cells[size]):
        return (crosses or any(map(words.compares_with_t, headings.values()))) and len(sheet.every(*EDGES)) < 2
    if crosses and size not in sheet.named:
        text = "One sum counts the gaps shorter than t, and the other those longer. Where is t in each row's class?"
        places = {
            "t is its upper edge": "to_s",
            "t is its lower edge": "from_s",
            "both sums include the class": "size_s",
        }
        sheet.stop("columns", text, {label: {size: role} for label, role in places.items()})
    return crosses and sheet.roles[size] != "size_s"


def _by_threshold(sheet: Sheet, size: str, headings: dict[str, str], sums: dict[str, pd.Series]) -> pd.DataFrame:
    """The table from which textbooks draw Raff's two curves. They keep their printed values at every t."""
    if values.has_classes(sheet.cells[size]):
        classes = values.sizes(sheet, size)
        t = classes["size_s"] + classes["bin_s"].fillna(0) * (_PLACE_IN_CLASS[sheet.roles[size]] - 0.5)
    else:
        t = values.seconds(sheet, size)
    t = t.round(6).sort_values()
    sheet.flag(size, ~t.between(0, LONGEST_PLAUSIBLE_S), "a number of seconds")
    sheet.flag(size, t.duplicated() & t.notna(), "different on each row (read one site at a time)")
    sheet.settle()
    low = t.shift(fill_value=0)
    classes = pd.DataFrame({"size_s": ((low + t) / 2).round(6), "bin_s": (t - low).round(6), "open_ended": False})
    beyond = pd.DataFrame({"size_s": t.iloc[-1:], "bin_s": np.nan, "open_ended": True})

    parts, missing = [], []
    for outcome, heading in headings.items():
        run, accepted = sums[outcome][t.index], outcome == "accepted"
        if _falls(run):
            own = run.shift(fill_value=run.iloc[0]) - run
            parts.append(beyond.assign(accepted=accepted, count=run.iloc[-1]))
            missing += [f"{outcome} gaps under {t.iloc[0]:g} s"] if t.iloc[0] > 0 else []
        else:
            own = run - run.shift(fill_value=0)
            sheet.flag(heading, (t == 0) & (own > 0), "0 at 0 s, since no gap is shorter")
            missing.append(f"{outcome} gaps over {t.iloc[-1]:g} s")
        sheet.flag(heading, own < 0, _RUNNING_SUM)
        parts.insert(0, classes.assign(accepted=accepted, count=own))
    sheet.note("This is a cumulative table. Its classes run from one t to the next.")
    if missing:
        text = (
            f"The table's ends are missing: it does not count {' or '.join(missing)}. Raff's crossing of the "
            "numbers does not need them, but other methods do."
        )
        sheet.findings.append(Finding("missing ends", False, text))
    return pd.concat(parts).sort_values(["size_s", "accepted"], kind="stable")
