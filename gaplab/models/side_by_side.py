"""Logit models side by side, and the test of whether one model can serve several sites."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from gaplab.errors import DataError, NotEstimable
from gaplab.models import clusters, fitting
from gaplab.models.formula import Formula
from gaplab.models.logit import LogitModel
from gaplab.models.sources import fit_rows
from gaplab.observations.provenance import described, is_simulated, joint_origin, with_cautions

_TEST_ROWS = {
    "against": "tested against",
    "likelihood_ratio": "likelihood ratio",
    "df": "degrees of freedom",
    "p": "p",
    "driver": "p, clustered by driver",
    "participant": "p, clustered by participant",
}


def compare_models(models: Mapping[str, LogitModel]) -> pd.DataFrame:
    """A column per model: coefficients with their t values, measures of fit, and tests of nested models.

    Each model is tested against the largest other that is a special case of it on the same decisions.
    Rho-square is measured from the likelihood at zero, where each decision is a coin toss; the adjusted
    form charges one unit of log-likelihood per coefficient.

    Args:
        models: Models from `fit_logit` or `published`, by the names that their columns should have.

    Returns:
        A table whose cells hold numbers, or "" where none applies.

    Example:
        >>> simple, full = gl.published("cassidy_1995_simple"), gl.published("cassidy_1995_full")
        >>> table = gl.compare_models({"simple": simple, "full": full})
        >>> round(table.at["likelihood ratio", "full"], 1)
        26.6
    """
    if not isinstance(models, Mapping) or not models or not all(isinstance(m, LogitModel) for m in models.values()):
        raise DataError('compare_models takes logit models by name, such as {"simple": simple, "full": full}.')
    samples = list(dict.fromkeys(model._sample for model in models.values()))
    terms = dict.fromkeys(term for model in models.values() for term in model.coefficients.index)
    columns = {}
    for name, model in models.items():
        cells = []
        for term, row in model.coefficients.reindex(list(terms)).iterrows():
            cells += [(term, row["coefficient"]), (f"t ({term})", row["t"])]
        # Likelihoods can be compared only within one sample, so say when there are several.
        cells.append(("sample", samples.index(model._sample) + 1 if len(samples) > 1 else None))
        cells += _measures(model).items()
        test = _best_test(model, models)
        cells += [(label, test.get(key)) for key, label in _TEST_ROWS.items()]
        columns[name] = ["" if pd.isna(value) else value for _, value in cells]
    table = pd.DataFrame(columns, index=[label for label, _ in cells], dtype=object)
    origin = joint_origin(model.origin for model in models.values())
    if is_simulated(origin):
        table.columns.name = origin  # shown in the table's corner
    return table[(table != "").any(axis=1)]


def _measures(model: LogitModel) -> dict[str, Any]:
    final, terms = model.log_likelihood, len(model.coefficients)
    at_zero = (model.decisions or np.nan) * np.log(0.5)
    constant = model._printed.get("log_likelihood_constant")
    if model.model is not None:
        share = model.model.model.endog.mean()
        constant = -model.model.nobs * scipy.special.entr([share, 1 - share]).sum()
    return {
        "decisions": model.decisions,
        "drivers": model.drivers,
        "log-likelihood at zero": at_zero,
        "log-likelihood, constant only": constant,
        "log-likelihood": final,
        "rho-square": 1 - final / at_zero,
        "rho-square as printed": model._printed.get("rho_square"),
        "adjusted rho-square": 1 - (final - terms) / at_zero,
        "adjusted rho-square as printed": model._printed.get("adjusted_rho_square"),
        "AIC": 2 * terms - 2 * final,
    }


def _best_test(model: LogitModel, models: Mapping[str, LogitModel]) -> dict[str, Any]:
    for name, other in sorted(models.items(), key=lambda item: -len(item[1].coefficients)):
        if other._sample != model._sample:
            continue
        terms, fewer = set(model.coefficients.index), set(other.coefficients.index)
        if model.model is not None:
            if test := fitting.nested_test(other.model, model.model):
                return {"against": name, str(clusters.unit_of(model.model)): test["p_clustered"], **test}
        elif fewer < terms:
            test = fitting.likelihood_ratio(other.log_likelihood, model.log_likelihood, len(terms - fewer))
            return {"against": name, **test}
    return {}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PoolingTest:
    """One model for all groups against one for each. A small p says that the groups differ."""

    by: str
    likelihood_ratio: float
    df: int
    p: float
    p_clustered: float
    pooled: LogitModel
    separate: dict[Any, LogitModel]
    cautions: tuple[str, ...]

    def __repr__(self) -> str:
        unit = clusters.unit_of(self.pooled.model)
        p = self.p_clustered if unit else self.p
        if np.isnan(p):
            verdict = "That takes decisions as independent: there are too few participants for a test that does not."
        elif p < 0.05:
            verdict = "At the 5 % level the groups differ: keep them apart."
        else:
            verdict = "At the 5 % level no difference shows."
        basis = described(self.pooled.decisions or 0, "decisions", self.pooled.origin)
        test = f"Pooling across {self.by}, from {basis}:\n{fitting.tested(self, unit)}."
        return with_cautions([test, verdict], self.cautions)


def pooling_test(gaps: pd.DataFrame, formula: str = "size_s", *, by: str) -> PoolingTest:
    """Test whether one logit model can serve several groups, such as sites.

    Args:
        gaps: A decision table.
        formula: The terms, as for `fit_logit`. The test is of all their coefficients at once.
        by: The column that names the groups.

    Returns:
        The test, with `.p`, `.p_clustered`, the `.pooled` model and the `.separate` ones.
        A small p says that the groups differ.

    Example:
        >>> test = gl.pooling_test(gl.load("solberg_like"), by="kind")  # simulated drivers
        >>> list(test.separate), test.df
        (['gap', 'lag'], 2)
    """
    parsed = Formula(formula)
    if by in parsed.columns:
        raise DataError(f"{by!r} cannot both divide the groups and be a term. Take it out of the formula.")
    groups, cautions = fitting.usable_groups(gaps, parsed.columns, by)
    rows = pd.concat(groups.values())
    pooled = fit_rows(rows, parsed, cautions)
    cautions, separate = list(pooled.cautions), {}
    for group, part in groups.items():
        with fitting.naming(by, group):
            separate[group] = model = fit_rows(part, parsed, [])
        cautions += [f"Where {by} is {group}: {text}" for text in model.cautions if text not in pooled.cautions]
    # The separate models as one fit, so that a driver who appears in two groups is still one cluster.
    blocks = scipy.linalg.block_diag(*(model.model.model.exog for model in separate.values()))
    names = [f"{group}: {term}" for group, model in separate.items() for term in model.coefficients.index]
    test = fitting.nested_test(pooled.model, fitting.fit_binary(rows, pd.DataFrame(blocks, columns=names), "logit"))
    if test is None:
        raise NotEstimable(f"The formula already tells the groups of {by!r} apart. Use a simpler formula.")
    return PoolingTest(by=by, pooled=pooled, separate=separate, cautions=tuple(cautions), **test)
