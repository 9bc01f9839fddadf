"""From a table or a log to all the results of a report. Nothing here draws or writes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from gaplab.errors import DataError, NotEstimable
from gaplab.estimators.compare import progress_bar
from gaplab.estimators.machinery import METHODS
from gaplab.observations.audit import findings
from gaplab.observations.eventlog import PLACES, labels_in
from gaplab.observations.flows import Watch
from gaplab.observations.grouping import drivers_of, groups
from gaplab.observations.provenance import Finding, origin_of
from gaplab.observations.study import Study
from gaplab.observations.table import validate
from gaplab.reporting.conditions import Place, Traffic, given_for
from gaplab.reporting.junction import Worksheet, worksheets
from gaplab.reporting.lanes import Lane, lanes_in
from gaplab.reporting.performance import TURN_COLUMNS
from gaplab.reporting.section import Section, as_one_lane
from gaplab.traffic.capacity import service

_KINDS_OF_DRIVER = ("site", "location", *TURN_COLUMNS, "vehicle", "vehicle type")


@dataclass
class Results:
    place: Place
    origin: str
    columns: list[str]  # that the groups go by
    findings: list[Finding]
    cautions: list[str]
    sections: list[Section]
    notes: list[str] = field(default_factory=list)
    lanes: dict[Lane, list[Section]] = field(default_factory=dict)  # only a log has lanes
    shared: list[dict[str, Any]] = field(default_factory=list)  # the manual's procedure on each shared lane
    worksheets: list[Worksheet] = field(default_factory=list)


def analyse(
    data: Study | pd.DataFrame,
    place: Place,
    *,
    by: list[str],
    given: Mapping[str, Any],
    resamples: int,
    seed: int,
    anyway: bool,
    progress: bool,
) -> Results:
    """The groups follow from the data and `by` alone. `given` has the flows and so on that replace a log's own."""
    study = data if isinstance(data, Study) else None
    table = _decisions(data.gaps if isinstance(data, Study) else data)
    columns = _columns(table, by, place) if study else by
    parts = groups(table, columns)
    options = given_for(parts, columns, by, given, place)
    found = findings(table)
    is_trusted = anyway or not any(finding.serious for finding in found)
    # A group may have a serious finding that the whole table hides, so None leaves it to the group's own audit.
    trusts_groups = None if is_trusted and not anyway else is_trusted

    watch = Watch(study, list(dict.fromkeys([*PLACES, *columns]))) if study else None
    drivers = {key: study.drivers_behind(part) for key, part in parts.items()} if study else {}
    sections = []
    with progress_bar(len(parts) * (resamples + 1), progress) as bar:
        how: dict[str, Any] = {"methods": METHODS, "resamples": resamples, "seed": seed, "tick": bar.update}
        for key, part in parts.items():
            traffic = Traffic.of(options[key], watch.measured(drivers[key]) if watch else None)
            sections.append(Section(key, part, traffic, place, is_trusted=trusts_groups, **how))
            bar.update()

    results = Results(place, origin_of(table), columns, found, _cautions(table, parts, columns), sections)
    if study and watch:
        results.notes = study.notes + study.follow_ups.notes
    if study and watch and place.facility != "crossing":
        results.lanes = {lane: [] for lane in lanes_in(study, watch, place, seed, is_trusted=is_trusted)}
        lane_of = {number: lane for lane in results.lanes for number in lane.gone.index}
        for section in sections:
            if lane := next(filter(None, map(lane_of.get, drivers[section.key].index)), None):
                results.lanes[lane].append(section)
        one_demand = None if isinstance(given["minor_vph"], Mapping) else given["minor_vph"]
        results.shared = [_shared(own, one_demand, place) for own in results.lanes.values() if len(own) > 1]
        results.worksheets = worksheets(list(results.lanes), watch, place)
    return results


def _decisions(gaps: pd.DataFrame) -> pd.DataFrame:
    if isinstance(gaps, pd.DataFrame) and "entered" in gaps and "accepted" not in gaps:
        raise DataError(
            "These are counts under a standing queue, and a report needs accepted and rejected intervals. "
            "gl.siegloch(table) gives their critical gap and follow-up time, and gl.plot draws its result."
        )
    table = validate(gaps)
    if "count" in table:
        table = table[table["count"] > 0]
    if table.empty:
        raise NotEstimable("The table has no decisions yet. Check your filter, or observe some drivers.")
    return table


def _columns(table: pd.DataFrame, by: list[str], place: Place) -> list[str]:
    """`by`, and what a log must be split by before its flows mean anything: the formulas are for one movement."""
    wanted = {"stop": [*PLACES, "movement", "lane"], "roundabout": [*PLACES, "lane"], "crossing": ["site"]}
    varied = [name for name in wanted[place.facility] if len(labels_in(table, name)) > 1]
    if "movement" in varied and "lane" in varied and table.groupby("movement")["lane"].nunique().max() == 1:
        varied.remove("lane")
    return list(dict.fromkeys([*by, *varied]))


def _shared(sections: list[Section], demand_vph: float | None, place: Place) -> dict[str, Any]:
    """One demand that was given for all groups is the lane's, in the mix that the log shows."""
    flows = [each.traffic.minor_vph or 0 for each in sections]
    if demand_vph is not None:
        flows = [each.traffic.measured.minor_vph for each in sections if each.traffic.measured]
    lane = {
        "volume_vph": sum(flows) if demand_vph is None else demand_vph,
        "capacity_vph": as_one_lane(sections, flows),
    }
    separator = "; " if isinstance(sections[0].key, tuple) else " and "  # Such a name has commas of its own.
    row = {"group": separator.join(each.name for each in sections), "minor_vph": lane["volume_vph"]}
    if math.isnan(lane["capacity_vph"]):
        return row
    return row | service(**lane, period_h=place.period_h, must_stop=place.must_stop)._asdict()


def _cautions(table: pd.DataFrame, parts: Mapping[Any, pd.DataFrame], columns: list[str]) -> list[str]:
    cautions = []
    others = [name for name in table if str(name).casefold() in _KINDS_OF_DRIVER and name not in columns]
    if pooled := [str(name) for name in others if len(labels_in(table, name)) > 1]:
        cautions.append(f"The results pool different values of {' and '.join(pooled)}. To see them apart, use by=.")
    if "driver" in table:
        everyone, *each = (pd.Series(drivers_of(rows)).nunique() for rows in [table, *parts.values()])
        if sum(each) > everyone:
            cautions.append(
                "Some drivers appear in more than one group. If these are parts of one wait, each group sees only some "
                "of a driver's decisions, and the methods that count drivers are biased. A logit model suits that."
            )
    return cautions
