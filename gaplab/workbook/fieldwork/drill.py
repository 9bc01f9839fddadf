"""Practice with the logger on a simulated intersection, whose true events are known."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import traitlets
from matplotlib.figure import Figure

from gaplab.errors import DataError, require_number
from gaplab.traffic.headways import random_headways
from gaplab.traffic.mirror import mirrored, side
from gaplab.traffic.simulator import simulate
from gaplab.workbook.fieldwork.browser import junction_still
from gaplab.workbook.fieldwork.game import SHORTEST_HEADWAY_S
from gaplab.workbook.fieldwork.logger import Logger, near_and_far, settings
from gaplab.workbook.fieldwork.storage import Row, changed

_CRITICAL_S = 5.0
# Simulated drivers leave at the very instant a gap opens. Nobody could log that in the right order.
_START_UP_S = 1.2
_MOVE_UP_S = 3.0
_LEAD_IN_S = 4.0


def practice(*, seed: int = 1, duration_s: float = 90, two_way: bool = False, drive_on: str = "right") -> "Drill":
    """The logger, against a simulated intersection whose true events are known. It writes no file.

    Args:
        seed: Another seed gives other traffic.
        duration_s: About how long the drill lasts, up to 600 s.
        two_way: Traffic comes from both sides, with a key for each, and drivers turn left or right.
        drive_on: "left" where traffic keeps left.

    Returns:
        The widget. Keep it and show it. Its `score()` compares your log with what really happened.

    Example:
        >>> drill = gl.explore.practice(two_way=True)
        >>> drill.score()
        Not attempted yet. Log the simulated intersection, then run this cell again.
    """
    require_number("duration_s", duration_s)
    if duration_s > 600:
        raise DataError(f"duration_s must be at most 600, but it is {duration_s!r}.")
    if two_way:
        scene = _with_far_stream(_scene(seed, duration_s, major_vph=450), seed, drive_on)
        conflicts = {turn: near_and_far(drive_on)[turn] for turn in ("left", "right")}
        setup = settings(conflicts, [], ["near", "far"], conflicts)
    else:
        scene = _scene(seed, duration_s, major_vph=650)
        setup = settings([], [], [], None)
    setup |= {"scene": scene | {"side": side(drive_on)}, "origin": "your log of simulated traffic"}
    rows: list[Row] = []

    def in_memory(changes: list[dict]) -> tuple[list[Row], list[Row]]:
        rows[:] = filter(None, changed(rows, changes))
        return list(rows), []

    return Drill(in_memory, setup)


def _scene(seed: int, duration_s: float, major_vph: float) -> dict[str, Any]:
    """When each vehicle of a one-way road passes, and when each minor vehicle queues, arrives and departs."""
    events = simulate(
        drivers=_CRITICAL_S,
        major_vph=major_vph,
        min_headway_s=SHORTEST_HEADWAY_S,
        minor_vph=240,
        follow_up_s=_START_UP_S + _MOVE_UP_S,
        vehicles=200,
        seed=seed,
    ).events
    events = events.assign(time_s=events["time_s"] + _START_UP_S * (events["event"] == "depart"))
    cars = events.dropna(subset="driver").pivot(index="driver", columns="event", values="time_s")
    cars = cars.reindex(columns=["queue", "arrive", "depart"]).bfill(axis="columns")
    majors = events["time_s"][events["event"] == "major"].to_numpy()

    # Start just before the first driver, and stop once the last one's gap has closed.
    zero_s = cars["arrive"].iloc[0] - _LEAD_IN_S
    cars = (cars - zero_s).round(3)
    majors = (majors - zero_s).round(3)
    cars = cars.head(max(1, (cars["depart"] < duration_s).sum()))
    closing_s = majors[majors > cars["depart"].iloc[-1]][0]
    majors = majors[(majors > 1) & (majors <= closing_s)]
    minors = cars.assign(moveUp=_MOVE_UP_S).to_dict("records")
    return {"majors": majors.tolist(), "minors": minors, "end": float(majors[-1]) + 3}


def _with_far_stream(scene: dict[str, Any], seed: int, drive_on: str) -> dict[str, Any]:
    """Add traffic in the far lane. A driver who leaves with that lane clear too turns into it."""
    headways_ms = next(random_headways(np.random.default_rng(seed), 300, SHORTEST_HEADWAY_S, 1))
    far = 1 + np.cumsum(headways_ms) / 1000
    far = far[far < scene["majors"][-1]].round(3)
    minors = []
    for car in scene["minors"]:
        into_gap_s = far - (car["depart"] - _START_UP_S)
        blocked = ((into_gap_s > 0) & (into_gap_s < _CRITICAL_S)).any()
        minors.append(car | {"movement": mirrored("right" if blocked else "left", drive_on), "crossing": not blocked})
    return scene | {"far": far.tolist(), "minors": minors}


@dataclass(frozen=True, repr=False)
class Score:
    """A practice log against the truth. An event is found if it was logged within a second."""

    found: int = 0
    missed: int = 0
    extra: int = 0
    timing_error_s: float = np.nan  # The mean size of the error, over the events found.
    decisions_right: int = 0
    decisions: int = 0
    note: str = ""
    sentence: str = "Not attempted yet. Log the simulated intersection, then run this cell again."

    def __repr__(self) -> str:
        return self.sentence


class Drill(Logger):
    """The widget that `practice` returns. It is scored in the browser, by score.js, as the site has no Python."""

    _score = traitlets.Dict().tag(sync=True)

    def score(self) -> Score:
        """Compare your log with the true events of the whole drill. `queue` is optional, so is not scored.

        On a two-way road, a major vehicle needs its stream and a departure its movement. A decision
        is right if your log has one with the same outcome that starts and ends within a second.

        Returns:
            The counts of events found, missed and extra, and of decisions right. It prints as a sentence.

        Example:
            >>> gl.explore.practice().score().found
            0
        """
        return Score(**self._score)

    def __repr__(self) -> str:
        return "Logging practice on a simulated intersection: run this cell in JupyterLab to try it."

    def _still(self) -> tuple[Figure, str]:
        alt = "A simulated intersection to practice on: two cars wait at a stop sign while traffic passes."
        invitation = "Run this cell, then log with the M, A and D keys."
        return junction_still("Practice logging", invitation, self._setup["scene"]["side"]), alt
