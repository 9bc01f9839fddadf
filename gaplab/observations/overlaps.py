"""What only the log can show: whether arrivals and departures keep in step, and streams that went unnamed.

Without ids, one missed 'depart' or extra 'arrive' pairs every later driver with another's departure.
Its mark is that the line is never empty again. Cars side by side overlap too, but only for a moment.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gaplab.observations.eventlog import has_ids, is_blank, labels_in, moment, plain
from gaplab.observations.finding import Finding
from gaplab.observations.neighbors import MOST_MOVEMENTS
from gaplab.observations.pairing import has_lanes, lanes_of
from gaplab.observations.recording import Recording

_OVERLAP = "Drivers reach the line before the one ahead has left"


class Doubt(NamedTuple):
    finding: Finding
    drivers: pd.Index  # whose decisions it concerns


def doubts(recordings: list[Recording], decisions: pd.DataFrame) -> list[Doubt]:
    """The doubts on a log's pairing, the serious ones first."""
    rejected = decisions[~decisions["accepted"]]
    longest_s = rejected["size_s"].groupby(rejected["driver"].to_numpy()).max()
    accepted_s = decisions["size_s"][decisions["accepted"] & ~decisions["open_ended"]]
    ample_s = np.fmax(12, 2.5 * accepted_s.quantile(0.1))  # hardly anyone rejects this

    found = []
    for recording in recordings:
        drivers = recording.drivers[["arrive", "depart"]]
        drivers = drivers.assign(longest_s=longest_s.reindex(drivers.index).to_numpy())
        for _, alike in drivers.groupby(_alike(recording)):
            overlap = [] if has_ids(recording.log) else _overlap(recording, alike, ample_s)
            found += overlap
            if not any(doubt.finding.serious for doubt in overlap):
                found += _never_left(recording, alike, accepted_s.min(), ample_s)
    return sorted(found, key=lambda doubt: not doubt.finding.serious)


def unnamed_streams(log: pd.DataFrame) -> list[Finding]:
    """Major vehicles that differ in a column such as `direction`, which the reduction does not use."""
    is_major = log["event"] == "major"
    if labels_in(log[is_major], "stream"):
        return []
    headings = ["stream", "direction", "dir", "bound"]
    for name in log:
        is_major_lane = plain(name) == "lane" and is_blank(log[name][~is_major]).all()
        if (plain(name) in headings or is_major_lane) and len(labels_in(log[is_major], name)) > 1:
            message = (
                f"Major vehicles differ in {name!r}, but every driver was taken to yield to all of them. "
                "If some do not, rename that column 'stream' and give yields_to."
            )
            return [Finding("merged streams", False, message)]
    return []


def _alike(recording: Recording) -> np.ndarray:
    """A number for each driver, which is the same for those whom the pairing could not tell apart."""
    if has_lanes(recording.minor):
        return lanes_of(recording.drivers)
    at_line = recording.minor[recording.minor["event"] != "queue"]
    if 1 < len(labels_in(at_line, "movement")) <= MOST_MOVEMENTS and not is_blank(at_line["movement"]).any():
        return pd.factorize(recording.drivers["movement"])[0]
    return np.zeros(len(recording.drivers), dtype=int)


def _overlap(recording: Recording, drivers: pd.DataFrame, ample_s: float) -> list[Doubt]:
    """The least likely of the spells in which the line is never empty, if any has several drivers."""
    cleared_s = drivers["depart"].fillna(np.inf).cummax()
    early = (drivers["arrive"] < cleared_s.shift()).to_numpy()
    if not early.any():
        return []
    spell = np.cumsum(~early) - 1
    overlaps = np.bincount(spell, weights=early)
    ample_rejections = np.bincount(spell, weights=drivers["longest_s"] > ample_s)

    # Surprise is the number of zeros in a spell's chance, given how often the other spells overlap.
    overlap_chance = (np.count_nonzero(overlaps) - 0.5) / len(overlaps)
    surprise = -overlaps * np.log10(overlap_chance) + 1.5 * ample_rejections
    never_cleared = np.isinf(cleared_s.iloc[-1])
    if never_cleared:
        surprise[-1] += 4  # only one spell can be the last, and a single slip always ends this way
    worst = np.argmax(np.where(overlaps > 0, surprise, -1))
    within = drivers[spell == worst]

    first, second = (_arrival(recording, driver) for driver in within.index[:2])
    check = f"Look for a missed 'depart' or an extra 'arrive' from {first} to {second}, or just after."
    start = f"{_OVERLAP}, first at {within['arrive'].iloc[1]:.13g} s"
    if surprise[worst] > 9:
        message = (
            f"{start}, and the line is not clear again while {len(within)} drivers come. Arrivals and departures "
            f"are out of step, so these drivers have each other's gaps. {check}"
        )
        return [Doubt(Finding("out of step", True, message), within.index)]
    message = (
        f"{_OVERLAP}: {early.sum()} in all, first at {drivers['arrive'][early].iloc[0]:.13g} s. They were paired "
        "first in, first out. If they stood side by side, log each one's lane or id. "
        f"If not, the pairs are wrong. {check}"
    )
    return [Doubt(Finding("side by side", False, message), drivers.index[overlaps[spell] > 0])]


def _never_left(recording: Recording, drivers: pd.DataFrame, shortest_accepted_s: float, ample_s: float) -> list[Doubt]:
    usable = drivers["longest_s"] > 0.7 * shortest_accepted_s  # this driver may have been the boldest
    waiting = drivers[drivers["depart"].isna() & usable]
    if waiting.empty:
        return []
    driver, longest_s = waiting.index[0], waiting["longest_s"].iloc[0]
    message = (
        f"Driver {driver} arrives at {_arrival(recording, driver)}, rejects {longest_s:g} s "
        "and never departs. Unless that driver was still there at the end, add the 'depart' or delete the 'arrive'."
    )
    return [Doubt(Finding("never departs", bool(longest_s > 2 * ample_s), message), waiting.index[:1])]


def _arrival(recording: Recording, driver: object) -> str:
    minor = recording.minor
    event = minor[(minor["driver"] == driver) & (minor["event"] == "arrive")]
    return moment(minor, event.index[0], event["time_s"].iloc[0])
