"""What the browser widgets share: their source files, their still picture and their tables."""

import base64
import io
import re
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

import anywidget
import pandas as pd
from IPython import get_ipython
from matplotlib.figure import Figure

from gaplab.observations.eventlog import is_blank, labels_in, plain
from gaplab.observations.events import from_events

Conflicts = Mapping[str, list[str]]
_UNNAMED = "unnamed"
_IMPORT = re.compile(r'^import .* from "\./(\w+\.js)";$', flags=re.MULTILINE)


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


def decisions(events: pd.DataFrame, yields_to: Conflicts | None = None, notes: Sequence[str] = ()) -> pd.DataFrame:
    """The decision table of a log, which is empty until a driver has reached the line."""
    if not (events["event"] == "arrive").any():
        types = {"driver": int, "kind": str, "size_s": float, "accepted": bool, "wait_s": float}
        gaps = pd.DataFrame(columns=list(types)).astype(types)
    elif yields_to and labels_in(events, "stream") and (events["event"] == "depart").any():
        gaps = _by_streams(events, yields_to)
    else:
        gaps = from_events(events)
    gaps.attrs["notes"] = list(dict.fromkeys([*notes, *gaps.attrs.get("notes", [])]))
    return gaps


def _by_streams(events: pd.DataFrame, yields_to: Conflicts) -> pd.DataFrame:
    """Reduce a growing log. A stream may have had no vehicle yet, and the log may be older than its streams."""
    events = events.reindex(columns=events.columns.union(["movement"], sort=False))
    events = events.astype({"movement": object, "stream": object})
    first_named_s = events["time_s"][~is_blank(events["stream"])].min()
    older = events["time_s"] < first_named_s
    unnamed = older & (events["event"] == "major")
    if unnamed.any():
        departed = older & (events["event"] == "depart")
        events.loc[unnamed, "stream"] = _UNNAMED
        events.loc[departed & is_blank(events["movement"]), "movement"] = _UNNAMED
        every_stream = labels_in(events, "stream")
        earlier = {plain(movement): every_stream for movement in labels_in(events[departed], "movement")}
        yields_to = earlier | {plain(movement): [*names, _UNNAMED] for movement, names in yields_to.items()}

    seen = [plain(stream) for stream in labels_in(events, "stream")]
    rules = {movement: [name for name in names if plain(name) in seen] for movement, names in yields_to.items()}
    gaps = from_events(events, yields_to=rules)
    if unnamed.any():
        gaps.attrs["notes"].append(
            f"Before {first_named_s:g} s the log names no streams, so there every driver yields to every major "
            "vehicle. If that is untrue, those drivers' gaps are too short: fill in the streams."
        )
    return gaps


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
