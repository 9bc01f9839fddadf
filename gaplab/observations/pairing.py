"""Which queue, arrive and depart events belong to one vehicle."""

from collections import defaultdict, deque
from itertools import count, islice

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.eventlog import MINOR_EVENTS, QUEUES, is_blank, labels_in, moment

MOST_LANES = 12


def numbered(minor: pd.DataFrame) -> pd.DataFrame:
    """The minor vehicles' events, each with its `driver`, and a `_vehicle` number that no other period has."""
    ids = minor["driver"] if "driver" in minor else pd.Series(np.nan, minor.index)
    has_id = ~is_blank(ids).to_numpy()
    driver = ids.astype(object).to_numpy(copy=True)
    driver[has_id] = ids[has_id].convert_dtypes().tolist()  # Blanks beside `major` events make floats of ids.
    if not has_id.all():
        driver[~has_id] = _first_in_first_out(minor[~has_id])
    vehicle = pd.factorize(minor["_period"].to_numpy() * len(minor) + pd.factorize(driver)[0])[0]
    return minor.assign(driver=pd.Series(driver, minor.index).infer_objects(), _has_id=has_id, _vehicle=vehicle)


def paired(minor: pd.DataFrame) -> pd.DataFrame:
    """A row per vehicle, by arrival: the clock times of queue, arrive and depart, and its labels."""
    refuse_first(minor, minor.duplicated(["_vehicle", "event"]), "repeats an event. Give each vehicle its own id")
    labels = minor.drop(columns=["time_s", "event", "_clock"]).replace("", np.nan).groupby("_vehicle").first()
    times = minor.pivot(index="_vehicle", columns="event", values="_clock").reindex(columns=MINOR_EVENTS)
    arrival = minor["_vehicle"].map(times["arrive"])
    refuse_first(
        minor,
        (minor["event"] == "depart") & ~(arrival <= minor["_clock"]),
        "departs with no arrival before it. Add the 'arrive' event or delete this one",
    )
    refuse_first(
        minor,
        (minor["event"] == "queue") & (arrival < minor["_clock"]),
        "joins the queue after reaching the line. Correct the time",
    )
    vehicles = labels.assign(**times).sort_values("arrive", kind="stable")
    if (times["arrive"].notna() & times["depart"].isna()).any():
        _refuse_overtaken(minor, vehicles.dropna(subset="arrive"))
    return vehicles


def queues_of(rows: pd.DataFrame) -> np.ndarray:
    """A number for each row's lane in its period, by the columns that all of the period's rows fill in."""
    period = number = rows["_period"].to_numpy()
    for name in [name for name in QUEUES if labels_in(rows, name)]:
        has_blanks = np.bincount(period, is_blank(rows[name]))[period] > 0
        label = np.where(has_blanks, 0, pd.factorize(rows[name])[0] + 1)
        if name == "lane" and (lanes := pd.Series(label).groupby(number).nunique().max()) > MOST_LANES:
            raise DataError(
                f"The 'lane' column names {lanes:,} minor lanes in one recording; the limit is {MOST_LANES}. If it "
                "holds something else, rename it. If these are several places, add a 'site' or 'approach' column."
            )
        number = pd.factorize(number * (label.max() + 1) + label)[0]
    return number


def refuse_first(minor: pd.DataFrame, bad: pd.Series, complaint: str) -> None:
    """Raise a DataError that names the first of the `bad` events, if there are any."""
    if bad.any():
        rows = minor[bad.to_numpy()]
        more = f" There are {len(rows) - 1} more like it." if len(rows) > 1 else ""
        raise DataError(f"At {moment(rows)}, driver {rows['driver'].iloc[0]} {complaint}.{more}")


def _refuse_overtaken(minor: pd.DataFrame, drivers: pd.DataFrame) -> None:
    """Without ids, the driver left over is not the one at fault, so that is for the audit to find."""
    served = drivers["arrive"].where(drivers["depart"].notna())
    last_served = served.groupby(queues_of(drivers)).transform("max")
    overtaken = drivers.index[drivers["_has_id"] & served.isna() & (drivers["arrive"] < last_served)]
    refuse_first(
        minor,
        (minor["event"] == "arrive") & minor["_vehicle"].isin(overtaken),
        "never departs, although later drivers do. Add the 'depart' event or delete this driver",
    )


def _first_in_first_out(minor: pd.DataFrame) -> list[int]:
    """Each event's driver, lane by lane. Of those side by side, the first who makes the movement goes on."""
    stages = [MINOR_EVENTS.index(event) for event in minor["event"].tolist()]
    lanes = queues_of(minor).tolist()
    movements = [None] * len(minor)
    if "movement" in minor:
        movements = minor["movement"].astype(object).where(~is_blank(minor["movement"]), None).tolist()
    new_ids = count(1)
    ids = [0] * len(minor)
    waiting: dict[tuple[int, int], deque[int]] = defaultdict(deque)  # the rows at each stage of each lane

    for row in np.lexsort((stages, minor["_clock"], minor["_period"])).tolist():
        ahead = waiting[lanes[row], stages[row] - 1]
        if ahead:
            fitting = (other for other in islice(ahead, MOST_LANES) if movements[other] in (None, movements[row]))
            earlier = ahead[0] if movements[row] is None else next(fitting, ahead[0])
            ahead.remove(earlier)
            ids[row] = ids[earlier]
        else:
            ids[row] = next(new_ids)  # if this is a departure, `paired` refuses it
        waiting[lanes[row], stages[row]].append(row)
    return ids
