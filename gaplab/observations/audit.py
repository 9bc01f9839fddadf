"""A look at a decision table for signs that it is not what it seems."""

from typing import NamedTuple

import pandas as pd

from gaplab.errors import counted
from gaplab.observations.identity import drivers_of
from gaplab.observations.table import LONGEST_PLAUSIBLE_S, validate

ADVISED_DRIVERS = 15  # Fitzpatrick (1991) analyzed nothing smaller


class Finding(NamedTuple):
    """One doubt. A serious one means that no estimate from the table can be trusted."""

    kind: str
    serious: bool
    message: str


def audit(gaps: pd.DataFrame) -> pd.DataFrame:
    """Look for signs that a decision table was recorded or read wrongly.

    Args:
        gaps: A decision table.

    Returns:
        A row per finding, with `kind`, `serious` and `message`.

    Example:
        >>> gl.audit(gl.load("twelve_drivers"))["kind"].tolist()
        ['too few drivers']
    """
    return pd.DataFrame(findings(validate(gaps)), columns=Finding._fields).astype({"serious": bool})


def findings(table: pd.DataFrame) -> list[Finding]:
    """The findings on a validated table, the serious ones first."""
    found = []
    if table["size_s"].max() > LONGEST_PLAUSIBLE_S:
        message = f"One interval lasts {table['size_s'].max():g} s. Is it mistyped, or not in seconds?"
        found.append(Finding("outlier", True, message))
    ids = drivers_of(table)
    drivers = (table["accepted"] * table.get("count", 1)).sum() if ids is None else ids.nunique()
    if drivers < ADVISED_DRIVERS:
        message = f"Only {counted(drivers, 'driver')}; even a rough value needs {ADVISED_DRIVERS}."
        found.append(Finding("too few drivers", False, message))
    return found
