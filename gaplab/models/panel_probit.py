"""The panel probit, which tells differences between drivers from impatience within one."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gaplab.errors import DataError, NotEstimable
from gaplab.models.curve import FALLING, Z95
from gaplab.models.fitting import ADVISED_DRIVERS, count_drivers, require_mixed, usable_rows
from gaplab.models.logit import coefficient_table
from gaplab.observations.table import require_columns

# An even grid, not Gauss-Hermite: a consistent driver's likelihood is a narrow box that few nodes miss.
_GRID = np.linspace(-5, 5, 300)
_LOG_WEIGHT = -(_GRID**2) / 2 - special.logsumexp(-(_GRID**2) / 2)
_LEAST_SPREAD, _MOST_SPREAD = 0.02, 3.0
_DRIVERS_AT_ONCE = 100


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PanelProbit:
    """ln(critical gap) = mu - impatience * wait_s + between * u(driver) + within * e(decision)."""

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

    def __repr__(self) -> str:
        low, high = self.impatience_interval
        lines = [
            f"Panel probit on {self.drivers:,} drivers: mean critical gap {self.mean_s:.2f} s before waiting.",
            f"Impatience: {100 * self.impatience:.2f} % per second (95 % limits {100 * low:.2f} to {100 * high:.2f}).",
            f"Spread of ln(critical gap): {self.between:.2f} between drivers, {self.within:.2f} within one.",
        ]
        return "\n".join([*lines, *(f"Caution: {text}" for text in self.cautions)])


def panel_probit(gaps: pd.DataFrame, *, lag_effect: bool = False) -> PanelProbit:
    """Fit a log-normal critical gap that differs by driver, wavers by decision and shrinks with waiting.

    It needs `driver` and `wait_s`, and each driver's whole run of decisions. Positive impatience means
    that waiting drivers take shorter gaps. `lag_effect=True` lets lags need more time than gaps.
    """
    require_columns(gaps, ["size_s", "accepted", "driver"], "The panel probit")
    rows, cautions = usable_rows(gaps, ["wait_s", "kind"] if lag_effect else ["wait_s"])
    rows = rows.reset_index(drop=True)
    _require_panel(rows)
    # Waiting in units of its own spread keeps the parameters alike in size, which the search needs.
    wait_unit = rows["wait_s"].std()
    terms = pd.DataFrame({"mu": 1.0, "impatience": -rows["wait_s"] / wait_unit})
    if lag_effect:
        terms["lag"] = (rows["kind"] == "lag").astype(float)
    if np.linalg.matrix_rank(terms.fillna(0).replace(-np.inf, 0).to_numpy()) < terms.shape[1]:
        raise NotEstimable("The wait, or the kind of interval, never varies by itself, so has no effect to find.")
    blocks = _blocks(rows, terms.to_numpy())
    start = np.zeros(terms.shape[1] + 2)
    start[[0, -2, -1]] = np.log(rows["size_s"][~rows["accepted"]].quantile(0.9)), np.log(0.25), np.log(0.1)
    best, covariance, log_likelihood = _maximize(start, blocks, count_drivers(rows))

    between, within = np.exp(best[-2:])
    if within < _LEAST_SPREAD * 1.001:
        cautions.append(f"Drivers look fully consistent: 'within' stopped at its floor, {_LEAST_SPREAD}.")
    if between < _LEAST_SPREAD * 1.001:
        cautions.append(f"Drivers look all alike: 'between' stopped at its floor, {_LEAST_SPREAD}.")
    log_mean = best[0] + (between**2 + within**2) / 2
    gradient = np.zeros(len(best))
    gradient[[0, -2, -1]] = 1, between**2, within**2
    reach = Z95 * np.sqrt(gradient @ covariance @ gradient)
    units = np.where(terms.columns == "impatience", wait_unit, 1)
    table = coefficient_table(list(terms), best[:-2] / units, np.sqrt(np.diag(covariance))[:-2] / units)
    impatience, error = map(float, table.loc["impatience", ["coefficient", "standard_error"]])
    return PanelProbit(
        mean_s=float(np.exp(log_mean)),
        mean_interval_s=(float(np.exp(log_mean - reach)), float(np.exp(log_mean + reach))),
        impatience=impatience,
        impatience_standard_error=error,
        impatience_interval=(impatience - Z95 * error, impatience + Z95 * error),
        between=float(between),
        within=float(within),
        coefficients=table,
        log_likelihood=log_likelihood,
        decisions=len(rows),
        drivers=count_drivers(rows),
        cautions=tuple(cautions),
    )


def _require_panel(rows: pd.DataFrame) -> None:
    by_driver = rows.groupby("driver", sort=False, observed=True)["accepted"]
    if (twice := by_driver.sum() > 1).any():
        raise DataError(
            f"Driver {twice.idxmax()} accepts more than once. If several sites number their drivers from 1, "
            "give each driver a name of their own."
        )
    if "longest_only" in rows and rows["longest_only"].any():
        raise NotEstimable("The panel probit needs every rejection, and this table has only the longest.")
    if (repeaters := (by_driver.size() > 1).sum()) < ADVISED_DRIVERS:
        raise NotEstimable(
            f"Too few drivers: {repeaters} made more than one decision, and the panel probit needs "
            f"{ADVISED_DRIVERS} at the very least. Observe more drivers, and keep all their rejections."
        )
    require_mixed(rows)
    if rows["size_s"][rows["accepted"]].median() <= rows["size_s"][~rows["accepted"]].median():
        raise NotEstimable(FALLING)


def _blocks(rows: pd.DataFrame, terms: np.ndarray) -> list[tuple[np.ndarray, ...]]:
    """The decisions in order of driver, a few drivers to a block so that the arrays stay small."""
    driver = pd.factorize(rows["driver"])[0]
    order = np.argsort(driver, kind="stable")
    columns = (driver % _DRIVERS_AT_ONCE, np.log(rows["size_s"].to_numpy()), terms)
    sign = np.where(rows["accepted"], 1.0, -1.0)
    cuts = np.flatnonzero(np.diff(driver[order] // _DRIVERS_AT_ONCE)) + 1
    return [tuple(column[part] for column in (*columns, sign)) for part in np.split(order, cuts)]


def _cost(parameters: np.ndarray, blocks: list[tuple[np.ndarray, ...]], drivers: int) -> tuple[float, Any]:
    """Minus the log-likelihood per driver, and its gradient. The last two parameters are log spreads."""
    between, within = np.exp(parameters[-2:])
    total, gradient = 0.0, np.zeros(len(parameters))
    for driver, log_size, terms, sign in blocks:
        # A row per decision, a column per possible driver on the grid.
        scale = sign / within
        z = scale[:, None] * ((log_size - terms @ parameters[:-2])[:, None] - between * _GRID)
        # Beyond z = 7 a decision is certain, and most are: skipping them saves most of the time.
        doubtful = z < 7
        log_p, hazard = np.zeros_like(z), np.zeros_like(z)
        log_p[doubtful] = logs = special.log_ndtr(z[doubtful])
        hazard[doubtful] = np.exp(-(z[doubtful] ** 2) / 2 - logs) / np.sqrt(2 * np.pi)
        joint = np.add.reduceat(log_p, np.flatnonzero(np.diff(driver, prepend=-1))) + _LOG_WEIGHT
        peak = joint.max(axis=1, keepdims=True)
        weight = np.exp(joint - peak)
        area = weight.sum(axis=1, keepdims=True)
        total -= np.sum(peak + np.log(area))
        pull = (weight / area)[driver] * hazard
        gradient[:-2] += (scale * pull.sum(axis=1)) @ terms
        gradient[-2:] += between * scale @ pull @ _GRID, np.vdot(pull, z)
    return total / drivers, gradient / drivers


def _maximize(
    start: np.ndarray, blocks: list[tuple[np.ndarray, ...]], drivers: int
) -> tuple[np.ndarray, np.ndarray, float]:
    """The best parameters, their covariance, and the log-likelihood there."""
    from scipy.optimize import minimize

    floor, ceiling = np.log([_LEAST_SPREAD, _MOST_SPREAD])
    bounds = [(-10, 10)] * (len(start) - 2) + [(floor, ceiling)] * 2
    found = minimize(_cost, start, (blocks, drivers), "L-BFGS-B", jac=True, bounds=bounds, options={"ftol": 1e-11})
    # A spread that rests on its floor is taken as known.
    free = np.flatnonzero([True] * (len(start) - 2) + list(found.x[-2:] > floor + 1e-3))
    steps = 1e-5 * np.eye(len(start))[free]
    curvature = np.array([_cost(found.x + step, blocks, drivers)[1] - found.jac for step in steps])[:, free]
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
