"""An event log along a time axis, with the decisions that it reduces to."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gaplab.observations.eventlog import is_blank, labels_in, recording_numbers
from gaplab.observations.grouping import groups
from gaplab.plots import style
from gaplab.plots.style import COLORS

MOST_RECORDINGS = 4
_MOST_ROWS = 8  # of streams, or of lanes; more than that share one row
_MARKS = {
    "major": ("s", COLORS["estimate"], "Major vehicle passes"),
    "queue": (".", COLORS["muted"], "Joins the queue"),
    "arrive": ("v", COLORS["muted"], "Reaches the line"),
    "depart": (">", COLORS["estimate"], "Departs"),
    "break": ("x", COLORS["estimate"], "Watching stops"),
    "end": ("|", COLORS["estimate"], "Recording ends"),
}


def draw(ax: Axes, log: pd.DataFrame, gaps: pd.DataFrame, start_s: float, end_s: float) -> None:
    """A row for each major stream, one for the minor vehicles' events, and one for each lane's intervals.

    `log` and `gaps` are a Study's `log` and `timed_gaps`, or parts of them. Several recordings are stacked.
    """
    several = len(labels_in(log, "recording")) > 1
    rows: list[str] = []
    for events in recordings_shown(log, start_s, end_s):
        own = gaps
        if several:
            name = events["recording"].iloc[0]
            own = gaps[gaps["recording"] == name]
            heading = style.literal(name)
            ax.text(0.005, len(rows) + 0.2, heading, transform=ax.get_yaxis_transform(), va="center", weight="bold")
            rows.append("")
        rows += _recording(ax, events, own, len(rows), start_s, end_s)
    ax.set_yticks([row for row, name in enumerate(rows) if name], [name for name in rows if name])
    style.frame(ax, "Time (s)", x=(start_s, end_s), y=(len(rows) - 0.5, -0.4))
    ax.grid(False)


def recordings_shown(log: pd.DataFrame, start_s: float, end_s: float) -> list[pd.DataFrame]:
    """The first few recordings that were running between these times."""
    if len(labels_in(log, "recording")) < 2:
        return [log]
    recordings = [rows for _, rows in log.groupby(recording_numbers(log))]
    running = [rows for rows in recordings if rows["time_s"].min() <= end_s and rows["time_s"].max() >= start_s]
    return running[:MOST_RECORDINGS] or recordings[:1]


def _recording(ax: Axes, log: pd.DataFrame, gaps: pd.DataFrame, top: int, start_s: float, end_s: float) -> list[str]:
    """Draw one recording from row `top` downward, and return the names of its rows."""
    times, kinds = log["time_s"].to_numpy(float), log["event"].to_numpy()
    shown = (times >= start_s) & (times <= end_s)
    streams = _streams(log, kinds == "major")
    lanes = groups(gaps, "lane") if 1 < len(labels_in(gaps, "lane")) <= _MOST_ROWS else {"": gaps}
    minor_row = top + len(streams)
    bottom = minor_row + len(lanes) + 0.3

    for row, (stream, chosen) in enumerate(streams.items(), top):
        passages = times[shown & chosen]
        _mark(ax, "major", passages, row)
        if len(streams) > 1:
            passages = _watching(ax, gaps, stream, passages, row, start_s, end_s)
        ax.vlines(passages, row, bottom, color=COLORS["muted"], linewidth=0.6, linestyle=":", zorder=1.5)
    for event in ("queue", "arrive", "depart", "break", "end"):
        if event in kinds:
            _mark(ax, event, times[shown & (kinds == event)], minor_row)
    for row, own in enumerate(lanes.values(), minor_row + 1):
        _intervals(ax, own, row, start_s, end_s)
    return [*_named("Major", streams, "Major road"), "Minor road", *_named("Intervals", lanes, "Intervals")]


def _streams(log: pd.DataFrame, is_major: np.ndarray) -> dict[Any, np.ndarray]:
    """Which events belong on each stream's row. Major vehicles with no stream go under None."""
    names = labels_in(log[is_major], "stream") if "stream" in log else []
    if not 1 <= len(names) <= _MOST_ROWS:
        return {None: is_major}
    streams = {name: is_major & log["stream"].isin([name]).to_numpy() for name in sorted(names, key=str)}
    unnamed = is_major & is_blank(log["stream"]).to_numpy()
    if unnamed.any():
        streams[None] = unnamed
    return streams


def _named(kind: str, parts: dict[Any, Any], alone: str) -> list[str]:
    if len(parts) == 1:
        return [alone]
    return [f"{kind}, {style.literal('unnamed' if name is None else name, 20)}" for name in parts]


def _mark(ax: Axes, event: str, times: np.ndarray, row: int) -> None:
    marker, color, label = _MARKS[event]
    ax.plot(times, np.full(len(times), row), marker, color=color, label=_once(ax, label))


def _watching(
    ax: Axes, gaps: pd.DataFrame, stream: Any, passages: np.ndarray, row: int, start_s: float, end_s: float
) -> np.ndarray:
    """Repeat each interval on the rows of its driver's streams, and return the passages that close one."""
    begin, finish, level = _spans(gaps, row)
    chosen = (finish >= start_s) & (begin <= end_s)
    if stream is not None:
        chosen[chosen] = [stream in streams for streams in gaps["streams"][chosen]]
    label = _once(ax, "Stream being watched")
    ax.hlines(level[chosen], begin[chosen], finish[chosen], color="#F7DC80", linewidth=6, zorder=1, label=label)
    return passages[np.isin(passages, finish[chosen])]


def _intervals(ax: Axes, gaps: pd.DataFrame, row: int, start_s: float, end_s: float) -> None:
    begin, finish, level = _spans(gaps, row)
    visible = (finish > start_s) & (begin < end_s)
    accepted = gaps["accepted"].to_numpy()
    # A hair of white between two intervals shows where one ends.
    inset = np.minimum((end_s - start_s) / 800, (finish - begin) / 4)
    for name, of_kind, width in [("rejected", ~accepted, 4), ("accepted", accepted, 7)]:
        chosen = visible & of_kind
        left, right = (begin + inset)[chosen], (finish - inset)[chosen]
        ax.hlines(level[chosen], left, right, color=COLORS[name], linewidth=width, label=_once(ax, name.title()))


def _spans(gaps: pd.DataFrame, row: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each interval's ends and height. A follower shares a gap with the driver ahead, so is a step lower."""
    begin = gaps["start_s"].to_numpy()
    finish = (begin + gaps["size_s"].to_numpy()).round(3)
    is_lag = gaps["kind"].to_numpy() == "lag"
    driver = np.cumsum(is_lag)
    taken_until = np.maximum.accumulate(np.append(-np.inf, finish))[:-1]
    leads = is_lag & (begin >= taken_until)
    leader = np.maximum.accumulate(np.where(leads, driver, 0))
    steps = (driver - leader) % 3
    return begin, finish, row + (0.25 * steps - 0.2)


def _once(ax: Axes, label: str) -> str:
    """The label, unless the legend has it already."""
    return "" if label in ax.get_legend_handles_labels()[1] else label
