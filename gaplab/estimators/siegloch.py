"""Siegloch's regression, which needs a standing queue and so has a table of its own."""

import pandas as pd

from gaplab.errors import NotEstimable
from gaplab.estimators.machinery import Estimate
from gaplab.estimators.machinery.registry import if_outside
from gaplab.observations.provenance import origin_of
from gaplab.observations.table import bad_cells, numbers, refuse, require_columns


def siegloch(table: pd.DataFrame) -> Estimate:
    """The critical gap and follow-up time from `size_s` and `entered`, counted under a standing queue.

    The mean gap for each number entered, from 1 up, is regressed on that number. The slope is the
    follow-up time, the intercept is t0, and the critical gap is t0 plus half the follow-up time.

    Args:
        table: A row per gap, with its `size_s` and how many vehicles `entered` it.

    Returns:
        An Estimate, with `follow_up_s` and t0, as `zero_gap_s`, in `details`.

    Example:
        >>> run = gl.simulate(drivers=6, major_vph=600, follow_up_s=3, saturated=True, vehicles=2000)
        >>> estimate = gl.siegloch(run.entries)
        >>> round(estimate.seconds), round(estimate.details["follow_up_s"])
        (6, 3)
    """
    import statsmodels.api as sm

    require_columns(table, ["size_s", "entered"], "Siegloch's table")
    size, entered = numbers(table["size_s"]), numbers(table["entered"])
    refuse(
        bad_cells(table, "size_s", ~(size > 0), "a number of seconds above zero")
        + bad_cells(table, "entered", ~((entered >= 0) & (entered % 1 == 0)), "a whole number, zero or more")
    )
    groups = size[entered > 0].groupby(entered[entered > 0].astype(int).to_numpy())
    working = groups.agg(gaps="size", mean_gap_s="mean").rename_axis("entered").reset_index()
    if len(working) < 2:
        raise NotEstimable("A line needs gaps that let in two different numbers of vehicles. Observe for longer.")
    model = sm.OLS(working["mean_gap_s"], sm.add_constant(working["entered"])).fit()
    zero_gap_s, follow_up_s = model.params
    seconds = zero_gap_s + follow_up_s / 2
    if follow_up_s <= 0 or seconds <= 0:
        raise NotEstimable(
            "The line gives a negative time. Check that the queue never emptied, and observe for longer."
        )
    cautions = []
    if thin := (working["gaps"] < 3).sum():
        cautions.append(f"{thin} of the {len(working)} points rest on fewer than 3 gaps.")
    cautions += if_outside(seconds, size.min(), size.max())
    return Estimate(
        method="siegloch",
        title="Siegloch",
        seconds=float(seconds),
        measures="a point on a regression line",
        working=working,
        used=int((entered > 0).sum()),
        dropped=int((entered == 0).sum()),
        unit="gaps",
        details={"follow_up_s": float(follow_up_s), "zero_gap_s": float(zero_gap_s)},
        cautions=tuple(cautions),
        model=model,
        origin=origin_of(table),
    )
