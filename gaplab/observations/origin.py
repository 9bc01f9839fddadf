"""Where a table comes from. pandas drops `.attrs` easily, so a saved table carries its label in a column."""

import pandas as pd


def origin_of(table: pd.DataFrame) -> str:
    """Such as "simulated" or "observed". It is "" if the table does not say, which never means observed."""
    if "origin" in table and len(table):
        # Other words in that column are the user's own, such as the leg that a vehicle came from.
        labels = [str(label).strip().lower() for label in table["origin"].unique()]
        simulated = [label for label in labels if is_simulated(label)]
        if simulated == labels:
            return labels[0] if len(set(labels)) == 1 else "simulated"
        if simulated:
            return "partly simulated"
    return str(table.attrs.get("origin", ""))


def is_simulated(origin: str) -> bool:
    """Whether the data, some of it, or the traffic behind it is simulated."""
    return "simulated" in origin and not origin.startswith(("not ", "non", "un"))


def labeled(table: pd.DataFrame) -> pd.DataFrame:
    """The table as it should be saved: if it is simulated, a column says so."""
    origin = origin_of(table)
    if is_simulated(origin) and "origin" not in table:
        return table.assign(origin=origin)
    return table


def with_origin(table: pd.DataFrame, origin: str) -> pd.DataFrame:
    """The table, saying where it comes from. A user's own column of that name is left as it is."""
    if origin and "origin" not in table:
        table = table.assign(origin=origin)
    table.attrs["origin"] = origin
    return table
