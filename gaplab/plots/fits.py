"""The curves of logit models, and probit lines, as layers to overlay."""

import math
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gaplab.errors import DataError
from gaplab.models.lines import ProbitLines
from gaplab.models.logit import LogitModel
from gaplab.plots import classic, style
from gaplab.plots.overlay import Layer

_MOST_CURVES = 12
_FEW_VALUES = 4  # a covariate with no more than this is drawn value by value


def logit_layers(model: LogitModel) -> list[Layer]:
    """A curve for each combination of categories. Other covariates are held at a value that the title states."""
    if "size_s" not in model._design.formula.columns:
        raise DataError(f"The model {model.formula!r} does not use size_s, so it has no curve to draw.")
    varied, held = _cases(model)
    if math.prod(map(len, varied.values())) > _MOST_CURVES:
        raise DataError(
            f"{' and '.join(varied)} would make more than {_MOST_CURVES} curves. "
            f"Fix a value first, as in model.given({next(iter(varied))}=...)."
        )
    title = "Logit model"
    if held:
        title += " at " + ", ".join(_setting(name, value) for name, value in held.items())
    layers = []
    for values in product(*varied.values()):
        case = dict(zip(varied, values, strict=True))
        one = model.given(**held, **case)
        seconds = float(one.critical_gap([0.5], cautions=False)[0])  # In an array, a missing one is NaN.
        points = None if held or model.model is None else _shares(model, case)
        draw = partial(_logit_curve, model=one, points=points, seconds=seconds)
        name = ", ".join(value if isinstance(value, str) else _setting(name, value) for name, value in case.items())
        layers.append(Layer(draw, classic.ACCEPTANCE, title, model.origin, seconds, name))
    return layers


def probit_layers(result: ProbitLines) -> list[Layer]:
    layers = []
    for group, line in result.lines.iterrows():
        draw = partial(_probit_line, line=line, points=result.points[result.points["group"] == group])
        title = f"Probit lines by {result.lines.index.name}"
        layers.append(Layer(draw, classic.PROBABILITY_PAPER, title, result.origin, line["median_s"], str(group)))
    return layers


def _cases(model: LogitModel) -> tuple[dict[str, list], dict[str, Any]]:
    """The values of each covariate that has few, and a typical value of each other one."""
    varied, held = {}, {}
    for name in model._design.table.columns.drop("size_s"):
        values = model._design.table[name]
        if name in model._fixed or name == "wait_s":
            held[name] = model._fixed.get(name, 0.0)
        elif name in model._design.levels:
            varied[name] = model._design.levels[name]
        elif values.nunique() <= _FEW_VALUES or f"C({name}" in model.formula:
            varied[name] = sorted(values.unique().tolist())
        else:
            held[name] = float(values.quantile(0.5, interpolation="lower"))
    return varied, held


def _setting(name: str, value: Any) -> str:
    return f"{name} = {value:.4g}" if isinstance(value, float) else f"{name} = {value}"


def _shares(model: LogitModel, case: dict[str, Any]) -> pd.Series:
    """The share accepted in each 1 s bin, by its middle, among the fitted decisions that match `case`."""
    rows = model._design.table
    matches = (rows[list(case)] == list(case.values())).all(axis=1).to_numpy(bool)
    middles = np.floor(rows["size_s"].to_numpy()[matches]) + 0.5
    return pd.Series(model.model.model.endog[matches]).groupby(middles).mean()


def _logit_curve(ax: Axes, model: LogitModel, points: pd.Series | None, seconds: float) -> None:
    end_s = style.size_limit(np.nan_to_num(seconds))
    sizes = np.linspace(0.05, end_s, 200)
    if points is not None:
        classic.binned_points(ax, points.index, points)
    classic.fitted(ax, sizes, model.probability(size_s=sizes, cautions=False))
    if not np.isnan(seconds):
        style.mark(ax, seconds)
    style.share_frame(ax, style.SIZE, "Share accepted", x=(0, end_s))


def _probit_line(ax: Axes, line: pd.Series, points: pd.DataFrame) -> None:
    end_s = style.size_limit(line["median_s"])
    sizes = np.array([0.1, 10 * end_s])
    classic.binned_points(ax, points["size_s"], points["z"])
    classic.fitted(ax, sizes, line["intercept"] + line["slope"] * np.log10(sizes), "Fitted line")
    style.mark(ax, line["median_s"])
    classic.probability_paper(ax, end_s, line["median_s"])
