"""The two ways to get a logit model: fit one to decisions, or take one from a paper."""

import hashlib
import tomllib
from dataclasses import replace
from functools import cache
from typing import Any, overload

import numpy as np
import pandas as pd

from gaplab.errors import DataError, NotEstimable, require_choice
from gaplab.models import clusters
from gaplab.models.curve import FALLING, require_overlap
from gaplab.models.fitting import fit_binary, require_drivers, usable_rows
from gaplab.models.formula import Design, Formula
from gaplab.models.logit import LogitModel, coefficient_table
from gaplab.observations.bundled import folder
from gaplab.observations.provenance import described, origin_of


def fit_logit(gaps: pd.DataFrame, formula: str = "size_s") -> LogitModel:
    """Fit the chance that an interval is accepted, by maximum likelihood.

    Lags and gaps are pooled unless `kind` is a term. Standard errors are clustered by `participant`
    or else by `driver`, if the table has such a column.

    Args:
        gaps: A decision table.
        formula: The terms of the utility, such as "size_s + wait_s + kind" or "np.log(size_s)".

    Returns:
        A model with `.coefficients`, `.probability()` and `.critical_gap()`. Its `.cautions` list
        the rows left out, and other doubts.

    Example:
        >>> model = gl.fit_logit(gl.load("polus_like"), "size_s + wait_s")  # simulated drivers
        >>> model.coefficients.index.tolist()
        ['Intercept', 'size_s', 'wait_s']
        >>> model.critical_gap(wait_s=40) < model.critical_gap(wait_s=0)
        True
    """
    parsed = Formula(formula)
    rows, cautions = usable_rows(gaps, parsed.columns)
    return fit_rows(rows, parsed, cautions)


def fit_rows(rows: pd.DataFrame, formula: Formula, cautions: list[str]) -> LogitModel:
    """`fit_logit`, for rows that `usable_rows` has already chosen."""
    require_drivers(rows, coefficients=1)
    sized = "size_s" in formula.columns
    if sized:
        require_overlap(rows["size_s"], rows["accepted"])
    design = Design(formula, rows)
    require_drivers(rows, coefficients=len(design.names))
    matrix = pd.DataFrame(design.matrix(rows, len(rows)), columns=design.names)
    for name, count in (~np.isfinite(matrix)).sum().items():
        if count:
            raise DataError(f"The term {name!r} has no value for {count:,} decisions. Is it the logarithm of zero?")
    result = fit_binary(rows, matrix, "logit")

    drivers = rows["driver"].nunique() if "driver" in rows else None
    origin, unit = origin_of(rows), clusters.unit_of(result)
    source = f"Fitted to {described(len(rows), 'decisions', origin)}"
    if drivers:
        source += f" by {drivers:,} drivers"
    if unit:
        source += f", with standard errors clustered by {unit}"
    numeric = [name for name in formula.columns if name not in design.levels]
    # Every driver starts with no wait, whether or not the sample shows it.
    lowest = {name: 0.0 if name == "wait_s" else float(rows[name].min()) for name in numeric}
    model = LogitModel(
        coefficients=coefficient_table(design.names, result.params, result.bse, clusters.degrees_of_freedom(result)),
        log_likelihood=float(result.llf),
        decisions=len(rows),
        drivers=drivers,
        observed={name: (lowest[name], float(rows[name].max())) for name in numeric},
        source=f"{source}.",
        cautions=(*cautions, *clusters.missing(result)),
        origin=origin,
        model=result,
        _design=design,
        _sample=hashlib.sha256(rows[["size_s", "accepted"]].to_numpy(float).tobytes()).hexdigest(),
    )
    return replace(model, cautions=(*model.cautions, *_require_rising(model, rows))) if sized else model


def _require_rising(model: LogitModel, rows: pd.DataFrame) -> list[str]:
    """Refuse a curve that falls on the whole, and caution against one that falls in places."""
    columns = {name: rows[name].to_numpy() for name in model._design.formula.columns}
    slope = model._slope("size_s", columns)
    p = np.asarray(model.model.predict())
    overall = np.average(slope, weights=p * (1 - p))
    if overall < 1e-9 and slope.any():
        raise NotEstimable(FALLING)
    falling = np.count_nonzero(slope < -1e-6 * abs(overall))
    if falling:
        return [f"The fitted chance falls as the size grows at {falling:,} decisions. Try a simpler formula."]
    return []


@cache
def _papers() -> dict[str, dict[str, Any]]:
    return tomllib.loads((folder("data") / "published" / "models.toml").read_text(encoding="utf-8"))


@overload
def published(name: str) -> LogitModel: ...
@overload
def published(name: None = None) -> pd.DataFrame: ...
def published(name: str | None = None) -> LogitModel | pd.DataFrame:
    """A logit model as printed in a paper.

    Args:
        name: Such as "polus_2005". Leave it out to see those on offer.

    Returns:
        A model like that from `fit_logit`; with no name, a table of names and citations.

    Example:
        >>> round(gl.published("cassidy_1995_simple").critical_gap(), 1)
        5.8
    """
    if name is None:
        fields = ["describes", "formula", "citation"]
        return pd.DataFrame([{"name": key, **{f: entry[f] for f in fields}} for key, entry in _papers().items()])
    require_choice("The published model", name, _papers())
    entry = _papers()[name]
    formula = Formula(entry["formula"])
    example = pd.DataFrame({column: ["gap", "lag"] if column == "kind" else [0, 1] for column in formula.columns})
    design = Design(formula, example)
    terms = [entry["terms"][term] for term in design.names]
    values = np.array([term["coefficient"] for term in terms])
    return LogitModel(
        coefficients=coefficient_table(design.names, values, values / [term.get("t", np.nan) for term in terms]),
        log_likelihood=entry.get("log_likelihood", np.nan),
        decisions=entry.get("decisions"),
        drivers=entry.get("drivers"),
        observed={column: (low, high) for column, (low, high) in entry.get("observed", {}).items()},
        source=f"{entry['describes']}. Transcribed from {entry['citation']}",
        cautions=tuple(entry.get("cautions", ())),
        origin="transcribed",
        model=None,
        _design=design,
        _sample=entry["sample"],
        _printed=entry,
    )
