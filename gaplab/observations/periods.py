"""When a log was really watched. Recordings, breaks and long silences cut it into periods."""

import numpy as np
import pandas as pd

from gaplab.observations.eventlog import recording_numbers

# A silence is unwatched time if it is this long, and this many times the longer pauses around it.
SHORTEST_SILENCE_S = 180
_TIMES_USUAL = 15
_APART_S = 1000  # between two recordings on the clock


def in_periods(log: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The log with each event's `_period` and `_clock`, and a row per period.

    The clock lays the recordings end to end, so that one search serves them all.
    A period's `cause` is why it began: a "recording", a "break" or a "silence".
    """
    time_s = log["time_s"].to_numpy()
    is_first = np.diff(recording_numbers(log), prepend=-1) != 0
    step_s = np.diff(time_s, prepend=time_s[0])
    signs = {
        "recording": is_first,
        "break": np.roll(log["event"].to_numpy() == "break", 1),
        "silence": _is_silence(np.where(is_first, np.nan, step_s)),
    }
    cause = np.select(list(signs.values()), list(signs), "")
    shift_s = np.cumsum(np.where(is_first, np.ceil(_APART_S - step_s), 0)) - _APART_S
    clock = (time_s + shift_s).round(3)

    first = np.flatnonzero(cause != "")
    last = np.append(first[1:], len(log)) - 1
    periods = {"start_s": clock[first], "end_s": clock[last], "events": last - first + 1}
    periods |= {"shift_s": shift_s[first], "cause": cause[first]}
    return log.assign(_period=np.cumsum(cause != "") - 1, _clock=clock), pd.DataFrame(periods)


def _is_silence(pause_s: np.ndarray) -> np.ndarray:
    is_long = pause_s > SHORTEST_SILENCE_S
    if not is_long.any():
        return is_long
    around = pd.Series(pause_s).rolling(101, center=True, min_periods=1)
    usual_s = around.quantile(0.9, interpolation="lower").to_numpy()
    return is_long & (pause_s > _TIMES_USUAL * usual_s) & (usual_s > 0)
