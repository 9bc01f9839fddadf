"""Open a user's own file, and say what was found in it."""

from collections.abc import Mapping

import pandas as pd

from gaplab.observations.reading import read_log, read_table
from gaplab.observations.reading.cells import Source


def read(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    accepted: object = None,
    sheet: str | None = None,
    fps: float | None = None,
    quiet: bool = False,
) -> pd.DataFrame:
    """Read a CSV, TSV, text or .xlsx file (a path, bytes or an open file) as a decision table.

    The file may hold a row per decision, lists of accepted and rejected sizes, a row per driver,
    longest-rejected pairs, a tally or an event log. Saturated counts give `size_s` and `entered`,
    for `siegloch`. Where a file could mean two things, a DataError names the argument to add:

    - `columns` maps the file's headings to ours, as in `{"Luecke": "size_s"}`.
    - `accepted` is the value (or a list of values) that means accepted, as in `1` or `"x"`.
    - `sheet` is the name of a workbook's sheet.
    - `fps` is the frame rate, for times in video frames.

    Unless `quiet`, it prints what it recognized and assumed. The same sentences are in
    `.attrs["recognized"]` and `.attrs["notes"]`. The limits are 50 MB and 1,000,000 rows.
    """
    return _announced(read_table(source, columns=columns, accepted=accepted, sheet=sheet, fps=fps), quiet)


def read_events(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    fps: float | None = None,
    quiet: bool = False,
) -> pd.DataFrame:
    """Read an event-log file without reducing it: `time_s`, `event` and its other columns, in order of time.

    Times of day become seconds since the first event. The arguments are those of `read`.
    """
    return _announced(read_log(source, columns=columns, sheet=sheet, fps=fps), quiet)


def _announced(table: pd.DataFrame, quiet: bool) -> pd.DataFrame:
    if not quiet:
        print(table.attrs["recognized"], *(f"Note: {note}" for note in table.attrs["notes"]), sep="\n")
    return table
