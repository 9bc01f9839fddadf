"""A logit model of acceptance, fitted or published, and the questions that it can answer."""

import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gaplab.errors import DataError, NotEstimable, require_choice
from gaplab.models.formula import Design

_ALWAYS_TAKEN = ("size_s", "wait_s", "kind")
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
    _design: Design
    _sample: str  # equal for models of the very same decisions
    _printed: dict[str, Any] = field(default_factory=dict)
    _fixed: dict[str, Any] = field(default_factory=dict)
    _warns: bool = True

    @property
    def formula(self) -> str:
        """The terms of the utility."""
        return self._design.formula.text

    def probability(self, /, *, cautions: bool = True, **covariates: Any) -> Any:
        """The chance that an interval of `size_s` seconds is accepted."""
        columns, shape = self._columns(covariates)
        self._caution(columns, cautions)
        return _shaped(special.expit(self._utility(columns)), shape)

    def critical_gap(self, /, p: Any = 0.5, *, cautions: bool = True, **covariates: Any) -> Any:
        """The size in seconds at which the chance of acceptance first rises to `p`.

        Where there is none, single values raise NotEstimable and arrays hold NaN.
        """
        if "size_s" in covariates:
            raise DataError("critical_gap finds the size itself, so leave size_s out.")
        share = _numbers("p", p)
        if not ((share > 0) & (share < 1)).all():
            raise DataError(f"p must lie between 0 and 1, such as 0.85 for 85 %, but it is {p!r}.")
        # The share rides in the place of the size, to be broadcast with the covariates.
        columns, shape = self._columns({**covariates, "size_s": share})
        columns["size_s"] = size = self._solve(columns, special.logit(columns["size_s"]))
        if np.isnan(size).any():
            reason = "The model's chance of acceptance does not rise through that share at any size"
            if not shape:
                raise NotEstimable(f"{reason}, so it has no critical gap here. Try values nearer its data.")
            if cautions and self._warns:
                warnings.warn(f"{reason} for some of these values, which get NaN.", stacklevel=2)
        self._caution(columns, cautions)
        return _shaped(size, shape)

    def elasticity(self, name: str = "wait_s", /, *, cautions: bool = True, **covariates: Any) -> Any:
        """The percent change in the chance of acceptance for one percent more of the covariate `name`."""
        self._require_numeric(name)
        columns, shape = self._columns(covariates)
        self._caution(columns, cautions)
        rejecting = special.expit(-self._utility(columns))
        return _shaped(rejecting * columns[name] * self._slope(name, columns), shape)

    def substitution(self, name: str = "wait_s", /, *, cautions: bool = True, **covariates: Any) -> Any:
        """The marginal rate of substitution: the seconds of gap that one more unit of `name` is worth.

        Positive means that drivers then take shorter gaps. Without `size_s`, it is taken at the 50 % gap.
        """
        self._require_numeric(name)
        self._require_numeric("size_s")
        if "size_s" not in {**self._fixed, **covariates}:
            covariates["size_s"] = self.critical_gap(cautions=False, **covariates)
            if np.isnan(covariates["size_s"]).any():
                raise NotEstimable("Some of these values have no 50 % gap. Give size_s as well.")
        columns, shape = self._columns(covariates)
        self._caution(columns, cautions)
        return _shaped(self._slope(name, columns) / self._slope("size_s", columns), shape)

    def given(self, /, **fixed: Any) -> "LogitModel":
        """The same model with some covariates held at one value, which later calls cannot change."""
        for name, value in fixed.items():
            require_choice("A covariate to fix", name, [name for name in self._known() if name != "size_s"])
            if self._checked(name, value).ndim:
                raise DataError(f"given takes one value for {name}. Pass arrays to the other methods.")
        return replace(self, _fixed={**self._fixed, **fixed})

    def __repr__(self) -> str:
        terms = "".join(
            f" {'-' if value < 0 else '+'} {abs(value):.4g}{'' if name == 'Intercept' else f' {name}'}"
            for name, value in self.coefficients["coefficient"].items()
        )
        lines = ["Logit model: utility = " + ("-" if terms.startswith(" -") else "") + terms[3:]]
        if self._fixed:
            lines.append("Given " + ", ".join(f"{name}={value!r}" for name, value in self._fixed.items()))
        return "\n".join([*lines, self.source, *(f"Caution: {text}" for text in self.cautions)])

    def _quiet(self) -> "LogitModel":
        return replace(self, _warns=False)

    def _known(self) -> list[str]:
        return list(dict.fromkeys([*_ALWAYS_TAKEN, *self._design.formula.columns]))

    def _require_numeric(self, name: str) -> None:
        numeric = [name for name in self._design.formula.columns if name not in self._design.levels]
        if name not in numeric:
            raise DataError(f"{name!r} is not a numeric covariate of this model, which has {numeric}.")

    def _checked(self, name: str, value: Any) -> np.ndarray:
        if name == "kind" or name in self._design.levels:
            labels = np.asarray(value, dtype=object)
            for label in set(labels.ravel()) - set(choices := self._design.levels.get(name, ["gap", "lag"])):
                require_choice(name, label, choices)
            return labels
        values = _numbers(name, value)
        if name in ("size_s", "wait_s") and (values < 0).any():
            raise DataError(f"{name} cannot be negative, but it is {values.min():g}.")
        return values

    def _columns(self, covariates: dict[str, Any]) -> tuple[Columns, tuple[int, ...]]:
        """The covariates as flat columns of one length, and the shape that they broadcast to."""
        for name in covariates:
            require_choice("A covariate of this model", name, self._known())
            # The simulator passes wait_s and kind to every model, so those give way to a fixed value.
            if name in self._fixed and name not in _DEFAULTS:
                raise DataError(f"{name} is fixed at {self._fixed[name]!r}. Leave it out, or use .given().")
        values = {**_DEFAULTS, **covariates, **self._fixed}
        if missing := [name for name in self._design.formula.columns if name not in values]:
            raise DataError(
                f"This model needs a value for {' and '.join(missing)}. Pass it by keyword"
                + ("." if missing == ["size_s"] else f", or fix it with .given({missing[-1]}=...).")
            )
        arrays = [self._checked(name, value) for name, value in values.items()]
        try:
            shape = np.broadcast_shapes(*(array.shape for array in arrays), *map(np.shape, covariates.values()))
        except ValueError:
            shapes = {name: np.shape(value) for name, value in covariates.items()}
            raise DataError(f"The arrays must have matching shapes, but they have {shapes}.") from None
        flat = (np.broadcast_to(array, shape).ravel() for array in arrays)
        return dict(zip(values, flat, strict=True)), shape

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
        low, high = np.where(value == 0, 0, value - step), value + step
        return (self._utility({**columns, name: high}) - self._utility({**columns, name: low})) / (high - low)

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

    def _caution(self, columns: Columns, wanted: bool) -> None:
        for name, (low, high) in self.observed.items() if wanted and self._warns else ():
            if (outside := (columns[name] < low) | (columns[name] > high)).any():
                warnings.warn(
                    f"{name} = {columns[name][outside][0]:.4g} lies outside the observed range, {low:g} to "
                    f"{high:g}, so this is an extrapolation. Pass cautions=False if you mean to.",
                    stacklevel=3,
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


def coefficient_table(names: list[str], values: Any, errors: Any) -> pd.DataFrame:
    """Coefficients with their standard errors, t values and two-sided p values."""
    values, errors = np.asarray(values, dtype=float), np.asarray(errors, dtype=float)
    t = values / errors
    columns = {"coefficient": values, "standard_error": errors, "t": t, "p": 2 * special.ndtr(-np.abs(t))}
    return pd.DataFrame(columns, index=pd.Index(names, name="term"))
