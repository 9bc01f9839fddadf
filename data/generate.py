"""Remake every simulated file from its seed: python data/generate.py"""

from collections.abc import Callable
from pathlib import Path
from runpy import run_path

import numpy as np
import pandas as pd

import gaplab as gl
from gaplab.traffic.run import timed
from gaplab.traffic.shared_lane import Movement, VehicleClass, simulate_lane

DATA = Path(__file__).parent


def stop_sign_drivers() -> pd.DataFrame:
    """500 drivers: log-normal, with a standard deviation of a fifth of their group's mean."""
    rng = np.random.default_rng(1)
    movement = rng.choice(["through", "left"], 500)
    vehicle = rng.choice(["car", "truck"], 500, p=[0.85, 0.15])
    mean_s = 5.3 + 0.8 * (movement == "left") + 2.0 * (vehicle == "truck")
    sigma = np.sqrt(np.log1p(0.2**2))
    critical_s = (mean_s * rng.lognormal(-(sigma**2) / 2, sigma, 500)).round(2)
    return pd.DataFrame(
        {"driver": np.arange(1, 501), "movement": movement, "vehicle": vehicle, "critical_s": critical_s}
    )


def stop_sign_events() -> pd.DataFrame:
    drivers, rng = stop_sign_drivers(), np.random.default_rng(2)
    run = gl.simulate(major_vph=600, minor_vph=150, follow_up_s=3.3, drivers=drivers["critical_s"], seed=1)
    return timed(run.events, rng).merge(drivers.drop(columns="critical_s"), how="left")


def twelve_drivers_events() -> pd.DataFrame:
    run = gl.simulate(major_vph=600, min_headway_s=1, drivers=gl.Drivers(mean_s=6, sd_s=1.5), vehicles=12, seed=14)
    return timed(run.events, np.random.default_rng(3))


def t_site(seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Three hours at the stop sign on the south leg of a T, where traffic keeps right: its log, and its drivers."""
    return simulate_lane(
        major_vph={"EB": 500, "WB": 400},
        movements={
            "left": Movement(flow_vph=90, yields_to=("EB", "WB"), critical_s=6.3, follow_up_s=3.2),
            "right": Movement(flow_vph=150, yields_to=("EB",), critical_s=5.1, follow_up_s=2.8),
        },
        vehicles={
            "car": VehicleClass(share=0.75),
            "truck": VehicleClass(share=0.1, extra_critical_s=1.5, extra_follow_up_s=0.9),
            "two-wheeler": VehicleClass(share=0.15, extra_critical_s=-1.0, extra_follow_up_s=-0.6),
        },
        spread=0.15,
        duration_s=3 * 3600,
        seed=seed,
    )


def tables() -> dict[Path, pd.DataFrame]:
    """Every simulated file, and what belongs in it."""
    own: dict[str, Callable[[], pd.DataFrame]] = {
        "stop_sign": lambda: gl.from_events(stop_sign_events()),
        "stop_sign_events": stop_sign_events,
        "stop_sign_drivers": stop_sign_drivers,
        "twelve_drivers": lambda: gl.from_events(twelve_drivers_events()),
        "twelve_drivers_events": twelve_drivers_events,
        "t_intersection_events": lambda: t_site(seed=1)[0],
        "t_intersection_drivers": lambda: t_site(seed=1)[1],
    }
    folders = {DATA: own} | {file.parent: run_path(str(file))["RECIPES"] for file in sorted(DATA.glob("*/recipes.py"))}
    return {
        folder / f"{name}.csv": make().drop(columns="origin", errors="ignore")  # the catalog says it
        for folder, recipes in folders.items()
        for name, make in recipes.items()
    }


if __name__ == "__main__":
    for path, table in tables().items():
        table.to_csv(path, index=False, lineterminator="\n")
        print(f"{path.name}: {len(table):,} rows")
