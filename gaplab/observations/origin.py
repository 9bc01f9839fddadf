"""Where decisions and events come from. A column says it, since that survives a filter, `concat` and `to_csv`."""

import pandas as pd


def origin_of(table: pd.DataFrame) -> str:
    """Such as "simulated" or "observed". It is "" if the table does not say, which never means observed."""
    if "origin" not in table:
        return ""
    # Other words in that column are the user's own, such as the leg that a vehicle came from.
    labels = list(dict.fromkeys(str(label).strip().lower() for label in table["origin"].unique()))
    simulated = [label for label in labels if is_simulated(label)]
    if simulated == labels and labels:
        return "partly simulated" if "partly simulated" in labels else labels[0] if len(labels) == 1 else "simulated"
    if simulated:
        return "partly simulated"
    return "observed" if labels == ["observed"] else ""


def is_simulated(origin: str) -> bool:
    """Whether the data, some of it, or the traffic behind it is simulated."""
    return "simulated" in origin and not origin.startswith(("not ", "non", "un"))


def with_origin(table: pd.DataFrame, origin: str) -> pd.DataFrame:
    """The table, saying where it comes from. A user's own column of that name is left as it is."""
    if origin and "origin" not in table:
        table = table.assign(origin=origin)
    table.attrs["origin"] = origin
    return table
