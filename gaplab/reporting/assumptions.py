"""What the capacity formula takes for granted, held against one movement's log."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from gaplab.reporting.recommendation import MOST_INCONSISTENT_SHARE
from gaplab.reporting.section import Section
from gaplab.traffic.drivers import log_sigma

RANDOM = "Traffic is random"
CONSISTENT = "Drivers are consistent"
STOPPING = "Lone drivers are like queued ones"
STEADY = "The flows are steady"
_MATTERS = 0.1  # of the capacity
_BEYOND_LUCK = 3  # standard errors
_LATE_S = 3
_FEWEST = 20  # of whatever a check compares


class Curve(NamedTuple):
    label: str
    x: ArrayLike
    y: ArrayLike


class Check(NamedTuple):
    """`excess` is the evidence over what it takes to fail: above 1 it fails, and -1 means too little data."""

    assumption: str
    fault: str
    excess: float
    message: str
    axes: tuple[str, str]
    assumed: Curve
    seen: Curve
    is_scatter: bool = False

    @property
    def result(self) -> str:
        if self.excess < 0:
            return "too few to tell"
        return "fails" if self.excess > 1 else "holds"


def of(
    section: Section, decisions: pd.DataFrame, passages: np.ndarray, joins: np.ndarray, duration_s: float
) -> list[Check]:
    """The six checks. `decisions` also has each driver's `arrive` and `depart`, and whether it `is_queued`."""
    closed = decisions[~decisions["open_ended"]]
    steady = [_steady("major flow", passages, duration_s), _steady("demand", joins, duration_s)]
    return [
        _random_traffic(section, passages),
        _alike(section),
        _consistent(section, decisions[decisions["accepted"]]),
        _patient(closed[closed["kind"] == "gap"]),
        _stopping(closed[closed["kind"] == "lag"]),
        max(steady, key=lambda check: check.excess),
    ]


def _random_traffic(section: Section, passages: np.ndarray) -> Check:
    """Count the entries that the real headways have room for, and those that random ones would have."""
    critical_s, follow_up_s = section.cases["estimate"]["critical_s"], section.follow_up_s
    headways = np.diff(passages)
    lengths = np.linspace(0, 4 * critical_s, 41)
    excess, effect, q, longer = -1.0, 0.0, 0.0, np.zeros(len(lengths))
    if len(headways) >= _FEWEST and headways.std() > 0:
        q = 1 / headways.mean()
        entries = np.maximum(np.floor((headways - critical_s) / follow_up_s) + 1, 0)
        expected = math.exp(-q * critical_s) / -math.expm1(-q * follow_up_s)
        effect = entries.mean() / expected - 1
        # The flow is known, so only the entries' scatter about a line on the headways is luck.
        luck = np.std(entries - np.polyval(np.polyfit(headways, entries, 1), headways)) / math.sqrt(len(headways))
        excess = min(abs(effect) / _MATTERS, abs(effect) * expected / (_BEYOND_LUCK * luck + 1e-9))
        longer = 1 - np.sort(headways).searchsorted(lengths) / len(headways)
    return Check(
        RANDOM,
        "the major traffic is bunched" if effect > 0 else "the major traffic has fewer long gaps than random traffic",
        excess,
        f"These headways have room for {_change(effect)} entries than random ones at the same flow.",
        ("Headway (s)", "Longer than this (%)"),
        Curve("Random", lengths, 100 * np.exp(-q * lengths)),
        Curve("This site", lengths, 100 * longer),
    )


def _alike(section: Section) -> Check:
    mean_s, sd_s, _ = section.drivers
    effect = section.spread_factor - 1
    sigma = max(log_sigma(sd_s / mean_s), 1e-3)
    lengths = np.linspace(0.1, 2.5, 121) * mean_s
    return Check(
        "Drivers are alike",
        "the drivers differ",
        max(-effect / _MATTERS, 0) if len(section.rows.ids) >= _FEWEST else -1,
        f"Critical gaps have a standard deviation of {sd_s:.1f} s, which leaves room for {_change(effect)} entries.",
        ("Interval (s)", "Would take it (%)"),
        Curve("Alike", lengths, 100 * (lengths >= mean_s)),
        Curve("Fitted here", lengths, 100 * special.ndtr(np.log(lengths / mean_s) / sigma + sigma / 2)),
    )


def _consistent(section: Section, taken: pd.DataFrame) -> Check:
    """A driver who sets off late in a gap was waiting for something that the log does not show."""
    _, low, high = section.rows.brackets
    odd = int(np.sum(low >= high))
    used_after_s = taken["depart"] - taken["start_s"]
    usual_s = used_after_s.quantile(0.25)
    late = int(np.sum(used_after_s > usual_s + _LATE_S))
    excess = max(odd, late / 2) / max(2, MOST_INCONSISTENT_SHARE * len(low))
    shown = (low > 0) & (high < 3 * section.drivers[0])
    edge = [0, 2 * section.drivers[0]]
    check = Check(
        CONSISTENT,
        "drivers waver, or wait for vehicles that are not in the log",
        excess if len(low) >= _FEWEST else -1,
        f"Of {len(low):,} drivers, {odd:,} accepted no more than they had rejected, and {late:,} set off "
        f"over {_LATE_S} s later in their gap than is usual.",
        ("Longest rejected (s)", "Accepted (s)"),
        Curve("None below this", edge, edge),
        Curve("A driver", low[shown][:400], high[shown][:400]),
        is_scatter=True,
    )
    if odd >= late / 2:
        return check
    seconds = np.linspace(0, 14, 57)
    return check._replace(
        axes=("Time into the accepted interval (s)", "Drivers gone (%)"),
        assumed=Curve("Promptly", seconds, 100 * (seconds >= usual_s)),
        seen=Curve("This site", seconds, [100 * (used_after_s <= each).mean() for each in seconds]),
        is_scatter=False,
    )


def _patient(gaps: pd.DataFrame) -> Check:
    """The cautious are the ones still waiting, which can hide impatience but cannot fake it."""
    at_line_s = gaps["start_s"] - gaps["arrive"]
    long_s = round(max(10, at_line_s.quantile(0.6)))
    return _bolder(
        gaps,
        at_line_s > long_s,
        ("Drivers are patient", "drivers force short gaps after long waits"),
        (f"After {long_s} s at the line", "Sooner"),
        f"After {long_s} s at the line, drivers took {{took}} gaps, where the habits of shorter waits would give "
        "{usual}. Fewer is normal, since the cautious wait longest.",
    )


def _stopping(lags: pd.DataFrame) -> Check:
    return _bolder(
        lags,
        lags["is_queued"].ne(True),
        (STOPPING, "lone drivers roll through shorter lags than queued ones take"),
        ("Came alone", "Came from a queue"),
        "Drivers who came alone took {took} lags, where the habits of queued ones would give {usual}.",
    )


def _bolder(rows: pd.DataFrame, is_odd: pd.Series, names: tuple[str, str], labels: tuple[str, str], text: str) -> Check:
    """Mantel and Haenszel's test: do some decisions accept more than the others, second for second of length?"""
    second = np.minimum(rows["size_s"], 12).astype(int).to_numpy()
    odd, taken = is_odd.to_numpy(), rows["accepted"].to_numpy()
    offered, odd_offered, took, odd_took = (
        np.bincount(second, weights, minlength=13) for weights in (None, odd, taken, odd & taken)
    )
    share, odd_part = took / offered.clip(1), odd_offered / offered.clip(1)
    variance = np.sum(offered**2 / (offered - 1).clip(1) * share * (1 - share) * odd_part * (1 - odd_part))
    z = (odd_took.sum() - odd_offered @ share) / math.sqrt(variance + 1e-9)
    others = offered - odd_offered
    usual = np.where(others > 0, (took - odd_took) / others.clip(1), share)
    middles = np.arange(13) + 0.5
    return Check(
        *names,
        max(z / _BEYOND_LUCK, 0) if min(odd.sum(), (~odd).sum()) >= _FEWEST else -1,
        text.format(took=f"{odd_took.sum():,.0f}", usual=f"{odd_offered @ usual:,.0f}"),
        ("Interval (s)", "Accepted (%)"),
        Curve(labels[1], middles[others > 2], 100 * usual[others > 2]),
        Curve(labels[0], middles[odd_offered > 2], 100 * (odd_took / odd_offered.clip(1))[odd_offered > 2]),
    )


def _steady(flow: str, times: np.ndarray, duration_s: float) -> Check:
    counts, edges = np.histogram(times, bins=4, range=(0, duration_s))
    flows = counts * 4 * 3600 / duration_s
    swing = np.ptp(counts)
    # Of four random counts, the largest and the smallest are this far apart once in 200 times.
    excess = min(swing / (4.7 * math.sqrt(counts.mean() + 1e-9)), swing / (0.25 * counts.mean() + 1e-9))
    return Check(
        STEADY,
        f"the {flow} changes",
        excess if counts.mean() >= _FEWEST else -1,
        f"By quarters of the time watched, the {flow} was from {min(flows):,.0f} to {max(flows):,.0f} veh/h.",
        ("Time watched (min)", f"{flow.capitalize()} (veh/h)"),
        Curve("Steady", [0, duration_s / 60], [flows.mean()] * 2),
        Curve("This site", np.repeat(edges, 2)[1:-1] / 60, np.repeat(flows, 2)),
    )


def _change(effect: float) -> str:
    return f"{100 * abs(effect):.0f} % {'more' if effect > 0 else 'fewer'}"
