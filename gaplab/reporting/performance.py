"""A report's capacity, delay and level of service, with all that they assume."""

import math
from dataclasses import dataclass

import pandas as pd

from gaplab.reporting.recommendation import Recommendation
from gaplab.traffic.capacity import MOVEMENTS, capacity, control_delay, hcm_headways, level_of_service, queue_95

_NAMES = {
    "left": "a left turn from the minor road",
    "through": "crossing from the minor road",
    "right": "a right turn from the minor road",
    "major_left": "a left turn from the major road",
}


@dataclass(frozen=True)
class Site:
    """What the user says about one group's traffic. None is not known."""

    major_vph: float | None
    minor_vph: float | None
    follow_up_s: float | None
    movement: str | None
    lanes: int


def performance(gaps: pd.DataFrame, best: Recommendation | None, site: Site) -> tuple[pd.DataFrame, list[str]]:
    """Rows `estimate`, `low`, `high` and `hcm`, as far as they are known, and the assumptions behind them."""
    if site.major_vph is None:
        return pd.DataFrame(), []
    movement, why = _movement(gaps, site.movement)
    default = hcm_headways(movement, lanes=site.lanes)
    follow_up_s = site.follow_up_s or default.follow_up_s
    ours = {"estimate": best.estimate.seconds, "low": best.low_s, "high": best.high_s} if best else {}
    cases = {name: (seconds, follow_up_s) for name, seconds in ours.items() if not math.isnan(seconds)}
    cases["hcm"] = default
    rows = {name: _row(tc, tf, site.major_vph, site.minor_vph) for name, (tc, tf) in cases.items()}

    demand = "not given, so there is no delay" if site.minor_vph is None else f"{site.minor_vph:,.0f} veh/h"
    source = "as given" if site.follow_up_s else "the HCM default, since none was given (follow_up_s=)"
    assumptions = [
        f"The conflicting major flow is {site.major_vph:,.0f} veh/h. The minor demand is {demand}.",
        f"The follow-up time is {follow_up_s:.2f} s, {source}.",
        f"The Highway Capacity Manual (HCM) defaults are for {_NAMES[movement]}, {why}. They hold for cars on a "
        f"level approach to a four-leg intersection with a {site.lanes}-lane major road and right-hand traffic.",
    ]
    return pd.DataFrame.from_dict(rows, orient="index"), assumptions


def _movement(gaps: pd.DataFrame, given: str | None) -> tuple[str, str]:
    if given:
        return given, "as given"
    if "movement" in gaps:
        words = gaps["movement"].astype(str).str.strip().str.lower()
        counts = (gaps["accepted"] * gaps.get("count", 1)).groupby(words.to_numpy(), dropna=False).sum()
        if (usual := counts.idxmax()) in MOVEMENTS:
            return usual, f"the {'only' if len(counts) == 1 else 'most common'} movement in the data"
    return "left", "which was assumed (choose another with movement=)"


def _row(critical_s: float, follow_up_s: float, major_vph: float, minor_vph: float | None) -> dict[str, float | str]:
    capacity_vph = capacity(major_vph=major_vph, critical_s=critical_s, follow_up_s=follow_up_s)
    row: dict[str, float | str] = {"critical_s": critical_s, "follow_up_s": follow_up_s, "capacity_vph": capacity_vph}
    if minor_vph is None:
        return row
    if capacity_vph < 1:  # The delay formula divides by the capacity.
        return row | {"delay_s": math.nan, "queue_95": math.nan, "level": "F"}
    flows = {"volume_vph": minor_vph, "capacity_vph": capacity_vph}
    return row | {"delay_s": control_delay(**flows), "queue_95": queue_95(**flows), "level": level_of_service(**flows)}
