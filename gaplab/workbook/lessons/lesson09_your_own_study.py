"""Lesson 09: planning a study, checking its records, and a class as the dataset."""

from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import gaplab as gl
from gaplab.errors import counted
from gaplab.estimators.machinery import METHODS, Rows, Sample
from gaplab.observations.audit import ADVISED_DRIVERS, findings
from gaplab.observations.eventlog import labels_in
from gaplab.observations.grouping import participants_of
from gaplab.observations.provenance import origin_of
from gaplab.observations.study import Study
from gaplab.observations.table import require_columns
from gaplab.observations.yielding import YieldsTo
from gaplab.plots import style
from gaplab.plots import timeline as drawing
from gaplab.reading.pooling import GAME
from gaplab.workbook.lessons.inputs import studies, table_or
from gaplab.workbook.widgets.view import View, choice, slider, steps, tick

__all__ = ["classroom", "study_plan", "timeline"]

_DRIVERS = gl.Drivers(mean_s=6, sd_s=1.5)
_STUDIES, _MAJOR_VPH, _FOLLOW_UP_S = 100, 600, 3.3
_CLASS_METHODS = ("maximum_likelihood", "raff", "probit", "logit")


def study_plan() -> View:
    """How close a study of a given size comes to the truth, and how long it takes."""

    def view(ax: Axes, drivers: int, minor_vph: int) -> str:
        found = planned(drivers).dropna()
        low_s, high_s = found.quantile([0.025, 0.975])
        ax.axvspan(low_s, high_s, color="#E4E4E4", zorder=0, label="Middle 95 % of the studies")
        jitter = np.random.default_rng(0).uniform(-1, 1, len(found))
        ax.plot(found, jitter, "o", color=style.COLORS["estimate"], markersize=4, alpha=0.7, label="One study")
        style.truth(ax, _DRIVERS.mean_s)
        ax.set_yticks([])
        style.frame(ax, "Critical gap by maximum likelihood (s)", x=(3.5, 8.5), y=(-1.2, 1.2))
        least = gl.capacity(major_vph=_MAJOR_VPH, critical_s=high_s, follow_up_s=_FOLLOW_UP_S)
        most = gl.capacity(major_vph=_MAJOR_VPH, critical_s=low_s, follow_up_s=_FOLLOW_UP_S)
        failed = f" No answer in {_STUDIES - len(found)} of {_STUDIES} studies." if len(found) < _STUDIES else ""
        return (
            f"With {drivers} simulated drivers the margin is ±{(high_s - low_s) / 2:.2f} s, and capacity comes out "
            f"between {least:.0f} and {most:.0f} veh/h. You would watch for {60 * drivers / minor_vph:.0f} minutes."
            + failed
        )

    controls = {
        "drivers": steps("Drivers per study", [15, 30, 60, 120, 240, 480], 30),
        "minor_vph": slider("Minor flow (veh/h)", 20, 300, 10, 150),
    }
    alt = "A dot for each simulated study, scattered around the true mean."
    return View(view, controls, alt=alt, origin="simulated", height_in=2.7, slow=True)


@cache
def planned(drivers: int, seed: int = 1) -> pd.Series:
    """Each simulated study's estimate; blank if it has none."""
    method = "maximum_likelihood"
    return studies([method], count=_STUDIES, size=drivers, drivers=_DRIVERS, major_vph=_MAJOR_VPH, seed=seed)[method]


def timeline(events: pd.DataFrame | None = None, *, yields_to: YieldsTo = None) -> View:
    """An event log and the decisions that it reduces to, one driver at a time, for checking against the video.

    Args:
        events: An event log, as from `gl.read_events`. If left out, the simulated `stop_sign_events`.
        yields_to: The streams that each movement meets, as in `gl.from_events`.
    """
    events = gl.load("stop_sign_events") if events is None else events
    require_columns(events, ["time_s", "event"], "The timeline's event log, from gl.read_events(path),")
    arrivals = events["event"].astype(str).str.strip().str.lower().eq("arrive").sum()

    # Called from the view, so that a faulty log is explained in the explorer.
    study = cache(lambda: Study.of(events, yields_to))

    def view(ax: Axes, driver: int, window_s: int) -> str:
        log, gaps = study().log, study().timed_gaps
        # Drivers are in order of arrival, and each one's first interval is the lag.
        own = gaps[(gaps["kind"] == "lag").cumsum() == driver]
        if own.empty:
            raise gl.NotEstimable("This driver had made no decision when the log ended.")
        first, last = own.iloc[0], own.iloc[-1]
        where = ""
        if len(labels_in(log, "recording")) > 1:
            log = log[log["recording"] == first["recording"]]
            gaps = gaps[gaps["recording"] == first["recording"]]
            where = f" This is in the recording {first['recording']}."
        start_s = first["start_s"] - window_s / 10
        drawing.draw(ax, log, gaps, start_s, start_s + window_s)
        ax.axvspan(first["start_s"], last["start_s"] + last["size_s"], color="#E4E4E4", zorder=0, label="This driver")
        return f"{_arrival(first)}, {_refusals(own)} and {_ending(own)}{_watched(first)}{where}"

    def among(drivers: int) -> View:
        # A slider over hundreds of drivers cannot be dragged to one of them.
        which = replace(choice("Driver, by arrival", range(1, max(drivers, 1) + 1)), keeps_axes=True)
        controls = {"driver": which, "window_s": steps("Seconds shown", [15, 30, 60, 120, 300], 60)}
        alt = "Each stream's major vehicles, minor-road events and the intervals offered, along a time axis."
        return View(view, controls, alt=alt, origin=origin_of(events) or "your data", height_in=3.4)

    return replace(among(arrivals), stand_in=among(min(arrivals, 12)))


def _arrival(lag: pd.Series) -> str:
    minutes, seconds = divmod(round(lag["start_s"], 1), 60)
    clock = f" ({minutes:.0f}:{seconds:04.1f})" if 0 < minutes < 24 * 60 else ""
    return f"Driver {lag['driver']} reaches the line at {lag['start_s']:.1f} s{clock}"


def _refusals(own: pd.DataFrame) -> str:
    rejected = own["size_s"][~own["accepted"]]
    if rejected.empty:
        return "rejects nothing"
    if len(rejected) == 1:
        return f"rejects a lag of {rejected.max():.1f} s"
    return f"rejects {len(rejected)} intervals of up to {rejected.max():.1f} s"


def _ending(own: pd.DataFrame) -> str:
    last = own.iloc[-1]
    if not last["accepted"]:
        return "is still waiting when the log ends."
    if last.get("open_ended", False):
        return f"accepts a {last['kind']} of at least {last['size_s']:.1f} s, still open when the log ends."
    accepts = f"accepts a {last['kind']} of {last['size_s']:.1f} s."
    if own["size_s"].iloc[:-1].max() >= last["size_s"]:
        return f"{accepts} That is inconsistent: was a major vehicle missed?"
    return accepts


def _watched(lag: pd.Series) -> str:
    if not lag["streams"]:
        return ""
    movement = f" ({lag['movement']})" if pd.notna(lag.get("movement")) else ""
    return f" This driver{movement} yields to {' and '.join(map(str, lag['streams']))}."


def classroom(gaps: pd.DataFrame | None = None) -> View:
    """Each person's critical gap, the spread across the room, and the methods on everyone's decisions.

    People are shown from the boldest to the most cautious, never by name.

    Args:
        gaps: Decisions with a `participant` column, as `gl.read` gives for a folder of saved games.
            If left out, a simulated class.
    """
    table, origin = table_or(simulated_class() if gaps is None else gaps)
    people = people_in(table)
    pooled = cache(lambda: gl.compare(table, methods=_CLASS_METHODS, resamples=200, progress=False))
    summary = cache(lambda: _room(people, is_made_up=gaps is None) + _doubts(table, people))

    def view(room: Axes, below: Axes, person: int, methods: bool) -> str:
        if people.empty:
            raise gl.NotEstimable("The table has no decisions yet. Play the game and save it.")
        most_s = max(10, 3 + np.ceil(people["seconds"].fillna(0).max()))
        _draw_people(room, people, person, most_s)
        style.frame(
            below, "Critical gap from everyone's decisions (s)", x=(0, most_s), y=(len(_CLASS_METHODS) - 0.4, -0.6)
        )
        below.set_yticks(range(len(_CLASS_METHODS)), [METHODS[name].title for name in _CLASS_METHODS], fontsize=9)
        limits = _draw_methods(below, pooled()) if methods else ""
        style.legend(room, columns=3)
        return f"{summary()} {_person(person, people.iloc[person - 1])}{limits}"

    controls = {
        "person": slider("Person, from the boldest", 1, max(len(people), 1), 1, 1),
        "methods": tick("Pool everyone: show the methods", True),
    }
    if gaps is None:
        origin = "a simulated class"
    elif origin == GAME:
        origin = "people's play on simulated traffic"
    alt = "A bracket for each person, from the boldest down. Below them, four methods' estimates from all decisions."
    return View(view, controls, alt=alt, origin=origin, panels=(3, 1), stacked=True, height_in=4.4)


@cache
def simulated_class(seed: int = 1) -> pd.DataFrame:
    """Ten turns each by 24 made-up people, who differ from one another and a little from turn to turn."""
    rng = np.random.default_rng(seed)
    games = []
    for person, own_s in enumerate(rng.lognormal(np.log(5), 0.2, size=24)):
        moods = gl.Drivers(mean_s=own_s, sd_s=0.15 * own_s)
        run = gl.simulate(drivers=moods, major_vph=800, min_headway_s=1.5, vehicles=10, seed=int(rng.integers(2**31)))
        games.append(run.gaps.assign(participant=person))
    return pd.concat(games, ignore_index=True).assign(origin="simulated")


def people_in(table: pd.DataFrame) -> pd.DataFrame:
    """A nameless row per person, boldest first: the longest rejection, the shortest acceptance and Raff's value.

    Where one value fits all of a person's turns, Raff's is the middle of their bracket, as in the game.
    """
    participants = participants_of(table)
    people = []
    for _, own in table.groupby(np.zeros(len(table)) if participants is None else participants, sort=False):
        rows = Rows(own)
        rejected_s = rows.size[~rows.accepted].max(initial=0)
        accepted_s = rows.size[rows.accepted & ~rows.is_open].min(initial=np.inf)
        seconds = np.nan
        with suppress(gl.NotEstimable):
            seconds = gl.raff(Sample(rows, brief=True)).seconds
        people.append((rejected_s, accepted_s, seconds))
    found = pd.DataFrame(people, columns=["rejected_s", "accepted_s", "seconds"], dtype=float)
    found["fits"] = found["rejected_s"] < found["accepted_s"]
    # Someone with half a bracket has no value, and is placed by the end that is known.
    known_end_s = found["accepted_s"].where(found["rejected_s"] == 0, found["rejected_s"])
    return found.iloc[found["seconds"].fillna(known_end_s).argsort(kind="stable")].reset_index(drop=True)


def _draw_people(ax: Axes, people: pd.DataFrame, person: int, most_s: float) -> None:
    places = people.index + 1
    thickness = np.clip(100 / len(people), 0.6, 6)
    kinds = {
        "Any value here fits every turn": (people["fits"], style.SERIES[3]),
        "Wavers: both took and let go here": (~people["fits"], style.SERIES[2]),
    }
    for label, (chosen, color) in kinds.items():
        ends = people[chosen][["rejected_s", "accepted_s"]].clip(upper=most_s)
        ax.hlines(places[chosen], ends["rejected_s"], ends["accepted_s"], color=color, linewidth=thickness, label=label)
    dot = max(0.8 * thickness, 1.5)
    ax.plot(people["seconds"], places, "o", color=style.COLORS["estimate"], markersize=dot, label="Own value, by Raff")
    ax.axhspan(person - 0.5, person + 0.5, color="#E4E4E4", zorder=0)
    ax.plot(0.15, person, ">", color=style.COLORS["estimate"], clip_on=False)
    ax.set_yticks(sorted({1, (len(people) + 1) // 2, len(people)}))
    margin = 0.6 + len(people) / 50
    style.frame(ax, "Each person's critical gap (s)", "Person", x=(0, most_s), y=(len(people) + margin, 1 - margin))


def _draw_methods(ax: Axes, pooled: pd.DataFrame) -> str:
    """Draw each method's estimate with its limits, and say what kind they are."""
    rows = np.arange(len(pooled))
    ax.hlines(rows, pooled["low_s"], pooled["high_s"], color=style.COLORS["estimate"], linewidth=1.5)
    ax.plot(pooled["seconds"], rows, "D", color=style.COLORS["estimate"], markersize=4)
    for row, (seconds, limits) in enumerate(zip(pooled["seconds"], pooled["limits"], strict=True)):
        text = f"{seconds:.1f} s" if limits else f"{seconds:.1f} s, no limits"
        if np.isnan(seconds):
            text = "no answer"
        ax.text(0.99, row, text, transform=ax.get_yaxis_transform(), ha="right", va="center", fontsize=9)
    kinds = [kind for kind in pooled["limits"].unique() if kind]
    return f" The methods' 95 % limits come from {' or '.join(kinds)}." if kinds else ""


def _room(people: pd.DataFrame, is_made_up: bool) -> str:
    values = people["seconds"].dropna()
    if len(people) == 1:
        return "The table names no second participant, so all its decisions are shown as one person's."
    who = f"{len(people)} simulated people" if is_made_up else f"{len(people)} people"
    fitting = f"One value fits every turn for {people['fits'].sum()} of {who}."
    if len(values) < 2:
        return fitting
    spread = f"Own values run from {values.min():.1f} to {values.max():.1f} s, with a median of {values.median():.1f} s"
    if len(values) < len(people):
        spread += f", leaving out {counted(len(people) - len(values), 'half-open bracket')}"
    return f"{fitting} {spread}."


def _doubts(table: pd.DataFrame, people: pd.DataFrame) -> str:
    """The audit in a few words. Its own messages may name a file, and so a person."""
    if any(finding.serious for finding in findings(table)):
        return " The audit has a serious finding: see gl.audit before you trust any of this."
    if 1 < len(people) < ADVISED_DRIVERS:
        return f" With fewer than {ADVISED_DRIVERS} people, limits are rough and may be too narrow."
    return ""


def _person(place: int, own: pd.Series) -> str:
    let_go = f"let {own['rejected_s']:.1f} s go by" if own["rejected_s"] else "let nothing go by"
    took = f"took {own['accepted_s']:.1f} s" if np.isfinite(own["accepted_s"]) else "took nothing of known length"
    return f"Person {place} {let_go} {'and' if own['fits'] else 'yet'} {took}."
