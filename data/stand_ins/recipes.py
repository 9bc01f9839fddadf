"""Simulated stand-ins for five field studies whose raw data was never published.

Each imitates a paper so that its analysis can be walked through. Getting back the coefficients that
were put in replicates nothing. catalog.toml gives the seeds and says what will not match.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np
import pandas as pd
from scipy import special

import gaplab as gl

COLUMNS = ["driver", "kind", "size_s", "accepted", "wait_s"]
# Drivers, major flow in veh/h, median tolerance in seconds, and standard deviation of its log10.
SOLBERG_CITIES = {"Lafayette": (1500, 375, 7.45, 0.122), "Indianapolis": (890, 525, 7.23, 0.106)}


def solberg_like() -> pd.DataFrame:
    """Log-normal tolerances in two cities, filmed at 8 frames a second for at most 15 s."""
    published = gl.load("solberg_1966_probit").query("movement != 'all'")
    seeds, parts = count(0), []
    for city, (drivers, major_vph, median_s, sd_log10) in SOLBERG_CITIES.items():
        medians = published[published["city"] == city].set_index("movement")["median_s"]
        ratios = medians / np.exp(np.log(medians).mean())
        variance = (sd_log10 * np.log(10)) ** 2
        for (movement, ratio), third in zip(ratios.items(), np.array_split(range(drivers), 3), strict=True):
            mean_s = median_s * ratio * np.exp(variance / 2)
            # A quarter of the variance lies between drivers, the rest between one driver's decisions.
            sd_s, waver_s = mean_s * np.sqrt(np.expm1([variance / 4, 3 * variance / 4]))
            people = gl.Drivers(mean_s=mean_s, sd_s=sd_s, waver_s=waver_s)
            run = gl.simulate(drivers=people, major_vph=major_vph, vehicles=len(third), seed=next(seeds))
            parts.append(run.gaps[COLUMNS].assign(city=city, movement=movement))
    gaps = _timed(_joined(parts), step_s=0.125)
    stopped = gaps["accepted"] & (gaps["size_s"] > 15)
    return gaps.assign(size_s=gaps["size_s"].mask(stopped, 15.0), open_ended=stopped)


def fitzpatrick_like() -> pd.DataFrame:
    """A logit through the 50 % and 85 % gaps of each cell of Tables 5 and 6, drawn for each decision."""
    cells = gl.load("fitzpatrick_1991_gaps")
    intersection = cells["site"].str.replace("[NS]B ", "", regex=True)
    cells["major_vpd"] = intersection.map(gl.load("fitzpatrick_1991_sites").set_index("site")["major_vpd"])
    # Cells with under 15 drivers have no curve. They borrow the mean of that intersection's cars or trucks.
    points = cells[["logit_50_s", "logit_85_s"]]
    cells = cells.fillna(points.groupby([intersection, cells["vehicle"] == "car"]).transform("mean"))
    parts = []
    for seed, cell in enumerate(cells.query("drivers > 0").itertuples(), start=1991):
        # A tenth of the day's traffic passes in the hour, and a right turn meets one direction only.
        major_vph = cell.major_vpd / (20 if cell.movement == "right" else 10)
        curve = _Logit(cell.logit_50_s, cell.logit_85_s)
        run = gl.simulate(drivers=curve, major_vph=major_vph, vehicles=cell.drivers, seed=seed)
        parts.append(run.gaps[COLUMNS].assign(site=cell.site, vehicle=cell.vehicle, movement=cell.movement))
    return _timed(_joined(parts), step_s=0.1)


def cassidy_like() -> pd.DataFrame:
    """Queueing right turners who decide by the published logit with gap, delay and lag."""
    model = gl.published("cassidy_1995_full")
    run = gl.simulate(
        drivers=model, major_vph=750, min_headway_s=2, minor_vph=250, follow_up_s=3, vehicles=200, seed=1995
    )
    return _timed(_joined([_whole_drivers(run.gaps[COLUMNS], rows=217)]), step_s=0.1)


def cassidy_like_left() -> pd.DataFrame:
    """Queueing left turners at two sites, each deciding by that site's published logit."""
    rng = np.random.default_rng(1995)
    parts = []
    for site, name, rows in [(1, "cassidy_1995_left", 315), (2, "cassidy_1995_shared_left", 437)]:
        gaps = _left_turns(name, rng, major_vph=1000, minor_vph=150, vehicles=120)
        parts.append(_whole_drivers(gaps, rows=rows).assign(site=f"Intersection {site}"))
    return _timed(_joined(parts), step_s=0.1)


def polus_like() -> pd.DataFrame:
    """One gap for each of 743 drivers, accepted with the published logit's probability."""
    rng, rows = np.random.default_rng(2005), 743
    size_s = (0.5 + 8.7 * rng.beta(1.674, 1.684, rows)).round(1)
    wait_s = rng.exponential(11.9, rows).round(1)
    # A rare wait runs past the 90 s that the paper studied.
    chance = gl.published("polus_2005").probability(size_s=size_s, wait_s=wait_s, cautions=False)
    accepted = rng.random(rows) < chance
    return pd.DataFrame(dict(zip(COLUMNS, [range(1, rows + 1), "gap", size_s, accepted, wait_s], strict=True)))


def comparison_like() -> pd.DataFrame:
    """Consistent drivers in heavily bunched traffic. The movement is a coin toss that changes nothing."""
    people, drivers = gl.Drivers(mean_s=5.3, sd_s=1.5), 2767
    run = gl.simulate(drivers=people, major_vph=720, min_headway_s=2, free_share=0.25, vehicles=drivers, seed=2013)
    movements = np.random.default_rng(2013).choice(["left", "right"], drivers)
    gaps = _timed(run.gaps[COLUMNS], step_s=0.01)
    return gaps.assign(movement=movements[gaps["driver"] - 1])


@dataclass(frozen=True)
class _Logit:
    """The logit in size alone that passes through a 50 % and an 85 % gap."""

    gap_50_s: float
    gap_85_s: float

    def probability(self, *, size_s: np.ndarray, **_: object) -> np.ndarray:
        slope = special.logit(0.85) / (self.gap_85_s - self.gap_50_s)
        return special.expit(slope * (size_s - self.gap_50_s))


def _left_turns(
    name: str, rng: np.random.Generator, *, major_vph: float, minor_vph: float, vehicles: int
) -> pd.DataFrame:
    """A queue that faces two equal random streams, which `gl.simulate` cannot tell apart.

    Merged, they are one random stream. The smaller of the two gaps ends at its next vehicle.
    """
    model = gl.published(name)
    joins = np.cumsum(rng.exponential(3600 / minor_vph, vehicles))
    majors = np.cumsum(rng.exponential(3600 / major_vph, 50 * vehicles))
    near = rng.integers(2, size=len(majors))
    rows, free, leader_gap = [], 0.0, -1
    for driver, join in enumerate(joins):
        start = max(join, free)
        first = int(np.searchsorted(majors, start))
        for gap in count(first):
            offer = {
                "size_s": majors[gap] - start,
                "wait_s": start - join,
                "near_side": near[gap],
                "follows_leader": int(gap == leader_gap),
            }
            used = {term: value for term, value in offer.items() if term in model.formula}
            accepted = bool(rng.random() < model.probability(**used))
            rows.append({"driver": driver, "kind": "gap" if gap > first else "lag", "accepted": accepted} | offer)
            if accepted:
                break
            start = majors[gap]
        free, leader_gap = start + 3, gap
    return pd.DataFrame(rows)[[*COLUMNS, "near_side", "follows_leader"]]


def _whole_drivers(gaps: pd.DataFrame, *, rows: int) -> pd.DataFrame:
    """The earliest stretch of exactly `rows` decisions that cuts no driver short."""
    starts = np.flatnonzero(gaps["kind"] == "lag")
    first = starts[np.isin(starts + rows, starts)][0]
    return gaps.iloc[first : first + rows]


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """One table, its drivers numbered from 1. Each driver's first row is the lag."""
    gaps = pd.concat(parts, ignore_index=True)
    return gaps.assign(driver=(gaps["kind"] == "lag").cumsum())


def _timed(gaps: pd.DataFrame, *, step_s: float) -> pd.DataFrame:
    """Times to the nearest step. No size becomes zero, and waits still add up from the sizes."""
    size = (gaps["size_s"] / step_s).round().clip(lower=1)
    queued = (gaps.groupby("driver")["wait_s"].transform("first") / step_s).round()
    wait = queued + size.groupby(gaps["driver"]).cumsum() - size
    return gaps.assign(size_s=(size * step_s).round(3), wait_s=(wait * step_s).round(3))


RECIPES: dict[str, Callable[[], pd.DataFrame]] = {
    "solberg_like": solberg_like,
    "fitzpatrick_like": fitzpatrick_like,
    "cassidy_like": cassidy_like,
    "cassidy_like_left": cassidy_like_left,
    "polus_like": polus_like,
    "comparison_like": comparison_like,
}
