"""A site's own capacity, in two ways that do without the formula's assumptions. Each fails where the other holds."""

import math
from collections.abc import Sequence
from itertools import cycle, repeat
from typing import NamedTuple

import numpy as np
from scipy import special

from gaplab.traffic.capacity import capacity
from gaplab.traffic.drivers import lognormal
from gaplab.traffic.queue import departures

_REPLAYED = 4000  # drivers, about
_TIMING = 0.02  # a share of the capacity that no stopwatch settles
_BATCH = 10  # neighbors in a queue meet the same traffic, so only batches of them are independent


class Movement(NamedTuple):
    """Some of a lane's drivers: how many, their log-normal critical gaps, and the vehicles that they yield to."""

    drivers: int
    mean_s: float
    sd_s: float
    most_s: float  # no log shows how far the tail goes, and its end decides the capacity
    passages: np.ndarray


class Capacity(NamedTuple):
    capacity_vph: float = math.nan
    low_vph: float = math.nan
    high_vph: float = math.nan


def measured(service_s: np.ndarray) -> float:
    """With a queue that never empties, each driver's turn would take a move-up time and a time at the line."""
    return float(3600 / service_s.mean())


def replayed(movements: Sequence[Movement], duration_s: float, follow_up_s: float, seed: int) -> float:
    """What an endless queue of such drivers gets through the site's own traffic, played again as often as needed."""
    drivers = sum(each.drivers for each in movements)
    needs = [_critical_gaps(each, math.ceil(1000 * each.drivers / drivers)) for each in movements]
    faces = np.repeat(np.arange(len(needs)), list(map(len, needs)))
    order = np.random.default_rng(seed).permutation(len(faces))

    laps = math.ceil(_REPLAYED / drivers / 1.5)
    lap_starts = duration_s * np.arange(laps)[:, np.newaxis]
    streams = [[*(lap_starts + each.passages).ravel().tolist(), laps * duration_s] for each in movements]
    in_turn = cycle(np.concatenate(needs)[order].tolist())
    served = sum(1 for _ in departures(streams, in_turn, repeat(follow_up_s), faces=cycle(faces[order].tolist())))
    return 3600 * served / (laps * duration_s)


def combined(service_s: np.ndarray, replayed_vph: float, replay_weight: float) -> Capacity:
    """A mean of the two ways. Its 95 % limits allow for the drivers' scatter, and for the two ways' difference."""
    measured_vph = measured(service_s)
    means = np.array([batch.mean() for batch in np.array_split(service_s, max(len(service_s) // _BATCH, 5))])
    scatter = means.std(ddof=1) / math.sqrt(len(means)) / means.mean()
    apart = math.log(replayed_vph / measured_vph) / 2
    margin = math.hypot(special.stdtrit(len(means) - 1, 0.975) * scatter, apart, _TIMING)
    mean_vph = replay_weight * replayed_vph + (1 - replay_weight) * measured_vph
    return Capacity(mean_vph, mean_vph * math.exp(-margin), mean_vph * math.exp(margin))


def spread_factor(major_vph: float, mean_s: float, sd_s: float, most_s: float, follow_up_s: float) -> float:
    """The capacity of drivers who differ over that of drivers who are alike, in the same random traffic."""
    if not 1 < capacity(major_vph=major_vph, critical_s=mean_s, follow_up_s=follow_up_s) < 3599 / follow_up_s:
        return 1.0
    passages = np.cumsum(np.random.default_rng(0).exponential(3600 / major_vph, min(30 * round(major_vph) + 9, 30_000)))
    diverse, alike = (
        replayed([Movement(_REPLAYED, mean_s, spread_s, max(most_s, mean_s), passages)], passages[-1], follow_up_s, 0)
        for spread_s in (sd_s, 0)
    )
    return diverse / alike


def _critical_gaps(movement: Movement, count: int) -> np.ndarray:
    """Evenly spaced percentiles, which scatter less than random draws."""
    z = special.ndtri((np.arange(count) + 0.5) / count)
    return np.minimum(movement.mean_s * lognormal(z, movement.sd_s / movement.mean_s), movement.most_s)
