"""A decision table reduced to arrays. A tally is such arrays; a resample is the same with other weights."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gaplab.errors import DataError, NotEstimable, require_choice
from gaplab.estimators.machinery.counts import Counts
from gaplab.observations.audit import Finding, findings
from gaplab.observations.grouping import drivers_of, participants_of
from gaplab.observations.provenance import origin_of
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
        if "count" in table:
            table = table[table["count"] > 0]
        self.table = table
        self.origin = origin_of(gaps)
        self.size = table["size_s"].to_numpy()
        self.accepted = table["accepted"].to_numpy()
        self.count = self._column("count", 1)
        self.is_open = self._column("open_ended", False)
        self.longest_only = bool(self._column("longest_only", False).any())

        # Drivers and participants are numbered from 0.
        self.driver: np.ndarray | None = None
        self.ids: Sequence[object] = ()
        if (drivers := drivers_of(table)) is not None:
            self.driver, self.ids = pd.factorize(drivers)
        self.participant: np.ndarray | None = None
        if (participants := participants_of(table)) is not None:
            self.participant = pd.factorize(participants)[0]

        self.sizes = np.unique(self.size[~self.is_open])
        place = np.where(self.is_open, len(self.sizes), self.sizes.searchsorted(self.size))
        # Rejections fill the first half of one array of counters, acceptances the second.
        self.counter = np.where(self.accepted, place + len(self.sizes) + 1, place)
        self.widths = self._widths(place)
        # The first fit of each curve, from which the fits of resamples start.
        self.starts: dict[object, np.ndarray] = {}

    def _column(self, name: str, usual: Any) -> np.ndarray:
        return self.table[name].to_numpy() if name in self.table else np.full(len(self.table), usual)

    def _widths(self, place: np.ndarray) -> np.ndarray | None:
        """The width of each size's class, if the table is a tally."""
        if "bin_s" not in self.table or not (self.table["bin_s"] > 0).any():
            return None
        widths = np.zeros(len(self.sizes) + 1)
        widths[place] = self.table["bin_s"]
        widths = widths[:-1]
        overlap = np.diff(self.sizes) < (widths[1:] + widths[:-1]) / 2 - 1e-6
        if overlap.any() or not (widths > 0).all():
            raise DataError(
                "This table mixes exact sizes with tallied classes, or has classes that overlap. Analyze "
                "the parts one by one, or drop the bin_s column to treat each class's middle as exact."
            )
        return widths

    @cached_property
    def findings(self) -> list[Finding]:
        return findings(self.table)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The shortest and the longest length offered."""
        half_class = np.nan_to_num(self._column("bin_s", 0.0)) / 2
        return float((self.size - half_class).min()), float((self.size + half_class).max())

    @cached_property
    def lags(self) -> np.ndarray:
        """The rows of the lags."""
        if "kind" not in self.table:
            raise NotEstimable("This method uses lags only. Add a 'kind' column that says 'lag' or 'gap'.")
        return np.flatnonzero(self.table["kind"].isin(["lag"]))

    @cached_property
    def brackets(self) -> Brackets:
        if self.driver is None:
            raise NotEstimable(
                "This method needs to know which decisions belong to one driver. Add a 'driver' column, "
                "or record a row per driver or an event log."
            )
        times_accepted = np.bincount(self.driver, np.where(self.accepted, self.count, 0))
        if (times_accepted > 1).any():
            raise NotEstimable(
                f"Driver {self.ids[int(times_accepted.argmax())]} accepts {times_accepted.max():.0f} times. Give "
                "each vehicle its own id in the 'driver' column, or each joined table its own 'site'."
            )
        low = np.zeros(len(self.ids))
        np.maximum.at(low, self.driver[~self.accepted], self.size[~self.accepted])
        high = np.full(len(self.ids), np.inf)
        seen = self.accepted & ~self.is_open
        high[self.driver[seen]] = self.size[seen]
        return Brackets(np.asarray(self.ids), low, high)

    @cached_property
    def longest(self) -> np.ndarray:
        """The rows of every acceptance and of each driver's longest rejection, once."""
        low = self.brackets.low
        assert self.driver is not None
        tops = np.flatnonzero(~self.accepted & (self.size == low[self.driver]))
        _, first_of_ties = np.unique(self.driver[tops], return_index=True)
        return np.append(np.flatnonzero(self.accepted), tops[first_of_ties])


class Sample:
    """The table as it is, or redrawn: `picks` then says how often each driver (or else each row) was drawn.

    Of a `brief` sample only answers and cautions are wanted, with no working tables. Nor does it come
    `with_fits` by statsmodels, whose import takes longer than all the methods together.
    """

    def __init__(
        self, rows: Rows, picks: np.ndarray | None = None, *, brief: bool = False, with_fits: bool = True
    ) -> None:
        self.rows = rows
        self.is_redrawn = picks is not None
        self.is_brief = brief or self.is_redrawn
        self.with_fits = with_fits and not self.is_brief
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
        sample = gaps if isinstance(gaps, Sample) else cls(Rows(gaps))
        if not len(sample.weights):
            raise NotEstimable("The table has no decisions yet. Check your filter, or observe some drivers.")
        return sample

    def resample(self, rng: np.random.Generator) -> "Sample":
        """Draw with replacement whatever is independent: participants, or else drivers, or else decisions."""
        rows = self.rows
        if rows.participant is not None:
            row_picks = _draw(rows.participant.max() + 1, rng)[rows.participant]
            if rows.driver is None:
                return Sample(rows, row_picks * rows.count)
            driver_picks = np.zeros(len(rows.ids), dtype=int)
            driver_picks[rows.driver] = row_picks
            return Sample(rows, driver_picks)
        if rows.driver is not None:
            return Sample(rows, _draw(len(rows.ids), rng))
        return Sample(rows, rng.multinomial(rows.count.sum(), rows.count / rows.count.sum()))

    @property
    def drawn_unit(self) -> str:
        """What `resample` draws."""
        if self.rows.participant is not None:
            return "participants"
        return "decisions" if self.rows.driver is None else "drivers"

    def table(self) -> pd.DataFrame:
        """This sample as a decision table, in which a driver drawn twice is two drivers."""
        rows = self.rows
        times = self.weights if rows.driver is None else self.times_drawn[rows.driver]
        which = np.repeat(np.arange(len(times)), times)
        table = rows.table.iloc[which].reset_index(drop=True)
        if rows.driver is None:
            return table.assign(count=1) if "count" in table else table
        first_copy = np.repeat(times.cumsum() - times, times)
        copy = np.arange(len(which)) - first_copy
        return table.assign(driver=rows.driver[which] + copy * len(rows.ids)).sort_values("driver", kind="stable")

    @cached_property
    def everything(self) -> Counts:
        return self._counts("all", slice(None), self.weights)

    @cached_property
    def lags(self) -> Counts:
        return self._counts("lags", self.rows.lags, self.weights)

    @cached_property
    def longest(self) -> Counts:
        # A longest rejection counts once, whatever its row's count says.
        return self._counts("longest", self.rows.longest, self.times_drawn[self.rows.driver])

    def keeping(self, rejected: str) -> Counts:
        """All decisions, or with each driver's longest rejection only."""
        require_choice("rejected", rejected, ("all", "longest"))
        counts = self.everything if rejected == "all" else self.longest
        return counts.require_both()

    def fit(self, name: object, solve: Callable[[np.ndarray | None], np.ndarray]) -> np.ndarray:
        """`solve(start)`, once per sample, from the first sample's solution or, if that fails, from scratch."""
        if name not in self._fits:
            try:
                self._fits[name] = solve(self.rows.starts[name])
            except (KeyError, NotEstimable):
                self._fits[name] = solve(None)
            self.rows.starts.setdefault(name, self._fits[name])
        return self._fits[name]

    def _counts(self, kept: str, chosen: np.ndarray | slice, weights: np.ndarray) -> Counts:
        rows = self.rows
        counters = np.bincount(rows.counter[chosen], weights[chosen], minlength=2 * len(rows.sizes) + 2)
        rejected, accepted = counters.astype(int).reshape(2, -1)
        seen = np.flatnonzero((accepted + rejected)[:-1] > 0)
        width = None if rows.widths is None else rows.widths[seen]
        open_accepted, open_rejected = int(accepted[-1]), int(rejected[-1])
        return Counts(rows.sizes[seen], accepted[seen], rejected[seen], open_accepted, open_rejected, width, kept)


def _draw(count: int, rng: np.random.Generator) -> np.ndarray:
    """How often each of `count` things comes up in `count` draws."""
    return np.bincount(rng.integers(count, size=count), minlength=count)
