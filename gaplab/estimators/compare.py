"""All methods side by side, with confidence limits from resampling drivers."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gaplab.errors import DataError, NotEstimable, require_choice, require_whole
from gaplab.estimators.machinery.registry import METHODS, Finding, cautions, checked
from gaplab.estimators.machinery.sample import Rows, Sample
from gaplab.observations.table import require_columns, validate

COLUMNS = ["seconds", "low_s", "high_s", "failed", "measures", "note"]
Finder = Callable[[Sample], Finding]


def compare(
    gaps: pd.DataFrame,
    *,
    methods: Iterable[str] | None = None,
    extra: Mapping[str, Callable[[pd.DataFrame], Any]] | None = None,
    by: str | list[str] | None = None,
    major_vph: float | Mapping[Any, float] | None = None,
    resamples: int = 0,
    seed: int = 0,
    progress: bool = True,
) -> pd.DataFrame:
    """A row per method id: seconds, low_s, high_s, failed, measures, note.

    A method that has no answer keeps its row, blank, with the reason in `note`.

    methods: some ids from `gl.methods()`; all of them if left out.
    extra: your own estimators, as {"name": function}; each takes a decision table and returns seconds.
    by: one or more columns; each group gets its own rows, and rows with a blank form a group too.
    major_vph: for Ashworth's correction; with `by`, also a dict of each group's flow.
    resamples: how often to redraw the drivers for the 95 % confidence limits `low_s` and `high_s`; 1000
        is usual. `failed` counts redraws with no answer; if they are the majority, there are no limits.
    progress: show a bar when the run takes over a second.
    """
    names = list(METHODS) if methods is None else [methods] if isinstance(methods, str) else list(methods)
    for name in names:
        require_choice("A method (give your own functions as extra=)", name, METHODS)
    if extra is not None and not (isinstance(extra, Mapping) and all(map(callable, extra.values()))):
        raise DataError('extra must name each function, as in extra={"mine": my_function}.')
    if clash := [name for name in extra or {} if name in METHODS]:
        raise DataError(f"{clash[0]!r} is a built-in method. Give your function another name.")
    require_whole("resamples", resamples, low=0, high=100_000)
    require_whole("seed", seed, low=0, high=2**128)
    columns = [] if by is None else [by] if isinstance(by, str) else list(by)
    groups = _groups(gaps, columns)

    rows = []
    ticks = _ticks(len(groups) * (resamples + 1), progress)
    for key, group in groups:
        flow = major_vph.get(key[0] if len(key) == 1 else key) if isinstance(major_vph, Mapping) else major_vph
        finders: dict[str, Finder] = {
            name: partial(checked, METHODS[name].find, options=METHODS[name].options_at(flow)) for name in names
        }
        finders |= {name: _own(function) for name, function in (extra or {}).items()}
        rows += [(*key, *row) for row in _rows(Sample(Rows(group)), finders, resamples, seed, ticks)]
    next(ticks, None)
    # Set apart from the results, since a user's column may be called "note" or "method" too.
    keys = pd.DataFrame([row[: len(columns) + 1] for row in rows], columns=[*columns, "method"])
    index = pd.MultiIndex.from_frame(keys) if columns else pd.Index(keys["method"])
    table = pd.DataFrame([row[len(columns) + 1 :] for row in rows], index, COLUMNS)
    table.attrs["origin"] = gaps.attrs.get("origin", "")
    return table


def _groups(gaps: pd.DataFrame, columns: list[str]) -> list[tuple[tuple, pd.DataFrame]]:
    if not columns:
        return [((), gaps)]
    require_columns(gaps, columns, "Grouping")
    groups = validate(gaps).groupby(columns, dropna=False, observed=True, sort=False)
    if groups.ngroups > 200:
        raise DataError(f"by={columns} makes {groups.ngroups:,} groups; the limit is 200. Group by fewer values.")
    keyed = [(tuple("(blank)" if pd.isna(part) else part for part in key), group) for key, group in groups]
    return sorted(
        keyed,
        key=lambda pair: [(0, part) if isinstance(part, int | float) else (1, str(part)) for part in pair[0]],
    )


def _ticks(total: int, progress: bool) -> Iterator[int]:
    if not progress:
        return iter(range(total))
    from tqdm import tqdm

    return iter(tqdm(range(total), desc="Resampling", delay=1, leave=False, file=sys.stdout))


def _own(function: Callable[[pd.DataFrame], Any]) -> Finder:
    """A user's function in the shape of a registered one."""

    def find(sample: Sample) -> Finding:
        answer = function(sample.table())
        if not hasattr(answer, "__float__") or np.ndim(answer):
            raise DataError(f"Your estimator must return one number of seconds, but it returned {answer!r:.60}.")
        return Finding(float(answer), 0, {})

    return partial(checked, find, options={})


def _rows(
    sample: Sample, finders: dict[str, Finder], resamples: int, seed: int, ticks: Iterator[int]
) -> Iterator[tuple]:
    next(ticks)
    seconds, notes = {}, {}
    for name, find in finders.items():
        try:
            finding = find(sample)
            seconds[name], notes[name] = float(finding.seconds), list(cautions(sample, finding))
        except NotEstimable as reason:
            notes[name] = [str(reason)]

    draws: dict[str, list[float]] = {name: [] for name in seconds}
    rng = np.random.default_rng(seed)
    for _ in range(resamples if seconds else 0):
        next(ticks)
        resample = sample.resample(rng)
        for name, found in draws.items():
            # A user's function may trip over an unlucky resample in more ways than ours do.
            with suppress(*((NotEstimable,) if name in METHODS else (ValueError, ArithmeticError, LookupError))):
                found.append(finders[name](resample).seconds)

    for name in finders:
        low, high, failed = np.nan, np.nan, 0
        if name in seconds and resamples:
            failed = resamples - len(draws[name])
            if failed <= resamples / 2:
                low, high = np.percentile(draws[name], [2.5, 97.5])
            if failed:
                effect = "there are no limits" if np.isnan(low) else "the limits rest on the others"
                notes[name].append(f"{failed} of {resamples} resamples gave no answer, so {effect}.")
            if sample.rows.driver is None:
                notes[name].append("Decisions were resampled, not drivers, so the limits may be too narrow.")
        measures = METHODS[name].measures if name in METHODS else "your own rule"
        yield name, seconds.get(name, np.nan), low, high, failed, measures, " ".join(notes[name])
