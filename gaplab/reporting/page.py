"""A report's results as one printable page."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from gaplab.estimators.machinery import METHODS
from gaplab.observations.provenance import is_simulated
from gaplab.reporting import pictures
from gaplab.reporting.analysis import Results
from gaplab.reporting.conditions import FACILITIES
from gaplab.reporting.section import Section

LEADING = ("greenshields", "raff", "probit", "maximum_likelihood")


def render(results: Results, *, title: str, said: Sequence[str], settings: Mapping[str, Any], csv_name: str) -> str:
    sections = results.sections
    audited = {finding.message for finding in results.findings}

    def gathered(sentences: Callable[[Section], Iterable[str]]) -> list[str]:
        """Each sentence once, after the names of the groups that it is about, unless it is about all."""
        about: dict[str, list[str]] = {}
        for section in sections:
            for sentence in dict.fromkeys(sentences(section)):
                if sentence and sentence not in audited:
                    about.setdefault(sentence, []).append(section.name)
        return [text if len(names) == len(sections) else f"{'; '.join(names)}: {text}" for text, names in about.items()]

    return _template().render(
        **vars(results),
        title=title,
        said=said,
        date=datetime.date.today().isoformat(),
        simulated=is_simulated(results.origin),
        facility=FACILITIES[results.place.facility],
        unplaced=[each for each in sections if not any(each in own for own in results.lanes.values())],
        group_cautions=gathered(_cautions),
        reasons=gathered(lambda section: [section.best.reason] if section.best else []),
        formula_cautions=gathered(lambda section: section.performance.cautions()),
        premises=gathered(lambda section: section.performance.premises()),
        defaults=gathered(lambda each: [each.performance.default_note] if each.performance.cases else []),
        refusals=gathered(lambda each: [f"{METHODS[name].title}: {why}" for name, why in each.refusals(LEADING)]),
        leading={name: METHODS[name] for name in LEADING},
        pictures=pictures,
        settings=settings,
        versions={name: version(name) for name in ("gaplab", "numpy", "pandas", "scipy", "statsmodels")},
        csv_name=csv_name,
    )


def _cautions(section: Section) -> list[str]:
    return [finding.message for finding in section.rows.findings] + (section.best.cautions if section.best else [])


def _fixed(value: float | None, places: int = 0) -> str:
    return f"{value:,.{places}f}" if pd.notna(value) and np.isfinite(value) else "–"  # type: ignore[arg-type]


@cache
def _template() -> Template:
    folder = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(loader=folder, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["fixed"] = _fixed
    environment.tests["known"] = pd.notna
    return environment.get_template("page.html")
