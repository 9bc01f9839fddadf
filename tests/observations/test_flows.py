"""The time watched, and the flows and lanes that a log shows."""

import numpy as np
import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.flows import Measured, Watch
from gaplab.observations.grouping import columns_of, groups
from gaplab.observations.study import Study
from tests.observations.test_events import log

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


def measure(events, yields_to=None, by=None):
    study = Study.of(events, yields_to)
    watch = Watch(study, columns_of(by))
    return {key: watch.measured(drivers) for key, drivers in groups(study.drivers, by).items()}


def watched_s(events, yields_to=None, by=None):
    study = Study.of(events, yields_to)
    watch = Watch(study, columns_of(by))
    return [watch.duration_s(drivers) for drivers in groups(study.drivers, by).values()]


def lanes(events, yields_to=None):
    return sorted(sorted(set(rows["movement"])) for _, rows in Study.of(events, yields_to).drivers.groupby("_lane"))


def simulated(seed, **options):
    return gl.simulate(
        **{"drivers": gl.Drivers(sd_s=1), "major_vph": 700, "minor_vph": 200} | options, seed=seed
    ).events


def test_a_log_counted_by_hand():
    assert measure(BY_HAND, YIELDS_TO, "movement") == {
        "left": Measured(300, 100, None, 0, 3),
        "right": Measured(100, 200, 3, 1, 4),
    }
    assert measure(BY_HAND, YIELDS_TO)["all"].major_vph is None
    assert watched_s(BY_HAND, YIELDS_TO, "movement") == [36, 36]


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
    assert sum(watched_s(events, by="period")) == pytest.approx(sum(watched_s(events)))
    assert [early.major_vph, late.major_vph, early.minor_vph] == pytest.approx([600, 600, 150], rel=0.15)


def test_the_hours_between_two_periods_are_not_watched(cases):
    events = gl.read_events(cases / "logs" / "two-periods.csv", quiet=True)
    assert measure(events)["all"].major_vph == pytest.approx(702, abs=2)
    assert any("taken as not watched" in note for note in gl.from_events(events).attrs["notes"])


@pytest.mark.parametrize("pause_s", [300, 30_000])
@pytest.mark.parametrize("columns", [["time_s", "event"], ["time_s", "event", "driver"]])
def test_periods_on_one_clock_give_what_two_recordings_give(pause_s, columns):
    first, second = (simulated(seed, vehicles=80)[columns].query("time_s < 1000") for seed in (1, 2))
    on_one_clock = pd.concat([first, second.assign(time_s=second["time_s"] + 1000 + pause_s)])
    apart = pd.concat([first.assign(recording="am"), second.assign(recording="pm")])
    assert measure(on_one_clock)["all"] == pytest.approx(measure(apart)["all"])
    assert watched_s(on_one_clock) == pytest.approx(watched_s(apart))
    one, two = gl.from_events(on_one_clock), gl.from_events(apart)
    assert one["size_s"].tolist() == two["size_s"].tolist() and one["driver"].nunique() == two["driver"].nunique()


@pytest.mark.parametrize("major_vph", [10, 40, 150])
def test_light_traffic_is_not_taken_for_unwatched_time(major_vph):
    studies = [Study.of(simulated(seed, major_vph=major_vph, minor_vph=10, vehicles=150)) for seed in range(5)]
    assert [len(study.periods) for study in studies] == [1] * 5


def test_nothing_spans_a_break():
    events = log("0 arrive, 2 major, 5 major, 6 break, 50 depart, 51 major, 52 arrive, 53 depart, 60 break, 70 major")
    gaps = gl.from_events(events)
    assert gaps[["driver", "size_s", "accepted", "open_ended"]].to_numpy().tolist() == [
        [1, 2, False, False],
        [1, 3, False, False],
        [2, 8, True, True],
    ]
    assert any("1 driver(s) reached the line while nobody watched" in note for note in gaps.attrs["notes"])
    assert watched_s(events) == [16]


def test_a_mistyped_time_is_named_and_adds_no_time_watched():
    events = simulated(1, vehicles=50)
    sound = measure(events)["all"].major_vph
    row = events.query("event == 'major'").index[30]
    events.loc[row, "time_s"] *= 100
    assert measure(events)["all"].major_vph == pytest.approx(sound, rel=0.02)
    with pytest.warns(UserWarning, match=f"row {row} .* far from all the others"):
        gl.from_events(events)


def test_an_early_start_belongs_to_the_gap_behind(cases):
    gaps = gl.from_events(log("0 arrive, 2.5 major, 4.6 depart, 5 major, 14 major"))
    assert gaps[["size_s", "accepted"]].to_numpy().tolist() == [[2.5, False], [2.5, False], [9, True]]
    assert "1 driver(s) moved off under 1 s" in gaps.attrs["notes"][0]
    events = pd.read_csv(cases / "logs" / "early-starts.csv")
    as_logged, mended = (gl.maximum_likelihood(gl.from_events(events, early_s=each)).seconds for each in (0, 1))
    assert as_logged < 5.4 and mended == pytest.approx(6, abs=0.2)


def test_a_movement_may_yield_to_another():
    events = pd.DataFrame(
        [
            (0, "arrive", None, "NBL"),
            (1, "arrive", None, "SBT"),
            (2, "major", "EB", None),
            (5, "depart", None, "SBT"),
            (6, "depart", None, "NBL"),
            (15, "major", "EB", None),
        ],
        columns=["time_s", "event", "stream", "movement"],
    )
    gaps = gl.from_events(events, yields_to={"NBL": ["EB", "sbt"], "SBT": ["EB"]})
    assert gaps.groupby("movement")["size_s"].agg(list).to_dict() == {"NBL": [2, 3, 10], "SBT": [1, 13]}
    with pytest.raises(gl.DataError, match="cannot be 'SBT'"):
        gl.from_events(events, yields_to={"NBL": ["EB"], "SBT": ["SBT"]})


def test_movements_share_a_lane_unless_they_wait_side_by_side(cases):
    assert lanes(pd.read_csv(cases / "streams" / "events.csv"), YIELDS_TO) == [["left", "right"]]
    left, right = (
        simulated(0, drivers=gap_s, vehicles=60).assign(movement=name) for name, gap_s in [("left", 7), ("right", 4)]
    )
    events = pd.concat([left, right.assign(driver=right["driver"] + 100, time_s=right["time_s"] + 3)])
    assert lanes(events) == [["left"], ["right"]]
    assert lanes(events.assign(lane=1)) == [["left", "right"]]


def test_thirteen_lanes_are_refused():
    events = simulated(0, vehicles=60)
    with pytest.raises(gl.DataError, match="13 minor lanes .* the limit is 12"):
        gl.from_events(events.assign(lane=events["driver"] % 13))


def test_many_recordings_reduce_as_each_does_alone():
    logs = [simulated(seed, vehicles=8).drop(columns="driver").assign(recording=seed).iloc[:-3] for seed in range(30)]
    together = gl.from_events(pd.concat(logs))
    alone = pd.concat(map(gl.from_events, logs))
    for name in ("size_s", "wait_s", "accepted", "recording"):
        np.testing.assert_array_equal(together[name], alone[name])
