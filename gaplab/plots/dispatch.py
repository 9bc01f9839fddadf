"""The one public way to draw."""

from collections.abc import Mapping
from functools import partial
from typing import Any, TypeAlias, TypeGuard

import pandas as pd
from matplotlib.axes import Axes

from gaplab.errors import DataError
from gaplab.estimators.machinery import Estimate, Rows, Sample
from gaplab.models.lines import ProbitLines
from gaplab.models.logit import LogitModel
from gaplab.observations.eventlog import labels_in
from gaplab.observations.grouping import name_of
from gaplab.observations.provenance import origin_of
from gaplab.observations.study import Study
from gaplab.observations.yielding import YieldsTo
from gaplab.plots import classic, dots, fits, overlay, style, timeline
from gaplab.plots.overlay import Layer

Drawable: TypeAlias = Estimate | LogitModel | ProbitLines | pd.DataFrame


def plot(
    what: Drawable | Mapping[Any, Drawable],
    *,
    ax: Axes | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    label: object = None,
    yields_to: YieldsTo = None,
) -> Axes:
    """Draw a result or a table.

    Args:
        what: An Estimate gives its method's classic figure; a logit model, a curve for each of its
            categories; probit lines, those lines; a decision table, the mirrored histogram. A dict
            of any of these overlays them, each in its own color. The table from `compare` gives
            dots and limits, and an event log a timeline.
        ax: Where to draw, if not in a new figure. Groups drawn on the same Axes are overlaid too.
        start_s: Where a timeline starts. Unless given, just before the first driver arrives.
        end_s: Where a timeline ends (at most 90 s later, unless given), or a histogram.
        label: The group's name in the legend, or the title of a timeline or a comparison.
        yields_to: For an event log with several streams, as in `from_events`.

    Returns:
        The matplotlib Axes. Save it with `ax.figure.savefig("figure.png")`.

    Example:
        >>> gaps = gl.load("solberg_like")  # simulated drivers
        >>> ax = gl.plot({kind: gl.logit(part) for kind, part in gaps.groupby("kind")})
        >>> ax.get_title("right")
        'Simulated data'
    """
    if yields_to is not None and not _has(what, "time_s", "event"):
        raise DataError("yields_to is for an event log. Give it to gl.from_events or gl.read, and plot the result.")
    name = "" if label is None else name_of(label)
    if _has(what, "seconds", "low_s", "high_s"):
        ax = ax or _new(min(1.6 + 0.2 * len(what), 12))
        dots.draw(ax, what)
        title, origin = name or "Methods compared", origin_of(what)
    elif _has(what, "time_s", "event"):
        ax, title = _timeline(ax, what, start_s, end_s, yields_to, name or "Timeline")
        origin = origin_of(what)
    else:
        layers = _layers(what, name, end_s)
        overlay.require_alike(layers)
        ax = ax or _new(3.9)
        title, origin = overlay.add(ax, layers)
    style.heading(ax, title, origin)
    style.legend(ax, style.legend_columns(ax))
    return ax


def _layers(what: object, name: str, end_s: float | None) -> list[Layer]:
    """The groups to overlay, with `name` before any name of their own."""
    if isinstance(what, Mapping) and what:
        layers = [layer for key, part in what.items() for layer in _layers(part, name_of(key), end_s)]
    elif isinstance(what, Estimate):
        draw = partial(classic.draw, estimate=what)
        layers = [Layer(draw, classic.axes_of(what), what.title, what.origin, what.seconds)]
    elif isinstance(what, LogitModel):
        layers = fits.logit_layers(what)
    elif isinstance(what, ProbitLines):
        layers = fits.probit_layers(what)
    elif _has(what, "size_s", "accepted"):
        bins = pd.DataFrame(Sample(Rows(what)).everything.binned(1).table())
        draw = partial(classic.mirrored, bins=bins, end_s=end_s or 15)
        layers = [Layer(draw, "decisions", "Decisions", origin_of(what))]
    else:
        raise DataError(
            "gl.plot takes an Estimate such as gl.raff(gaps), a logit model, probit lines, a decision table, "
            f"a dict of those, a table from gl.compare or an event log, but not this {type(what).__name__}."
        )
    return [layer._replace(name=", ".join(filter(None, [name, layer.name]))) for layer in layers]


def _timeline(
    ax: Axes | None, events: pd.DataFrame, start_s: float | None, end_s: float | None, yields_to: YieldsTo, title: str
) -> tuple[Axes, str]:
    study = Study.of(events, yields_to)
    log, gaps = study.log, study.timed_gaps
    if start_s is None:
        first_s = log["time_s"][log["event"] == "arrive"].min()
        start_s = 5 * ((first_s - 1) // 5)
    if end_s is None:
        last_s = log["time_s"].max()
        end_s = min(start_s + 90, last_s + 2) if last_s > start_s else start_s + 90
    if not end_s > start_s:
        raise DataError(f"end_s ({end_s:g}) must be later than start_s ({start_s:g}).")
    drawn = ax or _new(3.1)
    timeline.draw(drawn, log, gaps, start_s, end_s)
    if ax is None:
        rows = round(drawn.get_ylim()[0] + 0.5)
        drawn.figure.set_figheight(max(3.1, 1.9 + 0.4 * rows))  # type: ignore[union-attr]
    shown, recordings = len(timeline.recordings_shown(log, start_s, end_s)), len(labels_in(log, "recording"))
    if shown < recordings:
        title += f", {shown} of {recordings} recordings"
    return drawn, title


def _has(what: object, *columns: str) -> TypeGuard[pd.DataFrame]:
    return isinstance(what, pd.DataFrame) and set(columns) <= set(what.columns)


def _new(height: float) -> Axes:
    from matplotlib import pyplot

    # Any wider, and a phone shrinks the legend below 8 px.
    return pyplot.subplots(figsize=(5.8, height), layout="constrained", facecolor="white")[1]
