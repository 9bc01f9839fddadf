"""Be the driver: the learner's own decisions at a simulated intersection."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import traitlets
from matplotlib.figure import Figure

from gaplab.errors import DataError, require_number, require_whole
from gaplab.observations.provenance import with_origin
from gaplab.observations.writing import csv_text, free_name, write_new
from gaplab.traffic.headways import random_headways
from gaplab.traffic.mirror import side
from gaplab.workbook.fieldwork.browser import BrowserWidget, cell_request, decisions, junction_still, source

# Any closer, and the cars would seem to touch.
SHORTEST_HEADWAY_S = 1.5
# The game that each cell last made, for each traffic.
_LATEST: dict[tuple, "Game"] = {}


def be_the_driver(*, major_vph: float = 800, turns: int = 10, seed: int = 1, drive_on: str = "right") -> "Game":
    """A game: pull out into simulated traffic with Space or a tap.

    Running the cell again brings back its play, unless you have saved it.

    Args:
        major_vph: The main road's flow, from 100 to 1,800 veh/h.
        turns: How many cars you drive, up to 100.
        seed: Another seed gives other traffic.
        drive_on: "left" where traffic keeps left.

    Returns:
        The game. Keep it and show it. After play, its `gaps` holds the intervals that you accepted
        and rejected, and its `save()` writes them to a file.

    Example:
        >>> game = gl.explore.be_the_driver(turns=5)
        >>> len(game.gaps)
        0
    """
    require_number("major_vph", major_vph)
    if not 100 <= major_vph <= 1800:
        raise DataError(f"major_vph must be from 100 to 1,800 for a playable game, but it is {major_vph!r}.")
    require_whole("turns", turns, high=100)
    require_whole("seed", seed, low=0, high=2**63)
    headways_ms = next(random_headways(np.random.default_rng(seed), major_vph, SHORTEST_HEADWAY_S, 1))
    majors = (np.cumsum(headways_ms) / 1000).tolist()
    request = cell_request()
    place = (request.get("metadata", {}).get("cellId"), major_vph, seed)
    earlier = _LATEST.get(place) if request else None
    unsaved = earlier._played if earlier and earlier._played != earlier._last_saved else []
    game = Game(_majors=majors, _turns=int(turns), _side=side(drive_on), _played=unsaved)
    if request:
        _LATEST[place] = game
    return game


class Game(BrowserWidget):
    """The widget that `be_the_driver` returns."""

    _esm = source("game.js")
    _css = source("panel.css", "game.css")
    _majors = traitlets.List().tag(sync=True)
    _turns = traitlets.Int().tag(sync=True)
    _side = traitlets.Int(1).tag(sync=True)
    _played = traitlets.List().tag(sync=True)  # [arrive, depart] for each finished turn
    _origin = traitlets.Unicode("your play on simulated traffic").tag(sync=True)
    _last_saved: list | None = None

    @property
    def events(self) -> pd.DataFrame:
        """The event log of the turns finished so far, up to the vehicle that ends the last accepted gap."""
        played = np.round(self._played, 3).reshape(-1, 2)
        majors = np.array(self._majors)
        first, last = 0, -1
        if len(played):
            first, last = np.searchsorted(majors, [played.min(), played.max()], side="right")
        times = {"major": majors[first : last + 1], "arrive": played[:, 0], "depart": played[:, 1]}
        rows = [(time_s, event) for event in times for time_s in times[event]]
        events = pd.DataFrame(rows, columns=["time_s", "event"]).astype({"time_s": float})
        events = events.sort_values("time_s", kind="stable", ignore_index=True)
        return with_origin(events, self._origin)

    @property
    def gaps(self) -> pd.DataFrame:
        """Your decision table, with each turn as one driver. It is empty before you play."""
        return with_origin(decisions(self.events, None, []), self._origin)

    def save(self, path: str | os.PathLike[str] = "my_gaps.csv") -> Path | None:
        """Write `gaps` to a CSV file, with a column that says that the traffic was simulated.

        Args:
            path: The file. If the name is taken, -2, -3 and so on is added to it.

        Returns:
            The path written, or None if you have not played yet.

        Example:
            >>> gl.explore.be_the_driver().save("my_gaps.csv")
            Nothing to save yet. Play the game, then run this cell again.
        """
        gaps, wanted = self.gaps, Path(path).expanduser()
        if gaps.empty:
            print("Nothing to save yet. Play the game, then run this cell again.")
            return None
        if wanted.is_dir():
            raise DataError(f"{wanted} is a folder. Give a file name, such as 'my_gaps.csv'.")
        free = free_name(wanted)
        write_new(free, csv_text(gaps))
        self._last_saved = self._played
        taken = "" if free == wanted else f" ({wanted.name} already exists and is unchanged.)"
        print(f"Saved your {len(gaps)} decisions on simulated traffic to {free}.{taken}")
        return free

    def __repr__(self) -> str:
        return "Be the driver, a game on simulated traffic: run this cell in JupyterLab to play."

    def _still(self) -> tuple[Figure, str]:
        alt = "A yellow car waits at a stop sign while simulated traffic passes on the main road."
        return junction_still("Be the driver", "Run this cell, then press Space or tap to pull out.", self._side), alt
