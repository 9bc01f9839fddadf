"""What the views share in taking a user's table."""

import pandas as pd

from gaplab.estimators.estimate import Estimate
from gaplab.observations.bundled import load
from gaplab.observations.table import validate


def table_or(gaps: pd.DataFrame | None, bundled: str = "stop_sign") -> tuple[pd.DataFrame, str]:
    """The user's decision table, validated, or else a bundled one; and where it comes from."""
    table = validate(load(bundled) if gaps is None else gaps)
    return table, table.attrs.get("origin", "your data")


def with_cautions(sentence: str, estimate: Estimate) -> str:
    return " ".join([sentence, *estimate.cautions])
