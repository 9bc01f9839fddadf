"""Lesson 08: when traffic fools the estimate."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import gaplab as gl
from gaplab.models.curve import Z95
from gaplab.plots import style
from gaplab.workbook.lessons.inputs import studies
from gaplab.workbook.widgets.view import View, choice, slider, steps, tick

__all__ = ["dispute", "flow_bias", "rejected_pile"]

_MEAN_S = 6
_STUDIES = 20
_DRIVERS_PER_STUDY = 500
_TRUTH = style.COLORS["truth"]
_BLACK = style.COLORS["estimate"]
_PINK = style.SERIES[1]
_SPREAD = slider("Spread of drivers (s)", 0.5, 2, 0.5, 2)
_METHODS = {
    "logit_log": "Logit's 50 % point",
    "ashworth": "Ashworth's correction",
    "lag_method": "Lag method",
    "maximum_likelihood": "Maximum likelihood",
}


def rejected_pile() -> View:
    """Whose decisions fill the rejected pile, and what that does to the acceptance curve."""

    def view(left: Axes, right: Axes, major_vph: int, sd_s: float) -> str:
        bins, cautious_percent = pile(major_vph, sd_s)
        low, middle = bins.index, bins.index + 0.5
        style.bars(left, low, low + 1, bins["rejections"], color=style.COLORS["rejected"], label="Rejections")
        left.stairs(bins["drivers"], [*low, low[-1] + 1], color=_TRUTH, linewidth=2, label="Drivers")
        style.frame(left, "Driver's own critical gap (s)", "Share (%)", x=(0, 20), y=(0, 65), title="Who rejects?")
        right.plot(middle, bins["would_accept"], color=_TRUTH, linewidth=2, label="Truth")
        right.plot(middle, bins["all"], "o-", color=_BLACK, markersize=4, label="All decisions")
        right.plot(middle, bins["lags"], "s", color=_PINK, markersize=4, label="Lags only")
        style.frame(right, style.SIZE, "Accepting (%)", x=(0, 14), y=(-3, 103), title="Acceptance curve")
        would, did = bins.loc[6, ["would_accept", "all"]]
        return (
            f"The most cautious tenth of 5,000 simulated drivers make {cautious_percent:.0f} % of the rejections. "
            f"Intervals of 6 to 7 s are long enough for {would:.0f} % of the drivers, and {did:.0f} % are accepted."
        )

    controls = {"major_vph": slider("Major flow (veh/h)", 200, 1200, 200, 200), "sd_s": _SPREAD}
    alt = "Drivers and their rejections by critical gap, beside the true and the observed acceptance curves."
    return View(view, controls, alt=alt, origin="simulated", panels=(1, 1))


def flow_bias() -> View:
    """Troutbeck's experiment: one population at four flows, by the logit and by three remedies."""

    def view(ax: Axes, method: str, bunched: bool, sd_s: float) -> str:
        results = experiment(method, sd_s, bunched)
        flows = results.columns.to_numpy()
        average = results.mean()
        to_median = 1 / np.hypot(1, sd_s / _MEAN_S)
        line = to_median * (_MEAN_S + flows / 3600 * sd_s**2)
        target, true_s = "mean", float(_MEAN_S)
        jitter = np.linspace(-25, 25, len(results))[:, None]
        dots = (flows + jitter).ravel(), results.to_numpy().ravel()
        ax.plot(*dots, ".", color=style.COLORS["muted"], markersize=4, label="One study")
        ax.plot(average, "o-", color=_BLACK, label="Average", zorder=3)
        if method == "logit_log":
            target, true_s = "median", _MEAN_S * to_median
            ax.plot(flows, line, "--", color=_PINK, linewidth=2, label="Troutbeck's line")
        ax.axhline(true_s, color=_TRUTH, linewidth=2, label=f"True {target}", zorder=1)
        ax.set_xticks(flows)
        style.frame(ax, "Major flow (veh/h)", "Estimate (s)", x=(200, 1300), y=(5, 10), title=_METHODS[method])
        sentence = (
            f"{_STUDIES} simulated studies of {_DRIVERS_PER_STUDY} drivers average {average[300]:.2f} s at 300 veh/h "
            f"and {average[1200]:.2f} s at 1,200 veh/h. The true {target} is {true_s:.2f} s."
        )
        if failed := results.isna().to_numpy().sum():
            sentence += f" No answer in {failed} of the {results.size} studies."
        return sentence

    controls = {
        "method": choice("Method", [(label, name) for name, label in _METHODS.items()]),
        "bunched": choice("Traffic", [("Random", False), ("Bunched", True)]),
        "sd_s": _SPREAD,
    }
    alt = "Estimates against major flow, beside a level line at the true value."
    return View(view, controls, alt=alt, origin="simulated", slow=True)


def dispute() -> View:
    """Build drivers, patient or not, and see what a pooled logit and the panel probit say about waiting."""

    def view(ax: Axes, pooled: Axes, panel: Axes, percent: float, **settings: float) -> str:
        found = verdicts(percent=percent, **settings)
        wait_s = np.linspace(0, 40, 41)
        ax.plot(wait_s, _MEAN_S * np.exp(-percent / 100 * wait_s), color=_TRUTH, linewidth=2.5, label="Truth")
        ax.plot(wait_s, found["t50_s"] + found["t50_per_s"] * wait_s, "-.", color=_PINK, label="Pooled logit")
        ax.plot(wait_s, found["mean_s"] * np.exp(-found["panel"] / 100 * wait_s), "--", label="Panel probit")
        style.frame(ax, "Time waited (s)", "Critical gap (s)", x=(0, 40), y=(2, 11))
        cassidy = gl.published("cassidy_1995_full").coefficients["coefficient"]["wait_s"]
        pooled.axhline(cassidy, color=style.COLORS["muted"], linestyle=":", label="Cassidy's")
        panel.axhline(percent, color=_TRUTH, linewidth=2.5)
        _limits(pooled, found["pooled"], found["pooled_reach"], _PINK)
        _limits(panel, found["panel"], found["panel_reach"], _BLACK)
        style.frame(pooled, "", "Waiting coefficient (per s)", x=(-1, 1), y=(-0.3, 0.6), title="Pooled logit")
        style.frame(panel, "", "Impatience (% per s)", x=(-1, 1), y=(-2.5, 5), title="Panel probit")
        return (
            f"Pooled logit: {found['pooled']:+.3f} ± {found['pooled_reach']:.3f}, {_reading(found, 'pooled')}. "
            f"Panel probit: {found['panel']:+.2f} ± {found['panel_reach']:.2f} % per second, "
            f"{_reading(found, 'panel')}. The simulated truth is {percent:g} % per second."
        )

    controls = {
        "sd_s": slider("Spread of drivers (s)", 0.0, 2, 0.5, 2),
        "percent": slider("Impatience (% per s)", 0.0, 2, 0.5, 0),
        "lag_extra_s": slider("Extra for a lag (s)", 0.0, 1, 0.5, 0),
        "lag_term": tick("Give both models a lag term", True),
        "drivers": steps("Drivers", [100, 200, 250, 500], 500),
        "seed": slider("Study number", 1, 10, 1, 1),
    }
    alt = "Critical gap against time waited, true and by two models, and each model's effect with its 95 % limits."
    return View(view, controls, alt=alt, origin="simulated", panels=(4, 1, 1), slow=True)


@cache
def pile(major_vph: int, sd_s: float, seed: int = 1) -> tuple[pd.DataFrame, float]:
    """Percentages by 1 s bin, and the percent of rejections made by the most cautious tenth."""
    run = gl.simulate(drivers=gl.Drivers(mean_s=_MEAN_S, sd_s=sd_s), major_vph=major_vph, vehicles=5000, seed=seed)
    gaps, own_s = run.gaps, run.drivers.set_index("driver")["critical_s"]
    rejecter_s = gaps.loc[~gaps["accepted"], "driver"].map(own_s)
    lags = gaps[gaps["kind"] == "lag"]
    satisfied = pd.Series(np.searchsorted(np.sort(own_s), gaps["size_s"], "right") / len(own_s), gaps.index)
    shares = {
        "drivers": (own_s // 1).value_counts(normalize=True),
        "rejections": (rejecter_s // 1).value_counts(normalize=True),
        "would_accept": satisfied.groupby(gaps["size_s"] // 1).mean(),
        "all": gaps.groupby(gaps["size_s"] // 1)["accepted"].mean(),
        "lags": lags.groupby(lags["size_s"] // 1)["accepted"].mean(),
    }
    bins = 100 * pd.DataFrame(shares).reindex(range(20)).fillna({"drivers": 0, "rejections": 0})
    return bins, 100 * float((rejecter_s > own_s.quantile(0.9)).mean())


@cache
def experiment(method: str, sd_s: float, bunched: bool, seed: int = 3) -> pd.DataFrame:
    """A row per study, a column per flow. Each flow meets the same population of drivers.

    The usual seed gives a typical population. That of seed 1 overstates the bias in heavy traffic.
    """
    plan = {"count": _STUDIES, "size": _DRIVERS_PER_STUDY, "seed": seed, "population": 6000}
    drivers = gl.Drivers(mean_s=_MEAN_S, sd_s=sd_s)
    results = {}
    for flow in (300, 600, 900, 1200):
        traffic: dict[str, Any] = {"major_vph": flow}
        if bunched:
            traffic |= {"min_headway_s": 2, "free_share": 0.75 * (1 - 2 * flow / 3600)}
        results[flow] = studies([method], drivers=drivers, **plan, **traffic)[method]
    return pd.DataFrame(results)


@cache
def verdicts(
    *,
    sd_s: float = 2,
    percent: float = 0,
    lag_extra_s: float = 0,
    lag_term: bool = True,
    drivers: int = 500,
    seed: int = 1,
) -> dict[str, float]:
    """Each model's effect of waiting in one study, with the reach of its 95 % limits to either side."""
    people = gl.Drivers(mean_s=_MEAN_S, sd_s=sd_s, waver_s=0.6, impatience=percent / 100, lag_extra_s=lag_extra_s)
    gaps = gl.simulate(drivers=people, major_vph=600, vehicles=drivers, seed=seed).gaps
    table = gl.fit_logit(gaps, "size_s + wait_s + kind" if lag_term else "size_s + wait_s").coefficients
    beta, panel = table["coefficient"], gl.panel_probit(gaps, lag_effect=lag_term)
    return {
        "pooled": beta["wait_s"],
        "pooled_reach": Z95 * table["standard_error"]["wait_s"],
        "t50_s": -beta["Intercept"] / beta["size_s"],
        "t50_per_s": -beta["wait_s"] / beta["size_s"],
        "panel": 100 * panel.impatience,
        "panel_reach": 100 * Z95 * panel.impatience_standard_error,
        "mean_s": panel.mean_s,
    }


def _reading(found: dict[str, float], model: str) -> str:
    if abs(found[model]) <= found[f"{model}_reach"]:
        return "no clear effect of waiting"
    return f"waiting seems to make drivers {'bolder' if found[model] > 0 else 'more cautious'}"


def _limits(ax: Axes, value: float, reach: float, color: str) -> None:
    ax.axhline(0, color=_BLACK, linewidth=0.8)
    ax.errorbar(0, value, reach, color=color, marker="o", capsize=5, linewidth=2)
    ax.set_xticks([])
