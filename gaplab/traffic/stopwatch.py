"""A simulated run as someone at the roadside would log it."""

import numpy as np
import pandas as pd


def timed(events: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The log timed to 0.1 s, with a moment for each driver to get moving."""
    departs = events["event"] == "depart"
    times = events["time_s"].round(1)
    times[departs] += rng.uniform(0.6, 1.2, departs.sum()).round(1)
    log = events.assign(time_s=times.round(1)).drop_duplicates()
    return log.sort_values("time_s", kind="stable", ignore_index=True)
