"""The field logger. The browser times each event and holds on to it until this side has saved it."""

import hashlib
import os
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import traitlets
from matplotlib.figure import Figure

from gaplab.errors import DataError, counted, require_choice
from gaplab.observations.provenance import with_origin
from gaplab.traffic.mirror import mirrored
from gaplab.workbook.fieldwork.browser import BrowserWidget, Conflicts, cell_request, decisions, keypad_still, source
from gaplab.workbook.fieldwork.storage import LogFile, Row

# JupyterLab delivers messages on other threads, and two loggers may share a file.
_WRITING = threading.RLock()
_STREAM_KEYS = "MNBV"
# The logs whose browser has handed over all that it held. Under Run All, it is heard only after the last cell.
_CAUGHT_UP: set[str | None] = set()
_UNHEARD = (
    "The browser has not confirmed yet that every event is saved, so the latest may be missing here. "
    "This happens under Run All. Once the logger says that they are saved, run this cell and the later ones again."
)


def logger(
    path: str | os.PathLike[str],
    *,
    movements: Iterable[str] = ("left", "through", "right"),
    vehicles: Iterable[str] = ("car", "truck"),
    streams: Iterable[str] = (),
    yields_to: Conflicts | None = None,
) -> "Logger":
    """Log one minor-road lane by key or touch, against the clock or a video on your computer.

    Each event goes to the file as it happens. A pause, a locked screen or skipped video is logged as a
    `break`, which no interval spans.

    Args:
        path: A CSV file, made at the first event. An existing log is continued. Any other file is refused.
        movements: Labels to choose from before each departure. Give `[]` for none.
        vehicles: More such labels.
        streams: Up to four major streams, which get the keys M, N, B and V.
        yields_to: The streams that each movement gives way to, as in `from_events`.

    Returns:
        The widget. Keep it and show it. Its `events` and `gaps` hold what has been logged.

    Example:
        >>> conflicts = {"right": ["near"], "left": ["near", "far"]}
        >>> log = gl.explore.logger("site.csv", streams=["near", "far"], yields_to=conflicts)
        >>> len(log.events)
        0
    """
    file = Path(path).expanduser().resolve()
    if not file.parent.is_dir():
        raise DataError(f"The folder {file.parent} does not exist. Make it, or choose another path.")
    setup = settings(movements, vehicles, streams, yields_to)
    setup |= {"name": file.name, "key": hashlib.sha256(os.fsencode(file)).hexdigest()[:16]}
    update = LogFile(file).update
    # Going on under other names, or under none, would split one stream into two.
    logged = {row.stream.lower(): row.stream for row in update()[0] if row.stream}
    if set(logged) - {stream.lower() for stream in setup["streams"]}:
        raise DataError(
            f"{file.name} was logged with streams. To open it, name them all, in the order of their keys: "
            f"streams={list(logged.values())}."
        )
    return Logger(update, setup)


def near_and_far(drive_on: str) -> Conflicts:
    """The streams of a two-way road that each movement yields to."""
    conflicts = {"left": ["near", "far"], "through": ["near", "far"], "right": ["near"]}
    return {movement: conflicts[mirrored(movement, drive_on)] for movement in conflicts}


def settings(
    movements: Iterable[str], vehicles: Iterable[str], streams: Iterable[str], yields_to: Conflicts | None
) -> dict[str, Any]:
    """The labels and streams, checked, as the browser gets them."""
    movements, streams = _labels("movements", movements), _labels("streams", streams)
    if len(streams) > len(_STREAM_KEYS):
        raise DataError(f"The logger has keys for 4 streams, not {len(streams)}. Join lanes of one direction.")
    conflicts = None
    if yields_to is not None:
        conflicts = _conflicts(yields_to, movements, streams)
        # A movement with no conflicts given could be logged but never reduced.
        movements = [movement for movement in movements if movement in conflicts]
    return {
        "movements": movements,
        "vehicles": _labels("vehicles", vehicles),
        "streams": streams,
        "stream_keys": _STREAM_KEYS,
        "yields_to": conflicts,
    }


def _labels(name: str, labels: Iterable[str]) -> list[str]:
    listed = isinstance(labels, Iterable) and not isinstance(labels, str)
    texts = [str(label).strip() for label in labels] if listed else []
    if not listed or len(set(texts)) < len(texts) or not all(text and text.isprintable() for text in texts):
        raise DataError(f"{name} must be a list of different one-line labels, but it is {labels!r}.")
    return texts


def _conflicts(yields_to: Conflicts, movements: list[str], streams: list[str]) -> Conflicts:
    if not isinstance(yields_to, Mapping) or not yields_to or not streams or not movements:
        raise DataError(
            "yields_to gives each of the movements a list of streams, so it needs both. For example: "
            'streams=["near", "far"], yields_to={"right": ["near"], "left": ["near", "far"]}.'
        )
    conflicts = {}
    for movement, names in yields_to.items():
        require_choice("A movement in yields_to", movement, movements)
        conflicts[movement] = _labels(f"yields_to[{movement!r}]", [names] if isinstance(names, str) else names)
        if not conflicts[movement]:
            raise DataError(f"yields_to gives {movement!r} no stream. Name at least one of {streams}.")
        for name in conflicts[movement]:
            require_choice("A stream in yields_to", name, streams)
    return conflicts


class Logger(BrowserWidget):
    """The widget that `logger` returns. Its `update` is that of a LogFile."""

    _esm = source("logger.js")
    _css = source("panel.css", "logger.css")
    _setup = traitlets.Dict().tag(sync=True)
    # One value, so that the browser learns of the rows and of the changes that made them together.
    _saved = traitlets.Dict().tag(sync=True)

    def __init__(self, update: Callable[[list[dict]], tuple[list[Row], list[Row]]], setup: dict[str, Any]) -> None:
        self._update = update
        self._applied: set[str] = set()
        rows, lost = update([])
        super().__init__(_setup=setup, _saved={"rows": rows, "lost": lost, "done": [], "problem": "", "reply": 0})
        self.on_msg(self._receive)

    @property
    def events(self) -> pd.DataFrame:
        """The events so far, in order of time. If some may be missing, a warning and a note say so."""
        return self._events()[0]

    @property
    def gaps(self) -> pd.DataFrame:
        """The decision table of the events so far. It is empty until a driver has arrived."""
        events, notes = self._events()
        unused = [name for name in events.columns[2:] if events[name].isna().all()]
        gaps = decisions(events.drop(columns=unused), self._setup["yields_to"], notes)
        return with_origin(gaps, self._setup.get("origin", ""))

    def _events(self) -> tuple[pd.DataFrame, list[str]]:
        if self._saved["problem"]:
            raise DataError(f"Some events are not saved yet, and wait in the browser. {self._saved['problem']}")
        with _WRITING:
            rows, lost = self._update([])
        events = pd.DataFrame(rows, columns=Row._fields).astype({"time_s": float})
        if not self._setup["streams"]:
            events = events.drop(columns="stream")
        events = events.mask(events == "").sort_values("time_s", kind="stable", ignore_index=True)
        key = self._setup.get("key")
        notes = [_UNHEARD] if key and key not in _CAUGHT_UP and cell_request() else []
        if lost:
            notes.append(f"The file has lost {counted(len(lost), 'saved event')}. The logger offers to put them back.")
        if notes:
            warnings.warn(" ".join(notes), stacklevel=3)
            events.attrs["notes"] = notes
        return with_origin(events, self._setup.get("origin", "")), notes

    def _receive(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        """Apply changes in order. The browser repeats them until it hears back, even from a new kernel."""
        done = [change["id"] for change in message["changes"]]
        key = self._setup.get("key")
        with _WRITING:
            try:
                rows, lost = self._update([each for each in message["changes"] if each["id"] not in self._applied])
                self._applied.update(done)
                reply = {"rows": rows, "lost": lost, "done": done, "problem": ""}
                _CAUGHT_UP.add(key)
            except DataError as error:
                reply = {"done": [], "problem": str(error) if done else ""}
                _CAUGHT_UP.discard(key)
            # traitlets sends no value twice, so each reply has its own number.
            self._saved = self._saved | reply | {"reply": self._saved["reply"] + 1}

    def __repr__(self) -> str:
        return "A field logger for the clock or a video: run this cell in JupyterLab to use it."

    def _still(self) -> tuple[Figure, str]:
        return keypad_still(), "The field logger's four large buttons: Major, Queue, Arrive and Depart."
