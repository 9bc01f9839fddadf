"""Drawing lines on tracks. The browser moves them; Python counts, by the rules of `from_tracks`."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import traitlets
from matplotlib.figure import Figure

from gaplab.errors import DataError, counted
from gaplab.observations.bundled import load
from gaplab.observations.paths import Paths
from gaplab.observations.provenance import marks_on, origin_of
from gaplab.observations.tracks import DRONE_LINES, line_of, log_of
from gaplab.plots import plan, style
from gaplab.workbook.fieldwork.browser import BrowserWidget, source

_MOST_DOTS = 30_000


class Surveyor(BrowserWidget):
    """Made by `draw_lines`."""

    _esm = source("surveyor.js")
    _css = source("panel.css", "surveyor.css")
    lines = traitlets.Dict().tag(sync=True)
    _dots, _origin = traitlets.Bytes().tag(sync=True), traitlets.Unicode().tag(sync=True)
    _shown = traitlets.Dict().tag(sync=True)

    def __init__(self, tracks: pd.DataFrame, lines: Mapping[str, Any]) -> None:
        self._paths = paths = Paths(tracks)
        paths.crossings = lru_cache(32)(paths.crossings)  # type: ignore[method-assign]  # One line moves at a time.
        self._places = np.random.default_rng(0).choice(paths.place, min(len(paths.place), _MOST_DOTS), replace=False)
        ends = {name: [(end.real, end.imag) for end in line_of(name, line)] for name, line in lines.items()}
        super().__init__(lines=ends, _dots=self._places.tobytes(), _origin=style.origin_label(origin_of(tracks)))
        self.on_msg(lambda _, asked, __: self._send_replay(asked["driver"]))
        self._count()

    @property
    def events(self) -> pd.DataFrame:
        """The event log that the lines give now."""
        return log_of(self._paths, self.lines)

    @property
    def code(self) -> str:
        """The Python that gives the same log with no drawing."""
        rows = "".join(f"    {name!r}: {[tuple(end) for end in ends]},\n" for name, ends in self.lines.items())
        return f"lines = {{\n{rows}}}\nevents = gl.from_tracks(tracks, lines)"

    @traitlets.observe("lines")
    def _count(self, _: object = None) -> None:
        counts = {name: self._paths.crossings(line_of(name, ends)).index.nunique() for name, ends in self.lines.items()}
        try:
            events = self.events
            said = {"notes": events.attrs["notes"], "doubts": [finding.message for finding in marks_on(events)]}
        except DataError as error:
            said = {"fault": str(error)}
        self._shown = {"counts": counts, "code": self.code, **said}

    def _send_replay(self, number: int) -> None:
        """Everything in the picture while one driver comes, waits and goes."""
        events, points = self.events, self._paths.table
        arrivals = events[events["event"] == "arrive"]
        driver = arrivals.iloc[number % len(arrivals)]
        if "recording" in events:
            events, points = (rows[rows["recording"] == driver["recording"]] for rows in (events, points))
        own = events[events["driver"].isin([driver["driver"]])]
        span = driver["time_s"] - 4, own["time_s"].max() + 4
        timed = pd.concat([own, events[events["event"] == "major"]])[["time_s", "event"]].values.tolist()
        points = points[points["time_s"].between(*span)][["track", "time_s", "x", "y"]].astype({"track": str})
        self.send({"driver": str(driver["driver"]), "span": span, "events": timed, "points": points.values.tolist()})

    def __repr__(self) -> str:
        return f"{counted(len(self.lines), 'line')} on {counted(len(self._paths.first), 'track')}."

    def _still(self) -> tuple[Figure, str]:
        ax = Figure(figsize=(6, 4.4), layout="constrained").add_subplot()
        plan.plan(ax, self._places.real, self._places.imag, self.lines)
        style.heading(ax, "Tracks and lines", self._origin)
        return ax.figure, "The tracks from above, as dots, with the lines across them."  # type: ignore[return-value]


def draw_lines(tracks: pd.DataFrame | None = None, lines: Mapping[str, Any] | None = None) -> Surveyor:
    """Draw the lines for `gl.from_tracks` with the mouse, see how many tracks cross each, and replay drivers.

    Args:
        tracks: As for `gl.from_tracks`. If left out, the simulated `drone_tracks`, with their lines.
        lines: The lines to start with.

    Returns:
        A widget with `lines`, the `events` that they give, and the `code` to keep.

    Example:
        >>> list(gl.explore.draw_lines().lines)
        ['arrive', 'depart', 'major']
    """
    if tracks is None:
        return Surveyor(load("drone_tracks"), lines or DRONE_LINES)
    return Surveyor(tracks, lines or {})
