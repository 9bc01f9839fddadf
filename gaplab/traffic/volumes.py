"""From a user's hourly volumes or 15-minute counts to the flow rates that a worksheet starts from."""

import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import pandas as pd

from gaplab.errors import DataError, require_choice, require_number
from gaplab.observations.table import numbers
from gaplab.traffic.mirror import mirrored

Volumes: TypeAlias = Mapping[str, float] | pd.DataFrame
MOVEMENTS = tuple(approach + turn for approach in ("EB", "WB", "NB", "SB") for turn in "LTR")
_TIME = "TIME|^(START|END|FROM|TO|PERIOD)$"
_TOTAL = re.compile(r"(?i)total|(:\d\d)[^:]*\d\1")  # or a whole hour, such as 7:00-8:00


def flows(volumes: Volumes, peak_hour_factor: float, drive_on: str) -> tuple[dict[str, float], dict[str, Any]]:
    """Each movement's flow in the busiest 15 minutes, named as if traffic kept right, and the peak that was used."""
    require_number("peak_hour_factor", peak_hour_factor)
    if not 0.25 <= peak_hour_factor <= 1:
        raise DataError(f"peak_hour_factor lies between 0.25 and 1, such as 0.92, but it is {peak_hour_factor!r}.")
    peak: dict[str, Any] = {"peak_hour_factor": peak_hour_factor}
    if isinstance(volumes, pd.DataFrame):
        if peak_hour_factor != 1:
            raise DataError("15-minute counts give their own peak-hour factor. Leave out peak_hour_factor.")
        volumes, peak = _peak_hour(volumes)
    if not isinstance(volumes, Mapping | pd.Series) or len(volumes) == 0:
        raise DataError('volumes must name each movement, as in {"EBT": 240, "NBL": 40}.')
    if len(set(volumes.keys())) < len(volumes):
        raise DataError("volumes names a movement twice. Add up its counts first.")
    for name, volume in volumes.items():
        require_choice("A movement", name, MOVEMENTS)
        require_number(f"The volume of {name}", volume, zero=True)
        if volume > 3600:
            raise DataError(f"{name} has {volume:g} veh/h, far more than a lane can carry. Give one hour's volumes.")
    return {name: volumes.get(mirrored(name, drive_on), 0) / peak["peak_hour_factor"] for name in MOVEMENTS}, peak


def _peak_hour(table: pd.DataFrame) -> tuple[Any, dict[str, Any]]:
    """The volumes of the four quarters in a row with the most traffic, and their start and peak-hour factor."""
    table = table.dropna(how="all")
    table = table.reset_index(drop=table.index.dtype.kind == "i" and not table.index.name).rename(columns=_tidy)
    is_count = table.columns.isin(MOVEMENTS)
    table = table[~table.loc[:, ~is_count].map(lambda cell: bool(_TOTAL.search(str(cell)))).any(axis=1)]
    for name, cells in table.items():
        if name in MOVEMENTS and (bad := ~(numbers(cells) >= 0)).any():
            raise DataError(f"Row {bad.idxmax() + 1} has no count for {name}. Write 0 where nobody came.")
        if numbers(cells).any() and not re.search(f"{_TIME}|DATE|DAY|(?<!B[LTR])TOTAL", str(name)):
            require_choice("Apart from times, dates and totals, a column of the counts", name, MOVEMENTS)
    counts = table.loc[:, is_count].apply(numbers)

    minutes = max((_minutes(cells) for _, cells in table.items()), key=pd.Series.nunique, default=pd.Series())
    # A row with no time is a total if it is the sum of the four before it, or of all the quarters before it.
    for before in (lambda rows: rows.rolling(4), lambda rows: rows.expanding(3)):
        is_total = counts.eq(before(counts).sum().shift()).all(axis=1) & minutes.isna()
        counts, minutes = counts[~is_total], minutes[~is_total]
    if minutes.isna().all() and not any(re.search(_TIME, name) for name in table):
        minutes = pd.Series(range(len(counts)), counts.index) * 15
    if (bad := minutes.isna()).any():
        raise DataError(f"Row {bad.idxmax() + 1} of the counts needs a Time, such as 7:15, or the word Total.")
    follows = minutes.diff() % 720 == 15  # also from 12:45 to 1:00
    quarters = counts.sum(axis=1)
    hours = quarters.rolling(4).sum()[follows.rolling(3).sum() == 3]
    if not hours.max() > 0:
        raise DataError("The counts need traffic in four rows that are 15 minutes apart, and a column per movement.")
    hour = counts.loc[: hours.idxmax()].tail(4)
    factor = float(hours.max() / (4 * quarters[hour.index].max()))
    start = table.at[hour.index[0], minutes.name] if minutes.name else f"row {hour.index[0] + 1}"
    return hour.sum(), {"peak_hour_from": str(start), "peak_hour_factor": factor}


def _minutes(cells: pd.Series) -> pd.Series:
    """Minutes since midnight, from 7:15. Under a heading such as Time, 715 and 7.15 will do too."""
    if not re.search(_TIME, str(cells.name)) and numbers(cells.head()).notna().any():
        return cells.map({})
    clock = cells.astype(str).str.extract(r"(\d{1,2}):(\d\d)").astype(float)
    digits = (numbers(cells) * (100 if numbers(cells).max() <= 24 else 1)).round()
    return (60 * clock[0].fillna(digits // 100) + clock[1].fillna(digits % 100)).rename(cells.name)


def _tidy(heading: object) -> str:
    """In capitals, and "EB Left" as EBL."""
    letters = "".join(filter(str.isalnum, str(heading))).upper()
    return re.sub("(?<=^.B[LTR])(EFT|HRU|HROUGH|IGHT)$", "", letters)
