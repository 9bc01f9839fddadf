"""Where the views get their data: a user's table, a part of it, or many simulated studies."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache, update_wrapper
from typing import Any

import numpy as np
import pandas as pd

import gaplab as gl
from gaplab.estimators.machinery import Rows, Sample, by_id
from gaplab.observations.provenance import origin_of
from gaplab.observations.table import validate
from gaplab.workbook.widgets.view import Control, View, steps


def table_or(gaps: pd.DataFrame | None, bundled: str = "stop_sign") -> tuple[pd.DataFrame, str]:
    """The user's decision table, validated, or else a bundled one; and where it comes from."""
    table = validate(gl.load(bundled) if gaps is None else gaps)
    return table, origin_of(table) or "your data"


def on_table(bundled: str) -> Callable[[Callable[[pd.DataFrame, str], View]], Callable[..., View]]:
    """For a function of a table and its origin: it then takes a user's `gaps`, or else uses this bundled table."""

    def decorate(make_view: Callable[[pd.DataFrame, str], View]) -> Callable[..., View]:
        def view_of(gaps: pd.DataFrame | None = None) -> View:
            return make_view(*table_or(gaps, bundled))

        update_wrapper(view_of, make_view, ("__module__", "__name__", "__qualname__"))
        del view_of.__wrapped__  # type: ignore[attr-defined]  # or help() would show the inner arguments
        argument = f"gaps: A decision table, as from `gl.read`. If left out, the simulated `{bundled}`."
        view_of.__doc__ = f"{make_view.__doc__}\n\n    Args:\n        {argument}"
        return view_of

    return decorate


def sample_size(table: pd.DataFrame, sizes: Iterable[int]) -> dict[str, Control]:
    """A control for how many drivers to use, if the table has enough to choose from."""
    total = table["driver"].nunique() if "driver" in table else 0
    fewer = [size for size in sizes if size < total]
    return {"drivers": steps("Drivers", [*fewer, total], total)} if fewer else {}


def some(table: pd.DataFrame, drivers: int | None, *, at_random: bool = False) -> pd.DataFrame:
    """The first so many drivers. Pick them `at_random` if the table may be sorted by site."""
    if drivers is None:
        return table
    order, names = pd.factorize(table["driver"])
    if at_random:
        order = np.random.default_rng(0).permutation(len(names))[order]
    return table[order < drivers]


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
            with suppress(gl.NotEstimable):
                study[column] = by_id(name, sample, major_vph=scenario["major_vph"]).seconds
    return pd.DataFrame(found, columns=list(methods))


# Enough for a view that shows several flows at once.
@lru_cache(maxsize=6)
def _simulated(population: int, seed: int, **scenario: Any) -> Rows:
    return Rows(gl.simulate(vehicles=population, seed=seed, **scenario).gaps)


def with_cautions(sentence: str, estimate: gl.Estimate) -> str:
    return " ".join([sentence, *estimate.cautions])
