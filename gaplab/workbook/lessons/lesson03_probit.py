"""Lesson 03: probit on log time."""

from functools import cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

import gaplab as gl
from gaplab.errors import p_text
from gaplab.models import clusters
from gaplab.models.curve import covariances, ratio
from gaplab.plots import classic, style
from gaplab.plots.style import ACCEPTED, COLORS, SIZE
from gaplab.workbook.lessons.inputs import on_table, sample_size, some, with_cautions
from gaplab.workbook.widgets.view import View, choice, slider, tick

__all__ = ["bissell", "probit", "probit_lines", "straighten", "tolerances"]

_GRID = np.geomspace(0.2, 45, 250)
_MOST_GROUPS = 4


def tolerances() -> View:
    """A log-normal distribution of tolerances, beside the acceptance curve that follows from it."""

    def view(left: Axes, right: Axes, size_s: float, median_s: float, sigma: float) -> str:
        grid = np.arange(1, 401) / 20
        z = np.log10(grid / median_s) / sigma
        density = np.exp(-(z**2) / 2) / (grid * sigma * np.log(10) * np.sqrt(2 * np.pi))
        for side, part in (("accepted", grid <= size_s), ("rejected", grid >= size_s)):
            left.fill_between(grid[part], density[part], color=COLORS[side], linewidth=0, label=side.capitalize())
        style.frame(left, "Tolerance (s)", "Probability density (1/s)", x=(0, 20), y=(0, 0.45))
        share = special.ndtr(np.log10(size_s / median_s) / sigma)
        right.plot(grid, special.ndtr(z), color=COLORS["estimate"])
        right.plot([size_s, size_s, 0], [0, share, share], linestyle=":", markevery=[1], **ACCEPTED)
        style.share_frame(right, SIZE, "Share accepted", x=(0, 20))
        mean_s = median_s * np.exp((sigma * np.log(10)) ** 2 / 2)
        return (
            f"An interval of {size_s:g} s is accepted {100 * share:.0f} % of the time. "
            f"The median tolerance is {median_s:g} s, and the mean is {mean_s:.1f} s."
        )

    controls = {
        "size_s": slider("Interval offered (s)", 1.0, 15, 1, 5),
        "median_s": slider("Median tolerance (s)", 5.0, 10, 1, 7),
        "sigma": slider("Spread σ", 0.08, 0.32, 0.04, 0.12),
    }
    alt = "A hump of tolerances, split at the interval offered, and an S-shaped acceptance curve."
    return View(view, controls, alt=alt, origin="a model, not data", panels=(1, 1), height_in=3.4)


@on_table("solberg_like")
def straighten(table: pd.DataFrame, origin: str) -> View:
    """The acceptance curve, with a switch for each of the two axes that make it a straight line."""
    fitted = cache(lambda: gl.probit(table))

    def view(ax: Axes, as_z: bool, as_log: bool) -> str:
        fit = fitted()
        across = np.log10 if as_log else np.asarray
        up = np.asarray if as_z else special.ndtr
        classic.binned_points(ax, across(classic.middles(fit)), up(special.ndtri(fit.working["share_accepted"])))
        ax.plot(across(_GRID), up(classic.z_of(fit, _GRID)), color=COLORS["estimate"], label="Log-normal curve")
        near = fit.seconds * np.array([0.9, 1.1])
        (x0, x1), (y0, y1) = across(near), up(classic.z_of(fit, near))
        ax.axline((x0, y0), (x1, y1), color=COLORS["muted"], linestyle="--", label="A straight ruler", zorder=1)
        end_s = style.size_limit(fit.seconds)
        seconds = [size for size in (2, 3, 4, 5, 6, 8, 10, 15, 20, 30) if size <= end_s]
        ax.set_xticks(across(seconds), [str(size) for size in seconds])
        percents = np.array([1, 5, 15, 50, 85, 95, 99] if as_z else [0, 15, 50, 85, 100])
        z = special.ndtri(percents / 100)
        labels = [f"{percent} %" for percent in percents]
        if as_z:
            labels = [f"{label} (z = {at:+.2f})" for label, at in zip(labels, z, strict=True)]
        ax.set_yticks(up(z), labels)
        xlabel = "Length of the interval (s, log scale)" if as_log else SIZE
        style.frame(ax, xlabel, "Share accepted", x=tuple(across([2, end_s])), y=(-3, 3) if as_z else (-0.03, 1.05))
        if not as_z:
            return "With shares on an ordinary scale, the curve is an S: it flattens toward 0 and 100 %."
        shape = "a straight line" if as_log else "no longer an S, but it still bends"
        return f"The curve is {shape}. Bins at 0 or 100 % have no z, so they are not drawn."

    controls = {"as_z": tick("Stretch the shares: z scale"), "as_log": tick("Squeeze the lengths: log scale")}
    return View(view, controls, alt="Shares accepted, a curve through them, and a straight line.", origin=origin)


@on_table("solberg_like")
def bissell(table: pd.DataFrame, origin: str) -> View:
    """Log-probability paper, with a line to fit by eye."""
    fitted = cache(lambda: gl.bissell(table))

    def view(ax: Axes, median_s: float, slope: float, reveal: bool) -> str:
        fit = fitted()
        used = fit.working["used"].to_numpy()
        every_middle = classic.middles(fit)
        every_z = fit.working["z"].to_numpy()
        middle, z = every_middle[used], every_z[used]
        yours = slope * np.log10(middle / median_s)
        ax.vlines(middle, z, yours, color=COLORS["muted"], linewidth=1)
        classic.binned_points(ax, middle, z)
        ax.plot(every_middle[~used], every_z[~used], linestyle="", fillstyle="none", label="Left out", **ACCEPTED)
        ax.plot(_GRID, slope * np.log10(_GRID / median_s), color=style.SERIES[4], label="Your line")
        sentence = f"Your line misses the dots by {np.abs(z - yours).mean():.2f} in z, on average."
        if reveal:
            ax.plot(_GRID, classic.z_of(fit, _GRID), color=COLORS["estimate"], linestyle="--", label="Least squares")
            sentence += (
                f" The least-squares line, with a median of {fit.seconds:.2f} s and a slope of "
                f"{fit.details['slope']:.1f}, misses by {np.abs(z - classic.z_of(fit, middle)).mean():.2f}."
            )
        classic.probability_paper(ax, style.size_limit(fit.seconds))
        return sentence

    controls = {
        "median_s": slider("Median (s)", 2, 14, 0.25, 6),
        "slope": slider("Slope", 1, 20, 0.5, 5),
        "reveal": tick("Show the computer's line"),
    }
    return View(view, controls, alt="Dots on log-probability paper, and a line to move.", origin=origin)


@on_table("solberg_like")
def probit(table: pd.DataFrame, origin: str) -> View:
    """The probit curve with its 95 % confidence band, and Fieller's limits for any point on it."""
    fitted = cache(lambda drivers: gl.probit(some(table, drivers, at_random=True)))

    def view(ax: Axes, percent: int, drivers: int | None = None) -> str:
        fit = fitted(drivers)
        z, x = classic.z_of(fit, _GRID), np.stack([np.ones_like(_GRID), np.log10(_GRID)])
        variance = (x * (covariances(fit.model) @ x)).sum(axis=1).max(axis=0)
        margin = clusters.multiplier(clusters.degrees_of_freedom(fit.model)) * np.sqrt(variance)
        ax.fill_between(_GRID, *special.ndtr([z - margin, z + margin]), color="#D4D4D4", label="95 % confidence band")
        ax.plot(_GRID, special.ndtr(z), color=COLORS["estimate"], label="Fitted curve")
        classic.binned_points(ax, classic.middles(fit), fit.working["share_accepted"])
        share = percent / 100
        end_s = style.size_limit(fit.seconds)
        seconds, _, low, high = special.exp10(ratio(fit.model, [-1, 0], special.ndtri(share)))
        ax.axhline(share, color=COLORS["muted"], linestyle=":", linewidth=1)
        ax.plot([low, high], [share, share], "|-", color=style.SERIES[4], ms=12, mew=2, label="Fieller's limits")
        if seconds <= end_s:
            style.mark(ax, seconds, label="")
        style.share_frame(ax, SIZE, "Share accepted", x=(0, end_s))
        limits = f"with Fieller's 95 % limits of {low:.2f} and {high:.2f} s"
        if np.isnan(low):
            limits = "but the slope is too uncertain to give it limits"
        return with_cautions(f"The {percent} % point is {seconds:.2f} s, {limits}.", fit)

    controls = {
        "percent": slider("Share accepted (%)", 5, 95, 5, 50),
        **sample_size(table, (30, 60, 100, 150, 300, 600, 1200)),
    }
    return View(view, controls, alt="An S-shaped curve in a gray band, through dots.", origin=origin)


@on_table("solberg_like")
def probit_lines(table: pd.DataFrame, origin: str) -> View:
    """A probit line for each group, and the ratios of their medians beside Solberg and Oppenlander's 1.10."""
    others = table.drop(columns=["size_s", "accepted", "driver", "count", "open_ended", "wait_s"], errors="ignore")
    columns = [name for name in others if 2 <= others[name].nunique() <= _MOST_GROUPS]

    def view(left: Axes, right: Axes, by: str, drivers: int | None = None) -> str:
        if not columns:
            raise gl.NotEstimable(f"No column has 2 to {_MOST_GROUPS} groups to compare. Add one, such as 'movement'.")
        result = gl.probit_lines(some(table, drivers, at_random=True), by=by)
        for (group, line), color, marker in zip(result.lines.iterrows(), style.SERIES, "os^D", strict=False):
            points = result.points[result.points["group"] == group]
            left.plot(points["size_s"], points["z"], marker, color=color, markersize=3.5)
            z = line["intercept"] + line["slope"] * np.log10(_GRID)
            left.plot(_GRID, z, color=color, label=style.literal(group, 12))
        classic.probability_paper(left, style.size_limit(result.lines["median_s"].max()))
        ratios = _ratios(right, result.relative)
        p = result.parallelism["p_clustered" if "driver" in table else "p"]
        return " ".join([*ratios, f"Test of parallel lines: {p_text(p)}.", *result.cautions])

    start = "movement" if "movement" in columns else None
    controls = {"by": choice("Compare by", columns or ["nothing"], start), **sample_size(table, (150, 300, 600, 1200))}
    alt = "A line per group on log-probability paper, and the ratios of their medians with limits."
    return View(view, controls, alt=alt, origin=origin, panels=(3, 2), slow=True)


def _ratios(ax: Axes, relative: pd.DataFrame) -> list[str]:
    """Draw each pair's longer median over its shorter, as the paper does, and give a sentence for each."""
    sentences = []
    for row, pair in enumerate(relative.to_dict("records")):
        names = [pair["group"], pair["against"]]
        values = np.array([pair["low"], pair["ratio"], pair["high"]])
        if pair["ratio"] < 1:
            names, values = names[::-1], 1 / values[::-1]
        ax.plot(values, [row] * 3, "o-", color=COLORS["estimate"], markevery=[1])
        label = " / ".join(style.literal(name, 12) for name in names)
        ax.text(0.76, row - 0.15, label, fontsize=9, bbox={"color": "white", "pad": 1}, in_layout=False)
        limits = "no limits" if np.isnan(values[0]) else f"{values[0]:.2f} to {values[2]:.2f}"
        sentences.append(f"R for {names[0]} over {names[1]} is {values[1]:.2f} ({limits}), {p_text(pair['p'])}.")
    ax.axvline(1, color=COLORS["muted"], label="Equal", zorder=1)
    ax.axvline(1.1, color=style.SERIES[4], linestyle=":", label="1.10", zorder=1)
    ax.set_yticks([])
    style.frame(ax, "R, with Fieller's 95 % limits", x=(0.75, 1.5), y=(len(relative) - 0.5, -0.6))
    return sentences
