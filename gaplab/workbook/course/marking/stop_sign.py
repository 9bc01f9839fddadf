"""The first assignment: one movement at a stop sign."""

from bisect import bisect_left
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import gaplab as gl
from gaplab.estimators.machinery import METHODS
from gaplab.estimators.machinery.brackets import profile_limits
from gaplab.traffic.capacity import service
from gaplab.traffic.run import timed
from gaplab.workbook.course.marking.scheme import SAME_S, Answers, Item, Worked
from gaplab.workbook.course.marking.solver import COMPARED, USUAL, Solver, entries, level_of, potential, verdict_on

ITEMS = [
    Item(1, "gaps", "The decision table, by its number of rows", 4, 5, proof=2),
    Item(1, "major_vph", "Major flow", 3, 5, share=0.02, proof=1),
    Item(1, "minor_vph", "Minor flow", 3, 5, share=0.02, proof=1),
    Item(2, "raff_by_hand_s", "Raff by hand, first 20 drivers", 8, 10, margin=SAME_S, proof=1),
    Item(2, "critical_s", "Critical gap", 8, 10, margin=SAME_S, proof=1),
    Item(2, "low_s", "Its lower limit", 2, 3, margin=SAME_S),
    Item(2, "high_s", "Its upper limit", 2, 3, margin=SAME_S),
    Item(3, "follow_up_s", "Follow-up time", 4, 5, margin=SAME_S, proof=1),
    Item(3, "entries", "Entries in ten usable headways", 8, 0),
    Item(3, "capacity_vph", "Capacity, by Harders' formula", 7, 10, share=0.03),
    Item(3, "control_delay_s", "Control delay", 4, 5, margin=0.5, share=0.03),
    Item(3, "level_of_service", "Level of service, by the manual's procedure", 4, 5),
    Item(3, "level_at_low", "Level at the lower limit", 2, 2),
    Item(3, "level_at_high", "Level at the upper limit", 2, 2),
    Item(3, "most_minor_vph", "Most minor flow before level F", 9, 0, margin=3, share=0.01),
]
FULL_MARKS = {
    1: "One driver by hand: the lag starts at the line, and the accepted gap runs to the next vehicle",
    2: "Raff's table is shown. Says what each method measures, and that cautious drivers count more often",
    4: "A clear result, sensible rounding, two real limits of the study, and the data is called simulated",
}


def study(rng: np.random.Generator, edition: int) -> tuple[pd.DataFrame, dict[str, float]]:
    """An event log and its truth. Classes hold these logs, so an edition's draws must never change."""
    mean_s = round(rng.uniform(5, 7.5), 2)
    follow_up_s = round(rng.uniform(2.8, 3.8), 2)
    sd_s = round(mean_s * rng.uniform(0.15, 0.25), 2)
    major_vph = round(rng.uniform(400, 850))
    load = rng.uniform(0.4, 0.65)

    def lane(major_vph: int) -> dict[str, Any]:
        capacity_vph = gl.capacity(major_vph=major_vph, critical_s=mean_s, follow_up_s=follow_up_s)
        return {"volume_vph": round(load * capacity_vph), "capacity_vph": capacity_vph}

    if edition > 1:
        # Near the limit between two levels, the critical gap's own limits can change the verdict.
        # Below 400 veh/h, the first twenty drivers might all take their lags, and give Raff nothing to cross.
        wanted_s = rng.choice([15, 25, 35, 50]) * rng.uniform(0.88, 1.08)
        major_vph = bisect_left(range(1400), wanted_s, lo=400, key=lambda vph: service(**lane(vph)).delay_s)
    run = gl.simulate(
        drivers=gl.Drivers(mean_s=mean_s, sd_s=sd_s),
        major_vph=major_vph,
        minor_vph=lane(major_vph)["volume_vph"],
        follow_up_s=follow_up_s,
        vehicles=300,
        seed=int(rng.integers(2**32)),
    )
    return timed(run.events, rng), {"true_mean_s": mean_s, "true_sd_s": sd_s, "true_follow_up_s": follow_up_s}


class StopSign(Solver):
    def worked(self, own: Answers) -> dict[str, Worked]:
        """The right answers for a student whose earlier values were `own`."""
        table = self.as_reduced(own)
        method = table._method(own)
        found = self.counted({"major_vph": len(self.majors), "minor_vph": len(self.departures)}, own)
        # Without its lags, a table may start with no rejection at all.
        has_crossing = not table.gaps["accepted"][table.gaps["driver"] <= 20].all()
        found["raff_by_hand_s"] = (table if has_crossing else self)._by_hand
        found["critical_s"] = table.critical(USUAL if METHODS[method].is_proxy else method)
        found["follow_up_s"] = self.follow_up()
        names = ["major_vph", "minor_vph", "critical_s", "follow_up_s"]
        major_vph, minor_vph, critical_s, follow_up_s = (own.get(name, found[name].value) for name in names)

        # The limits keep their distance from the estimate, whatever the student made of that.
        low_s, high_s = table._limits(method) + critical_s - table.by_method[method]
        # Another seed moves wide limits further, and those of a counting method move in steps.
        by_luck = (0.1 if method in ("probit", "logit", USUAL) else 0.25) * (high_s - low_s)

        def level_at(seconds: float) -> Worked:
            return level_of(minor_vph, gl.capacity(major_vph=major_vph, critical_s=seconds, follow_up_s=follow_up_s))

        slips = {"That uses the manual's follow-up time.": [major_vph, critical_s, gl.hcm_headways("left").follow_up_s]}
        found["capacity_vph"] = potential([major_vph, critical_s, follow_up_s], slips)
        return found | {
            "low_s": Worked(low_s, lambda: {"That is the upper limit.": high_s}, leeway=by_luck),
            "high_s": Worked(high_s, lambda: {"That is the lower limit.": low_s}, leeway=by_luck),
            "entries": entries(self.majors, critical_s, follow_up_s),
            **verdict_on(minor_vph, own.get("capacity_vph", found["capacity_vph"].value), own),
            "level_at_low": level_at(own.get("low_s", low_s)),
            "level_at_high": level_at(own.get("high_s", high_s)),
        }

    def for_reference(self, right: dict[str, Worked]) -> dict[str, float]:
        """What the answer key holds beside the answers."""
        return self.by_method

    @cached_property
    def by_method(self) -> dict[str, float]:
        return {name: seconds for name in METHODS if np.isfinite(seconds := self.seconds(name))}

    @lru_cache(maxsize=2)  # noqa: B019
    def _limits(self, method: str) -> np.ndarray:
        if method == USUAL:  # These agree with resampling, and take no luck and little time.
            return np.array(profile_limits(self.sample("")))
        major_vph = len(self.majors) / self.hours
        table = gl.compare(self.gaps, methods=[method], major_vph=major_vph, resamples=500, progress=False)
        return table.loc[method, ["low_s", "high_s"]].to_numpy(float)

    def _method(self, own: Answers) -> str:
        """The method that the student names, by id or title. Failing that, one that gives the student's value."""
        named = " ".join(own.get("method", "").replace("_", " ").casefold().split())
        by_name = [name for name in self.by_method if named in (name.replace("_", " "), METHODS[name].title.casefold())]
        by_value = [name for name in COMPARED if abs(own.get("critical_s", 0) - self.by_method[name]) <= SAME_S]
        return [*by_name, *by_value, USUAL][0]

    @cached_property
    def _by_hand(self) -> Worked:
        first = self.gaps[self.gaps["driver"] <= 20]

        @cache
        def as_good() -> list[float]:
            found = []
            # Books differ on whether a length of exactly t counts at t, and need not treat both curves alike.
            for accepted_s, rejected_s in product([0, 1e-4], repeat=2):
                nudged = first["size_s"] - np.where(first["accepted"], accepted_s, rejected_s)
                estimate = gl.raff(first.assign(size_s=nudged), bin_s=1)
                level = estimate.working.query("accepted_up_to == rejected_over")["size_s"]
                found += [estimate.seconds, *(np.arange(level.min(), level.max() + 0.01, 0.05) if len(level) else [])]
            return found

        def slips() -> dict[str, float]:
            return {
                "That is for all the drivers. Use the first 20.": gl.raff(self.gaps, bin_s=1).seconds,
                "That is Raff's value without bins.": gl.raff(first).seconds,
                "That is Raff by shares. Use the counts.": gl.raff(first, by="shares", bin_s=1).seconds,
            }

        return Worked(gl.raff(first, bin_s=1).seconds, slips, as_good)
