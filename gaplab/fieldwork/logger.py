"""The field logger. The browser times each event and holds on to it until this side has saved it."""

import hashlib
import os
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import traitlets
from matplotlib.figure import Figure

from gaplab.errors import DataError
from gaplab.fieldwork import stills
from gaplab.fieldwork.browser import BrowserWidget, decisions, source
from gaplab.fieldwork.storage import COLUMNS, LogFile, Row

# JupyterLab delivers messages on other threads, and two loggers may share a file.
_WRITING = threading.RLock()


def logger(
    path: str | os.PathLike[str],
    *,
    movements: Iterable[str] = ("left", "through", "right"),
    vehicles: Iterable[str] = ("car", "truck"),
) -> "Logger":
    """Log one minor-road lane by key or touch, against the clock or a video on your computer.

    Each event goes to the CSV file `path` as it happens. The file is made at the first event. An
    existing log is continued, and any other file is refused. `movements` and `vehicles` are labels
    that you may choose before each departure; give `[]` for none. Keep the result, as in
    `log = logger("site.csv")`, to get `log.events` and `log.gaps`.

    The clock stands still during a pause. If a driver's interval was open then, the logger resumes
    only once you delete that driver or confirm that you missed nothing.
    """
    file = Path(path).expanduser().resolve()
    if not file.parent.is_dir():
        raise DataError(f"The folder {file.parent} does not exist. Make it, or choose another path.")
    setup = {
        "name": file.name,
        "key": hashlib.sha256(os.fsencode(file)).hexdigest()[:16],
        "movements": _labels("movements", movements),
        "vehicles": _labels("vehicles", vehicles),
    }
    try:
        return Logger(LogFile(file), setup)
    except OSError as error:
        raise DataError(f"Cannot read {file}: {error.strerror}. Choose another path.") from error


def _labels(name: str, labels: Iterable[str]) -> list[str]:
    listed = isinstance(labels, Iterable) and not isinstance(labels, str)
    texts = [str(label).strip() for label in labels] if listed else []
    if not listed or len(set(texts)) < len(texts) or not all(text and text.isprintable() for text in texts):
        raise DataError(f"{name} must be a list of different one-line labels, but it is {labels!r}.")
    return texts


class Logger(BrowserWidget):
    """The widget that `logger` returns."""

    _esm = source("panel.js", "junction.js", "outbox.js", "clocks.js", "strip.js", "logger.js")
    _css = source("panel.css", "logger.css")
    _setup = traitlets.Dict().tag(sync=True)
    # One value, so that the browser learns of the rows and of the changes that made them together.
    _saved = traitlets.Dict().tag(sync=True)

    def __init__(self, store: LogFile | list[Row], setup: dict[str, Any]) -> None:
        super().__init__(_setup=setup, _saved={"rows": store.copy(), "done": [], "problem": ""})
        self._store = store
        self._applied: set[str] = set()
        self.on_msg(self._receive)

    @property
    def events(self) -> pd.DataFrame:
        """The events saved so far, in order of time."""
        with _WRITING:
            events = pd.DataFrame(self._store.copy(), columns=COLUMNS).astype({"time_s": float})
        events = events.mask(events == "").sort_values("time_s", kind="stable", ignore_index=True)
        events.attrs["origin"] = "your log of simulated traffic" if "scene" in self._setup else "your log"
        return events

    @property
    def gaps(self) -> pd.DataFrame:
        """The decision table of the events so far. It is empty until a driver has arrived."""
        events = self.events
        return decisions(events.drop(columns=[name for name in COLUMNS[2:] if events[name].isna().all()]))

    def _receive(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        """Apply changes in order. The browser repeats them until it hears back, even from a new kernel."""
        rows, done, problem = self._saved["rows"], [], ""
        with _WRITING:
            try:
                for change in message["changes"]:
                    if change["id"] not in self._applied:
                        time_s, event, movement, vehicle = change["row"]
                        row = (round(float(time_s), 3), event, movement, vehicle)
                        if change["add"] != (row in self._store.copy()):
                            (self._store.append if change["add"] else self._store.remove)(row)
                        self._applied.add(change["id"])
                    done.append(change["id"])
                rows = self._store.copy()
            except (OSError, DataError) as error:
                done, problem = [], str(error)
            self._saved = {"rows": rows, "done": done, "problem": problem}

    def __repr__(self) -> str:
        return "A field logger for the clock or a video: run this cell in JupyterLab to use it."

    def _still(self) -> tuple[Figure, str]:
        return stills.keypad(), "The field logger's four large buttons: Major, Queue, Arrive and Depart."
