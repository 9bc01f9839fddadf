"""The times of an event log: whatever the clock, they become seconds."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from gaplab.reading import values
from gaplab.reading.sheet import Sheet

_HOUR_S, _DAY_S = 3600, 86_400
_SHORTEST_PASS_S = 300
_MS_SINCE_1970 = (1e12, 4e12)  # the years 2001 to 2096
_STAMP = re.compile(r".+[ T]\d\d?:\d\d:\d\d.*|\d\d?:\d\d:\d\d\S*\s?[AaPp].*")  # with a date, or AM or PM


def times_of(sheet: Sheet, heading: str, events: pd.DataFrame) -> tuple[pd.Series, bool]:
    """The seconds of these rows' events, and whether they are times of day. Most cells set the form for all."""
    cells = sheet.cells[heading][events.index]
    sample, colons = cells.head(200), values.each(cells, lambda text: text.count(":"))
    if sample.str.fullmatch(_STAMP).mean() > 0.5:
        stamps = cells.where(cells.str.fullmatch(_STAMP)).str.replace(r"(?<=\d),(?=\d)", ".", regex=True)
        # Of the two readings of 05/06, the one that keeps the log together.
        both = [pd.to_datetime(stamps, format="mixed", dayfirst=x, utc=True, errors="coerce") for x in (False, True)]
        found = min(both, key=lambda stamps: stamps.max() - stamps.min())
        times, is_time_of_day = (found - pd.Timestamp(0, unit="s", tz="UTC")).dt.total_seconds(), True
    elif colons.median() > 0:
        times, is_time_of_day = values.seconds(sheet, heading, cells).where(colons > 0), colons.iloc[0] > 1
        day_s = _DAY_S // 2 if times.between(_HOUR_S, 13 * _HOUR_S).all() else _DAY_S  # 1:00 may follow 12:59
        times += _turns(sheet, times, events, _HOUR_S if colons.max() == 1 and times.max() < _HOUR_S else day_s)
    else:
        times, unit = values.seconds(sheet, heading, cells).where(colons == 0), values.unit_of(sheet, heading)
        if is_time_of_day := unit == "hhmmss":
            times += _turns(sheet, times, events, _DAY_S)
        elif is_time_of_day := not unit and _MS_SINCE_1970[0] < times.median() < _MS_SINCE_1970[1]:
            sheet.note(f"The times under {heading!r} were read as milliseconds since 1970.")
            times = times.where(times.between(*_MS_SINCE_1970)) / 1000
        elif not unit:
            _ask_if_sexagesimal(sheet, heading, times.dropna())
    sheet.flag(
        heading,
        ~(times.abs() < _MS_SINCE_1970[0]),
        "a time like the others, such as 75.4 or 15:55:07.1 (for others, give unit=)",
    )
    return times, is_time_of_day


def _turns(sheet: Sheet, times: pd.Series, events: pd.DataFrame, period_s: int) -> np.ndarray:
    """The seconds to add because the clock came round: 00:03 after 59:58 is the next hour, and likewise at midnight.

    But a second pass through a video adds one road's vehicles: for minutes on end, only major events or only minor.
    """
    turns, seconds, is_major = np.zeros(len(times)), times.to_numpy(), (events["event"] == "major").to_numpy()
    for rows in events.groupby("recording").indices.values():
        by_road = len(rows) > 10 and np.diff(is_major[rows]).sum() == 1  # all of one road, then all of the other
        for part in (rows[is_major[rows]], rows[~is_major[rows]]) if by_road else (rows,):
            for before, run in pairwise(np.split(part, np.flatnonzero(np.diff(seconds[part]) < -period_s * 5 / 6) + 1)):
                roads = set(is_major[run])
                is_pass = len(roads) == 1 and roads != set(is_major[before]) and np.ptp(seconds[run]) > _SHORTEST_PASS_S
                if not (is_pass and seconds[run].max() > seconds[before].min()):
                    turns[run] = turns[before[0]] + 1
                    sheet.note(f"The clock was taken to come round on {sheet.where(times.index[run[:1]])}.")
    return turns * period_s


def _ask_if_sexagesimal(sheet: Sheet, heading: str, times: pd.Series) -> None:
    """Seconds fall anywhere in a hundred. Numbers that never reach 60 of it are minutes and seconds."""
    for rows in times.groupby(sheet.files[times.index].to_numpy()).indices.values():
        numbers = times.to_numpy()[rows]
        for unit, digits in {"mm.ss": (numbers * 100).round(6), "hhmmss": numbers}.items():
            if (digits % 100 < 60).all() and len(set(digits % 100 // 1)) >= 12 and np.ptp(digits // 100):
                text = f"Are the numbers under {heading!r} minutes and seconds? None ends in 60 to 99."
                sheet.ask("unit", text, {"yes": unit, "no, seconds": 1})
