"""The one form of event log that every source gives and every use takes."""

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.table import bad_cells, numbers, place, refuse, require_columns

MINOR_EVENTS = ("queue", "arrive", "depart")
EVENTS = ("major", *MINOR_EVENTS, "end")
MOST_RECORDINGS = 500
LABELS = ("stream", "movement", "vehicle", "lane")
# A column of the log must not overwrite one that the reduction makes.
_MADE_LATER = ("kind", "size_s", "accepted", "wait_s", "open_ended", "count", *MINOR_EVENTS)


def normalized(events: pd.DataFrame) -> pd.DataFrame:
    """The checked log, recording by recording in order of time, with one spelling for each label."""
    require_columns(events, ["time_s", "event"], "An event log")
    log = events.assign(
        time_s=numbers(events["time_s"]).round(3),
        event=events["event"].astype(str).str.strip().str.lower(),
    )
    faults = bad_cells(events, "time_s", log["time_s"].isna(), "a number of seconds")
    faults += bad_cells(events, "event", ~log["event"].isin(EVENTS), "major, queue, arrive, depart or end")
    if "driver" in log:
        minor, unnamed = log["event"].isin(MINOR_EVENTS), is_blank(log["driver"])
        if unnamed[minor].all():
            log = log.drop(columns="driver")
        else:
            # One recording may have ids while another has none.
            expected = (minor & ~unnamed).groupby(_recording_numbers(log)).transform("any")
            faults += bad_cells(
                events, "driver", minor & unnamed & expected, "filled in for every minor vehicle, or for none"
            )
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

    log = log.assign(**{name: _one_spelling(log[name]) for name in LABELS if name in log})
    log = log.rename(columns={name: f"{name}_logged" for name in _MADE_LATER})
    log = log.iloc[np.lexsort((log["time_s"], _recording_numbers(log)))]
    for recording in recordings_in(log):
        _refuse_events_after_end(recording)
        _refuse_sites_at_once(recording)
    return log


def recordings_in(log: pd.DataFrame) -> list[pd.DataFrame]:
    """The rows of each recording. Each has a clock of its own."""
    return [rows for _, rows in log.groupby(_recording_numbers(log))]


def has_ids(recording: pd.DataFrame) -> bool:
    """Whether a recording of a normalized log names its drivers."""
    return "driver" in recording and not is_blank(recording["driver"][recording["event"].isin(MINOR_EVENTS)]).any()


def labels_in(rows: pd.DataFrame, column: str) -> list:
    """A column's values, without blanks, in the order in which they appear."""
    if column not in rows:
        return []
    return [label for label in rows[column].dropna().unique().tolist() if plain(label)]


def is_blank(column: pd.Series) -> pd.Series:
    spaces = [label for label in column.dropna().unique() if not plain(label)]
    return column.isna() | column.isin(spaces)


def plain(label: object) -> str:
    """A label as it is compared: case and spaces do not count, and 1.0 is 1."""
    if isinstance(label, float) and label.is_integer():
        return str(int(label))
    return " ".join(str(label).split()).casefold()


def moment(log: pd.DataFrame, label: object, time_s: float) -> str:
    """'line 8 (75.2 s, or 1:15.2)': where to find an event in the file and in the video."""
    minutes, seconds = divmod(round(time_s, 1), 60)
    clock = f", or {minutes:.0f}:{seconds:04.1f}" if 0 < minutes < 24 * 60 else ""
    recordings = labels_in(log, "recording")
    within = f" of recording {recordings[0]!r}" if len(recordings) == 1 else ""
    return f"{place(log, label)} ({time_s:.13g} s{clock}){within}"


def _recording_numbers(log: pd.DataFrame) -> np.ndarray:
    if len(labels_in(log, "recording")) < 2:
        return np.zeros(len(log), dtype=int)
    return pd.factorize(log["recording"])[0]


def _one_spelling(column: pd.Series) -> pd.Series:
    """'Left', 'left ' and 'left' all become whichever is the most common."""
    spellings = column.value_counts().index
    usual: dict[str, object] = {"": ""}
    for spelling in spellings:
        usual.setdefault(plain(spelling), spelling)
    respelled = {spelling: usual[plain(spelling)] for spelling in spellings}
    if all(spelling == other for spelling, other in respelled.items()):
        return column
    return column.map(respelled)


def _refuse_events_after_end(recording: pd.DataFrame) -> None:
    is_end = recording["event"] == "end"
    end_s = recording["time_s"][is_end].min()
    late = recording[~is_end & (recording["time_s"] > end_s)]
    if len(late):
        raise DataError(
            f"The log has an 'end' at {end_s:g} s, but goes on at "
            f"{moment(recording, late.index[0], late['time_s'].iloc[0])}. Delete the 'end' if the recording "
            "went on. If another one began, name each row's in a 'recording' column."
        )


def _refuse_sites_at_once(recording: pd.DataFrame) -> None:
    if "site" not in recording:
        return
    majors = recording[recording["event"] == "major"]
    sites = majors["site"][~is_blank(majors["site"])]
    stretches = (sites != sites.shift()).sum()
    if stretches > sites.nunique() + 1:
        raise DataError(
            "Major vehicles of several sites are mixed on one clock, so drivers would wait for traffic elsewhere. "
            "Keep the sites apart in a 'recording' column: events['recording'] = events['site']."
        )
