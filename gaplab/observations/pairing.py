"""Which queue, arrive and depart events belong to one driver."""

from collections import defaultdict, deque
from itertools import count, islice

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.eventlog import MINOR_EVENTS, is_blank, moment

_MOST_ABREAST = 4


def minor_events(recording: pd.DataFrame, first_id: int = 1) -> pd.DataFrame:
    """The minor vehicles' events, each with its driver. Without ids, first in is first out."""
    minor = recording[recording["event"].isin(MINOR_EVENTS)]
    if "driver" in minor:
        return minor.assign(driver=_whole(minor["driver"]))
    return minor.assign(driver=_first_in_first_out(minor, first_id))


def paired(minor: pd.DataFrame) -> pd.DataFrame:
    """A row per driver who reached the line, by arrival: the times of queue, arrive and depart, and labels."""
    refuse_first(minor, minor.duplicated(["driver", "event"]), "repeats an event. Give each vehicle its own id")
    times = minor.pivot(index="driver", columns="event", values="time_s")
    # Nullable ids would give nullable times, whose missing values slip through the comparisons below.
    times = times.reindex(columns=list(MINOR_EVENTS)).astype(float)
    arrival = minor["driver"].map(times["arrive"]).astype(float)

    refuse_first(
        minor,
        (minor["event"] == "depart") & ~(arrival <= minor["time_s"]),
        "departs with no arrival before it. Add the 'arrive' event or delete this one",
    )
    refuse_first(
        minor,
        (minor["event"] == "queue") & (arrival < minor["time_s"]),
        "joins the queue after reaching the line. Correct the time",
    )
    labels = minor.drop(columns=["time_s", "event"]).replace("", np.nan).groupby("driver", sort=False).first()
    return times.join(labels).dropna(subset="arrive").sort_values("arrive", kind="stable")


def refuse_overtaken(minor: pd.DataFrame, drivers: pd.DataFrame) -> None:
    """Refuse a driver who stays at the line to the end while later ones in the same lane leave."""
    served = drivers["arrive"].where(drivers["depart"].notna())
    last_served = served.groupby(lanes_of(drivers)).transform("max")
    overtaken = drivers.index[served.isna() & (drivers["arrive"] < last_served)]
    refuse_first(
        minor,
        (minor["event"] == "arrive") & minor["driver"].isin(overtaken),
        "never departs, although later drivers do. Add the 'depart' event or delete this driver",
    )


def lanes_of(drivers: pd.DataFrame) -> np.ndarray:
    """A number for each driver's lane. Unless every driver's is given, all count as one lane."""
    if "lane" in drivers and not is_blank(drivers["lane"]).any():
        return pd.factorize(drivers["lane"])[0]
    return np.zeros(len(drivers), dtype=int)


def refuse_first(minor: pd.DataFrame, bad: pd.Series, complaint: str) -> None:
    """Raise a DataError that names the first of the `bad` events, if there are any."""
    if bad.any():
        rows = minor[bad.to_numpy()]
        where = moment(minor, rows.index[0], rows["time_s"].iloc[0])
        more = f" There are {len(rows) - 1} more like it." if len(rows) > 1 else ""
        raise DataError(f"At {where}, driver {rows['driver'].iloc[0]} {complaint}.{more}")


def _whole(ids: pd.Series) -> pd.Series:
    """Undo the floats that blank cells beside `major` events make of whole-number ids."""
    if ids.dtype.kind == "f" and (ids % 1 == 0).all() and (ids.abs() < 2**53).all():
        return ids.astype("int64")
    return ids


def _first_in_first_out(minor: pd.DataFrame, first_id: int) -> np.ndarray:
    """Each event's driver. Of those side by side, the first whose lane and movement fit is the one who leaves."""
    events = minor["event"].tolist()
    lanes, movements = _labels(minor, "lane"), _labels(minor, "movement")
    every_lane_given = None not in lanes
    new_ids = count(first_id)
    queues: dict[object, deque[int]] = defaultdict(deque)
    at_line: deque[int] = deque()  # rows of arrivals
    ids = np.zeros(len(minor), dtype=int)

    def fits(arrival: int, departure: int) -> bool:
        pairs = [(labels[arrival], labels[departure]) for labels in (lanes, movements)]
        return all(None in pair or pair[0] == pair[1] for pair in pairs)

    for row in np.lexsort((minor["event"].map(MINOR_EVENTS.index), minor["time_s"])):
        queue = queues[lanes[row] if every_lane_given else None]
        if events[row] == "queue":
            ids[row] = next(new_ids)
            queue.append(ids[row])
        elif events[row] == "arrive":
            ids[row] = queue.popleft() if queue else next(new_ids)
            at_line.append(row)
        elif at_line:
            fitting = (arrival for arrival in islice(at_line, _MOST_ABREAST) if fits(arrival, row))
            arrival = next(fitting, at_line[0])
            at_line.remove(arrival)
            ids[row] = ids[arrival]
        else:
            ids[row] = queue.popleft() if queue else next(new_ids)  # has not arrived, which `paired` refuses
    return ids


def _labels(minor: pd.DataFrame, column: str) -> list:
    if column not in minor:
        return [None] * len(minor)
    return minor[column].astype(object).where(~is_blank(minor[column]), None).tolist()
