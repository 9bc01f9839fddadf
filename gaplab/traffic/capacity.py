"""Capacity, delay and level of service of one minor movement.

This is not a full Highway Capacity Manual (HCM) procedure: it knows nothing of impedance by other
minor movements, shared lanes, pedestrians or nearby signals. The formulas and default values are
those of the HCM's 7th edition as reproduced by others, not checked against the book.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

from gaplab.errors import DataError, require_choice, require_number

LEVEL_LIMITS_S = (10, 15, 25, 35, 50)
# Critical headway and follow-up time for major roads of 2, 4 and 6 lanes.
_DEFAULTS = {
    "major_left": ((4.1, 2.2), (4.1, 2.2), (5.3, 3.1)),
    "right": ((6.2, 3.3), (6.9, 3.3), (7.1, 3.9)),
    "through": ((6.5, 4.0), (6.5, 4.0), (6.5, 4.0)),
    "left": ((7.1, 3.5), (7.5, 3.5), (6.4, 3.8)),
}
_PER_GRADE_S = {"major_left": 0.0, "right": 0.1, "through": 0.2, "left": 0.2}
MOVEMENTS = tuple(_DEFAULTS)


class Headways(NamedTuple):
    """A critical headway and a follow-up time, in seconds."""

    critical_s: float
    follow_up_s: float


def capacity(*, major_vph: float, critical_s: float, follow_up_s: float, method: str = "harders") -> float:
    """Capacity in veh/h of one minor movement that yields to random traffic. Not a full HCM procedure.

    "harders" (or "hcm") lets vehicles enter in whole steps. "siegloch" spreads the steps into a
    line, and "roundabout", the HCM's single-lane entry, is that same formula.
    """
    require_number("major_vph", major_vph, zero=True)
    require_number("critical_s", critical_s)
    require_number("follow_up_s", follow_up_s)
    require_choice("method", method, ("harders", "hcm", "siegloch", "roundabout"))
    q = major_vph / 3600
    if method in ("siegloch", "roundabout") or q == 0:
        return 3600 / follow_up_s * math.exp(-q * (critical_s - follow_up_s / 2))
    return major_vph * math.exp(-q * critical_s) / -math.expm1(-q * follow_up_s)


def control_delay(*, volume_vph: float, capacity_vph: float, period_h: float = 0.25) -> float:
    """The HCM's mean control delay in seconds, with its 5 s for slowing and starting."""
    return 3600 / _checked(capacity_vph) + _overflow_s(volume_vph, capacity_vph, period_h, 450) + 5


def queue_95(*, volume_vph: float, capacity_vph: float, period_h: float = 0.25) -> float:
    """The HCM's 95th-percentile queue, in vehicles."""
    return _overflow_s(volume_vph, _checked(capacity_vph), period_h, 150) * capacity_vph / 3600


def level_of_service(*, volume_vph: float, capacity_vph: float, period_h: float = 0.25) -> str:
    """A to E for control delays up to 10, 15, 25, 35 and 50 s; F beyond, or when demand exceeds capacity."""
    delay_s = control_delay(volume_vph=volume_vph, capacity_vph=capacity_vph, period_h=period_h)
    return "F" if volume_vph > capacity_vph else "ABCDEF"[bisect_left(LEVEL_LIMITS_S, delay_s)]


def hcm_headways(
    movement: str,
    *,
    lanes: int = 2,
    heavy_share: float = 0,
    grade_percent: float = 0,
    t_junction: bool = False,
) -> Headways:
    """The HCM's default `critical_s` and `follow_up_s` at a two-way stop, with their adjustments.

    movement: "left", "through" or "right" from the minor road, or "major_left" (right-hand traffic).
    lanes: through lanes on the major road, both directions together.
    heavy_share: from 0 to 1. grade_percent: of the minor approach, negative downhill.
    t_junction: a T-intersection, where a left turn from the minor road needs 0.7 s less.
    """
    require_choice("movement", movement, MOVEMENTS)
    require_choice("lanes", lanes, (2, 4, 6))
    require_number("heavy_share", heavy_share, zero=True)
    if heavy_share > 1:
        raise DataError(f"heavy_share is a share from 0 to 1. For {heavy_share:g} %, give {heavy_share / 100:g}.")
    if not abs(grade_percent) <= 20:
        raise DataError(f"grade_percent must lie between -20 and 20, but it is {grade_percent!r}.")
    critical_s, follow_up_s = _DEFAULTS[movement][int(lanes) // 2 - 1]
    critical_s += heavy_share * (1.0 if lanes == 2 else 2.0) + grade_percent * _PER_GRADE_S[movement]
    if t_junction and movement == "left":
        critical_s -= 0.7
    follow_up_s += heavy_share * (0.9 if lanes == 2 else 1.0)
    return Headways(round(critical_s, 9), round(follow_up_s, 9))


def _checked(capacity_vph: float) -> float:
    require_number("capacity_vph", capacity_vph)
    return capacity_vph


def _overflow_s(volume_vph: float, capacity_vph: float, period_h: float, divisor: int) -> float:
    """The queueing term that the delay and queue formulas share."""
    require_number("volume_vph", volume_vph, zero=True)
    require_number("period_h", period_h)
    x = volume_vph / capacity_vph
    return 900 * period_h * (x - 1 + math.hypot(x - 1, math.sqrt(3600 / capacity_vph * x / (divisor * period_h))))
