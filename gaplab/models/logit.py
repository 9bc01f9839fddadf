"""A logit model of acceptance, fitted or published, and the questions that it can answer."""

import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gaplab.errors import DataError, NotEstimable, require_choice
from gaplab.models.formula import Design
from gaplab.observations.provenance import with_cautions

_DEFAULTS = {"wait_s": 0.0, "kind": "gap"}
_STEP = 1e-5
Columns = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LogitModel:
    """P(accept) = 1 / (1 + exp(-utility)). Made by `fit_logit` or `published`.

    Methods take covariates by keyword. Single values give a float; arrays broadcast and give an array.
    `wait_s` is 0 and `kind` is "gap" unless given, and a model that does not use them ignores them.
    A value outside the observed range raises a UserWarning, unless `cautions=False`.
    """

    coefficients: pd.DataFrame
    log_likelihood: float
    decisions: int | None
    drivers: int | None
    observed: dict[str, tuple[float, float]]
    source: str
    cautions: tuple[str, ...]
    model: Any
    origin: str = ""
    _design: Design
    _sample: str  # equal for models of the very same decisions
    _printed: dict[str, Any] = field(default_factory=dict)
    _fixed: dict[str, Any] = field(default_factory=dict)

    @property
    def formula(self) -> str:
        """The terms of the utility."""
        return self._design.formula.text

    def probability(self, /, *, cautions: bool = True, **covariates: Any) -> Any:
        """The chance that an interval is accepted.

        Args:
            cautions: False turns off the warning for values outside the observed range.
            **covariates: `size_s=`, and the model's other terms, such as `wait_s=` (0 unless given).

        Returns:
            A chance from 0 to 1, or an array of them if a covariate is an array.

        Example:
            >>> gl.published("polus_2005").probability(size_s=3, wait_s=[5, 45]).round(2)
            array([0.07, 0.24])
        """
        columns, shape = self._columns(covariates, cautions)
        return _shaped(special.expit(self._utility(columns)), shape)

    def critical_gap(self, /, p: Any = 0.5, *, cautions: bool = True, **covariates: Any) -> Any:
        """The size at which the chance of acceptance first rises to `p`.

        Args:
            p: The chance, such as 0.85.
            cautions: False turns off the warning for values outside the observed range.
            **covariates: The model's other terms, such as `wait_s=` for the seconds already waited
                (0 unless given), `kind="lag"` or `vehicle="truck"`.

        Returns:
            Seconds, or an array of them. Where there is no such size, single values raise
            NotEstimable and arrays hold NaN.

        Example:
            >>> round(gl.published("polus_2005").critical_gap(wait_s=10), 2)
            3.97
        """
        if "size_s" in covariates:
            raise DataError("critical_gap finds the size itself, so leave size_s out.")
        share = _numbers("p", p)
        if not ((share > 0) & (share < 1)).all():
            raise DataError(f"p must lie between 0 and 1, such as 0.85 for 85 %, but it is {p!r}.")
        # The share rides in the place of the size, to be broadcast with the covariates.
        columns, shape = self._columns({**covariates, "size_s": share}, cautions=False)
        columns["size_s"] = size = self._solve(columns, special.logit(columns["size_s"]))
        if np.isnan(size).any():
            reason = "The model's chance of acceptance does not rise through that share at any size"
            if not shape:
                raise NotEstimable(f"{reason}, so it has no critical gap here. Try values nearer its data.")
            if cautions:
                warnings.warn(f"{reason} for some of these values, which get NaN.", stacklevel=2)
        self._caution(columns, cautions, stacklevel=3)
        return _shaped(size, shape)

    def elasticity(self, name: str = "wait_s", /, *, cautions: bool = True, **covariates: Any) -> Any:
        """The percent change in the chance of acceptance for one percent more of a covariate.

        Args:
            name: The covariate, which must be a number.
            cautions: False turns off the warning for values outside the observed range.
            **covariates: Where to take it: `size_s=`, `wait_s=` and any other terms.

        Returns:
            The elasticity, or an array of them.

        Example:
            >>> round(gl.published("polus_2005").elasticity("wait_s", size_s=3, wait_s=25), 1)
            0.8
        """
        self._require_numeric(name)
        columns, shape = self._columns(covariates, cautions)
        rejecting = special.expit(-self._utility(columns))
        return _shaped(rejecting * columns[name] * self._slope(name, columns), shape)

    def substitution(self, name: str = "wait_s", /, *, cautions: bool = True, **covariates: Any) -> Any:
        """The marginal rate of substitution: the seconds of gap that one more unit of `name` is worth.

        Args:
            name: The covariate, which must be a number.
            cautions: False turns off the warning for values outside the observed range.
            **covariates: Where to take it, such as `wait_s=`. Without `size_s=`, at the 50 % gap.

        Returns:
            Seconds per unit, or an array of them. Positive means that drivers then take shorter gaps.

        Example:
            >>> round(gl.published("polus_2005").substitution("wait_s"), 3)
            0.015
        """
        self._require_numeric(name)
        self._require_numeric("size_s")
        if "size_s" not in {**self._fixed, **covariates}:
            covariates["size_s"] = self.critical_gap(cautions=False, **covariates)
            if np.isnan(covariates["size_s"]).any():
                raise NotEstimable("Some of these values have no 50 % gap. Give size_s as well.")
        columns, shape = self._columns(covariates, cautions)
        return _shaped(self._slope(name, columns) / self._slope("size_s", columns), shape)

    def given(self, /, **fixed: Any) -> "LogitModel":
        """The same model with some covariates held at one value, which later calls cannot change.

        Args:
            **fixed: One value for each, such as `vehicle="truck"` or `wait_s=30`.

        Returns:
            A copy of the model, to ask, to plot or to give to `simulate`.

        Example:
            >>> round(gl.published("polus_2005").given(wait_s=60).critical_gap(), 2)
            3.23
        """
        for name, value in fixed.items():
            require_choice("A covariate to fix", name, [name for name in self._known() if name != "size_s"])
            if self._checked(name, value).ndim:
                raise DataError(f"given takes one value for {name}. Pass arrays to the other methods.")
        return replace(self, _fixed={**self._fixed, **fixed})

    def __repr__(self) -> str:
        values = self.coefficients["coefficient"]
        terms = [f"{value:.4g}" if name == "Intercept" else f"{value:.4g} {name}" for name, value in values.items()]
        lines = ["Logit model: utility = " + " + ".join(terms).replace(" + -", " - ")]
        if self._fixed:
            lines.append("Given " + ", ".join(f"{name}={value!r}" for name, value in self._fixed.items()))
        return with_cautions([*lines, self.source], self.cautions)

    def _known(self) -> list[str]:
        return list(dict.fromkeys(["size_s", *_DEFAULTS, *self._design.formula.columns]))

    def _require_numeric(self, name: str) -> None:
        numeric = [name for name in self._design.formula.columns if name not in self._design.levels]
        if name not in numeric:
            raise DataError(f"{name!r} is not a numeric covariate of this model, which has {numeric}.")

    def _checked(self, name: str, value: Any) -> np.ndarray:
        if name == "kind" or name in self._design.levels:
            labels = np.asarray(value, dtype=object)
            choices = self._design.levels.get(name, ["gap", "lag"])
            for label in set(labels.ravel()) - set(choices):
                require_choice(name, label, choices)
            return labels
        values = _numbers(name, value)
        if name in ("size_s", "wait_s") and (values < 0).any():
            raise DataError(f"{name} cannot be negative, but it is {values.min():g}.")
        return values

    def _columns(self, covariates: dict[str, Any], cautions: bool) -> tuple[Columns, tuple[int, ...]]:
        """The covariates as flat columns of one length, and the shape that they broadcast to."""
        for name in covariates:
            require_choice("A covariate of this model", name, self._known())
            # The simulator passes wait_s and kind to every model, so those give way to a fixed value.
            if name in self._fixed and name not in _DEFAULTS:
                raise DataError(f"{name} is fixed at {self._fixed[name]!r}. Leave it out, or use .given().")
        values = {**_DEFAULTS, **covariates, **self._fixed}
        if missing := [name for name in self._design.formula.columns if name not in values]:
            remedy = "Pass it by keyword"
            if missing != ["size_s"]:
                remedy += f", or fix it with .given({missing[-1]}=...)"
            raise DataError(f"This model needs a value for {' and '.join(missing)}. {remedy}.")
        arrays = {name: self._checked(name, value) for name, value in values.items()}
        try:
            shape = np.broadcast_shapes(*map(np.shape, [*arrays.values(), *covariates.values()]))
        except ValueError:
            shapes = {name: np.shape(value) for name, value in covariates.items()}
            raise DataError(f"The arrays must have matching shapes, but they have {shapes}.") from None
        columns = {name: np.broadcast_to(array, shape).ravel() for name, array in arrays.items()}
        self._caution(columns, cautions, stacklevel=4)
        return columns, shape

    def _utility(self, columns: Columns) -> np.ndarray:
        if "size_s" in columns:
            # A curve is often drawn from zero, where a logarithm has only a limit.
            columns = {**columns, "size_s": np.maximum(columns["size_s"], 1e-12)}
        matrix = self._design.matrix(columns, len(next(iter(columns.values()))))
        if not np.isfinite(matrix).all():
            raise DataError(f"The formula {self.formula!r} has no value here. Is it the logarithm of zero?")
        return matrix @ self.coefficients["coefficient"].to_numpy()

    def _slope(self, name: str, columns: Columns) -> np.ndarray:
        """The utility's derivative by one covariate, taken numerically so that any formula will do."""
        value = columns[name]
        step = _STEP * np.where(value == 0, 1, np.abs(value))
        low = np.where(value == 0, 0, value - step)
        high = value + step
        rise = self._utility({**columns, name: high}) - self._utility({**columns, name: low})
        return rise / (high - low)

    def _solve(self, columns: Columns, target: np.ndarray) -> np.ndarray:
        """The first size at which the utility rises through `target`, on ever finer grids of sizes."""
        points, each = 33, np.arange(len(target))
        repeated = {name: np.repeat(column, points) for name, column in columns.items()}
        low, high = np.full(len(target), 0.001), np.full(len(target), 3600.0)
        found = np.ones(len(target), dtype=bool)
        for _ in range(3):
            grid = np.geomspace(low, high, points, axis=1)
            excess = self._utility({**repeated, "size_s": grid.ravel()}).reshape(grid.shape) - target[:, None]
            rises = (excess[:, :-1] < 0) & (excess[:, 1:] >= 0)
            found &= rises.any(axis=1)
            at = rises.argmax(axis=1)
            low, high = grid[each, at], grid[each, at + 1]
        below, above = excess[each, at], excess[each, at + 1]
        return low - (high - low) * below / np.where(found, above - below, np.nan)

    def _caution(self, columns: Columns, wanted: bool, stacklevel: int) -> None:
        if not wanted:
            return
        for name, (low, high) in self.observed.items():
            outside = (columns[name] < low) | (columns[name] > high)
            if outside.any():
                warnings.warn(
                    f"{name} = {columns[name][outside][0]:.4g} lies outside the observed range, {low:g} to "
                    f"{high:g}, so this is an extrapolation. Pass cautions=False if you mean to.",
                    stacklevel=stacklevel,
                )


def _numbers(name: str, value: Any) -> np.ndarray:
    try:
        values = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if not np.isfinite(values).all():
        raise DataError(f"{name} must be a number or an array of numbers, none missing: {value!r:.60}.")
    return values


def _shaped(values: np.ndarray, shape: tuple[int, ...]) -> Any:
    return values.reshape(shape) if shape else float(values[0])


def coefficient_table(names: list[str], values: Any, errors: Any, df: float = np.inf) -> pd.DataFrame:
    """Coefficients with their standard errors, t values and two-sided p values."""
    values, errors = np.asarray(values, dtype=float), np.asarray(errors, dtype=float)
    t = values / errors
    columns = {"coefficient": values, "standard_error": errors, "t": t, "p": 2 * special.stdtr(df, -np.abs(t))}
    return pd.DataFrame(columns, index=pd.Index(names, name="term"))
