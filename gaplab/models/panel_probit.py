"""The panel probit, which tells differences between drivers from impatience within one."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from gaplab.errors import DataError, NotEstimable, p_text
from gaplab.models import clusters
from gaplab.models.curve import FALLING, require_overlap
from gaplab.models.fitting import count_drivers, usable_rows
from gaplab.models.logit import coefficient_table
from gaplab.observations.audit import ADVISED_DRIVERS
from gaplab.observations.provenance import described, origin_of, with_cautions
from gaplab.observations.table import require_columns

# An even grid, not Gauss-Hermite: a consistent driver's likelihood is a narrow box that few nodes miss.
_GRID = np.linspace(-5, 5, 300)
_COARSE_GRID = _GRID[2::5]
_LEAST_SPREAD, _MOST_SPREAD = 0.02, 3.0
_DRIVERS_AT_ONCE = 100
_Block = tuple[np.ndarray, ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PanelProbit:
    """ln(critical gap) = mu - impatience * wait_s + lag (for a lag) + between * u(driver) + within * e(decision)."""

    mean_s: float  # the mean critical gap before any waiting
    mean_interval_s: tuple[float, float]
    impatience: float  # the share by which the critical gap shrinks per second waited
    impatience_standard_error: float
    impatience_interval: tuple[float, float]
    between: float  # standard deviations of ln(critical gap): 0.1 is about 10 %
    within: float
    coefficients: pd.DataFrame
    log_likelihood: float
    decisions: int
    drivers: int
    cautions: tuple[str, ...]
    origin: str = ""
    _by_participant: bool = False

    def __repr__(self) -> str:
        low, high = self.impatience_interval
        basis = described(self.drivers, "drivers", self.origin)
        lines = [
            f"Panel probit on {basis}: mean critical gap {self.mean_s:.2f} s before waiting.",
            f"Impatience: {100 * self.impatience:.2f} % per second (95 % limits {100 * low:.2f} to {100 * high:.2f}).",
            f"Spread of ln(critical gap): {self.between:.2f} between drivers, {self.within:.2f} within one.",
        ]
        if "lag" in self.coefficients.index:
            lag, p = self.coefficients.loc["lag", ["coefficient", "p"]]
            lines.append(f"Critical lag over critical gap: {np.exp(lag):.2f} ({p_text(p)}).")
        if self._by_participant:
            lines.append("Limits are clustered by participant.")
        return with_cautions(lines, self.cautions)


def panel_probit(gaps: pd.DataFrame, *, lag_effect: bool = True) -> PanelProbit:
    """Fit a log-normal critical gap that differs by driver, wavers by decision and shrinks with waiting.

    Args:
        gaps: A decision table with `driver`, `wait_s`, and each driver's whole run of decisions.
            If it has a `participant` column, the limits are clustered by it.
        lag_effect: Let lags need more or less time than gaps. Where `kind` does not say, a driver's first
            decision is the lag. With False, drivers who need longer lags look impatient.

    Returns:
        The fit, with `.mean_s`, `.impatience` and their limits. Positive impatience means that
        waiting drivers take shorter gaps.

    Example:
        >>> drivers = gl.Drivers(mean_s=6, sd_s=1.5, waver_s=0.6)
        >>> gaps = gl.simulate(drivers=drivers, major_vph=600, vehicles=1000, seed=1).gaps
        >>> round(gl.panel_probit(gaps).mean_s)
        6
    """
    require_columns(gaps, ["size_s", "accepted", "driver"], "The panel probit")
    rows, cautions = usable_rows(gaps, ["wait_s"])
    _require_panel(rows)
    # Waiting in units of its own spread keeps the parameters alike in size, which the search needs.
    wait_unit = rows["wait_s"].std()
    terms = pd.DataFrame({"mu": 1.0, "impatience": -rows["wait_s"] / wait_unit})
    if lag_effect and (is_lag := _lags(rows)).any():
        terms["lag"] = is_lag.astype(float)
    if np.linalg.matrix_rank(terms.fillna(0).replace(-np.inf, 0).to_numpy()) < terms.shape[1]:
        raise NotEstimable("The wait, or the kind of interval, never varies by itself, so has no effect to find.")
    blocks = _blocks(rows, terms.to_numpy())
    start = np.zeros(terms.shape[1] + 2)
    start[0] = np.log(rows["size_s"][~rows["accepted"]].quantile(0.9))
    start[-2:] = np.log([0.25, 0.1])
    best, covariance, log_likelihood = _maximize(start, blocks, count_drivers(rows))
    df = np.inf
    if clusters.PERSON in rows and rows[clusters.PERSON].nunique() > 1:
        # The sandwich covariance, from each participant's pull on the parameters.
        people = rows.groupby(clusters.PERSON, sort=False).indices.values()
        pulls = np.array([_cost(best, _blocks(rows.iloc[own], terms.to_numpy()[own]), 1)[1] for own in people])
        df = len(people) - 1
        covariance = covariance @ pulls.T @ pulls @ covariance * len(people) / df
    multiplier = clusters.multiplier(df)

    between, within = np.exp(best[-2:])
    if within < _LEAST_SPREAD * 1.001:
        cautions.append(f"Drivers look fully consistent: 'within' stopped at its floor, {_LEAST_SPREAD}.")
    if between < _LEAST_SPREAD * 1.001:
        cautions.append(f"Drivers look all alike: 'between' stopped at its floor, {_LEAST_SPREAD}.")
    log_mean = best[0] + (between**2 + within**2) / 2
    gradient = np.zeros(len(best))
    gradient[[0, -2, -1]] = 1, between**2, within**2
    reach = multiplier * np.sqrt(gradient @ covariance @ gradient)
    units = np.where(terms.columns == "impatience", wait_unit, 1)
    errors = np.sqrt(np.diag(covariance))
    table = coefficient_table(list(terms), best[:-2] / units, errors[:-2] / units, df)
    impatience, error = map(float, table.loc["impatience", ["coefficient", "standard_error"]])
    return PanelProbit(
        mean_s=float(np.exp(log_mean)),
        mean_interval_s=(float(np.exp(log_mean - reach)), float(np.exp(log_mean + reach))),
        impatience=impatience,
        impatience_standard_error=error,
        impatience_interval=(impatience - multiplier * error, impatience + multiplier * error),
        between=float(between),
        within=float(within),
        coefficients=table,
        log_likelihood=log_likelihood,
        decisions=len(rows),
        drivers=count_drivers(rows),
        cautions=tuple(cautions),
        origin=origin_of(rows),
        _by_participant=df < np.inf,
    )


def _lags(rows: pd.DataFrame) -> pd.Series:
    is_first = rows.groupby("driver", observed=True)["wait_s"].rank(method="first") == 1
    return rows["kind"].isin(["lag"]) | (rows["kind"].isna() & is_first) if "kind" in rows else is_first


def _require_panel(rows: pd.DataFrame) -> None:
    by_driver = rows.groupby("driver", sort=False, observed=True)["accepted"]
    twice = by_driver.sum() > 1
    if twice.any():
        raise DataError(
            f"Driver {twice.idxmax()} accepts more than once. If several sites number their drivers from 1, "
            "add a column 'site', or give each driver a name of their own."
        )
    if "longest_only" in rows and rows["longest_only"].any():
        raise NotEstimable("The panel probit needs every rejection, and this table has only the longest.")
    repeaters = np.count_nonzero(by_driver.size() > 1)
    if repeaters < ADVISED_DRIVERS:
        raise NotEstimable(
            f"Too few drivers: {repeaters} made more than one decision, and the panel probit needs "
            f"{ADVISED_DRIVERS} at the very least. Observe more drivers, and keep all their rejections."
        )
    require_overlap(rows["size_s"], rows["accepted"])
    if rows["size_s"][rows["accepted"]].median() <= rows["size_s"][~rows["accepted"]].median():
        raise NotEstimable(FALLING)


def _blocks(rows: pd.DataFrame, terms: np.ndarray) -> list[_Block]:
    """The decisions in order of driver, a few drivers to a block so that the arrays stay small."""
    driver = pd.factorize(rows["driver"])[0]
    order = np.argsort(driver, kind="stable")
    log_size = np.log(rows["size_s"].to_numpy())
    sign = np.where(rows["accepted"], 1.0, -1.0)
    cuts = np.flatnonzero(np.diff(driver[order] // _DRIVERS_AT_ONCE)) + 1
    return [(driver[own] % _DRIVERS_AT_ONCE, log_size[own], terms[own], sign[own]) for own in np.split(order, cuts)]


def _cost(parameters: np.ndarray, blocks: list[_Block], drivers: int, grid: np.ndarray = _GRID) -> tuple[float, Any]:
    """Minus the log-likelihood per driver, and its gradient. The last two parameters are log spreads."""
    between, within = np.exp(parameters[-2:])
    density = np.exp(-(grid**2) / 2)
    log_weight = np.log(density / density.sum())
    total, gradient = 0.0, np.zeros(len(parameters))
    for driver, log_size, terms, sign in blocks:
        # A row per decision, a column per possible driver on the grid.
        scale = sign / within
        margin = log_size - terms @ parameters[:-2]
        z = scale[:, None] * (margin[:, None] - between * grid)
        # Beyond z = 7 a decision is certain, and most are: skipping them saves most of the time.
        doubtful = z < 7
        log_p, hazard = np.zeros_like(z), np.zeros_like(z)
        z_in_doubt = z[doubtful]
        log_p[doubtful] = logs = scipy.special.log_ndtr(z_in_doubt)
        hazard[doubtful] = np.exp(-(z_in_doubt**2) / 2 - logs) / np.sqrt(2 * np.pi)
        # A driver's likelihood is the product over their decisions, averaged over the grid.
        first_rows = np.flatnonzero(np.diff(driver, prepend=-1))
        joint = np.add.reduceat(log_p, first_rows) + log_weight
        peak = joint.max(axis=1, keepdims=True)
        # Smaller weights count for nothing, and arithmetic near underflow is slow.
        weight = np.exp(np.maximum(joint - peak, -100))
        area = weight.sum(axis=1, keepdims=True)
        total -= np.sum(peak + np.log(area))
        pull = (weight / area)[driver] * hazard
        gradient[:-2] += (scale * pull.sum(axis=1)) @ terms
        # Not @ or vdot: at this size they start threads, which cost more than they save.
        gradient[-2] += between * scale @ np.einsum("ij,j->i", pull, grid)
        gradient[-1] += np.einsum("ij,ij->", pull, z)
    return total / drivers, gradient / drivers


def _maximize(start: np.ndarray, blocks: list[_Block], drivers: int) -> tuple[np.ndarray, np.ndarray, float]:
    """The best parameters, their covariance, and the log-likelihood there."""
    floor, ceiling = np.log([_LEAST_SPREAD, _MOST_SPREAD])
    bounds = [(-10, 10)] * (len(start) - 2) + [(floor, ceiling)] * 2
    search: dict[str, Any] = {"method": "L-BFGS-B", "jac": True, "bounds": bounds, "options": {"ftol": 1e-11}}
    # Most of the climb is done on a coarse grid, which is quick. The fine one has the last word.
    near = scipy.optimize.minimize(_cost, start, (blocks, drivers, _COARSE_GRID), **search)
    found = scipy.optimize.minimize(_cost, near.x, (blocks, drivers, _GRID), **search)
    # Where the two agree, the coarse grid will do for the curvature too.
    grid = _COARSE_GRID if abs(found.fun - near.fun) < 1e-7 else _GRID
    slope = _cost(found.x, blocks, drivers, grid)[1]
    # A spread that rests on its floor is taken as known.
    free = np.flatnonzero([True] * (len(start) - 2) + list(found.x[-2:] > floor + 1e-3))
    steps = 1e-5 * np.eye(len(start))[free]
    curvature = np.array([_cost(found.x + step, blocks, drivers, grid)[1] - slope for step in steps])[:, free]
    curvature = drivers * (curvature + curvature.T) / 2e-5
    at_peak = np.abs(found.jac[free]).max() < 1e-3 and found.x[-2:].max() < ceiling
    if not at_peak or np.linalg.eigvalsh(curvature).min() <= 1e-6:
        raise NotEstimable(
            "The panel probit did not converge: these decisions cannot tell differences between drivers "
            "from changes within one. Observe more drivers, in traffic heavy enough to make them wait."
        )
    covariance = np.zeros((len(start), len(start)))
    covariance[np.ix_(free, free)] = np.linalg.inv(curvature)
    return found.x, covariance, float(-found.fun * drivers)
