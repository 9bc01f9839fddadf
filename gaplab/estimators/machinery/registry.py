"""A method's first and last lines. `@method` gives it rows in `compare` and limits, and `answer` makes its Estimate."""

import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from gaplab.errors import NotEstimable, counted
from gaplab.estimators.machinery.counts import EDGE, Bins, Counts
from gaplab.estimators.machinery.result import Estimate
from gaplab.estimators.machinery.sample import Rows, Sample

Function = TypeVar("Function", bound=Callable[..., Estimate])

# How a title names each option that changes the rule, in this order.
_RULES = {
    "by": " by {}",
    "log_time": " on log time",
    "p": " at {:.3g} %",
    "lags_only": ", lags only",
    "rejected": ", {} rejection",
    "up_to_s": ", up to {:g} s",
    "strict": ", ties not counted",
    "bin_s": ", {:g} s bins",
}
_NO_TABLE = pd.DataFrame()


class Method(NamedTuple):
    """A row of `compare`: a function with one choice of options."""

    call: Callable[..., Estimate]
    options: Mapping[str, Any]
    defaults: Mapping[str, Any]
    name: str  # the title, without the rule
    measures: str
    is_proxy: bool  # it describes accepted gaps, and does not aim at the critical gap

    @property
    def title(self) -> str:
        return self.title_for(self.options)

    def title_for(self, settings: Mapping[str, Any]) -> str:
        """The name, and each way in which `settings` depart from the usual rule."""
        changed = {key: value for key, value in settings.items() if value != self.defaults[key]}
        changed.pop("major_vph", None)
        if "p" in changed:
            changed["p"] *= 100
        known = [words.format(changed[key]) for key, words in _RULES.items() if key in changed]
        others = [f", {key}={value!r}" for key, value in changed.items() if key not in _RULES]
        return "".join([self.name, *known, *others])

    def options_at(self, major_vph: float | None) -> Mapping[str, Any]:
        return {**self.options, "major_vph": major_vph} if "major_vph" in self.defaults else self.options


METHODS: dict[str, Method] = {}


def method(
    name: str, *, measures: str, is_proxy: bool = False, variants: Mapping[str, Mapping[str, Any]] | None = None
) -> Callable[[Function], Function]:
    """List a function, which stays as it is, under its own name. `variants` gives further ids their options."""

    def register(function: Function) -> Function:
        _, *keywords = inspect.signature(function).parameters.values()
        defaults = {keyword.name: keyword.default for keyword in keywords}
        for key, options in {function.__name__: {}, **(variants or {})}.items():
            METHODS[key] = Method(function, options, defaults, name, measures, is_proxy)
        return function

    return register


def methods() -> pd.DataFrame:
    """List the variants of the methods that `compare` runs.

    Returns:
        A row per id, with its `title`, what it `measures`, and the `call` that gives it.

    Example:
        >>> gl.methods().loc["raff_lags", "call"]
        'gl.raff(gaps, lags_only=True)'
    """
    rows = {}
    for key, entry in METHODS.items():
        options = "".join(f", {option}={value!r}" for option, value in entry.options_at(600).items())
        rows[key] = (entry.title, entry.measures, f"gl.{entry.call.__name__}(gaps{options})")
    return pd.DataFrame.from_dict(rows, orient="index", columns=["title", "measures", "call"]).rename_axis("method")


def by_id(name: str, gaps: pd.DataFrame | Sample, *, major_vph: float | None = None) -> Estimate:
    """The Estimate behind one row of `compare`."""
    return METHODS[name].call(gaps, **METHODS[name].options_at(major_vph))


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
        said += _about_counts(counts, sample.rows, used)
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


def _about_counts(counts: Counts, rows: Rows, used: int) -> Iterator[str]:
    if rows.longest_only and counts.kept != "longest":
        yield "This method needs every rejection, but saw only each driver's longest."
    if counts.kept == "lags" and (unmarked := rows.count[rows.table["kind"].isna()].sum()):
        yield f"Left out {counted(unmarked, 'decision')} not marked as a lag or a gap."
    if unsized := counts.total - counts.sized:
        were = "was" if unsized == 1 else "were"
        treated = "counted as longer than the answer" if used == counts.total else "left out"
        yield f"{counted(unsized, 'open-ended interval')}, of no exact length, {were} {treated}."


def _table(columns: Mapping[str, Any], origin: str) -> pd.DataFrame:
    # Rounded, since 0.30000000000000004 s is 0.3 s.
    table = pd.DataFrame({name: each.round(9) if name.endswith("_s") else each for name, each in columns.items()})
    table.attrs["origin"] = origin
    return table
