"""What a lane's log shows of its queue, and what has to be inferred from the line."""

import math

import numpy as np
import pandas as pd

from gaplab.observations.neighbors import LONGEST_FOLLOW_UP_S

_STRAIGHT_BEHIND_S = 4.5  # a driver who comes this soon after the last may have been queued


class Queue:
    """`fault` says why the log does not show the whole wait. It is empty if the `queue` events fit the line."""

    def __init__(self, vehicles: pd.DataFrame, gone: pd.DataFrame, demand_vph: float) -> None:
        behind_s = gone["arrive"] - gone["_leader_left"]
        was_queued = gone["queue"] <= gone["_leader_left"]
        self.at_line_s = (gone["depart"] - np.fmax(gone["arrive"], gone["_leader_left"])).to_numpy()

        # From the line alone. The median, since some who come straight behind another do so by chance.
        soon_s = pd.Series(unrounded(behind_s.to_numpy()), gone.index).clip(0)
        window_s = soon_s[soon_s <= _STRAIGHT_BEHIND_S].median() + 1
        is_straight_behind = soon_s <= window_s
        move_up_s = soon_s[is_straight_behind].median()
        inferred_s = gone["depart"] - gone["arrive"] + _in_queue_s(self.at_line_s + move_up_s, is_straight_behind)

        # Without ids, one extra press gives each driver of that queue an earlier one's time.
        behind_nobody = (was_queued & (behind_s > np.fmin(window_s + 2, LONGEST_FOLLOW_UP_S))).sum()
        has_extras = behind_nobody > 2 + was_queued.sum() * (0.1 if gone["_has_id"].all() else 0.005)
        self.seen_s = gone["depart"] - (gone["arrive"] if has_extras else np.fmin(gone["queue"], gone["arrive"]))
        unqueued = is_straight_behind[gone["queue"].isna()]
        by_chance = len(unqueued) * -math.expm1(-demand_vph / 3600 * window_s)
        has_too_few = unqueued.sum() > by_chance + 3 * math.sqrt(by_chance)
        faults = {
            "The log has no queue events": gone["queue"].isna().all() and is_straight_behind.any(),
            "Queued vehicles stand behind nobody, so the log was filtered or has extra queue events": has_extras,
            "Many drivers come straight behind another with no queue event, so some were missed, or the log "
            "began with a queue": has_too_few and inferred_s.mean() > 1.1 * self.seen_s.mean(),
        }
        self.fault = next((fault for fault, is_found in faults.items() if is_found), "")
        self.is_queued, self.move_up_s, self.waits_s = is_straight_behind, move_up_s, inferred_s.fillna(self.seen_s)
        if not self.fault:
            self.is_queued, self.waits_s = was_queued, self.seen_s
            self.move_up_s = behind_s[was_queued].clip(0, LONGEST_FOLLOW_UP_S).mean()

        # A few vehicles are always left over when watching stops.
        left_over = vehicles["depart"].isna().groupby(vehicles["_period"]).sum()
        self.is_growing = not has_extras and (left_over - 5).clip(0).sum() > math.sqrt(len(vehicles))


def unrounded(seconds: np.ndarray) -> np.ndarray:
    """Whole seconds, spread evenly over the times that they stand for. Other times stay as they are."""
    if np.any(np.round(seconds, 3) % 1 > 0):
        return seconds
    return seconds + np.random.default_rng(0).uniform(-0.5, 0.5, len(seconds))


def _in_queue_s(service_s: np.ndarray, is_queued: pd.Series) -> pd.Series:
    """The mean time in the queue of drivers who leave in an unbroken run, if they came at random.

    The queue's length is then a random walk that stays above zero for as many steps as the run has drivers.
    """
    squares = pd.Series(service_s**2, is_queued.index).groupby((~is_queued).cumsum())
    ahead = (np.sqrt(math.pi * squares.transform("size") / 2) - 4 / 3).clip(0) / 2
    return ahead * np.sqrt(squares.transform("mean"))
