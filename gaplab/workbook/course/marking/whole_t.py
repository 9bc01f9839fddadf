"""The second assignment: a T-intersection, from its two-stream log to the worksheet."""

import warnings
from bisect import bisect_left
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gaplab.errors import NotEstimable
from gaplab.estimators.compare import compare
from gaplab.observations.events import follow_up_headways, from_events
from gaplab.observations.yielding import YieldsTo
from gaplab.traffic.capacity import capacity, hcm_headways
from gaplab.traffic.facilities import shared_capacity, two_way_stop
from gaplab.traffic.shared_lane import Movement, VehicleClass, simulate_lane
from gaplab.workbook.course.marking.scheme import Answers, Assignment, Item, Worked, Written, verdict_on
from gaplab.workbook.course.marking.stop_sign import (
    USUAL,
    critical_slips,
    flow,
    over_own_hours,
    usual_estimate,
    without_lag_takers,
)

DRIVERS = 500
WBL_VPH = 100  # planned, so the task gives it and the log has none
YIELDS_TO = {"left": ("EB", "WB"), "right": ("EB",)}
# The middle of levels B to E, and a little into F. Each student's traffic is scaled to one of them.
_DELAYS_S = [12.5, 20, 30, 42, 60]

ITEMS = [
    Item(1, "gaps", "The decision table, by its number of rows", 6, tells_logs_apart=True),
    Item(1, "ebt_vph", "Flow EBT", 2, share=0.02, tells_logs_apart=True),
    Item(1, "wbt_vph", "Flow WBT", 2, share=0.02, tells_logs_apart=True),
    Item(1, "nbl_vph", "Flow NBL", 2, margin=1, share=0.03, tells_logs_apart=True),
    Item(1, "nbr_vph", "Flow NBR", 2, margin=1, share=0.03, tells_logs_apart=True),
    Item(2, "left_critical_s", "Critical gap, left turns", 8, margin=0.06, tells_logs_apart=True),
    Item(2, "right_critical_s", "Critical gap, right turns", 8, margin=0.06, tells_logs_apart=True),
    Item(2, "left_follow_up_s", "Follow-up time, left turns", 4, margin=0.06),
    Item(2, "right_follow_up_s", "Follow-up time, right turns", 4, margin=0.06),
    Item(3, "wbl_capacity_vph", "Capacity, WBL", 3, share=0.02),
    Item(3, "right_capacity_vph", "Capacity, NBR", 4, share=0.03),
    Item(3, "left_potential_vph", "Potential capacity, NBL", 5, share=0.03),
    Item(3, "left_capacity_vph", "Capacity after impedance, NBL", 5, share=0.03),
    Item(3, "capacity_vph", "Capacity of the shared lane", 5, share=0.03),
    Item(3, "control_delay_s", "Control delay of the lane", 5, margin=0.5, share=0.03),
    Item(3, "level_of_service", "Level of service", 5, is_word=True),
]
WRITTEN = [
    Written(1, 5, "Says which streams each turn yields to, and checks one left turn by hand against both"),
    Written(2, 10, "Sets the measured headways, with their limits, against the manual's, and explains the difference"),
    Written(4, 15, "Says from figures whether a turn lane helps, gives two real limits, and calls the data simulated"),
]
KEY_NOTES = [
    "The `true_` columns are the means that the drivers were drawn from. The others are named as in the notebook.",
    "Critical gaps are by maximum likelihood; `_low_s` and `_high_s` are 95 % limits from 500 resamples.",
    "`separate_left_delay_s`, `separate_right_delay_s`: the control delays with a lane for each turn, for part 4.",
]


def study(rng: np.random.Generator) -> tuple[pd.DataFrame, dict[str, float]]:
    """An event log and its truth. Classes hold these logs, so the draws must never change."""
    wanted_s = rng.choice(_DELAYS_S)
    left = round(rng.uniform(6, 7.4), 2), round(rng.uniform(3, 3.7), 2)
    right = round(rng.uniform(4.8, 6), 2), round(rng.uniform(2.6, 3.2), 2)
    shape = {"EBT": rng.uniform(4, 6), "WBT": rng.uniform(3, 5), "NBL": rng.uniform(1, 1.5), "NBR": rng.uniform(1.3, 2)}

    def volumes_at(scale: int) -> dict[str, int]:
        return {name: round(part * scale) for name, part in shape.items()}

    def delay_s(scale: int) -> float:
        sheet = two_way_stop(volumes_at(scale) | {"WBL": WBL_VPH}, headways={"NBL": left, "NBR": right})
        return sheet.loc["NB", "delay_s"]

    volumes = volumes_at(bisect_left(range(300), wanted_s, lo=20, key=delay_s))
    log, _ = simulate_lane(
        major_vph={"EB": volumes["EBT"], "WB": volumes["WBT"]},
        movements={
            "left": Movement(volumes["NBL"], YIELDS_TO["left"], *left),
            "right": Movement(volumes["NBR"], YIELDS_TO["right"], *right),
        },
        vehicles={"car": VehicleClass(share=1)},
        spread=0.15,
        duration_s=600 * round(6 * DRIVERS / (volumes["NBL"] + volumes["NBR"])),
        seed=int(rng.integers(2**32)),
    )
    names = ["true_left_critical_s", "true_left_follow_up_s", "true_right_critical_s", "true_right_follow_up_s"]
    return log.drop(columns="vehicle"), dict(zip(names, [*left, *right], strict=True))


class WholeT:
    """What careful work on one log gives, and what the usual slips give."""

    def __init__(self, events: pd.DataFrame) -> None:
        rules: list[YieldsTo] = [["EB", "WB"], ["EB"], YIELDS_TO]
        tables = [(from_events(events, yields_to=rule), rule) for rule in rules]
        merged, near_only, self.gaps = (gaps for gaps, _ in tables)
        self.hours = (events["time_s"].max() - events["time_s"].min()) / 3600
        streams = events["stream"].value_counts()
        turns = events["movement"][events["event"] == "depart"].value_counts()
        counts = {
            "ebt_vph": streams["EB"],
            "wbt_vph": streams["WB"],
            "nbl_vph": turns["left"],
            "nbr_vph": turns["right"],
        }
        self.from_log = {name: flow(count / self.hours, count) for name, count in counts.items()}
        self.flows = list(counts)
        both = "That counts both streams for the right turns, which yield to EB only."
        near = "That counts only EB for the left turns, which yield to both streams."
        self.from_log["gaps"] = Worked(len(self.gaps), slips={both: len(merged), near: len(near_only)})

        self.headways = {len(gaps): _headways(events, gaps, rule) for gaps, rule in tables}
        right = self.headways[len(self.gaps)]
        for turn, slip, wrong in [("left", near, near_only), ("right", both, merged)]:
            own = self.gaps[self.gaps["movement"] == turn]
            critical, follow_up = f"{turn}_critical_s", f"{turn}_follow_up_s"
            slips = critical_slips(own["size_s"][own["accepted"]].mean(), without_lag_takers(own))
            slips[slip] = self.headways[len(wrong)][critical]
            slips["That pools left and right turns."] = usual_estimate(self.gaps)
            self.from_log[critical] = Worked(right[critical], slips=slips)
            slips = {"That is the manual's default, not the log's.": hcm_headways(turn).follow_up_s}
            self.from_log[follow_up] = Worked(right[follow_up], slips=slips)

    def worked(self, own: Answers) -> dict[str, Worked]:
        # The length of a wrongly reduced table tells which streams it counts, and so which headways follow from it.
        following = self.headways.get(own.get("gaps", 0), {})
        measured = self.from_log | {name: self.from_log[name]._replace(value=each) for name, each in following.items()}
        value = {name: own.get(name, worked.value) for name, worked in measured.items()}
        near_vph = value["ebt_vph"]
        both_vph = value["ebt_vph"] + value["wbt_vph"]

        def capacity_of(turn: str, major_vph: float) -> float:
            headways = {name: value[f"{turn}_{name}"] for name in ("critical_s", "follow_up_s")}
            return capacity(major_vph=major_vph, **headways)

        def near_only(capacity_at: Callable[[float], float]) -> Worked:
            slips = {"That uses EBT + WBT. This turn's conflicting flow is EBT alone.": capacity_at(both_vph)}
            return Worked(capacity_at(near_vph), slips=slips)

        wbl = near_only(lambda vph: capacity(major_vph=vph, **hcm_headways("major_left")._asdict()))
        right = near_only(lambda vph: capacity_of("right", vph))
        miscounts = {"leaves out WBL": both_vph, "counts WBL once": both_vph + WBL_VPH, "uses EBT alone": near_vph}
        slips = {
            f"That {what}. NBL's conflicting flow is EBT + WBT + 2 WBL.": capacity_of("left", vph)
            for what, vph in miscounts.items()
        }
        potential = Worked(capacity_of("left", both_vph + 2 * WBL_VPH), slips=slips)
        left = _impeded(own.get("left_potential_vph", potential.value), own.get("wbl_capacity_vph", wbl.value))
        flows = [value["nbl_vph"], value["nbr_vph"]]
        capacities = [own.get("left_capacity_vph", left.value), own.get("right_capacity_vph", right.value)]
        lane_vph = shared_capacity(flows, capacities)
        slips = {
            "That adds the capacities, but the turns share one lane.": sum(capacities),
            "That averages the capacities. Add up each turn's v/c instead.": np.average(capacities, weights=flows),
            "That is the plain mean of the capacities. Add up each turn's v/c instead.": sum(capacities) / 2,
        }
        return {
            **measured,
            **over_own_hours(self.flows, self.from_log, own, self.hours),
            "wbl_capacity_vph": wbl,
            "right_capacity_vph": right,
            "left_potential_vph": potential,
            "left_capacity_vph": left,
            "capacity_vph": Worked(lane_vph, slips=slips),
            **verdict_on(sum(flows), own.get("capacity_vph", lane_vph), own),
        }

    def key(self, truth: Mapping[str, float]) -> dict[str, Any]:
        right = {name: worked.value for name, worked in self.worked({}).items()}
        limits = compare(self.gaps, by="movement", methods=[USUAL], resamples=500, progress=False)
        for turn, name in [("left", "nbl_vph"), ("right", "nbr_vph")]:
            right |= {f"{turn}_{end}": limits.loc[(turn, USUAL), end] for end in ("low_s", "high_s")}
            alone = verdict_on(right[name], right[f"{turn}_capacity_vph"], {})
            right[f"separate_{turn}_delay_s"] = alone["control_delay_s"].value
        right["decisions"] = right.pop("gaps")
        return {**truth, **{name: each if isinstance(each, str) else round(each, 2) for name, each in right.items()}}


def _impeded(potential_vph: float, wbl_capacity_vph: float) -> Worked:
    blocked = min(1, WBL_VPH / wbl_capacity_vph)
    slips = {
        "That is still the potential capacity. NBL can go only while no WBL driver is waiting.": potential_vph,
        "That is the capacity that NBL loses. Give what it keeps.": potential_vph * blocked,
    }
    return Worked(potential_vph * (1 - blocked), slips=slips)


def _headways(events: pd.DataFrame, gaps: pd.DataFrame, yields_to: YieldsTo) -> dict[str, float]:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # Some rules are wrong on purpose.
            follow_ups = follow_up_headways(events, yields_to=yields_to, by="movement").groupby("movement").mean()
    except NotEstimable:
        follow_ups = pd.Series()
    found = {}
    for turn in YIELDS_TO:
        found[f"{turn}_critical_s"] = usual_estimate(gaps[gaps["movement"] == turn])
        found[f"{turn}_follow_up_s"] = follow_ups.get(turn, hcm_headways(turn).follow_up_s)
    return found


ASSIGNMENT = Assignment("t-intersection", ITEMS, WRITTEN, study, WholeT, KEY_NOTES)
