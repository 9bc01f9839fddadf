"""The benchmarks' stopwatch."""

import time
from statistics import median


def timed(work, repeats=3, clock=time.perf_counter):
    """The median seconds that `work()` takes, and what it returns."""
    seconds = []
    for _ in range(repeats):
        start = clock()
        result = work()
        seconds.append(clock() - start)
    return median(seconds), result


def cpu_timed(work, repeats=1):
    """The same in processor time, which other programs disturb less."""
    return timed(work, repeats, time.process_time)
