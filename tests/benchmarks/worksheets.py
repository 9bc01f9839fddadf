"""The worksheets' CPU time beside transportations-library, which is compiled: python -m tests.benchmarks.worksheets"""

import json
import time
import timeit

import numpy as np
import pandas as pd
import transportations_library as hcm

import gaplab as gl
from gaplab.traffic.volumes import MOVEMENTS


def counts(days):
    times = pd.date_range("2025-01-01", periods=96 * days, freq="15min")
    return pd.DataFrame(np.random.default_rng(0).poisson(15, (len(times), 12)), times, MOVEMENTS)


def main():
    day, year = counts(1), counts(365)
    demand = {f"v{number}": 60 for number in range(1, 13)}
    given = json.dumps({"demand": demand, "geometry": {"is_three_leg": False, "major_lanes_per_direction": 1}})
    jobs = {
        "transportations-library, four legs": lambda: hcm.Twsc(given).analyze(),
        "two_way_stop, four legs": lambda: gl.two_way_stop(dict.fromkeys(MOVEMENTS, 60)),
        "two_way_stop, a day of counts": lambda: gl.two_way_stop(day),
        "two_way_stop, a year of counts": lambda: gl.two_way_stop(year),
    }
    for name, job in jobs.items():
        print(f"{name}: {1000 * min(timeit.repeat(job, timer=time.process_time, number=1)):.3f} ms")


if __name__ == "__main__":
    main()
