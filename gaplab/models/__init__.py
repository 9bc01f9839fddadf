"""Acceptance curves and choice models, on statsmodels."""

from gaplab.models.comparison import compare_models, pooling_test
from gaplab.models.lines import probit_lines
from gaplab.models.logit import LogitModel
from gaplab.models.panel import panel_probit
from gaplab.models.sources import fit_logit, published

__all__ = [
    "LogitModel",
    "compare_models",
    "fit_logit",
    "panel_probit",
    "pooling_test",
    "probit_lines",
    "published",
]
