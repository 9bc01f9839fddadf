"""A minor lane whose movements yield to different major streams, as at a T-intersection."""

from collections.abc import Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaplab.observations.provenance import with_origin
from gaplab.traffic.queue import departures
from gaplab.traffic.run import Run, timed

_MARGIN_S = 120  # of traffic after the end, so that the last drivers judge whole gaps


class Movement(NamedTuple):
    flow_vph: float
    yields_to: tuple[str, ...]
    critical_s: float  # the mean of its car drivers
    follow_up_s: float  # of a car


class VehicleClass(NamedTuple):
    share: float
    extra_critical_s: float = 0.0  # beyond a car's
    extra_follow_up_s: float = 0.0


def simulate_lane(
    *,
    major_vph: Mapping[str, float],
    movements: Mapping[str, Movement],
    vehicles: Mapping[str, VehicleClass],
    spread: float,
    duration_s: float,
    seed: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """An event log as an observer would time it, and each of its drivers' true headways.

    All arrivals are Poisson. Drivers are consistent, and their critical gaps are log-normal, with
    a standard deviation of `spread` times the mean of their movement and vehicle class.
    """
    traffic, people, observer = np.random.default_rng(seed).spawn(3)
    passages = {stream: _poisson(traffic, vph, duration_s + _MARGIN_S) for stream, vph in major_vph.items()}
    flows = np.array([movement.flow_vph for movement in movements.values()])
    join = _poisson(people, flows.sum(), duration_s)
    sigma = np.sqrt(np.log1p(spread**2))
    rows = []
    for number in range(1, len(join) + 1):
        turn = str(people.choice(list(movements), p=flows / flows.sum()))
        kind = str(people.choice(list(vehicles), p=[vehicle.share for vehicle in vehicles.values()]))
        critical_s = movements[turn].critical_s + vehicles[kind].extra_critical_s
        critical_s *= people.lognormal(-(sigma**2) / 2, sigma)
        follow_up_s = movements[turn].follow_up_s + vehicles[kind].extra_follow_up_s
        rows.append((number, turn, kind, round(critical_s, 2), round(follow_up_s, 2)))
    truth = pd.DataFrame(rows, columns=["driver", "movement", "vehicle", "critical_s", "follow_up_s"])

    met = [sorted(chain([np.inf], *(passages[name] for name in turn.yields_to))) for turn in movements.values()]
    faces = map(list(movements).index, truth["movement"])
    depart = np.fromiter(departures(met, truth["critical_s"], truth["follow_up_s"], joins=join, faces=faces), float)
    arrive = np.maximum(join, np.append(-np.inf, depart[:-1]) + truth["follow_up_s"].to_numpy())
    minor = Run(np.empty(0), join, arrive, depart, truth["critical_s"].to_numpy(), False).events.drop(columns="origin")
    parts = [pd.DataFrame({"time_s": times, "event": "major", "stream": name}) for name, times in passages.items()]
    parts.append(truth[["driver", "movement", "vehicle"]].merge(minor))
    parts.append(pd.DataFrame({"time_s": [duration_s], "event": "end"}))
    log = timed(pd.concat(parts, ignore_index=True).astype({"driver": "Int64"}), observer)
    return with_origin(log[log["time_s"] <= duration_s], "simulated"), truth


def _poisson(rng: np.random.Generator, flow_vph: float, duration_s: float) -> np.ndarray:
    return np.sort(rng.uniform(0, duration_s, rng.poisson(flow_vph * duration_s / 3600)))
