"""A report's results as one printable page."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from gaplab.estimators.machinery import METHODS
from gaplab.observations.provenance import is_simulated
from gaplab.reporting import pictures
from gaplab.reporting.analysis import Results
from gaplab.reporting.conditions import FACILITIES
from gaplab.reporting.section import Section

LEADING = ("greenshields", "raff", "probit", "maximum_likelihood")
_FEW_FOLLOW_UPS = 10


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

    return _TEMPLATES.get_template("page.html").render(
        **vars(results),
        title=title,
        said=said,
        date=datetime.date.today().isoformat(),
        simulated=is_simulated(results.origin),
        facility=FACILITIES[results.place.facility],
        unplaced=[each for each in sections if not any(each in own for own in results.lanes.values())],
        group_cautions=gathered(_cautions),
        reasons=gathered(lambda section: [section.best.reason] if section.best else []),
        formula_cautions=gathered(Section.formula_cautions),
        premises=gathered(_premises),
        defaults=gathered(lambda each: [each.default_note] if each.cases else []),
        refusals=gathered(_refusals),
        leading={name: METHODS[name] for name in LEADING},
        pictures=pictures,
        settings=settings,
        versions={name: version(name) for name in ("gaplab", "numpy", "pandas", "scipy", "statsmodels")},
        csv_name=csv_name,
    )


def _cautions(section: Section) -> list[str]:
    audited = [finding.message for finding in section.rows.findings]
    return [*audited, *section.best.cautions, section.best.failure] if section.best else audited


def _refusals(section: Section) -> list[str]:
    refused = [name for name in LEADING if section.outcomes[name].refusal]
    return [f"{METHODS[name].title}: {section.outcomes[name].refusal}" for name in refused]


def _premises(section: Section) -> Iterator[str]:
    """Where the formula's inputs come from."""
    given, measured = section.given, section.measured
    if section.major_vph is None:
        if measured:
            yield "These drivers have no one conflicting flow, as their streams differ. Give major_vph= (--major-vph)."
        return
    for name, what in {"major_vph": "conflicting flow", "minor_vph": "demand"}.items():
        if name in given:
            yield f"The {what} is as given."
        elif measured:
            yield f"The {what} was counted over the time watched."
    if section.default is None:
        return
    if section.minor_vph is None:
        yield "The demand was not given (minor_vph= or --minor-vph), so there is no delay."
    if "follow_up_s" in given:
        yield "The follow-up time is as given."
    elif measured and measured.follow_ups:
        few = f", but under {_FEW_FOLLOW_UPS}, so it is rough" if measured.follow_ups < _FEW_FOLLOW_UPS else ""
        yield f"The follow-up time is the mean of the log's follow-up headways{few}."
    else:
        yield f"The follow-up time is the HCM's, since {'the log shows none' if measured else 'none was given'}."


def _fixed(value: float | None, places: int = 0) -> str:
    return f"{value:,.{places}f}" if pd.notna(value) and np.isfinite(value) else "–"  # type: ignore[arg-type]


_FOLDER = FileSystemLoader(Path(__file__).with_name("templates"))
_TEMPLATES = Environment(loader=_FOLDER, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
_TEMPLATES.filters["fixed"] = _fixed
_TEMPLATES.tests["known"] = pd.notna
