"""Who stands behind whom in a lane, and the follow-up headways between them."""

from itertools import combinations

import numpy as np
import pandas as pd

from gaplab.errors import counted
from gaplab.observations.eventlog import labels_in
from gaplab.observations.pairing import has_lanes, lanes_of
from gaplab.observations.recording import Recording

LONGEST_FOLLOW_UP_S = 8.0  # twice the capacity manual's longest
MOST_MOVEMENTS = 16  # of four legs, with U-turns
_SLIPS = 0.01  # the share of drivers whom an observer may put at the line too early


def sharing_a_lane(drivers: list[pd.DataFrame]) -> list[tuple]:
    """The movements of each lane, from each recording's drivers. A movement with a lane to itself is alone."""
    everyone = pd.concat(drivers)
    if has_lanes(everyone.dropna(subset="depart")):
        lanes = [labels_in(rows, "movement") for _, rows in everyone.groupby("lane", observed=True)]
        return list(dict.fromkeys(tuple(sorted(lane, key=str)) for lane in lanes if lane))

    movements = sorted(labels_in(everyone, "movement"), key=str)
    if len(movements) > MOST_MOVEMENTS:
        return [tuple(movements)]
    apart = _side_by_side(drivers, movements)
    lanes = []
    for movement in movements:
        fitting = (lane for lane in lanes if not any((other, movement) in apart for other in lane))
        if (lane := next(fitting, None)) is None:
            lanes.append([movement])
        else:
            lane.append(movement)
    return [tuple(lane) for lane in lanes]


def in_single_file(drivers: list[pd.DataFrame]) -> bool:
    """Whether these drivers, of each recording, come to the line one after another."""
    together = sum(_beside_another(rows).sum() for rows in drivers)
    return together <= _SLIPS * sum(map(len, drivers))


def follow_ups(recordings: list[Recording], *, same_movement: bool) -> tuple[pd.DataFrame, list[str]]:
    """The drivers who followed up, with their `follow_up_s`, and a note if any had to be left out."""
    lanes = sharing_a_lane([recording.drivers for recording in recordings])
    drivers = pd.concat([_behind_leaders(recording, lanes, same_movement) for recording in recordings])
    followers = drivers[drivers["follows"]]

    # In a log with drivers taken out, vehicles stand in the queue long after the one ahead has gone.
    held = drivers["arrive"] - drivers["queue"] > 2
    behind_nobody = held & (drivers["arrive"] - drivers["leader_left"] > LONGEST_FOLLOW_UP_S)
    lacks_drivers = behind_nobody.sum() > 0.1 * held.sum()
    longest_s = LONGEST_FOLLOW_UP_S
    if lacks_drivers:
        # With a vehicle between them, two drivers leave at least two follow-up times apart.
        longest_s = np.fmin(longest_s, 1.6 * followers["follow_up_s"].quantile(0.25))
    too_long = followers["follow_up_s"] > longest_s

    notes = []
    if lacks_drivers or too_long.any():
        left_out = f" Left out: {counted(too_long.sum(), 'headway')} over {longest_s:.1f} s." if too_long.any() else ""
        notes.append(
            f"Vehicles seem to be missing from this log's queues, so some drivers may not be neighbors.{left_out} "
            "If the log was filtered, give the whole of it, with by='movement' or by='vehicle'."
        )
    return followers[~too_long], notes


def _side_by_side(recordings: list[pd.DataFrame], movements: list) -> set[tuple]:
    """Pairs of movements that wait at the line together too often for it to be a slip of the observer's."""
    apart = set()
    for one, other in combinations(movements, 2):
        together = drivers = 0
        for rows in recordings:
            pair = rows[rows["movement"].isin([one, other])]
            together += (_beside_another(pair) & (pair["movement"] != pair["movement"].shift())).sum()
            drivers += len(pair)
        if together > _SLIPS * drivers:
            apart.add((one, other))
    return apart


def _beside_another(drivers: pd.DataFrame) -> pd.Series:
    return drivers["arrive"] + 1 < drivers["depart"].shift()


def _behind_leaders(recording: Recording, lanes: list[tuple], same_movement: bool) -> pd.DataFrame:
    """The drivers who left, with when the one ahead in the lane did, and whether they followed in the same gap."""
    gone = recording.drivers.dropna(subset="depart").sort_values("depart", kind="stable")
    lane = lane_numbers(gone, lanes)
    leader_left = gone["depart"].groupby(lane).shift()
    follows = gone["queue"] <= leader_left
    if same_movement and labels_in(gone, "movement"):
        movement = pd.Series(pd.factorize(gone["movement"])[0], gone.index)
        follows &= movement == movement.groupby(lane).shift()
    for streams, drivers in recording.by_streams():
        majors = recording.passages(streams)
        own_gap = np.searchsorted(majors, gone["depart"], side="right")
        leaders_gap = np.searchsorted(majors, leader_left, side="right")
        follows &= (own_gap == leaders_gap) | ~gone.index.isin(drivers.index)
    return gone.assign(leader_left=leader_left, follows=follows, follow_up_s=(gone["depart"] - leader_left).round(3))


def lane_numbers(drivers: pd.DataFrame, lanes: list[tuple]) -> np.ndarray:
    """Each driver's lane, by the `lane` column or else by the movements of each of `lanes`."""
    if has_lanes(drivers) or len(lanes) < 2:
        return lanes_of(drivers)
    numbers = {movement: number for number, lane in enumerate(lanes) for movement in lane}
    return np.array([numbers.get(movement, -1) for movement in drivers["movement"]], dtype=int)
