"""Maximum likelihood with covariates: ln(critical gap) is a sum of terms, plus each driver's own normal luck."""

import re
from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd

from gaplab.errors import DataError, NotEstimable, counted, p_text
from gaplab.estimators.machinery import Rows, Sample, brackets
from gaplab.models import clusters
from gaplab.models.fitting import require_distinct, require_drivers, typed
from gaplab.models.formula import Design, Formula
from gaplab.models.logit import coefficient_table
from gaplab.observations.provenance import described, with_cautions
from gaplab.observations.table import require_columns

_MOST_LEVELS = 12  # A number with more values than this makes no groups.


@dataclass(frozen=True, eq=False, repr=False)
class BracketModel:
    """Made by `fit_brackets`. The `coefficients` and `sigma` are those of ln(seconds)."""

    means: pd.DataFrame
    tests: pd.DataFrame
    coefficients: pd.DataFrame
    sigma: float
    log_likelihood: float
    cautions: tuple[str, ...]
    origin: str

    def __repr__(self) -> str:
        return "\n".join([self._title(), self.means.round(2).to_string(), "", self._remarks()]).strip()

    def _repr_html_(self) -> str:
        """The same with a real table, whose columns a narrow screen cannot scramble."""
        table = self.means.round(2).reset_index().to_html(index=False, border=0)
        remarks = "<br>".join(escape(self._remarks()).splitlines())
        return f'<div class="mathjax_ignore"><p>{escape(self._title())}</p>{table}<p>{remarks}</p></div>'

    def _title(self) -> str:
        basis = described(self.means["drivers"].sum(), "drivers", self.origin)
        return f"Mean critical gaps with 95 % limits, from {basis}"

    def _remarks(self) -> str:
        tests = [f"Does {term} make a difference? {p_text(p)}" for term, p in self.tests["p"].dropna().items()]
        return with_cautions(tests, self.cautions)


def fit_brackets(gaps: pd.DataFrame, formula: str) -> BracketModel:
    """Fit `maximum_likelihood` to several groups at once, and test their differences.

    Each term multiplies a driver's critical gap by a factor. All groups share one relative spread.

    Args:
        gaps: A decision table with a `driver` column.
        formula: Drivers' labels, such as "vehicle + site". Write C(site) for labels that are numbers, and
            "vehicle * site" if the classes may differ more at one site than at another.

    Returns:
        A model with `.means` (each group's, with 95 % limits; a measured covariate is held at its median),
        `.tests` (Wald's, of each term with the others held), `.coefficients`, `.sigma` and `.cautions`.

    Example:
        >>> model = gl.fit_brackets(gl.load("stop_sign"), "vehicle")  # simulated drivers
        >>> model.means["mean_s"].round(1).to_dict(), bool(model.tests.loc["vehicle", "p"] < 0.001)
        ({'car': 5.7, 'truck': 7.5}, True)
    """
    parsed, rows = Formula(formula), Sample.of(gaps).rows
    everyone = _drivers(rows, parsed.columns)
    drivers = everyone[rows.brackets.low < rows.brackets.high].dropna()
    require_drivers(drivers, coefficients=1)
    design = Design(parsed, drivers)
    ends = brackets.logarithms(rows.brackets.low, rows.brackets.high)[:, drivers.index]
    values, sigma, covariance, scores, height = _likeliest(design.matrix(drivers, len(drivers)), ends, design.names)

    # A bracket says less than a measurement. Student's t counts the measurements that would fix sigma as well.
    df = 0.5 / covariance[-1, -1]
    if rows.participant is not None and "participant" not in parsed.columns:
        people = pd.DataFrame(scores @ covariance).groupby(drivers[clusters.PERSON].to_numpy()).sum()
        covariance, df = len(people) * people.cov().to_numpy(), min(df, len(people) - 1)

    cautions = [finding.message for finding in rows.findings]
    if left_out := len(everyone) - len(drivers):
        why = "who accepted no more than they had rejected, or who lack a label"
        cautions.append(f"Left out {counted(left_out, 'driver')} {why}.")
    means = _means(design, drivers[parsed.columns], values, sigma, covariance, df)
    coefficients = coefficient_table(design.names, values, np.sqrt(covariance.diagonal()[:-1]), df)
    tests = _tests(design.names, values, covariance, df)
    return BracketModel(means, tests, coefficients, sigma, height, tuple(cautions), rows.origin)


def _drivers(rows: Rows, columns: list[str]) -> pd.DataFrame:
    """A row of labels per driver, in the order of the brackets."""
    require_columns(rows.table, columns, "This model")
    labels = pd.DataFrame({name: typed(rows.table, name) for name in columns}, rows.table.index)
    labels["driver"] = rows.brackets.driver[rows.driver]
    labels[clusters.PERSON] = 0 if rows.participant is None else rows.participant
    for name in columns:
        if labels[name].groupby(rows.driver).nunique().max() > 1:
            raise DataError(f"{name!r} changes while a driver waits, but a driver has one bracket. Use gl.fit_logit.")
    return labels.groupby(rows.driver).first()


def _likeliest(matrix: np.ndarray, ends: np.ndarray, names: list[str]) -> tuple:
    """The coefficients and sigma; the covariance and drivers' scores of those and ln(sigma); the log-likelihood."""
    if not np.isfinite(matrix).all() or len(matrix) <= len(names):
        raise NotEstimable("A term has no value for some drivers, or the terms outnumber them. Use fewer terms.")
    require_distinct(matrix / np.abs(matrix).max(axis=0).clip(1e-300), names)
    # In a and b of z = b ln(t) - basis @ a there is a single peak, and the terms' units do not matter.
    basis, back = np.linalg.qr(matrix / np.sqrt(len(matrix)))
    slopes = np.stack([np.vstack([-basis.T * np.sqrt(len(matrix)), end]) for end in ends], axis=1)
    point, height, scores, information = brackets.climb(slopes, np.ones(len(matrix)), np.eye(len(slopes))[-1], None)
    if np.linalg.eigvalsh(information)[0] < 1e-5:
        raise NotEstimable(
            "The likelihood has no peak: in one group nobody rejects anything, or in each group one critical "
            "gap explains every driver. Merge small groups, or observe more drivers."
        )
    # How a and b change with the coefficients and with ln(sigma).
    change = np.column_stack([np.vstack([point[-1] * back, np.zeros(len(names))]), -point])
    covariance = np.linalg.inv(change.T @ information @ change)
    return np.linalg.solve(back, point[:-1]) / point[-1], float(1 / point[-1]), covariance, scores @ change, height


def _means(
    design: Design, labels: pd.DataFrame, values: np.ndarray, sigma: float, covariance: np.ndarray, df: float
) -> pd.DataFrame:
    by = [name for name in labels if name in design.levels or labels[name].nunique() <= _MOST_LEVELS]
    sizes = labels.groupby(by or np.full(len(labels), "all"), observed=True).size()
    held = {name: labels[name].median() for name in labels.columns.drop(by)}
    matrix = design.matrix(sizes.index.to_frame().assign(**held), len(sizes))
    mean_s = np.exp(matrix @ values + sigma**2 / 2)
    slopes = np.column_stack([matrix, np.full(len(sizes), sigma**2)])
    reach = np.exp(clusters.multiplier(df) * np.sqrt((slopes @ covariance * slopes).sum(axis=1)))
    return pd.DataFrame({**held, "drivers": sizes, "mean_s": mean_s, "low_s": mean_s / reach, "high_s": mean_s * reach})


def _tests(names: list[str], values: np.ndarray, covariance: np.ndarray, df: float) -> pd.DataFrame:
    """Wald's test of each term. One that is part of an interaction has no single effect to test."""
    terms = np.array([re.sub(r"\[.*?\](?=:|$)", "", name) for name in names])
    tests = {}
    for term in dict.fromkeys(terms[terms != "Intercept"].tolist()):
        if not any(set(term.split(":")) < set(other.split(":")) for other in terms):
            own = np.flatnonzero(terms == term)
            wald = values[own] @ np.linalg.pinv(covariance[np.ix_(own, own)]) @ values[own]
            tests[term] = (wald, len(own), clusters.wald_p(wald, len(own), df))
    return pd.DataFrame(tests.values(), pd.Index(list(tests), name="term"), ["wald", "df", "p"])
