"""One minor lane at a stop line, first in first out."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gaplab.errors import DataError, require_number, require_whole
from gaplab.traffic.drivers import Behavior, behavior
from gaplab.traffic.headways import milliseconds, random_headways, recorded_headways
from gaplab.traffic.run import Run

_MOST_MAJORS = 20_000_000


def simulate(
    *,
    drivers: Any,
    major_vph: float | None = None,
    minor_vph: float | None = None,
    follow_up_s: float = 3.0,
    vehicles: int = 500,
    seed: int = 0,
    min_headway_s: float = 0.0,
    free_share: float = 1.0,
    headways_s: ArrayLike | None = None,
    saturated: bool = False,
) -> Run:
    """Simulate `vehicles` minor-road drivers, and return a Run with `gaps`, `events` and mean delays.

    A vehicle reaches the line when it arrives, or `follow_up_s` after the one ahead left if that is
    later. It leaves at the start of the first interval that it accepts.

    drivers: one critical gap in seconds; `Drivers(...)`; a scipy.stats distribution, drawn once per
        driver; a list of critical gaps, used in turn; or a model, drawn afresh for each decision
        (anything with `probability(size_s=array, wait_s=array, kind="lag" or "gap")`).
    major_vph: Poisson traffic; shifted with `min_headway_s`; bunched (Cowan M3) with `free_share`
        below 1 as well. Or give a recorded series as `headways_s`, which repeats as needed.
    minor_vph: random arrivals, who may queue. Left out, each driver comes alone. With
        `saturated=True` the queue never empties, and waits count from the line. A demand
        above that saturated capacity is refused, even if impatience gathered in the queue would serve it.
    seed: runs with the same seed meet the same traffic and the same luck, so a difference between
        them comes from what you changed.
    """
    require_number("follow_up_s", follow_up_s)
    require_whole("vehicles", vehicles, high=1_000_000)
    require_whole("seed", seed, low=0, high=2**128)
    if (major_vph is None) == (headways_s is None):
        raise DataError("Describe the major stream once: give major_vph= or headways_s=.")
    if headways_s is not None and (min_headway_s or free_share != 1):
        raise DataError("min_headway_s and free_share do not apply to recorded headways_s. Leave them out.")
    if minor_vph is not None:
        require_number("minor_vph", minor_vph)
        if saturated:
            raise DataError("A saturated run has unlimited demand. Give minor_vph= or saturated=True, not both.")

    def run(count: int, demand_vph: float | None, saturated: bool) -> Run:
        major, minor, people = np.random.default_rng(seed).spawn(3)
        if major_vph is not None:
            headways = random_headways(major, major_vph, min_headway_s, free_share)
        else:
            headways = recorded_headways(np.asarray(headways_s))
        if demand_vph is not None:
            times = np.cumsum(minor.standard_exponential(count)) * 3600 / demand_vph
        else:
            times = np.zeros(count) if saturated else minor.uniform(10, 30, count)
        mode = "saturated" if saturated else "alone" if demand_vph is None else "queue"
        return _serve(headways, milliseconds(times), behavior(drivers, count, people), follow_up_s, mode)

    result = run(vehicles, minor_vph, saturated)
    if minor_vph is not None and np.mean(result._join < result._arrive) > 0.6:
        capacity_vph = run(10_000, None, True).served_vph
        if minor_vph >= capacity_vph:
            raise DataError(
                f"The demand of {minor_vph:g} veh/h is above the capacity of about {capacity_vph:.0f} veh/h, "
                "so the queue does not settle and a mean delay would mislead. Lower minor_vph, the major flow "
                "or the critical gap, or use saturated=True to measure capacity."
            )
    return result


def replicate(*, runs: int = 10, seed: int = 0, **settings: Any) -> pd.DataFrame:
    """Repeat `simulate(**settings)` with seeds `seed`, `seed + 1`, ...: a row per run.

    The spread of the rows is the run-to-run uncertainty; `.sem()` gives that of their mean.
    """
    require_whole("runs", runs, high=10_000)
    names = ["stop_line_delay_s", "approach_delay_s", "served_vph"]
    seeds = pd.RangeIndex(seed, seed + runs, name="seed")
    results = (simulate(seed=each, **settings) for each in seeds)
    table = pd.DataFrame([[getattr(run, name) for name in names] for run in results], seeds, names)
    table.attrs["origin"] = "simulated"
    return table


def _serve(headways: Iterator[np.ndarray], times: np.ndarray, drivers: Behavior, follow_up_s: float, mode: str) -> Run:
    """The queue itself, in milliseconds. For drivers who come alone, `times` are pauses between them."""
    batches: list[np.ndarray] = []
    departures: list[int] = []
    joins: list[int] = []
    next_major = chain.from_iterable(_passages(headways, batches, departures)).__next__
    accepts, follow_up, queue = drivers.accepts, round(follow_up_s * 1000), mode == "queue"
    major, free = next_major(), 0

    for join, need in zip(times.tolist(), (drivers.critical_s * 1000).round(6).tolist(), strict=True):
        if not queue:
            join = free if mode == "saturated" else max(major + join, free)
            joins.append(join)
        start = line = join if join > free else free
        while major <= start:
            major = next_major()
        if accepts is None:
            while major - start < need:
                start, major = major, next_major()
        else:
            while not accepts(need, major - start, start - join, start, start == line):
                start, major = major, next_major()
        departures.append(start)
        free = start + follow_up

    join_ms, depart = times if queue else np.array(joins), np.array(departures)
    arrive = np.maximum(join_ms, np.append(0, depart[:-1] + follow_up))
    majors = np.concatenate(batches)
    majors = majors[majors <= major]
    return Run(majors / 1000, join_ms / 1000, arrive / 1000, depart / 1000, drivers.critical_s, mode == "saturated")


def _passages(headways: Iterator[np.ndarray], batches: list[np.ndarray], departures: list[int]) -> Iterator[list[int]]:
    """Batches of passage times, kept in `batches`, until it is plain that the run will not end."""
    clock = drawn = refused = served = 0
    for batch in headways:
        refused = refused + len(batch) if len(departures) == served else 0
        served, drawn = len(departures), drawn + len(batch)
        if refused > 200_000:
            raise DataError(
                f"Driver {served + 1} never found a gap, though {refused:,} vehicles passed. Lower the major "
                "flow or the critical gap, or cap it with gl.Drivers(max_s=...)."
            )
        if drawn > _MOST_MAJORS:
            raise DataError(
                f"This run needs over {_MOST_MAJORS:,} major vehicles, because drivers are very rare or "
                "hardly ever find a gap. Simulate fewer vehicles, or lower the major flow or the critical gap."
            )
        batches.append(clock + np.cumsum(batch))
        clock = int(batches[-1][-1])
        yield batches[-1].tolist()
