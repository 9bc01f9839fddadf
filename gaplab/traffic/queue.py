"""The queue at a stop line, first in first out. Every simulated or replayed driver passes through this loop."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import repeat


def departures(
    streams: Sequence[Iterable[float]],
    critical_gaps: Iterable[float],
    follow_ups: Iterable[float],
    *,
    joins: Iterable[float] | None = None,
    faces: Iterable[int] = repeat(0),
    alone: bool = False,
    accepts: Callable[..., bool] | None = None,
) -> Iterator[float]:
    """When each driver leaves, until the drivers or the traffic run out.

    Times start at zero, in any one unit. Lists are several times quicker than arrays.

    Args:
        streams: For each major stream, the times at which its vehicles pass, in order.
        critical_gaps: Each driver's own.
        follow_ups: The time that each driver takes to move up to the line.
        joins: When each driver joins the queue. Left out, the queue never empties.
        faces: Which of the streams each driver yields to.
        alone: If True, `joins` are pauses, each counted from the end of the last accepted gap.
        accepts: A rule to use in place of "at least my critical gap": see `drivers.Rule`.
    """
    readers = [iter(passages).__next__ for passages in streams]
    waits_at_line = alone or joins is None
    drivers = zip(repeat(0) if joins is None else joins, critical_gaps, follow_ups, faces, strict=False)
    start = -math.inf  # of the interval on offer, and so of the last one accepted
    try:
        coming = [read() for read in readers]  # when each stream's next vehicle passes
        stream, major, next_major = 0, coming[0], readers[0]
        for join, need, follow_up, own in drivers:
            if own != stream:
                coming[stream] = major
                stream, major, next_major = own, coming[own], readers[own]
            if alone:
                join += major
            start += follow_up
            if start < join:  # max() would slow this loop
                start = join
            while major <= start:
                major = next_major()
            if accepts is None:
                while major - start < need:
                    start, major = major, next_major()
            else:
                line = start
                since = line if waits_at_line else join
                while not accepts(need, major - start, start - since, start, start == line):
                    start, major = major, next_major()
            yield start
    except StopIteration:
        return
