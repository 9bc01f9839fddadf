"""Lesson 06: delay and capacity."""

import math
from functools import cache

from gaplab.course.check import Choice, Number
from gaplab.estimators.machinery.result import Estimate
from gaplab.estimators.siegloch import siegloch
from gaplab.traffic.capacity import capacity, control_delay, hcm_headways, level_of_service
from gaplab.traffic.simulator import simulate


@cache
def _growth() -> str:
    short, long = (
        simulate(drivers=critical_s, major_vph=838, minor_vph=156, vehicles=10_000, seed=1).approach_delay_s
        for critical_s in (5.8, 7.0)
    )
    factors = {"a fifth": 1.2, "half": 1.5, "double": 2.0}
    return min(factors, key=lambda word: abs(factors[word] - long / short))


def _departures(follow_up_s: float = 3) -> list[float]:
    """Three drivers who need 5.8 s, among major vehicles that pass at known times."""
    majors, departures, free = [4, 7, 18, 21, 35], [], 0.0
    for arrival in (1, 5, 12):
        now = max(arrival, free)
        for major in majors:
            if now < major < now + 5.8:
                now = major
        departures.append(now)
        free = now + follow_up_s
    return departures


def _capacity(method: str = "harders") -> float:
    return capacity(major_vph=600, critical_s=6.2, follow_up_s=3.3, method=method)


@cache
def _line() -> Estimate:
    return siegloch(simulate(drivers=5.8, major_vph=600, saturated=True, vehicles=1000, seed=1).entries)


def _left_turn(*, heavy_share: float = 0.2, t_junction: bool = True) -> float:
    critical_s, follow_up_s = hcm_headways("left", heavy_share=heavy_share, t_junction=t_junction)
    return capacity(major_vph=700, critical_s=critical_s, follow_up_s=follow_up_s)


def _most_demand(capacity_vph: float) -> int:
    demands = range(math.ceil(capacity_vph))
    return max(v for v in demands if level_of_service(volume_vph=v, capacity_vph=capacity_vph) <= "D")


EXERCISES = {
    "delay-growth": Choice(
        _growth,
        {
            "a fifth": "That would hold if delay were proportional to the critical gap. Are long gaps as common?",
            "half": "That is about right for the driver at the stop line. What of those in the queue behind?",
            "double": "Each driver holds the line for longer, and everyone behind has to wait for that too.",
        },
    ),
    "delay-departures": Number(
        _departures,
        0.01,
        right="You have just run a simulation by hand.",
        hint="For each driver, find when they reach the line, then how long it is until the next major vehicle.",
        mistakes={
            "Two drivers cannot leave together. The next reaches the line 3 s after the one ahead left.": (
                lambda: _departures(follow_up_s=0)
            ),
            "The third driver reaches the line at 13 s, not 12 s. Is the lag still long enough then?": (
                lambda: [*_departures()[:2], _departures(follow_up_s=0)[2]]
            ),
            "The third driver has only 5 s left before the vehicle at 18 s, and needs 5.8 s.": (
                lambda: [*_departures()[:2], _departures()[1] + 3]
            ),
        },
    ),
    "delay-capacity": Number(
        _capacity,
        3,
        right="That is the most this movement can carry against 600 veh/h.",
        hint="Use q = 600 / 3600 in all three places, and np.exp for the powers of e.",
        mistakes={
            "That counts one vehicle per usable gap. Divide by the denominator for those that follow.": (
                lambda: 600 * math.exp(-600 / 3600 * 6.2)
            ),
            "You have swapped the critical gap and the follow-up time.": (
                lambda: capacity(major_vph=600, critical_s=3.3, follow_up_s=6.2)
            ),
            "That is Siegloch's formula, which comes later. Use the one above.": lambda: _capacity("siegloch"),
            "That is far too small. Take q in veh/s, and multiply the result by 3600.": lambda: _capacity() / 3600,
        },
    ),
    "delay-siegloch": Number(
        lambda: [_line().seconds, _line().details["follow_up_s"]],
        0.05,
        right="One line gives both inputs of the capacity formula.",
        hint="The follow-up time is the slope. The critical gap is the intercept plus half the slope.",
        mistakes={
            "The intercept is not yet the critical gap. Add half the slope.": (
                lambda: [_line().details["zero_gap_s"], _line().details["follow_up_s"]]
            ),
            "You added the whole slope, which gives the mean gap that lets in one vehicle. Add half.": (
                lambda: [_line().seconds + _line().details["follow_up_s"] / 2, _line().details["follow_up_s"]]
            ),
            "Both are right, but the critical gap comes first.": (
                lambda: [_line().details["follow_up_s"], _line().seconds]
            ),
        },
    ),
    "delay-left-turn": Number(
        lambda: control_delay(volume_vph=150, capacity_vph=_left_turn()),
        0.3,
        right="Headways give capacity, and capacity with demand gives delay.",
        hint="Call gl.hcm_headways, then gl.capacity, then gl.control_delay, as in section 3.",
        mistakes={
            "That is for four legs. Add t_junction=True.": (
                lambda: control_delay(volume_vph=150, capacity_vph=_left_turn(t_junction=False))
            ),
            "That leaves out the trucks. Add heavy_share=0.2.": (
                lambda: control_delay(volume_vph=150, capacity_vph=_left_turn(heavy_share=0))
            ),
            "That is the capacity. Pass it on to gl.control_delay.": lambda: round(_left_turn()),
        },
    ),
    "delay-room": Number(
        lambda: _most_demand(_left_turn()),
        5,
        right="Level D ends well before capacity is reached.",
        hint="Keep the capacity from exercise 1, and raise volume_vph until the control delay reaches 35 s.",
        mistakes={
            "That is the capacity. Delay passes 35 s long before.": _left_turn,
            "That is the growth. Give the whole demand.": lambda: _most_demand(_left_turn()) - 150,
        },
    ),
}
