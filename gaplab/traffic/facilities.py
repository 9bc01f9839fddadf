"""From volumes to the verdict: a T-intersection, a roundabout and a crossing, as the HCM works them.

A movement is named by the way it travels and turns: NBL arrives northbound and turns left. Traffic keeps right.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from gaplab.errors import DataError, by_name, require_choice, require_number, require_period, require_share
from gaplab.traffic.capacity import Headways, capacity, hcm_headways, service

T_MOVEMENTS = ("EBT", "EBR", "WBL", "WBT", "NBL", "NBR")
_YIELDING = {"WBL": "major_left", "NBR": "right", "NBL": "left"}
# The movements that circulate past each entry.
_CIRCULATING = {
    "NB": ("EBT", "EBL", "SBL"),
    "SB": ("WBT", "WBL", "NBL"),
    "EB": ("SBT", "SBL", "WBL"),
    "WB": ("NBT", "NBL", "EBL"),
}
_ALL_MOVEMENTS = tuple(entry + turn for entry in _CIRCULATING for turn in "LTR")
# The HCM's 1380 exp(-0.00102 vc), as headways: 4.98 s and 2.61 s.
ROUNDABOUT_HEADWAYS = Headways(0.00102 * 3600 + 1800 / 1380, 3600 / 1380)


@by_name
def two_way_stop(
    volumes: Mapping[str, float],
    *,
    heavy_share: float = 0,
    peak_hour_factor: float = 1,
    shared_lane: bool = True,
    headways: Mapping[str, Sequence[float]] | None = None,
    period_h: float = 0.25,
) -> pd.DataFrame:
    """The HCM's worksheet for a T-intersection with a stop sign.

    The major road runs east and west with one lane each way and a turn lane for WBL. The stop sign is on
    the south leg. There are no pedestrians, grades, median storage, flared lanes or nearby signals.

    Args:
        volumes: Vehicles per hour of EBT, EBR, WBL, WBT, NBL and NBR. One left out is zero.
        heavy_share: The share of trucks and buses, from 0 to 1. It lengthens the default headways.
        peak_hour_factor: The hour's volume over four times that of its busiest 15 minutes.
        shared_lane: Whether NBL and NBR wait in one lane.
        headways: Your own (critical_s, follow_up_s) for any of WBL, NBR and NBL, used as they are.
        period_h: How long the flows last, in hours.

    Returns:
        A row for each of WBL, NBR and NBL, and NB for their shared lane. Delay, queue and level belong
        to a lane, so are blank for movements that share one. The HCM gives the whole no level of service.

    Example:
        >>> volumes = {"EBT": 240, "EBR": 40, "WBL": 160, "WBT": 300, "NBL": 40, "NBR": 120}
        >>> sheet = gl.two_way_stop(volumes, heavy_share=0.1)
        >>> sheet["capacity_vph"].round().to_dict()
        {'WBL': 1238.0, 'NBR': 760.0, 'NBL': 268.0, 'NB': 521.0}
        >>> sheet.loc["NB", "level"]
        'B'
    """
    flow = _flows(volumes, T_MOVEMENTS, peak_hour_factor)
    require_period(period_h)
    require_choice("shared_lane", shared_lane, (True, False))
    times = _t_headways(headways, heavy_share)
    conflicting = {
        "WBL": flow["EBT"] + flow["EBR"],
        "NBR": flow["EBT"] + flow["EBR"] / 2,
        "NBL": flow["EBT"] + flow["EBR"] / 2 + 2 * flow["WBL"] + flow["WBT"],
    }
    potential = {name: capacity(major_vph=conflicting[name], **times[name]._asdict()) for name in _YIELDING}
    # NBL can go only while no WBL vehicle is waiting.
    impedance = {"WBL": 1.0, "NBR": 1.0, "NBL": max(0.0, 1 - _load(flow["WBL"], potential["WBL"]))}
    actual = {name: potential[name] * impedance[name] for name in _YIELDING}

    rows: dict[str, dict[str, Any]] = {}
    for name, rank in {"WBL": 2, "NBR": 2, "NBL": 3}.items():
        rows[name] = {
            "rank": rank,
            "flow_vph": flow[name],
            "conflicting_vph": conflicting[name],
            **times[name]._asdict(),
            "potential_vph": potential[name],
            "impedance": impedance[name],
            "capacity_vph": actual[name],
        }
        if name == "WBL" or not shared_lane:
            rows[name] |= _verdict(flow[name], actual[name], period_h)
    if shared_lane:
        rows["NB"] = {"flow_vph": flow["NBL"] + flow["NBR"]}
        if rows["NB"]["flow_vph"] > 0:
            lane_vph = shared_capacity([flow["NBL"], flow["NBR"]], [actual["NBL"], actual["NBR"]])
            rows["NB"] |= _verdict(rows["NB"]["flow_vph"], lane_vph, period_h)
    return _worksheet(rows, "movement").astype({"rank": "Int64"})


@by_name
def roundabout(
    volumes: Mapping[str, float],
    *,
    heavy_share: float = 0,
    peak_hour_factor: float = 1,
    headways: Sequence[float] | None = None,
    period_h: float = 0.25,
) -> pd.DataFrame:
    """The HCM's worksheet for a roundabout with four legs and one lane.

    There are no U-turns, bypass lanes or pedestrians.

    Args:
        volumes: Vehicles per hour of NBL, NBT, NBR, SBL and so on. One left out is zero.
        heavy_share: The share of trucks and buses, from 0 to 1. Each counts as two passenger cars.
        peak_hour_factor: The hour's volume over four times that of its busiest 15 minutes.
        headways: Your own (critical_s, follow_up_s) for passenger cars. The HCM's are 4.98 s and 2.61 s.
        period_h: How long the flows last, in hours.

    Returns:
        A row for each entry: NB, SB, EB and WB. Columns ending in `_pcph` are in passenger cars per hour.

    Example:
        >>> sheet = gl.roundabout({"NBT": 300, "EBT": 400})
        >>> print(round(sheet.loc["NB", "delay_s"], 1), sheet.loc["NB", "level"])
        7.5 A
    """
    flow = _flows(volumes, _ALL_MOVEMENTS, peak_hour_factor)
    require_share("heavy_share", heavy_share)
    require_period(period_h)
    times = ROUNDABOUT_HEADWAYS if headways is None else _pair("headways", headways)
    cars_per_vehicle = 1 + heavy_share
    rows = {}
    for entry, passing in _CIRCULATING.items():
        entering_vph = sum(flow[entry + turn] for turn in "LTR")
        conflicting_vph = sum(flow[name] for name in passing)
        conflicting_pcph = conflicting_vph * cars_per_vehicle
        capacity_pcph = capacity(major_vph=conflicting_pcph, **times._asdict(), method="roundabout")
        rows[entry] = {
            "flow_vph": entering_vph,
            "conflicting_vph": conflicting_vph,
            "conflicting_pcph": conflicting_pcph,
            **times._asdict(),
            "capacity_pcph": capacity_pcph,
            **_verdict(entering_vph, capacity_pcph / cars_per_vehicle, period_h, must_stop=False),
        }
    return _worksheet(rows, "entry")


@by_name
def pedestrian_delay(*, major_vph: float, critical_s: float) -> float:
    """A pedestrian's mean wait for a gap in random traffic that never yields: Adams' delay.

    Pedestrians cross side by side, so there is no queue, follow-up time or capacity. With a refuge
    in the middle, add the waits for the two halves.

    Args:
        major_vph: The flow to be crossed, in veh/h.
        critical_s: The time needed: crossing length / walking speed + start-up time, or your own estimate.

    Returns:
        The wait in seconds, averaged over all pedestrians, also those who need not wait.

    Example:
        >>> round(gl.pedestrian_delay(major_vph=600, critical_s=7), 2)
        6.27
    """
    require_number("major_vph", major_vph, zero=True)
    require_number("critical_s", critical_s)
    q = major_vph / 3600
    if q == 0:
        return 0.0
    if q * critical_s > 700:  # too large for exp()
        return math.inf
    return math.expm1(q * critical_s) / q - critical_s


def shared_capacity(flows_vph: Sequence[float], capacities_vph: Sequence[float]) -> float:
    """The capacity of one lane that several movements use. Each holds the line for its share v/c of the time."""
    return sum(flows_vph) / sum(map(_load, flows_vph, capacities_vph))


def _load(flow_vph: float, capacity_vph: float) -> float:
    """The ratio v/c."""
    if flow_vph == 0:
        return 0.0
    return flow_vph / capacity_vph if capacity_vph else math.inf


def _verdict(flow_vph: float, capacity_vph: float, period_h: float, must_stop: bool = True) -> dict[str, Any]:
    found = service(volume_vph=flow_vph, capacity_vph=capacity_vph, period_h=period_h, must_stop=must_stop)
    return {"capacity_vph": capacity_vph, "v_c": _load(flow_vph, capacity_vph), **found._asdict()}


def _worksheet(rows: dict[str, dict[str, Any]], label: str) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name=label))


def _flows(volumes: Mapping[str, float], movements: Sequence[str], peak_hour_factor: float) -> dict[str, float]:
    """Each movement's flow rate in the busiest 15 minutes."""
    require_number("peak_hour_factor", peak_hour_factor)
    if not 0.25 <= peak_hour_factor <= 1:
        raise DataError(f"peak_hour_factor lies between 0.25 and 1, such as 0.92, but it is {peak_hour_factor!r}.")
    if not isinstance(volumes, Mapping | pd.Series) or len(volumes) == 0:
        raise DataError('volumes must name each movement, as in {"EBT": 240, "NBL": 40}.')
    if len(set(volumes.keys())) < len(volumes):
        raise DataError("volumes names a movement twice. Add up its counts first.")
    for name, volume in volumes.items():
        if name in _ALL_MOVEMENTS and name not in movements:
            if volume == 0:
                continue
            raise DataError(
                f"A T with its stop sign on the south leg has no {name}, and four legs are not covered. "
                f"Turn your sketch until the minor road arrives northbound; then it has {', '.join(movements)}."
            )
        require_choice("A movement", name, movements)
        require_number(f"The volume of {name}", volume, zero=True)
    return {name: volumes.get(name, 0) / peak_hour_factor for name in movements}


def _t_headways(own: Mapping[str, Sequence[float]] | None, heavy_share: float) -> dict[str, Headways]:
    times = {name: hcm_headways(turn, heavy_share=heavy_share, t_junction=True) for name, turn in _YIELDING.items()}
    if own is None:
        return times
    if not isinstance(own, Mapping):
        raise DataError('headways must name each movement, as in headways={"NBL": (6.4, 3.3)}.')
    for name, pair in own.items():
        require_choice("A movement in headways", name, list(_YIELDING))
        times[name] = _pair(f"headways[{name!r}]", pair)
    return times


def _pair(name: str, pair: Any) -> Headways:
    try:
        critical_s, follow_up_s = (float(seconds) for seconds in pair)
    except (TypeError, ValueError):
        raise DataError(f"{name} must be (critical_s, follow_up_s), such as (6.4, 3.3), not {pair!r:.60}.") from None
    require_number(f"The critical headway in {name}", critical_s)
    require_number(f"The follow-up time in {name}", follow_up_s)
    if follow_up_s > critical_s:
        raise DataError(
            f"In {name} the follow-up time, {follow_up_s:g} s, is longer than the critical headway, {critical_s:g} s, "
            "and the formulas do not hold then. The critical headway comes first: are they swapped?"
        )
    return Headways(critical_s, follow_up_s)
