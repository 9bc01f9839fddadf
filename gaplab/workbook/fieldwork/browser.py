"""What the browser widgets share: their source files, their still picture and their tables."""

import base64
import io
import re
import warnings
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import anywidget
import pandas as pd
from IPython import get_ipython
from matplotlib.figure import Figure

from gaplab.observations.eventlog import is_blank, labels_in, plain
from gaplab.observations.study import Study
from gaplab.plots import intersection

Conflicts = Mapping[str, list[str]]
_UNNAMED = "unnamed"
_IMPORT = re.compile(r'^import .* from "\./(\w+\.js)";$', flags=re.MULTILINE)
_NIGHT = "#1e2a38"


def source(*names: str) -> str:
    """These files and those that they import, as one text, since a widget is sent as a single module."""
    texts: dict[str, str] = {}

    def include(name: str) -> None:
        text = (files(__package__) / name).read_text(encoding="utf-8")
        for imported in _IMPORT.findall(text):
            include(imported)
        texts.setdefault(name, _IMPORT.sub("", text))

    for name in names:
        include(name)
    return "\n".join(texts.values())


def cell_request() -> dict[str, Any]:
    """The message that asked for the running cell, or {} if no person is at a notebook, as in a script."""
    kernel = getattr(get_ipython(), "kernel", None)
    request = kernel.get_parent() if hasattr(kernel, "get_parent") else {}  # type: ignore[union-attr]
    # Programs that run a notebook with no browser say that nobody could answer input().
    return request if request.get("content", {}).get("allow_stdin") else {}


def decisions(events: pd.DataFrame, yields_to: Conflicts | None, notes: list[str]) -> pd.DataFrame:
    """The decision table of a log that is still growing. It is empty until a driver has reached the line."""
    types = {"driver": int, "kind": str, "size_s": float, "accepted": bool, "wait_s": float}
    gaps = pd.DataFrame(columns=list(types)).astype(types)
    if (events["event"] == "arrive").any():
        rules = None
        if yields_to and labels_in(events, "stream") and (events["event"] == "depart").any():
            events, rules, notes = _by_streams(events, yields_to, notes)
        study = Study.of(events, rules)
        gaps, notes = study.gaps, notes + study.notes
        if serious := [finding.message for finding in study.findings if finding.serious]:
            warnings.warn(serious[0], stacklevel=3)
    gaps.attrs["notes"] = notes
    return gaps


def _by_streams(events: pd.DataFrame, yields_to: Conflicts, notes: list[str]) -> tuple[pd.DataFrame, dict, list[str]]:
    """A stream may have had no vehicle yet, and the log may be older than its streams."""
    events = events.assign(movement=events.get("movement")).astype({"movement": object, "stream": object})
    named_s = events["time_s"][~is_blank(events["stream"])].min()
    older = events["event"].where(events["time_s"] < named_s)
    if (older == "major").any():
        events.loc[older == "major", "stream"] = _UNNAMED
        events.loc[(older == "depart") & is_blank(events["movement"]), "movement"] = _UNNAMED
        turns = labels_in(events[older == "depart"], "movement")
        earlier = {plain(movement): labels_in(events, "stream") for movement in turns}
        yields_to = earlier | {plain(movement): [*names, _UNNAMED] for movement, names in yields_to.items()}
        notes = [*notes, f"Before {named_s:g} s the log names no streams, so all count. If need be, fill them in."]
    seen = [plain(stream) for stream in labels_in(events, "stream")]
    return events, {turn: [name for name in names if plain(name) in seen] for turn, names in yields_to.items()}, notes


class BrowserWidget(anywidget.AnyWidget):
    """A widget that leaves a picture and a sentence where it cannot run, as on GitHub."""

    _ipython_display_ = None  # In ipywidgets 7, that method would leave the picture out.

    def _still(self) -> tuple[Figure, str]:
        """The picture and its alt text."""
        raise NotImplementedError

    def _repr_mimebundle_(self, **kwargs: Any) -> tuple[dict, dict]:
        data, metadata = super()._repr_mimebundle_(**kwargs)
        figure, alt = self._still()
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=100, facecolor="white", metadata={"Software": None})
        still = {"text/plain": repr(self), "image/png": base64.b64encode(png.getvalue()).decode()}
        return data | still, metadata | {"image/png": {"alt": alt}}


def junction_still(title: str, invitation: str, side: int) -> Figure:
    """The animated junction, at rest. A `side` of -1 mirrors it, for traffic that keeps left."""
    figure = Figure(figsize=(8, 8 / 3))
    ax = figure.add_axes((0, 0, 1, 1))
    intersection.roads(ax, 10.5, 5, far_leg=False, drive_on="right" if side > 0 else "left")
    intersection.vehicles(ax, [(x, -0.5) for x in (-8.5, -6, -1, 6)])
    intersection.queue(ax, "NB", 2)
    intersection.label(ax, -5.8, -2.4, title, backing=_NIGHT, color=intersection.WAITING, fontsize=20, weight="bold")
    intersection.label(ax, -5.8, -3.9, invitation)
    intersection.label(ax, -8, 1.6, "Simulated traffic")
    return figure


def keypad_still() -> Figure:
    """The logger's four buttons."""
    figure = Figure(figsize=(8, 1.7))
    figure.text(0.025, 0.78, "Field logger", size=20, weight="bold", color=_NIGHT)
    figure.text(0.975, 0.78, "Run this cell to log against the clock or a video.", size=12, color=_NIGHT, ha="right")
    keys = {"Major": "passes", "Queue": "joins the queue", "Arrive": "reaches the line", "Depart": "pulls out"}
    button = {"boxstyle": "round,pad=0.9", "color": _NIGHT}
    for place, (name, meaning) in enumerate(keys.items()):
        text = f"{name} ({name[0]})\n{meaning:^16}"
        figure.text((place + 0.5) / 4, 0.25, text, color="white", size=12, family="monospace", ha="center", bbox=button)
    return figure
