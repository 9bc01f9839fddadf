"""Which rows belong together: one wait (a driver), one person (a participant), or one group of `by=`."""

import re
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.eventlog import is_blank, one_spelling, plain
from gaplab.observations.table import require_columns

MOST_GROUPS = 200
BLANK = "(blank)"
WHOLE = "all"  # the key of a table that is not split

By = str | list[str] | None
# One wait cannot span two of these, so an id that does belongs to two drivers.
ID_SCOPES = ("recording", "site", "location", "participant")


def columns_of(by: By, table: object = None) -> list[str]:
    """The columns that `by` names, as the table spells them: the reader turns 'Vehicle' into 'vehicle'."""
    if by is None:
        return []
    names = list(by) if isinstance(by, list | tuple | pd.Index) else [by]
    columns = list(getattr(table, "columns", []))
    spelled = {plain(column): column for column in columns}
    return [name if name in columns else spelled.get(plain(name), name) for name in names]


def groups(table: pd.DataFrame, by: By, *, most: int = MOST_GROUPS) -> dict[Any, pd.DataFrame]:
    """Each group's rows, in the order in which people sort: 1, 2, 10, and rows with a blank last.

    A group's key is its value, or a tuple of values if `by` names several columns.
    """
    columns = columns_of(by, table)
    if not columns:
        return {WHOLE: table}
    require_columns(table, columns, "Grouping")
    # Values, not names, since the index may have a level of the same name.
    values = [labels_of(table[name]).to_numpy() for name in columns]
    grouped = table.groupby(values, sort=False)
    if grouped.ngroups > most:
        raise DataError(f"by={columns} makes {grouped.ngroups:,} groups; the limit is {most}. Group by fewer values.")
    parts = {tuple(map(_plain, key)): rows for key, rows in grouped}
    sources = [table[name] for name in columns]
    order = sorted(parts, key=lambda key: list(map(_rank, key, sources)))
    return {key if len(key) > 1 else key[0]: parts[key] for key in order}


def labels_of(column: pd.Series) -> pd.Series:
    """A column as the labels of groups: 'Car' and 'car ' are one, and so are all blanks."""
    return one_spelling(column.astype(object)).where(~is_blank(column), BLANK)


def per_group(name: str, option: Any, keys: Collection[Any]) -> dict[Any, Any]:
    """Each group's value of an option that is one value for all, or a dict. A group left out gets None."""
    if not isinstance(option, Mapping):
        return dict.fromkeys(keys, option)
    for key in option:
        if key not in keys:
            raise DataError(f"{name} has a value for {key!r}, but the groups that by= makes are {list(keys)}.")
    return {key: option.get(key) for key in keys}


def parts_of(key: Any) -> tuple:
    return key if isinstance(key, tuple) else (key,)


def name_of(key: Any) -> str:
    return ", ".join(map(str, parts_of(key)))


def _plain(value: Any) -> Any:
    """Python's number in place of numpy's, which prints as np.int64(1), and 1 for 1.0."""
    value = value.item() if hasattr(value, "item") else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _rank(value: Any, column: pd.Series) -> tuple:
    if isinstance(value, str) and value == BLANK:
        return (2,)
    if isinstance(column.dtype, pd.CategoricalDtype):
        return 0, column.cat.categories.get_loc(value)
    if isinstance(value, Real):
        return 0, value
    text_and_digits = re.split(r"(\d{1,18})", str(value).casefold())
    text_and_digits[1::2] = map(int, text_and_digits[1::2])
    return 1, text_and_digits, str(value)


def places_sharing_ids(table: pd.DataFrame) -> list[str]:
    """The columns, such as `site`, under several of whose values the same driver id appears."""
    if "driver" not in table:
        return []
    places = [name for name in table if str(name).lower() in ID_SCOPES]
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
