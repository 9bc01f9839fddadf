"""What the browser widgets share: their source files, their still picture and their tables."""

import base64
import io
import re
from importlib.resources import files
from typing import Any

import anywidget
import pandas as pd
from matplotlib.figure import Figure

from gaplab.observations.events import from_events


def source(*names: str) -> str:
    """These files as one text. A widget is sent as a single module, so their imports of each other go."""
    text = "\n".join((files(__package__) / name).read_text(encoding="utf-8") for name in names)
    return re.sub(r'^import .* from "\./\w+\.js";$', "", text, flags=re.MULTILINE)


def decisions(events: pd.DataFrame) -> pd.DataFrame:
    """The decision table of a log, which is empty until a driver has reached the line."""
    if (events["event"] == "arrive").any():
        return from_events(events)
    types = {"driver": int, "kind": str, "size_s": float, "accepted": bool, "wait_s": float}
    gaps = pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types.items()})
    gaps.attrs = dict(events.attrs)
    return gaps


class BrowserWidget(anywidget.AnyWidget):
    """A widget that leaves a picture and a sentence where it cannot run, as on GitHub."""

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
