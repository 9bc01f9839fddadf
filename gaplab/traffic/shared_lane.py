"""A minor lane whose movements yield to different major streams, as at a T-intersection."""

from collections.abc import Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaplab.observations.origin import with_origin
from gaplab.traffic.queue import departures
from gaplab.traffic.stopwatch import timed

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
    drivers = _drivers(people, movements, vehicles, spread, duration_s)
    met = [sorted(chain([np.inf], *(passages[name] for name in turn.yields_to))) for turn in movements.values()]
    faces = map(list(movements).index, drivers["movement"])
    leaving = departures(met, drivers["critical_s"], drivers["follow_up_s"], joins=drivers["join_s"], faces=faces)

    rows = []
    for stream, times in passages.items():
        rows += [{"time_s": time_s, "event": "major", "stream": stream} for time_s in times]
    last_left = -np.inf
    for driver, depart in zip(drivers.itertuples(), leaving, strict=True):
        arrive = max(driver.join_s, last_left + driver.follow_up_s)
        last_left = depart
        labels = {"driver": driver.driver, "movement": driver.movement, "vehicle": driver.vehicle}
        if driver.join_s < arrive:
            rows.append({"time_s": driver.join_s, "event": "queue", **labels})
        rows.append({"time_s": arrive, "event": "arrive", **labels})
        rows.append({"time_s": depart, "event": "depart", **labels})

    rows.append({"time_s": duration_s, "event": "end"})
    exact = pd.DataFrame(rows, columns=["time_s", "event", "stream", "driver", "movement", "vehicle"])
    log = timed(exact.astype({"driver": "Int64"}), observer)
    log = log[log["time_s"] <= duration_s]
    truth = drivers.drop(columns="join_s")
    truth.attrs["origin"] = "simulated"
    return with_origin(log, "simulated"), truth


def _poisson(rng: np.random.Generator, flow_vph: float, duration_s: float) -> np.ndarray:
    count = rng.poisson(flow_vph * duration_s / 3600)
    return np.sort(rng.uniform(0, duration_s, count))


def _drivers(
    rng: np.random.Generator,
    movements: Mapping[str, Movement],
    vehicles: Mapping[str, VehicleClass],
    spread: float,
    duration_s: float,
) -> pd.DataFrame:
    flows = np.array([movement.flow_vph for movement in movements.values()])
    shares = [vehicle.share for vehicle in vehicles.values()]
    sigma = np.sqrt(np.log1p(spread**2))
    rows = []
    for number, join_s in enumerate(_poisson(rng, flows.sum(), duration_s), start=1):
        turn = str(rng.choice(list(movements), p=flows / flows.sum()))
        kind = str(rng.choice(list(vehicles), p=shares))
        mean_s = movements[turn].critical_s + vehicles[kind].extra_critical_s
        critical_s = mean_s * rng.lognormal(-(sigma**2) / 2, sigma)
        follow_up_s = movements[turn].follow_up_s + vehicles[kind].extra_follow_up_s
        rows.append((number, turn, kind, round(critical_s, 2), round(follow_up_s, 2), join_s))
    return pd.DataFrame(rows, columns=["driver", "movement", "vehicle", "critical_s", "follow_up_s", "join_s"])
