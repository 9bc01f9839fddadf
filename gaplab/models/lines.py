"""Probit lines on log time, group by group, as in Solberg and Oppenlander (1966)."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gaplab.errors import NotEstimable, require_number
from gaplab.models import clusters, fitting
from gaplab.models.curve import FALLING, LOG10, covariances, ratio, require_overlap
from gaplab.observations.provenance import described, origin_of, with_cautions

_SLOPE = "log10(size_s)"
_FEWEST_EXPECTED = 5
_STRAY = "The points stray from the line by more than chance, so its limits may mislead."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProbitLines:
    """z = intercept + slope * log10(size_s) for each group. Finney's probit is z + 5."""

    lines: pd.DataFrame  # a row per group: its own line, median, limits and goodness of fit
    points: pd.DataFrame  # a row per group and bin: the share accepted, and its z
    parallelism: pd.Series  # a small p says that the slopes differ
    relative: pd.DataFrame  # a row per pair of groups: the ratio of medians, from parallel lines
    model: Any  # the statsmodels result for the parallel lines
    cautions: tuple[str, ...]
    origin: str = ""

    def __repr__(self) -> str:
        medians = self.lines[["decisions", "median_s", "se_s", "low_s", "high_s", "slope", "fit_p"]]
        limits = "Fieller's 95 % limits"
        if unit := clusters.unit_of(self.model):
            limits += f", clustered by {unit}"
        basis = described(self.lines["decisions"].sum(), "decisions", self.origin)
        parts = [
            f"Probit lines on log time, from {basis}, with {limits}",
            medians.round(3).to_string(),
            f"\nParallelism: {fitting.tested(self.parallelism, unit)}",
            "\nRelative acceptance time",
            self.relative.round(3).to_string(index=False),
        ]
        return with_cautions(parts, self.cautions)


def probit_lines(gaps: pd.DataFrame, *, by: str, bin_s: float = 1.0) -> ProbitLines:
    """Fit a probit line to each group in column `by`, test that they are parallel, and compare medians.

    The fits are by maximum likelihood on ungrouped sizes. Limits are Fieller's, at 95 %, clustered by
    `participant` or else by `driver`, if the table has such a column.

    Args:
        gaps: A decision table.
        by: The column that names the groups.
        bin_s: The width of the bins, which serve only the points and the goodness of fit.

    Returns:
        The `.lines`, their `.points`, the test of `.parallelism`, and the `.relative` medians.

    Example:
        >>> result = gl.probit_lines(gl.load("solberg_like"), by="kind")  # simulated drivers
        >>> result.lines["median_s"].round().to_dict()
        {'gap': 8.0, 'lag': 7.0}
    """
    require_number("bin_s", bin_s)
    groups, cautions = fitting.usable_groups(gaps, [], by)
    lines, points = {}, []
    for group, part in groups.items():
        with fitting.naming(by, group):
            fitting.require_drivers(part, coefficients=2)
            lines[group], bins = _line(part, bin_s)
        if np.isnan(lines[group]["low_s"]):
            cautions.append(f"Where {by} is {group}: The slope may be zero, so the median has no limits.")
        if lines[group]["fit_p"] < 0.05:
            cautions.append(f"Where {by} is {group}: {_STRAY}")
        points.append(bins.assign(group=group))

    rows = pd.concat(groups.values())
    member = np.repeat(np.eye(len(groups)), [len(part) for part in groups.values()], axis=0)
    intercepts = pd.DataFrame(member, columns=[f"{by}[{group}]" for group in groups])
    log_size = np.log10(rows["size_s"].to_numpy())
    slopes = intercepts.mul(log_size, axis=0).add_suffix(f":{_SLOPE}")
    parallel = fitting.fit_binary(rows, intercepts.assign(**{_SLOPE: log_size}), "probit")
    test = pd.Series(fitting.nested_test(parallel, fitting.fit_binary(rows, intercepts.join(slopes), "probit")))
    if test["p_clustered" if clusters.unit_of(parallel) else "p"] < 0.05:
        cautions.append("The lines are not parallel, so no one ratio holds at every share accepted.")
    return ProbitLines(
        lines=pd.DataFrame(list(lines.values()), index=pd.Index(list(lines), name=by)),
        points=pd.concat(points, ignore_index=True)[["group", *bins.columns]],
        parallelism=test,
        relative=_relative(parallel, list(groups)),
        model=parallel,
        cautions=(*cautions, *clusters.missing(parallel)),
        origin=origin_of(rows),
    )


def _line(rows: pd.DataFrame, bin_s: float) -> tuple[dict[str, float], pd.DataFrame]:
    """One group's row of the table of lines, and its points."""
    require_overlap(rows["size_s"], rows["accepted"])
    size = rows["size_s"].to_numpy()
    result = fitting.fit_binary(rows, pd.DataFrame({"Intercept": 1.0, _SLOPE: np.log10(size)}), "probit")
    intercept, slope = result.params
    if slope <= 1e-9:
        raise NotEstimable(FALLING)
    median, error, low, high = ratio(result, [-1, 0], scale=LOG10)
    decisions = {"decisions": 1, "accepted": rows["accepted"].to_numpy(int), "expected": result.predict()}
    # Rounding first keeps a size on an edge from slipping into the bin below.
    middle = pd.Index((np.floor(np.round(size / bin_s, 9)) + 0.5) * bin_s, name="size_s")
    bins = pd.DataFrame(decisions).groupby(middle).sum().reset_index()
    bins["share"] = share = bins["accepted"] / bins["decisions"]
    bins["z"] = special.ndtri(share.where((share > 0) & (share < 1)))
    line = {"decisions": len(rows), "intercept": intercept, "slope": slope, "median_s": median}
    return {**line, "se_s": error, "low_s": low, "high_s": high, **_goodness(bins)}, bins


def _goodness(bins: pd.DataFrame) -> dict[str, float]:
    """Pearson's chi-square, merging neighboring bins until each expects enough of both outcomes."""
    classes, pending = [], np.zeros(3)
    for counts in bins[["decisions", "accepted", "expected"]].to_numpy(float):
        pending = pending + counts
        total, _, expected = pending
        if min(expected, total - expected) >= _FEWEST_EXPECTED:
            classes.append(pending)
            pending = np.zeros(3)
    df = len(classes) - 2
    if df < 1:
        return dict.fromkeys(["fit_chi_square", "fit_df", "fit_p"], np.nan)
    classes[-1] += pending
    total, accepted, expected = np.transpose(classes)
    chi_square = np.sum((accepted - expected) ** 2 / (expected * (1 - expected / total)))
    return {"fit_chi_square": chi_square, "fit_df": df, "fit_p": special.chdtrc(df, chi_square)}


def _relative(parallel: Any, groups: list[Any]) -> pd.DataFrame:
    """Each later group's median over each earlier one's, and the p of their being equal."""
    unit, pairs = np.eye(len(groups) + 1), []
    for first, second in combinations(range(len(groups)), 2):
        weights = unit[first] - unit[second]
        p = max(float(parallel.t_test(weights, cov_p=each).pvalue) for each in covariances(parallel))
        pairs.append((groups[second], groups[first], *ratio(parallel, weights, scale=LOG10), p))
    return pd.DataFrame(pairs, columns=["group", "against", "ratio", "standard_error", "low", "high", "p"])
