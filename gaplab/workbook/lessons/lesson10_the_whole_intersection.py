"""Lesson 10: the whole intersection."""

import math
from dataclasses import replace

import pandas as pd
from matplotlib.axes import Axes

import gaplab as gl
from gaplab.errors import require_choice
from gaplab.plots import intersection
from gaplab.traffic.mirror import mirrored
from gaplab.traffic.ranks import Rule, rules_for
from gaplab.workbook.widgets.view import View, choice, slider

__all__ = ["crossroads", "right_of_way", "stop_or_roundabout", "t_intersection"]

# The first example in the HCM's chapter on two-way stops, in veh/h.
VOLUMES = {"EBT": 240, "EBR": 40, "WBL": 160, "WBT": 300, "NBL": 40, "NBR": 120}
HEAVY_SHARE = 0.1
# Made up for the lesson. In this order, an approach's sliders stand one above the other.
CROSSROADS = {"EBL": 60, "WBL": 80, "EBT": 260, "WBT": 300, "EBR": 40, "WBR": 60}
CROSSROADS |= {"NBL": 40, "SBL": 20, "NBT": 40, "SBT": 60, "NBR": 60, "SBR": 80}

_TIMES = {0.5: "half", 1: "once", 2: "twice"}
# Each approach's labels go on the grass beside it.
_BESIDE = {"EB": (-6.2, -2.8), "WB": (6.2, 2.8), "NB": (3.6, -3.9), "SB": (-3.6, 3.9)}
# A through car for each 100 veh/h, so that a busy road looks busy.
_PASSING = {"EBT": [(x, -0.5) for x in (-4, 6, -9, 11)], "WBT": [(4, 1.5), (-8, 0.5), (11, 1.5), (-1, 1.5), (-13, 0.5)]}
_CONFLICT, _FREE = "#D55E00", "#9AA1AB"
_LEVEL_COLORS = {"A": "#FFFFFF", "B": "#FFFFFF", "C": "#FFF3C4", "D": "#FFD98A", "E": "#FFB078", "F": "#FF8A80"}
_WORKSHEET = "computed by the manual's worksheet"


def right_of_way(legs: int = 3, drive_on: str = "right") -> View:
    """The movements of an intersection, and the streams that each must yield to.

    Args:
        legs: 3 for a T, or 4 for a crossroads.
        drive_on: The side that traffic keeps, "right" or "left".
    """
    require_choice("legs", legs, (3, 4))
    movements = list(VOLUMES if legs == 3 else CROSSROADS)
    rules = rules_for(movements)

    def view(ax: Axes, movement: str, drive_on: str = drive_on) -> str:
        you = mirrored(movement, drive_on)
        rank, counts, blocked_by = rules.get(you, Rule(1, {}))
        intersection.roads(ax, 9, 5.6, far_leg=legs == 4, drive_on=drive_on)
        ax.set_ylim(top=5.6 if legs == 4 else 3.6)
        for name in movements:
            if name == you:
                _movement(ax, name, ": you", intersection.WAITING, intersection.WAITING, 4)
            elif name in counts:
                _movement(ax, name, f" counts {_TIMES[counts[name]]}", _CONFLICT, "#FFD9BF", 2.5)
            elif name in blocked_by:
                _movement(ax, name, " impedes", _CONFLICT, "#FFD9BF", 1)
            else:
                _movement(ax, name, "", _FREE, "white", 0.5)

        counted = ", ".join(f"{name} {_TIMES[counts[name]]}" for name in movements if name in counts)
        sentence = f"Its conflicting flow counts {counted}." if counts else "It yields to nobody."
        if blocked_by and legs == 4:
            sentence += f" It is impeded by the queues of {', '.join(blocked_by)}."
        return mirrored(f"{you} has rank {rank}. {sentence}", drive_on)

    names = sorted(mirrored(name, drive_on) for name in movements)
    controls = {"movement": choice("You are", names, mirrored("WBL", drive_on), wide=True)}
    if legs == 4:
        controls["drive_on"] = choice("Traffic keeps", ["right", "left"], drive_on)
    alt = "An intersection from above, with north up, and an arrow for each of its movements."
    return View(view, controls, alt=alt, origin="a sketch, north up", height_in=3.7 if legs == 3 else 4.2)


def crossroads() -> View:
    """A crossroads with two stop signs, with its queues and levels of service as all twelve volumes change."""

    def view(ax: Axes, drive_on: str, **given: int) -> str:
        volumes = {name: given[mirrored(name, drive_on)] for name in given}
        sheet = gl.two_way_stop(volumes)
        intersection.roads(ax, 15, 7.2, far_leg=True, drive_on=drive_on)
        for approach, place in {"EB": (-11, -3.4), "WB": (11, 3.4), "NB": (-3.8, -4.9), "SB": (3.8, 4.9)}.items():
            intersection.label(ax, *place, "\n".join(f"{approach}{turn} {volumes[approach + turn]}" for turn in "LTR"))
        for lane, place in {"NB": (7, -4.7), "SB": (-7, 4.7)}.items():
            _verdict(ax, place, sheet.loc[lane])
        return f"NB has {_in_words(sheet.loc['NB'])}. SB has {_in_words(sheet.loc['SB'])}."

    def one_changed(ax: Axes, drive_on: str, movement: str, added_vph: int) -> str:
        return view(ax, drive_on, **CROSSROADS | {movement: CROSSROADS[movement] + added_vph})

    side = {"drive_on": choice("Traffic keeps", ["right", "left"])}
    sliders = {name: slider(f"{name} (veh/h)", 20, vph + 300, 20, vph) for name, vph in CROSSROADS.items()}
    few = {"movement": choice("Add to", CROSSROADS, "NBL"), "added_vph": slider("Added (veh/h)", 0, 300, 100, 0)}
    alt = "A crossroads from above, with its volumes, and the queue and level of service at each stop sign."
    stand_in = View(one_changed, few | side, alt=alt, origin=_WORKSHEET, height_in=3.3)
    return replace(stand_in, function=view, controls=sliders | side, stand_in=stand_in)


def t_intersection(drive_on: str = "right") -> View:
    """The manual's example T-intersection, with its queues and levels of service as the volumes change.

    Args:
        drive_on: The side that traffic keeps, "right" or "left".
    """

    def view(ax: Axes, through_vph: int, wbl_vph: int, nbl_vph: int, nbr_vph: int) -> str:
        factor = through_vph / (VOLUMES["EBT"] + VOLUMES["WBT"])
        through = {name: VOLUMES[name] * factor for name in ("EBT", "WBT")}
        volumes = VOLUMES | through | {"WBL": wbl_vph, "NBL": nbl_vph, "NBR": nbr_vph}
        sheet = gl.two_way_stop(volumes, heavy_share=HEAVY_SHARE)
        _draw_stop(ax, sheet, 14, 10.2, drive_on)
        for name, heading in [("EBT", 0), ("WBT", 180)]:
            intersection.vehicles(ax, _PASSING[name][: round(volumes[name] / 100)], heading)
        intersection.label(ax, -9, -2.1, f"EBT {volumes['EBT']:.0f} veh/h, EBR {volumes['EBR']}")
        intersection.label(ax, -9, 2.1, f"WBT {volumes['WBT']:.0f} veh/h")
        intersection.label(ax, -8.2, -9.2, "Yellow cars: the 95th-percentile queue", backing=intersection.WAITING)
        sentence = f"The shared lane NB has {_in_words(sheet.loc['NB'])}. WBL has {_in_words(sheet.loc['WBL'])}."
        return mirrored(sentence, drive_on)

    controls = {
        "nbl_vph": slider(mirrored("NBL (veh/h)", drive_on), 0, 200, 40, VOLUMES["NBL"]),
        "nbr_vph": slider(mirrored("NBR (veh/h)", drive_on), 40, 280, 80, VOLUMES["NBR"]),
        "wbl_vph": slider(mirrored("WBL (veh/h)", drive_on), 0, 400, 80, VOLUMES["WBL"]),
        "through_vph": slider("EBT + WBT (veh/h)", 180, 900, 360, VOLUMES["EBT"] + VOLUMES["WBT"]),
    }
    alt = "A T-intersection from above, with a queue of cars and a level of service for each lane that waits."
    return View(view, controls, alt=alt, origin=_WORKSHEET, phone_in=5.6)


def stop_or_roundabout(drive_on: str = "right") -> View:
    """The manual's example T-intersection beside a roundabout with the same volumes, as traffic grows.

    Args:
        drive_on: The side that traffic keeps, "right" or "left".
    """

    def view(left: Axes, right: Axes, growth_percent: int) -> str:
        volumes = {name: volume * (1 + growth_percent / 100) for name, volume in VOLUMES.items()}
        stop = gl.two_way_stop(volumes, heavy_share=HEAVY_SHARE)
        _draw_stop(left, stop, 10.5, 12, drive_on)

        ring = gl.roundabout(volumes, heavy_share=HEAVY_SHARE)
        intersection.roundabout(right, 10.5, 11.4, far_leg=False, drive_on=drive_on)
        for entry, place in {"NB": (5.6, -8), "EB": (-6.6, -3.7), "WB": (6.6, -3.7)}.items():
            _verdict(right, place, ring.loc[entry], line=intersection.YIELD_LINE)
        right.set_ylim(top=3.6)
        left.set_title("Stop sign", loc="left", fontsize=11)
        right.set_title("Roundabout", loc="left", fontsize=11)
        return f"At the stop sign, NB has {_in_words(stop.loc['NB'])}. At the roundabout, {_in_words(ring.loc['NB'])}."

    controls = {"growth_percent": slider("Growth of all volumes (%)", 0, 100, 10, 0)}
    alt = "A stop sign and a roundabout from above, with each lane's 95th-percentile queue and level of service."
    return View(view, controls, alt=alt, origin=_WORKSHEET, panels=(1, 1), height_in=3.3)


def _movement(ax: Axes, name: str, remark: str, color: str, backing: str, width: float) -> None:
    """A movement's arrow and its label. The three of one approach lie side by side."""
    place = "LTR".index(name[2]) - 1
    intersection.arrow(ax, intersection.turn(name, reach=5.4, aside=0.28 * place), color, width)
    x, y = _BESIDE[name[:2]]
    intersection.label(ax, x, y + math.copysign(0.95, y) * place, name + remark, backing=backing)


def _draw_stop(ax: Axes, sheet: pd.DataFrame, half_length: float, depth: float, drive_on: str) -> None:
    intersection.roads(ax, half_length, depth, far_leg=False, drive_on=drive_on)
    intersection.turn_lane(ax)
    _verdict(ax, (5.6, 3.4 - depth), sheet.loc["NB"])
    _verdict(ax, (half_length - 3.9, -3.5), sheet.loc["WBL"])


def _verdict(ax: Axes, place: tuple[float, float], lane: pd.Series, **where: float) -> None:
    """A lane's queue and its label. The queue is rounded up, since part of a car needs a whole car's room."""
    intersection.queue(ax, str(lane.name)[:2], math.ceil(lane["queue_95"]), **where)
    text = f"{lane.name}: level {lane['level']}\ndelay {_delay(lane)}\nqueue {lane['queue_95']:.1f}"
    intersection.label(ax, *place, text, backing=_LEVEL_COLORS[lane["level"]], fontsize=10)


def _in_words(lane: pd.Series) -> str:
    too_many = ", over capacity" if lane["v_c"] > 1 else ""
    return f"a delay of {_delay(lane)} (level {lane['level']}{too_many})"


def _delay(lane: pd.Series) -> str:
    return f"{lane['delay_s']:,.1f} s" if lane["delay_s"] < 3600 else "over 1 h"
