"""Where the views get their data: a user's table, a part of it, or many simulated studies."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from gaplab.estimators.machinery.result import Estimate
from gaplab.observations.bundled import load
from gaplab.observations.table import validate
from gaplab.traffic.simulator import simulate
from gaplab.widgets.controls import steps


def table_or(gaps: pd.DataFrame | None, bundled: str = "stop_sign") -> tuple[pd.DataFrame, str]:
    """The user's decision table, validated, or else a bundled one; and where it comes from."""
    table = validate(load(bundled) if gaps is None else gaps)
    return table, table.attrs.get("origin", "your data")


def sample_size(table: pd.DataFrame, sizes: Iterable[int]) -> dict[str, Any]:
    """A control for how many drivers to use, if the table has enough to choose from."""
    total = table["driver"].nunique() if "driver" in table else 0
    fewer = [size for size in sizes if size < total]
    return {"drivers": steps("Drivers", [*fewer, total], total)} if fewer else {}


def in_studies(count: int, size: int, **settings: Any) -> pd.DataFrame:
    """One simulated decision table, whose column `study` divides it into `count` studies of `size` drivers."""
    gaps = simulate(vehicles=count * size, seed=1, **settings).gaps
    return gaps.assign(study=(gaps["driver"] - 1) // size)


def with_cautions(sentence: str, estimate: Estimate) -> str:
    return " ".join([sentence, *estimate.cautions])
