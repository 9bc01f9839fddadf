"""Each method's classic figure, drawn from its Estimate."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator
from numpy.typing import ArrayLike
from scipy import special

from gaplab.estimators.machinery import Estimate
from gaplab.estimators.proxies import ACCEPTED_SHARE
from gaplab.plots import style
from gaplab.plots.style import ACCEPTED, COLORS, REJECTED, SIZE

ACCEPTANCE, PROBABILITY_PAPER = "acceptance curve", "probability paper"
_SHARED_AXES = {"probit": ACCEPTANCE, "logit": ACCEPTANCE, "ashworth": ACCEPTANCE, "bissell": PROBABILITY_PAPER}


def draw(ax: Axes, estimate: Estimate) -> None:
    """The figure without title or legend. Each is the function below that is named like its method."""
    globals().get(f"_{estimate.method}", _working_table)(ax, estimate)
    style.mark(ax, estimate.seconds, label="Critical gap" if estimate.method == "siegloch" else "Estimate")


def axes_of(estimate: Estimate) -> str:
    """The same text for any two estimates whose figures can share their axes."""
    if estimate.method == "raff":
        return f"raff by {estimate.settings['by']}"
    return _SHARED_AXES.get(estimate.method, estimate.method)


def binned_points(ax: Axes, size: ArrayLike, share: ArrayLike) -> None:
    ax.plot(size, share, linestyle="", label="Share accepted in a bin", **ACCEPTED)


def fitted(ax: Axes, size: ArrayLike, share: ArrayLike, label: str = "Fitted curve") -> None:
    ax.plot(size, share, color=COLORS["estimate"], label=label)


def mirrored(ax: Axes, bins: pd.DataFrame, end_s: float = 15) -> None:
    """Accepted counts upward and rejected counts downward, from a table of bins."""
    bins = bins[bins["from_s"] < end_s]
    style.bars(ax, bins["from_s"], bins["to_s"], bins["accepted"], color=COLORS["accepted"], label="Accepted")
    style.bars(ax, bins["from_s"], bins["to_s"], -bins["rejected"], color=COLORS["rejected"], label="Rejected")
    ax.axhline(0, color=COLORS["estimate"], linewidth=0.8)
    ax.yaxis.set_major_locator(MaxNLocator(7, integer=True))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda count, _: f"{abs(count):g}"))
    down, up = (style.round_up(bins[name].to_numpy().max(initial=1) * 1.05) for name in ("rejected", "accepted"))
    style.frame(ax, SIZE, "Number\n← rejected | accepted →", x=(0, end_s), y=(-down, max(up, down / 2)))


def probability_paper(ax: Axes, end_s: float = 15, median_s: float = 5) -> None:
    """Log time across; z upward, labeled in percent. It starts at 2 s, unless the median needs more room."""
    percents = np.array([1, 5, 15, 50, 85, 95, 99])
    if ax.get_xscale() != "log":
        ax.set_xscale("log")
    seconds = [tick for tick in (2, 3, 4, 5, 6, 8, 10, 15, 20, 30) if tick <= end_s]
    ax.set_xticks(seconds, [str(tick) for tick in seconds])
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_yticks(special.ndtri(percents / 100), [f"{percent} %" for percent in percents])
    style.frame(
        ax,
        "Length of the interval (s, log scale)",
        "Share accepted (z scale)",
        x=(median_s / 2 if median_s < 2.5 else 2, end_s),
        y=(-2.7, 2.7),
    )


def z_of(estimate: Estimate, size_s: ArrayLike) -> np.ndarray:
    """The height of a probit's or Bissell's line."""
    return estimate.details["intercept"] + estimate.details["slope"] * np.log10(size_s)


def middles(estimate: Estimate) -> np.ndarray:
    return (estimate.working["from_s"].to_numpy() + estimate.working["to_s"].to_numpy()) / 2


def _end_s(estimate: Estimate) -> float:
    return style.size_limit(estimate.seconds)


def _grid(estimate: Estimate) -> np.ndarray:
    return np.linspace(0.05, _end_s(estimate), 200)


def _shares(ax: Axes, estimate: Estimate, ylabel: str, xlabel: str = SIZE) -> None:
    style.share_frame(ax, xlabel, ylabel, x=(0, _end_s(estimate)))


def _greenshields(ax: Axes, estimate: Estimate) -> None:
    mirrored(ax, estimate.working, _end_s(estimate))


def _raff(ax: Axes, estimate: Estimate) -> None:
    table, shares = estimate.working, estimate.settings["by"] == "shares"
    by_hand = bool(estimate.details["by_hand"])
    joined: dict[str, Any] = {"markersize": 4} if by_hand else {"drawstyle": "steps-post", "marker": ""}
    shorter, longer = ("shorter than t", "t or longer") if by_hand else ("up to t", "longer than t")
    accepted, rejected = estimate.details["accepted"], estimate.details["rejected"]
    size = np.append(0, table["size_s"])
    rising, falling = np.append(0, table["accepted_up_to"]), np.append(rejected, table["rejected_over"])
    ax.plot(size, rising / accepted if shares else rising, label=f"Accepted, {shorter}", **ACCEPTED | joined)
    ax.plot(size, falling / rejected if shares else falling, label=f"Rejected, {longer}", **REJECTED | joined)
    if shares:
        _shares(ax, estimate, "Share of its own kind", "Length t (s)")
    else:
        # Enough room for the crossing, even if that cuts off the top of a tall pile of rejections.
        top = style.round_up(min(max(accepted, rejected), 1.5 * accepted) * 1.03)
        ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        ax.yaxis.set_major_formatter("{x:g}")
        style.frame(ax, "Length t (s)", "Number of intervals", x=(0, _end_s(estimate)), y=(-0.02 * top, top))


def _binned_crossing(ax: Axes, estimate: Estimate) -> None:
    share = estimate.working["share_accepted"]
    ax.plot(middles(estimate), share, label="Accepted", **ACCEPTED)
    ax.plot(middles(estimate), 1 - share, label="Rejected", **REJECTED)
    _shares(ax, estimate, "Share of the bin")


def _fit_maximization(ax: Axes, estimate: Estimate) -> None:
    table = estimate.working
    ax.plot(table["line_s"], table["right"] / estimate.used, color=style.SERIES[4], label="Decisions that fit")
    _shares(ax, estimate, "Share of decisions", "Dividing line (s)")


def _average_accepted(ax: Axes, estimate: Estimate) -> None:
    end_s = style.round_up(3 * estimate.seconds)
    counts, edges = np.histogram(
        estimate.working["size_s"], np.linspace(0, end_s, 21), weights=estimate.working["accepted"]
    )
    style.bars(ax, edges[:-1], edges[1:], counts, color=COLORS["accepted"], label="Accepted")
    style.frame(ax, SIZE, "Number accepted", x=(0, end_s), y=(0, style.round_up(counts.max() * 1.05)))


def _cumulative_acceptance(ax: Axes, estimate: Estimate) -> None:
    table = estimate.working
    size, share = np.append(0, table["to_s"]), np.append(0, table["cumulative_share"])
    ax.step(size, share, where="post", color=COLORS["accepted"], label="Accepted, up to this length")
    ax.axhline(ACCEPTED_SHARE, color=COLORS["muted"], linestyle=":", label="15 %")
    _shares(ax, estimate, "Share of accepted intervals")


def _equilibrium(ax: Axes, estimate: Estimate) -> None:
    curves = [
        ("Fr", "rejected", "Fr, rejected"),
        ("Fa", "accepted", "Fa, accepted"),
        ("F", "estimate", "F, critical gaps"),
    ]
    for column, color, label in curves:
        size, share = np.append(0, estimate.working["size_s"]), np.append(0, estimate.working[column])
        ax.step(size, share, where="post", color=COLORS[color], label=label)
    _shares(ax, estimate, "Share up to this length")


def _lag_method(ax: Axes, estimate: Estimate) -> None:
    table = estimate.working
    size = np.append(table["from_s"].iloc[0], middles(estimate))
    share = np.append(0, table["share_accepted"])
    ax.fill_between(np.append(0, size), np.append(0, share), 1, color="#E4E4E4", label="Area = mean critical lag")
    ax.plot(size[1:], share[1:], label="Lags accepted", **ACCEPTED)
    _shares(ax, estimate, "Share accepted", "Length of the lag (s)")


def _bissell(ax: Axes, estimate: Estimate) -> None:
    table, grid = estimate.working, _grid(estimate)
    used = table["used"].to_numpy()
    binned_points(ax, middles(estimate)[used], table["z"][used])
    fitted(ax, grid, z_of(estimate, grid), "Fitted line")
    probability_paper(ax, _end_s(estimate), estimate.seconds)


def _acceptance(ax: Axes, estimate: Estimate, share: np.ndarray) -> None:
    binned_points(ax, middles(estimate), estimate.working["share_accepted"])
    fitted(ax, _grid(estimate), share)
    _shares(ax, estimate, "Share accepted")


def _probit(ax: Axes, estimate: Estimate) -> None:
    _acceptance(ax, estimate, special.ndtr(z_of(estimate, _grid(estimate))))


def _logit(ax: Axes, estimate: Estimate) -> None:
    x = np.log(_grid(estimate)) if estimate.settings["log_time"] else _grid(estimate)
    _acceptance(ax, estimate, special.expit(estimate.details["intercept"] + estimate.details["slope"] * x))


def _ashworth(ax: Axes, estimate: Estimate) -> None:
    _probit(ax, estimate)
    ax.axvline(estimate.details["curve_mean_s"], color=COLORS["muted"], linestyle=":", label="Before correction")


def _maximum_likelihood(ax: Axes, estimate: Estimate) -> None:
    table, grid = estimate.working[estimate.working["consistent"]], _grid(estimate)
    for column, color, label in [
        ("longest_rejected_s", "rejected", "Longest rejected"),
        ("accepted_s", "accepted", "Accepted"),
    ]:
        share = np.sort(table[column]).searchsorted(grid, side="right") / len(table)
        ax.plot(grid, share, color=COLORS[color], label=label)
    z = (np.log(grid) - estimate.details["mu"]) / estimate.details["sigma"]
    fitted(ax, grid, special.ndtr(z), "Critical gaps, fitted")
    _shares(ax, estimate, "Share of drivers up to this length")


def _siegloch(ax: Axes, estimate: Estimate) -> None:
    table, entered = estimate.working, np.array([0, estimate.working["entered"].max() + 0.5])
    ax.plot(table["mean_gap_s"], table["entered"], linestyle="", label="Mean gap", **ACCEPTED)
    line = estimate.details["zero_gap_s"] + estimate.details["follow_up_s"] * entered
    fitted(ax, line, entered, "Fitted line")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    style.frame(ax, "Length of the gap (s)", "Vehicles that entered", x=(0, style.round_up(line[1])), y=(0, entered[1]))


def _working_table(ax: Axes, estimate: Estimate) -> None:
    """For a method with no figure of its own."""
    across, *others = estimate.working.select_dtypes("number")
    for name in others:
        ax.plot(estimate.working[across], estimate.working[name], label=style.literal(name))
    style.frame(ax, style.literal(across))
