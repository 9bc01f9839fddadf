"""What every model here does alike: choose the rows, fit them or say why not, and test nested fits."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gaplab.errors import DataError, NotEstimable
from gaplab.models.curve import Link, require_overlap
from gaplab.observations.table import bad_cells, numbers, one_row_each, refuse, require_columns, validate

FEWEST_DRIVERS = 5
ADVISED_DRIVERS = 15  # Fitzpatrick (1991) analyzed nothing smaller
MOST_CATEGORIES = 50


def usable_rows(gaps: pd.DataFrame, columns: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """One row per decision that has all of `columns`, and a caution for each liberty taken."""
    table = validate(gaps)
    require_columns(table, columns, "This model")
    for name in columns:
        table[name] = _typed(table, name)
    cautions = []
    if "count" in table:
        if "count" in columns:
            raise DataError("'count' says how many decisions a row stands for. It cannot be a covariate.")
        if (table["count"] != 1).any():
            cautions.append(f"Each row was used as often as its count says: {table['count'].sum():,} in all.")
        table = one_row_each(table)
    for name in columns:
        if blank := table[name].isna().sum():
            cautions.append(f"Left out {blank:,} of {len(table):,} decisions that have no {name!r}.")
            table = table[table[name].notna()]
    if "open_ended" in table and table["open_ended"].any():
        # A curve is the chance of acceptance given the size, so these have no place on it.
        cautions.append(f"Left out {table['open_ended'].sum():,} open-ended intervals, whose length is unknown.")
        table = table[~table["open_ended"]]
    if "longest_only" in table and table["longest_only"].any():
        cautions.append("Only longest rejections were recorded, so the curve overstates acceptance.")
    return table, cautions


def _typed(table: pd.DataFrame, name: str) -> pd.Series:
    """A covariate as numbers or as categories. One typing slip must not turn numbers into categories."""
    column = table[name]
    if column.dtype == object:
        column = column.convert_dtypes()
    if column.dtype.kind == "b":
        return column.astype(float) if column.hasnans else column.astype(bool)
    readable = numbers(column.astype(object)).notna()
    mostly_numbers = column.dtype.kind not in "mM" and readable.sum() > column.notna().sum() / 2
    if column.dtype.kind in "iuf" or (mostly_numbers and not isinstance(column.dtype, pd.CategoricalDtype)):
        wanted = "all numbers (or, if it holds labels, of type 'category')"
        refuse(bad_cells(table, name, column.notna() & ~readable, wanted))
        return column if column.dtype.kind in "iu" else numbers(column)
    if column.nunique() > MOST_CATEGORIES:
        raise DataError(
            f"Column {name!r} has {column.nunique():,} different labels, and the limit is {MOST_CATEGORIES}. "
            "Merge them into fewer groups, or turn them into numbers."
        )
    return column


def count_drivers(rows: pd.DataFrame) -> int:
    """Drivers by name, or else by acceptances, since each driver accepts once."""
    return int(rows["driver"].nunique() if "driver" in rows else rows["accepted"].sum())


def require_drivers(rows: pd.DataFrame, *, coefficients: int) -> list[str]:
    """Refuse a sample that is far too small, and caution against one that is small."""
    drivers, needed = count_drivers(rows), max(FEWEST_DRIVERS, coefficients + 1)
    if drivers < needed:
        raise NotEstimable(
            f"Too few drivers: there are {drivers}, and this model needs {needed} at the very least. "
            "Observe more drivers, or merge groups."
        )
    if drivers < ADVISED_DRIVERS:
        return [f"Only {drivers} drivers: below {ADVISED_DRIVERS}, estimates and standard errors are rough."]
    return []


def require_mixed(rows: pd.DataFrame) -> None:
    """Refuse rows in which the size alone tells accepted from rejected."""
    order = np.argsort(size := rows["size_s"].to_numpy())
    accepted = rows["accepted"].to_numpy()[order]
    require_overlap(size[order], accepted, ~accepted)


def split(rows: pd.DataFrame, by: str) -> dict[Any, pd.DataFrame]:
    """The rows of each group, of which there must be several."""
    groups = dict(list(rows.groupby(by, observed=True)))
    if len(groups) > MOST_CATEGORIES:
        raise DataError(f"{by!r} has {len(groups):,} values. Group by a column with up to {MOST_CATEGORIES}.")
    if len(groups) < 2:
        raise NotEstimable(f"There is nothing to compare: {by!r} has fewer than two values in this data.")
    return groups


@contextmanager
def naming(by: str, group: object) -> Iterator[None]:
    """Say which group had no answer."""
    try:
        yield
    except NotEstimable as error:
        raise NotEstimable(f"Where {by} is {group}: {error}") from None


def fit_binary(rows: pd.DataFrame, design: pd.DataFrame, link: Link) -> Any:
    """The statsmodels result, with standard errors clustered by driver where drivers are known."""
    from statsmodels.discrete.discrete_model import Logit, Probit

    outcome = pd.Series(rows["accepted"].to_numpy(float), name="accepted")
    if outcome.nunique() < 2:
        raise NotEstimable("A model needs both accepted and rejected intervals. Observe more drivers.")
    scale = np.abs(design.to_numpy()).max(axis=0).clip(1e-300)
    scaled = design.to_numpy() / scale
    _require_distinct(scaled, list(design))
    errors = {}
    if "driver" in rows:
        errors = {"cov_type": "cluster", "cov_kwds": {"groups": pd.factorize(rows["driver"])[0]}}
    model = (Logit if link == "logit" else Probit)(outcome, design)
    # statsmodels only warns when it fails. The checks below turn that into a reason.
    with warnings.catch_warnings(action="ignore"):
        try:
            result = model.fit(disp=False, maxiter=50, **errors)
            converged = result.mle_retvals["converged"] and np.isfinite([*result.bse, result.llf]).all()
        except np.linalg.LinAlgError:
            converged = False
    # The exact test for separation is slow, so it is kept for fits that show its signs.
    if not converged or (np.diag(result.normalized_cov_params) * scale**2).max() > 1e6:
        _require_no_separation(scaled * (2 * outcome.to_numpy() - 1)[:, None], list(design))
    if not converged:
        raise NotEstimable(f"The {link} fit did not converge. Look for mistyped values, or use fewer terms.")
    return result


def _require_distinct(scaled: np.ndarray, names: list[str]) -> None:
    fresh = np.abs(np.diag(np.linalg.qr(scaled, mode="r")))
    if (repeated := fresh < 1e-9 * np.sqrt(len(scaled))).any():
        raise NotEstimable(
            f"The term {names[repeated.argmax()]!r} never varies, or only repeats what earlier terms say "
            "(collinearity), so its own effect cannot be found. Leave it out."
        )


def _require_no_separation(signed: np.ndarray, names: list[str]) -> None:
    """Look for a change of coefficients that makes some decisions likelier and none less likely."""
    from scipy.optimize import linprog

    signed = np.unique(signed, axis=0)
    best = linprog(-signed.sum(axis=0), A_ub=-signed, b_ub=np.zeros(len(signed)), bounds=(-1, 1))
    if best.success and -best.fun > 1e-6:
        terms = [name for name, step in zip(names, best.x, strict=True) if abs(step) > 1e-6]
        raise NotEstimable(
            f"The data is separated by {', '.join(name for name in terms if name != 'Intercept')}: some "
            "decisions are predicted without a single mistake, so larger coefficients always fit better "
            "and none is best. Leave a term out, merge small groups, or observe more drivers."
        )


def likelihood_ratio(small: float, large: float, df: int) -> dict[str, Any]:
    """The test of two log-likelihoods. It takes every decision as independent."""
    ratio = max(2 * (large - small), 0.0)
    return {"likelihood_ratio": float(ratio), "df": int(df), "p": float(special.chdtrc(df, ratio))}


def nested_test(small: Any, large: Any) -> dict[str, Any] | None:
    """Test two statsmodels fits of the same rows, or None if `small` is not a special case of `large`."""
    from scipy.linalg import null_space

    few, many = small.model.exog, large.model.exog
    df = many.shape[1] - few.shape[1]
    mapping = np.linalg.lstsq(many, few, rcond=None)[0]
    if df < 1 or not np.allclose(many @ mapping, few, atol=1e-7):
        return None
    p_clustered = np.nan
    if large.cov_type == "cluster":
        # Wald's test of the same restriction, which allows for one driver making several decisions.
        restriction = null_space(mapping.T).T
        miss = restriction @ large.params.to_numpy()
        covariance = restriction @ large.cov_params().to_numpy() @ restriction.T
        p_clustered = float(special.chdtrc(df, miss @ np.linalg.pinv(covariance) @ miss))
    return {**likelihood_ratio(small.llf, large.llf, df), "p_clustered": p_clustered}
