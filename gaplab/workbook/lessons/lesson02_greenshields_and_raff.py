"""Lesson 02: Greenshields and Raff."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import gaplab as gl
from gaplab.estimators.machinery import Sample
from gaplab.plots import classic, style
from gaplab.workbook.lessons.inputs import on_table, sample_size, some, studies, with_cautions
from gaplab.workbook.widgets.view import Control, View, choice, slider, steps, tick

__all__ = ["greenshields", "raff", "repeat_study", "three_raffs"]

DRIVERS = gl.Drivers(mean_s=6, sd_s=2)
_SIZES = (10, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500, 1000)
_THREE_RAFFS = {"raff": "By counts", "raff_shares": "By shares", "binned_crossing": "Binned crossing"}


@on_table("stop_sign")
def greenshields(table: pd.DataFrame, origin: str) -> View:
    """The mirrored histogram, with the bin width and the number of drivers under sliders."""
    first = cache(lambda drivers: Sample.of(some(table, drivers)))

    def view(ax: Axes, bin_s: float, strict: bool, drivers: int | None = None) -> str:
        estimate = gl.greenshields(first(drivers), bin_s=bin_s, strict=strict)
        bins = estimate.working
        deciding = bins[bins["from_s"] < estimate.seconds].iloc[-1]
        ax.axvspan(deciding["from_s"], deciding["to_s"], color="#F0E442", alpha=0.35, zorder=0, label="Deciding bin")
        classic.draw(ax, estimate)
        return with_cautions(
            f"Greenshields gives {estimate.seconds:.2f} s: from {deciding['from_s']:g} to {deciding['to_s']:g} s, "
            f"{deciding['accepted']:.0f} accepted and {deciding['rejected']:.0f} rejected.",
            estimate,
        )

    controls = {"bin_s": _bin_width(0.5), **sample_size(table, _SIZES), "strict": tick("Ties do not count")}
    return View(view, controls, alt="Accepted intervals as bars upward, rejected ones downward.", origin=origin)


@on_table("stop_sign")
def raff(table: pd.DataFrame, origin: str) -> View:
    """Raff's crossing curves, with the bin width, the number of drivers and the rule to choose."""
    first = cache(lambda drivers: Sample.of(some(table, drivers)))

    def view(ax: Axes, bin_s: float, use: str, by: str, exact: bool, drivers: int | None = None) -> str:
        estimate = gl.raff(
            first(drivers),
            bin_s=None if exact else bin_s,
            by=by,
            lags_only=use == "lags",
            rejected="longest" if use == "longest" else "all",
        )
        classic.draw(ax, estimate)
        return with_cautions(
            f"The curves cross at {estimate.seconds:.2f} s, from {estimate.details['accepted']:,.0f} accepted "
            f"and {estimate.details['rejected']:,.0f} rejected intervals.",
            estimate,
        )

    uses = [("Lags and gaps", "all"), ("Lags only", "lags"), ("Accepted, and longest rejected", "longest")]
    controls = {
        "bin_s": _bin_width(1),
        **sample_size(table, _SIZES),
        "use": choice("Intervals", uses),
        "by": choice("Curves", [("Counts", "counts"), ("Shares", "shares")]),
        "exact": tick("No bins: use exact lengths"),
    }
    alt = "A rising curve of accepted intervals crosses a falling curve of rejected ones."
    return View(view, controls, alt=alt, origin=origin)


def repeat_study() -> View:
    """Forty simulated studies of the same population, each analyzed by Greenshields and by Raff."""

    def view(ax: Axes, drivers: int) -> str:
        results = repeated(drivers)
        jitter = np.random.default_rng(0).uniform(-0.22, 0.22, len(results))
        for row, name in enumerate(results):
            ax.plot(results[name], row + jitter, "o", color=style.SERIES[row], markersize=4, alpha=0.7)
        style.truth(ax, DRIVERS.mean_s)
        ax.set_yticks([0, 1], ["Greenshields", "Raff"])
        style.frame(ax, "Estimate (s), one dot per study", x=(2, 10), y=(1.6, -0.6))
        return (
            f"Over 40 simulated studies of {drivers} drivers, Greenshields averages "
            f"{_mean_and_range(results['greenshields'])}; Raff averages {_mean_and_range(results['raff'])}."
        )

    controls = {"drivers": steps("Drivers per study", [15, 30, 60, 120, 250, 500], 15)}
    alt = "Two rows of dots around the true mean."
    return View(view, controls, alt=alt, origin="simulated", height_in=2.9, slow=True)


def three_raffs() -> View:
    """The three rules that go by Raff's name, on the same simulated drivers at different flows."""

    def view(ax: Axes, major_vph: int) -> str:
        results = raffs_by_flow()
        for (name, label), color, marker in zip(_THREE_RAFFS.items(), style.SERIES, "os^", strict=False):
            ax.plot(results.loc[:major_vph, name], color=color, marker=marker, label=label)
        ax.axhline(DRIVERS.mean_s, color=style.COLORS["truth"], linewidth=2, label="True mean", zorder=1)
        style.frame(ax, "Major flow (veh/h)", "Estimate (s)", x=(150, 1250), y=(4.5, 8.5))
        counts, shares, binned = results.loc[major_vph]
        return (
            f"At {major_vph:,} veh/h the same simulated drivers give {counts:.2f} s by counts, {shares:.2f} s by "
            f"shares and {binned:.2f} s by the binned crossing."
        )

    controls = {"major_vph": slider("Major flow (veh/h)", 200, 1200, 100, 600)}
    return View(view, controls, alt="Three lines of estimates against flow.", origin="simulated")


@cache
def repeated(drivers: int, seed: int = 1) -> pd.DataFrame:
    """A row per study, a column per method."""
    return studies(["greenshields", "raff"], count=40, size=drivers, drivers=DRIVERS, major_vph=600, seed=seed)


@cache
def raffs_by_flow(flows: Sequence[int] = range(200, 1201, 100), seed: int = 1) -> pd.DataFrame:
    """A row per flow, a column per rule, for the same 5,000 drivers."""
    rows = {}
    for flow in flows:
        gaps = gl.simulate(major_vph=flow, drivers=DRIVERS, vehicles=5000, seed=seed).gaps
        rows[flow] = gl.compare(gaps, methods=_THREE_RAFFS, progress=False)["seconds"]
    return pd.DataFrame(rows).T


def _mean_and_range(seconds: pd.Series) -> str:
    return f"{seconds.mean():.1f} s, from {seconds.min():.1f} to {seconds.max():.1f}"


def _bin_width(value: float) -> Control:
    return slider("Bin width (s)", 0.25, 3, 0.25, value)
