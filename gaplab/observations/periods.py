"""When a log was really watched. Recordings, breaks and long silences cut it into periods."""

import numpy as np
import pandas as pd

from gaplab.observations.eventlog import recording_numbers

# A silence is unwatched time if it is this long, and this many times the longer pauses around it.
SHORTEST_SILENCE_S = 180
_TIMES_USUAL = 15


def in_periods(log: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The log with each event's `_period` and `_clock`, and a row per period.

    The clock lays the recordings end to end, so that one search serves them all.
    A period's `cause` is why it began: a "recording", a "break" or a "silence".
    """
    time_s = log["time_s"].reset_index(drop=True)
    recording = pd.Series(recording_numbers(log))
    is_first = recording.diff() != 0
    pause_s = time_s.diff().mask(is_first)
    signs = {
        "recording": is_first,
        "break": log["event"].shift().eq("break").to_numpy(),
        "silence": _is_silence(pause_s),
    }
    cause = np.select(list(signs.values()), list(signs), "")
    period = np.cumsum(cause != "") - 1

    shift_s = np.ceil(1000 - time_s.diff()).where(is_first).fillna(0).cumsum()
    clock = (time_s + shift_s).round(3)
    periods = clock.groupby(period).agg(start_s="first", end_s="last", events="size")
    periods = periods.assign(shift_s=shift_s[cause != ""].to_numpy(), cause=cause[cause != ""])
    return log.assign(_period=period, _clock=clock.to_numpy()), periods


def _is_silence(pause_s: pd.Series) -> pd.Series:
    is_long = pause_s > SHORTEST_SILENCE_S
    if not is_long.any():
        return is_long
    usual_s = pause_s.rolling(101, center=True, min_periods=1).quantile(0.9, interpolation="lower")
    return is_long & (pause_s > _TIMES_USUAL * usual_s) & (usual_s > 0)
