"""What only the log can show: arrivals and departures out of step, stray times, and streams that went unnamed.

Without ids, one missed 'depart' or extra 'arrive' pairs every later driver with another's departure.
Its mark is that the line is never empty again. Cars side by side overlap too, but only for a moment.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gaplab.observations.eventlog import is_blank, labels_in, moment, plain
from gaplab.observations.neighbors import MOST_MOVEMENTS
from gaplab.observations.pairing import queues_of
from gaplab.observations.provenance import MOST_DOUBTS, Finding
from gaplab.observations.symptoms import Lengths, merged

Doubt = tuple[Finding, pd.Index]  # with the vehicles whose decisions it concerns

_OVERLAP = "Drivers reach the line before the one ahead has left"
_FEWEST_EVENTS = 4  # of a period that a silence cuts off


def on(
    log: pd.DataFrame, minor: pd.DataFrame, drivers: pd.DataFrame, periods: pd.DataFrame, decisions: pd.DataFrame
) -> Iterator[Doubt]:
    """The doubts on a Study's tables."""
    longest_s = decisions[~decisions["accepted"]].groupby("driver")["size_s"].max()
    accepted_s = decisions["size_s"][decisions["accepted"] & ~decisions["open_ended"]]
    ample_s = np.fmax(12, 2.5 * accepted_s.quantile(0.1))  # hardly anyone rejects this
    drivers = drivers.assign(_longest_s=longest_s, _alike=_alike(minor, drivers))
    arrivals = minor[minor["event"] == "arrive"]

    out_of_step = []
    for finding, concerned in _overlaps(drivers[~drivers["_has_id"]], arrivals, ample_s):
        out_of_step += list(concerned) if finding.serious else []
        yield finding, concerned
    yield from _never_left(drivers.drop(out_of_step), arrivals, accepted_s.min(), ample_s)
    for finding in (*_strays(log, periods), *_unnamed_streams(log)):
        yield finding, drivers.index


def one_movement_early(as_logged: pd.DataFrame, drivers: pd.DataFrame) -> list[Finding]:
    """If only one movement leaves just ahead of major vehicles, those are not early starts, but merged streams."""
    labels = drivers.loc[as_logged["driver"], ["driver", "movement"]].reset_index(drop=True)
    return [finding for finding in merged(Lengths(as_logged.assign(**labels))) if finding.serious]


def _alike(minor: pd.DataFrame, drivers: pd.DataFrame) -> np.ndarray:
    """A number for each driver, which is the same for those whom the pairing could not tell apart."""
    at_line = minor[minor["event"] != "queue"]
    lanes = queues_of(drivers) * MOST_MOVEMENTS
    is_labeled = 1 < len(labels_in(at_line, "movement")) <= MOST_MOVEMENTS and not is_blank(at_line["movement"]).any()
    if is_labeled and not labels_in(at_line, "lane"):
        return lanes + pd.factorize(drivers["movement"])[0]
    return lanes


def _overlaps(drivers: pd.DataFrame, arrivals: pd.DataFrame, ample_s: float) -> Iterator[Doubt]:
    """Look at the spells in which the line is never empty. The unlikely ones are out of step."""
    drivers = drivers.sort_values("_alike", kind="stable")
    cleared_s = drivers["depart"].fillna(np.inf).groupby(drivers["_alike"]).cummax()
    cleared_before_s = cleared_s.groupby(drivers["_alike"]).shift()
    early = drivers["arrive"] < cleared_before_s
    if not early.any():
        return
    # A driver who leaves in the second of arriving shows no overlap, but no empty line either.
    spell = np.cumsum(~(drivers["arrive"] <= cleared_before_s).to_numpy()) - 1
    overlaps = np.bincount(spell, weights=early)
    ample_rejections = np.bincount(spell, weights=drivers["_longest_s"] > ample_s)
    never_cleared = np.bincount(spell, weights=np.isinf(cleared_s)) > 0

    # Surprise is the number of zeros in a spell's chance, given how often the other spells overlap.
    overlap_chance = (np.count_nonzero(overlaps) - 0.5) / len(overlaps)
    surprise = -overlaps * np.log10(overlap_chance) + 1.5 * ample_rejections
    surprise += 4 * never_cleared  # few spells can be the last, and a single slip always ends this way
    surprise[overlaps == 0] = -1
    for worst in np.argsort(-surprise)[: np.clip(np.sum(surprise > 9), 1, MOST_DOUBTS)]:
        within = drivers.index[spell == worst]
        first, second = (arrivals[arrivals["_vehicle"] == number] for number in within[:2])
        check = f"Look for a missed 'depart' or an extra 'arrive' from {moment(first)} to {moment(second)}"
        if surprise[worst] > 9:
            message = (
                f"{_OVERLAP}, first at {second['time_s'].iloc[0]:.13g} s, and the line is not clear again while "
                f"{len(within)} drivers come. Arrivals and departures are out of step, so these drivers have each "
                f"other's gaps. {check}, or just after."
            )
            yield Finding("out of step", True, message), within
        else:
            first_s = arrivals["time_s"][arrivals["_vehicle"].isin(drivers.index[early])].iloc[0]
            message = (
                f"{_OVERLAP}: {early.sum()} in all, first at {first_s:.13g} s. They were paired first in, first out. "
                "If they stood side by side, log each one's lane or id. "
                f"If not, the pairs are wrong. {check}, or just after."
            )
            yield Finding("side by side", False, message), drivers.index[overlaps[spell] > 0]


def _never_left(drivers: pd.DataFrame, arrivals: pd.DataFrame, shortest_s: float, ample_s: float) -> Iterator[Doubt]:
    usable = drivers["_longest_s"] > 0.7 * shortest_s  # this driver may have been the boldest
    waiting = drivers[drivers["depart"].isna() & usable].nlargest(MOST_DOUBTS, "_longest_s")
    for rank, (number, longest_s) in enumerate(waiting["_longest_s"].items()):
        is_serious = bool(longest_s > 2 * ample_s)
        if is_serious or rank == 0:
            message = (
                f"Driver {drivers['driver'][number]} arrives at {moment(arrivals[arrivals['_vehicle'] == number])}, "
                f"rejects {longest_s:g} s and never departs. Unless that driver was still there at the end, "
                "add the 'depart' or delete the 'arrive'."
            )
            yield Finding("never departs", is_serious, message), pd.Index([number])


def _strays(log: pd.DataFrame, periods: pd.DataFrame) -> Iterator[Finding]:
    """A mistyped time puts an event far from all the others."""
    is_silent = periods["cause"] == "silence"
    cut_off = (is_silent | is_silent.shift(-1, fill_value=False)) & (periods["events"] < _FEWEST_EVENTS)
    strays = log[log["_period"].isin(periods.index[cut_off]) & ~log["event"].isin(["end", "break"])]
    if len(strays):
        message = f"The event at {moment(strays)} is far from all the others. Correct its time, or delete it."
        yield Finding("stray time", False, message)


def _unnamed_streams(log: pd.DataFrame) -> Iterator[Finding]:
    """Major vehicles that differ in a column such as `direction`, which the reduction does not use."""
    is_major = log["event"] == "major"
    majors = log[is_major]
    for name in [] if labels_in(majors, "stream") else log:
        is_major_lane = plain(name) == "lane" and is_blank(log[name][~is_major]).all()
        is_stream = is_major_lane or plain(name) in ("stream", "direction", "dir", "bound")
        if is_stream and len(labels_in(majors, name)) > 1:
            message = (
                f"Major vehicles differ in {name!r}, but every driver was taken to yield to all of them. "
                "If some do not, rename that column 'stream' and give yields_to."
            )
            yield Finding("merged streams", False, message)
