"""The one form of event log that every source gives and every use takes."""

from unicodedata import normalize

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.table import bad_cells, numbers, place, refuse, require_columns

MINOR_EVENTS = ("queue", "arrive", "depart")
EVENTS = ("major", *MINOR_EVENTS, "end", "break")
MOST_RECORDINGS = 500
LABELS = ("stream", "movement", "vehicle", "lane")
PLACES = ("site", "entry", "approach")
QUEUES = (*PLACES, "_bound", "lane")  # what keeps two queues apart
# A column of the log must not overwrite one that the reduction makes.
_MADE_LATER = ("kind", "size_s", "accepted", "wait_s", "open_ended", "count", *MINOR_EVENTS)


def normalized(events: pd.DataFrame) -> pd.DataFrame:
    """The checked log, recording by recording in order of time, with one spelling for each label."""
    require_columns(events, ["time_s", "event"], "An event log")
    kinds, names = pd.factorize(events["event"], use_na_sentinel=False)
    spelled = np.array([plain(name) for name in names], dtype=object)[kinds]
    log = events.assign(time_s=numbers(events["time_s"]).round(3), event=pd.Series(spelled, events.index, object))
    faults = bad_cells(events, "time_s", log["time_s"].isna(), "a number of seconds")
    faults += bad_cells(events, "event", ~log["event"].isin(EVENTS), "major, queue, arrive, depart, break or end")
    if "driver" in log:
        minor, unnamed = log["event"].isin(MINOR_EVENTS), is_blank(log["driver"])
        # One recording may have ids while another has none.
        expected = (minor & ~unnamed).groupby(recording_numbers(log)).transform("any")
        missing = minor & unnamed & expected
        faults += bad_cells(events, "driver", missing, "filled in for every minor vehicle, or for none")
        if not expected.any():
            log = log.drop(columns="driver")
    recordings = len(labels_in(log, "recording"))
    if recordings > MOST_RECORDINGS:
        raise DataError(
            f"The 'recording' column names {recordings:,} recordings; the limit is {MOST_RECORDINGS}. "
            "If it holds something else, rename it."
        )
    if recordings > 1:
        faults += bad_cells(events, "recording", is_blank(log["recording"]), "filled in on every row")
    refuse(faults)
    if not (log["event"] == "arrive").any():
        raise DataError("This log has no 'arrive' event. Log one each time a minor vehicle reaches the line.")

    log = log.assign(**{name: one_spelling(log[name]) for name in LABELS + PLACES if name in log})
    log = log.rename(columns={name: f"{name}_logged" for name in _MADE_LATER})
    log = log.iloc[np.lexsort((log["time_s"], recording_numbers(log)))]
    _refuse_events_after_end(log)
    _refuse_sites_at_once(log)
    return log


def labels_in(rows: pd.DataFrame, column: str) -> list:
    """A column's values, without blanks, in the order in which they appear."""
    if column not in rows:
        return []
    labels = [label for label in rows[column].dropna().unique().tolist() if plain(label)]
    return [label.item() if isinstance(label, np.generic) else label for label in labels]


def is_blank(column: pd.Series) -> pd.Series:
    labels = column.unique().tolist() if column.dtype.kind == "O" else []
    spaces = [label for label in labels if isinstance(label, str) and not label.strip()]
    return column.isna() | column.isin(spaces) if spaces else column.isna()


def plain(label: object) -> str:
    """A label as it is compared: case, spaces and the way an accent is stored do not count, and 1.0 is 1."""
    if isinstance(label, float) and label.is_integer():
        return str(int(label))
    return normalize("NFC", " ".join(str(label).split())).casefold()


def moment(events: pd.DataFrame) -> str:
    """'line 8 (75.2 s, or 1:15.2)': where to find the first of these events in the file and in the video."""
    time_s = events["time_s"].iloc[0]
    minutes, seconds = divmod(round(time_s, 1), 60)
    clock = f", or {minutes:.0f}:{seconds:04.1f}" if 0 < minutes < 24 * 60 else ""
    within = "".join(f" of recording {name!r}" for name in labels_in(events.head(1), "recording"))
    return f"{place(events, events.index[0])} ({time_s:.13g} s{clock}){within}"


def recording_numbers(log: pd.DataFrame) -> np.ndarray:
    if len(labels_in(log, "recording")) < 2:
        return np.zeros(len(log), dtype=int)
    return pd.factorize(log["recording"])[0]


def one_spelling(column: pd.Series) -> pd.Series:
    """'Left', 'left ' and 'left' all become whichever is the most common."""
    spellings = column.value_counts().index
    usual = {plain(spelling): spelling for spelling in spellings[::-1]} | {"": ""}
    respelled = {spelling: usual[plain(spelling)] for spelling in spellings}
    if all(spelling == other for spelling, other in respelled.items()):
        return column
    return column.map(respelled)


def _refuse_events_after_end(log: pd.DataFrame) -> None:
    is_end = log["event"] == "end"
    end_s = log["time_s"].where(is_end).groupby(recording_numbers(log)).transform("min")
    late = ~is_end & (log["time_s"] > end_s)
    if late.any():
        raise DataError(
            f"The log has an 'end' at {end_s[late].iloc[0]:g} s, but goes on at {moment(log[late])}. Call it a "
            "'break' if the recording went on. If another one began, name each row's in a 'recording' column."
        )


def _refuse_sites_at_once(log: pd.DataFrame) -> None:
    if "site" not in log:
        return
    majors = log[(log["event"] == "major") & ~is_blank(log["site"])]
    sites = pd.Series(pd.factorize(majors["site"])[0])
    recording = recording_numbers(majors)
    stretches = (sites != sites.groupby(recording).shift()).groupby(recording).sum()
    if (stretches > sites.groupby(recording).nunique() + 1).any():
        raise DataError(
            "Major vehicles of several sites are mixed on one clock, so drivers would wait for traffic elsewhere. "
            "Keep the sites apart in a 'recording' column: events['recording'] = events['site']."
        )
