"""The worksheets, against stored cases and against a separate implementation of the HCM."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import transportations_library as hcm

import gaplab as gl

EXAMPLE = {"EBT": 240, "EBR": 40, "WBL": 160, "WBT": 300, "NBL": 40, "NBR": 120}
NUMBERS = {"EBT": 2, "EBR": 3, "WBL": 4, "WBT": 5, "NBL": 7, "NBR": 9}
RESULTS = ["capacity_vph", "delay_s", "queue_95"]


@pytest.mark.parametrize("name", ["two-way-stop", "roundabout"])
def test_stored_cases(cases, name):
    for _, case in pd.read_csv(cases / "capacity" / f"{name}.csv").iterrows():
        options = case[["heavy_share", "peak_hour_factor"]].to_dict()
        row = getattr(gl, name.replace("-", "_"))(case.filter(regex="^[NSEW]B"), **options).loc[case["row"]]
        assert row[RESULTS].tolist() == pytest.approx(case[RESULTS].tolist(), abs=0.006, nan_ok=True)
        assert str(row["level"]) == str(case["level"])


def test_the_steps_of_the_manuals_example():
    sheet = gl.two_way_stop(EXAMPLE, heavy_share=0.1).head(3)
    assert sheet["conflicting_vph"].tolist() == [280, 260, 880]
    assert sheet["potential_vph"].round().tolist() == [1238, 760, 308]
    assert sheet["rank"].tolist() == [2, 2, 3]


@pytest.mark.parametrize("lanes", ["SingleShared", "Separate"])
def test_a_t_agrees_with_transportations_library(lanes):
    rng = np.random.default_rng(1)
    for _ in range(50):
        volumes = {name: float(rng.integers(10, 2 * volume)) for name, volume in EXAMPLE.items()}
        heavy, factor = rng.uniform(0, 0.2), rng.uniform(0.8, 1)
        geometry = {"is_three_leg": True, "major_lanes_per_direction": 1, "minor_lanes_nb": lanes}
        demand = {f"v{NUMBERS[name]}": volume for name, volume in volumes.items()}
        given = {"demand": demand, "geometry": geometry, "phf": factor, "heavy_vehicle_pct": 100 * heavy}
        theirs = hcm.Twsc(json.dumps(given))
        theirs.analyze()
        ours = gl.two_way_stop(volumes, heavy_share=heavy, peak_hour_factor=factor, shared_lane=lanes != "Separate")
        assert ours.loc["WBL", "delay_s"] == pytest.approx(theirs.get_movement_delay("4"))
        for lane, name in enumerate(["NBL", "NBR"] if lanes == "Separate" else ["NB"]):
            capacity, delay, level, queue = theirs.get_lane_result("NB", lane)
            assert ours.loc[name, [*RESULTS, "level"]].tolist() == pytest.approx([capacity, delay, queue, level])


@pytest.mark.parametrize("headways", [None, (4.1, 2.6)])
def test_a_roundabout_agrees_with_transportations_library(headways):
    rng, entries = np.random.default_rng(2), ["NB", "SB", "EB", "WB"]
    for _ in range(50):
        volumes = {entry + turn: float(rng.integers(0, 300)) for entry in entries for turn in "LTR"}
        heavy, factor = rng.uniform(0, 0.2), rng.uniform(0.8, 1)
        legs = {
            entry.lower(): {f"v_{turn.lower()}": volumes[entry + turn] for turn in "LTR"}
            | {"heavy_vehicle_pct": 100 * heavy}
            for entry in entries
        }
        theirs = hcm.Roundabouts(json.dumps({**legs, "phf": factor}))
        if headways:
            theirs.set_calibration(3600 / 2.6, (4.1 - 2.6 / 2) / 3600)
        theirs.analyze()
        ours = gl.roundabout(volumes, heavy_share=heavy, peak_hour_factor=factor, headways=headways)
        for entry in entries:
            _, capacity, _, delay, level, queue = theirs.get_lane_result(entry, 0)
            assert ours.loc[entry, [*RESULTS, "level"]].tolist() == pytest.approx([capacity, delay, queue, level])


def test_a_crossing_agrees_with_transportations_library():
    stage = {"crossing_length_ft": 36, "conflicting_flow_veh_h": 850, "through_lanes": 2}
    given = {"stages": [stage], "walk_speed_fps": 4, "startup_clearance_s": 1, "motorist_yield_rate": 0}
    theirs = json.loads(hcm.analyze_twsc_pedestrian(json.dumps(given)))["delay"]
    assert gl.pedestrian_delay(major_vph=850, critical_s=36 / 4 + 1) == pytest.approx(theirs)
    assert gl.pedestrian_delay(major_vph=0, critical_s=7) == 0


def test_measured_headways_are_used_as_they_are():
    sheet = gl.two_way_stop(EXAMPLE, heavy_share=0.1, headways={"NBL": (6.0, 3.0)})
    assert sheet.loc["NBL", "potential_vph"] == gl.capacity(major_vph=880, critical_s=6, follow_up_s=3)
    assert sheet.loc["NBR", "critical_s"] == 6.3


def test_a_blocked_left_turn_blocks_its_lane_only_if_anyone_makes_it():
    jammed = EXAMPLE | {"WBL": 1400}
    assert gl.two_way_stop(jammed).loc["NB", ["capacity_vph", "delay_s", "level"]].tolist() == [0, math.inf, "F"]
    assert gl.two_way_stop(jammed | {"NBL": 0}).loc["NB", "level"] == "B"
    assert pd.isna(gl.two_way_stop({"EBT": 100}).loc["NB", "level"])


@pytest.mark.parametrize(
    ("volumes", "options", "words"),
    [
        ({"NBT": 5}, {}, "four legs are not covered"),
        ({"nbl": 5}, {}, "A movement cannot be 'nbl'. Did you mean 'NBL'"),
        (pd.Series([5, 6], ["NBL", "NBL"]), {}, "names a movement twice"),
        ({"NBL": [5, 6]}, {}, "one number, not a list"),
        (EXAMPLE, {"period_h": 15}, "For 15 minutes, give 0.25"),
        ({"NBL": -5}, {}, "volume of NBL"),
        ([240, 40], {}, "must name each movement"),
        (EXAMPLE, {"peak_hour_factor": 92}, "such as 0.92"),
        (EXAMPLE, {"heavy_share": 10}, "give 0.1"),
        (EXAMPLE, {"shared_lane": "no"}, "shared_lane"),
        (EXAMPLE, {"headways": (6.4, 3.3)}, "must name each movement"),
        (EXAMPLE, {"headways": {"left": (6.4, 3.3)}}, "'WBL', 'NBR', 'NBL'"),
        (EXAMPLE, {"headways": {"NBL": 6.4}}, r"must be \(critical_s, follow_up_s\)"),
        (EXAMPLE, {"headways": {"NBL": (3.3, 6.4)}}, "swapped"),
    ],
)
def test_what_is_left_out_or_mistyped_is_refused(volumes, options, words):
    with pytest.raises(gl.DataError, match=words):
        gl.two_way_stop(volumes, **options)


def test_unnamed_numbers_get_the_names_to_write():
    with pytest.raises(TypeError, match=r"gl.capacity\(major_vph=..., critical_s=..., follow_up_s=...\)"):
        gl.capacity(700, 6.6, 3.7)
    with pytest.raises(TypeError, match=r"gl.Drivers\(mean_s=..., sd_s=..."):
        gl.Drivers(6, 2)
    with pytest.raises(TypeError, match=r"gl.two_way_stop\(volumes, heavy_share=..."):
        gl.two_way_stop(EXAMPLE, 0.1)
