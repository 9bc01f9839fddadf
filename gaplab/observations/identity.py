"""Which decisions belong together: those of one wait (a driver), and those of one person (a participant)."""

import pandas as pd

from gaplab.observations.grouping import BLANK

# One wait cannot span two of these, so an id that does belongs to two drivers.
PLACES = ("recording", "site", "location", "participant")


def places_sharing_ids(table: pd.DataFrame) -> list[str]:
    """The columns, such as `site`, under several of whose values the same driver id appears."""
    if "driver" not in table:
        return []
    places = [name for name in table if str(name).lower() in PLACES]
    ids = table["driver"].to_numpy()
    return [name for name in places if table[name].groupby(ids, sort=False).nunique().max() > 1]


def drivers_of(table: pd.DataFrame) -> pd.Series | None:
    """Each row's driver. Ids that start again at each site or recording become "site/id"."""
    if "driver" not in table:
        return None
    drivers = table["driver"]
    for name in places_sharing_ids(table):
        places = table[name].astype("string").fillna("")
        drivers = pd.Series([f"{place}/{who}" for place, who in zip(places, drivers, strict=True)], table.index)
    return drivers


def participants_of(table: pd.DataFrame) -> pd.Series | None:
    """Each row's participant, if several people each decided many times. Their rows are not independent."""
    if "participant" not in table or table["participant"].nunique() < 2:
        return None
    participants = table["participant"].astype(object)
    # Rows joined on from a table with no participants: each driver is a person of their own.
    drivers = drivers_of(table)
    others = BLANK if drivers is None else ("driver " + drivers.astype(str)).to_numpy()
    return participants.where(participants.notna(), others)
