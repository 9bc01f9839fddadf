"""Step 3 for the times of an event log: whatever the clock, they become seconds."""

import math
import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from gaplab.reading import units, values, words
from gaplab.reading.draft import Sheet

_HOUR_S, _DAY_S = 3600, 86_400
_SHORTEST_PASS_S = 300
_MOST_FPS = 240
_LATEST_S = 1e12
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d?:\d\d:\d\d")
_MINUTES = re.compile(r"(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_CLOCK = re.compile(
    r"(?:(?P<date>\w{1,9}[-/. ]+\w{1,9}[-/., ]+\d{1,4}),? +)?"
    r"(?P<h>\d\d?)(?P<mark>[:.])(?P<m>[0-5]?\d)(?P=mark)(?P<s>[0-5]?\d(?:[.,]\d+)?)"
    r"(?:[:;](?P<part>\d{1,3}))?\s?(?:(?P<half>[ap])\.?m\.?)?",
    re.I,
)


@dataclass
class Clock:
    """One log's clock, which all its columns of times share."""

    sheet: Sheet
    recording: pd.Series  # of each line
    is_time_of_day: bool = False
    first_stamp: pd.Timestamp | None = None
    days: dict[str, int] = field(default_factory=dict)

    def seconds(self, heading: str, cells: pd.Series, is_major: pd.Series) -> pd.Series:
        """Some of a column's cells as seconds. Bad ones are flagged."""
        sheet = self.sheet
        if "frame" in sheet.roles[heading]:
            return values.counts(sheet, heading, cells) / units.frame_rate(sheet, heading)
        cells = units.as_minutes_and_seconds(sheet, heading, cells)
        if units.stated(sheet, heading) is None:
            _ask_if_hourless(sheet, heading, cells)
        if ":" in cells.iloc[0] and units.stated(sheet, heading) == "mm:ss:ff":
            cells = "0:" + cells
        if _mostly(_ISO, cells):
            times, wanted = self._stamps(cells), "a date and time, such as 2024-05-17 15:55:07"
        elif _mostly(_CLOCK, cells) and not _MINUTES.fullmatch(cells.iloc[0]):
            times, wanted = self._times_of_day(heading, cells), "a time of day, such as 15:55:07.1"
        elif _mostly(_MINUTES, cells) or _mostly(_CLOCK, cells):
            times, wanted = self._stopwatch(heading, cells, is_major), "minutes and seconds, such as 12:07.1"
        else:
            times, wanted = self._numbers(heading, cells)
        sheet.flag(heading, ~(times.abs() < _LATEST_S), wanted)
        return times

    def with_other_parts(self, times: pd.Series) -> pd.Series:
        """A time may be spread over columns, as in 'Min, Sec' or 'Time, Milliseconds'."""
        sheet = self.sheet
        for heading in [*sheet.spare(), *sheet.every("time_s"), *sheet.every("frame")]:
            unit = words.unit_of(heading)
            if unit in (None, "distance") or heading in sheet.named or not words.is_only_unit(heading):
                continue
            numbers = values.each(sheet.cells[heading][times.index], values.number)
            if numbers.nunique() < 2 or numbers.hasnans:
                continue
            if unit == "frames":
                if numbers.max() >= _MOST_FPS or numbers.is_monotonic_increasing or (times % 1).any():
                    continue
                sheet.flag(heading, numbers > units.frame_rate(sheet, heading), "within the frame rate")
            part = pd.Series(units.to_seconds(sheet, heading, numbers.to_numpy(), unit or "s"), times.index)
            if _fits_within(part, times) or _fits_within(times, part):
                times = times + part
                sheet.used.add(heading)
                sheet.note(f"{heading!r} was added to the time, as a part of it.")
        return times

    def _numbers(self, heading: str, cells: pd.Series) -> tuple[pd.Series, str]:
        times = values.seconds(self.sheet, heading, cells)
        unit = units.stated(self.sheet, heading)
        if unit is None:
            _ask_if_sexagesimal(self.sheet, heading, times.dropna().unique())
            if times.min() > _LATEST_S:
                units.ask_unit(self.sheet, f"The times under {heading!r} are too large to be seconds.")
                self.sheet.settle()
        if unit == "hhmmss":
            self.is_time_of_day = True
            times = self._past_midnight(times)
        return times, f"a time written as {unit}" if unit in ("hhmmss", "mm.ss") else "a number of seconds"

    def _stamps(self, cells: pd.Series) -> pd.Series:
        self.is_time_of_day = True
        stamps = values.each(cells, lambda text: text.replace(",", ".") if _ISO.match(text) else "")
        found = pd.to_datetime(stamps, format="ISO8601", utc=True, errors="coerce")
        found = found.where(found.dt.year.between(1899, 2100))
        if self.first_stamp is None:
            self.first_stamp = found.min()
        return (found - self.first_stamp).dt.total_seconds()

    def _times_of_day(self, heading: str, cells: pd.Series) -> pd.Series:
        self.is_time_of_day = True
        matches = [_CLOCK.fullmatch(text) for text in cells]
        read = [match for match in matches if match]
        per_s = 1000.0
        if max((len(match["part"] or "") for match in read), default=0) in (1, 2):
            per_s = units.frame_rate(self.sheet, heading, "ends in frames (or in hundredths: then use fps=100)")
        times = pd.Series([_clock_seconds(match, per_s) for match in matches], index=cells.index)
        if not all(match["date"] for match in read):
            return self._past_midnight(times)
        # Days are counted as they appear, which needs no guess at the order of day and month.
        days = [self.days.setdefault(match["date"], len(self.days)) if match else 0 for match in matches]
        return times + _DAY_S * np.array(days)

    def _past_midnight(self, times: pd.Series) -> pd.Series:
        def unwrapped(known: pd.Series) -> np.ndarray:
            twelve_hours = known.between(_HOUR_S, 13 * _HOUR_S).all() and (known.diff() < -11 * _HOUR_S).any()
            return np.unwrap(known, period=_DAY_S / 2 if twelve_hours else _DAY_S)

        return times.dropna().groupby(self.recording).transform(unwrapped).reindex(times.index)

    def _stopwatch(self, heading: str, cells: pd.Series, is_major: pd.Series) -> pd.Series:
        def convert(text: str) -> float:
            if match := _MINUTES.fullmatch(text):
                return 60 * int(match[1]) + values.number(match[2])
            match = _CLOCK.fullmatch(text)  # a player shows the hour only once it has passed
            return _clock_seconds(match, 1) if match and not match["date"] else math.nan

        units.refuse_other_clocks(self.sheet, heading)
        times = values.each(cells, convert)
        self.sheet.note(f"The times under {heading!r} were read as minutes:seconds.")
        if not times.max() < _HOUR_S:
            return times
        parts = [self.recording[times.index]]
        if len(times) > 10 and (is_major != is_major.shift()).sum() == 2:  # all of one road, then all of the other
            parts.append(is_major)
        hours = times.groupby(parts).transform(lambda part: _hours_passed(part, is_major[part.index]))
        if len(turns := hours.index[hours.diff() > 0]):
            self.sheet.note(f"The next hour was taken to begin on {self.sheet.where(turns)}.")
        return times + _HOUR_S * hours


def _mostly(pattern: re.Pattern[str], cells: pd.Series) -> bool:
    sample = cells.head(1000)
    return sum(bool(pattern.match(text)) for text in sample) > len(sample) / 2


def _fits_within(fine: pd.Series, coarse: pd.Series) -> bool:
    """Whether one counts whole seconds, minutes or hours, and the other never passes one of them."""
    return any(fine.max() <= step and not (coarse.round(6) % step).any() for step in (1, 60, _HOUR_S))


def _clock_seconds(match: re.Match[str] | None, per_s: float) -> float:
    if not match:
        return math.nan
    hours, part = int(match["h"]), int(match["part"] or 0)
    if hours > (12 if match["half"] else 47) or part >= per_s:
        return math.nan
    if match["half"]:
        hours = hours % 12 + (12 if match["half"] in "pP" else 0)
    return _HOUR_S * hours + 60 * int(match["m"]) + float(match["s"].replace(",", ".")) + part / per_s


def _hours_passed(times: pd.Series, is_major: pd.Series) -> np.ndarray:
    """59:58 and then 00:03 is the next hour, unless a second pass through the video begins there.

    A second pass adds one road's vehicles: for minutes on end, it holds only major events or only minor ones.
    """
    starts = [0, *np.flatnonzero(times.diff() < 600 - _HOUR_S), len(times)]
    hours = np.zeros(len(times))
    for before, run in pairwise(slice(*ends) for ends in pairwise(starts)):
        roads = set(is_major.iloc[run])
        lasts = times.iloc[run].max() - times.iloc[run].min()
        is_new_pass = len(roads) == 1 and roads != set(is_major.iloc[before]) and lasts > _SHORTEST_PASS_S
        covers_the_same_time = times.iloc[run].max() > times.iloc[before].min()
        hours[run] = 0 if is_new_pass and covers_the_same_time else hours[before.start] + 1
    return hours


def _ask_if_hourless(sheet: Sheet, heading: str, cells: pd.Series) -> None:
    """Seconds run to 59. In 12:07:84 the end is hundredths, and if it never reaches 30, frames."""
    ends = pd.Series(cells.head(1000).str.extract(r"^\d\d?:\d\d:(\d\d)$")[0].dropna().unique()).astype(int)
    if (ends >= 60).sum() > 3 or (len(ends) >= 15 and ends.max() < 30):
        text = f"The times under {heading!r} end in {ends.min()} to {ends.max()}, unlike seconds. What are they?"
        options = {"minutes:seconds:frames or hundredths": "mm:ss:ff", "hours:minutes:seconds": "hh:mm:ss"}
        sheet.ask("unit", text, options)
        units.frame_rate(sheet, heading, "may end in frames (or in hundredths: then use fps=100)")
        sheet.settle()


def _ask_if_sexagesimal(sheet: Sheet, heading: str, numbers: np.ndarray) -> None:
    """Seconds fall anywhere in a hundred. Numbers that never reach 60 of it are minutes and seconds."""
    for unit, digits in {"mm.ss": (numbers * 100).round(6), "hhmmss": numbers}.items():
        last_two = digits % 100
        is_spread = len(set(last_two // 1)) >= 12 and len(set(digits // 100)) > 1
        if is_spread and (last_two < 60).all() and not words.unexplained(heading):
            why = f"The numbers under {heading!r} look like minutes and seconds, since none ends in 60 to 99."
            units.ask_unit(sheet, why, {unit: unit})
