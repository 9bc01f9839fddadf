"""Lesson 06: delay and capacity."""

from functools import cache, partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import gaplab as gl
from gaplab.plots import classic, style
from gaplab.traffic.capacity import LEVEL_LIMITS_S, Service, service
from gaplab.workbook.lessons.inputs import with_cautions
from gaplab.workbook.widgets.view import View, choice, slider, steps

__all__ = ["capacity", "delay_experiment", "half_a_second", "siegloch"]

_BLACK = style.COLORS["estimate"]
_MAJOR, _DEMAND = "Major flow (veh/h)", "Minor demand (veh/h)"
_FORMULAS = "Computed from the formulas, for one movement"
_TOP_S = 70
# The flows at which our simulator gives Cassidy's delays.
CASSIDY_VPH = {"major_vph": 838, "minor_vph": 156}
# A run's cost follows its major vehicles, so a fixed duration keeps every setting quick.
HOURS = 125


def capacity() -> View:
    """From critical headway and follow-up time to capacity, control delay and level of service, for one movement."""
    flows = np.linspace(0, 1500, 31)

    def view(left: Axes, right: Axes, major_vph: int, volume_vph: int, critical_s: float, follow_up_s: float) -> str:
        capacity_at = partial(gl.capacity, critical_s=critical_s, follow_up_s=follow_up_s)
        curve = [capacity_at(major_vph=flow) for flow in flows]
        capacity_vph = capacity_at(major_vph=major_vph)
        left.plot(flows, curve, color=_BLACK, label="Capacity")
        left.axhline(volume_vph, color=style.SERIES[1], linestyle="--", label="Minor demand")
        left.plot(major_vph, capacity_vph, "o", color=_BLACK, clip_on=False)
        style.frame(left, _MAJOR, "Minor flow (veh/h)", x=(0, 1500), y=(0, 1800))

        demands = np.linspace(0, min(800, 1.2 * capacity_vph), 60)
        curve = [service(volume_vph=demand, capacity_vph=capacity_vph).delay_s for demand in demands]
        served = service(volume_vph=volume_vph, capacity_vph=capacity_vph)
        right.plot(demands, curve, color=_BLACK)
        _delay_dot(right, volume_vph, served.delay_s, _BLACK)
        _delay_axes(right, _DEMAND, 800)
        return (
            f"Capacity is {capacity_vph:,.0f} veh/h, and v/c is {volume_vph / capacity_vph:.2f}. Control delay is "
            f"{_graded(served)}. The 95th-percentile queue is {served.queue_95:.1f} vehicles."
        )

    controls = {
        "major_vph": slider(_MAJOR, 0, 1500, 100, 800),
        "volume_vph": slider(_DEMAND, 0, 800, 50, 200),
        "critical_s": slider("Critical headway (s)", 4.0, 8, 0.1, 6.2),
        "follow_up_s": slider("Follow-up time (s)", 2.0, 4, 0.1, 3.3),
    }
    alt = "Capacity falls as the major flow grows, and delay rises ever faster through levels A to F."
    return View(view, controls, alt=alt, origin=_FORMULAS, panels=(1, 1))


def siegloch() -> View:
    """Siegloch's regression on simulated drivers, with and without the standing queue that it needs."""

    def view(ax: Axes, vehicles: int, sd_s: float, minor_vph: int, study: int) -> str:
        table = entries(vehicles, sd_s, minor_vph, study)
        estimate = gl.siegloch(table)
        ax.plot(table["size_s"], table["entered"], "|", color=style.COLORS["muted"], alpha=0.5, label="One gap")
        classic.draw(ax, estimate)
        style.truth(ax, 5.8)
        style.frame(ax, "Length of the gap (s)", "Vehicles that entered", x=(0, 40), y=(-0.5, 12))
        style.legend(ax, columns=5)
        return with_cautions(
            f"The line gives a critical gap of {estimate.seconds:.2f} s (true mean 5.8 s) and a follow-up time of "
            f"{estimate.details['follow_up_s']:.2f} s (truth 3 s).",
            estimate,
        )

    queues = [("Never empties", 0), ("Often empties: 300 veh/h arrive", 300)]
    controls = {
        "vehicles": steps("Drivers", [50, 100, 200, 500, 1000, 2000], 1000),
        "sd_s": slider("Spread of drivers (s)", 0.0, 1.5, 0.5, 0),
        "minor_vph": choice("The queue", queues),
        "study": slider("Study", 1, 5, 1, 1),
    }
    alt = "A staircase of gaps against the number of vehicles that entered, with a line through the steps' means."
    return View(view, controls, alt=alt, origin="simulated")


def delay_experiment() -> View:
    """Cassidy's simulated delays for five critical gaps beside ours, at flows of your choice."""
    paper = gl.load("cassidy_1995_delays").query("model == 'single value'").set_index("critical_s")
    panels = {"stop_line_delay_s": ("Stop-line delay (s)", 16), "approach_delay_s": ("Approach delay (s)", 60)}

    def view(left: Axes, right: Axes, critical_s: float, major_vph: int, minor_vph: int) -> str:
        ours = pd.DataFrame([delays(gap_s, major_vph, minor_vph) for gap_s in paper.index], paper.index, [*panels])
        for ax, (name, (label, top_s)) in zip((left, right), panels.items(), strict=True):
            ax.plot(paper[name], "s--", color=style.SERIES[1], label="Paper")
            ax.plot(ours[name], "o-", color=_BLACK, label="Ours")
            ax.axvline(critical_s, color="#F0E442", alpha=0.45, linewidth=14, zorder=0)
            ax.set_xticks(paper.index)
            style.frame(ax, "Critical gap (s)", label, x=(5.4, 7.1), y=(0, top_s))
        line, approach = (
            f"{ours.loc[critical_s, name]:.1f} s (paper {paper.loc[critical_s, name]:.1f} s)" for name in panels
        )
        worst = (ours / paper[[*panels]] - 1).abs().to_numpy().max()
        return (
            f"At {critical_s:.1f} s we get a stop-line delay of {line} and an approach delay of {approach}. "
            f"The worst of our ten points is {100 * worst:.0f} % off."
        )

    controls = {
        "critical_s": steps("Critical gap (s)", paper.index.tolist(), 5.8),
        "major_vph": steps(_MAJOR, [700, 750, 800, 838, 900, 950, 1000, 1050], CASSIDY_VPH["major_vph"]),
        "minor_vph": steps(_DEMAND, [50, 75, 100, 125, 156], CASSIDY_VPH["minor_vph"]),
    }
    alt = "Two delays rise with the critical gap, the paper's more steeply than ours."
    origin = "Ours simulated; the paper's transcribed"
    return View(view, controls, alt=alt, origin=origin, panels=(1, 1), slow=True)


def half_a_second() -> View:
    """What an error in the critical gap does to the delay and level of service of a right turn."""
    true_s, follow_up_s = gl.hcm_headways("right")
    flows = np.linspace(0, 1400, 57)

    def view(ax: Axes, major_vph: int, error_s: float, volume_vph: int) -> str:
        def served(flow: float, critical_s: float) -> Service:
            capacity_vph = gl.capacity(major_vph=flow, critical_s=critical_s, follow_up_s=follow_up_s)
            return service(volume_vph=volume_vph, capacity_vph=capacity_vph)

        for critical_s, name, label in ((true_s, "truth", "True"), (true_s + error_s, "estimate", "Estimated")):
            curve = [served(flow, critical_s).delay_s for flow in flows]
            ax.plot(flows, curve, color=style.COLORS[name], label=f"{label} critical gap")
            _delay_dot(ax, major_vph, served(major_vph, critical_s).delay_s, style.COLORS[name])
        _delay_axes(ax, _MAJOR, 1400)
        true, estimated = served(major_vph, true_s), served(major_vph, true_s + error_s)
        return (
            f"At {major_vph:,} veh/h, the true {true_s:.1f} s gives a control delay of {_graded(true)}. "
            f"An estimate of {true_s + error_s:.1f} s gives {_graded(estimated)}."
        )

    controls = {
        "major_vph": slider(_MAJOR, 100, 1400, 100, 700),
        "error_s": slider("Error (s)", -1.0, 1, 0.1, 0.5),
        "volume_vph": slider(_DEMAND, 50, 400, 50, 200),
    }
    alt = "Two curves of delay against major flow start together and draw apart through levels A to F."
    return View(view, controls, alt=alt, origin=_FORMULAS)


@cache
def entries(vehicles: int, sd_s: float, minor_vph: int, seed: int) -> pd.DataFrame:
    """Each gap and how many entered it, at 600 veh/h. A `minor_vph` of 0 stands for a queue that never empties."""
    drivers = gl.Drivers(mean_s=5.8, sd_s=sd_s)
    if not minor_vph:
        return gl.simulate(drivers=drivers, major_vph=600, saturated=True, vehicles=vehicles, seed=seed).entries
    # A run refuses to count entries without a standing queue, so this mistake is made from its log.
    events = gl.simulate(drivers=drivers, major_vph=600, minor_vph=minor_vph, vehicles=vehicles, seed=seed).events
    majors, departures = (events.loc[events["event"] == name, "time_s"] for name in ("major", "depart"))
    table = pd.DataFrame({"size_s": np.diff(majors), "entered": np.diff(np.searchsorted(departures, majors))})
    return table[table["size_s"] > 0]


@cache
def delays(critical_s: float, major_vph: int, minor_vph: int) -> tuple[float, float]:
    run = gl.simulate(drivers=critical_s, major_vph=major_vph, minor_vph=minor_vph, vehicles=HOURS * minor_vph, seed=1)
    return run.stop_line_delay_s, run.approach_delay_s


def _graded(served: Service) -> str:
    return f"{served.delay_s:,.1f} s, level {served.level}"


def _delay_dot(ax: Axes, flow_vph: float, delay_s: float, color: str) -> None:
    """A dot, or an arrowhead on the top edge for a delay that is off the chart."""
    marker = "^" if delay_s > _TOP_S else "o"
    ax.plot(flow_vph, min(delay_s, _TOP_S), marker, color=color, clip_on=False)


def _delay_axes(ax: Axes, xlabel: str, right_vph: float) -> None:
    """A delay axis with its grid lines at the limits of the levels of service, and their letters between."""
    limits = [0, *LEVEL_LIMITS_S, _TOP_S]
    for letter, low, high in zip("ABCDEF", limits, limits[1:], strict=False):
        ax.text(0.985 * right_vph, (low + high) / 2, letter, ha="right", va="center_baseline", color="#555555")
    if list(ax.get_yticks()) != limits:
        ax.set_yticks(limits)
    style.frame(ax, xlabel, "Control delay (s)", x=(0, right_vph), y=(0, _TOP_S))
