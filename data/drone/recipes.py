"""Tracks as a drone would see them, over the queue of `gl.simulate`.

Drivers come from the south, stop at y = -5 m and turn right, so they yield to eastbound traffic only.
Each point is the middle of a front bumper. The times of the simulator are those at which a front passes
x = 1.75 m on the major road, and comes within 1 m of the stop.
"""

import numpy as np
import pandas as pd

import gaplab as gl

MEAN_S = {"car": 6.0, "motorcycle": 4.0}
SPREAD = 0.18  # the standard deviation of the critical gaps, as a share of their mean
MOTORCYCLES = {"April": 0.25, "June": 0.75}
DRIVERS = 150  # in each flight
FOLLOW_UP_S = 3.3
RATE = 3.0  # of braking and of speeding up, in m/s²
LAST_METER_S = (2 / RATE) ** 0.5
SPACING_M = 7.0
LANE_M, STOP_M = 1.75, -5.0
STEP_S = 0.5
NOISE_M = 0.04
ASIDE_M = 0.3


def flights(seed: int = 1) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tracks of both flights, and their drivers' true critical gaps."""
    rng = np.random.default_rng(seed)
    tracks, truth = [], []
    for recording, share in MOTORCYCLES.items():
        vehicle = rng.permutation(np.where(np.arange(DRIVERS) < share * DRIVERS, "motorcycle", "car"))
        sigma = np.sqrt(np.log1p(SPREAD**2))
        critical_s = pd.Series(vehicle).map(MEAN_S) * rng.lognormal(-(sigma**2) / 2, sigma, DRIVERS)
        drivers = pd.DataFrame({"vehicle": vehicle, "critical_s": critical_s.round(2)})
        seen = _flight(drivers, share, rng)
        tracks.append(seen.assign(recording=recording))
        truth.append(drivers.assign(recording=recording)[["recording", "vehicle", "critical_s"]])
    return pd.concat(tracks, ignore_index=True), pd.concat(truth, ignore_index=True)


def _flight(drivers: pd.DataFrame, share: float, rng: np.random.Generator) -> pd.DataFrame:
    run = gl.simulate(
        drivers=drivers["critical_s"],
        vehicles=len(drivers),
        major_vph=600,
        min_headway_s=1,
        minor_vph=250,
        follow_up_s=FOLLOW_UP_S,
        seed=int(rng.integers(2**32)),
    )
    events = run.events.assign(time_s=run.events["time_s"] + 10)
    eastbound = events.query("event == 'major'")["time_s"].to_numpy()
    westbound = 10 + np.cumsum(1 + rng.exponential(17, len(eastbound)))
    asides = rng.spawn(1)[0]  # Nobody keeps to the very middle of the lane.
    paths = _minor_paths(events, drivers["vehicle"], asides.normal(0, ASIDE_M, len(drivers)))
    for way, passages in [(1, eastbound), (-1, westbound[westbound < eastbound[-1]])]:
        for passage_s in passages:
            time_s = _frames(passage_s - 4, passage_s + 4)
            x = LANE_M + way * rng.uniform(11, 13) * (time_s - passage_s)
            vehicle = "motorcycle" if rng.random() < share else "car"
            y = -way * LANE_M + asides.normal(0, ASIDE_M)
            paths.append(pd.DataFrame({"time_s": time_s, "x": x, "y": y, "vehicle": vehicle}))

    points = pd.concat(paths, keys=range(len(paths)), names=["track", None]).reset_index("track")
    points = points.query("-32 < x < 34 and y > -42").sort_values("time_s", kind="stable")
    points = points.assign(track=pd.factorize(points["track"])[0] + 1)
    points[["x", "y"]] = (points[["x", "y"]] + rng.normal(0, NOISE_M, (len(points), 2))).round(2) + 0.0
    return points.sort_values("track", kind="stable")


def _minor_paths(events: pd.DataFrame, vehicles: pd.Series, asides_m: np.ndarray) -> list[pd.DataFrame]:
    """Each brakes for its place in the queue, moves up a place when a vehicle ahead leaves, and turns."""
    by_driver = events.dropna(subset="driver").groupby("driver")["time_s"]
    stops, starts = by_driver.min().to_numpy() + LAST_METER_S, by_driver.max().to_numpy() + LAST_METER_S
    paths = []
    for place, vehicle in enumerate(vehicles):
        time_s = _frames(stops[place] - 6, starts[place] + 6)
        moved_up = np.clip((time_s[:, None] - starts[:place]) / FOLLOW_UP_S, 0, 1)
        queue_m = SPACING_M * (1 - 3 * moved_up**2 + 2 * moved_up**3).sum(axis=1)
        braking_m = RATE / 2 * np.maximum(stops[place] - time_s, 0) ** 2
        gone_m = RATE / 2 * np.maximum(time_s - starts[place], 0) ** 2
        radius_m = -LANE_M - STOP_M
        turned = np.minimum(gone_m / radius_m, np.pi / 2)
        x = LANE_M + radius_m * (1 - np.cos(turned)) + gone_m - radius_m * turned
        y = STOP_M - queue_m - braking_m + radius_m * np.sin(turned)
        merged = np.clip((x - LANE_M) / 3, 0, 1)
        x, y = x + asides_m[place] * (1 - merged), y - asides_m[place] * merged**4
        paths.append(pd.DataFrame({"time_s": time_s, "x": x, "y": y, "vehicle": vehicle}))
    return paths


def _frames(from_s: float, to_s: float) -> np.ndarray:
    return STEP_S * np.arange(np.ceil(from_s / STEP_S), to_s / STEP_S)


RECIPES = {"drone_tracks": lambda: flights()[0], "drone_drivers": lambda: flights()[1]}
