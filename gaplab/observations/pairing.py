"""Which queue, arrive and depart events belong to one driver."""

from collections import defaultdict, deque
from itertools import count, islice

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.eventlog import MINOR_EVENTS, has_ids, is_blank, moment

_MOST_LANES = 12


def minor_events(recording: pd.DataFrame, first_id: int = 1) -> pd.DataFrame:
    """The minor vehicles' events, each with its driver. Without ids, first in is first out."""
    minor = recording[recording["event"].isin(MINOR_EVENTS)]
    if has_ids(minor):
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


def has_lanes(rows: pd.DataFrame) -> bool:
    """Whether every row names its lane. A column with many values holds something else, such as positions."""
    return "lane" in rows and not is_blank(rows["lane"]).any() and rows["lane"].nunique() <= _MOST_LANES


def lanes_of(rows: pd.DataFrame) -> np.ndarray:
    """A number for each row's lane. Without lanes, all are in one."""
    return pd.factorize(rows["lane"])[0] if has_lanes(rows) else np.zeros(len(rows), dtype=int)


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
    """Each event's driver, lane by lane. Of those side by side, the first who makes the movement leaves."""
    events, lanes = minor["event"].tolist(), lanes_of(minor)
    movements = [None] * len(minor)
    if "movement" in minor:
        movements = minor["movement"].astype(object).where(~is_blank(minor["movement"]), None).tolist()
    new_ids = count(first_id)
    queues: dict[int, deque[int]] = defaultdict(deque)  # of ids
    lines: dict[int, deque[int]] = defaultdict(deque)  # of the rows of arrivals
    ids = np.zeros(len(minor), dtype=int)

    for row in np.lexsort((minor["event"].map(MINOR_EVENTS.index), minor["time_s"])):
        queue, line = queues[lanes[row]], lines[lanes[row]]
        if events[row] == "queue":
            ids[row] = next(new_ids)
            queue.append(ids[row])
        elif events[row] == "arrive":
            ids[row] = queue.popleft() if queue else next(new_ids)
            line.append(row)
        elif line:
            fitting = (other for other in islice(line, _MOST_LANES) if movements[other] in (None, movements[row]))
            arrival = next(fitting, line[0]) if movements[row] is not None else line[0]
            line.remove(arrival)
            ids[row] = ids[arrival]
        else:
            ids[row] = queue.popleft() if queue else next(new_ids)  # has not arrived, which `paired` refuses
    return ids
