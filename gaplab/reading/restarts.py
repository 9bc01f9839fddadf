"""Several recordings in one event log, which must not be shuffled into one stream of traffic."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from gaplab.observations.identity import PLACES
from gaplab.reading import labels, words
from gaplab.reading.draft import Sheet, ordinary
from gaplab.reading.header import RESTARTS

_HEADING = re.compile(
    r"(site|location|date|day|session|video|clip|(media )?file|observation|survey|period|participant)( id| name| path)?"
)
_BREAK_S = 60


def recording_of_lines(sheet: Sheet) -> pd.Series:
    """The recording of each line, which is '' if no column names it."""
    found = [heading for heading in sheet.cells if labels.name_of(sheet, heading).lower() == "recording"]
    if not found:
        return pd.Series("", sheet.cells.index, dtype=object)
    parts = [labels.one_spelling(sheet, heading) for heading in found]
    for heading in found:
        if heading.lower() in PLACES and heading != "recording":
            sheet.named.pop(heading, None)  # a site stays a site as well
        else:
            sheet.used.add(heading)
    return parts[0].str.cat(parts[1:], sep="/") if parts[1:] else parts[0]


def kept_apart(sheet: Sheet, log: pd.DataFrame, recording: pd.Series) -> pd.DataFrame:
    """The log in order of time, with a `recording` column if it has one. Hidden recordings are asked about."""
    names = recording.reindex(log.index)
    if (names == "").all():
        _ask_about_columns(sheet, log)
        sheet.settle()
    if log.index.is_unique:
        names = _split_at_restarts(sheet, log, names)
        if len(early := log.index[log["time_s"].groupby(names).diff() < 0]):
            sheet.note(f"The time goes back on {sheet.where(early)}. Events were put in order of time.")
    if (names != "").any():
        log["recording"] = labels.ids(names)
    return log.iloc[np.lexsort((log["time_s"], pd.factorize(names)[0]))]


def _ask_about_columns(sheet: Sheet, log: pd.DataFrame) -> None:
    for heading in sheet.spare():
        names = sheet.cells[heading].reindex(log.index)
        is_likely = _HEADING.fullmatch(words.plain(heading)) or _is_in_whole_blocks(log, names)
        if is_likely and _cannot_be_one(log[names != ""], names[names != ""]):
            text = f"Column {heading!r} seems to name several recordings, whose times do not run on. Does it?"
            options = {"each is reduced alone": {heading: "recording"}, "one stream of traffic": ordinary(heading)}
            sheet.ask("columns", text, options)
            return


def _is_in_whole_blocks(log: pd.DataFrame, names: pd.Series) -> bool:
    """Whether each value has its rows together, and they are a log of their own."""
    if not 1 < names.nunique() == (names != names.shift()).sum():
        return False
    return all(names[log["event"] == event].nunique() == names.nunique() for event in ("major", "arrive"))


def _cannot_be_one(log: pd.DataFrame, names: pd.Series) -> bool:
    """Whether the parts overlap in time, or one breaks off while a driver's interval is open."""
    parts = log.assign(part=names).sort_values("time_s", kind="stable").groupby("part", sort=False)
    pause = parts["time_s"].min().shift(-1) - parts["time_s"].max()
    return bool(((pause < 0) | ((pause > _BREAK_S) & (parts["event"].last() != "major"))).any())


def _split_at_restarts(sheet: Sheet, log: pd.DataFrame, names: pd.Series) -> pd.Series:
    """The clock starts again where both roads' events go back over time that is already logged."""
    stretch = (log["time_s"].groupby(names).diff() < -_BREAK_S / 2).cumsum()
    if stretch.iloc[-1] == 0 or stretch.iloc[-1] > len(log) / 10:  # in order, or in no order at all
        return names
    restarts = []
    for _, rows in log.groupby(names, sort=False):
        stretches = [part for _, part in rows.groupby(stretch)]
        restarts += [now.index[0] for then, now in pairwise(stretches) if _repeats(then, now)]
    answer = (sheet.given.columns or {}).get(RESTARTS)
    if restarts and answer is None:
        text = f"The clock starts again on {sheet.where(restarts)}. Does another recording begin there?"
        options = {"each is reduced alone": {RESTARTS: "recording"}, "one recording, in passes": {RESTARTS: "pass"}}
        sheet.ask("columns", text, options)
        sheet.settle()
    if answer != "recording":
        return names
    number = pd.Series(log.index.isin(restarts), log.index).groupby(names).cumsum() + 1
    return (names + "/").str.lstrip("/") + number.astype(str)


def _repeats(then: pd.DataFrame, now: pd.DataFrame) -> bool:
    # Not the very first and last, which may be mistyped.
    start, end = then["time_s"].quantile([0.1, 0.9])
    again = now["event"][now["time_s"].between(start, end)]
    has_both = {"major", "arrive"} <= set(then["event"])
    return has_both and (again == "major").sum() >= 3 and (again == "arrive").sum() >= 2
