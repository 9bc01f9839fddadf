"""The one public way to draw."""

import pandas as pd
from matplotlib.axes import Axes

from gaplab.errors import DataError
from gaplab.estimators.machinery.result import Estimate
from gaplab.estimators.machinery.sample import Rows, Sample
from gaplab.observations.events import from_events
from gaplab.plots import classic, dots, style, timeline


def plot(
    what: Estimate | pd.DataFrame,
    *,
    ax: Axes | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
) -> Axes:
    """Draw on `ax`, or in a new figure, and return the Axes.

    An Estimate gives its method's classic figure; the table from `compare`, dots and intervals; a
    decision table, the mirrored histogram; an event log, a timeline from `start_s` to `end_s`
    (unless given, the first 90 s in which something waits).
    """
    columns = set(what.columns) if isinstance(what, pd.DataFrame) else set()
    if isinstance(what, Estimate):
        ax = ax or _new(3.9)
        classic.draw(ax, what)
        title, origin = what.title, what.origin
    elif {"seconds", "low_s", "high_s"} <= columns:
        ax = ax or _new(min(1.6 + 0.2 * len(what), 12))
        dots.draw(ax, what)
        title, origin = "Methods compared", what.attrs.get("origin", "")
    elif {"time_s", "event"} <= columns:
        gaps = from_events(what)
        if start_s is None:
            first = what["time_s"][what["event"].str.strip().str.lower() == "arrive"].astype(float).min()
            start_s = 5 * ((first - 1) // 5)
        end_s = start_s + 90 if end_s is None else end_s
        if not end_s > start_s:
            raise DataError(f"end_s ({end_s:g}) must be later than start_s ({start_s:g}).")
        ax = ax or _new(3.1)
        timeline.draw(ax, what, gaps, start_s, end_s)
        title, origin = "Timeline", what.attrs.get("origin", "")
    elif {"size_s", "accepted"} <= columns:
        bins = Sample(Rows(what)).everything.binned(1)
        ax = ax or _new(3.9)
        classic.mirrored(ax, pd.DataFrame(bins.table()), end_s or 15)
        title, origin = "Decisions", what.attrs.get("origin", "")
    else:
        raise DataError(
            "gl.plot takes an Estimate such as gl.raff(gaps), a table from gl.compare, a decision table "
            f"or an event log, but not this {type(what).__name__}."
        )
    ax.set_title(style.literal(title), loc="left", fontsize=11, pad=16)
    ax.set_title(style.origin_label(origin), loc="right", fontsize=9, color="#666666", pad=16)
    style.legend(ax, 2 if ax.bbox.width / ax.figure.dpi < 4.5 else 3 if "event" in columns else 4)
    return ax


def _new(height: float) -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(7.2, height), layout="constrained", facecolor="white")[1]
