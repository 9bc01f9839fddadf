"""The two ways to get a logit model: fit one to decisions, or take one from a paper."""

import hashlib
import tomllib
from functools import cache
from typing import Any, overload

import numpy as np
import pandas as pd

from gaplab.errors import NotEstimable, require_choice
from gaplab.models.curve import FALLING
from gaplab.models.fitting import fit_binary, require_drivers, require_mixed, usable_rows
from gaplab.models.formula import Design, Formula
from gaplab.models.logit import LogitModel, coefficient_table
from gaplab.observations.bundled import folder
from gaplab.observations.table import refuse


def fit_logit(gaps: pd.DataFrame, formula: str = "size_s") -> LogitModel:
    """Fit P(accept) by maximum likelihood to the terms of `formula`, such as "size_s + wait_s + kind".

    Lags and gaps are pooled unless `kind` is a term. Standard errors are clustered by driver when the
    table has a `driver` column. Rows left out, and other doubts, are listed in the result's `.cautions`.
    """
    parsed = Formula(formula)
    rows, cautions = usable_rows(gaps, parsed.columns)
    return fit_rows(rows, parsed, cautions)


def fit_rows(rows: pd.DataFrame, formula: Formula, cautions: list[str]) -> LogitModel:
    """`fit_logit`, for rows that `usable_rows` has already chosen."""
    require_drivers(rows, coefficients=1)
    sized = "size_s" in formula.columns
    if sized:
        require_mixed(rows)
    design = Design(formula, rows)
    cautions = [*cautions, *require_drivers(rows, coefficients=len(design.names))]
    for name, levels in design.levels.items():
        if len(levels) < 2:
            raise NotEstimable(f"{name!r} is always {levels[0]!r}, so it has no effect to find. Leave it out.")
    matrix = pd.DataFrame(design.matrix(rows, len(rows)), columns=design.names)
    refuse(
        [
            f"The term {name!r} has no value for {count:,} decisions. Is it the logarithm of zero?"
            for name, count in (~np.isfinite(matrix)).sum().items()
            if count
        ]
    )
    result = fit_binary(rows, matrix, "logit")

    drivers = rows["driver"].nunique() if "driver" in rows else None
    source = f"Fitted to {len(rows):,} {'simulated ' * (rows.attrs.get('origin') == 'simulated')}decisions"
    if drivers:
        source += f" by {drivers:,} drivers, with standard errors clustered by driver."
    else:
        source += "."
        cautions.append("With no driver column, the standard errors take every decision as independent.")
    numeric = [name for name in formula.columns if name not in design.levels]
    fields: dict[str, Any] = {
        "coefficients": coefficient_table(design.names, result.params, result.bse),
        "log_likelihood": float(result.llf),
        "decisions": len(rows),
        "drivers": drivers,
        # Every driver starts with no wait, whether or not the sample shows it.
        "observed": {
            name: (0.0 if name == "wait_s" else float(rows[name].min()), float(rows[name].max())) for name in numeric
        },
        "source": source,
        "model": result,
        "_design": design,
        "_sample": hashlib.sha256(rows[["size_s", "accepted"]].to_numpy(float).tobytes()).hexdigest(),
    }
    if sized:
        cautions += _require_rising(LogitModel(**fields, cautions=()), rows)
    return LogitModel(**fields, cautions=tuple(cautions))


def _require_rising(model: LogitModel, rows: pd.DataFrame) -> list[str]:
    """Refuse a curve that falls on the whole, and caution against one that falls in places."""
    columns = {name: rows[name].to_numpy() for name in model._design.formula.columns}
    slope, p = model._slope("size_s", columns), np.asarray(model.model.predict())
    if (overall := np.average(slope, weights=p * (1 - p))) < 1e-9 and slope.any():
        raise NotEstimable(FALLING)
    if falling := (slope < -1e-6 * abs(overall)).sum():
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
    """A logit model as printed in a paper. With no name, a table of those on offer."""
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
        model=None,
        _design=design,
        _sample=entry["sample"],
        _printed=entry,
    )
