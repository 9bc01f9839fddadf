"""A decision table reduced to arrays. A tally is such arrays; a resample is the same with other weights."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaplab.errors import DataError, NotEstimable, require_choice
from gaplab.estimators.machinery.counts import Counts
from gaplab.observations.table import validate


class Brackets(NamedTuple):
    """Each driver's longest rejection (0 if none) and acceptance (infinite if its size was not seen)."""

    driver: np.ndarray
    low: np.ndarray
    high: np.ndarray


class Rows:
    """What all resamples of a table share, worked out once."""

    def __init__(self, gaps: pd.DataFrame) -> None:
        table = validate(gaps)
        self.table = table = table[table["count"] > 0] if "count" in table else table
        self.origin: str = gaps.attrs.get("origin", "")
        self.size, self.accepted = table["size_s"].to_numpy(), table["accepted"].to_numpy()
        self.count = table["count"].to_numpy() if "count" in table else np.ones(len(table), dtype=int)
        self.is_open = table["open_ended"].to_numpy() if "open_ended" in table else np.zeros(len(table), bool)
        self.longest_only = "longest_only" in table and bool(table["longest_only"].any())
        self.driver: np.ndarray | None
        self.ids: Sequence[object]
        self.driver, self.ids = pd.factorize(table["driver"]) if "driver" in table else (None, ())

        self.sizes = np.unique(self.size[~self.is_open])
        place = np.where(self.is_open, len(self.sizes), self.sizes.searchsorted(self.size))
        # Rejections fill the first half of one array of counters, acceptances the second.
        self.counter = place + self.accepted * (len(self.sizes) + 1)
        self.widths = self._widths(place)
        # The first fit of each curve, from which the fits of resamples start.
        self.starts: dict[object, np.ndarray] = {}

    def _widths(self, place: np.ndarray) -> np.ndarray | None:
        if "bin_s" not in self.table or not (self.table["bin_s"] > 0).any():
            return None
        widths = np.zeros(len(self.sizes) + 1)
        widths[place] = self.table["bin_s"]
        widths = widths[:-1]
        if not (widths > 0).all() or (np.diff(self.sizes) < (widths[1:] + widths[:-1]) / 2 - 1e-6).any():
            raise DataError(
                "This table mixes exact sizes with tallied classes, or has classes that overlap. Analyze "
                "the parts one by one, or drop the bin_s column to treat each class's middle as exact."
            )
        return widths

    @cached_property
    def lags(self) -> np.ndarray:
        if "kind" not in self.table:
            raise NotEstimable("This method uses lags only. Add a 'kind' column that says 'lag' or 'gap'.")
        return np.flatnonzero(self.table["kind"] == "lag")

    @cached_property
    def brackets(self) -> Brackets:
        if self.driver is None:
            raise NotEstimable(
                "This method needs to know which decisions belong to one driver. Add a 'driver' column, "
                "or record a row per driver or an event log."
            )
        times = np.bincount(self.driver, self.count * self.accepted)
        if (times > 1).any():
            raise NotEstimable(
                f"Driver {self.ids[int(times.argmax())]} accepts {times.max():.0f} times. Give each vehicle its "
                "own id in the 'driver' column, also when you join tables."
            )
        low, high = np.zeros(len(times)), np.full(len(times), np.inf)
        np.maximum.at(low, self.driver[~self.accepted], self.size[~self.accepted])
        seen = self.accepted & ~self.is_open
        high[self.driver[seen]] = self.size[seen]
        return Brackets(np.asarray(self.ids), low, high)

    @cached_property
    def longest(self) -> np.ndarray:
        """The rows of every acceptance and of each driver's longest rejection, once."""
        low = self.brackets.low
        assert self.driver is not None
        tops = np.flatnonzero(~self.accepted & (self.size == low[self.driver]))
        return np.append(np.flatnonzero(self.accepted), tops[np.unique(self.driver[tops], return_index=True)[1]])


class Sample:
    """The table as observed, or one resample of it."""

    def __init__(self, rows: Rows, picks: np.ndarray | None = None) -> None:
        self.rows = rows
        if rows.driver is None:
            self.times_drawn = np.zeros(0, dtype=int)
            self.weights = rows.count if picks is None else picks
        else:
            self.times_drawn = np.ones(len(rows.ids), dtype=int) if picks is None else picks
            self.weights = rows.count * self.times_drawn[rows.driver]
        self._fits: dict[object, np.ndarray] = {}

    @classmethod
    def of(cls, gaps: "pd.DataFrame | Sample") -> "Sample":
        """A decision table as a Sample. Whoever asks many times can reduce it once, and pass that."""
        return gaps if isinstance(gaps, Sample) else cls(Rows(gaps))

    def resample(self, rng: np.random.Generator) -> "Sample":
        """Draw drivers with replacement; single decisions if drivers are not known."""
        rows = self.rows
        if rows.driver is None:
            return Sample(rows, rng.multinomial(rows.count.sum(), rows.count / rows.count.sum()))
        return Sample(rows, np.bincount(rng.integers(len(rows.ids), size=len(rows.ids)), minlength=len(rows.ids)))

    def table(self) -> pd.DataFrame:
        """This sample as a decision table, in which a driver drawn twice is two drivers."""
        rows = self.rows
        times = self.weights if rows.driver is None else self.times_drawn[rows.driver]
        which = np.repeat(np.arange(len(times)), times)
        table = rows.table.iloc[which].reset_index(drop=True)
        if rows.driver is None:
            return table.assign(count=1) if "count" in table else table
        copy = np.arange(len(which)) - np.repeat(times.cumsum() - times, times)
        return table.assign(driver=rows.driver[which] + copy * len(rows.ids)).sort_values("driver", kind="stable")

    @cached_property
    def everything(self) -> Counts:
        return self._counts(self.rows.counter, self.weights)

    @cached_property
    def lags(self) -> Counts:
        return self._counts(self.rows.counter[self.rows.lags], self.weights[self.rows.lags])

    @cached_property
    def longest(self) -> Counts:
        chosen = self.rows.longest
        assert self.rows.driver is not None
        return self._counts(self.rows.counter[chosen], self.times_drawn[self.rows.driver[chosen]])

    def keeping(self, rejected: str) -> Counts:
        """All decisions, or with each driver's longest rejection only."""
        require_choice("rejected", rejected, ("all", "longest"))
        return (self.everything if rejected == "all" else self.longest).require_both()

    def fit(self, name: object, solve: Callable[[np.ndarray | None], np.ndarray]) -> np.ndarray:
        """`solve(start)`, once per sample, starting from the first sample's solution."""
        if name not in self._fits:
            self._fits[name] = solve(self.rows.starts.get(name))
            self.rows.starts.setdefault(name, self._fits[name])
        return self._fits[name]

    def _counts(self, counter: np.ndarray, weights: np.ndarray) -> Counts:
        rows = self.rows
        rejected, accepted = np.bincount(counter, weights, 2 * len(rows.sizes) + 2).reshape(2, -1)
        seen = (accepted + rejected > 0)[:-1].nonzero()[0]
        width = None if rows.widths is None else rows.widths[seen]
        return Counts(rows.sizes[seen], accepted[seen], rejected[seen], int(accepted[-1]), int(rejected[-1]), width)
