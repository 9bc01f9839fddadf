import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.flows import Measured, measure, shared_lanes

YIELDS_TO = {"right": ["near"], "left": ["near", "far"]}
BY_HAND = pd.DataFrame(
    [
        (0, "arrive", None, None),
        (1, "queue", None, None),
        (2, "major", "near", None),
        (3, "depart", None, "right"),
        (4, "major", "far", None),
        (5, "arrive", None, None),
        (6, "depart", None, "right"),
        (10, "arrive", None, None),
        (12, "major", "far", None),
        (13, "depart", None, "left"),
        (36, "end", None, None),
    ],
    columns=["time_s", "event", "stream", "movement"],
)


def test_a_log_counted_by_hand():
    assert measure(BY_HAND, YIELDS_TO, "movement") == {
        "left": Measured(300, 100, None, 0, 3, True, 1, 36),
        "right": Measured(100, 200, 3, 1, 4, True, 2, 36),
    }
    assert measure(BY_HAND, YIELDS_TO)["all"].major_vph is None


def test_a_recording_in_which_nobody_turns_left_still_counts_as_time_watched():
    quiet = BY_HAND.drop([7, 9])
    events = pd.concat([BY_HAND.assign(recording="am"), quiet.assign(recording="pm")])
    assert measure(events, YIELDS_TO, "movement")["left"][:2] == (300, 50)
    apart = measure(events, YIELDS_TO, ["recording", "movement"])
    assert list(apart) == [("am", "left"), ("am", "right"), ("pm", "right")]
    assert apart["am", "left"] == measure(BY_HAND, YIELDS_TO, "movement")["left"]


def test_periods_of_one_recording_have_their_own_flows():
    events = gl.load("stop_sign_events")
    events["period"] = (events["time_s"] > 3000).map({False: "early", True: "late"})
    early, late = measure(events, by="period").values()
    assert early.duration_s + late.duration_s == pytest.approx(measure(events)["all"].duration_s)
    assert [early.major_vph, late.major_vph, early.minor_vph] == pytest.approx([600, 600, 150], rel=0.15)


def test_the_delay_is_the_simulators():
    run = gl.simulate(major_vph=600, minor_vph=250, drivers=6, vehicles=200)
    queued, unqueued = measure(run.events)["all"], measure(run.events.query("event != 'queue'"))["all"]
    assert [queued.delay_s, unqueued.delay_s] == pytest.approx([run.approach_delay_s, run.stop_line_delay_s])
    assert [queued.from_queue, unqueued.from_queue, queued.follow_up_s] == [True, False, 3]


def test_shared_lanes(cases):
    assert shared_lanes(pd.read_csv(cases / "streams" / "events.csv")) == [("left", "right")]
    assert shared_lanes(gl.load("twelve_drivers_events")) == []
    left, right = (
        gl.simulate(major_vph=600, minor_vph=150, drivers=gap_s, vehicles=60).events.assign(movement=name)
        for name, gap_s in [("left", 7), ("right", 4)]
    )
    events = pd.concat([left, right.assign(driver=right["driver"] + 100, time_s=right["time_s"] + 3)])
    assert shared_lanes(events) == []
    assert shared_lanes(events.assign(lane=1)) == [("left", "right")]
    assert shared_lanes(events.assign(approach=events["movement"]).drop(columns="movement"), "approach") == []


def test_kinds_of_driver_share_a_lane_but_periods_do_not():
    events = gl.load("stop_sign_events")
    events["period"] = (events["time_s"] > 3000).map({False: "early", True: "late"})
    events["age"] = (events["driver"] % 2).map({0: "old", 1: "young"})
    assert shared_lanes(events, "age") == [("old", "young")]
    assert shared_lanes(events, "period") == shared_lanes(events, "kind") == []
    assert shared_lanes(events, ["period", "age"])[0] == (("early", "old"), ("early", "young"))


def test_a_movement_that_uses_two_lanes_is_given_to_neither():
    events = gl.load("stop_sign_events")
    events["lane"] = (events["driver"] % 2).where(events["event"] != "major")
    assert shared_lanes(events, "movement") == []
    assert len(shared_lanes(events, ["lane", "movement"])) == 2
