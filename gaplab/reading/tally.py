"""Step 4 for a tally: how many gaps in each class of size were accepted, and how many rejected."""

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.table import LONGEST_PLAUSIBLE_S, refuse
from gaplab.reading import values
from gaplab.reading.header import Sheet

EDGES = ("from_s", "to_s", "midpoint_s")


def tally(sheet: Sheet, size: str | None) -> tuple[str, pd.DataFrame]:
    """Up to two rows for each class, valued at its midpoint. A count of zero makes no row."""
    classes = _classes(sheet, size) if size else _classes_from_edges(sheet)
    accepted = _counts(sheet, "accepted")
    if sheet.every("rejected"):
        rejected = _counts(sheet, "rejected")
    else:
        total = sheet.every("total")[0]
        rejected = _counts(sheet, "total") - accepted
        sheet.flag(total, rejected < 0, "at least the number accepted")
    refuse(sheet.faults)
    if len(classes) > 4 and _only_rises(accepted) and _only_rises(-rejected) and accepted.min() == rejected.min():
        sheet.notes.append("The counts only rise and only fall. If they are running sums, give each class's own.")
    table = pd.concat([classes.assign(accepted=True, count=accepted), classes.assign(accepted=False, count=rejected)])
    if not table["count"].any():
        raise DataError("Every count in this tally is zero or blank. Fill in the counts.")
    return "a tally", table[table["count"] > 0].sort_index(kind="stable")


def _only_rises(counts: pd.Series) -> bool:
    return counts.is_monotonic_increasing and counts.nunique() > 3


def _counts(sheet: Sheet, role: str) -> pd.Series:
    heading = str(sheet.take(role))
    faults = len(sheet.faults)
    counts = values.counts(sheet, heading, blank=0)
    totals = [(line, row[heading]) for line, row in sheet.totals.iterrows() if _is_total(row)]
    if len(totals) == 1 and len(sheet.faults) == faults:
        (line, text), added = totals[0], counts.sum()
        if abs(values.number(text) - added) > 0:
            sheet.faults.append(
                f"Column {heading!r} adds up to {added}, but its total on {sheet.where([line])} is {text!r}."
            )
    return counts


def _is_total(row: pd.Series) -> bool:
    return any(cell.casefold().startswith(("total", "grand", "sum", "gesamt")) for cell in row)


def _classes(sheet: Sheet, heading: str) -> pd.DataFrame:
    if not values.has_classes(sheet.cells[heading]) and heading not in sheet.named:
        raise DataError(
            f"This tally has one number for each class under {heading!r}. Say what the number is: "
            f"columns={{{heading!r}: 'from_s'}} for the lower edge, or 'to_s' for the upper edge, "
            "'midpoint_s' for the middle, 'size_s' for an exact size."
        )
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
    edge = values.seconds(sheet, heading)
    over = edge.isna() & sheet.cells[heading].str.contains(r"[>≥+]|over|more")
    sheet.flag(heading, ~edge.between(0, LONGEST_PLAUSIBLE_S) & ~over, "a number of seconds")
    if lower and upper:
        low, high = edge, values.seconds(sheet, upper).mask(values.is_blank(sheet.cells[upper]), np.inf)
        sheet.flag(upper, ~(high > low) & ~over, f"a number above {lower!r}, or blank for an open class")
    else:
        steps = np.unique(np.diff(np.unique(edge.dropna())).round(6))
        refuse(sheet.faults)
        if len(steps) != 1:
            raise DataError(
                f"The numbers under {heading!r} are not evenly spaced, so the widths of the classes are "
                "unknown. Write each class in full, such as '4-5'."
            )
        low = edge - steps[0] * (0 if lower else 1 if upper else 0.5)
        high = low + steps[0]
        sheet.notes.append(f"The classes were taken to be {steps[0]:g} s wide, the spacing of {heading!r}.")
    if over.any():
        low[over], high[over] = values.sizes(sheet, heading, sheet.cells[heading][over])["size_s"], np.inf
    return _between(sheet, heading, low.clip(lower=0).round(6), high.round(6))


def _between(sheet: Sheet, heading: str, low: pd.Series, high: pd.Series) -> pd.DataFrame:
    refuse(sheet.faults)
    edges = pd.DataFrame({"low": low, "high": high}).drop_duplicates().sort_values(["low", "high"])
    holes = (edges["low"] - edges["high"].shift()).round(6).dropna()
    sheet.flag(heading, holes < 0, "classes that do not overlap")
    # In 1.0-1.9, 2.0-2.9 and in 1.1-2.0, 2.1-3.0 the classes are 1 s wide, timed to 0.1 s.
    if (step := holes.median()) in (0.1, 0.01, 0.001):
        if (low % 0.25 == 0).mean() >= (high % 0.25 == 0).mean():
            high = high + step
        else:
            low = low.where(low % 0.25 == 0, low - step).clip(lower=0)
        sheet.notes.append(f"The classes were widened by {step:g} s so that they meet.")
    is_open = np.isinf(high)
    size = low.where(is_open, (low + high) / 2).round(6)
    sheet.flag(heading, ~((size > 0) & (size <= LONGEST_PLAUSIBLE_S)), "a class above zero and under an hour")
    return pd.DataFrame({"size_s": size, "bin_s": (high - low).mask(is_open).round(6), "open_ended": is_open})
