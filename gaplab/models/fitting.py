"""What every model here does alike: choose the rows, fit them or say why not, and test nested fits."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
import scipy

from gaplab.errors import DataError, NotEstimable, p_text
from gaplab.models import clusters
from gaplab.models.curve import Link, statsmodels_fit
from gaplab.observations import grouping
from gaplab.observations.audit import faults, too_few
from gaplab.observations.grouping import drivers_of, participants_of
from gaplab.observations.table import bad_cells, numbers, one_row_each, refuse, require_columns, validate

FEWEST_DRIVERS = 5
MOST_CATEGORIES = 50  # each label or group adds coefficients, and so columns, to one fit


def usable_rows(gaps: pd.DataFrame, columns: Sequence[str], *, by: str | None = None) -> tuple[pd.DataFrame, list[str]]:
    """One row per decision that has all of `columns` and `by`; the audit's findings, and each liberty taken."""
    needed = [*columns] if by is None else [*columns, by]
    table = validate(gaps)
    require_columns(table, needed, "This model")
    found = faults(table, drivers_of(table))
    for name in columns:
        table[name] = typed(table, name)
    table = table.drop(columns=clusters.PERSON, errors="ignore")
    # A model that compares the participants themselves has no variation between them left to measure.
    if (participants := participants_of(table)) is not None and "participant" not in needed:
        table[clusters.PERSON] = participants.to_numpy()
    if (drivers := drivers_of(table)) is not None:
        table["driver"] = drivers.array
    table, liberties = _complete(table, needed)
    found += too_few(table, table.get("driver"))  # counted after rows are left out
    return table.reset_index(drop=True), [*(finding.message for finding in found), *liberties]


def usable_groups(gaps: pd.DataFrame, columns: Sequence[str], by: str) -> tuple[dict[Any, pd.DataFrame], list[str]]:
    """As `usable_rows`, with the rows of each group apart. There must be several."""
    if isinstance(by, list | tuple):
        raise DataError(f"by takes one column here, not {by!r}. Join them into a new column first.")
    [by] = grouping.columns_of([by], gaps)
    rows, cautions = usable_rows(gaps, columns, by=by)
    groups = grouping.groups(rows, by, most=MOST_CATEGORIES)
    if len(groups) < 2:
        raise NotEstimable(f"There is nothing to compare: {by!r} has fewer than two values in this data.")
    for group, part in groups.items():
        small = [finding.message for finding in too_few(part, part.get("driver"))]
        cautions += [f"Where {by} is {group}: {text}" for text in small if text not in cautions]
    return groups, cautions


def _complete(table: pd.DataFrame, columns: list[str]) -> tuple[pd.DataFrame, list[str]]:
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


def typed(table: pd.DataFrame, name: str) -> pd.Series:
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


def require_drivers(rows: pd.DataFrame, *, coefficients: int) -> None:
    """Refuse a sample that is far too small."""
    drivers, needed = count_drivers(rows), max(FEWEST_DRIVERS, coefficients + 1)
    if drivers < needed:
        raise NotEstimable(
            f"Too few drivers: there are {drivers}, and this model needs {needed} at the very least. "
            "Observe more drivers, or merge groups."
        )


@contextmanager
def naming(by: str, group: object) -> Iterator[None]:
    """Say which group had no answer."""
    try:
        yield
    except NotEstimable as error:
        raise NotEstimable(f"Where {by} is {group}: {error}") from None


def fit_binary(rows: pd.DataFrame, design: pd.DataFrame, link: Link) -> Any:
    """The statsmodels result, or the reason why there is none."""
    if rows["accepted"].nunique() < 2:
        raise NotEstimable("A model needs both accepted and rejected intervals. Observe more drivers.")
    scale = np.abs(design.to_numpy()).max(axis=0).clip(1e-300)
    scaled = design.to_numpy() / scale
    require_distinct(scaled, list(design))
    try:
        result = statsmodels_fit(rows, design, link)
        with np.errstate(all="ignore"):
            converged = result.mle_retvals["converged"] and np.isfinite([*result.bse, result.llf]).all()
    except np.linalg.LinAlgError:
        converged = False
    # The exact test for separation is slow, so it is kept for fits that show its signs.
    if not converged or (np.diag(result.normalized_cov_params) * scale**2).max() > 1e6:
        sign = np.where(rows["accepted"], 1, -1)
        _require_no_separation(scaled * sign[:, None], list(design))
    if not converged:
        raise NotEstimable(f"The {link} fit did not converge. Look for mistyped values, or use fewer terms.")
    return result


def require_distinct(scaled: np.ndarray, names: list[str]) -> None:
    fresh = np.abs(np.diag(np.linalg.qr(scaled, mode="r")))
    if (repeated := fresh < 1e-9 * np.sqrt(len(scaled))).any():
        raise NotEstimable(
            f"The term {names[repeated.argmax()]!r} never varies, or only repeats what earlier terms say "
            "(collinearity), so its own effect cannot be found. Leave it out."
        )


def _require_no_separation(signed: np.ndarray, names: list[str]) -> None:
    """Look for a change of coefficients that makes some decisions likelier and none less likely."""
    signed = np.unique(signed, axis=0)
    best = scipy.optimize.linprog(-signed.sum(axis=0), A_ub=-signed, b_ub=np.zeros(len(signed)), bounds=(-1, 1))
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
    return {"likelihood_ratio": float(ratio), "df": int(df), "p": float(scipy.special.chdtrc(df, ratio))}


def nested_test(small: Any, large: Any) -> dict[str, Any] | None:
    """Test two statsmodels fits of the same rows, or None if `small` is not a special case of `large`."""
    few, many = small.model.exog, large.model.exog
    df = many.shape[1] - few.shape[1]
    mapping = np.linalg.lstsq(many, few, rcond=None)[0]
    if df < 1 or not np.allclose(many @ mapping, few, atol=1e-7):
        return None
    p_clustered = np.nan
    if large.cov_type == "cluster":
        # Wald's test of the same restriction, which allows for one driver making several decisions.
        restriction = scipy.linalg.null_space(mapping.T).T
        miss = restriction @ large.params.to_numpy()
        covariance = restriction @ large.cov_params().to_numpy() @ restriction.T
        wald = miss @ np.linalg.pinv(covariance) @ miss
        p_clustered = clusters.wald_p(wald, df, clusters.degrees_of_freedom(large))
    return {**likelihood_ratio(small.llf, large.llf, df), "p_clustered": p_clustered}


def tested(test: Any, unit: str | None) -> str:
    """A nested test in words."""
    words = f"likelihood ratio {test.likelihood_ratio:.1f} on {test.df:.0f} degrees of freedom, {p_text(test.p)}"
    return words if np.isnan(test.p_clustered) else f"{words}; clustered by {unit}, {p_text(test.p_clustered)}"
