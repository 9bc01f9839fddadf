"""Where the views get their data: a user's table, a part of it, or many simulated studies."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from gaplab.errors import NotEstimable
from gaplab.estimators.machinery.registry import METHODS
from gaplab.estimators.machinery.result import Estimate
from gaplab.estimators.machinery.sample import Rows, Sample
from gaplab.observations.bundled import load
from gaplab.observations.origin import origin_of
from gaplab.observations.table import validate
from gaplab.traffic.simulator import simulate
from gaplab.workbook.widgets.controls import Control, steps


def table_or(gaps: pd.DataFrame | None, bundled: str = "stop_sign") -> tuple[pd.DataFrame, str]:
    """The user's decision table, validated, or else a bundled one; and where it comes from."""
    table = validate(load(bundled) if gaps is None else gaps)
    return table, origin_of(table) or "your data"


def sample_size(table: pd.DataFrame, sizes: Iterable[int]) -> dict[str, Control]:
    """A control for how many drivers to use, if the table has enough to choose from."""
    total = table["driver"].nunique() if "driver" in table else 0
    fewer = [size for size in sizes if size < total]
    return {"drivers": steps("Drivers", [*fewer, total], total)} if fewer else {}


def studies(
    methods: Sequence[str], *, count: int, size: int, seed: int = 1, population: int = 10_000, **scenario: Any
) -> pd.DataFrame:
    """A row per study and a column per method id, blank where there is no answer.

    Each of the `count` studies draws `size` drivers from one simulated `population`, whose own luck they all
    share: a smaller one is quicker, and another `seed` gives another. `scenario` is passed to `simulate`, and
    must have `drivers` and `major_vph`.
    """
    everyone = _simulated(population, seed, **scenario)
    rng = np.random.default_rng(size)
    found = np.full((count, len(methods)), np.nan)
    for study in found:
        drawn = rng.integers(population, size=size)
        sample = Sample(everyone, np.bincount(drawn, minlength=population))
        for column, name in enumerate(methods):
            with suppress(NotEstimable):
                study[column] = METHODS[name].seconds(sample, scenario["major_vph"])
    return pd.DataFrame(found, columns=list(methods))


# Enough for a view that shows several flows at once.
@lru_cache(maxsize=6)
def _simulated(population: int, seed: int, **scenario: Any) -> Rows:
    return Rows(simulate(vehicles=population, seed=seed, **scenario).gaps)


def with_cautions(sentence: str, estimate: Estimate) -> str:
    return " ".join([sentence, *estimate.cautions])
