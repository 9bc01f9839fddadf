"""The decision table: one row for each interval offered to a driver."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gaplab.errors import DataError

MOST_DECISIONS = 1_000_000
LONGEST_PLAUSIBLE_S = 3600.0
DRIVER_WANTED = "filled in (if a table with no drivers was joined on, drop the column, or use gl.read([one, other]))"
_FLAGS = ["accepted", "open_ended", "longest_only"]


def validate(gaps: pd.DataFrame) -> pd.DataFrame:
    """Return a copy with the standard types, or raise one DataError that names every bad cell.

    Joining two tables leaves blanks in the columns that only one of them has, so some blanks are allowed.
    """
    require_columns(gaps, ["size_s", "accepted"], "A decision table")
    table = gaps.copy()
    faults = []
    for name in table.columns.intersection(_FLAGS):
        is_flag = gaps[name].isin([0, 1, True, False])
        if name != "accepted":
            is_flag |= gaps[name].isna()
        faults += bad_cells(gaps, name, ~is_flag, "True or False (or 1 or 0)")
        table[name] = gaps[name].isin([1, True]).astype(bool)
    table["size_s"] = size = numbers(gaps["size_s"])
    # A recording can stop at the very start of an interval, so a lower bound may be zero.
    is_bound = (size == 0) & table.get("open_ended", False)
    faults += bad_cells(gaps, "size_s", ~((size > 0) | is_bound), "a number of seconds above zero")
    for name in table.columns.intersection(["wait_s", "bin_s"]):
        table[name] = numbers(gaps[name])
        faults += bad_cells(gaps, name, gaps[name].notna() & ~(table[name] >= 0), "seconds, zero or more")
    if "count" in table:
        is_single = gaps["count"].isna() & pd.isna(table.get("bin_s"))
        table["count"] = count = numbers(gaps["count"]).mask(is_single.to_numpy(), 1)
        faults += bad_cells(gaps, "count", ~((count >= 0) & (count % 1 == 0)), "a whole number, zero or more")
    if "kind" in table:
        is_kind = gaps["kind"].isin(["lag", "gap"]) | gaps["kind"].isna()
        faults += bad_cells(gaps, "kind", ~is_kind, "'lag' or 'gap'")
    if "driver" in table:
        faults += bad_cells(gaps, "driver", gaps["driver"].isna(), DRIVER_WANTED)
    refuse(faults)
    if "count" in table:
        if table["count"].sum() > MOST_DECISIONS:
            raise DataError(
                f"The counts add up to more than the limit of {MOST_DECISIONS:,} decisions. "
                "Look for a typing slip in the count column, or analyze one site at a time."
            )
        table["count"] = table["count"].astype(int)
    return table


def require_columns(table: pd.DataFrame, names: Iterable[str], what: str) -> None:
    """Refuse anything but a DataFrame that has each of `names` once."""
    if not isinstance(table, pd.DataFrame):
        raise DataError(
            f"{what} must be a pandas DataFrame, not {type(table).__name__}. "
            "Open a file with gl.read(path), or bundled data with gl.load(name)."
        )
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()][0]
        raise DataError(f"Two columns are called {twice!r}. Rename or drop one of them.")
    if missing := [name for name in names if name not in table]:
        is_log = "size_s" in missing and {"time_s", "event"} <= set(table.columns)
        remedy = "This is an event log: reduce it with gl.from_events first." if is_log else "Rename or add it."
        raise DataError(
            f"{what} needs the column {' and '.join(map(repr, missing))}, "
            f"but this table has {list(table.columns)}. {remedy}"
        )


def numbers(column: pd.Series) -> pd.Series:
    """The column as floats, with NaN for whatever is not a finite number."""
    if column.dtype.kind in "bmM":
        return pd.Series(np.nan, index=column.index)
    values = pd.to_numeric(column, errors="coerce").astype(float)
    return values.where(np.isfinite(values))


def bad_cells(table: pd.DataFrame, column: str, bad: pd.Series, wanted: str) -> list[str]:
    """A sentence on the `bad` cells of a column, if there are any. Rows go by the name of the index."""
    if not bad.to_numpy().any():
        return []
    cells = table[column][bad.to_numpy()]
    shown = [
        f"{place(table, label)} has {'nothing' if pd.isna(value) is True else repr(str(value)[:40])}"
        for label, value in cells.head(10).items()
    ]
    more = f", and {len(cells) - 10:,} more" if len(cells) > 10 else ""
    return [f"Column {column!r} must be {wanted}: {', '.join(shown)}{more}."]


def place(table: pd.DataFrame, label: object) -> str:
    """'row 3', or 'line 3' in a table whose index is named 'line'."""
    return f"{table.index.name or 'row'} {label}"


def refuse(faults: list[str]) -> None:
    """Raise the faults, if any, as one DataError."""
    if faults:
        raise DataError("\n".join([*faults, "Correct these cells and try again."]))


def one_row_each(table: pd.DataFrame) -> pd.DataFrame:
    """A validated table with each tallied row repeated as often as its count says."""
    if "count" not in table:
        return table
    return table.iloc[np.repeat(np.arange(len(table)), table["count"])].drop(columns="count")
