"""One printable page of results for a study, and the same results as CSV."""

import datetime
import os
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, StrictUndefined, Template

from gaplab.errors import DataError, NotEstimable, by_name, require_choice
from gaplab.estimators.compare import estimators, progress_bar, require_resampling
from gaplab.estimators.machinery.limits import outcomes
from gaplab.estimators.machinery.registry import METHODS
from gaplab.estimators.machinery.sample import Rows, Sample
from gaplab.observations.audit import findings
from gaplab.observations.flows import Watch
from gaplab.observations.grouping import By, columns_of, groups
from gaplab.observations.identity import drivers_of
from gaplab.observations.origin import is_simulated, origin_of
from gaplab.observations.study import Study
from gaplab.observations.table import validate
from gaplab.observations.writing import csv_text, free_name, taken, write_all_new
from gaplab.observations.yielding import YieldsTo
from gaplab.reporting import pictures, waits
from gaplab.reporting.conditions import FACILITIES, Place, refuse_what_has_no_part, traffic_of
from gaplab.reporting.performance import TURN_COLUMNS
from gaplab.reporting.recommendation import recommend
from gaplab.reporting.section import Section

MOST_GROUPS = 24  # Each takes a page or two, and a few seconds.
_KINDS_OF_DRIVER = ("site", "location", *TURN_COLUMNS, "vehicle", "vehicle type")
PerGroup = float | Mapping[Any, float] | None


@by_name
def report(
    gaps: pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    by: By = None,
    yields_to: YieldsTo = None,
    facility: str = "stop",
    major_vph: PerGroup = None,
    minor_vph: PerGroup = None,
    follow_up_s: PerGroup = None,
    movement: str | Mapping[Any, str] | None = None,
    lanes: int = 2,
    heavy_share: float = 0,
    grade_percent: float = 0,
    t_junction: bool = False,
    period_h: float = 0.25,
    title: str | None = None,
    resamples: int = 1000,
    seed: int = 0,
    anyway: bool = False,
    numbered: bool = False,
    progress: bool = True,
) -> Path:
    """Write a study's results as one printable HTML page, and as CSV beside it.

    The page has the audit's findings, a recommended critical gap with its reason, capacity and delay, and
    every method with its 95 % confidence limits. Maximum likelihood is recommended if drivers are known
    and consistent; failing that, Ashworth, the probit or Raff.

    Args:
        gaps: A decision table, or an event log. A log also gives the flows, the follow-up time and the
            observed delay. Its movements are reported apart, unless one flow is given for all of them.
        path: The page to write, ending in .html. No file is ever overwritten.
        by: One or more columns; each group is analyzed alone. `major_vph`, `minor_vph`, `follow_up_s` and
            `movement` may then be dicts with a value per group.
        yields_to: For a log with several major streams, as in `from_events`.
        facility: "stop", "roundabout" or "crossing". It chooses the defaults and the formulas.
        major_vph: The conflicting flow, which adds capacity, or a pedestrian's wait.
        minor_vph: The demand, which adds delay and level of service.
        follow_up_s: The follow-up time. The HCM's default serves if it is neither given nor in the log.
        movement, lanes, heavy_share, grade_percent, t_junction: These choose the HCM's defaults, as in
            `hcm_headways`. Left out, the movement is the most common one in the data, or else "left".
        period_h: How long the flows last, in hours.
        title: The page's heading.
        resamples, seed, progress: As in `compare`.
        anyway: Recommend a value in spite of a serious finding that you have looked into.
        numbered: If the name is taken, write name-2.html, name-3.html and so on.

    Returns:
        The page's path. In the CSV file, the column `row` tells the `recommended` value from the
        `hcm_default`, from each `method` and from a `shared_lane`.

    Example:
        >>> gaps = gl.load("stop_sign")
        >>> gl.report(gaps, "site.html", major_vph=600, minor_vph=150, resamples=50, progress=False).name
        'site.html'
    """
    page = _unused(path, numbered)
    place = Place(facility, lanes, heavy_share, grade_percent, t_junction, period_h)
    given = {"major_vph": major_vph, "minor_vph": minor_vph, "follow_up_s": follow_up_s, "movement": movement}
    refuse_what_has_no_part(place, given)
    require_resampling(resamples, seed)
    require_choice("anyway", anyway, (True, False))

    log = gaps if _is_log(gaps) else None
    if log is None and yields_to is not None:
        raise DataError("yields_to is for an event log, and these are decisions already. Leave it out.")
    study = None if log is None else Study.of(log, yields_to)
    table = _decisions(gaps if study is None else study.gaps)
    if log is not None and by is None:
        by = _natural_groups(table, place, is_one_flow=yields_to is None and _has_one_for_all(given))
    parts = groups(table, by, most=MOST_GROUPS)
    watch = study and Watch(study, columns_of(by))
    seen = groups(study.drivers, by) if study else {}
    traffic = traffic_of(parts, given, {key: watch.measured(rows) for key, rows in seen.items() if watch})

    found = findings(table)
    sections = []
    with progress_bar(len(parts) * resamples, progress) as tick:
        for key, part in parts.items():
            rows, flow = Rows(part), traffic[key].major_vph
            results = outcomes(Sample(rows, brief=True), estimators(METHODS, flow), resamples, seed, tick)
            is_sound = not any(finding.serious for finding in [*found, *rows.findings])
            best = recommend(rows, results, flow) if is_sound or anyway else None
            sections.append(Section(key, rows, results, best, traffic[key], place))

    shared_demand = len(sections) > 1 and _has_one_for_all({"minor_vph": minor_vph})
    alike: dict[tuple, list] = {}
    for key, part in seen.items():
        if watch and key in parts and facility != "crossing" and not shared_demand:
            alike.setdefault((*part[watch.settings].iloc[0], *set(part["_lane"])), []).append(key)
    sharing = [tuple(keys) for keys in alike.values() if len(keys) > 1]
    lane_rows = list(waits.lanes(sections, sharing, place))
    origin = origin_of(table)
    html = _template().render(
        title=title or "Gap acceptance study",
        file=gaps.attrs.get("file", ""),
        date=datetime.date.today().isoformat(),
        origin=origin,
        simulated=is_simulated(origin),
        recognized=gaps.attrs.get("recognized", ""),
        notes=list(dict.fromkeys([*gaps.attrs.get("notes", []), *table.attrs.get("notes", [])])),
        findings=found,
        anyway=anyway,
        place=place,
        facility=FACILITIES[facility],
        sections=sections,
        by=columns_of(by),
        pooled=_pooled(table, columns_of(by)),
        splits_drivers=_splits_drivers(table, parts),
        shared=sharing,
        sharing=sharing,
        from_queue=study and study.drivers["queue"].notna().any(),
        lanes=lane_rows,
        shared_demand=shared_demand,
        pictures=pictures,
        settings={"by": by, "yields_to": yields_to, **given, **vars(place), "resamples": resamples, "seed": seed},
        versions={name: version(name) for name in ("gaplab", "numpy", "pandas", "scipy", "statsmodels")},
        csv_name=page.with_suffix(".csv").name,
    )
    shared_rows = pd.DataFrame([lane.exported() for lane in lane_rows if lane.is_shared])
    sheet = pd.concat([*(section.exported() for section in sections), shared_rows])
    sheet = sheet.replace(np.inf, np.nan).round(3).assign(origin=origin)
    write_all_new({page: html, page.with_suffix(".csv"): csv_text(sheet)})
    return page


def _unused(path: str | os.PathLike[str], numbered: bool) -> Path:
    """The page's path, once it is clear that neither of the two files exists."""
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in (".html", ".htm"):
        raise DataError(f'The report\'s name must end in .html, as in "report.html", but it is {str(path)!r:.80}.')
    page = Path(path).expanduser()
    free = free_name(page, also=".csv")
    if free != page and not numbered:
        raise taken(page if os.path.lexists(page) else page.with_suffix(".csv"), free)
    return free


def _is_log(table: object) -> bool:
    return isinstance(table, pd.DataFrame) and "size_s" not in table and {"time_s", "event"} <= set(table)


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


def _has_one_for_all(options: Mapping[str, Any]) -> bool:
    return any(value is not None and not isinstance(value, Mapping) for value in options.values())


def _natural_groups(table: pd.DataFrame, place: Place, *, is_one_flow: bool) -> list[str] | None:
    """What a log must be split by before its flows mean anything: the formulas are for one movement or lane."""
    if is_one_flow or place.facility == "crossing":
        return None
    wanted = ["site", "movement", "lane"] if place.facility == "stop" else ["site", "entry", "lane"]
    varied = [name for name in wanted if name in table and table[name].nunique() > 1]
    if "movement" in varied and "lane" in varied and table.groupby("movement")["lane"].nunique().max() == 1:
        varied.remove("lane")
    return varied or None


def _pooled(table: pd.DataFrame, by: list[str]) -> list[str]:
    others = [name for name in table if str(name).casefold() in _KINDS_OF_DRIVER and name not in by]
    return [name for name in others if table[name].nunique() > 1]


def _splits_drivers(table: pd.DataFrame, parts: Mapping[Any, pd.DataFrame]) -> bool:
    if "driver" not in table:
        return False
    everyone, *each = (pd.Series(drivers_of(rows)).nunique() for rows in [table, *parts.values()])
    return sum(each) > everyone


def _fixed(value: float | None, places: int) -> str:
    return f"{value:,.{places}f}" if value is not None and np.isfinite(value) else "–"


def _template() -> Template:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["fixed"] = _fixed
    environment.tests["known"] = pd.notna
    return environment.from_string(Path(__file__).with_suffix(".html").read_text(encoding="utf-8"))
