"""One minor lane at a stop line, first in first out."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, repeat
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gaplab.errors import DataError, by_name, require_number, require_whole
from gaplab.traffic.drivers import behavior
from gaplab.traffic.headways import milliseconds, random_headways, recorded_headways
from gaplab.traffic.queue import departures
from gaplab.traffic.run import Run

_MOST_MAJORS = 20_000_000


@by_name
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
    """Simulate one minor lane that yields to one major stream.

    A vehicle reaches the line when it arrives, or `follow_up_s` after the one ahead left if that is
    later. It leaves at the start of the first interval that it accepts.

    Args:
        drivers: One critical gap in seconds; `Drivers(...)`; a scipy.stats distribution, drawn once
            per driver; a list of critical gaps, used in turn; or a model, drawn afresh for each
            decision (anything with `probability(size_s=array, wait_s=array, kind="lag" or "gap")`).
        major_vph: The major flow. It is Poisson traffic unless the next options say otherwise.
        minor_vph: Random arrivals, who may queue. Left out, each driver comes alone. A demand above
            the saturated capacity is refused, even if impatience gathered in the queue would serve it.
        follow_up_s: The time that a queued vehicle takes to move up to the line.
        vehicles: How many minor-road drivers.
        seed: Runs with the same seed meet the same traffic and the same luck, so a difference
            between them comes from what you changed.
        min_headway_s: The shortest major headway, for shifted exponential traffic.
        free_share: Below 1, the other major vehicles are bunched at `min_headway_s` (Cowan M3).
        headways_s: A recorded series in place of `major_vph`. It repeats as needed.
        saturated: If True, the queue never empties, and waits count from the line.

    Returns:
        A Run, with the tables `gaps`, `events` and `drivers`, and the mean delays.

    Example:
        >>> run = gl.simulate(drivers=gl.Drivers(mean_s=6, sd_s=1), major_vph=600, vehicles=2000)
        >>> round(gl.maximum_likelihood(run.gaps).seconds)
        6
    """
    require_number("follow_up_s", follow_up_s)
    if not 0.001 <= follow_up_s <= 3600:
        raise DataError(f"follow_up_s is in seconds, from 0.001 to 3600, such as 3, but it is {follow_up_s:g}.")
    require_whole("vehicles", vehicles, high=1_000_000)
    require_whole("seed", seed, low=0, high=2**128)
    if (major_vph is None) == (headways_s is None):
        raise DataError("Describe the major stream once: give major_vph= or headways_s=.")
    if headways_s is not None and (min_headway_s or free_share != 1):
        raise DataError("min_headway_s and free_share do not apply to recorded headways_s. Leave them out.")
    if minor_vph is not None:
        require_number("minor_vph", minor_vph)
        if minor_vph < 0.1:
            raise DataError(f"minor_vph is in vehicles per hour, at least 0.1, but it is {minor_vph:g}.")
        if saturated:
            raise DataError("A saturated run has unlimited demand. Give minor_vph= or saturated=True, not both.")

    def run(count: int, demand_vph: float | None, saturated: bool) -> Run:
        major, minor, people = np.random.default_rng(seed).spawn(3)
        if major_vph is not None:
            headways = random_headways(major, major_vph, min_headway_s, free_share)
        else:
            headways = recorded_headways(np.asarray(headways_s))
        if demand_vph is not None:
            mode, times = "queue", np.cumsum(minor.standard_exponential(count)) * 3600 / demand_vph
        elif saturated:
            mode, times = "saturated", np.zeros(count)
        else:
            mode, times = "alone", minor.uniform(10, 30, count)
        return _serve(headways, milliseconds(times), behavior(drivers, count, people), follow_up_s, mode)

    result = run(vehicles, minor_vph, saturated)
    queued_share = np.mean(result._join < result._arrive)
    if minor_vph is not None and queued_share > 0.6:  # a shorter queue is plainly below capacity
        capacity_vph = run(10_000, None, True).served_vph
        if minor_vph >= capacity_vph:
            raise DataError(
                f"The demand of {minor_vph:g} veh/h is above the capacity of about {capacity_vph:.0f} veh/h, "
                "so the queue does not settle and a mean delay would mislead. Lower minor_vph, the major flow "
                "or the critical gap, or use saturated=True to measure capacity."
            )
    return result


@by_name
def replicate(*, runs: int = 10, seed: int = 0, **settings: Any) -> pd.DataFrame:
    """Repeat a simulation with other seeds, to see how much of its result is luck.

    Args:
        runs: How many times.
        seed: The first seed. The others are `seed + 1`, `seed + 2` and so on.
        **settings: The arguments of `simulate`.

    Returns:
        A row per run, with both mean delays and the flow served. The spread of the rows is the
        run-to-run uncertainty; `.sem()` gives that of their mean.

    Example:
        >>> runs = gl.replicate(runs=20, drivers=5.8, major_vph=800)
        >>> round(runs["stop_line_delay_s"].mean())
        6
    """
    require_whole("runs", runs, high=10_000)
    names = ["stop_line_delay_s", "approach_delay_s", "served_vph"]
    seeds = pd.RangeIndex(seed, seed + runs, name="seed")
    table = pd.DataFrame([attrgetter(*names)(simulate(seed=each, **settings)) for each in seeds], seeds, names)
    table.attrs["origin"] = "simulated"
    return table


def _serve(headways: Iterator[np.ndarray], times: np.ndarray, drivers: tuple, follow_up_s: float, mode: str) -> Run:
    """The run, worked in milliseconds. For drivers who come alone, `times` are pauses between them."""
    batches: list[np.ndarray] = []
    left: list[float] = []
    passages = chain.from_iterable(_passages(headways, batches, left))
    critical_s, accepts = drivers
    needs = (critical_s * 1000).round(6).tolist()
    follow_up = round(follow_up_s * 1000)
    joins = None if mode == "saturated" else times.tolist()
    left += departures([passages], needs, repeat(follow_up), joins=joins, alone=mode == "alone", accepts=accepts)

    depart = np.array(left)
    majors = np.concatenate(batches)
    closing = np.searchsorted(majors, depart, side="right")  # the vehicle that ends each accepted interval
    if mode == "alone":
        times = times + majors[np.append(0, closing[:-1])]
    arrive = np.maximum(times, np.append(0, depart[:-1] + follow_up))
    join = times if mode == "queue" else arrive
    majors = majors[: closing[-1] + 1]
    return Run(majors / 1000, join / 1000, arrive / 1000, depart / 1000, critical_s, mode == "saturated")


def _passages(headways: Iterator[np.ndarray], batches: list[np.ndarray], left: list[float]) -> Iterator[list[int]]:
    """Batches of passage times, kept in `batches`, until it is plain that the run will not end."""
    met: Counter[int] = Counter()  # the major vehicles drawn while each driver was next
    for batch in headways:
        met[len(left)] += len(batch)
        if (refused := met[len(left)] - len(batch)) > 200_000:
            raise DataError(
                f"Driver {len(left) + 1} never found a gap, though {refused:,} vehicles passed. Lower the major "
                "flow or the critical gap, or cap it with gl.Drivers(max_s=...)."
            )
        if len(batches) * len(batch) >= _MOST_MAJORS:
            raise DataError(
                f"This run needs over {_MOST_MAJORS:,} major vehicles, because drivers are very rare or "
                "hardly ever find a gap. Simulate fewer vehicles, or lower the major flow or the critical gap."
            )
        batches.append(np.cumsum(batch) + (batches[-1][-1] if batches else 0))
        yield batches[-1].tolist()
