"""One printable page of results for a study, and the same results as CSV."""

import os
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined

from gaplab.errors import DataError, NotEstimable, require_choice, require_number
from gaplab.estimators.compare import compare
from gaplab.observations.table import require_columns, validate
from gaplab.observations.writing import csv_text, free_name, write_new
from gaplab.reporting import pictures
from gaplab.reporting.performance import Site, performance
from gaplab.reporting.recommendation import recommend
from gaplab.reporting.section import Study
from gaplab.traffic.capacity import MOVEMENTS

MOST_GROUPS = 24
PerGroup = float | Mapping[Any, float] | None


def report(
    gaps: pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    by: str | list[str] | None = None,
    major_vph: PerGroup = None,
    minor_vph: PerGroup = None,
    follow_up_s: PerGroup = None,
    movement: str | Mapping[Any, str] | None = None,
    lanes: int = 2,
    title: str | None = None,
    resamples: int = 1000,
    seed: int = 0,
    numbered: bool = False,
    progress: bool = True,
) -> Path:
    """Write a decision table's results to the HTML file `path`, and as CSV beside it. Return the page's path.

    The page holds a summary of the data, a recommended critical gap with its reason, the classic
    figures and every method with its 95 % confidence limits. Maximum likelihood is recommended if
    drivers are known and consistent; failing that, Ashworth, the probit or Raff. In the CSV file,
    the column `row` tells the `recommended` value from the `hcm_default` and each `method`.

    by: one or more columns; each group is analyzed alone. The next four options may then be dicts
        with a value per group.
    major_vph: the conflicting flow, which adds capacity. minor_vph: the demand, which adds delay
        and level of service.
    follow_up_s: the HCM's default if left out.
    movement, lanes: choose the HCM's defaults, as in `hcm_headways`. Left out, the movement is the
        most common one in the `movement` column, or else "left". The page says which.
    resamples, seed, progress: as in `compare`.
    numbered: if a name is taken, write name-2.html, name-3.html, ... and raise no DataError. No
        file is ever overwritten.
    """
    page = _unused(path, numbered)
    table = _decisions(gaps)
    columns = [] if by is None else [by] if isinstance(by, str) else list(by)
    groups = _groups(table, columns)
    given = {"major_vph": major_vph, "minor_vph": minor_vph, "follow_up_s": follow_up_s, "movement": movement}
    sites = _sites(list(groups), given, lanes)

    studies = []
    for (key, group), site in zip(groups.items(), sites, strict=True):
        results = compare(group, major_vph=site.major_vph, resamples=resamples, seed=seed, progress=progress)
        best = recommend(group, results, site.major_vph)
        name = ", ".join(map(str, key)) if isinstance(key, tuple) else str(key)
        studies.append(Study(name, group, site, results, best, *performance(group, best, site)))

    origin = str(gaps.attrs.get("origin", ""))
    found = {study.name: study.best for study in studies if study.best}
    html = _template().render(
        title=title or "Gap acceptance study",
        studies=studies,
        by=columns,
        origin=origin,
        recognized=gaps.attrs.get("recognized", ""),
        notes=gaps.attrs.get("notes", []),
        pooled=[name for name in ("site", "movement", "vehicle") if _pools(table, name, columns)],
        splits_drivers="driver" in table
        and sum(g["driver"].nunique() for g in groups.values()) > table["driver"].nunique(),
        shared_demand=len(studies) > 1 and minor_vph is not None and not isinstance(minor_vph, Mapping),
        overview=pictures.groups(found, origin) if len(found) > 1 else None,
        settings={"by": by, **given, "lanes": lanes, "resamples": resamples, "seed": seed},
        versions={name: version(name) for name in ("gaplab", "numpy", "pandas", "scipy", "statsmodels")},
        csv_name=page.with_suffix(".csv").name,
    )
    sheet = csv_text(pd.concat([study.exported() for study in studies]).assign(origin=origin))
    write_new(page, html)
    write_new(page.with_suffix(".csv"), sheet)
    return page


def _unused(path: str | os.PathLike[str], numbered: bool) -> Path:
    """The page's path, once it is clear that neither of the two files exists."""
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in (".html", ".htm"):
        raise DataError(f'The report\'s name must end in .html, as in "report.html", but it is {str(path)!r:.80}.')
    page = Path(path).expanduser()

    free = free_name(page, also=".csv")
    if free != page and not numbered:
        taken = page if os.path.lexists(page) else page.with_suffix(".csv")
        raise DataError(f"{taken} exists and was left as it is. Choose a new name, such as {free.name}.")
    return free


def _decisions(gaps: pd.DataFrame) -> pd.DataFrame:
    if isinstance(gaps, pd.DataFrame) and "entered" in gaps and "accepted" not in gaps:
        raise DataError(
            "These are counts under a standing queue, and a report needs accepted and rejected intervals. "
            "gl.siegloch(table) gives their critical gap and follow-up time, and gl.plot draws its result."
        )
    table = validate(gaps)
    table = table[table["count"] > 0] if "count" in table else table
    if table.empty:
        raise NotEstimable("The table has no decisions yet. Check your filter, or observe some drivers.")
    table.attrs = {"origin": str(gaps.attrs.get("origin", ""))}
    return table.reset_index(drop=True)


def _groups(table: pd.DataFrame, columns: list[str]) -> dict[Any, pd.DataFrame]:
    if not columns:
        return {"all": table}
    require_columns(table, columns, "Grouping")
    keys = [table[name].astype(object).where(table[name].notna(), "(blank)") for name in columns]
    groups = table.groupby(keys, sort=False)
    if groups.ngroups > MOST_GROUPS:
        raise DataError(f"by={columns} makes {groups.ngroups:,} groups; a report holds {MOST_GROUPS} at most.")
    found = {key[0] if len(key) == 1 else key: group for key, group in groups}
    for group in found.values():
        group.attrs = table.attrs
    return dict(sorted(found.items(), key=lambda pair: str(pair[0]).casefold()))


def _sites(keys: list[Any], given: dict[str, Any], lanes: int) -> list[Site]:
    """Each group's traffic, checked before the slow work starts."""
    require_choice("lanes", lanes, (2, 4, 6))
    for name, option in given.items():
        if isinstance(option, Mapping) and (unknown := [key for key in option if key not in keys]):
            raise DataError(f"{name} has a value for {unknown[0]!r}, but the groups that by= makes are {keys}.")
        for value in option.values() if isinstance(option, Mapping) else [option]:
            if value is not None and name == "movement":
                require_choice(name, value, MOVEMENTS)
            elif value is not None:
                require_number(name, value, zero=name != "follow_up_s")

    def own(key: object) -> dict[str, Any]:
        return {name: option.get(key) if isinstance(option, Mapping) else option for name, option in given.items()}

    return [Site(**own(key), lanes=lanes) for key in keys]


def _pools(table: pd.DataFrame, column: str, by: list[str]) -> bool:
    return column in table and column not in by and table[column].nunique() > 1


def _template() -> Any:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["fixed"] = lambda value, places: "–" if pd.isna(value) else f"{value:,.{places}f}"
    environment.tests["known"] = pd.notna
    return environment.from_string(Path(__file__).with_suffix(".html").read_text(encoding="utf-8"))
