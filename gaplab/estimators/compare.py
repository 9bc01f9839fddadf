"""All methods side by side."""

import math
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from gaplab.errors import DataError, NotEstimable, by_name, require_choice, require_whole
from gaplab.estimators.machinery import METHODS, Estimate, Rows, Sample
from gaplab.estimators.machinery.limits import Estimator, Outcome, outcomes
from gaplab.observations.grouping import By, columns_of, groups, parts_of, per_group
from gaplab.observations.provenance import origin_of, with_origin
from gaplab.observations.table import validate


@by_name
def compare(
    gaps: pd.DataFrame,
    *,
    methods: Iterable[str] | None = None,
    extra: Mapping[str, Callable[[pd.DataFrame], Any]] | None = None,
    by: By = None,
    major_vph: float | Mapping[Any, float] | None = None,
    resamples: int = 0,
    seed: int = 0,
    progress: bool = True,
) -> pd.DataFrame:
    """Run many methods on one table, with confidence limits if you ask for them.

    Args:
        gaps: A decision table.
        methods: Some ids from `gl.methods()`; all of them if left out.
        extra: Your own estimators, as {"name": function}. Each takes a decision table and returns seconds.
        by: One or more columns. Each group gets its own rows, and rows with a blank form a group too.
        major_vph: For Ashworth's correction. With `by`, also a dict of each group's flow.
        resamples: How often to redraw the drivers (or the participants) for 95 % limits; 1000 is usual.
            Below 100 drivers, maximum likelihood gets profile-likelihood limits, which miss less often.
        seed: The same seed gives the same redraws.
        progress: Show a bar when the run takes over a second.

    Returns:
        A row per method id: `seconds`, the limits `low_s` and `high_s`, how many redraws `failed`, what it
        `measures`, a `note` and, with `resamples`, the kind of `limits`. A method that has no answer keeps
        its row, blank, with the reason in `note`. If most redraws fail, there are no limits.

    Example:
        >>> table = gl.compare(gl.load("stop_sign"), methods=["raff", "maximum_likelihood"], resamples=100)
        >>> table["seconds"].round(1).to_dict()
        {'raff': 6.1, 'maximum_likelihood': 5.9}
        >>> table.loc["raff", "limits"]
        'resampling drivers'
    """
    names = [methods] if isinstance(methods, str) else list(METHODS if methods is None else methods)
    for name in names:
        require_choice("A method (give your own functions as extra=)", name, METHODS)
    own = _own_estimators({} if extra is None else extra)
    require_resampling(resamples, seed)
    parts = groups(validate(gaps), by) if columns_of(by) else groups(gaps, None)
    flows = per_group("major_vph", major_vph, parts)

    found = {}
    with progress_bar(len(parts) * (resamples + 1), progress) as bar:
        for key, part in parts.items():
            sample = Sample(Rows(part), brief=True)
            wanted = estimators(names, flows[key]) | own
            for name, outcome in outcomes(sample, wanted, resamples, seed, bar.update).items():
                found[*parts_of(key), name] = outcome
            bar.update()

    table = as_table([(label[-1], outcome) for label, outcome in found.items()], with_limits=resamples > 0)
    if columns_of(by):
        table.index = pd.MultiIndex.from_frame(pd.DataFrame(list(found), columns=[*columns_of(by), "method"]))
    return with_origin(table, origin_of(gaps))


def estimators(names: Iterable[str], major_vph: float | None) -> dict[str, Estimator]:
    return {name: partial(METHODS[name].call, **METHODS[name].options_at(major_vph)) for name in names}


def as_table(found: Iterable[tuple[str, Outcome]], *, with_limits: bool) -> pd.DataFrame:
    rows = []
    for name, each in found:
        measures = METHODS[name].measures if name in METHODS else "your own rule"
        rows.append((name, each.seconds, each.low_s, each.high_s, each.failed, measures, each.note, each.limits))
    columns = ["method", "seconds", "low_s", "high_s", "failed", "measures", "note", "limits"]
    table = pd.DataFrame(rows, columns=columns).set_index("method")
    return table if with_limits else table.drop(columns="limits")


def require_resampling(resamples: int, seed: int) -> None:
    require_whole("resamples", resamples, low=0, high=100_000)
    require_whole("seed", seed, low=0, high=2**128)


def progress_bar(total: int, shown: bool) -> tqdm:
    return tqdm(total=total, desc="Resampling", delay=1, leave=False, file=sys.stdout, disable=not shown)


def _own_estimators(extra: Mapping[str, Callable[[pd.DataFrame], Any]]) -> dict[str, Estimator]:
    if not isinstance(extra, Mapping) or not all(map(callable, extra.values())):
        raise DataError('extra must name each function, as in extra={"mine": my_function}.')
    if taken := extra.keys() & METHODS:
        raise DataError(f"{min(taken)!r} is a built-in method. Give your function another name.")
    return {name: partial(_run_own, function) for name, function in extra.items()}


def _run_own(function: Callable[[pd.DataFrame], Any], sample: Sample) -> Estimate:
    """A user's function, with its answer in the shape of ours."""
    table = Sample.of(sample).table()
    returned = function(table)
    if not hasattr(returned, "__float__") or np.ndim(returned):
        raise DataError(
            f"Your estimator must return one number of seconds, but it returned {returned!r:.60}. "
            "Check its last line, which should start with `return`."
        )
    seconds = float(returned)
    if not 0 < seconds < math.inf:
        raise NotEstimable(
            f"Your function returned {seconds:.3g}, which cannot be a critical gap. Call it on the table "
            "by itself, and check that its filters leave some rows."
        )
    cautions = () if sample.is_redrawn else tuple(finding.message for finding in sample.rows.findings)
    return Estimate(method="", title="", seconds=seconds, measures="", working=table, used=0, cautions=cautions)
