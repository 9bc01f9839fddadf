"""Step 4 for an event log: its times become seconds, and its events take their usual names."""

import math
import re

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.table import refuse
from gaplab.reading import values, words
from gaplab.reading.header import Sheet

_HOUR_S, _DAY_S = 3600, 86_400
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d?:\d\d:\d\d")
_MINUTES = re.compile(r"(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_CLOCK = re.compile(
    r"(?:(?P<date>\w{1,9}[-/. ]+\w{1,9}[-/., ]+\d{1,4}),? +)?"
    r"(?P<h>\d\d?):(?P<m>[0-5]?\d):(?P<s>[0-5]?\d(?:[.,]\d+)?)"
    r"(?:[:;](?P<part>\d{1,3}))?\s?(?:(?P<half>[ap])\.?m\.?)?",
    re.I,
)


def event_log(sheet: Sheet) -> pd.DataFrame:
    """time_s, event and, if the file has it, driver."""
    heading = str(sheet.take("event"))
    event = values.each(
        sheet.cells[heading], lambda text: next(iter(words.meanings(words.plain(text), words.EVENTS)), "")
    )
    log = pd.DataFrame({"time_s": _times(sheet, event == "major").round(6), "event": event})
    sheet.flag(heading, event == "", "major, queue, arrive or depart")
    if driver := sheet.take("driver"):
        ids = sheet.cells[driver]
        log["driver"] = values.labels(ids.mask(values.is_blank(ids), ""))
    refuse(sheet.faults)

    _refuse_several_recordings(sheet, log["time_s"])
    if len(log) > 5 and log["time_s"].max() - log["time_s"].min() < 1:
        raise DataError(
            "The whole log lasts under a second. If its times are fractions of a day, as spreadsheets "
            "keep them, format the column as hh:mm:ss.000 and save it again."
        )
    if len(early := log.index[log["time_s"].diff() < 0]):
        sheet.notes.append(f"The time goes back on {sheet.where(early)}. Events were put in order of time.")
    return log.sort_values("time_s", kind="stable")


def _times(sheet: Sheet, is_major: pd.Series) -> pd.Series:
    frames = sheet.every("frame")
    timed = sheet.every("time_s")
    if frames and (not timed or frames[0] in sheet.named):
        heading = str(sheet.take("frame"))
        return values.counts(sheet, heading) / values.frame_rate(sheet, heading)
    heading = str(sheet.take("time_s"))
    cells = sheet.cells[heading]
    sample = cells.head(1000)

    def mostly(pattern: re.Pattern[str]) -> bool:
        return sum(bool(pattern.match(text)) for text in sample) > len(sample) / 2

    if mostly(_ISO):
        stamps = values.each(cells, lambda text: text.replace(",", ".") if _ISO.match(text) else "")
        found = pd.to_datetime(stamps, format="ISO8601", utc=True, errors="coerce")
        found = found.where(found.dt.year.between(1899, 2100))
        times, wanted = (
            (found - found.min()).dt.total_seconds(),
            "a date and time, such as 2024-05-17 15:55:07",
        )
    elif mostly(_CLOCK) and not any(_MINUTES.fullmatch(text) for text in cells[:1]):
        times, wanted = _clock(sheet, heading), "a time of day, such as 15:55:07.1"
    elif mostly(_MINUTES):
        times, wanted = _stopwatch(sheet, heading, is_major), "minutes and seconds, such as 12:07.1"
    else:
        times, wanted = values.seconds(sheet, heading), "a number of seconds"
    sheet.flag(heading, ~(times.abs() < 1e12), wanted)
    return times


def _clock(sheet: Sheet, heading: str) -> pd.Series:
    """Seconds since the first event."""
    matches = [_CLOCK.fullmatch(text) for text in sheet.cells[heading]]
    read = [match for match in matches if match]
    per_s = 1000.0
    if max((len(match["part"] or "") for match in read), default=0) in (1, 2):
        per_s = values.frame_rate(sheet, heading, "ends in frames (or in hundredths: then use fps=100)")
    times = pd.Series([_clock_seconds(match, per_s) for match in matches], index=sheet.cells.index)
    known = times.dropna()
    if len(known) > 5 and (known % 60 == 0).all():
        raise DataError(
            f"Every time under {heading!r} is a whole minute. A spreadsheet takes 12:07 for hours and "
            "minutes: type minutes and seconds as 0:12:07."
        )
    dates = pd.Series([match["date"] if match else None for match in matches], index=times.index, dtype=object)
    if dates[known.index].notna().all():
        # Days are counted as they appear, which needs no guess at the order of day and month.
        times += _DAY_S * pd.factorize(dates)[0]
    else:
        twelve_hours = known.between(_HOUR_S, 13 * _HOUR_S).all() and (known.diff() < -11 * _HOUR_S).any()
        times[known.index] = np.unwrap(known, period=_DAY_S / 2 if twelve_hours else _DAY_S)
    return times - times.min()


def _clock_seconds(match: re.Match[str] | None, per_s: float) -> float:
    if not match or int(match["h"]) > (12 if match["half"] else 47) or int(match["part"] or 0) >= per_s:
        return math.nan
    hours = int(match["h"]) % 12 + 12 * (match["half"] in "pP") if match["half"] else int(match["h"])
    return _HOUR_S * hours + 60 * int(match["m"]) + values.number(match["s"]) + int(match["part"] or 0) / per_s


def _stopwatch(sheet: Sheet, heading: str, is_major: pd.Series) -> pd.Series:
    def convert(text: str) -> float:
        if match := _MINUTES.fullmatch(text):
            return 60 * int(match[1]) + values.number(match[2])
        match = _CLOCK.fullmatch(text)  # a player shows the hour only once it has passed
        return _clock_seconds(match, 1) if match and not match["date"] else math.nan

    times = values.each(sheet.cells[heading], convert)
    sheet.notes.append(f"The times under {heading!r} were read as minutes:seconds.")
    # 59:58 and then 00:03 is the next hour, unless the major vehicles were logged in a pass of their own.
    running = times + _HOUR_S * (times.diff() < 600 - _HOUR_S).cumsum()
    one_pass = (is_major != is_major.shift()).sum() > 2 or running.max() - running.min() < _HOUR_S
    return running if times.max() < _HOUR_S and one_pass else times


def _refuse_several_recordings(sheet: Sheet, times: pd.Series) -> None:
    """Two recordings whose clocks overlap would be shuffled into one stream of traffic."""
    for heading in sheet.cells:
        if re.fullmatch("(site|location|date|day|session|video|recording|file)( id| name)?", words.plain(heading)):
            names = sheet.cells[heading]
            spans = times[names != ""].groupby(names[names != ""]).agg(["min", "max"]).sort_values("min")
            if (spans["min"] < spans["max"].shift()).any():
                raise DataError(
                    f"Column {heading!r} names several recordings whose times overlap. Save each in its own "
                    "file. If they are one stream of traffic, give the column another heading."
                )
