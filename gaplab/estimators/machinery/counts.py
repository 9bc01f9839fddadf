"""Distinct sizes with how often each was accepted and rejected: what every method works on."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gaplab.errors import DataError, NotEstimable, require_number
from gaplab.models.curve import require_overlap

# Keeps a size on a bin edge, such as 0.3 with 0.1 s bins, from slipping through floating point.
EDGE = 1e-9


class Bins(NamedTuple):
    """The bins that hold something. Leaving out the empty ones makes an absurd size harmless."""

    low: np.ndarray
    high: np.ndarray
    accepted: np.ndarray
    rejected: np.ndarray
    cautions: tuple[str, ...] = ()

    @property
    def middle(self) -> np.ndarray:
        return (self.low + self.high) / 2

    @property
    def share(self) -> np.ndarray:
        """The share accepted in each bin."""
        return self.accepted / (self.accepted + self.rejected)

    def table(self) -> dict[str, np.ndarray]:
        return {"from_s": self.low, "to_s": self.high, "accepted": self.accepted, "rejected": self.rejected}


@dataclass
class Counts:
    """Counts by rising size. Open-ended intervals have no size, so they are counted apart."""

    size: np.ndarray
    accepted: np.ndarray
    rejected: np.ndarray
    open_accepted: int = 0
    open_rejected: int = 0
    width: np.ndarray | None = None  # In a tally each size is the middle of a class of this width.
    kept: str = "all"  # or only the "lags", or of the rejections only the "longest"

    def __post_init__(self) -> None:
        self.accepted_up_to = self.accepted.cumsum()
        self.all_accepted = int(self.accepted.sum()) + self.open_accepted
        self.all_rejected = int(self.rejected.sum()) + self.open_rejected
        self.rejected_over = self.all_rejected - self.rejected.cumsum()
        self.total = self.all_accepted + self.all_rejected
        self.sized = self.total - self.open_accepted - self.open_rejected

    @cached_property
    def signed(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Size, sign (1 for accepted) and count, as a curve is fitted to them. Refuses counts that fit none."""
        count = np.concatenate([self.accepted, self.rejected])
        seen = np.flatnonzero(count > 0)
        sign = np.where(seen < len(self.size), 1.0, -1.0)
        size = np.tile(self.size, 2)[seen]
        require_overlap(size, sign > 0)
        return size, sign, count[seen].astype(float)

    def acceptances(self, up_to_s: float | None) -> "Counts":
        """The acceptances alone. The open-ended ones count as longer than any cut-off."""
        keep, open_accepted = self.accepted > 0, self.open_accepted
        if up_to_s is not None:
            keep &= self.size <= up_to_s + EDGE
            open_accepted = 0
        accepted = self.accepted[keep]
        width = None if self.width is None else self.width[keep]
        return Counts(self.size[keep], accepted, 0 * accepted, open_accepted, 0, width)

    def require_both(self) -> "Counts":
        if not (self.all_accepted and self.all_rejected):
            missing = "rejected" if self.all_accepted else "accepted"
            raise NotEstimable(f"This method needs {missing} intervals, and has none. Observe more drivers.")
        if not len(self.size):
            raise NotEstimable("Every interval is open-ended. Record intervals to their end.")
        return self

    def void(self) -> tuple[str, ...]:
        """A caution if every rejection is shorter than every acceptance."""
        last_rejected = np.count_nonzero(self.rejected_over)
        if last_rejected >= len(self.size) - 1 or self.accepted_up_to[last_rejected] > 0:
            return ()
        return (
            f"Accepted and rejected lengths do not overlap: any value from {self.size[last_rejected]:g} to "
            f"{self.size[last_rejected + 1]:g} s fits as well. Observe more drivers.",
        )

    def binned(self, bin_s: float | None, *, closed_above: bool = False) -> Bins:
        """Bins from 0, [a, b) or else (a, b]. A tally keeps its own classes unless they fit into the bins."""
        if bin_s is not None:
            require_number("bin_s", bin_s)
            if bin_s < 0.001:
                raise DataError(f"bin_s must be at least 0.001 s, but it is {bin_s!r}.")
        if self.width is not None:
            low = self.size - self.width / 2
            high = self.size + self.width / 2
            if bin_s is None:
                return Bins(low, high, self.accepted, self.rejected)
            if (_bin_of(low, bin_s, closed_above=False) < _bin_of(high, bin_s, closed_above=True)).any():
                caution = f"The tally's own classes were used: they do not fit into {bin_s:g} s bins."
                return Bins(low, high, self.accepted, self.rejected, (caution,))
        assert bin_s is not None
        number = _bin_of(self.size, bin_s, closed_above)
        starts_bin = np.ones(len(number), dtype=bool)
        starts_bin[1:] = number[1:] != number[:-1]
        first = starts_bin.nonzero()[0]
        low = number[first] * bin_s
        return Bins(low, low + bin_s, np.add.reduceat(self.accepted, first), np.add.reduceat(self.rejected, first))


def _bin_of(size: np.ndarray, bin_s: float, closed_above: bool) -> np.ndarray:
    if closed_above:
        return np.ceil(size / bin_s - EDGE) - 1
    return np.floor(size / bin_s + EDGE)
