"""The times of an event log: whatever the clock, they become seconds."""

import math
import re
from itertools import pairwise

import numpy as np
import pandas as pd

from gaplab.reading import units, values, words
from gaplab.reading.sheet import Sheet

_HOUR_S, _DAY_S = 3600, 86_400
_SHORTEST_PASS_S = 300
_MS_SINCE_1970 = (1e12, 4e12)  # the years 2001 to 2096
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d?:\d\d:\d\d")
_MINUTES = re.compile(r"(\d{1,4}):([0-5]\d(?:[.,]\d+)?)$")
_CLOCK = re.compile(
    r"(?:(?P<date>\w{1,9}[-/. ]+\w{1,9}[-/., ]+\d{1,4}),? +)?"
    r"(?P<h>\d\d?)(?P<mark>[:.])(?P<m>[0-5]?\d)(?P=mark)(?P<s>[0-5]?\d(?:[.,]\d+)?)"
    r"(?:[:;](?P<part>\d{1,3}))?\s?(?:(?P<half>[ap])\.?m\.?)?$",
    re.I,
)


def times_of(sheet: Sheet, log: pd.DataFrame) -> pd.Series:
    """The seconds of each event. `log` has its `row` and `heading` on the sheet, its `event` and its `recording`."""
    parts, is_time_of_day, days = [], False, {}  # type: ignore[var-annotated]
    for heading, events in log.groupby("heading", sort=False):
        events = events.reset_index().set_index("row")
        cells = units.as_minutes_and_seconds(sheet, str(heading), sheet.cells[heading][events.index])
        times, is_time_of_day = _column(sheet, str(heading), cells, events, days)
        parts.append(times.set_axis(events["index"]))
    times = pd.concat(parts).sort_index()
    if is_time_of_day:
        times -= times.groupby(sheet.files[log["row"]].to_numpy()).transform("min")
    return times


def _column(sheet: Sheet, heading: str, cells: pd.Series, events: pd.DataFrame, days: dict) -> tuple[pd.Series, bool]:
    """Some of a column's cells as seconds, and whether they are times of day. Bad ones are flagged."""
    unit = units.stated(sheet, heading)
    if unit is None:
        _ask_if_hourless(sheet, heading, cells)
    if unit == "mm:ss:ff" and ":" in cells.iloc[0]:
        cells = "0:" + cells
    if _mostly(_ISO, cells):
        stamps = values.each(cells, lambda text: text.replace(",", ".") if _ISO.match(text) else "")
        found = pd.to_datetime(stamps, format="ISO8601", utc=True, errors="coerce")
        times = (found - pd.Timestamp(0, tz="UTC").as_unit("s")).dt.total_seconds()
        wanted, is_time_of_day = "a date and time, such as 2024-05-17 15:55:07", True
    elif _mostly(_CLOCK, cells) and not _MINUTES.match(cells.iloc[0]):
        times = _times_of_day(sheet, heading, cells, events["recording"], days)
        wanted, is_time_of_day = "a time of day, such as 15:55:07.1", True
    elif _mostly(_MINUTES, cells) or _mostly(_CLOCK, cells):
        times = _stopwatch(sheet, heading, cells, events)
        wanted, is_time_of_day = "minutes and seconds, such as 12:07.1", False
    else:
        times = values.seconds(sheet, heading, cells)
        wanted = f"a time written as {unit}" if unit in words.FORMS else "a number of seconds"
        is_time_of_day = unit == "hhmmss"
        if unit is None and _MS_SINCE_1970[0] < times.median() < _MS_SINCE_1970[1]:
            sheet.note(f"The times under {heading!r} were read as milliseconds since 1970.")
            times, is_time_of_day = times.where(times.between(*_MS_SINCE_1970)) / 1000, True
        elif unit is None:
            _ask_if_sexagesimal(sheet, heading, times)
        elif unit == "hhmmss":
            times = _past_midnight(times, events["recording"])
    sheet.flag(heading, ~(times.abs() < _MS_SINCE_1970[0]), wanted)
    return times, is_time_of_day


def _mostly(pattern: re.Pattern[str], cells: pd.Series) -> bool:
    sample = cells.head(200)
    return sum(bool(pattern.match(text)) for text in sample) > len(sample) / 2


def _times_of_day(sheet: Sheet, heading: str, cells: pd.Series, recording: pd.Series, days: dict) -> pd.Series:
    matches = [_CLOCK.match(text) for text in cells]
    per_s = 1000.0
    if max(len(match["part"] or "") for match in matches if match) in (1, 2):
        per_s = units.frame_rate(sheet, heading, "ends in frames (or in hundredths: then use fps=100)")
    times = pd.Series([_clock_seconds(match, per_s) for match in matches], index=cells.index)
    if not all(match["date"] for match in matches if match):
        return _past_midnight(times, recording)
    # Days are counted as they appear, which needs no guess at the order of day and month.
    return times + [_DAY_S * days.setdefault(match["date"], len(days)) if match else 0 for match in matches]


def _clock_seconds(match: re.Match[str] | None, per_s: float) -> float:
    if not match:
        return math.nan
    hours, part = int(match["h"]), int(match["part"] or 0)
    if hours > (12 if match["half"] else 47) or part >= per_s:
        return math.nan
    if match["half"]:
        hours = hours % 12 + (12 if match["half"] in "pP" else 0)
    return _HOUR_S * hours + 60 * int(match["m"]) + float(match["s"].replace(",", ".")) + part / per_s


def _past_midnight(times: pd.Series, recording: pd.Series) -> pd.Series:
    """00:00:05 after 23:59:55 is the next day, and 1:00:05 after 12:59:55 is the afternoon."""
    by = recording.to_numpy()
    steps = times.groupby(by).diff()
    has_twelve_hours = times.between(_HOUR_S, 13 * _HOUR_S).all() and (steps < -11 * _HOUR_S).any()
    period = _DAY_S / 2 if has_twelve_hours else _DAY_S
    return times - period * (steps / period).round().fillna(0).groupby(by).cumsum().to_numpy()


def _stopwatch(sheet: Sheet, heading: str, cells: pd.Series, events: pd.DataFrame) -> pd.Series:
    def convert(text: str) -> float:
        if match := _MINUTES.match(text):
            return 60 * int(match[1]) + values.number(match[2])
        return _clock_seconds(_CLOCK.match(text), 1)  # a player shows the hour only once it has passed

    if (forms := [word for word in words.unexplained(heading) if ":" in word]) and sheet.given.unit is None:
        text = f"Column {heading!r} is written as {forms[0]}. Convert it to seconds. Or is the heading wrong?"
        sheet.stop("unit", text, {"they are minutes:seconds": "mm:ss"})
    sheet.note(f"The times under {heading!r} were read as minutes:seconds.")
    times = values.each(cells, convert)
    seconds, hours = times.to_numpy(), np.zeros(len(times))
    is_major = (events["event"] == "major").to_numpy()
    for rows in events.groupby("recording").indices.values():
        by_road = len(rows) > 10 and np.diff(is_major[rows]).sum() == 1  # all of one road, then all of the other
        for part in (rows[is_major[rows]], rows[~is_major[rows]]) if by_road else (rows,):
            hours[part] = _hours_passed(seconds[part], is_major[part]) if seconds[rows].max() < _HOUR_S else 0
    if len(turns := times.index[np.diff(hours, prepend=0) > 0]):
        sheet.note(f"The next hour was taken to begin on {sheet.where(turns)}.")
    return times + _HOUR_S * hours


def _hours_passed(times: np.ndarray, is_major: np.ndarray) -> np.ndarray:
    """59:58 and then 00:03 is the next hour, unless a second pass through the video begins there.

    A second pass adds one road's vehicles: for minutes on end, it holds only major events or only minor ones.
    """
    starts = [0, *np.flatnonzero(np.diff(times) < 600 - _HOUR_S) + 1, len(times)]
    hours = np.zeros(len(times))
    for before, run in pairwise(slice(*ends) for ends in pairwise(starts)):
        roads = set(is_major[run])
        is_new_pass = len(roads) == 1 and roads != set(is_major[before]) and np.ptp(times[run]) > _SHORTEST_PASS_S
        hours[run] = 0 if is_new_pass and times[run].max() > times[before].min() else hours[before.start] + 1
    return hours


def _ask_if_hourless(sheet: Sheet, heading: str, cells: pd.Series) -> None:
    """Seconds run to 59. In 12:07:84 the end is hundredths, and if it never reaches 30, frames."""
    ends = {int(text[-2:]) for text in cells.head(1000) if re.fullmatch(r"\d\d?:\d\d:\d\d", text)}
    if sum(end >= 60 for end in ends) > 3 or (len(ends) >= 15 and max(ends) < 30):
        text = f"The times under {heading!r} end in {min(ends)} to {max(ends)}, unlike seconds. What are they?"
        options = {"minutes:seconds:frames or hundredths": "mm:ss:ff", "hours:minutes:seconds": "hh:mm:ss"}
        sheet.stop("unit", text, options)


def _ask_if_sexagesimal(sheet: Sheet, heading: str, times: pd.Series) -> None:
    """Seconds fall anywhere in a hundred. Numbers that never reach 60 of it are minutes and seconds."""
    known = times.dropna()
    files = list(known.groupby(sheet.files[known.index].to_numpy()).indices.values())
    # Among many files, one may do so by chance: it needs more evidence than all of them together.
    samples = [(slice(None), 12.0)] + [(rows, 12 + 2 * math.log(len(files))) for rows in files if files[1:]]
    for unit, digits in {"mm.ss": (known * 100).round(6).to_numpy(), "hhmmss": known.to_numpy()}.items():
        if any(_ends_below_60(digits[rows], enough) for rows, enough in samples):
            why = f"The numbers under {heading!r} look like minutes and seconds, since none ends in 60 to 99."
            units.ask_unit(sheet, why, {unit: unit})


def _ends_below_60(digits: np.ndarray, enough: float) -> bool:
    ends = digits % 100 // 1
    return bool((ends < 60).all()) and len(set(ends)) >= enough and len(set(digits // 100)) > 1
