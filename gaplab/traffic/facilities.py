"""From volumes to the verdict: a two-way stop, a roundabout and a crossing, as the HCM works them."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pandas as pd
from scipy import special

from gaplab.errors import DataError, by_name, require_choice, require_number, require_period, require_share
from gaplab.observations.yielding import turn_of
from gaplab.traffic.capacity import Headways, capacity, hcm_headways, service
from gaplab.traffic.mirror import mirrored
from gaplab.traffic.ranks import RULES, impedance, rules_for
from gaplab.traffic.volumes import Volumes, flows

# The movements that circulate past each entry.
_CIRCULATING = {
    "NB": ("EBT", "EBL", "SBL"),
    "SB": ("WBT", "WBL", "NBL"),
    "EB": ("SBT", "SBL", "WBL"),
    "WB": ("NBT", "NBL", "EBL"),
}
# The HCM's 1380 exp(-0.00102 vc), as headways: 4.98 s and 2.61 s.
ROUNDABOUT_HEADWAYS = Headways(0.00102 * 3600 + 1800 / 1380, 3600 / 1380)


@by_name
def two_way_stop(
    volumes: Volumes,
    *,
    heavy_share: float = 0,
    peak_hour_factor: float = 1,
    shared_lane: bool = True,
    shared_major_left: bool = False,
    headways: Mapping[str, Sequence[float]] | None = None,
    period_h: float = 0.25,
    drive_on: str = "right",
) -> pd.DataFrame:
    """The HCM's worksheet for a crossroads or a T whose minor road has stop signs.

    The major road runs east and west with one lane each way. If nobody uses one of the minor legs, it is a T.
    It leaves out two-stage crossing, flared lanes, pedestrians, grades and nearby signals.

    Args:
        volumes: Vehicles per hour of EBL, EBT, EBR, WBL and so on; NBL arrives northbound and turns left.
            One left out is zero. Or a DataFrame of counts, with a column per movement and a row per 15 minutes.
        heavy_share: The share of trucks and buses, from 0 to 1. It lengthens the default headways.
        peak_hour_factor: The hour's volume over four times that of its busiest 15 minutes. Counts give their own.
        shared_lane: Whether each minor approach has one lane. If False, each movement has its own.
        shared_major_left: Whether the major road's turns across the traffic wait in its through lanes.
        headways: Your own (critical_s, follow_up_s) for any movements that yield, used as they are.
        period_h: How long the flows last, in hours.
        drive_on: The side that traffic keeps, "right" or "left". Either way, NBL is a turn to the left.

    Returns:
        A row for each movement that yields, and NB and SB for shared lanes. Delay, queue and level belong
        to a lane, so are blank for movements that share one. The HCM gives the whole no level of service.
        `attrs` has the `peak_hour_factor` and, from counts, `peak_hour_from`.

    Example:
        >>> volumes = {"EBT": 240, "EBR": 40, "WBL": 160, "WBT": 300, "NBL": 40, "NBR": 120}
        >>> sheet = gl.two_way_stop(volumes, heavy_share=0.1)
        >>> sheet["capacity_vph"].round().to_dict()
        {'WBL': 1238.0, 'NBR': 760.0, 'NBL': 268.0, 'NB': 521.0}
        >>> sheet.loc["NB", "level"]
        'B'
    """
    flow, peak = flows(volumes, peak_hour_factor, drive_on)
    require_period(period_h)
    require_choice("shared_lane", shared_lane, (True, False))
    require_choice("shared_major_left", shared_major_left, (True, False))
    rules = rules_for([name for name in flow if flow[name]])
    times = _headways(headways, rules, heavy_share, drive_on)

    rows: dict[str, dict[str, Any]] = {}
    free: dict[str, float] = {}  # the share of the time in which a movement has no queue
    for name, rule in rules.items():
        conflicting_vph = sum(flow[stream] * count for stream, count in rule.counts.items())
        potential_vph = capacity(major_vph=conflicting_vph, **times[name]._asdict())
        capacity_vph = potential_vph * impedance(rule, free)
        rows[name] = {
            "rank": rule.rank,
            "flow_vph": flow[name],
            "conflicting_vph": conflicting_vph,
            **times[name]._asdict(),
            "potential_vph": potential_vph,
            "impedance": impedance(rule, free),
            "capacity_vph": capacity_vph,
        }
        approach = name[:2]
        on_major = approach in ("EB", "WB")
        if on_major or not shared_lane:
            rows[name] |= _verdict(flow[name], capacity_vph, period_h)
        queued = _load(flow[name], capacity_vph)
        if on_major and shared_major_left:
            # Vehicles caught behind the turn make its queue last longer. They clear at 1,800 or 1,500 veh/h.
            spare = 1 - flow[approach + "T"] / 1800 - flow[approach + "R"] / 1500
            queued = _load(queued, max(spare, 0))
        free[name] = max(1 - queued, 0)

    for approach in ("NB", "SB"):
        if shared_lane and (turns := [name for name in rules if name.startswith(approach)]):
            mix = [flow[name] for name in turns]
            lane_vph = shared_capacity(mix, [rows[name]["capacity_vph"] for name in turns])
            rows[approach] = {"flow_vph": sum(mix), **_verdict(sum(mix), lane_vph, period_h)}
    return _worksheet(rows, "movement", drive_on, peak).astype({"rank": "Int64"})


@by_name
def roundabout(
    volumes: Volumes,
    *,
    heavy_share: float = 0,
    peak_hour_factor: float = 1,
    headways: Sequence[float] | None = None,
    period_h: float = 0.25,
    drive_on: str = "right",
) -> pd.DataFrame:
    """The HCM's worksheet for a roundabout with four legs and one lane.

    There are no U-turns, bypass lanes or pedestrians.

    Args:
        volumes: Vehicles per hour of NBL, NBT, NBR, SBL and so on, or 15-minute counts, as for `two_way_stop`.
        heavy_share: The share of trucks and buses, from 0 to 1. Each counts as two passenger cars.
        peak_hour_factor: The hour's volume over four times that of its busiest 15 minutes.
        headways: Your own (critical_s, follow_up_s) for passenger cars. The HCM's are 4.98 s and 2.61 s.
        period_h: How long the flows last, in hours.
        drive_on: The side that traffic keeps, "right" or "left".

    Returns:
        A row for each entry: NB, SB, EB and WB. Columns ending in `_pcph` are in passenger cars per hour.

    Example:
        >>> sheet = gl.roundabout({"NBT": 300, "EBT": 400})
        >>> print(round(sheet.loc["NB", "delay_s"], 1), sheet.loc["NB", "level"])
        7.5 A
    """
    flow, peak = flows(volumes, peak_hour_factor, drive_on)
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
    return _worksheet(rows, "entry", drive_on, peak)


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
    return critical_s * (float(special.exprel(major_vph / 3600 * critical_s)) - 1)  # exprel(x) is (exp(x) - 1) / x


def shared_capacity(flows_vph: Sequence[float], capacities_vph: Sequence[float]) -> float:
    """The capacity of one lane that several movements use. Each holds the line for its share v/c of the time."""
    mix = flows_vph if any(flows_vph) else [1] * len(flows_vph)  # an empty lane's next driver may make any turn
    return sum(mix) / sum(map(_load, mix, capacities_vph))


def _load(flow_vph: float, capacity_vph: float) -> float:
    """The ratio v/c."""
    if flow_vph == 0:
        return 0.0
    return flow_vph / capacity_vph if capacity_vph else math.inf


def _verdict(flow_vph: float, capacity_vph: float, period_h: float, must_stop: bool = True) -> dict[str, Any]:
    found = service(volume_vph=flow_vph, capacity_vph=capacity_vph, period_h=period_h, must_stop=must_stop)
    return {"capacity_vph": capacity_vph, "v_c": _load(flow_vph, capacity_vph), **found._asdict()}


def _worksheet(rows: dict[str, dict[str, Any]], label: str, drive_on: str, peak: dict[str, Any]) -> pd.DataFrame:
    sheet = pd.DataFrame(list(rows.values()), index=pd.Index([mirrored(name, drive_on) for name in rows], name=label))
    sheet.attrs.update(peak)
    return sheet


def _headways(own: object, names: Collection[str], heavy_share: float, drive_on: str) -> dict[str, Headways]:
    """Each movement's headways: the user's own, or else the HCM's."""
    t_junction = len(names) < len(RULES)
    times = {name: hcm_headways(str(turn_of(name)), heavy_share=heavy_share, t_junction=t_junction) for name in names}
    if not isinstance(own, Mapping | None):
        raise DataError('headways must name each movement, as in headways={"NBL": (6.4, 3.3)}.')
    for name, pair in (own or {}).items():
        require_choice("A movement in headways", name, [mirrored(each, drive_on) for each in names])
        times[mirrored(name, drive_on)] = _pair(f"headways[{name!r}]", pair)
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
