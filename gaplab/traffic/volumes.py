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
_CLOCK = r"(\d{1,2}):(\d\d)"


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
    clocks = [name for name, cells in table.items() if any(re.search(_CLOCK, str(cell)) for cell in cells.head())]
    counts = table.drop(columns=[*clocks, "TOTAL"], errors="ignore")
    for name, cells in counts.items():
        require_choice("Apart from times such as 7:15, a column of the counts", name, MOVEMENTS)
        if (bad := ~(numbers(cells) >= 0)).any():
            raise DataError(f"Row {bad.argmax() + 1} has no count for {name}. Write 0 where nobody came.")
    counts = counts.apply(numbers)

    starts = table[clocks[0]].astype(str) if clocks else pd.Series(table.index + 1).map("row {}".format)
    quarters = counts.sum(axis=1)
    hours = quarters.rolling(4).sum()
    if clocks:
        clock = starts.str.extract(_CLOCK).astype(float)
        if (bad := clock[0].isna()).any():
            raise DataError(f"Row {bad.argmax() + 1} of the counts has no time. If it is a total, leave it out.")
        follows = (60 * clock[0] + clock[1]).diff() % 720 == 15  # also from 12:45 to 1:00
        hours = hours[follows.rolling(3).sum() == 3]
    if not hours.max() > 0:
        raise DataError("The counts need traffic in four rows that are 15 minutes apart, and a column per movement.")
    hour = counts.index[hours.idxmax() - 3 :][:4]
    factor = float(hours.max() / (4 * quarters[hour].max()))
    return counts.loc[hour].sum(), {"peak_hour_from": starts[hour[0]], "peak_hour_factor": factor}


def _tidy(heading: object) -> str:
    return "".join(filter(str.isalnum, str(heading))).upper()
