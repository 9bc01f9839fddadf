"""A method's last line: its number becomes an Estimate, with the cautions that every method shares."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from gaplab.errors import NotEstimable, counted
from gaplab.estimators.machinery.counts import EDGE, Bins, Counts
from gaplab.estimators.machinery.registry import METHODS
from gaplab.estimators.machinery.result import Estimate
from gaplab.estimators.machinery.sample import Sample

_NO_TABLE = pd.DataFrame()


def answer(
    function: Callable[..., Estimate],
    sample: Sample,
    seconds: float,
    settings: Mapping[str, Any],
    counts: Counts | None = None,
    working: Mapping[str, Any] | None = None,
    *,
    bins: Bins | None = None,
    used: int | None = None,
    unit: str = "decisions",
    details: Mapping[str, float] | None = None,
    cautions: Iterable[str] = (),
    fills_void: bool = False,
) -> Estimate:
    """The Estimate of a registered `function`.

    Args:
        settings: The options that the function was given.
        counts: The decisions that the method looked at, if it weighed acceptances against rejections.
        working: The columns of the table that one would make by hand. They follow those of `bins`.
        bins: The bins, if it used any.
        used: How many of `unit` went in, if that is not all of `counts`.
        fills_void: Whether it answers even where accepted and rejected sizes do not overlap.
    """
    if not 0 < seconds < math.inf:
        raise NotEstimable(
            f"The method arrives at {seconds:.3g} s, which cannot be a critical gap. Check that "
            "accepted and rejected are not swapped, or observe more drivers."
        )
    if sample.is_redrawn:  # Thousands of these are made, and only their number is wanted.
        return Estimate(method="", title="", seconds=float(seconds), measures="", working=_NO_TABLE, used=0)

    entry = METHODS[function.__name__]
    offered = sample.everything.total if unit == "decisions" else len(sample.rows.ids)
    if used is None:
        assert counts is not None
        used = counts.sized if bins else counts.total  # An open-ended interval falls into no bin.
    said = list(counts.void()) if counts and fills_void else []
    said += [*(bins.cautions if bins else ()), *cautions]
    said += if_outside(seconds, *sample.rows.span)
    if counts:
        said += _about_counts(counts, used)
    said += [finding.message for finding in sample.rows.findings]
    columns = {**(bins.table() if bins else {}), **(working or {})}
    return Estimate(
        method=function.__name__,
        title=entry.title_for(settings),
        seconds=float(seconds),
        measures=entry.measures,
        working=_NO_TABLE if sample.is_brief else _table(columns, sample.rows.origin),
        used=int(used),
        dropped=offered - int(used),
        unit=unit,
        settings=dict(settings),
        details={name: float(value) for name, value in (details or {}).items()},
        cautions=tuple(said),
        origin=sample.rows.origin,
    )


def if_outside(seconds: float, low_s: float, high_s: float) -> Iterator[str]:
    if not low_s - EDGE <= seconds <= high_s + EDGE:
        yield f"The answer lies outside the lengths offered, {low_s:g} to {high_s:g} s: no decision supports it."


def _about_counts(counts: Counts, used: int) -> Iterator[str]:
    if counts.lacks_rejections:
        yield "This method needs every rejection, but saw only each driver's longest."
    if counts.unknown_kind:
        yield f"Left out {counted(counts.unknown_kind, 'decision')} not marked as a lag or a gap."
    if unsized := counts.total - counts.sized:
        were = "was" if unsized == 1 else "were"
        treated = "counted as longer than the answer" if used == counts.total else "left out"
        yield f"{counted(unsized, 'open-ended interval')}, of no exact length, {were} {treated}."


def _table(columns: Mapping[str, Any], origin: str) -> pd.DataFrame:
    # Rounded, since 0.30000000000000004 s is 0.3 s.
    table = pd.DataFrame({name: each.round(9) if name.endswith("_s") else each for name, each in columns.items()})
    table.attrs["origin"] = origin
    return table
