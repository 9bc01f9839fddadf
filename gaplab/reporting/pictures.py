"""A report's figures, as images that need no other file."""

import warnings
from base64 import b64encode
from collections.abc import Sequence
from io import BytesIO
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaplab.estimators.machinery.registry import METHODS, by_id
from gaplab.estimators.machinery.sample import Sample
from gaplab.plots import dots, style
from gaplab.plots.dispatch import plot
from gaplab.reporting.section import Section

_CLASSIC = {
    "greenshields": "Accepted intervals as bars upward, rejected ones downward.",
    "raff": "A rising curve of accepted intervals crosses a falling curve of rejected ones.",
    "probit": "The share of intervals accepted, by length, with a fitted S-shaped curve.",
    "maximum_likelihood": "The fitted critical gaps between the longest rejections and the acceptances.",
    "ashworth": "The acceptance curve, with its mean before and after the correction for flow.",
    "raff_shares_longest": "A rising share of accepted intervals crosses a falling share of longest rejections.",
}


class Picture(NamedTuple):
    source: str
    alt: str


def classics(section: Section) -> list[Picture]:
    """The figures of Greenshields, Raff, the probit and the recommended method, where they have an answer."""
    pictures = []
    sample = Sample(section.rows, with_fits=False)
    fourth = section.best.method if section.best else "maximum_likelihood"
    for method in dict.fromkeys(["greenshields", "raff", "probit", fourth]):
        if not section.outcomes[method].refusal:
            estimate = by_id(method, sample, major_vph=section.traffic.major_vph)
            ax = plot(estimate, ax=_axes(4.3, 3.5))
            pictures.append(_picture(ax, f"{_CLASSIC[method]} {estimate.title} gives {estimate.seconds:.2f} s."))
    return pictures


def methods(section: Section) -> Picture | None:
    """Dots and limits for the methods that aim at the critical gap. The proxies would squeeze the axis."""
    names = [name for name, outcome in section.outcomes.items() if not (outcome.refusal or METHODS[name].is_proxy)]
    if not names:
        return None
    shown = section.results.loc[names]
    ax = _axes(8.6, 1.25 + 0.17 * len(shown))
    dots.draw(ax, shown)
    if section.best:
        style.mark(ax, section.best.estimate.seconds)
    _say_origin(ax, section.rows.origin)
    low_s, high_s = shown["seconds"].min(), shown["seconds"].max()
    return _picture(ax, f"A dot for each of {len(shown)} variants, from {low_s:.2f} to {high_s:.2f} s.")


def overview(sections: Sequence[Section], origin: str) -> Picture | None:
    """Each group's recommended value, with its limits."""
    found = [(section.name, section.best) for section in sections if section.best]
    if len(found) < 2:
        return None
    ax = _axes(8.6, 0.9 + 0.42 * len(found))
    for row, (name, best) in enumerate(found):
        ax.hlines(row, best.low_s, best.high_s, color=style.COLORS["estimate"])
        ax.plot(best.estimate.seconds, row, "o", color=style.COLORS["estimate"])
        # Inside the axes, a name has room even if the browser sets it wider than matplotlib expects.
        ax.text(0.01, row - 0.14, style.literal(name), transform=ax.get_yaxis_transform(), in_layout=False)
    ax.set_yticks(range(len(found)), [""] * len(found))
    limits = ", with 95 % confidence limits" if any(best.limits for _, best in found) else ""
    style.frame(ax, f"Recommended critical gap (s){limits}", y=(len(found) - 0.6, -0.7))
    _say_origin(ax, origin)
    values = "; ".join(f"{name}, {best.estimate.seconds:.2f} s" for name, best in found)
    return _picture(ax, f"A dot for each group: {values}.")


def _axes(width_in: float, height_in: float) -> Axes:
    return Figure((width_in, height_in), layout="constrained", facecolor="white").subplots()


def _say_origin(ax: Axes, origin: str) -> None:
    ax.set_title(style.origin_label(origin) or " ", loc="right", fontsize=9, color="#666666")


def _picture(ax: Axes, alt: str) -> Picture:
    """Text stays text in the SVG, so the browser draws the letters that matplotlib's font lacks."""
    buffer, figure = BytesIO(), ax.figure
    assert isinstance(figure, Figure)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "gaplab"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    return Picture(f"data:image/svg+xml;base64,{b64encode(buffer.getvalue()).decode()}", alt)
