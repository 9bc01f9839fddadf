"""Who stands behind whom in a lane, and the follow-up headways between them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gaplab.errors import counted
from gaplab.observations.eventlog import QUEUES, is_blank, labels_in

LONGEST_FOLLOW_UP_S = 8.0  # twice the capacity manual's longest
MOST_MOVEMENTS = 16  # of four legs, with U-turns
_SLIPS = 0.01  # the share of drivers whom an observer may put at the line too early


class FollowUps(NamedTuple):
    seconds: pd.Series  # by the following vehicle
    notes: list[str]


def lanes_of(vehicles: pd.DataFrame) -> pd.Series:
    """A number for each vehicle's lane. Without a `lane` column, movements that never wait side by side share one."""
    gone = vehicles.dropna(subset="depart")
    named = [name for name in QUEUES if name in gone and not is_blank(gone[name]).any()]
    keys = vehicles[named].assign(_turns=0)
    if "movement" in vehicles and "lane" not in named:
        for _, rows in vehicles.groupby([keys[name] for name in keys], observed=True):
            numbers = _sharing(rows)
            # A vehicle whose turn is not known yet is in the only lane, if there is only one.
            unknown = -1 if any(numbers.values()) else 0
            keys.loc[rows.index, "_turns"] = [numbers.get(name, unknown) for name in rows["movement"]]
    return keys.groupby(list(keys), dropna=False, observed=True, sort=False).ngroup()


def is_beside_another(drivers: pd.DataFrame) -> pd.Series:
    """For drivers in order of arrival: whether the one before was still at the line."""
    return drivers["arrive"] + 1 < drivers["depart"].shift()


def follow_ups(gone: pd.DataFrame, in_one_gap: pd.Series, *, same_movement: bool) -> FollowUps:
    """The headways of drivers who were queued when their leader left, and a note if any had to be left out."""
    follows = in_one_gap & (gone["queue"] <= gone["_leader_left"])
    if same_movement and labels_in(gone, "movement"):
        movement = pd.Series(pd.factorize(gone["movement"])[0], gone.index)
        follows &= movement == gone["_leader"].map(movement)
    seconds = (gone["depart"] - gone["_leader_left"])[follows].round(3)

    # In a log with drivers taken out, vehicles stand in the queue long after the one ahead has gone.
    held = gone["arrive"] - gone["queue"] > 2
    behind_nobody = held & (gone["arrive"] - gone["_leader_left"] > LONGEST_FOLLOW_UP_S)
    lacks_drivers = behind_nobody.sum() > 0.1 * held.sum()
    longest_s = LONGEST_FOLLOW_UP_S
    if lacks_drivers:
        # With a vehicle between them, two drivers leave at least two follow-up times apart.
        longest_s = np.fmin(longest_s, 1.6 * seconds.quantile(0.25))
    too_long = seconds > longest_s

    notes = []
    if lacks_drivers or too_long.any():
        left_out = f" Left out: {counted(too_long.sum(), 'headway')} over {longest_s:.1f} s." if too_long.any() else ""
        notes.append(
            f"Vehicles seem to be missing from this log's queues, so some drivers may not be neighbors.{left_out} "
            "If the log was filtered, give the whole of it, with by='movement' or by='vehicle'."
        )
    return FollowUps(seconds[~too_long], notes)


def _sharing(drivers: pd.DataFrame) -> dict[object, int]:
    """Each movement's lane: the first in which it does not wait beside another, too often for a slip."""
    movements = sorted(labels_in(drivers, "movement"), key=str)
    if len(movements) > MOST_MOVEMENTS:
        return {}
    drivers = drivers[["arrive", "depart", "movement"]]
    lanes: dict[object, int] = {}
    for movement in movements:
        taken = set()
        for other, lane in lanes.items():
            pair = drivers[drivers["movement"].isin([movement, other])]
            together = is_beside_another(pair) & (pair["movement"] != pair["movement"].shift())
            if together.sum() > _SLIPS * len(pair):
                taken.add(lane)
        lanes[movement] = min(set(range(len(movements))) - taken)
    return lanes
