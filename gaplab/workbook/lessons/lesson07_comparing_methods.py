"""Lesson 07: comparing methods."""

import math
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, PercentFormatter

import gaplab as gl
from gaplab.estimators.machinery import METHODS, Rows, Sample, by_id, headline
from gaplab.estimators.machinery.brackets import chances
from gaplab.plots import classic, style
from gaplab.plots.style import ACCEPTED, COLORS, REJECTED
from gaplab.traffic.drivers import log_sigma
from gaplab.workbook.lessons.inputs import on_table, studies, table_or, with_cautions
from gaplab.workbook.widgets.view import View, choice, slider, steps

__all__ = ["maximum_likelihood", "method", "race", "study_size"]

TRUE_MEAN_S = 6
RUNNERS = (
    "average_accepted_12s",
    "cumulative_acceptance",
    "cumulative_acceptance_12s",
    "binned_crossing",
    "binned_crossing_longest",
    "equilibrium",
    "equilibrium_longest",
    "fit_maximization",
    "fit_maximization_longest",
    "raff",
    "logit",
    "maximum_likelihood",
)
SIZES = (15, 30, 60, 120, 250, 500)
_STUDIES = 100
# A method that answers only the easy studies would otherwise win on those.
_MOST_FAILED = 10
_MOST_BRACKETS = 15
_END_S = 16


def method(gaps: pd.DataFrame | None = None, *, major_vph: float | None = None) -> View:
    """Any method's classic figure, from a drop-down.

    Args:
        gaps: A decision table, as from `gl.read`. If left out, the simulated `stop_sign`.
        major_vph: The conflicting flow, for Ashworth's correction. If left out, a slider sets it.
    """
    table, origin = table_or(gaps)
    flow = 600 if gaps is None and major_vph is None else major_vph
    # The figures need no statsmodels fits, whose import would hold up the first move for a second.
    sample = cache(lambda: Sample(Rows(table), with_fits=False))

    def view(ax: Axes, name: str, assumed_vph: int | None = None) -> str:
        estimate = by_id(name, sample(), major_vph=assumed_vph or flow)
        classic.draw(ax, estimate)
        sentence = headline(estimate)
        if assumed_vph and "major_vph" in estimate.settings:
            sentence += f" It assumes {assumed_vph:,} veh/h: set the slider to your site's major flow."
        return with_cautions(sentence, estimate)

    titles = sorted((entry.title, name) for name, entry in METHODS.items())
    controls = {"name": choice("Method", titles, "equilibrium")}
    if flow is None:
        controls["assumed_vph"] = slider("Flow, for Ashworth (veh/h)", 50, 2000, 50, 600)
    return View(view, controls, alt="The classic figure of the chosen method.", origin=origin)


@on_table("twelve_drivers")
def maximum_likelihood(table: pd.DataFrame, origin: str) -> View:
    """Slide a log-normal distribution over the drivers' brackets, and watch the log-likelihood."""
    fitted = cache(lambda: by_id("maximum_likelihood", table))

    def view(left: Axes, right: Axes, mean_s: float, sd_s: float) -> str:
        best = fitted()
        kept = best.working[best.working["consistent"]]
        bounds = kept[["longest_rejected_s", "accepted_s"]].to_numpy()
        _brackets(left, bounds[:_MOST_BRACKETS], mean_s, sd_s)

        def height(mean: float, sd: float) -> float:
            return float(np.log(_chances(bounds, mean, sd)).sum())

        here = height(mean_s, sd_s)
        peak = height(best.seconds, best.details["sd_s"])
        means = np.linspace(2, 12, 61)
        right.plot(means, [height(mean, sd_s) for mean in means], color=COLORS["estimate"])
        right.axhline(peak, color=COLORS["muted"], linestyle=":", label="Highest possible")
        floor = 4 * peak - 3
        marker = "D" if here > floor else "v"
        right.plot(mean_s, max(here, floor), marker, color=style.SERIES[4], clip_on=False)
        right.set_xticks(range(2, 13, 2))
        style.frame(right, "Mean (s)", "Log-likelihood", x=(1.3, 12.7), y=(floor, 0))
        shown = f" The first {_MOST_BRACKETS} are drawn." if len(kept) > _MOST_BRACKETS else ""
        return with_cautions(
            f"A mean of {mean_s:g} s and a standard deviation of {sd_s:g} s give a log-likelihood of {here:.2f} "
            f"for {len(kept):,} drivers; the highest possible is {peak:.2f}.{shown}",
            best,
        )

    controls = {
        "mean_s": slider("Mean (s)", 2, 12, 0.25, 4.5),
        "sd_s": slider("Standard deviation (s)", 0.25, 4, 0.25, 1),
    }
    alt = "Each driver's bracket over a distribution of critical gaps, beside the log-likelihood curve."
    return View(view, controls, alt=alt, origin=origin, panels=(2, 1), height_in=4.1, phone_in=5.2)


def race() -> View:
    """Twelve methods on 100 simulated studies of drivers whose true mean is known: bias and scatter."""

    def view(ax: Axes, side: Axes, major_vph: int, drivers: int, sd_s: float, waver_s: float) -> str:
        results = raced(RUNNERS, major_vph, drivers, sd_s, waver_s)
        table = scores(results)
        rows = np.arange(len(RUNNERS))
        jitter = np.random.default_rng(0).uniform(-0.25, 0.25, results.shape)
        dots = results.clip(2.05, 10.95).to_numpy().ravel(), (rows + jitter).ravel()
        ax.plot(*dots, ".", color=style.SERIES[4], markersize=4, alpha=0.35, label="One study")
        ax.plot(results.mean(), rows, "|", color=COLORS["estimate"], markersize=14, mew=2, label="Average")
        style.truth(ax, TRUE_MEAN_S)
        ax.set_yticks(rows, [METHODS[name].title for name in RUNNERS], fontsize=9)
        style.frame(ax, "Estimate (s); dots at an edge lie beyond it", x=(2, 11), y=(len(rows) - 0.4, -2.2))
        _scoreboard(side, table)
        first, second = ranked(table).head(2).itertuples()
        sentence = (
            f"In {_STUDIES} simulated studies of {drivers} drivers at {major_vph:,} veh/h, the smallest typical "
            f"error is {first.error:.2f} s, by “{METHODS[first.Index].title}”. "
            f"Next is “{METHODS[second.Index].title}”, with {second.error:.2f} s."
        )
        if table["failed"].max() > _MOST_FAILED:
            sentence += f" Gray rows gave no answer in over {_MOST_FAILED} studies, and cannot win."
        return sentence

    controls = {
        "major_vph": slider("Major flow (veh/h)", 200, 1200, 200, 600),
        "drivers": steps("Drivers per study", SIZES, 120),
        "sd_s": slider("Spread of drivers (s)", 0.5, 2.5, 0.5, 2),
        "waver_s": slider("Wavering (s)", 0.0, 2, 0.5, 0),
    }
    alt = "A row of dots for each method around the true mean, with its bias, scatter and typical error."
    return View(view, controls, alt=alt, origin="simulated", panels=(5, 4), height_in=3.9, phone_in=6, slow=True)


def study_size() -> View:
    """How often a simulated study lands close enough to the truth, as the number of drivers grows."""

    def view(left: Axes, right: Axes, name: str, major_vph: int, within_s: float) -> str:
        results = by_size(name, major_vph)
        low, high = results.quantile([0.05, 0.95]).to_numpy()
        left.fill_between(SIZES, low, high, color=style.SERIES[4], alpha=0.3, lw=0, label="Middle 90 % of answers")
        left.axhline(TRUE_MEAN_S, color=COLORS["truth"], linewidth=2, label="True mean")
        wanted = [TRUE_MEAN_S - within_s, TRUE_MEAN_S + within_s]
        left.hlines(wanted, SIZES[0], SIZES[-1], color=COLORS["truth"], linestyle=":", label="Close enough")
        close = (results - TRUE_MEAN_S).abs().le(within_s).mean()
        right.plot(SIZES, close, "s-", color=COLORS["estimate"], markersize=4)
        right.axhline(0.9, color=COLORS["muted"], linestyle="--", label="Nine in ten")
        right.yaxis.set_major_formatter(PercentFormatter(1, symbol=" %"))
        for ax, label, span in ((left, "Estimate (s)", (3, 11)), (right, "Studies close enough", (-0.03, 1.05))):
            ax.set_xscale("log")
            ax.set_xticks(SIZES, [str(size) for size in SIZES])
            ax.xaxis.set_minor_locator(NullLocator())
            style.frame(ax, "Drivers per study", label, x=(13, 570), y=span)
            style.legend(ax, 2)
        goal = f"nine simulated studies in ten within {within_s:g} s of the truth"
        enough = close.index[close >= 0.9]
        verdict = f"{enough[0]} drivers bring {goal}" if len(enough) else f"none brings {goal}"
        failed = results[SIZES[0]].isna().mean()
        no_answer = f" With {SIZES[0]} drivers, {100 * failed:.0f} % of the studies give no answer." if failed else ""
        return f"Of the study sizes tried, {verdict}.{no_answer}"

    controls = {
        "name": choice("Method", [(METHODS[name].title, name) for name in RUNNERS], "maximum_likelihood"),
        "major_vph": slider("Major flow (veh/h)", 200, 1200, 200, 600),
        "within_s": slider("Close enough (s)", 0.25, 1, 0.25, 0.5),
    }
    alt = "A band of estimates that narrows with more drivers, beside the share of studies that are close enough."
    return View(view, controls, alt=alt, origin="simulated", panels=(1, 1), slow=True)


@cache
def raced(
    names: tuple[str, ...], major_vph: int, size: int, sd_s: float = 2, waver_s: float = 0, seed: int = 1
) -> pd.DataFrame:
    """A row per study and a column per method, blank where there is no answer."""
    # Uncapped, the most cautious driver never gets out of heavy traffic. The cap costs the mean under 0.02 s.
    drivers = gl.Drivers(mean_s=TRUE_MEAN_S, sd_s=sd_s, waver_s=waver_s, max_s=15)
    # In heavy traffic each driver tells more and takes longer to simulate, so fewer will do.
    population = min(10_000, 3_000_000 // major_vph)
    scenario: dict[str, Any] = {"drivers": drivers, "major_vph": major_vph}
    return studies(names, count=_STUDIES, size=size, seed=seed, population=population, **scenario)


def by_size(name: str, major_vph: int, seed: int = 1) -> pd.DataFrame:
    """A row per study, a column per number of drivers."""
    return pd.DataFrame({size: raced((name,), major_vph, size, seed=seed)[name] for size in SIZES})


def scores(results: pd.DataFrame) -> pd.DataFrame:
    """A row per method. The typical error is the root mean square miss."""
    table = pd.DataFrame({"bias": results.mean() - TRUE_MEAN_S, "scatter": results.std(ddof=0)})
    table["error"] = np.hypot(table["bias"], table["scatter"])
    table["failed"] = results.isna().sum()
    return table


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """The scores of the methods that answered often enough to compete, the best first."""
    return table[table["failed"] <= _MOST_FAILED].sort_values("error")


def _scoreboard(ax: Axes, table: pd.DataFrame) -> None:
    ax.set(xlim=(-0.8, 3.2), ylim=(len(table) - 0.4, -2.2))
    ax.set_axis_off()
    columns = {"Bias": "{:+z.2f}", "Scatter": "{:.2f}", "Typical\nerror": "{:.2f}", "No\nanswer": "{}"}
    ranking = ranked(table).index
    for x, heading in enumerate(columns):
        ax.text(x, -0.6, heading, ha="right", va="bottom", fontsize=9, in_layout=False)
    for y, (runner, *values) in enumerate(table.itertuples()):
        look: dict[str, Any] = {
            "weight": "bold" if runner == ranking[0] else "normal",
            "color": COLORS["estimate"] if runner in ranking else COLORS["muted"],
        }
        for x, (form, value) in enumerate(zip(columns.values(), values, strict=True)):
            text = "" if math.isnan(value) else form.format(value).replace("-", "\N{MINUS SIGN}")
            ax.text(x, y, text, ha="right", va="center", fontsize=9, in_layout=False, **look)


def _z(seconds: np.ndarray, mean_s: float, sd_s: float) -> np.ndarray:
    sigma = log_sigma(sd_s / mean_s)
    with np.errstate(divide="ignore"):
        return np.log(seconds / mean_s) / sigma + sigma / 2


def _chances(bounds: np.ndarray, mean_s: float, sd_s: float) -> np.ndarray:
    """The probability of each bracket, never quite 0, so that it has a logarithm."""
    return chances(_z(bounds.T, mean_s, sd_s)).clip(min=1e-300)


def _brackets(ax: Axes, bounds: np.ndarray, mean_s: float, sd_s: float) -> None:
    low, high = bounds.T
    rows = np.arange(1, len(bounds) + 1)
    grid = np.linspace(0.05, _END_S, 200)
    density = np.exp(-0.5 * _z(grid, mean_s, sd_s) ** 2) / grid
    bottom = len(rows) + 0.7
    top = bottom - len(rows) * density / density.max()
    ax.fill_between(grid, bottom, top, color=style.SERIES[4], alpha=0.2, lw=0, label="Your distribution")
    ax.hlines(rows, low.clip(max=_END_S), high.clip(max=_END_S), color=COLORS["muted"])
    ax.plot(np.where((low > 0) & (low <= _END_S), low, np.nan), rows, ls="", label="Longest rejected", **REJECTED)
    ax.plot(np.where(high <= _END_S, high, np.nan), rows, ls="", label="Accepted", **ACCEPTED)
    texts = [f"{chance:.3f}" for chance in _chances(bounds, mean_s, sd_s)]
    for row, text in enumerate(["Chance", *texts]):
        ax.text(_END_S + 2.7, row, text, ha="right", va="center", fontsize=9)
    ax.set_xticks(range(0, _END_S + 1, 2))
    ax.set_yticks(rows)
    style.frame(ax, style.SIZE, "Driver, in order", x=(0, _END_S + 2.8), y=(bottom, -0.6))
    style.legend(ax, 3)
