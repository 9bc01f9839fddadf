"""What a log shows besides decisions: the time watched, flows and follow-up times."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gaplab.errors import NotEstimable
from gaplab.observations.eventlog import LABELS, is_blank, plain
from gaplab.observations.study import Study
from gaplab.observations.yielding import Streams


class Measured(NamedTuple):
    major_vph: float | None  # of the streams yielded to; None if the drivers yield to different ones
    minor_vph: float
    follow_up_s: float | None
    follow_ups: int
    delay_s: float  # mean, from joining the queue or reaching the line


class Watch:
    """A study's periods, cut wherever a setting changes. A setting says where or when, not what kind of driver."""

    def __init__(self, study: Study, columns: list[str]) -> None:
        self.study = study
        log = study.log[~study.log["event"].isin(["end", "break"])].reset_index(drop=True)
        found = {name: _setting(study, log, name) for name in columns if name in study.drivers and name not in LABELS}
        settings = pd.DataFrame({name: labels for name, labels in found.items() if labels is not None}, log.index)
        self.settings = list(settings)

        keys = settings.assign(_period=log["_period"])
        is_first = (keys != keys.shift()).any(axis="columns")
        spans = keys[is_first]
        period = study.periods.loc[spans["_period"]].set_axis(spans.index)
        start_s = log["_clock"][is_first].where(spans["_period"].duplicated(), period["start_s"])
        end_s = start_s.shift(-1).where(spans["_period"].duplicated(keep="last"), period["end_s"])
        self._spans = spans.assign(_start_s=start_s, _end_s=end_s)

        # The demand is counted at the back of the queue, so each driver stands for a share of those still in it.
        lanes = study.vehicles["arrive"].groupby([study.vehicles["_period"], study.vehicles["_lane"]])
        self._stands_for = lanes.transform("size") / lanes.transform("count")

    def _spans_of(self, drivers: pd.DataFrame) -> np.ndarray:
        """The start and end of each stretch in which drivers like these could have been seen."""
        spans = self._spans
        for name in self.settings:
            if pd.notna(label := drivers[name].iloc[0]):
                spans = spans[spans[name] == plain(label)]
        found = spans[["_start_s", "_end_s"]].to_numpy()
        if not np.diff(found).sum() > 0:
            raise NotEstimable("No time passes in this log, so it shows no flows. Log for longer.")
        return found

    def clock(self, drivers: pd.DataFrame, times: ArrayLike) -> np.ndarray:
        """The times on a clock that runs only while such drivers could have been seen, and NaN at other times."""
        times = np.asarray(times)
        start_s, end_s = self._spans_of(drivers).T
        span = np.searchsorted(start_s, times, side="right") - 1
        is_inside = (span >= 0) & (times <= end_s[span])
        return np.where(is_inside, times - end_s[span] + np.cumsum(end_s - start_s)[span], np.nan)

    def duration_s(self, drivers: pd.DataFrame) -> float:
        return float(np.diff(self._spans_of(drivers)).sum())

    def passages(self, drivers: pd.DataFrame, streams: Streams) -> np.ndarray:
        """When these streams' vehicles passed, on that clock."""
        times = self.clock(drivers, self.study.passages(streams))
        return times[~np.isnan(times)]

    def flow_vph(self, drivers: pd.DataFrame, streams: Streams) -> float:
        return 3600 * len(self.passages(drivers, streams)) / self.duration_s(drivers)

    def measured(self, drivers: pd.DataFrame) -> Measured:
        """The traffic behind some of the study's drivers."""
        streams = drivers["_streams"].unique()
        headways = self.study.follow_ups.seconds.reindex(drivers.index).dropna()
        return Measured(
            major_vph=self.flow_vph(drivers, streams[0]) if len(streams) == 1 else None,
            minor_vph=3600 * self._stands_for[drivers.index].sum() / self.duration_s(drivers),
            follow_up_s=float(headways.mean()) if len(headways) else None,
            follow_ups=len(headways),
            delay_s=float((drivers["depart"] - drivers[["queue", "arrive"]].min(axis="columns")).mean()),
        )


def _setting(study: Study, log: pd.DataFrame, name: str) -> pd.Series | None:
    """Each event's label, if the column is on every event, or is the same for all the drivers of a period."""
    labels = log[name]
    if is_blank(labels).any():
        by_period = study.drivers[name].groupby(study.drivers["_period"])
        if by_period.nunique().max() > 1:
            return None
        labels = log["_period"].map(by_period.first())
    numbers, names = pd.factorize(labels, use_na_sentinel=False)
    return pd.Series(np.array([plain(name) for name in names], dtype=object)[numbers])
