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
        return self.accepted / (self.accepted + self.rejected)

    def table(self) -> dict[str, np.ndarray]:
        return {"from_s": self.low, "to_s": self.high, "accepted": self.accepted, "rejected": self.rejected}


@dataclass(frozen=True)
class Counts:
    """Counts by rising size. Open-ended intervals have no size, so they are counted apart."""

    size: np.ndarray
    accepted: np.ndarray
    rejected: np.ndarray
    open_accepted: int = 0
    open_rejected: int = 0
    # In a tally each size is the middle of a class of this width.
    width: np.ndarray | None = None

    @cached_property
    def accepted_up_to(self) -> np.ndarray:
        return self.accepted.cumsum()

    @cached_property
    def rejected_over(self) -> np.ndarray:
        return self.all_rejected - self.rejected.cumsum()

    @cached_property
    def all_accepted(self) -> int:
        return int(self.accepted.sum()) + self.open_accepted

    @cached_property
    def all_rejected(self) -> int:
        return int(self.rejected.sum()) + self.open_rejected

    @property
    def total(self) -> int:
        return self.all_accepted + self.all_rejected

    @property
    def sized(self) -> int:
        return self.total - self.open_accepted - self.open_rejected

    @cached_property
    def signed(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Size, sign (1 for accepted) and count, as a curve is fitted to them. Refuses counts that fit none."""
        require_overlap(self.size, self.accepted, self.rejected)
        counts = np.concatenate([self.accepted, self.rejected])
        seen = counts.nonzero()[0]
        return self.size.take(seen, mode="wrap"), np.where(seen < len(self.size), 1.0, -1.0), counts[seen]

    def require_both(self) -> "Counts":
        if not (self.all_accepted and self.all_rejected):
            missing = "rejected" if self.all_accepted else "accepted"
            raise NotEstimable(f"This method needs {missing} intervals, and has none. Observe more drivers.")
        if not len(self.size):
            raise NotEstimable("Every interval is open-ended. Record intervals to their end.")
        return self

    def void(self) -> tuple[str, ...]:
        """A caution if every rejection is shorter than every acceptance."""
        top = np.count_nonzero(self.rejected_over)
        if top < len(self.size) - 1 and self.accepted_up_to[top] == 0:
            return (
                f"Accepted and rejected lengths do not overlap: any value from {self.size[top]:g} to "
                f"{self.size[top + 1]:g} s fits as well. Observe more drivers.",
            )
        return ()

    def binned(self, bin_s: float | None, *, closed_above: bool = False) -> Bins:
        """Bins from 0, [a, b) or else (a, b]. A tally keeps its own classes unless they fit into the bins."""
        if bin_s is not None:
            require_number("bin_s", bin_s)
            if bin_s < 0.001:
                raise DataError(f"bin_s must be at least 0.001 s, but it is {bin_s!r}.")
        if self.width is not None:
            low, high = self.size - self.width / 2, self.size + self.width / 2
            if bin_s is None:
                return Bins(low, high, self.accepted, self.rejected)
            if (np.floor(low / bin_s + EDGE) < np.ceil(high / bin_s - EDGE) - 1).any():
                caution = f"The tally's own classes were used: they do not fit into {bin_s:g} s bins."
                return Bins(low, high, self.accepted, self.rejected, (caution,))
        assert bin_s is not None
        index = np.ceil(self.size / bin_s - EDGE) - 1 if closed_above else np.floor(self.size / bin_s + EDGE)
        is_first = np.ones(len(index), dtype=bool)
        is_first[1:] = index[1:] != index[:-1]
        first = is_first.nonzero()[0]
        low = index[first] * bin_s
        return Bins(low, low + bin_s, np.add.reduceat(self.accepted, first), np.add.reduceat(self.rejected, first))
