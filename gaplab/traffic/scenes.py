"""Simulated sites whose capacity is known, each of which may break an assumption of the capacity formula."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np
import pandas as pd

from gaplab.errors import DataError, require_number, require_share
from gaplab.observations.provenance import with_origin
from gaplab.traffic.drivers import lognormal
from gaplab.traffic.queue import departures

_CYCLE_S = 90  # of the signal upstream, whose green is the first third
_FORCED_GAP_S = 3.5


@dataclass(frozen=True)
class Scene:
    """One lane at a stop line. Left as they are, the last nine settings are what Harders' formula assumes."""

    major_vph: float = 700
    mean_s: float = 6
    follow_up_s: float = 3.2
    sd_s: float = 0  # of the critical gap, between drivers
    waver_s: float = 0  # of one driver's critical gap, between decisions
    start_s: float = 0  # from the start of the accepted interval to leaving; part of the follow-up time
    min_headway_s: float = 0
    platooned: float = 0  # the share of major vehicles that the signal releases
    patience_s: float = np.inf  # after this long at the line, a driver forces a short gap
    rolling_s: float = 0  # how much shorter a lag will do for a driver who comes alone
    unlogged: float = 0  # the share of major vehicles that drivers wait for, but the log lacks
    drift: float = 0  # how far the major flow swings above and below its mean, as a share, over two hours

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name in ("platooned", "unlogged", "drift"):
                require_share(name, value)
            elif value != np.inf:
                require_number(name, value, zero=name not in ("major_vph", "mean_s", "follow_up_s"))
        if self.min_headway_s >= 3600 / self.major_vph:
            raise DataError(f"{self.major_vph:g} veh/h cannot all keep {self.min_headway_s:g} s apart. Lower one.")

    @cached_property
    def capacity_vph(self) -> float:
        return self.saturated_vph(hours=300)

    def saturated_vph(self, hours: float) -> float:
        """The truth: what a queue that never empties gets through."""
        rng = np.random.default_rng(0)
        majors = self._majors(rng, hours)
        return len(self._starts(rng, majors, int(hours * 3600 / self.follow_up_s), None)) / hours

    def log(self, minor_vph: float, *, hours: float, seed: int) -> pd.DataFrame:
        """What an observer would log, to a hundredth of a second."""
        traffic, arrivals, people = np.random.default_rng(seed).spawn(3)
        majors = self._majors(traffic, hours + 1)
        join = np.cumsum(arrivals.exponential(3600 / minor_vph, int(2 * hours * minor_vph) + 20))
        start = self._starts(people, majors, len(join), join)
        arrive = np.maximum(join[: len(start)], np.append(0, start[:-1] + self.follow_up_s))
        is_queued = np.append(join[: len(start)] < arrive, np.full(len(join) - len(start), True))
        times = {"queue": np.where(is_queued, join, np.nan), "arrive": arrive, "depart": start + self.start_s}
        parts = [pd.DataFrame({"time_s": majors[traffic.random(len(majors)) >= self.unlogged], "event": "major"})]
        for event, time_s in times.items():
            parts.append(pd.DataFrame({"time_s": time_s, "event": event, "driver": np.arange(len(time_s)) + 1}))
        parts.append(pd.DataFrame({"time_s": [3600 * hours], "event": "end"}))
        log = pd.concat(parts).round(2).astype({"driver": "Int64"})
        log = log[log["time_s"] <= 3600 * hours].sort_values("time_s", kind="stable", ignore_index=True)
        return with_origin(log, "simulated")

    def _majors(self, rng: np.random.Generator, hours: float) -> np.ndarray:
        free_s = 3600 / self.major_vph - self.min_headway_s
        times = np.cumsum(self.min_headway_s + rng.exponential(free_s, int(2 * hours * self.major_vph) + 20))
        times += self.drift * 7200 / (2 * np.pi) * np.sin(2 * np.pi * times / 7200)
        in_cycle_s = times % _CYCLE_S
        times = np.where(rng.random(len(times)) < self.platooned, times - in_cycle_s * 2 / 3, times)
        return np.sort(times[times < 3600 * hours])

    def _starts(self, rng: np.random.Generator, majors: np.ndarray, count: int, join: np.ndarray | None) -> np.ndarray:
        """When each driver's accepted interval starts."""
        # Uncapped, one driver in thousands would wait for hours.
        needs = self.mean_s * lognormal(rng.standard_normal(count).clip(-3, 2.5), self.sd_s / self.mean_s)
        joins = None if join is None else join.tolist()
        rule = self._rule(rng, may_roll=join is not None)
        starts = departures([majors.tolist()], needs.tolist(), repeat(self.follow_up_s), joins=joins, accepts=rule)
        return np.fromiter(starts, float)

    def _rule(self, rng: np.random.Generator, may_roll: bool) -> Callable[..., bool] | None:
        if not (self.waver_s or (may_roll and self.rolling_s) or self.patience_s < np.inf):
            return None
        at_line_s = 0.0

        def accepts(need_s: float, size_s: float, wait_s: float, now_s: float, is_lag: bool) -> bool:
            nonlocal at_line_s
            if is_lag:
                at_line_s = now_s
            if self.waver_s:
                need_s += rng.normal(0, self.waver_s)
            if may_roll and wait_s == 0:
                need_s -= self.rolling_s
            if now_s - at_line_s > self.patience_s:
                need_s = min(need_s, _FORCED_GAP_S)
            return size_s >= max(need_s, 2)

        return accepts
