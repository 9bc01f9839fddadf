"""The first assignment: one movement at a stop sign."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from gaplab.estimators.compare import compare
from gaplab.estimators.crossings import raff
from gaplab.estimators.machinery.registry import METHODS
from gaplab.observations.events import follow_up_headways, from_events
from gaplab.traffic.capacity import capacity, hcm_headways, service
from gaplab.traffic.drivers import Drivers
from gaplab.traffic.simulator import simulate
from gaplab.traffic.stopwatch import timed
from gaplab.workbook.course.marking.scheme import Answers, Assignment, Item, Worked, Written, level_of, verdict_on

DRIVERS, BY_HAND, RESAMPLES = 300, 20, 500
USUAL = "maximum_likelihood"
COMPARED = ["raff", "probit", "logit", USUAL]
_SAME_S = 0.06  # allows for rounding to 0.1 s
_DEFAULT_FOLLOW_UP_S = hcm_headways("left").follow_up_s

ITEMS = [
    Item(1, "gaps", "The decision table, by its number of rows", 5, tells_logs_apart=True),
    Item(1, "major_vph", "Major flow", 5, share=0.02, tells_logs_apart=True),
    Item(1, "minor_vph", "Minor flow", 5, share=0.02, tells_logs_apart=True),
    Item(2, "raff_by_hand_s", f"Raff by hand, first {BY_HAND} drivers", 10, margin=_SAME_S, tells_logs_apart=True),
    Item(2, "critical_s", "Critical gap", 10, margin=_SAME_S, tells_logs_apart=True),
    Item(2, "low_s", "Its lower limit", 3, margin=_SAME_S),
    Item(2, "high_s", "Its upper limit", 3, margin=_SAME_S),
    Item(3, "follow_up_s", "Follow-up time", 5, margin=_SAME_S, tells_logs_apart=True),
    Item(3, "capacity_vph", "Capacity", 10, share=0.03),
    Item(3, "control_delay_s", "Control delay", 5, margin=0.5, share=0.03),
    Item(3, "level_of_service", "Level of service", 5, is_word=True),
    Item(3, "level_at_low", "Level at the lower limit", 2, is_word=True),
    Item(3, "level_at_high", "Level at the upper limit", 2, is_word=True),
]
WRITTEN = [
    Written(
        1, 5, "One driver by hand: the lag starts at the line, and the accepted gap runs to the next major vehicle"
    ),
    Written(2, 10, "Raff's table is shown. Says what each method measures, and that cautious drivers count more often"),
    Written(4, 15, "A clear result, sensible rounding, two real limits of the study, and the data is called simulated"),
]
KEY_NOTES = [
    f"`true_mean_s`, `true_sd_s`, `true_follow_up_s`: the population that the {DRIVERS} drivers were drawn from.",
    "`capacity_vph`, `control_delay_s` and the levels: from Harders' formula with the maximum likelihood estimate, the "
    "measured follow-up time and the counted flows. The `true_` versions put the true times into the same formulas.",
    "`critical_s` is right by any method that the student names, except the two that only describe accepted gaps.",
    f"`low_s`, `high_s`: 95 % limits of that estimate, from {RESAMPLES} resamples. Another seed moves them a little, "
    "so a tenth of the distance between them is allowed on top (a quarter, unless by probit, logit or likelihood).",
    "`decisions` is the length of `gaps`. Each method's id has its value, and those of part 2 have their limits too.",
    "`raff_by_hand_s`: a length on a bin edge may count on either side of it, and where the lead stays at zero, "
    "any value on that stretch is right.",
]


def study(rng: np.random.Generator) -> tuple[pd.DataFrame, dict[str, float]]:
    """An event log and its truth. Classes hold these logs, so the draws must never change."""
    mean_s = round(rng.uniform(5, 7.5), 2)
    follow_up_s = round(rng.uniform(2.8, 3.8), 2)
    sd_s = round(mean_s * rng.uniform(0.15, 0.25), 2)
    major_vph = round(rng.uniform(400, 850))
    capacity_vph = capacity(major_vph=major_vph, critical_s=mean_s, follow_up_s=follow_up_s)
    run = simulate(
        drivers=Drivers(mean_s=mean_s, sd_s=sd_s),
        major_vph=major_vph,
        minor_vph=round(rng.uniform(0.4, 0.65) * capacity_vph),
        follow_up_s=follow_up_s,
        vehicles=DRIVERS,
        seed=int(rng.integers(2**32)),
    )
    return timed(run.events, rng), {"true_mean_s": mean_s, "true_sd_s": sd_s, "true_follow_up_s": follow_up_s}


class StopSign:
    """What careful work on one log gives, and what the usual slips give."""

    def __init__(self, events: pd.DataFrame) -> None:
        self.gaps = gaps = from_events(events)
        counted = events["event"].value_counts()
        self.hours = (events["time_s"].max() - events["time_s"].min()) / 3600
        per_hour = counted / self.hours
        self.major_vph, self.minor_vph = per_hour["major"], per_hour["depart"]
        self.follow_up_s = follow_up_headways(events).mean()
        self.seconds = compare(gaps, major_vph=self.major_vph, progress=False)["seconds"]
        default = {"That is the manual's default, not the log's.": _DEFAULT_FOLLOW_UP_S}
        self.from_log = {
            "gaps": Worked(len(gaps), slips={"That is a row per driver, not per interval.": DRIVERS}),
            "major_vph": flow(self.major_vph, counted["major"]),
            "minor_vph": flow(self.minor_vph, counted["depart"]),
            "raff_by_hand_s": self._by_hand(),
            "critical_s": Worked(self.seconds[USUAL], slips=self._critical_slips()),
            "follow_up_s": Worked(self.follow_up_s, slips=default),
        }
        self.limits = cache(self._limits)

    def worked(self, own: Answers) -> dict[str, Worked]:
        method = self._method(own)
        right_s = self.seconds[USUAL if METHODS[method].is_proxy else method]
        critical_s = own.get("critical_s", right_s)
        # The limits keep their distance from the estimate, whatever the student made of that.
        low_s, high_s = self.limits(method) + critical_s - self.seconds[method]
        # Another seed moves wide limits further, and those of a counting method move in steps.
        share = 0.1 if method in ("probit", "logit", USUAL) else 0.25
        by_luck = share * (high_s - low_s)
        major_vph = own.get("major_vph", self.major_vph)
        minor_vph = own.get("minor_vph", self.minor_vph)
        follow_up_s = own.get("follow_up_s", self.follow_up_s)

        def capacity_at(seconds: float, follow_up_s: float = follow_up_s) -> float:
            return capacity(major_vph=major_vph, critical_s=seconds, follow_up_s=follow_up_s)

        def level_at(seconds: float) -> Worked:
            found = service(volume_vph=minor_vph, capacity_vph=capacity_at(seconds))
            return level_of(found.delay_s, is_over_capacity=minor_vph > found.capacity_vph)

        capacity_vph = capacity_at(critical_s)
        capacity_slips = {
            "That is in veh/s. Multiply by 3600.": capacity_vph / 3600,
            "The critical gap and the follow-up time are swapped.": capacity_at(follow_up_s, critical_s),
            "That counts one vehicle per usable gap.": major_vph * np.exp(-major_vph / 3600 * critical_s),
            "That uses the manual's follow-up time, not the log's.": capacity_at(critical_s, _DEFAULT_FOLLOW_UP_S),
        }
        return {
            **self.from_log,
            **over_own_hours(["major_vph", "minor_vph"], self.from_log, own, self.hours),
            "critical_s": self.from_log["critical_s"]._replace(value=right_s),
            "low_s": Worked(low_s, slips={"That is the upper limit.": high_s}, leeway=by_luck),
            "high_s": Worked(high_s, slips={"That is the lower limit.": low_s}, leeway=by_luck),
            "capacity_vph": Worked(capacity_vph, slips=capacity_slips),
            **verdict_on(minor_vph, own.get("capacity_vph", capacity_vph), own),
            "level_at_low": level_at(own.get("low_s", low_s)),
            "level_at_high": level_at(own.get("high_s", high_s)),
        }

    def key(self, truth: Mapping[str, float]) -> dict[str, Any]:
        right = {name: worked.value for name, worked in self.worked({}).items()}
        true = self.worked({"critical_s": truth["true_mean_s"], "follow_up_s": truth["true_follow_up_s"]})
        limits = {
            f"{method}_{end}": round(seconds, 2)
            for method in COMPARED
            for end, seconds in zip(("low_s", "high_s"), self.limits(method), strict=True)
        }
        return {
            **truth,
            "true_capacity_vph": round(true["capacity_vph"].value),
            "true_control_delay_s": round(true["control_delay_s"].value, 1),
            "true_level_of_service": true["level_of_service"].value,
            **{name: round(right[name]) for name in ("major_vph", "minor_vph")},
            "decisions": right["gaps"],
            "follow_up_s": round(right["follow_up_s"], 2),
            "capacity_vph": round(right["capacity_vph"]),
            "control_delay_s": round(right["control_delay_s"], 1),
            "level_of_service": right["level_of_service"],
            **{name: round(right[name], 2) for name in ("low_s", "high_s")},
            **self.seconds.round(3).to_dict(),
            **{name: round(right[name], 2) for name in ("raff_by_hand_s", "critical_s")},
            **{name: right[name] for name in ("level_at_low", "level_at_high")},
            **limits,
        }

    def _limits(self, method: str) -> np.ndarray:
        table = compare(self.gaps, methods=[method], major_vph=self.major_vph, resamples=RESAMPLES, progress=False)
        return table.loc[method, ["low_s", "high_s"]].to_numpy(float)

    def _method(self, own: Answers) -> str:
        """The method that the student names, by id or title. Failing that, one that gives the student's value."""
        named = " ".join(own.get("method", "").replace("_", " ").casefold().split())
        for name in self.seconds.dropna().index:
            if named in (name.replace("_", " "), METHODS[name].title.casefold()):
                return name
        if "critical_s" in own:
            for name in [USUAL, *COMPARED, "average_accepted"]:
                if abs(own["critical_s"] - self.seconds[name]) <= _SAME_S:
                    return name
        return USUAL

    def _critical_slips(self) -> dict[str, float]:
        others = {
            f"That is the value of {METHODS[name].title}, which is not the method that you name.": self.seconds[name]
            for name in COMPARED
        }
        return critical_slips(self.seconds["average_accepted"], without_lag_takers(self.gaps)) | others

    def _by_hand(self) -> Worked:
        first = self.gaps[self.gaps["driver"] <= BY_HAND]
        also = []
        # Books differ on whether a length of exactly t counts at t, and need not treat both curves alike.
        for accepted_s, rejected_s in product([0, 1e-4], repeat=2):
            nudged = first["size_s"] - np.where(first["accepted"], accepted_s, rejected_s)
            estimate = raff(first.assign(size_s=nudged), bin_s=1)
            curves = estimate.working
            level = curves["size_s"][curves["accepted_up_to"] == curves["rejected_over"]]
            also += [estimate.seconds, *(np.arange(level.min(), level.max() + 0.01, 0.05) if len(level) else [])]
        slips = {
            f"That is for all the drivers. Use the first {BY_HAND}.": raff(self.gaps, bin_s=1).seconds,
            "That is Raff's value without bins.": raff(first).seconds,
            "That is Raff by shares. Use the counts.": raff(first, by="shares", bin_s=1).seconds,
        }
        return Worked(also[0], also, slips)


def flow(vph: float, vehicles: int) -> Worked:
    return Worked(vph, slips={"That is the count. Divide by the hours.": vehicles, "That is in veh/s.": vph / 3600})


def over_own_hours(
    flows: Sequence[str], from_log: Mapping[str, Worked], own: Answers, hours: float
) -> dict[str, Worked]:
    """Right counts divided by the wrong hours are one slip: the first flow pays for it, and the others follow."""
    if any(name not in own for name in flows):
        return {}
    first, *others = flows
    factors = {name: own[name] / from_log[name].value for name in flows}
    is_one_factor = all(math.isclose(factors[name], factors[first], rel_tol=0.02) for name in others)
    if not is_one_factor or math.isclose(factors[first], 1, rel_tol=0.02):
        return {}
    slip = f"All your flows are off by one factor. Divide the counts by {hours:.2f} h, the length of your log."
    following = {name: Worked(own[name]) for name in others}
    return following | {first: from_log[first]._replace(slips={**from_log[first].slips, slip: own[first]})}


def usual_estimate(gaps: pd.DataFrame) -> float:
    return compare(gaps, methods=[USUAL], progress=False)["seconds"].iloc[0]


def without_lag_takers(gaps: pd.DataFrame) -> float:
    waited = gaps[gaps.groupby("driver")["size_s"].transform("size") > 1]
    return usual_estimate(waited)


def critical_slips(mean_accepted_s: float, without_lag_takers_s: float) -> dict[str, float]:
    return {
        "That is the mean accepted gap, which is far longer than the critical gap.": mean_accepted_s,
        "That leaves out the drivers who took their lag, so it is too high.": without_lag_takers_s,
    }


ASSIGNMENT = Assignment("stop", ITEMS, WRITTEN, study, StopSign, KEY_NOTES, choices=["method"])
