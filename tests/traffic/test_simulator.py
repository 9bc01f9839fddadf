from itertools import repeat
from math import exp

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import gaplab as gl
from gaplab.traffic.queue import departures
from gaplab.traffic.shared_lane import Movement, VehicleClass, simulate_lane

Q, P, TC, TF = 800 / 3600, 200 / 3600, 5.8, 3
ADAMS = (exp(Q * TC) - 1) / Q - TC
SITE = {"major_vph": 800, "follow_up_s": TF, "seed": 1}


def test_a_lone_driver_waits_adams_delay():
    assert gl.simulate(**SITE, drivers=TC, vehicles=100_000).stop_line_delay_s == pytest.approx(ADAMS, rel=0.02)


def test_a_standing_queue_leaves_at_harders_capacity():
    run = gl.simulate(**SITE, drivers=TC, vehicles=100_000, saturated=True)
    assert run.served_vph == pytest.approx(3600 * Q * exp(-Q * TC) / (1 - exp(-Q * TF)), rel=0.02)


def test_approach_delay_is_tanners():
    y = exp(Q * TC) / Q
    tanner = (ADAMS + P * y * exp(-Q * TF) * (exp(Q * TF) - Q * TF - 1) / Q) / (1 - P * y * (1 - exp(-Q * TF)))
    run = gl.simulate(**SITE, drivers=gl.Drivers(mean_s=TC, sd_s=0), minor_vph=200, vehicles=300_000)
    assert run.approach_delay_s == pytest.approx(tanner, rel=0.02)
    assert run.stop_line_delay_s == pytest.approx(5.49, rel=0.02)


@pytest.mark.parametrize("free", [1, 0.6])
def test_shifted_and_bunched_capacity_is_cowans(free):
    rate = free * Q / (1 - 2 * Q)
    run = gl.simulate(**SITE, drivers=TC, vehicles=100_000, saturated=True, min_headway_s=2, free_share=free)
    assert run.served_vph == pytest.approx(3600 * free * Q * exp(-rate * (TC - 2)) / (1 - exp(-rate * TF)), rel=0.02)


@pytest.mark.parametrize("minor_vph", [None, 200])
def test_the_event_log_reduces_to_the_decision_table(minor_vph):
    run = gl.simulate(**SITE, minor_vph=minor_vph, drivers=gl.Drivers(sd_s=1, waver_s=0.5))
    pd.testing.assert_frame_equal(gl.from_events(run.events), run.gaps, check_dtype=False)
    assert run.gaps.attrs["origin"] == run.events.attrs["origin"] == "simulated"


def test_consistent_drivers_keep_to_their_own_critical_gap():
    run = gl.simulate(**SITE, drivers=gl.Drivers(mean_s=6, sd_s=2), vehicles=20_000)
    table = run.gaps.merge(run.drivers)
    assert (table["accepted"] == (table["size_s"] >= table["critical_s"])).all()
    assert run.drivers["critical_s"].agg(["mean", "std"]).tolist() == pytest.approx([6, 2], abs=0.05)


def test_impatience_and_longer_lags_move_the_threshold():
    gaps = gl.simulate(**SITE, drivers=gl.Drivers(mean_s=6, impatience=0.01, lag_extra_s=1)).gaps
    needed = 6 * np.exp(-0.01 * gaps["wait_s"]) + (gaps["kind"] == "lag")
    assert (gaps["accepted"] == (gaps["size_s"] >= needed)).all()


def test_wavering_drivers_accept_by_the_spread_asked_for():
    gaps = gl.simulate(**SITE, drivers=gl.Drivers(mean_s=6, waver_s=1), vehicles=30_000).gaps
    near = gaps[gaps["size_s"].between(6.9, 7.1)]
    assert near["accepted"].mean() == pytest.approx(0.85, abs=0.03)


def test_a_model_is_drawn_afresh_for_each_decision():
    class Model:
        def probability(self, *, size_s, wait_s, kind):
            return special.expit(-8 + 1.4 * size_s + 0.04 * wait_s - 1.7 * (kind == "lag"))

    gaps = gl.simulate(**SITE, drivers=Model(), minor_vph=200, vehicles=30_000).gaps
    p = Model().probability(size_s=gaps["size_s"], wait_s=gaps["wait_s"], kind=gaps["kind"])
    by_chance = pd.DataFrame({"p": p, "taken": gaps["accepted"]}).groupby((p * 5).astype(int)).mean()
    assert by_chance["taken"].tolist() == pytest.approx(by_chance["p"].tolist(), abs=0.025)


def test_a_distribution_or_a_list_gives_each_driver_one_value():
    drawn = gl.simulate(**SITE, drivers=stats.uniform(4, 2)).drivers["critical_s"]
    assert drawn.between(4, 6).all() and drawn.nunique() == 500
    assert gl.simulate(**SITE, drivers=[4, 7], vehicles=3).drivers["critical_s"].tolist() == [4, 7, 4]


def test_a_recorded_series_plays_in_order_and_repeats():
    events = gl.simulate(headways_s=[2, 3, 9], drivers=6, vehicles=20).events
    assert events.query("event == 'major'")["time_s"].diff().tolist()[1:7] == [3, 9, 2, 3, 9, 2]


def test_one_seed_means_the_same_traffic_whoever_drives():
    bold, shy = (gl.simulate(**SITE, minor_vph=150, drivers=s) for s in (5, 6))
    assert (shy.drivers["approach_delay_s"] >= bold.drivers["approach_delay_s"]).all()


def test_replicate_runs_one_seed_after_another():
    runs = gl.replicate(runs=3, seed=4, major_vph=600, minor_vph=100, drivers=6)
    assert runs["approach_delay_s"].nunique() == 3
    assert (
        runs.loc[5, "approach_delay_s"] == gl.simulate(seed=5, major_vph=600, minor_vph=100, drivers=6).approach_delay_s
    )


def test_entries_count_whole_vehicles_per_gap():
    table = gl.simulate(**SITE, drivers=TC, saturated=True).entries
    assert (table["entered"] == np.maximum(0, (table["size_s"] - TC + 1e-9) // TF + 1)).all()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"major_vph": 800, "minor_vph": 600, "drivers": 5.8}, "above the capacity of about 4"),
        ({"headways_s": [2, 3], "drivers": 6}, "never found a gap"),
        ({"major_vph": 3000, "drivers": 60}, "never found a gap"),
        ({"major_vph": 2000, "min_headway_s": 2, "drivers": 6}, "cannot all keep"),
        ({"major_vph": -1, "drivers": 6}, "major_vph must be"),
        ({"drivers": 6}, "major_vph= or headways_s="),
        ({"major_vph": 600, "drivers": "six"}, "drivers must be"),
        ({"headways_s": [2, None], "drivers": 6}, "Remove blanks"),
        ({"major_vph": 600, "drivers": 6, "vehicles": 10**9}, "1,000,000"),
        ({"major_vph": 1e-9, "drivers": 6}, "major_vph is in vehicles per hour"),
        ({"headways_s": [1e18], "drivers": 6}, "under a day"),
        ({"major_vph": 600, "minor_vph": 1e-9, "drivers": 6}, "minor_vph is in vehicles per hour"),
        ({"major_vph": 600, "follow_up_s": 1e18, "drivers": 6}, "follow_up_s is in seconds"),
        ({"major_vph": 600, "follow_up_s": 1e-9, "drivers": 6}, "follow_up_s is in seconds"),
        ({"major_vph": 600, "drivers": 1e300}, "in seconds"),
    ],
)
def test_impossible_runs_are_explained(settings, words):
    with pytest.raises(gl.DataError, match=words):
        gl.simulate(**settings)


@pytest.mark.parametrize(("yields_to", "conflicting_vph"), [(("EB",), 500), (("EB", "WB"), 800)])
def test_a_full_lane_serves_the_capacity_of_the_streams_that_it_yields_to(yields_to, conflicting_vph):
    hours = 8
    log, _ = simulate_lane(
        major_vph={"EB": 500, "WB": 300},
        movements={"turn": Movement(flow_vph=800, yields_to=yields_to, critical_s=5.8, follow_up_s=3)},
        vehicles={"car": VehicleClass(share=1)},
        spread=0,
        duration_s=hours * 3600,
        seed=0,
    )
    capacity_vph = gl.capacity(major_vph=conflicting_vph, critical_s=5.8, follow_up_s=3)
    assert (log["event"] == "depart").sum() / hours == pytest.approx(capacity_vph, rel=0.05)


def test_an_endless_queue_leaves_until_the_traffic_runs_out():
    assert list(departures([[2, 12, 14, 20]], repeat(5), repeat(3))) == [2, 5, 14]


def test_a_driver_who_faces_a_busy_stream_holds_up_one_who_does_not():
    streams = [[1, 2, 3, 30], [30]]
    assert list(departures(streams, [5, 5], [3, 2], joins=[0, 1], faces=[0, 1])) == [3, 5]


def test_capacity_on_an_empty_road_is_one_vehicle_per_follow_up_time():
    assert gl.simulate(major_vph=1, drivers=6, saturated=True).served_vph == pytest.approx(1200, rel=0.05)
