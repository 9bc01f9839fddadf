"""A report's figures, as images that need no other file."""

import warnings
from base64 import b64encode
from collections.abc import Iterable, Sequence
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaplab.estimators.machinery import Sample, by_id
from gaplab.plots import style
from gaplab.plots.dispatch import plot
from gaplab.reporting.assumptions import Check
from gaplab.reporting.lanes import Lane
from gaplab.reporting.section import Section

Picture = dict[str, str]  # the attributes of an <img>

_WIDTH_IN = 4.3
_SITE: dict[str, Any] = {"color": style.COLORS["estimate"], "marker": "o", "linestyle": ""}
_FORMULA: dict[str, Any] = {"color": style.SERIES[1], "marker": "D", "linestyle": ""}
_CLASSIC = {
    "greenshields": "Accepted intervals as bars upward, rejected ones downward.",
    "raff": "A rising curve of accepted intervals crosses a falling curve of rejected ones.",
    "probit": "The share of intervals accepted, by length, with a fitted S-shaped curve.",
    "maximum_likelihood": "The fitted critical gaps between the longest rejections and the acceptances.",
    "ashworth": "The acceptance curve, with its mean before and after the correction for flow.",
    "raff_shares_longest": "A rising share of accepted intervals crosses a falling share of longest rejections.",
}


def classics(section: Section) -> list[Picture]:
    """The figures of Greenshields, Raff, the probit and the recommended method, where they have an answer."""
    pictures = []
    sample = Sample(section.rows, with_fits=False)
    fourth = section.best.method if section.best else "maximum_likelihood"
    for method in dict.fromkeys(["greenshields", "raff", "probit", fourth]):
        if not section.outcomes[method].refusal:
            estimate = by_id(method, sample, major_vph=section.major_vph)
            ax = plot(estimate, ax=Figure((_WIDTH_IN, 3.5), layout="constrained", facecolor="white").subplots())
            pictures.append(_picture(ax, f"{_CLASSIC[method]} {estimate.title} gives {estimate.seconds:.2f} s."))
    return pictures


def verdict(lanes: Sequence[Lane], origin: str) -> list[Picture]:
    """Predicted against observed: each lane's capacity, and its wait."""
    rows = np.arange(len(lanes))
    height_in = 1.25 + 0.42 * len(lanes)
    capacity, wait = _axes(height_in, left_in=0.15), _axes(height_in, left_in=0.15)
    site_vph, low_vph, high_vph = np.array([lane.capacity for lane in lanes]).T
    formula_vph = [lane.formula_vph for lane in lanes]
    capacity.hlines(rows, 0, [lane.demand_vph for lane in lanes], color="#CCCCCC", linewidth=7, label="Demand")
    capacity.hlines(rows, low_vph, high_vph, color=_SITE["color"])
    capacity.plot(site_vph, rows, label="The site's capacity", **_SITE)
    capacity.plot(formula_vph, rows, label="The formula's", **_FORMULA)
    observed_s = [lane.queue.waits_s.mean() for lane in lanes]
    predicted_s = [lane.formula.get("wait_s", np.nan) for lane in lanes]
    is_inferred = any(lane.queue.fault for lane in lanes)
    wait.plot(observed_s, rows, label="Observed or inferred" if is_inferred else "Observed", **_SITE)
    wait.plot(predicted_s, rows, label="The formula's", **_FORMULA)

    for ax, label in [(capacity, "Flow (veh/h), with 95 % limits"), (wait, "Mean wait (s)")]:
        for row, lane in enumerate(lanes if len(lanes) > 1 else []):
            # Inside the axes, a name has room even if the browser sets it wider than matplotlib expects.
            ax.text(0.01, row - 0.2, style.literal(lane.name), transform=ax.get_yaxis_transform(), fontsize=9)
        ax.set_yticks([])
        style.frame(ax, label, x=(0, 1.08 * max(ax.dataLim.x1, 1)), y=(len(lanes) - 0.5, -0.65))
        _caption(ax, "", origin)
    return [
        _picture(capacity, f"Capacity at the site, {_listed(site_vph)}, and by the formula, {_listed(formula_vph)}."),
        _picture(wait, f"The wait observed, {_listed(observed_s)}, and predicted, {_listed(predicted_s)}."),
    ]


def draw_check(ax: Axes, check: Check) -> None:
    """What the formula assumes, in gray, and what the log shows."""
    ax.plot(check.assumed.x, check.assumed.y, "--", color=style.COLORS["muted"], label=check.assumed.label)
    look, alpha = (".", 0.5) if check.is_scatter else ("-", 1)
    ax.plot(check.seen.x, check.seen.y, look, color=_SITE["color"], alpha=alpha, label=check.seen.label)


def evidence(check: Check, origin: str) -> Picture:
    ax = _axes(2.6, left_in=0.7)
    draw_check(ax, check)
    style.frame(ax, *check.axes, y=(0, 1.08 * max(ax.dataLim.y1, 1)))
    ax.locator_params(nbins=4)
    _caption(ax, check.assumption, origin)
    return _picture(ax, check.message)


def _axes(height_in: float, *, left_in: float) -> Axes:
    """Fixed margins, since working them out takes longer than all the drawing."""
    margins = {"left": left_in / _WIDTH_IN, "right": 0.97, "bottom": 0.5 / height_in, "top": 1 - 0.55 / height_in}
    return Figure((_WIDTH_IN, height_in), facecolor="white").subplots(gridspec_kw=margins)


def _caption(ax: Axes, title: str, origin: str) -> None:
    tight: dict[str, Any] = {"borderaxespad": 0, "columnspacing": 1, "handletextpad": 0.4}
    ax.legend(loc="lower left", bbox_to_anchor=(-0.02, 1), ncols=3, frameon=False, fontsize=9, **tight)
    ax.figure.text(0.02, 0.98, title, va="top", fontsize=10, weight="bold")
    ax.figure.text(0.97, 0.98, style.origin_label(origin), ha="right", va="top", fontsize=9, color="#666666")


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.0f}" if np.isfinite(value) else "unknown" for value in values)


def _picture(ax: Axes, alt: str) -> Picture:
    """Text stays text in the SVG, so the browser draws the letters that matplotlib's font lacks."""
    buffer, figure = BytesIO(), ax.figure
    assert isinstance(figure, Figure)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "gaplab"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    return {"src": f"data:image/svg+xml;base64,{b64encode(buffer.getvalue()).decode()}", "alt": alt}
