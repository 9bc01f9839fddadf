"""The datasets that ship with gaplab, and their catalog."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from gaplab.errors import require_choice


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
    """A row per bundled dataset: name, origin, purpose, source, license, and columns with their units."""
    fields = ["origin", "purpose", "source", "license", "columns"]
    return pd.DataFrame(
        [{"name": name, **{field: entry[field] for field in fields}} for name, entry in catalog().items()]
    ).assign(columns=lambda table: table["columns"].map(dict))


def load(name: str) -> pd.DataFrame:
    """A bundled dataset as a plain DataFrame. `.attrs["origin"]` is simulated, observed or transcribed."""
    require_choice("The dataset name", name, catalog())
    entry = catalog()[name]
    table = pd.read_csv(entry["path"], encoding="utf-8")
    if {"event", "driver"} <= set(table.columns):
        table["driver"] = table["driver"].astype("Int64")
    table.attrs["origin"] = entry["origin"]
    return table
