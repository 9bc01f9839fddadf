"""Lesson 10: the whole intersection."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gaplab.plots import intersection
from gaplab.traffic.facilities import roundabout, two_way_stop
from gaplab.traffic.shared_lane import Movement, VehicleClass, simulate_lane
from gaplab.workbook.widgets.controls import choice, slider
from gaplab.workbook.widgets.view import View

__all__ = ["right_of_way", "stop_or_roundabout", "t_intersection"]

# The first example in the HCM's chapter on two-way stops, in veh/h.
VOLUMES = {"EBT": 240, "EBR": 40, "WBL": 160, "WBT": 300, "NBL": 40, "NBR": 120}
HEAVY_SHARE = 0.1

# How often each stream counts in a movement's conflicting flow.
CONFLICTS: dict[str, dict[str, float]] = {
    "EBT": {},
    "EBR": {},
    "WBT": {},
    "WBL": {"EBT": 1, "EBR": 1},
    "NBR": {"EBT": 1, "EBR": 0.5},
    "NBL": {"EBT": 1, "EBR": 0.5, "WBL": 2, "WBT": 1},
}
_RANKS = {"EBT": 1, "EBR": 1, "WBT": 1, "WBL": 2, "NBR": 2, "NBL": 3}
_TIMES = {0.5: "half", 1: "once", 2: "twice"}
_NAME_AT = {
    "EBT": (-6.6, -1.6),
    "EBR": (-2.9, -2.9),
    "WBT": (6.4, 2.6),
    "WBL": (6.4, 0.5),
    "NBL": (2.2, -3.4),
    "NBR": (4.6, -1.6),
}
_CONFLICT, _FREE = "#D55E00", "#9AA1AB"
_LEVEL_COLORS = {"A": "#FFFFFF", "B": "#FFFFFF", "C": "#FFF3C4", "D": "#FFD98A", "E": "#FFB078", "F": "#FF8A80"}
_WORKSHEET = "computed by the manual's worksheet"


def right_of_way() -> View:
    """The six movements of a T-intersection, and the streams that each must yield to."""

    def view(ax: Axes, movement: str) -> str:
        intersection.roads(ax, 8.5, 4.2, far_leg=False)
        paths = _paths(intersection.turn_lane(ax))
        conflicts = CONFLICTS[movement]
        for name in paths:
            if name != movement and name not in conflicts:
                intersection.arrow(ax, paths[name], _FREE, 1)
                intersection.label(ax, *_NAME_AT[name], name, color="#666666")
        for name, times in conflicts.items():
            intersection.arrow(ax, paths[name], _CONFLICT, 3)
            intersection.label(ax, *_NAME_AT[name], f"{name} counts {_TIMES[times]}", backing="#FFD9BF")
        intersection.arrow(ax, paths[movement], intersection.WAITING, 4)
        intersection.label(ax, *_NAME_AT[movement], f"{movement}: you", backing=intersection.WAITING, weight="bold")
        intersection.label(ax, -7.7, 2.5, "North ↑")

        start = f"{movement} has rank {_RANKS[movement]}"
        if not conflicts:
            return f"{start}: it yields to nobody."
        counted = ", ".join(f"{name} {_TIMES[times]}" for name, times in conflicts.items())
        return f"{start}. Its conflicting flow counts {counted}."

    controls = {"movement": choice("You are", list(CONFLICTS), "WBL")}
    alt = "A T-intersection from above, with an arrow for each of its six movements."
    return View(view, controls, alt=alt, origin="a sketch", height_in=3.4)


def t_intersection() -> View:
    """The manual's example T-intersection, with its queues and levels of service as the volumes change."""

    def view(ax: Axes, through_vph: int, wbl_vph: int, nbl_vph: int, nbr_vph: int) -> str:
        factor = through_vph / (VOLUMES["EBT"] + VOLUMES["WBT"])
        through = {name: VOLUMES[name] * factor for name in ("EBT", "WBT")}
        volumes = VOLUMES | through | {"WBL": wbl_vph, "NBL": nbl_vph, "NBR": nbr_vph}
        sheet = two_way_stop(volumes, heavy_share=HEAVY_SHARE)
        _draw_stop(ax, sheet, 14, 10.2)
        _passing(ax, volumes["EBT"], volumes["WBT"])
        intersection.label(ax, -9, -2.1, f"EBT {volumes['EBT']:.0f} veh/h, EBR {volumes['EBR']}")
        intersection.label(ax, -9, 2.1, f"WBT {volumes['WBT']:.0f} veh/h")
        intersection.label(ax, -8.2, -9.2, "Yellow cars: the 95th-percentile queue", backing=intersection.WAITING)
        return f"The shared lane NB has {_in_words(sheet.loc['NB'])}. WBL has {_in_words(sheet.loc['WBL'])}."

    controls = {
        "nbl_vph": slider("NBL (veh/h)", 0, 200, 40, VOLUMES["NBL"]),
        "nbr_vph": slider("NBR (veh/h)", 40, 280, 80, VOLUMES["NBR"]),
        "wbl_vph": slider("WBL (veh/h)", 0, 400, 80, VOLUMES["WBL"]),
        "through_vph": slider("EBT + WBT (veh/h)", 180, 1080, 180, VOLUMES["EBT"] + VOLUMES["WBT"]),
    }
    alt = "A T-intersection from above, with a queue of cars and a level of service for each lane that waits."
    return View(view, controls, alt=alt, origin=_WORKSHEET)


def stop_or_roundabout() -> View:
    """The manual's example T-intersection beside a roundabout with the same volumes, as traffic grows."""

    def view(left: Axes, right: Axes, growth_percent: int) -> str:
        volumes = {name: volume * (1 + growth_percent / 100) for name, volume in VOLUMES.items()}
        stop = two_way_stop(volumes, heavy_share=HEAVY_SHARE)
        _draw_stop(left, stop, 10.5, 12)

        ring = roundabout(volumes, heavy_share=HEAVY_SHARE)
        intersection.roundabout(right, 10.5, 11.4, far_leg=False)
        for entry, place in {"NB": (5.6, -8), "EB": (-6.6, -3.7), "WB": (6.6, -3.7)}.items():
            intersection.queue(right, entry, _cars(ring.loc[entry]), line=intersection.YIELD_LINE)
            _verdict(right, place, ring.loc[entry])
        right.set_ylim(top=3.6)
        left.set_title("Stop sign", loc="left", fontsize=11)
        right.set_title("Roundabout", loc="left", fontsize=11)
        return (
            f"NB has {_in_words(stop.loc['NB'])} at the stop sign, and {_in_words(ring.loc['NB'])} at the roundabout."
        )

    controls = {"growth_percent": slider("Growth of all volumes (%)", 0, 100, 10, 0)}
    alt = "A stop sign and a roundabout from above, with each lane's 95th-percentile queue and level of service."
    return View(view, controls, alt=alt, origin=_WORKSHEET, panels=(1, 1), height_in=3.3)


def _paths(westbound: np.ndarray) -> dict[str, np.ndarray]:
    """Each movement's arrow. Two that start or end in one lane lie side by side."""
    paths = {name: intersection.turn(name, reach=4) for name in ("EBR", "WBL", "NBL", "NBR")}
    paths["EBR"] = paths["EBR"] + (-0.2, -0.2)
    paths["WBL"] = paths["WBL"] + (0.15, 0)
    paths["NBL"] = paths["NBL"] + (-0.15, -0.2)
    paths["NBR"] = paths["NBR"] + (0.2, -0.2)
    paths["EBT"] = np.array([(-8.2, -0.3), (8.2, -0.3)])
    paths["WBT"] = np.clip(westbound, -8.2, 8.2)
    return paths


def t_site(seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Three hours at the stop sign on the south leg of a T, where traffic keeps right: its log, and its drivers."""
    return simulate_lane(
        major_vph={"EB": 500, "WB": 400},
        movements={
            "left": Movement(flow_vph=90, yields_to=("EB", "WB"), critical_s=6.3, follow_up_s=3.2),
            "right": Movement(flow_vph=150, yields_to=("EB",), critical_s=5.1, follow_up_s=2.8),
        },
        vehicles={
            "car": VehicleClass(share=0.75),
            "truck": VehicleClass(share=0.1, extra_critical_s=1.5, extra_follow_up_s=0.9),
            "two-wheeler": VehicleClass(share=0.15, extra_critical_s=-1.0, extra_follow_up_s=-0.6),
        },
        spread=0.15,
        duration_s=3 * 3600,
        seed=seed,
    )


def another_log(seed: int) -> pd.DataFrame:
    """Three more hours at the site of `t_intersection_events`, which is that of seed 1."""
    log, _ = t_site(seed)
    return log


def _draw_stop(ax: Axes, sheet: pd.DataFrame, half_length: float, depth: float) -> None:
    intersection.roads(ax, half_length, depth, far_leg=False)
    intersection.turn_lane(ax)
    intersection.queue(ax, "NB", _cars(sheet.loc["NB"]))
    intersection.queue(ax, "WB", _cars(sheet.loc["WBL"]))
    _verdict(ax, (5.6, 3.4 - depth), sheet.loc["NB"])
    _verdict(ax, (half_length - 3.9, -3.5), sheet.loc["WBL"])


def _passing(ax: Axes, eastbound_vph: float, westbound_vph: float) -> None:
    """A through car for each 100 veh/h, so that a busy road looks busy."""
    eastbound = np.linspace(-12, 13, round(eastbound_vph / 100) + 2)[1:-1]
    intersection.cars(ax, eastbound)
    # Spread out, and clear of the bend around the turn lane.
    westbound = [(4, 1.5), (-8, 0.5), (11, 1.5), (-1, 1.5), (-13, 0.5), (7.5, 1.5)]
    intersection.vehicles(ax, westbound[: round(westbound_vph / 100)], 180)


def _cars(lane: pd.Series) -> int:
    """A queue is rounded up, since part of a car needs a whole car's room."""
    return math.ceil(lane["queue_95"])


def _verdict(ax: Axes, place: tuple[float, float], lane: pd.Series) -> None:
    text = f"{lane.name}: level {lane['level']}\ndelay {lane['delay_s']:,.1f} s\nqueue {lane['queue_95']:.1f}"
    intersection.label(ax, *place, text, backing=_LEVEL_COLORS[lane["level"]], fontsize=10)


def _in_words(lane: pd.Series) -> str:
    too_many = ", over capacity" if lane["v_c"] > 1 else ""
    return f"a delay of {lane['delay_s']:,.1f} s (level {lane['level']}{too_many})"
