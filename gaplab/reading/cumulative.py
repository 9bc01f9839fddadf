"""Step 4 for counts that are running sums, as in the table from which textbooks draw Raff's two curves."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gaplab.observations.table import LONGEST_PLAUSIBLE_S
from gaplab.reading import values, words
from gaplab.reading.draft import Sheet

PLACES_OF_T = {"t is its upper edge": "to_s", "t is its lower edge": "from_s", "both include it": "size_s"}


def is_summed(sheet: Sheet, heading: str) -> bool:
    return sheet.roles[heading][0].endswith("_cumulative") or words.is_cumulative(heading)


def could_be_summed(counts: pd.Series) -> bool:
    return (counts.is_monotonic_increasing or counts.is_monotonic_decreasing) and counts.nunique() > 2


def as_running_sums(sheet: Sheet, headings: Iterable[str]) -> dict[str, str]:
    """The value of `columns` that makes running sums of the counts among these headings, if they allow that."""
    counted = [heading for heading in headings if {"accepted", "rejected"} & set(sheet.roles[heading])]
    if len(counted) == 2 and all(could_be_summed(values.counts(sheet, heading, blank=0)) for heading in counted):
        return {heading: f"{sheet.roles[heading][0]}_cumulative" for heading in sorted(counted)}
    return {}


def has_trough(totals: pd.Series) -> bool:
    """Whether the rows' totals fall and then rise by more than chance, as those of two crossing sums do.

    Traffic offers ever fewer long gaps, apart from the last class, which may hold all the rest.
    """
    closed = totals.iloc[:-1]
    rise = min(closed.iloc[0], closed.iloc[-1]) - closed.min()
    return bool(rise > 2 * np.sqrt(closed.min() + 1))


def own_counts(sheet: Sheet, heading: str, sums: pd.Series, sizes: pd.Series) -> pd.Series:
    """Each class's own count, from sums that include it. They may run up or down, and start again at each site."""
    in_order = sizes.sort_values() if sizes.is_unique else sizes
    parts = []
    for _, run in sums[in_order.index].groupby((in_order.diff() <= 0).cumsum()):
        run = run.iloc[::-1] if _falls(run) else run
        parts.append(run - run.shift(fill_value=0))
    own = pd.concat(parts).sort_index()
    sheet.flag(heading, own < 0, "a running sum, which only rises or only falls")
    sheet.note(f"The running sums under {heading!r} were taken apart into each class's own count.")
    return own


def is_by_threshold(sheet: Sheet, size: str, headings: dict[str, str], sums: dict[str, pd.Series]) -> bool:
    """Whether each row counts the gaps shorter or longer than one length t, and not those up to a class."""
    rises_and_falls = _falls(sums["accepted"]) != _falls(sums["rejected"])
    if not values.has_classes(sheet.cells[size]):
        says_so = any(map(words.compares_with_t, headings.values())) or "time_s" in sheet.roles[size]
        return (says_so or rises_and_falls) and len(sheet.every("from_s") + sheet.every("to_s")) < 2
    if rises_and_falls and size not in sheet.named:
        text = "One sum counts the gaps shorter than t, and the other those longer. Where is t in each row's class?"
        sheet.ask("columns", text, {label: {size: role} for label, role in PLACES_OF_T.items()})
        sheet.settle()
    return rises_and_falls and "size_s" not in sheet.roles[size]


def by_threshold(sheet: Sheet, size: str, headings: dict[str, str], sums: dict[str, pd.Series]) -> pd.DataFrame:
    """The classes between one t and the next. The two curves keep their printed values at every t."""
    t = _thresholds(sheet, size).sort_values()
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
        sheet.flag(heading, own < 0, "a running sum, which only rises or only falls")
        parts.insert(0, classes.assign(accepted=accepted, count=own))
    if missing:
        text = (
            f"The table's ends are missing: it does not count {' or '.join(missing)}. Raff's crossing of the "
            "numbers does not need them, but other methods do."
        )
        sheet.findings.append(("missing ends", False, text))
    return pd.concat(parts).sort_values(["size_s", "accepted"], kind="stable")


def _thresholds(sheet: Sheet, heading: str) -> pd.Series:
    if not values.has_classes(sheet.cells[heading]):
        return values.seconds(sheet, heading)
    classes = values.sizes(sheet, heading)
    if "to_s" in sheet.roles[heading]:
        return (classes["size_s"] + classes["bin_s"] / 2).round(6)
    return (classes["size_s"] - classes["bin_s"].fillna(0) / 2).round(6)


def _falls(sums: pd.Series) -> bool:
    return bool(sums.iloc[0] > sums.iloc[-1])
