"""Decisions by one driver, or one participant, are not independent. Standard errors must allow for that."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

PERSON = "_person"  # the column in which `usable_rows` keeps each row's participant


def options(rows: pd.DataFrame) -> dict[str, Any]:
    """The arguments that make a statsmodels fit cluster. Participants are often few, so they get Student's t."""
    for column in (PERSON, "driver"):
        if column in rows and rows[column].nunique() > 1:
            groups = pd.factorize(rows[column])[0]
            return {"cov_type": "cluster", "cov_kwds": {"groups": groups}, "use_t": column == PERSON}
    return {}


def unit_of(result: Any) -> str | None:
    """What a statsmodels fit's standard errors are clustered by, if anything."""
    if result.cov_type != "cluster":
        return None
    return "participant" if result.use_t else "driver"


def degrees_of_freedom(result: Any) -> float:
    """Those of a statsmodels fit's t values. Infinity means the normal distribution."""
    return result.df_resid_inference if result.use_t else np.inf


def multiplier(df: float) -> float:
    """How many standard errors lie between an estimate and its 95 % limits."""
    return float(special.stdtrit(df, 0.975))


def wald_p(statistic: float, restrictions: int, df: float) -> float:
    """The p of Wald's test, in Hotelling's form for a few clusters. It is NaN if they are too few for any test."""
    if np.isinf(df):
        return float(special.chdtrc(restrictions, statistic))
    spare = df - restrictions + 1
    if spare < 1:
        return np.nan
    return float(special.fdtrc(restrictions, spare, statistic * spare / (restrictions * df)))


def missing(result: Any) -> list[str]:
    """A caution if there is nothing to cluster by."""
    if unit_of(result) is None:
        return ["With no driver column, the standard errors take every decision as independent."]
    return []
