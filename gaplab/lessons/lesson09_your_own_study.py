"""Lesson 09: planning a study, and checking its records."""

from functools import cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gaplab.errors import NotEstimable
from gaplab.lessons.inputs import studies
from gaplab.observations.bundled import load
from gaplab.observations.events import from_events
from gaplab.observations.origin import origin_of
from gaplab.observations.table import require_columns
from gaplab.plots import style
from gaplab.plots import timeline as drawing
from gaplab.traffic.capacity import capacity
from gaplab.traffic.drivers import Drivers
from gaplab.widgets.controls import slider, steps
from gaplab.widgets.view import View

__all__ = ["study_plan", "timeline"]

_DRIVERS = Drivers(mean_s=6, sd_s=1.5)
_STUDIES, _MAJOR_VPH, _FOLLOW_UP_S = 100, 600, 3.3


def study_plan() -> View:
    """How close a study of a given size comes to the truth, and how long it takes."""

    def view(ax: Axes, drivers: int, minor_vph: int) -> str:
        found = planned(drivers).dropna()
        low_s, high_s = found.quantile([0.025, 0.975])
        ax.axvspan(low_s, high_s, color="#E4E4E4", zorder=0, label="Middle 95 % of the studies")
        jitter = np.random.default_rng(0).uniform(-1, 1, len(found))
        ax.plot(found, jitter, "o", color=style.COLORS["estimate"], markersize=4, alpha=0.7, label="One study")
        style.truth(ax, _DRIVERS.mean_s)
        ax.set_yticks([])
        style.frame(ax, "Critical gap by maximum likelihood (s)", x=(3.5, 8.5), y=(-1.2, 1.2))
        style.legend(ax)
        least, most = (capacity(major_vph=_MAJOR_VPH, critical_s=s, follow_up_s=_FOLLOW_UP_S) for s in (high_s, low_s))
        failed = f" No answer in {_STUDIES - len(found)} of {_STUDIES} studies." if len(found) < _STUDIES else ""
        return (
            f"With {drivers} simulated drivers the margin is ±{(high_s - low_s) / 2:.2f} s, and capacity comes out "
            f"between {least:.0f} and {most:.0f} veh/h. You would watch for {60 * drivers / minor_vph:.0f} minutes."
            + failed
        )

    controls = {
        "drivers": steps("Drivers per study", [15, 30, 60, 120, 240, 480], 30),
        "minor_vph": slider("Minor flow (veh/h)", 20, 300, 10, 150),
    }
    alt = "A dot for each simulated study, scattered around the true mean."
    return View(view, controls, alt=alt, origin="simulated", height_in=2.7, slow=True)


@cache
def planned(drivers: int, seed: int = 1) -> pd.Series:
    """Each simulated study's estimate; blank if it has none."""
    method = "maximum_likelihood"
    return studies([method], count=_STUDIES, size=drivers, drivers=_DRIVERS, major_vph=_MAJOR_VPH, seed=seed)[method]


def timeline(events: pd.DataFrame | None = None) -> View:
    """An event log and the decisions that it reduces to, one driver at a time, for checking against the video.

    Args:
        events: An event log, as from `gl.read_events`. If left out, the simulated `stop_sign_events`.
    """
    log = load("stop_sign_events") if events is None else events
    require_columns(log, ["time_s", "event"], "The timeline's event log, from gl.read_events(path),")
    arrives = log["event"].astype(str).str.strip().str.lower() == "arrive"

    @cache
    def reduced() -> pd.DataFrame:
        return from_events(log)

    def view(ax: Axes, driver: int, window_s: int) -> str:
        gaps = reduced()
        # Drivers are in order of arrival, and each one's first interval is the lag.
        own = gaps[(gaps["kind"] == "lag").cumsum() == driver]
        if own.empty:
            raise NotEstimable("This driver had made no decision when the log ended.")
        arrive_s = np.sort(log["time_s"][arrives].to_numpy(float))[driver - 1]
        start_s = arrive_s - window_s / 10
        drawing.draw(ax, log, gaps, start_s, start_s + window_s)
        ax.axvspan(arrive_s, arrive_s + own["size_s"].sum(), color="#F0E442", alpha=0.25, zorder=0, label="This driver")
        style.legend(ax)
        return _story(own, arrive_s)

    controls = {
        "driver": slider("Driver, by arrival", 1, max(int(arrives.sum()), 1), 1, 1),
        "window_s": steps("Seconds shown", [15, 30, 60, 120, 300], 60),
    }
    alt = "Major vehicles, minor-road events and the intervals offered, along a time axis."
    return View(view, controls, alt=alt, origin=origin_of(log) or "your data", height_in=3.2)


def _story(own: pd.DataFrame, arrive_s: float) -> str:
    """One driver's decisions in words."""
    rejected, taken = own["size_s"][~own["accepted"]], own[own["accepted"]]
    minutes, seconds = divmod(round(arrive_s, 1), 60)
    clock = f" ({minutes:.0f}:{seconds:04.1f})" if 0 < minutes < 24 * 60 else ""
    several = f"rejects {len(rejected)} intervals of up to {rejected.max():.1f} s"
    refusals = {0: "rejects nothing", 1: f"rejects a lag of {rejected.max():.1f} s"}.get(len(rejected), several)
    start = f"Driver {own['driver'].iloc[0]} reaches the line at {arrive_s:.1f} s{clock}, {refusals}"
    if taken.empty:
        return f"{start} and is still waiting when the log ends."
    last = taken.iloc[0]
    if last.get("open_ended", False):
        return f"{start} and accepts a {last['kind']} of at least {last['size_s']:.1f} s, still open when the log ends."
    doubt = " That is inconsistent: was a major vehicle missed?" if rejected.max() >= last["size_s"] else ""
    return f"{start} and accepts a {last['kind']} of {last['size_s']:.1f} s.{doubt}"
