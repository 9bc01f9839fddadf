"""A look at a decision table for signs that it is not what it seems."""

import numpy as np
import pandas as pd

from gaplab.errors import counted
from gaplab.observations import symptoms
from gaplab.observations.grouping import drivers_of, participants_of, places_sharing_ids
from gaplab.observations.provenance import Finding, marks_on
from gaplab.observations.table import place, validate

ADVISED_DRIVERS = 15  # Fitzpatrick (1991) analyzed nothing smaller


def audit(gaps: pd.DataFrame) -> pd.DataFrame:
    """Look for signs that a decision table was recorded or read wrongly.

    It looks for arrivals and departures out of step, lengths that cannot be seconds, accepted and
    rejected swapped, merged streams, outliers, ids that repeat, and too few drivers or participants.

    Args:
        gaps: A decision table.

    Returns:
        A row per finding, with `kind`, `serious` and a `message` that gives the likely cause, the
        place and the remedy. While a finding is serious, trust no estimate from the table.

    Example:
        >>> gl.audit(gl.load("twelve_drivers"))["kind"].tolist()
        ['too few drivers']
        >>> gaps = gl.load("stop_sign")
        >>> gl.audit(gaps.assign(accepted=~gaps["accepted"]))["kind"].tolist()
        ['swapped']
    """
    return pd.DataFrame(findings(validate(gaps)), columns=Finding._fields).astype({"serious": bool})


def findings(table: pd.DataFrame) -> list[Finding]:
    """The findings on a validated table, the serious ones first."""
    ids = drivers_of(table)
    return list(dict.fromkeys(faults(table, ids) + too_few(table, ids)))


def faults(table: pd.DataFrame, ids: pd.Series | None) -> list[Finding]:
    """The findings that are not about the sample's size, the serious ones first."""
    drivers = None if ids is None else pd.factorize(ids, sort=ids.dtype.kind in "iuf")[0]
    accepted = table["accepted"].to_numpy()
    twice = accepted & (False if drivers is None else np.bincount(drivers, weights=accepted)[drivers] > 1)
    found = marks_on(table)
    found += _diagnosis(table, None if twice.any() else drivers, found)
    if not any(finding.kind == "swapped" for finding in found):  # which makes drivers accept twice
        found += _repeated_ids(table, twice)
    return sorted(dict.fromkeys(found), key=lambda finding: not finding.serious)


def _diagnosis(table: pd.DataFrame, drivers: np.ndarray | None, known: list[Finding]) -> list[Finding]:
    """One fault has many symptoms. Stop at the first that explains the rest, so as not to blame the wrong cause."""
    lengths = symptoms.Lengths(table)
    if misread := symptoms.not_seconds(lengths) or symptoms.swapped(lengths):
        return misread
    serious = {finding.kind for finding in known if finding.serious}
    if serious & {"out of step", "never departs"}:
        return []
    shifted = [] if drivers is None or table.empty else symptoms.shifted(lengths, drivers)
    if shifted and shifted[0].serious:
        return shifted
    merged = [] if "merged streams" in serious else symptoms.merged(lengths)
    return shifted + merged + symptoms.outliers(lengths)


def _repeated_ids(table: pd.DataFrame, twice: np.ndarray) -> list[Finding]:
    messages = []
    if places := [name for name in places_sharing_ids(table) if name != "participant"]:
        messages.append(
            f"The same driver ids appear under more than one {places[0]!r}, and were taken as different drivers. "
            "If they are the same people, name the column of ids 'participant'."
        )
    if twice.any() and "participant" not in table:
        ids = table["driver"][twice]
        messages.append(
            f"Driver {ids.iloc[0]} accepts more than once ({place(table, ids.index[0])}). Nothing tells apart the "
            f"drivers behind {counted(ids.nunique(), 'such id')}, so each id counts as one. If tables were joined, "
            "add a 'site' column. If one person decided many times, name the column of ids 'participant'."
        )
    return [Finding("repeated ids", False, message) for message in messages]


def too_few(table: pd.DataFrame, drivers: pd.Series | None) -> list[Finding]:
    found = []
    count = (table["accepted"] * table.get("count", 1)).sum() if drivers is None else drivers.nunique()
    if count < ADVISED_DRIVERS:
        message = f"Only {counted(count, 'driver')}; even a rough value needs {ADVISED_DRIVERS}."
        found.append(Finding("too few drivers", False, message))
    participants = participants_of(table)
    if participants is not None and participants.nunique() < ADVISED_DRIVERS:
        message = (
            f"These decisions come from only {counted(participants.nunique(), 'participant')}, who may not be like "
            f"other people. More turns will not mend that: aim for {ADVISED_DRIVERS} people or more."
        )
        found.append(Finding("few participants", False, message))
    return found
