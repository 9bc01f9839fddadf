"""From a table or a log to all the results of a report. Nothing here draws or writes."""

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
from gaplab.observations.grouping import drivers_of, groups, name_of
from gaplab.observations.provenance import Finding, origin_of
from gaplab.observations.study import Study
from gaplab.observations.table import validate
from gaplab.reporting.conditions import TURN_COLUMNS, Case, Place, given_for
from gaplab.reporting.junction import Worksheet, worksheets
from gaplab.reporting.lanes import Lane, lanes_in
from gaplab.reporting.section import Section, in_one_lane

_KINDS_OF_DRIVER = ("site", "location", *TURN_COLUMNS, "vehicle", "vehicle type")


@dataclass
class Results:
    place: Place
    origin: str
    columns: list[str]  # that the groups go by
    findings: list[Finding]
    cautions: list[str]
    sections: list[Section] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    lanes: dict[Lane, list[Section]] = field(default_factory=dict)  # only a log has lanes
    shared: list[Case] = field(default_factory=list)  # the manual's procedure on each shared lane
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
    options = given_for(parts, columns, by, given)
    results = Results(place, origin_of(table), columns, findings(table), _cautions(table, parts, columns))
    watch = Watch(study, [*PLACES, *columns]) if study else None

    def is_trusted(found: list[Finding]) -> bool:
        return anyway or not any(finding.serious for finding in found)

    with progress_bar(len(parts) * (resamples + 1), progress) as bar:
        for key, part in parts.items():
            measured = watch.measured(watch.study.drivers_behind(part)) if watch else None
            section = Section(name_of(key), part, place, measured, options[key], METHODS, resamples, seed, bar.update)
            # A group may have a serious finding that the whole table hides.
            if not is_trusted(results.findings + section.rows.findings):
                section.best = None
            results.sections.append(section)
            bar.update()

    if study:
        results.notes = study.notes + study.follow_ups.notes
    if watch and place.facility != "crossing":
        lanes = lanes_in(watch, place, seed, is_trusted=is_trusted(results.findings))
        results.lanes = _by_lane(results.sections, lanes, watch.study)
        one_demand = None if isinstance(given["minor_vph"], Mapping) else given["minor_vph"]
        results.shared = [_shared(own, one_demand, columns) for own in results.lanes.values() if len(own) > 1]
        results.worksheets = worksheets(lanes, watch, place)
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


def _by_lane(sections: list[Section], lanes: list[Lane], study: Study) -> dict[Lane, list[Section]]:
    """A group belongs to the lane of the first of its drivers who left."""
    found: dict[Lane, list[Section]] = {lane: [] for lane in lanes}
    lane_of = {number: lane for lane in lanes for number in lane.gone.index}
    for section in sections:
        if gone := [number for number in study.drivers_behind(section.gaps).index if number in lane_of]:
            found[lane_of[gone[0]]].append(section)
    return found


def _shared(sections: list[Section], demand_vph: float | None, columns: list[str]) -> Case:
    """One demand that was given for all groups is the lane's, in the mix that the log shows."""
    if demand_vph is None:
        mix = {each: each.minor_vph for each in sections}
        demand_vph = sum(mix.values())
    else:
        mix = {each: each.measured.minor_vph for each in sections if each.measured}
    separator = "; " if len(columns) > 1 else " and "  # Such a name has commas of its own.
    name = separator.join(each.name for each in sections)
    return {"group": name, "minor_vph": demand_vph} | in_one_lane(mix, demand_vph, sections[0].place)


def _cautions(table: pd.DataFrame, parts: Mapping[Any, pd.DataFrame], columns: list[str]) -> list[str]:
    cautions = []
    others = [name for name in table if str(name).casefold() in _KINDS_OF_DRIVER and name not in columns]
    if pooled := [str(name) for name in others if len(labels_in(table, name)) > 1]:
        names = " and ".join(pooled)
        cautions.append(f"The results pool different values of {names}. To see them apart, use by= (--by).")
    if "driver" in table:
        everyone, *each = (pd.Series(drivers_of(rows)).nunique() for rows in [table, *parts.values()])
        if sum(each) > everyone:
            cautions.append(
                "Some drivers appear in more than one group. If these are parts of one wait, each group sees only some "
                "of a driver's decisions, and the methods that count drivers are biased. A logit model suits that."
            )
    return cautions
