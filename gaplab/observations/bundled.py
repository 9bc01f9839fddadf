"""The datasets that ship with gaplab, and their catalog."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from gaplab.errors import require_choice
from gaplab.observations.provenance import with_origin


def folder(name: str) -> Path:
    """Where `data` or `notebooks` is: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / f"_{name}"
    return installed if installed.is_dir() else package.parent / name


@cache
def catalog() -> dict[str, dict[str, Any]]:
    """Every entry of every catalog.toml, with the `path` of its CSV file."""
    entries = {}
    for listing in sorted(folder("data").rglob("catalog.toml"), key=lambda path: (len(path.parts), path)):
        for name, entry in tomllib.loads(listing.read_text(encoding="utf-8")).items():
            entries[name] = {**entry, "path": listing.with_name(f"{name}.csv")}
    return entries


def datasets() -> pd.DataFrame:
    """The catalog of bundled datasets.

    Returns:
        A row per dataset: name, origin, purpose, source, license, and columns with their units.

    Example:
        >>> gl.datasets().query("origin == 'observed'")["name"].tolist()
        ['roundabout_minute', 'detector_headways']
    """
    entries = pd.DataFrame.from_dict(catalog(), orient="index")
    return entries[["origin", "purpose", "source", "license", "columns"]].reset_index(names="name")


def load(name: str) -> pd.DataFrame:
    """Open a bundled dataset.

    Args:
        name: One of the names in `gl.datasets()`.

    Returns:
        A plain DataFrame. Its `.attrs["origin"]` is simulated, observed or transcribed.
        Decisions, events and tracks also say it in a column, `origin`.

    Example:
        >>> gaps = gl.load("stop_sign")
        >>> gaps["driver"].nunique(), gaps.attrs["origin"]
        (500, 'simulated')
    """
    require_choice("The dataset name", name, catalog())
    entry = catalog()[name]
    table = pd.read_csv(entry["path"], encoding="utf-8")
    if {"event", "driver"} <= set(table.columns):
        table["driver"] = table["driver"].astype("Int64")
    if {"event", "accepted", "track"} & set(table.columns):
        return with_origin(table, entry["origin"])
    table.attrs["origin"] = entry["origin"]
    return table
