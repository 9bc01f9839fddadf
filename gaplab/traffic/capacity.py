"""Capacity, delay and level of service of one minor movement.

The formulas and default values are those of the Highway Capacity Manual's (HCM) 7th edition as
reproduced by others, not checked against the book.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

from gaplab.errors import DataError, by_name, require_choice, require_number, require_share
from gaplab.traffic.mirror import mirrored

LEVEL_LIMITS_S = (10, 15, 25, 35, 50)


class Headways(NamedTuple):
    """A critical headway and a follow-up time, in seconds."""

    critical_s: float
    follow_up_s: float


# By movement, then by the lanes of the major road.
_DEFAULTS = {
    "major_left": {2: (4.1, 2.2), 4: (4.1, 2.2), 6: (5.3, 3.1)},
    "right": {2: (6.2, 3.3), 4: (6.9, 3.3), 6: (7.1, 3.9)},
    "through": {2: (6.5, 4.0), 4: (6.5, 4.0), 6: (6.5, 4.0)},
    "left": {2: (7.1, 3.5), 4: (7.5, 3.5), 6: (6.4, 3.8)},
}
_PER_HEAVY_S = {2: Headways(1.0, 0.9), 4: Headways(2.0, 1.0), 6: Headways(2.0, 1.0)}
_PER_GRADE_S = {"major_left": 0.0, "right": 0.1, "through": 0.2, "left": 0.2}
MOVEMENTS = tuple(_DEFAULTS)


class Service(NamedTuple):
    """What a lane's capacity means for its drivers."""

    capacity_vph: float
    delay_s: float
    queue_95: float
    level: str


@by_name
def capacity(*, major_vph: float, critical_s: float, follow_up_s: float, method: str = "harders") -> float:
    """The most vehicles that one minor movement can carry while it yields to random traffic.

    It knows nothing of other minor movements or shared lanes: for those, see `two_way_stop`.

    Args:
        major_vph: The conflicting flow, in veh/h.
        critical_s: The critical gap, which the HCM calls the critical headway.
        follow_up_s: The time between two queued vehicles that use the same gap.
        method: "harders" (or "hcm") lets vehicles enter in whole steps. "siegloch" spreads the steps
            into a line, and "roundabout", the HCM's single-lane entry, is that same formula.

    Returns:
        The capacity in veh/h.

    Example:
        >>> round(gl.capacity(major_vph=700, critical_s=6.6, follow_up_s=3.7))
        378
    """
    require_number("major_vph", major_vph, zero=True)
    require_number("critical_s", critical_s)
    require_number("follow_up_s", follow_up_s)
    require_choice("method", method, ("harders", "hcm", "siegloch", "roundabout"))
    q = major_vph / 3600
    if method in ("siegloch", "roundabout") or q == 0:
        return 3600 / follow_up_s * math.exp(-q * (critical_s - follow_up_s / 2))
    usable_gaps_vph = major_vph * math.exp(-q * critical_s)
    return usable_gaps_vph / -math.expm1(-q * follow_up_s)  # -expm1(-x) is 1 - exp(-x)


def service(*, volume_vph: float, capacity_vph: float, period_h: float = 0.25, must_stop: bool = True) -> Service:
    """From demand and capacity to control delay, queue and level. At a roundabout, nobody `must_stop`."""
    require_number("volume_vph", volume_vph, zero=True)
    require_number("capacity_vph", capacity_vph, zero=True)
    require_number("period_h", period_h)
    # The HCM's formula for the queue, multiplied out so that it has a value even with no capacity.
    excess = volume_vph - capacity_vph
    queue_95 = period_h / 4 * (excess + math.hypot(excess, math.sqrt(24 * volume_vph / period_h)))
    if capacity_vph < 1e-6:
        return Service(capacity_vph, math.inf, queue_95, "F")
    x = volume_vph / capacity_vph
    at_line_s = 3600 / capacity_vph
    in_queue_s = 900 * period_h * (x - 1 + math.hypot(x - 1, math.sqrt(at_line_s * x / (450 * period_h))))
    delay_s = at_line_s + in_queue_s + stopping_s(x, must_stop)
    level = "F" if x > 1 else level_for(delay_s)
    return Service(capacity_vph, delay_s, queue_95, level)


def level_for(delay_s: float) -> str:
    """The letter for a control delay."""
    return "ABCDEF"[bisect_left(LEVEL_LIMITS_S, delay_s)]


def stopping_s(x: float, must_stop: bool) -> float:
    """The time lost in slowing down and speeding up again. At a roundabout, only the share x = v/c has to stop."""
    return 5 if must_stop else 5 * min(x, 1)


@by_name
def control_delay(*, volume_vph: float, capacity_vph: float, period_h: float = 0.25) -> float:
    """The HCM's mean control delay at a stop sign, with its 5 s for slowing and starting.

    Args:
        volume_vph: The demand, in veh/h.
        capacity_vph: The capacity, in veh/h.
        period_h: How long the demand lasts, in hours.

    Returns:
        The delay in seconds per vehicle.

    Example:
        >>> round(gl.control_delay(volume_vph=344, capacity_vph=537), 1)
        22.9
    """
    require_number("capacity_vph", capacity_vph)
    return service(volume_vph=volume_vph, capacity_vph=capacity_vph, period_h=period_h).delay_s


@by_name
def queue_95(*, volume_vph: float, capacity_vph: float, period_h: float = 0.25) -> float:
    """The HCM's 95th-percentile queue: the length that is exceeded 5 % of the time.

    Args:
        volume_vph: The demand, in veh/h.
        capacity_vph: The capacity, in veh/h.
        period_h: How long the demand lasts, in hours.

    Returns:
        The queue in vehicles.

    Example:
        >>> round(gl.queue_95(volume_vph=344, capacity_vph=537), 1)
        4.5
    """
    require_number("capacity_vph", capacity_vph)
    return service(volume_vph=volume_vph, capacity_vph=capacity_vph, period_h=period_h).queue_95


@by_name
def level_of_service(*, volume_vph: float, capacity_vph: float, period_h: float = 0.25) -> str:
    """The HCM's grade for the control delay at a stop sign.

    Args:
        volume_vph: The demand, in veh/h.
        capacity_vph: The capacity, in veh/h.
        period_h: How long the demand lasts, in hours.

    Returns:
        "A" to "E" for delays up to 10, 15, 25, 35 and 50 s; "F" beyond, or when demand exceeds capacity.

    Example:
        >>> gl.level_of_service(volume_vph=344, capacity_vph=537)
        'C'
    """
    require_number("capacity_vph", capacity_vph)
    return service(volume_vph=volume_vph, capacity_vph=capacity_vph, period_h=period_h).level


@by_name
def hcm_headways(
    movement: str,
    *,
    lanes: int = 2,
    heavy_share: float = 0,
    grade_percent: float = 0,
    t_junction: bool = False,
    drive_on: str = "right",
) -> Headways:
    """The HCM's default critical headway and follow-up time at a two-way stop, with their adjustments.

    Args:
        movement: "left", "through" or "right" from the minor road, or "major_left".
        lanes: Through lanes on the major road, both directions together: 2, 4 or 6.
        heavy_share: The share of trucks and buses, from 0 to 1.
        grade_percent: The grade of the minor approach, negative downhill.
        t_junction: A T-intersection, where a left turn from the minor road needs 0.7 s less.
        drive_on: The side that traffic keeps. With "left", the turns across it are "right" and "major_right".

    Returns:
        The pair `critical_s`, `follow_up_s`.

    Example:
        >>> gl.hcm_headways("left", heavy_share=0.1, t_junction=True)
        Headways(critical_s=6.5, follow_up_s=3.59)
    """
    require_choice("movement", movement, [mirrored(name, drive_on) for name in MOVEMENTS])
    movement = mirrored(movement, drive_on)
    require_choice("lanes", lanes, (2, 4, 6))
    require_share("heavy_share", heavy_share)
    if isinstance(grade_percent, str) or not abs(grade_percent) <= 20:
        raise DataError(f"grade_percent must be a number from -20 to 20, but it is {grade_percent!r}.")
    critical_s, follow_up_s = _DEFAULTS[movement][lanes]
    heavy = _PER_HEAVY_S[lanes]
    critical_s += heavy_share * heavy.critical_s + grade_percent * _PER_GRADE_S[movement]
    follow_up_s += heavy_share * heavy.follow_up_s
    if t_junction and movement == "left":
        critical_s -= 0.7
    return Headways(round(critical_s, 9), round(follow_up_s, 9))
