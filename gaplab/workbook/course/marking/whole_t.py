"""The second assignment: a T-intersection, from its two-stream log to the worksheet. Traffic keeps right here."""

from bisect import bisect_left

import numpy as np
import pandas as pd

from gaplab.estimators.machinery.brackets import profile_limits
from gaplab.traffic.capacity import hcm_headways, service
from gaplab.traffic.shared_lane import Movement, VehicleClass, simulate_lane
from gaplab.workbook.course.marking.scheme import SAME_S, Answers, Item, Worked
from gaplab.workbook.course.marking.solver import USUAL, Solver, as_problem, entries, potential, verdict_on

WBL_VPH = 100  # planned, so the task gives it and the log has none
YIELDS_TO = {"left": ("EB", "WB"), "right": ("EB",)}
_FLOWS = ["ebt_vph", "wbt_vph", "nbl_vph", "nbr_vph"]
# The middle of levels B to E, and a little into F. Each student's traffic is scaled to one of them.
_DELAYS_S = [12.5, 20, 30, 42, 60]

ITEMS = [
    Item(1, "gaps", "The decision table, by its number of rows", 5, 6, proof=2),
    Item(1, "ebt_vph", "Flow EBT", 2, 2, share=0.02, proof=1),
    Item(1, "wbt_vph", "Flow WBT", 2, 2, share=0.02, proof=1),
    Item(1, "nbl_vph", "Flow NBL", 2, 2, margin=1, share=0.03, proof=1),
    Item(1, "nbr_vph", "Flow NBR", 2, 2, margin=1, share=0.03, proof=1),
    Item(2, "left_critical_s", "Critical gap, left turns", 6, 8, margin=SAME_S, proof=1),
    Item(2, "right_critical_s", "Critical gap, right turns", 6, 8, margin=SAME_S, proof=1),
    Item(2, "left_follow_up_s", "Follow-up time, left turns", 3, 4, margin=SAME_S),
    Item(2, "right_follow_up_s", "Follow-up time, right turns", 3, 4, margin=SAME_S),
    Item(2, "entries", "Entries in ten usable headways, right turns", 7, 0),
    Item(3, "wbl_capacity_vph", "Capacity, WBL", 2, 3, share=0.02),
    Item(3, "right_capacity_vph", "Capacity, NBR", 3, 4, share=0.03),
    Item(3, "left_potential_vph", "Potential capacity, NBL", 4, 5, share=0.03),
    Item(3, "left_capacity_vph", "Capacity after impedance, NBL", 4, 5, share=0.03),
    Item(3, "capacity_vph", "Capacity of the shared lane", 4, 5, share=0.03),
    Item(3, "control_delay_s", "Control delay of the lane", 4, 5, margin=0.5, share=0.03),
    Item(3, "level_of_service", "Level of service, by the manual's procedure", 3, 5),
    Item(3, "most_minor_vph", "Most flow in the lane before level F", 8, 0, margin=3, share=0.01),
]
FULL_MARKS = {
    1: "Says which streams each turn yields to, and checks one left turn by hand against both",
    2: "Sets the measured headways, with their limits, against the manual's, and explains the difference",
    4: "Says from figures whether a turn lane helps, gives two real limits, and calls the data simulated",
}


def study(rng: np.random.Generator, edition: int) -> tuple[pd.DataFrame, dict[str, float]]:
    """An event log and its truth. Classes hold these logs, so the draws must never change."""
    wanted_s = rng.choice(_DELAYS_S)
    truth = {
        "left_critical_s": round(rng.uniform(6, 7.4), 2),
        "left_follow_up_s": round(rng.uniform(3, 3.7), 2),
        "right_critical_s": round(rng.uniform(4.8, 6), 2),
        "right_follow_up_s": round(rng.uniform(2.6, 3.2), 2),
    }
    shape = rng.uniform([4, 3, 1, 1.3], [6, 5, 1.5, 2])

    def delay_s(scale: int) -> float:
        flows = dict(zip(_FLOWS, (shape * scale).round(), strict=True))
        lane = _worksheet({name: Worked(value) for name, value in (truth | flows).items()}, {})["capacity_vph"]
        return service(volume_vph=flows["nbl_vph"] + flows["nbr_vph"], capacity_vph=lane.value).delay_s

    ebt, wbt, nbl, nbr = map(round, shape * bisect_left(range(300), wanted_s, lo=20, key=delay_s))
    log, _ = simulate_lane(
        major_vph={"EB": ebt, "WB": wbt},
        movements={
            turn: Movement(vph, YIELDS_TO[turn], truth[f"{turn}_critical_s"], truth[f"{turn}_follow_up_s"])
            for turn, vph in [("left", nbl), ("right", nbr)]
        },
        vehicles={"car": VehicleClass(share=1)},
        spread=0.15,
        duration_s=600 * round(6 * 500 / (nbl + nbr)),
        seed=int(rng.integers(2**32)),
    )
    return log.drop(columns="vehicle"), {f"true_{name}": value for name, value in truth.items()}


class WholeT(Solver):
    YIELDS_TO = YIELDS_TO
    WRONG_STREAMS = {
        "That counts both streams for the right turns, which yield to EB only.": ["EB", "WB"],
        "That counts only EB for the left turns, which yield to both streams.": ["EB"],
    }

    def worked(self, own: Answers) -> dict[str, Worked]:
        """The right answers for a student whose earlier values were `own`."""
        streams, turns = self.majors["stream"].value_counts(), self.departures["movement"].value_counts()
        counts = [streams["EB"], streams["WB"], turns["left"], turns["right"]]
        found = self.counted(dict(zip(_FLOWS, counts, strict=True)), own)
        for turn in YIELDS_TO:
            found[f"{turn}_critical_s"] = self.as_reduced(own).critical(USUAL, turn)
            found[f"{turn}_follow_up_s"] = self.follow_up(turn)
        found = _worksheet(found, own)
        value = {name: own.get(name, worked.value) for name, worked in found.items()}
        near = self.majors[self.majors["stream"] == "EB"]
        found["entries"] = entries(near, value["right_critical_s"], value["right_follow_up_s"])
        return found | verdict_on(value["nbl_vph"] + value["nbr_vph"], value["capacity_vph"], own)

    def for_reference(self, right: dict[str, Worked]) -> dict[str, float]:
        """What the answer key holds beside the answers."""
        found = {}
        for turn, flow in [("left", "nbl_vph"), ("right", "nbr_vph")]:
            alone = service(volume_vph=right[flow].value, capacity_vph=right[f"{turn}_capacity_vph"].value)
            found[f"separate_{turn}_delay_s"] = alone.delay_s
            found[f"{turn}_low_s"], found[f"{turn}_high_s"] = profile_limits(self.sample(turn))
        return found


def _worksheet(measured: dict[str, Worked], own: Answers) -> dict[str, Worked]:
    """The flows and headways, and the capacities that they give, each from the student's values before it."""
    found = dict(measured)

    def value(name: str) -> float:
        return own.get(name, found[name].value)

    near_vph, both_vph = value("ebt_vph"), value("ebt_vph") + value("wbt_vph")
    left, right = ([value(f"{turn}_critical_s"), value(f"{turn}_follow_up_s")] for turn in YIELDS_TO)
    for name, times in [("wbl_capacity_vph", hcm_headways("major_left")), ("right_capacity_vph", right)]:
        slips = {"That uses EBT + WBT. This turn's conflicting flow is EBT alone.": [both_vph, *times]}
        found[name] = potential([near_vph, *times], slips)
    miscounts = {"leaves out WBL": both_vph, "counts WBL once": both_vph + WBL_VPH, "uses EBT alone": near_vph}
    slips = {f"That {how}. NBL's conflicts are EBT + WBT + 2 WBL.": [vph, *left] for how, vph in miscounts.items()}
    found["left_potential_vph"] = potential([both_vph + 2 * WBL_VPH, *left], slips)
    found["left_capacity_vph"] = _impeded(value("left_potential_vph"), value("wbl_capacity_vph"))
    lane = [value(name) for name in ("nbl_vph", "nbr_vph", "left_capacity_vph", "right_capacity_vph")]
    return found | {"capacity_vph": as_problem("shared-lane", lane)}


def _impeded(potential_vph: float, wbl_capacity_vph: float) -> Worked:
    blocked = min(1, WBL_VPH / wbl_capacity_vph)
    slips = {
        "That is still the potential capacity. NBL can go only while no WBL driver is waiting.": potential_vph,
        "That is the capacity that NBL loses. Give what it keeps.": potential_vph * blocked,
    }
    return Worked(potential_vph * (1 - blocked), lambda: slips)
