"""From an event log to decisions and follow-up headways."""

import warnings

import pandas as pd

from gaplab.errors import NotEstimable
from gaplab.observations.grouping import By, columns_of, labels_of
from gaplab.observations.provenance import origin_of
from gaplab.observations.study import EARLY_S, Study
from gaplab.observations.table import require_columns
from gaplab.observations.yielding import YieldsTo


def from_events(events: pd.DataFrame, *, yields_to: YieldsTo = None, early_s: float = EARLY_S) -> pd.DataFrame:
    """Reduce an event log to a decision table.

    The lag runs from `arrive` to the next `major`; gaps follow, front to front. The interval in
    which `depart` falls is accepted. A `major` at the same instant as an `arrive` or a `depart`
    counts as already past.

    Watching stops at an `end`, a `break`, a long silence or the last event. If that is inside an
    accepted interval, the size is a lower bound and `open_ended` is True. If it is during a wait,
    the driver keeps the rejections seen so far.

    Args:
        events: A log with `time_s` and `event`. Without `driver`, first in is first out. A major
            vehicle may name its `stream`. Each `recording` is reduced alone. Other columns are
            carried over from each driver's own events.
        yields_to: The streams that each `movement` crosses or joins, such as
            `{"right": ["near"], "left": ["near", "far"]}`, or one list for all drivers. A log with
            several streams and both left and right turns needs it; in others, streams are merged.
            A movement may also yield to another movement.
        early_s: A driver who moves off less than this before a major vehicle passes goes behind it.

    Returns:
        A row per interval offered to a driver. `.attrs["notes"]` says what was assumed, and
        `gl.audit` what looks wrong.

    Example:
        >>> gl.from_events(gl.load("twelve_drivers_events")).head(2)
           driver kind  size_s  accepted  wait_s     origin
        0       1  lag     2.4     False     0.0  simulated
        1       1  gap     8.8      True     2.4  simulated
    """
    study = Study.of(events, yields_to, early_s)
    for finding in study.findings:
        if finding.kind in ("out of step", "side by side", "stray time"):
            warnings.warn(finding.message, stacklevel=2)
    return study.gaps


def follow_up_headways(
    events: pd.DataFrame, *, yields_to: YieldsTo = None, by: By = None, early_s: float = EARLY_S
) -> pd.Series:
    """The times between two neighbors' departures in the same gap, when the second was already queued.

    Their mean is the follow-up time. With several streams, both drivers must make the same movement.
    Headways too long to be between neighbors are left out, with a warning.

    Args:
        events: The whole event log, with `queue` events. Do not filter it: use `by`.
        yields_to, early_s: As in `from_events`.
        by: The following driver's labels to sort by, such as "movement" or ["movement", "vehicle"].

    Returns:
        Seconds, indexed by the `by` columns and then by the following driver.

    Example:
        >>> headways = gl.follow_up_headways(gl.load("stop_sign_events"), by="movement")
        >>> headways.groupby("movement").mean().round(1).to_dict()
        {'left': 3.2, 'through': 3.2}
    """
    study = Study.of(events, yields_to, early_s)
    labels = [name for name in columns_of(by, events) if name != "driver"]
    require_columns(study.drivers, labels, "Grouping")
    seconds, notes = study.follow_ups
    if seconds.empty:
        advice = notes or ["Log a 'queue' event when a vehicle joins the queue, at a busy time."]
        raise NotEstimable(
            "No driver in this log left from a queue in the same gap as the driver ahead, so it holds "
            f"no follow-up headway. {advice[0]}"
        )
    for note in notes:
        warnings.warn(note, stacklevel=2)

    followers = study.drivers.loc[seconds.index]
    headways = seconds.set_axis(followers["driver"]).rename("follow_up_s")
    if labels:
        levels = [labels_of(followers[name]) for name in labels]
        headways = headways.set_axis(pd.MultiIndex.from_arrays([*levels, followers["driver"]])).sort_index()
    headways.attrs = {"origin": origin_of(events), "notes": notes}
    return headways
