"""One printable page of results for a study, and the same results as CSV."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from gaplab.course import pictures
from gaplab.course.performance import Site, performance
from gaplab.course.recommendation import Recommendation, recommend
from gaplab.course.writing import csv_text, write_new
from gaplab.errors import DataError, NotEstimable, require_choice, require_number
from gaplab.estimators.compare import compare
from gaplab.estimators.registry import METHODS
from gaplab.observations.table import require_columns, validate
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
    drivers are known and consistent; failing that, Ashworth, the probit or Raff.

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
        studies.append(_Study(name, group, site, results, best, *performance(group, best, site)))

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


@dataclass(frozen=True)
class _Study:
    """One group's results, and the forms in which the page and the CSV file need them."""

    name: str
    gaps: pd.DataFrame
    site: Site
    results: pd.DataFrame
    best: Recommendation | None
    performance: pd.DataFrame
    assumptions: list[str]

    def summary(self) -> dict[str, str]:
        gaps, weight = self.gaps, self.gaps.get("count", pd.Series(1, self.gaps.index))
        facts = {"Drivers": f"{gaps['driver'].nunique():,}" if "driver" in gaps else "not identified"}
        for outcome, rows in {"Accepted": gaps["accepted"], "Rejected": ~gaps["accepted"]}.items():
            facts[outcome] = f"{weight[rows].sum():,}"
        if "kind" in gaps:
            facts["Lags among them"] = f"{weight[gaps['kind'] == 'lag'].sum():,}"
        open_ended = gaps.get("open_ended", pd.Series(False, gaps.index))
        if open_ended.any():
            facts["Open-ended"] = f"{weight[open_ended].sum():,}"
        sized = gaps[(weight > 0) & ~open_ended]
        ends = {
            "Shortest accepted": sized["size_s"][sized["accepted"]].min(),
            "Longest rejected": sized["size_s"][~sized["accepted"]].max(),
        }
        tallied = " (class middle)" if "bin_s" in gaps else ""
        return facts | {name + tallied: f"{seconds:.1f} s" for name, seconds in ends.items() if pd.notna(seconds)}

    def footnoted(self) -> tuple[list[dict[str, Any]], list[str]]:
        """The rows of methods, and their notes set apart, since most notes apply to many rows."""
        notes: dict[str, int] = {}
        rows = []
        for method, row in self.results.iterrows():
            parts = [row["note"]] if pd.isna(row["seconds"]) else re.split(r"(?<=\.) (?!Observe |Is it )", row["note"])
            # Failed resamples have a column of their own.
            parts = [part for part in parts if part and not part.startswith(f"{row['failed']} of ")]
            marks = sorted(notes.setdefault(part, len(notes) + 1) for part in parts)
            rows.append({**row, "id": method, "title": METHODS[method].title, "marks": marks})
        return rows, list(notes)

    def classics(self) -> list[pictures.Picture]:
        return pictures.classics(self.gaps, self.results, self.best, self.site.major_vph)

    def dots(self) -> pictures.Picture | None:
        return pictures.methods(self.results, self.best, self.gaps.attrs["origin"])

    def exported(self) -> pd.DataFrame:
        """A row for the recommendation, one for the HCM's default if flows are known, and one per method."""
        cases, rows = self.performance.to_dict("index"), []
        if best := self.best:
            row = {"row": "recommended", "method": best.method, **self.results.loc[best.method]}
            row |= {"low_s": best.low_s, "high_s": best.high_s, "note": " ".join([best.reason, *best.cautions])}
            row |= cases.get("estimate", {})
            for end in (end for end in ("low", "high") if end in cases):
                wanted = [name for name in ("capacity_vph", "delay_s", "level") if name in cases[end]]
                row |= {f"{name}_at_{end}": cases[end][name] for name in wanted}
            rows.append(row)
        if default := cases.get("hcm"):
            rows.append(
                {"row": "hcm_default", "seconds": default["critical_s"], "note": self.assumptions[-1], **default}
            )
        rows += [{"row": "method", "method": method, **row} for method, row in self.results.iterrows()]
        table = pd.DataFrame(rows).drop(columns="critical_s", errors="ignore").round(3)
        table = table.assign(group=self.name, major_vph=self.site.major_vph, minor_vph=self.site.minor_vph)
        return table[list(dict.fromkeys(["group", "row", "method", *self.results, *table]))]


def _unused(path: str | os.PathLike[str], numbered: bool) -> Path:
    """The page's path, once it is clear that neither of the two files exists."""
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in (".html", ".htm"):
        raise DataError(f'The report\'s name must end in .html, as in "report.html", but it is {str(path)!r:.80}.')
    page = Path(path).expanduser()

    def taken(name: Path) -> list[Path]:
        return [file for file in (name, name.with_suffix(".csv")) if os.path.lexists(file)]

    if not taken(page):
        return page
    free = next(name for number in count(2) if not taken(name := page.with_stem(f"{page.stem}-{number}")))
    if not numbered:
        raise DataError(f"{taken(page)[0]} exists and was left as it is. Choose a new name, such as {free.name}.")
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
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["fixed"] = lambda value, places: "–" if pd.isna(value) else f"{value:,.{places}f}"
    environment.tests["known"] = pd.notna
    return environment.get_template("report.html.jinja")
