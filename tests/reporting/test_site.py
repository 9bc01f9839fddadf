"""A site's own verdict: its capacity against the truth, its level, and the checks of the formula's assumptions."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gaplab as gl
from gaplab.reporting.site import lanes_of
from gaplab.traffic.scenes import Scene
from tests.benchmarks.sites import KINDS, errors, study
from tests.reporting.test_report import figures, made

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
T_YIELDS_TO = {"right": ["EB"], "left": ["EB", "WB"]}


def only_lane(events, **options):
    [(_, lane)] = gl.field_capacity(events, **options).iterrows()
    return lane


def failed(events):
    checks = gl.check_assumptions(events).loc["all"]
    return set(checks.index[checks["result"] == "fails"])


def test_where_the_assumptions_hold_the_scene_has_harders_capacity():
    assert Scene().capacity_vph == pytest.approx(gl.capacity(major_vph=700, critical_s=6, follow_up_s=3.2), rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_capacity_is_near_the_truth_on_every_kind_of_site(kind):
    found = errors(KINDS[kind], range(12))
    assert abs(found["site"]) < 10 and found["covered"] >= 75


@pytest.mark.parametrize(
    ("file", "true_vph", "wait_s", "level", "why"),
    [
        ("diverse", 141, 73, "F", "the drivers differ"),
        ("forcing", 149, 41, "E", "force short gaps"),
        ("exiting", 372, 14.5, "C", "not in the log"),
        ("overloaded", 379, 646, "F", "542 veh/h joined it and 394 were served"),
    ],
)
def test_logs_of_known_capacity(cases, file, true_vph, wait_s, level, why):
    lane = only_lane(pd.read_csv(cases / "logs" / f"{file}.csv"))
    assert lane["low_vph"] < true_vph < lane["high_vph"] and lane["capacity_vph"] == pytest.approx(true_vph, rel=0.1)
    assert (lane["wait_s"], lane["level"]) == (pytest.approx(wait_s, abs=0.5), level) and why in lane["note"]


def test_the_manuals_procedure_counts_the_demand_at_the_back_of_the_queue(cases, tmp_path):
    _, _, sheet = made(pd.read_csv(cases / "logs" / "overloaded.csv"), tmp_path, resamples=0)
    rows = sheet.query("row in ['recommended', 'site']")
    assert rows["minor_vph"].round().tolist() == [542, 542] and set(rows["level"]) == {"F"}


def test_platoons_do_not_give_a_capacity_under_the_flow_served(cases):
    lane = only_lane(pd.read_csv(cases / "logs" / "sumo-platoons.csv"))
    assert lane["formula_vph"] < lane["served_vph"] <= lane["low_vph"] and "bunched" in lane["note"]


@pytest.mark.parametrize("load", [0.3, 1, 1.5])
def test_the_capacity_is_never_under_the_flow_served(load):
    for seed in range(4):
        lane = only_lane(study(KINDS["Diverse drivers"], seed, load=load, drivers=60))
        assert lane["served_vph"] <= lane["capacity_vph"] <= lane["high_vph"]


def test_a_wait_is_the_simulators_and_the_level_adds_the_braking():
    run = gl.simulate(major_vph=600, minor_vph=250, drivers=6, vehicles=300)
    lane = only_lane(run.events)
    assert lane["wait_s"] == pytest.approx(run.approach_delay_s) and 10 < lane["wait_s"] < 15 and lane["level"] == "C"


SPOILS = {
    "no queue events": lambda events, queued: events.drop(queued.index),
    "a third missed": lambda events, queued: events.drop(queued.index[::3]),
    "given up": lambda events, queued: events.drop(queued.index[len(queued) // 4 :]),
    "some pressed twice": lambda events, queued: pd.concat([events, queued[::30]]),
    "whole seconds too": lambda events, queued: events.drop(queued.index).round(),
}


@pytest.mark.parametrize("spoil", SPOILS)
def test_a_log_that_does_not_show_the_queue_gives_nearly_the_same_verdict_and_says_what_to_log(spoil):
    events = study(Scene(sd_s=0.8, start_s=0.6), 1, drivers=800).drop(columns="driver")
    [whole], [lane] = lanes_of(events), lanes_of(SPOILS[spoil](events, events.query("event == 'queue'")))
    assert lane.capacity.capacity_vph == pytest.approx(whole.capacity.capacity_vph, rel=0.04)
    assert lane.delay_s == pytest.approx(whole.delay_s, rel=0.25)
    assert "Log a 'queue' event" in lane.note and "kept growing" not in lane.note and "queue" not in whole.note


def test_a_queue_that_stood_before_the_log_began_is_not_missed():
    events = Scene(sd_s=0.5).log(480, hours=2, seed=2).query("time_s > 3600")
    events = events[~events["driver"].isin(events.query("event == 'depart'")["driver"].head(1))]
    assert only_lane(events.drop(columns="driver"))["level"] == only_lane(events)["level"] == "F"


def test_a_queue_that_grows_only_late_in_the_log_does_not_lower_the_capacity_to_the_mean_flow():
    calm, rush = (Scene().log(demand_vph, hours=1, seed=1).drop(columns="driver") for demand_vph in (100, 650))
    lane = only_lane(pd.concat([calm.assign(recording=1), rush.assign(recording=2)]))
    assert lane["level"] == "F" and lane["capacity_vph"] == pytest.approx(Scene().capacity_vph, rel=0.12)


def test_a_peak_is_not_hidden_by_the_average():
    peak, calm = Scene(major_vph=1000).log(250, hours=1, seed=1), Scene(major_vph=200).log(250, hours=1, seed=2)
    lane = only_lane(pd.concat([peak.replace("end", "break"), calm.assign(time_s=calm["time_s"] + 30_000)]))
    assert re.search("worst quarter .* level [EF]", lane["note"]) and lane["level"] < "E"


def test_whole_seconds_do_not_make_random_traffic_look_otherwise():
    logs = [study(Scene(major_vph=1300, sd_s=0.3), seed, drivers=200).round() for seed in range(8)]
    assert not any("Traffic is random" in failed(events) for events in logs)


def test_drivers_who_all_come_alone_give_a_level_but_no_capacity():
    lane = only_lane(gl.simulate(major_vph=600, drivers=gl.Drivers(sd_s=1), vehicles=80).events)
    assert np.isnan(lane["capacity_vph"]) and lane["level"] == "A" and "Log at a busy time" in lane["note"]


def test_a_shared_lane_gets_one_row_between_its_movements_capacities():
    lane = only_lane(gl.load("t_intersection_events"), yields_to=T_YIELDS_TO)
    assert lane["served_vph"] < lane["low_vph"] < lane["capacity_vph"] < lane["high_vph"]
    assert lane["capacity_vph"] == pytest.approx(lane["formula_vph"], rel=0.3)


def test_a_last_driver_whose_turn_is_not_yet_known_makes_no_group(tmp_path):
    events = gl.load("t_intersection_events").query("time_s <= 3600").drop(columns="driver")
    events.loc[events["event"] != "depart", ["movement", "vehicle"]] = None
    _, words, sheet = made(events, tmp_path, yields_to=T_YIELDS_TO, by="movement", resamples=0)
    assert set(sheet["group"]) == {"left", "right", "left and right", "all"} and "have no movement" in words


def test_each_entry_lane_of_a_roundabout_gets_a_row():
    lanes = gl.field_capacity(gl.load("roundabout_minute"), by="recording", facility="roundabout")
    assert len(lanes) == 4 and lanes["note"].str.contains("Log for longer").all()


def test_a_log_out_of_step_gets_no_verdict(cases, tmp_path):
    events = pd.read_csv(cases / "logs" / "missed-depart-in-whole-seconds.csv")
    with pytest.raises(gl.NotEstimable, match="out of step"):
        gl.field_capacity(events)
    _, words, sheet = made(events, tmp_path, resamples=0)
    assert "Level of service" not in words and sheet.query("row == 'site'")[["level", "capacity_vph"]].isna().all(
        axis=None
    )


@pytest.mark.parametrize(
    ("change", "assumption"),
    [
        ({"platooned": 0.8}, "Traffic is random"),
        ({"min_headway_s": 2}, "Traffic is random"),
        ({"sd_s": 2}, "Drivers are alike"),
        ({"waver_s": 1.8, "major_vph": 1000}, "Drivers are consistent"),
        ({"unlogged": 0.4}, "Drivers are consistent"),
        ({"patience_s": 15, "major_vph": 1100}, "Drivers are patient"),
        ({"rolling_s": 2.5}, "Lone drivers are like queued ones"),
        ({"drift": 0.4}, "The flows are steady"),
    ],
)
def test_a_broken_assumption_is_named(change, assumption):
    scene = replace(Scene(sd_s=0.3), **change)
    assert all(assumption in failed(study(scene, seed, load=0.6, drivers=500)) for seed in range(3))


@pytest.mark.parametrize("seed", range(3))
def test_the_picture_of_unlogged_vehicles_shows_drivers_who_set_off_late(seed):
    [lane] = lanes_of(study(Scene(major_vph=600, sd_s=0.3, unlogged=0.45), seed, load=0.6, drivers=500))
    check = lane.checks[2]
    assert check.result == "fails" and max(check.assumed.y - check.seen.y) > 10


def test_no_assumption_is_blamed_where_all_hold():
    events = [study(Scene(sd_s=0.3), seed, drivers=250) for seed in range(10)]
    assert sum(len(failed(log)) for log in events) <= 1
    assert sum("does not hold" in only_lane(log)["note"] for log in events) <= 1


def test_the_report_leads_with_the_site_and_names_the_failed_assumption(cases, tmp_path):
    events = pd.read_csv(cases / "logs" / "diverse.csv")
    html, words, sheet = made(events, tmp_path, resamples=0)
    said = ["Level of service F", "waited 73 s", "Critical gap:", "does not hold here", "The manual's procedure"]
    assert sorted(said, key=words.index) == said and len(figures(html)) == 2 + 6 + 4
    site, lane = sheet.query("row == 'site'").iloc[0], only_lane(events)
    assert site[["capacity_vph", "delay_s", "major_vph", "minor_vph"]].tolist() == pytest.approx(
        [lane["capacity_vph"], lane["wait_s"] + 5, 991, 79], abs=0.5
    )
    assert (site["level"], sheet.query("row == 'recommended'")["level"].item()) == ("F", "C")


def test_a_table_gets_an_unchecked_capacity_and_what_the_spread_does_to_it(tmp_path):
    scene = Scene(major_vph=1100, sd_s=2)
    gaps = gl.from_events(study(scene, 1, drivers=1500))
    _, words, sheet = made(gaps, tmp_path, major_vph=1100, follow_up_s=3.2, resamples=0)
    capacity_vph = sheet.set_index("row")["capacity_vph"]
    assert "unchecked" in words and "site" not in capacity_vph
    assert capacity_vph["with_spread"] == pytest.approx(scene.capacity_vph, rel=0.1)
    assert capacity_vph["recommended"] > 1.2 * scene.capacity_vph


@pytest.mark.parametrize("options", [{"follow_up_s": 3.0}, {"movement": "left"}, {"major_vph": 500}, {"by": "age"}])
def test_no_option_pools_two_sites(options, tmp_path):
    quiet, busy = Scene(major_vph=150).log(150, hours=1, seed=1), Scene(major_vph=900).log(280, hours=1, seed=2)
    events = pd.concat([quiet.assign(recording=1, site="A"), busy.assign(recording=2, site="B")])
    events["age"] = events["driver"] % 2
    _, _, sheet = made(events, tmp_path, resamples=0, **options)
    assert (
        sheet.query("row == 'site'").set_index("group")["level"].to_dict()
        == gl.field_capacity(events)["level"].to_dict()
    )
    assert sheet.query("row == 'site'")["level"].tolist()[0] == "A" != sheet.query("row == 'site'")["level"].tolist()[1]
    assert len(sheet.query("row == 'recommended'")) == (4 if "by" in options else 2)


def crossroads(drive_on="right"):
    """A major left turn, and a minor road whose two movements yield to it, each in a lane of its own."""
    rng = np.random.default_rng(1)
    passages = {name: np.cumsum(rng.exponential(12, 600)).round(2) for name in ("EB", "WB")}
    yields_to = {"WBL": ["EB"], "SBT": ["EB", "WB", "WBL"], "NBL": ["EB", "WB", "WBL", "SBT"]}
    parts = [pd.DataFrame({"time_s": times, "event": "major", "stream": name}) for name, times in passages.items()]
    truth = {}
    for (name, streams), mean_s in zip(yields_to.items(), [4.2, 6, 6.8], strict=True):
        met = np.unique(np.concatenate([[0], *(passages[stream] for stream in streams)]))
        drivers = gl.Drivers(mean_s=mean_s, sd_s=0.6)
        run = gl.simulate(drivers=drivers, headways_s=np.diff(met), minor_vph=80, vehicles=120, seed=len(streams))
        parts.append(run.events.query("event != 'major'").drop(columns=["driver", "origin"]).assign(movement=name))
        truth[name] = run.gaps
        passages[name] = run.events.query("event == 'depart'")["time_s"].to_numpy()
    events = pd.concat(parts).query("time_s < 4800")
    if drive_on == "left":
        image = {"EB": "WB", "WB": "EB", "WBL": "EBR", "NBL": "NBR", "SBT": "SBT"}
        events = events.replace(image)
        yields_to = {image[name]: [image[each] for each in streams] for name, streams in yields_to.items()}
    return events, yields_to, truth


def test_a_crossroads_log_reduces_to_the_decisions_that_its_drivers_made():
    events, yields_to, truth = crossroads()
    for name, gaps in gl.from_events(events, yields_to=yields_to).groupby("movement"):
        columns = ["size_s", "accepted", "wait_s"]
        assert len(gaps) > 100 and np.allclose(
            gaps[columns][:-3].astype(float), truth[name][columns][: len(gaps) - 3].astype(float)
        )


def test_a_whole_junction_gets_the_worksheet_from_its_own_headways(tmp_path):
    events, yields_to, _ = crossroads()
    _, words, sheet = made(events, tmp_path, yields_to=yields_to, resamples=0)
    best, filled = (sheet.query(f"row == '{row}'").set_index("group") for row in ("recommended", "worksheet"))
    hours = (events["time_s"].max() - events["time_s"].min()) / 3600
    volumes = {f"{name}T": count / hours for name, count in events["stream"].value_counts().items()}
    headways = {name: (row["seconds"], row["follow_up_s"]) for name, row in best.iterrows()}
    expected = gl.two_way_stop(volumes | filled["minor_vph"].to_dict(), headways=headways, shared_lane=False)
    assert filled["capacity_vph"].tolist() == pytest.approx(expected["capacity_vph"][filled.index].tolist(), rel=0.01)
    assert filled["impedance"]["NBL"] < filled["impedance"]["SBT"] < 1 and "The site's level" in words

    events, yields_to, _ = crossroads("left")
    _, words, mirror = made(events, tmp_path / "left", yields_to=yields_to, resamples=0)
    for row in ("worksheet", "hcm_default", "site"):
        ours, theirs = (sorted(each.query(f"row == '{row}'")["capacity_vph"]) for each in (sheet, mirror))
        assert ours == pytest.approx(theirs, rel=0.001)
    assert "drive_on = left" in words


def test_a_log_that_keeps_left_gets_the_right_defaults_unasked(tmp_path):
    events = gl.load("t_intersection_events").replace({"left": "right", "right": "left"})
    yields_to = {"left": ["EB"], "right": ["EB", "WB"]}
    _, _, sheet = made(events, tmp_path, yields_to=yields_to, resamples=0)
    assert sheet.query("row == 'hcm_default'").set_index("group")["seconds"].to_dict() == {"left": 6.2, "right": 7.1}
    with pytest.raises(gl.DataError, match="traffic keeps left"):
        made(events, tmp_path / "again", yields_to=yields_to, drive_on="right")
