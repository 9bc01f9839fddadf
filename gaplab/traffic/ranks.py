"""Who yields to whom at a two-way stop, where traffic keeps right and the major road runs east and west.

A movement is named by the way it travels and turns: NBL arrives northbound and turns left.
"""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from gaplab.errors import DataError


class Rule(NamedTuple):
    rank: int
    counts: dict[str, float]  # how often each stream counts in the conflicting flow
    blocked_by: tuple[str, ...] = ()  # whose queues take gaps away


_BOTH_WAYS: dict[str, float] = {"EBL": 2, "EBT": 1, "WBL": 2, "WBT": 1}
# The major road's other movements have rank 1, and yield to nobody.
RULES = {
    "EBL": Rule(2, {"WBT": 1, "WBR": 1}),
    "WBL": Rule(2, {"EBT": 1, "EBR": 1}),
    "NBR": Rule(2, {"EBT": 1, "EBR": 0.5}),
    "SBR": Rule(2, {"WBT": 1, "WBR": 0.5}),
    "NBT": Rule(3, _BOTH_WAYS | {"EBR": 0.5, "WBR": 1}, ("EBL", "WBL")),
    "SBT": Rule(3, _BOTH_WAYS | {"EBR": 1, "WBR": 0.5}, ("EBL", "WBL")),
    "NBL": Rule(4, _BOTH_WAYS | {"EBR": 0.5, "SBT": 0.5}, ("EBL", "WBL", "SBT", "SBR")),
    "SBL": Rule(4, _BOTH_WAYS | {"WBR": 0.5, "NBT": 0.5}, ("EBL", "WBL", "NBT", "NBR")),
}
_NORTH_LEG = {"EBL", "WBR", "NBT", "SBL", "SBT", "SBR"}
_SOUTH_LEG = {"WBL", "EBR", "SBT", "NBL", "NBT", "NBR"}


def rules_for(used: Collection[str]) -> dict[str, Rule]:
    """The rules where these movements have traffic. A minor leg that nobody uses is not there, which leaves a T."""
    if "NBT" in used and "SBT" in used and "EBT" not in used and "WBT" not in used:
        raise DataError(
            "All through traffic runs north and south. Turn your sketch: the major road runs east and west."
        )
    absent = next((leg for leg in (_NORTH_LEG, _SOUTH_LEG) if leg.isdisjoint(used)), set())
    return {
        name: Rule(
            min(rank, 3) if absent else rank,
            {stream: times for stream, times in counts.items() if stream not in absent},
            tuple(other for other in blocked_by if other not in absent),
        )
        for name, (rank, counts, blocked_by) in RULES.items()
        if name not in absent
    }


def impedance(rule: Rule, free: Mapping[str, float]) -> float:
    """The share of its potential capacity that a movement keeps, from the share of time that others have no queue."""
    shares = [free[name] for name in rule.blocked_by]
    if rule.rank < 4 or 0 in shares:
        return math.prod(shares, start=1.0)
    # The major turns hold up the opposite through movement too, so a plain product would count their queues twice.
    eastbound, westbound, through, right = shares
    return right / (1 / (eastbound * westbound) + 1 / through - 1)
