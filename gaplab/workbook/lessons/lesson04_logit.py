"""Lesson 04: the logit hierarchy."""

from functools import cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy import special

import gaplab as gl
from gaplab.errors import p_text
from gaplab.estimators.machinery import Sample
from gaplab.estimators.machinery.counts import Counts
from gaplab.models import curve
from gaplab.models.fitting import usable_rows
from gaplab.models.logit import LogitModel
from gaplab.plots import classic, intersection, style
from gaplab.plots.style import COLORS, SERIES, SIZE
from gaplab.workbook.lessons.inputs import on_table, table_or
from gaplab.workbook.widgets.view import View, choice, slider, steps, tick

__all__ = ["design_gap", "logit", "model_builder", "oversampling", "sight_triangle", "three_levels"]

TRUCKS = "site == 'Trindle & Railroad' and vehicle == 'five-axle truck' and movement == 'right'"
_LENGTHS = np.linspace(0, 20, 201)
_MIDDLES, _SLOPES = (2, 16), (0.2, 3)
_SHADES = ["#F0F0F0", "#DCDCDC", "#C2C2C2", "#A2A2A2", "#787878"]
# Fitzpatrick's right turners, with AASHTO's gap for a car or a combination truck turning right from a stop.
_GROUPS = {
    "Cars, busy road": ("Trindle & Railroad", "car", 6.5),
    "Trucks, busy road": ("Trindle & Railroad", "five-axle truck", 10.5),
    "Trucks, quiet road": ("Truck Stop 64", "five-axle truck", 10.5),
}
_FEET_PER_S_PER_MPH, _M_PER_FOOT, _KM_PER_MILE = 1.47, 0.3048, 1.609344
_LANE_M = 3.6
_EYE_BACK_M, _HEDGE_BACK_M = 4.4, 2  # from the edge of the major road
_HEDGE_ALONG_M = 75
_SQUEEZED_M = 19  # The sketch fits this much of the road's length into one lane width.
_TERMS = {
    "wait_s": "Waiting time",
    "kind": "Lag, not gap",
    "near_side": "Near side",
    "follows_leader": "Follows a leader",
    "vehicle": "Vehicle",
    "movement": "Movement",
}


def logit(gaps: pd.DataFrame | None = None) -> View:
    """Move a logit curve by hand, and watch its log-likelihood climb a hill.

    Args:
        gaps: A decision table, as from `gl.read`. If left out, simulated trucks like Fitzpatrick's.
    """
    table, origin = table_or(gl.load("fitzpatrick_like").query(TRUCKS) if gaps is None else gaps)
    middles, slopes = np.linspace(*_MIDDLES, 71), np.linspace(*_SLOPES, 36)

    @cache
    def survey() -> tuple[Counts, list]:
        counts = Sample.of(table).keeping("all")
        hill = np.array([_log_likelihood(counts, middles[:, None], slope) for slope in slopes])
        # Tracing the contours once, on a spare figure, keeps each redraw quick.
        contours = Figure().subplots().contourf(middles, slopes, hill - hill.max(), [-300, -100, -30, -10, -3, 1])
        return counts, list(contours.get_paths())

    def view(left: Axes, right: Axes, middle_s: float, slope: float, show: bool) -> str:
        counts, contours = survey()
        bins = counts.binned(1)
        height = _log_likelihood(counts, middle_s, slope)
        classic.binned_points(left, bins.middle, bins.share)
        left.plot(_LENGTHS, special.expit(slope * (_LENGTHS - middle_s)), color=SERIES[4], label="Your curve")
        right.add_collection(PathCollection(contours, facecolors=_SHADES, linewidths=0), autolim=False)
        right.plot(middle_s, slope, "D", color=SERIES[4], markeredgecolor="white", markersize=8, clip_on=False)
        sentence = f"Your curve has a log-likelihood of {height:,.1f}."
        try:
            constant, best = curve.fit_counts(*counts.signed, "logit")
        except gl.NotEstimable as reason:
            sentence += f" This hill has no top. {reason}"
        else:
            sentence += f" That is {_log_likelihood(counts, -constant / best, best) - height:,.1f} below the top."
            if show:
                left.plot(_LENGTHS, special.expit(constant + best * _LENGTHS), "--", color=SERIES[0], label="Best fit")
                right.plot(-constant / best, best, "+", color=SERIES[0], markersize=11)
                sentence += f" The top is at {-constant / best:.2f} s and a slope of {best:.2f} per second."
        _chances(left, 16)
        style.legend(left, 3)
        style.frame(right, "50 % gap (s)", "Slope (per s)", x=_MIDDLES, y=_SLOPES, title="Darker is more likely")
        left_out = counts.total - counts.sized
        return sentence + (f" Left out {left_out:,} open-ended decisions." if left_out else "")

    controls = {
        "middle_s": slider("50 % gap (s)", *_MIDDLES, 0.25, 5),
        "slope": slider("Slope (per s)", *_SLOPES, 0.1, 0.5),
        "show": tick("Show the best fit"),
    }
    alt = "An S-shaped curve over the shares accepted, and its place on a map of the log-likelihood."
    return View(view, controls, alt=alt, origin=origin, panels=(3, 2))


def design_gap() -> View:
    """From a chance of acceptance to a gap and a sight distance, on three of Fitzpatrick's curves."""
    paper = (
        gl.load("fitzpatrick_1991_gaps").query("movement == 'right'").set_index(["site", "vehicle"]).to_dict("index")
    )

    def view(left: Axes, right: Axes, percent: int, speed_mph: int) -> str:
        feet_per_s = _FEET_PER_S_PER_MPH * speed_mph
        parts = []
        left.axhline(percent / 100, color=COLORS["muted"], linestyle=":")
        for place, (label, (site, vehicle, manual_s)) in enumerate(_GROUPS.items()):
            middle_s, high_s = paper[site, vehicle]["logit_50_s"], paper[site, vehicle]["logit_85_s"]
            slope = special.logit(0.85) / (high_s - middle_s)
            color = SERIES[place + 1]
            gap_s = middle_s + special.logit(percent / 100) / slope
            left.plot(_LENGTHS, special.expit(slope * (_LENGTHS - middle_s)), color=color, label=label)
            left.plot([gap_s, gap_s], [-1, percent / 100], "o--", color=color, linewidth=1)
            style.bars(right, [place - 0.35], [place + 0.35], [feet_per_s * gap_s], color=color)
            manual_ft = [feet_per_s * manual_s] * 2
            right.plot([place - 0.42, place + 0.42], manual_ft, color=SERIES[0], label="" if place else "AASHTO")
            parts.append(f"{label.lower()}, {gap_s:.1f} s or {_in_both_units(feet_per_s * gap_s)}")
        _chances(left, 20)
        if len(right.get_xticks()) != len(_GROUPS):
            right.set_xticks(range(len(_GROUPS)), [label.replace(" ", "\n") for label in _GROUPS], fontsize=9)
        style.frame(right, "", "Sight distance (ft)", x=(-0.6, 2.6), y=(0, 1800))
        style.legend(left, 3)
        return f"For {percent} % at {_speed(speed_mph)}: {'; '.join(parts)}."

    controls = {"percent": slider("Accepted (%)", 15, 95, 5, 50), "speed_mph": slider("Speed (mi/h)", 25, 65, 5, 45)}
    alt = "Acceptance curves for cars and trucks, and bars of the sight distance that each needs."
    return View(view, controls, alt=alt, origin="Curves through a paper's 50 % and 85 % gaps", panels=(5, 3))


def sight_triangle() -> View:
    """The area that must be clear for a stopped driver to see one design gap to the left, in US and metric units."""
    eye_x, eye_y = 0.5, -1 - _EYE_BACK_M / _LANE_M
    lane_y = -0.5
    hedge_x, hedge_y = eye_x - _HEDGE_ALONG_M / _SQUEEZED_M, -1 - _HEDGE_BACK_M / _LANE_M

    def view(ax: Axes, gap_s: float, speed_mph: int) -> str:
        feet = _FEET_PER_S_PER_MPH * speed_mph * gap_s
        far_x = eye_x - feet * _M_PER_FOOT / _SQUEEZED_M
        sight_y_at_hedge = np.interp(hedge_x, [far_x, eye_x], [lane_y, eye_y])
        blocked = sight_y_at_hedge < hedge_y

        intersection.roads(ax, 17, 4, far_leg=False)
        ax.set_xlim(-17, 4.6)
        intersection.vehicles(ax, (far_x, -0.5))
        intersection.vehicles(ax, (0.5, eye_y + 0.55), 90, intersection.WAITING)
        ax.fill([far_x, eye_x, eye_x], [lane_y, lane_y, eye_y], color="white", alpha=0.45, linewidth=0)
        sight_color = COLORS["rejected"] if blocked else COLORS["accepted"]
        ax.plot([far_x, eye_x], [lane_y, eye_y], color=sight_color, linewidth=2, marker="o", markersize=4, zorder=4)
        ax.plot([hedge_x, hedge_x], [hedge_y, -4], color="#2F6B34", linewidth=7, solid_capstyle="butt")
        ax.plot([far_x, eye_x], [1.57, 1.57], "|-", color=COLORS["estimate"], markersize=9)

        intersection.label(ax, (far_x + eye_x) / 2, 1.57, _in_both_units(feet))
        intersection.label(ax, far_x + 0.2, 0.45, _speed(speed_mph))
        intersection.label(ax, hedge_x - 0.4, -3.3, "Hedge", ha="right")
        intersection.label(ax, 1.5, -3.1, "The eye:\n14.5 ft\n(4.4 m) back", ha="left", fontsize=9)
        verdict = "The hedge blocks the view." if blocked else "The view is clear."
        return f"At {_speed(speed_mph)}, a gap of {gap_s:g} s needs {_in_both_units(feet)}. {verdict}"

    controls = {
        "gap_s": slider("Design gap (s)", 5, 12, 0.25, 6.5),
        "speed_mph": slider("Speed (mi/h)", 25, 55, 5, 45),
    }
    alt = "A T-intersection from above, with a hedge, and a triangle from a stopped driver to a car on the left."
    origin = "A sketch: lengths along the road are squeezed"
    return View(view, controls, alt=alt, origin=origin, height_in=2.7, phone_in=5.6)


def three_levels() -> View:
    """One offer, judged by each of Cassidy's three published models of right turns."""
    simple, full = gl.published("cassidy_1995_simple"), gl.published("cassidy_1995_full")
    critical_s = simple.critical_gap()
    plain = simple.probability(size_s=_LENGTHS)
    fresh = full.probability(size_s=_LENGTHS)
    beta = full.coefficients["coefficient"].to_dict()

    def view(first: Axes, second: Axes, third: Axes, size_s: float, wait_s: int, lag: bool) -> str:
        constant = beta["Intercept"] + beta["wait_s"] * wait_s + beta["kind[T.lag]"] * lag
        middle_s = -constant / beta["size_s"]
        moved = special.expit(beta["size_s"] * (_LENGTHS - middle_s))
        chances = [float(size_s >= critical_s), np.interp(size_s, _LENGTHS, plain), np.interp(size_s, _LENGTHS, moved)]
        first.plot([0, critical_s, critical_s, 20], [0, 0, 1, 1], color=SERIES[0])
        second.plot(_LENGTHS, plain, color=SERIES[0])
        third.plot(_LENGTHS, fresh, ":", color=COLORS["muted"], label="A gap, with no wait")
        third.plot(_LENGTHS, moved, color=SERIES[0])
        titles = ["1. Single value", "2. Length alone", "3. With wait and lag"]
        for ax, chance, title in zip((first, second, third), chances, titles, strict=True):
            ax.plot(size_s, chance, "D", color=SERIES[4], label="Your offer" if ax is second else "")
            _chances(ax, 12, xlabel="Length (s)", title=title, labeled=ax is first)
        one, two, three = (f"{100 * chance:.0f} %" for chance in chances)
        return (
            f"A {'lag' if lag else 'gap'} of {size_s:.1f} s after a wait of {wait_s} s is accepted with a chance of "
            f"{one} at level 1, {two} at level 2 and {three} at level 3, whose 50 % point is now "
            f"{middle_s:.1f} s."
        )

    controls = {
        "size_s": slider("Length (s)", 1, 11, 0.5, 5),
        "wait_s": slider("Waiting time (s)", 0, 60, 5, 0),
        "lag": tick("The offer is a lag", keeps_axes=True),
    }
    alt = "A step, an S-shaped curve, and a curve that shifts with waiting."
    return View(view, controls, alt=alt, origin="Published models", panels=(1, 1, 1), height_in=3.4, phone_in=5.6)


@on_table("cassidy_like")
def model_builder(table: pd.DataFrame, origin: str) -> View:
    """Tick terms into a logit, and compare it with the model of length alone. The die is a term of pure chance."""
    offered = [name for name in _TERMS if name in table and table[name].nunique() > 1]
    sites = list(table["site"].dropna().unique()) if "site" in table else []

    @cache
    def baseline(site: int, *terms: str) -> tuple[pd.DataFrame, list[str], LogitModel]:
        part = table if site < 0 else table[table["site"] == sites[site]]
        # Both models get the same rows, or their likelihoods could not be compared.
        rows, cautions = usable_rows(part, list(terms))
        return rows, cautions, gl.fit_logit(rows)

    def view(ax: Axes, roll: int, site: int = -1, **ticked: bool) -> str:
        terms = [name for name in offered if ticked[name]]
        rows, cautions, length_alone = baseline(site, *terms)
        if roll:
            rows = rows.assign(die=np.random.default_rng(roll).integers(1, 7, len(rows)))
            terms.append("die")
        model = gl.fit_logit(rows, " + ".join(["size_s", *terms]))
        fits = gl.compare_models({"alone": length_alone, "yours": model})
        _t_statistics(ax, model.coefficients, offered)
        alone, yours = fits["alone"], fits["yours"]
        sentence = (
            f"Log-likelihood {yours['log-likelihood']:,.1f}, adjusted rho-square {yours['adjusted rho-square']:.3f}, "
            f"AIC {yours['AIC']:,.1f}."
        )
        if terms:
            sentence += (
                f" Against length alone (AIC {alone['AIC']:,.1f}), the likelihood ratio is "
                f"{yours['likelihood ratio']:.1f} (degrees of freedom: {yours['degrees of freedom']}), "
                f"{p_text(yours['p'])}."
            )
        return " ".join([sentence, *cautions, *model.cautions])

    controls = {name: tick(_TERMS[name], keeps_axes=True) for name in offered}
    controls["roll"] = steps("Add a die", [("no", 0), *((f"try {n}", n) for n in range(1, 21))], 0)
    if len(sites) > 1:
        controls["site"] = choice("Site", [("All together", -1), *((str(name), n) for n, name in enumerate(sites))])
    return View(view, controls, alt="A bar for each term's t-statistic.", origin=origin, height_in=3.5, slow=True)


def oversampling() -> View:
    """What a logit finds when an observer misses rejections, or acceptances, at random."""
    truth = gl.published("cassidy_1995_simple")
    gaps = gl.simulate(drivers=truth, major_vph=750, vehicles=10_000, seed=1).gaps
    luck = np.random.default_rng(1).random(len(gaps))
    true_s = truth.critical_gap()
    true_curve = truth.probability(size_s=_LENGTHS)

    def view(ax: Axes, factor: float, correct: bool) -> str:
        kept = gaps[luck < np.where(gaps["accepted"], 1 / factor, factor)]
        taken = kept["accepted"].to_numpy()
        signs = np.where(taken, 1.0, -1.0)
        constant, slope = curve.fit_counts(kept["size_s"].to_numpy(), signs, np.ones(len(kept)), "logit")
        if correct:
            constant += np.log(factor)
        ax.plot(_LENGTHS, true_curve, color=COLORS["truth"], linewidth=3, label="True curve")
        ax.plot(_LENGTHS, special.expit(constant + slope * _LENGTHS), color=SERIES[0], label="Fitted to the record")
        style.mark(ax, -constant / slope, label="Its 50 % gap")
        _chances(ax, 14)
        return (
            f"Of {len(kept):,} simulated decisions on record, {100 * (1 - taken.mean()):.0f} % are rejections. The "
            f"{'corrected constant' if correct else 'constant'} is {constant:.2f} and the slope {slope:.2f}, "
            f"so the 50 % gap is {-constant / slope:.1f} s; the truth is {true_s:.1f} s."
        )

    factors = [("1/8", 1 / 8), ("1/4", 1 / 4), ("1/2", 1 / 2), ("1", 1), ("2", 2), ("4", 4), ("8", 8)]
    controls = {"factor": steps("Sampling factor k", factors, 1), "correct": tick("Correct the constant")}
    return View(view, controls, alt="A fitted S-shaped curve beside the true one.", origin="simulated")


def _in_both_units(feet: float) -> str:
    return f"{feet:,.0f} ft ({feet * _M_PER_FOOT:.0f} m)"


def _speed(speed_mph: int) -> str:
    return f"{speed_mph} mi/h ({speed_mph * _KM_PER_MILE:.0f} km/h)"


def _log_likelihood(counts: Counts, middle_s: float | np.ndarray, slope: float) -> np.ndarray:
    log_odds = slope * (counts.size - middle_s)
    return special.log_expit(log_odds) @ counts.accepted + special.log_expit(-log_odds) @ counts.rejected


def _chances(ax: Axes, end_s: float, *, xlabel: str = SIZE, title: str = "", labeled: bool = True) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=True))
    style.share_frame(ax, xlabel, "Chance of acceptance" if labeled else "", x=(0, end_s), title=title)
    if not labeled:
        ax.yaxis.set_major_formatter("")


def _t_statistics(ax: Axes, terms: pd.DataFrame, offered: list[str]) -> None:
    """Each term keeps its row, in the model or not. The levels of a category share theirs."""
    rows = {"size_s": "Length", **{name: _TERMS[name] for name in offered}, "die": "Die"}
    ax.axvspan(-2, 2, color="#E4E4E4", label="Could be chance")
    for row, name in enumerate(rows):
        own = terms[terms.index.str.split("[").str[0] == name]
        if own.empty:
            ax.text(0, row, "left out", ha="center", va="center", color="#666666", fontsize=9)
        for place, (term, t, coefficient) in enumerate(own[["t", "coefficient"]].itertuples()):
            y = row - 0.5 + (place + 0.5) / len(own)
            ax.barh(y, t, height=0.55 / len(own), color=SERIES[0])
            level = style.literal(term.partition("[T.")[2].removesuffix("]"), 12)
            words = f"{level} {t:.1f} ({coefficient:+.3f})".strip()
            ax.text(-0.4 * np.sign(t), y, words, ha="right" if t > 0 else "left", va="center", fontsize=9)
    ax.set_yticks(range(len(rows)), rows.values())
    reach = max(15, style.round_up(terms["t"].drop("Intercept").abs().max()))
    style.frame(ax, "t-statistic (and coefficient)", x=(-reach, reach), y=(len(rows) - 0.5, -0.5))
