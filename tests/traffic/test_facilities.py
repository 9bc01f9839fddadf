"""The worksheets, against stored cases and against a separate implementation of the HCM."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import transportations_library as hcm

import gaplab as gl
from gaplab.traffic.volumes import MOVEMENTS

EXAMPLE = {"EBT": 240, "EBR": 40, "WBL": 160, "WBT": 300, "NBL": 40, "NBR": 120}
NORTH_T = {"WBT": 240, "WBR": 40, "EBL": 160, "EBT": 300, "SBL": 40, "SBR": 120}
CROSSROADS = NORTH_T | EXAMPLE | {"EBL": 60, "WBL": 60, "NBT": 40, "SBT": 40}
NUMBERS = {name: str(number) for number, name in enumerate(MOVEMENTS, start=1)}
RESULTS = ["capacity_vph", "delay_s", "queue_95"]


@pytest.mark.parametrize(
    ("name", "worksheet"),
    [("two-way-stop", gl.two_way_stop), ("four-legs", gl.two_way_stop), ("roundabout", gl.roundabout)],
)
def test_stored_cases(cases, name, worksheet):
    for _, case in pd.read_csv(cases / "capacity" / f"{name}.csv").iterrows():
        options = case[["heavy_share", "peak_hour_factor"]].to_dict()
        row = worksheet(case.filter(regex="^[NSEW]B"), **options).loc[case["row"]]
        expected = case[[*RESULTS, "level"]].dropna()
        assert row[expected.index].tolist() == pytest.approx(expected.tolist(), abs=0.006)


def test_the_steps_of_the_manuals_example():
    sheet = gl.two_way_stop(EXAMPLE, heavy_share=0.1).head(3)
    assert sheet["conflicting_vph"].tolist() == [280, 260, 880]
    assert sheet["potential_vph"].round().tolist() == [1238, 760, 308]
    assert sheet["rank"].tolist() == [2, 2, 3]


@pytest.mark.parametrize("usual", [EXAMPLE, CROSSROADS])
@pytest.mark.parametrize("lanes", ["SingleShared", "Separate"])
@pytest.mark.parametrize("major_left", ["Exclusive", "Shared"])
def test_a_two_way_stop_agrees_with_transportations_library(usual, lanes, major_left):
    rng = np.random.default_rng(1)
    geometry = {"is_three_leg": usual is EXAMPLE, "major_lanes_per_direction": 1}
    geometry |= dict.fromkeys(["minor_lanes_nb", "minor_lanes_sb"], lanes)
    geometry |= dict.fromkeys(["major_left_eb", "major_left_wb"], major_left)
    layout = {"shared_lane": lanes != "Separate", "shared_major_left": major_left == "Shared"}
    for _ in range(25):
        volumes = {name: float(rng.integers(10, 2 * volume)) for name, volume in usual.items()}
        heavy, factor = rng.uniform(0, 0.2), rng.uniform(0.8, 1)
        demand = {f"v{NUMBERS[name]}": volume for name, volume in volumes.items()}
        given = {"demand": demand, "geometry": geometry, "phf": factor, "heavy_vehicle_pct": 100 * heavy}
        theirs = hcm.Twsc(json.dumps(given))
        theirs.analyze()
        ours = gl.two_way_stop(volumes, heavy_share=heavy, peak_hour_factor=factor, **layout)
        for name, row in ours.dropna(subset="rank").iterrows():
            assert row["conflicting_vph"] == pytest.approx(theirs.get_conflicting_flow(NUMBERS[name]))
            assert row["capacity_vph"] == pytest.approx(theirs.get_movement_capacity(NUMBERS[name]))
        assert ours.loc["WBL", "delay_s"] == pytest.approx(theirs.get_movement_delay("4"))
        for approach in ("NB", "SB"):
            names = [name for name in (approach + turn for turn in ["", *"LTR"]) if name in ours["level"].dropna()]
            for lane, name in enumerate(names):
                capacity, delay, level, queue = theirs.get_lane_result(approach, lane)
                if capacity:
                    assert ours.loc[name, [*RESULTS, "level"]].tolist() == pytest.approx(
                        [capacity, delay, queue, level]
                    )


def test_a_t_may_have_its_stem_on_either_side():
    north, south = gl.two_way_stop(NORTH_T), gl.two_way_stop(EXAMPLE | {"SBT": 0})
    assert north.index.tolist() == ["EBL", "SBR", "SBL", "SB"]
    pd.testing.assert_frame_equal(north.set_axis(south.index), south)


def test_keeping_left_the_curbside_turn_meets_the_westbound_stream():
    volumes = {"WBT": 900, "EBT": 100, "NBL": 50, "NBR": 50}
    sheet = gl.two_way_stop(volumes, drive_on="left", headways={"NBR": (6, 3)})
    assert sheet.index.tolist() == ["EBR", "NBL", "NBR", "NB"]
    assert round(sheet.loc["NBL", "capacity_vph"]) == 340
    assert sheet.loc["NBR", ["rank", "conflicting_vph", "critical_s"]].tolist() == [3, 1000, 6]
    ring = gl.roundabout({"WBT": 400, "WBR": 30, "SBR": 5, "EBT": 100, "SBL": 70}, drive_on="left")
    assert ring.loc["NB", "conflicting_vph"] == 435


@pytest.mark.parametrize("shared_lane", [True, False])
def test_every_lane_has_a_verdict_however_empty_or_jammed(shared_lane):
    rng = np.random.default_rng(3)
    for _ in range(100):
        volumes = dict(zip(MOVEMENTS, rng.choice([0, 0, 50, 3600], 12), strict=True)) | {"WBT": 1}
        sheet = gl.two_way_stop(volumes, shared_lane=shared_lane, shared_major_left=True, peak_hour_factor=0.25)
        lanes = sheet.filter(regex="^[EW]B|^.B$", axis=0) if shared_lane else sheet
        assert lanes[[*RESULTS, "v_c", "level"]].notna().all(axis=None)
        assert sheet["capacity_vph"].notna().all()


# The busiest four rows span the break between morning and noon, so they are no hour.
COUNTS = pd.DataFrame(
    {
        "Time": ["7:00", "7:15", "7:30", "7:45", "12:30", "12:45", "1:00", "1:15"],
        "EBT": [10, 10, 150, 150, 140, 100, 80, 60],
        "NBL": [1, 1, 1, 1, 10, 5, 5, 0],
    }
)


@pytest.mark.parametrize(
    "counts",
    [
        COUNTS,
        COUNTS.set_index("Time"),
        COUNTS.assign(Time=pd.to_datetime(COUNTS["Time"].replace({"1:00": "13:00", "1:15": "13:15"}), format="%H:%M")),
        COUNTS.assign(Total=COUNTS["EBT"] + COUNTS["NBL"]).rename(columns={"NBL": " nb l"}).reindex(range(10)),
        COUNTS.astype(str),
        COUNTS.drop(columns="Time").tail(4),
        pd.DataFrame({"EBT": [140, 100, 80, 60, 380], "NBL": [10, 5, 5, 0, 20]}),
        pd.DataFrame(
            {"EBT": [9, 9, 140, 100, 258, 80, 60, 9, 9, 158, 416], "NBL": [0, 0, 10, 5, 15, 5, 0, 0, 0, 5, 20]}
        ),
        pd.concat([COUNTS, pd.DataFrame([{"EBT": 700, "NBL": 24}])]),
        COUNTS.assign(Time=[700, 715, 730, 745, 1230, 1245, 1300, 1315], Date="12/03/2026", Weather="dry"),
        COUNTS.assign(Time=[7, 7.15, 7.3, 7.45, 12.3, 12.45, 13, 13.15]).rename(columns={"EBT": "eb thru"}),
        pd.concat([pd.Series(pd.Timestamp("2026-03-12"), COUNTS.index, object, "Date"), COUNTS], axis=1),
        pd.concat([COUNTS, pd.DataFrame([{"Time": "Grand total", "EBT": 700, "NBL": 24}])]),
        pd.concat([COUNTS[:6], pd.DataFrame([{"Time": "12:00-1:00", "EBT": 240, "NBL": 15}]), COUNTS[6:]]),
    ],
)
@pytest.mark.parametrize("worksheet", [gl.two_way_stop, gl.roundabout])
def test_counts_give_their_peak_hour_and_its_factor(counts, worksheet):
    sheet = worksheet(counts)
    assert sheet.attrs["peak_hour_factor"] == pytest.approx(400 / 600)
    pd.testing.assert_frame_equal(sheet, worksheet({"EBT": 380, "NBL": 20}, peak_hour_factor=400 / 600))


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


@pytest.mark.parametrize(
    ("volumes", "options", "words"),
    [
        ({"EBT": 12_000}, {}, "more than a lane can carry"),
        ({"NBT": 500, "SBT": 500, "EBL": 50}, {}, "Turn your sketch"),
        ({"NBU": 5}, {"drive_on": "left"}, "cannot be 'NBU'"),
        (EXAMPLE, {"drive_on": "UK"}, "drive_on"),
        (COUNTS, {"peak_hour_factor": 0.9}, "their own peak-hour factor"),
        (COUNTS.head(3), {}, "four rows that are 15 minutes apart"),
        (pd.DataFrame(), {}, "four rows that are 15 minutes apart"),
        (COUNTS.head(4).assign(Time=["7:00", "7:05", "7:10", "7:15"]), {}, "15 minutes apart"),
        (COUNTS.replace("1:15", "late"), {}, "Row 8 of the counts needs a Time"),
        (pd.DataFrame({"EBT": [10, 20, 30, 60]}), {}, "need traffic in four rows"),
        (COUNTS.rename(columns={"NBL": "NLB"}), {}, "cannot be 'NLB'"),
        (COUNTS.rename(columns={"NBL": "NBL total"}), {}, "cannot be 'NBLTOTAL'"),
        (COUNTS.rename(columns={"NBL": "From south"}), {}, "cannot be 'FROMSOUTH'"),
        (COUNTS.assign(Time="morning"), {}, "Row 1 of the counts needs a Time"),
        (COUNTS.head(0), {}, "need traffic in four rows"),
        (COUNTS.replace(140, np.nan), {}, "Row 5 has no count for EBT"),
        (COUNTS.assign(Peds=3), {}, "cannot be 'PEDS'"),
        (COUNTS.assign(nbl=3), {}, "twice"),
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
