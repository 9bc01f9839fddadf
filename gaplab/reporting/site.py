"""A site's own verdict, and the checks of the formula, as plain tables."""

import pandas as pd

from gaplab.errors import DataError, NotEstimable, by_name, require_choice, require_whole
from gaplab.observations.audit import findings
from gaplab.observations.eventlog import PLACES
from gaplab.observations.flows import Watch
from gaplab.observations.grouping import By, columns_of
from gaplab.observations.provenance import origin_of, with_origin
from gaplab.observations.study import EARLY_S, Study
from gaplab.observations.table import require_columns, validate
from gaplab.observations.yielding import YieldsTo
from gaplab.reporting.conditions import Place
from gaplab.reporting.lanes import Lane, lanes_in
from gaplab.traffic.mirror import side_kept


@by_name
def field_capacity(
    events: pd.DataFrame,
    *,
    yields_to: YieldsTo = None,
    by: By = None,
    facility: str = "stop",
    early_s: float = EARLY_S,
    seed: int | None = None,
) -> pd.DataFrame:
    """Each lane's capacity and level of service as its log shows them, with the formula's capacity beside them.

    The capacity is the mean of two. One is measured: 3600 / (mean time at the line + mean move-up time).
    The other replays an endless queue of fitted drivers against the site's own headways.
    The level comes from the observed wait and the time lost in braking; a queue that keeps growing is F.

    Args:
        events: An event log, at best with `queue` events.
        yields_to, early_s: As in `from_events`.
        by: Columns that say where or when, such as "recording". Sites, entries and lanes are always kept apart.
        facility: "stop" or "roundabout". It chooses the formula, and the time lost in braking.
        seed: The order of the replayed drivers. Left out, it is the same each time.

    Returns:
        A row per lane: `served_vph`, `demand_vph`, `capacity_vph` with its 95 % limits `low_vph` and `high_vph`,
        `formula_vph`, the mean `wait_s`, the `level`, and a `note` on whatever needs one.

    Example:
        >>> lane = gl.field_capacity(gl.load("stop_sign_events")).iloc[0]
        >>> print(round(lane["served_vph"]), lane["level"], lane["low_vph"] < lane["capacity_vph"] < lane["high_vph"])
        147 B True
    """
    lanes = lanes_of(events, yields_to, by, facility, early_s, seed or 0)
    table = pd.DataFrame([lane.row() for lane in lanes], pd.Index([lane.name for lane in lanes], name="lane"))
    return with_origin(table, origin_of(events))


@by_name
def check_assumptions(events: pd.DataFrame, *, yields_to: YieldsTo = None, early_s: float = EARLY_S) -> pd.DataFrame:
    """Hold what the capacity formula assumes against a log. The report draws a picture for each check.

    Args:
        events: An event log.
        yields_to, early_s: As in `from_events`.

    Returns:
        A row per lane and assumption: the `result` ("holds", "fails" or "too few to tell") and the `evidence`.

    Example:
        >>> gl.check_assumptions(gl.load("stop_sign_events")).loc[("all", "Traffic is random"), "result"]
        'holds'
    """
    lanes = lanes_of(events, yields_to, early_s=early_s)
    rows = [(lane.name, check.assumption, check.result, check.message) for lane in lanes for check in lane.checks]
    if not rows:
        raise NotEstimable("The checks need a critical gap, and this log gives none. Observe more drivers.")
    table = pd.DataFrame(rows, columns=["lane", "assumption", "result", "evidence"])
    return with_origin(table.set_index(["lane", "assumption"]), origin_of(events))


def lanes_of(
    events: pd.DataFrame,
    yields_to: YieldsTo = None,
    by: By = None,
    facility: str = "stop",
    early_s: float = EARLY_S,
    seed: int = 0,
) -> list[Lane]:
    require_choice("facility", facility, ("stop", "roundabout"))
    require_whole("seed", seed, low=0, high=2**128)
    study = Study.of(events, yields_to, early_s)
    if study.gone.empty:
        raise NotEstimable("Nobody has left the line in this log. Log each 'depart', or log for longer.")
    for finding in findings(validate(study.gaps)):
        if finding.serious:
            raise NotEstimable(f"This log needs mending first. {finding.message}")
    place = Place(facility, drive_on=side_kept(yields_to) or "right")
    by = columns_of(by, events)
    require_columns(study.drivers, by, "Grouping")
    watch = Watch(study, [*PLACES, *by])
    if kinds := [name for name in by if name not in (*watch.settings, *PLACES, "lane")]:
        raise DataError(f"A capacity is a whole lane's, and {kinds[0]!r} splits a lane's drivers. Leave it out of by.")
    return lanes_in(watch, place, seed, is_trusted=True)
