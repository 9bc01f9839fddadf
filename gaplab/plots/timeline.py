"""An event log along a time axis, with the decisions that it reduces to."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gaplab.plots import style
from gaplab.plots.style import COLORS


def draw(ax: Axes, events: pd.DataFrame, gaps: pd.DataFrame, start_s: float, end_s: float) -> None:
    """Three rows: major vehicles, the minor vehicle's events, and the intervals offered to it.

    `gaps` is `from_events(events)`.
    """
    times, kinds = (
        events["time_s"].to_numpy(float),
        events["event"].astype(str).str.strip().str.lower().to_numpy(),
    )
    shown = (times >= start_s) & (times <= end_s)
    ax.vlines(times[shown & (kinds == "major")], -0.3, 2, color=COLORS["muted"], linewidth=0.6, linestyle=":")
    marks = [
        ("major", 2, "s", "Major vehicle passes"),
        ("queue", 1, ".", "Joins the queue"),
        ("arrive", 1, "v", "Reaches the line"),
        ("depart", 1, ">", "Departs"),
    ]
    for event, row, marker, label in marks:
        if (kinds == event).any():
            at = times[shown & (kinds == event)]
            color = COLORS["estimate" if event in ("major", "depart") else "muted"]
            ax.plot(at, np.full(len(at), row), marker, color=color, label=label)

    # Drivers are in order of arrival, and each interval starts where the one before it ended.
    size, first = gaps["size_s"].to_numpy(), (gaps["kind"] == "lag").to_numpy()
    who, elapsed = first.cumsum() - 1, size.cumsum() - size
    begin = np.sort(times[kinds == "arrive"])[who] + elapsed - elapsed[first][who]
    visible = (begin + size > start_s) & (begin < end_s)
    # A follower shares a gap with the driver ahead, and so is drawn a step lower.
    follows = first & (begin < np.append(-np.inf, (begin + size)[:-1]) - 1e-6)
    leader = np.maximum.accumulate(np.where(first & ~follows, who, 0))
    level = 0.2 - 0.25 * ((who - leader) % 3)
    for accepted, name in [(False, "rejected"), (True, "accepted")]:
        chosen = visible & (gaps["accepted"].to_numpy() == accepted)
        left, right = begin[chosen], (begin + size)[chosen]
        inset = np.minimum((end_s - start_s) / 800, size[chosen] / 4)
        ax.hlines(
            level[chosen],
            left + inset,
            right - inset,
            color=COLORS[name],
            linewidth=7 if accepted else 4,
            label=name.title(),
        )
    ax.set_yticks([0, 1, 2], ["Intervals", "Minor road", "Major road"])
    style.frame(ax, "Time (s)", x=(start_s, end_s), y=(-0.5, 2.4))
    ax.grid(False)
