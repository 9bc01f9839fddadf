"""Practice with the logger on a simulated intersection, whose true events are known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import traitlets
from matplotlib.figure import Figure

from gaplab.errors import DataError, require_number
from gaplab.fieldwork import stills
from gaplab.fieldwork.browser import decisions
from gaplab.fieldwork.game import SHORTEST_HEADWAY_S
from gaplab.fieldwork.logger import Logger
from gaplab.traffic.simulator import simulate

_SCORED = ("major", "arrive", "depart")
_TOLERANCE_S = 1.0
# Simulated drivers leave at the very instant a gap opens. Nobody could log that in the right order.
_START_UP_S = 1.2
_MOVE_UP_S = 3.0
_LEAD_IN_S = 4.0


def practice(*, seed: int = 1, duration_s: float = 90) -> "Drill":
    """The logger, against about `duration_s` of a simulated intersection. It writes no file.

    Keep the result, as in `drill = practice()`. Then `drill.score()` compares your log with what
    really happened.
    """
    require_number("duration_s", duration_s)
    if duration_s > 600:
        raise DataError(f"duration_s must be at most 600, but it is {duration_s!r}.")
    events = simulate(
        drivers=5.0,
        major_vph=650,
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
    cars, majors = (cars - zero_s).round(3), (majors - zero_s).round(3)
    cars = cars.head(max(1, (cars["depart"] < duration_s).sum()))
    majors = majors[(majors > 1) & (majors <= majors[majors > cars["depart"].iloc[-1]][0])]
    minors = cars.assign(moveUp=_MOVE_UP_S).to_dict("records")
    scene = {"majors": majors.tolist(), "minors": minors, "end": float(majors[-1]) + 3}
    return Drill([], {"scene": scene, "movements": [], "vehicles": []})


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

    def __repr__(self) -> str:
        if not self.found + self.extra:
            return "Not attempted yet. Log the simulated intersection, then run this cell again."
        timing = f" Your timing was off by {self.timing_error_s:.2f} s on average." if self.found else ""
        return (
            f"You found {self.found} of {self.found + self.missed} simulated events "
            f"within {_TOLERANCE_S:g} s ({self.missed} missed, {self.extra} extra).{timing} "
            f"Decisions right: {self.decisions_right} of {self.decisions}. {self.note}"
        ).strip()


class Drill(Logger):
    """The widget that `practice` returns."""

    _verdict = traitlets.Unicode().tag(sync=True)

    def score(self) -> Score:
        """Compare your log with the true events of the whole drill. `queue` is optional, so is not scored.

        A decision is right if your log has one with the same outcome that starts and ends within a second.
        """
        mine = self.events
        mine = mine[mine["event"].isin(_SCORED)]
        if mine.empty:
            return Score()
        truth = self._truth()
        errors = [
            error
            for event in _SCORED
            for error in _matches(*(log.loc[log["event"] == event, ["time_s"]] for log in (truth, mine)))
        ]
        true_spans = _spans(truth)
        try:
            right, note = len(_matches(true_spans, _spans(mine))), ""
        except DataError as error:
            right, note = 0, f"Your log could not be reduced to decisions. {error}"
        found, timing = len(errors), float(np.mean(errors)) if errors else np.nan
        return Score(found, len(truth) - found, len(mine) - found, timing, right, len(true_spans), note)

    def _truth(self) -> pd.DataFrame:
        scene = self._setup["scene"]
        rows = [(time_s, "major") for time_s in scene["majors"]]
        rows += [(car[event], event) for car in scene["minors"] for event in ("arrive", "depart")]
        return pd.DataFrame(sorted(rows), columns=["time_s", "event"])

    @traitlets.observe("_saved")
    def _judge(self, change: dict) -> None:
        self._verdict = repr(self.score()) if change["new"]["rows"] else ""

    def __repr__(self) -> str:
        return "Logging practice on a simulated intersection: run this cell in JupyterLab to try it."

    def _still(self) -> tuple[Figure, str]:
        alt = "A simulated intersection to practice on: two cars wait at a stop sign while traffic passes."
        return stills.junction("Practice logging", "Run this cell, then log with the M, A and D keys."), alt


def _spans(events: pd.DataFrame) -> pd.DataFrame:
    """When each decision starts and ends, and its outcome, scaled so that unlike outcomes never match."""
    # Numbering the drivers here spares the learner a warning about slips that the score already counts.
    numbered = events.assign(driver=events.groupby("event").cumcount(), arrive_s=events["time_s"])
    gaps = decisions(numbered)
    start = gaps.get("arrive_s", 0) + gaps["wait_s"]
    outcome = 10 * _TOLERANCE_S * gaps["accepted"]
    return pd.DataFrame({"start": start, "end": start + gaps["size_s"], "outcome": outcome})


def _matches(truth: pd.DataFrame, mine: pd.DataFrame) -> list[float]:
    """Pair rows one to one, the closest first, where every column agrees within the tolerance."""
    apart = np.abs(truth.to_numpy(float)[:, None] - mine.to_numpy(float)[None]).max(axis=2)
    errors = []
    while apart.size and apart.min() <= _TOLERANCE_S:
        row, column = np.unravel_index(apart.argmin(), apart.shape)
        errors.append(float(apart[row, column]))
        apart[row, :] = apart[:, column] = np.inf
    return errors
