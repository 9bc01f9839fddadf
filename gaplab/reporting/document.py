"""One printable page of results for a study, and the same results as CSV."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gaplab.errors import DataError, by_name, require_choice
from gaplab.estimators.compare import require_resampling
from gaplab.observations.grouping import By, columns_of
from gaplab.observations.study import EARLY_S, Study
from gaplab.observations.writing import csv_text, free_name, write_all_new
from gaplab.observations.yielding import YieldsTo
from gaplab.reporting.analysis import analyse
from gaplab.reporting.conditions import Place, refuse_what_has_no_part
from gaplab.reporting.page import render
from gaplab.reporting.spreadsheet import exported
from gaplab.traffic.mirror import side_kept

PerGroup = float | Mapping[Any, float] | None


@by_name
def report(
    gaps: pd.DataFrame,
    path: str | os.PathLike[str],
    *,
    by: By = None,
    yields_to: YieldsTo = None,
    early_s: float = EARLY_S,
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
    drive_on: str | None = None,
    title: str | None = None,
    notes: Sequence[str] = (),
    resamples: int = 1000,
    seed: int = 0,
    anyway: bool = False,
    numbered: bool = False,
    progress: bool = True,
) -> Path:
    """Write a study's results as one printable HTML page, and as CSV beside it.

    From a log, the page leads with each lane's own verdict, as `field_capacity` gives it, and checks the
    formula's assumptions. Then come the manual's (HCM) procedure and four methods; the CSV has every method.
    Maximum likelihood is recommended if drivers are known and consistent; else Ashworth, the probit or Raff.

    Args:
        gaps: A decision table, or an event log. A log's sites, movements and lanes are reported apart.
        path: The page to write, ending in .html. No file is ever overwritten.
        by: One or more columns; each group is analyzed alone. `major_vph`, `minor_vph`, `follow_up_s` and
            `movement` may then be dicts with a value per group.
        yields_to, early_s: For a log, as in `from_events`.
        facility: "stop", "roundabout" or "crossing". It chooses the defaults and the formulas.
        major_vph: The conflicting flow for the manual's procedure. A log has its own.
        minor_vph: The demand, likewise. It adds delay and level of service.
        follow_up_s: The follow-up time. The HCM's default serves if it is neither given nor in the log.
        movement, lanes, heavy_share, grade_percent, t_junction: These choose the HCM's defaults, as in
            `hcm_headways`. Left out, the movement is the most common one in the data, or else "left".
        period_h: How long the flows last, in hours.
        drive_on: The side that traffic keeps. Left out, it is what `yields_to` shows, or else "right".
        title, notes: The page's heading, and sentences of yours about the data, such as `gaps.attrs["notes"]`.
        resamples, seed, progress: As in `compare`.
        anyway: Recommend a value in spite of a serious finding that you have looked into.
        numbered: If the name is taken, write name-2.html, name-3.html and so on.

    Returns:
        The page's path. In the CSV file, the column `row` says what each row is:
        `recommended`, `hcm_default`, `with_spread`, `method`, `shared_lane`, `site` or `worksheet`.

    Example:
        >>> gaps = gl.load("stop_sign")
        >>> gl.report(gaps, "site.html", major_vph=600, minor_vph=150, resamples=50, progress=False).name
        'site.html'
    """
    page = _unused(path, numbered)
    place = Place(facility, lanes, heavy_share, grade_percent, t_junction, period_h, _side(drive_on, yields_to))
    given = {"major_vph": major_vph, "minor_vph": minor_vph, "follow_up_s": follow_up_s, "movement": movement}
    refuse_what_has_no_part(place, given)
    require_resampling(resamples, seed)
    require_choice("anyway", anyway, (True, False))
    is_log = isinstance(gaps, pd.DataFrame) and "size_s" not in gaps and {"time_s", "event"} <= set(gaps)
    if not is_log and (yields_to is not None or early_s != EARLY_S):
        raise DataError("yields_to and early_s are for an event log, and these are decisions already. Leave them out.")

    data = Study.of(gaps, yields_to, early_s) if is_log else gaps
    how: dict[str, Any] = {"resamples": resamples, "seed": seed, "anyway": anyway}
    results = analyse(data, place, by=columns_of(by, gaps), given=given, progress=progress, **how)

    sheet = page.with_suffix(".csv")
    settings = {"by": by, "yields_to": yields_to, "early_s": early_s if is_log else None, **given, **vars(place), **how}
    said = [notes] if isinstance(notes, str) else notes
    html = render(results, title=title or "Gap acceptance study", said=said, settings=settings, csv_name=sheet.name)
    write_all_new({page: html, sheet: csv_text(exported(results))})
    return page


def _side(drive_on: str | None, yields_to: YieldsTo) -> str:
    shown = side_kept(yields_to)
    if shown and drive_on in ("left", "right") and drive_on != shown:
        raise DataError(
            f"drive_on is {drive_on!r}, but by yields_to traffic keeps {shown}: the turn on the curb's side meets "
            "the fewer streams. Check yields_to, or leave drive_on out."
        )
    return drive_on or shown or "right"


def _unused(path: str | os.PathLike[str], numbered: bool) -> Path:
    """The page's path, once it is clear that neither of the two files exists."""
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in (".html", ".htm"):
        raise DataError(f'The report\'s name must end in .html, as in "report.html", but it is {str(path)!r:.80}.')
    page = Path(path).expanduser()
    free = free_name(page, ".csv")
    if free != page and not numbered:
        there = page if os.path.lexists(page) else page.with_suffix(".csv")
        raise DataError(
            f"{there} exists and was left as it is. A report is two files of one name, .html and .csv. "
            f"Choose a new name, such as {free.name}."
        )
    return free
