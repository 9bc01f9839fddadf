import pandas as pd
import pytest

import gaplab as gl


def log(text):
    table = pd.DataFrame(dict(zip(["time_s", "event", "driver"], row.split(), strict=False)) for row in text.split(","))
    return table.astype({"time_s": float})


def test_the_sumo_log_reduces_to_its_decisions(cases):
    gaps = gl.from_events(pd.read_csv(cases / "sumo" / "events.csv"))
    pd.testing.assert_frame_equal(gaps, pd.read_csv(cases / "sumo" / "decisions.csv"), check_dtype=False)


def test_without_ids_first_in_is_first_out(cases):
    events = pd.read_csv(cases / "sumo" / "events.csv")
    named, unnamed = gl.from_events(events), gl.from_events(events.drop(columns="driver"))
    pd.testing.assert_frame_equal(named.drop(columns="driver"), unnamed.drop(columns="driver"))


def test_a_major_at_the_same_instant_is_already_past():
    gaps = gl.from_events(log("1 arrive, 1 major, 3 depart, 3 major, 10 major"))
    assert gaps[["kind", "size_s", "accepted"]].to_numpy().tolist() == [["lag", 2, False], ["gap", 7, True]]


def test_waiting_includes_the_queue_and_followers_give_headways():
    events = log("0 arrive, 1 queue, 2 major, 3 depart, 5 arrive, 5.5 depart, 20 major")
    assert gl.from_events(events)["wait_s"].tolist() == [0, 2, 4]
    assert gl.follow_up_headways(events).tolist() == [2.5]


def test_a_follower_who_was_not_yet_queued_gives_no_headway():
    with pytest.raises(gl.NotEstimable, match="'queue' event"):
        gl.follow_up_headways(log("0 arrive, 3 depart, 4 queue, 5 arrive, 5.5 depart, 20 major"))


def test_a_log_that_ends_in_an_accepted_gap_gives_a_lower_bound():
    gaps = gl.from_events(log("0 arrive, 2 major, 3.5 depart"))
    assert gaps[["size_s", "accepted", "open_ended"]].to_numpy().tolist() == [
        [2, False, False],
        [1.5, True, True],
    ]
    assert "lower bound" in gaps.attrs["notes"][0]


def test_a_log_that_ends_in_a_wait_keeps_the_rejections():
    gaps = gl.from_events(log("0 arrive, 2 major, 5 major"))
    assert gaps["size_s"].tolist() == [2, 3] and not gaps["accepted"].any()
    assert "still waiting" in gaps.attrs["notes"][0]


def test_other_columns_follow_their_driver():
    events = log("0 arrive, 1 depart, 9 major").assign(movement=[None, "left", "east"], kind="car")
    assert gl.from_events(events).iloc[0][["movement", "kind", "kind_logged"]].tolist() == [
        "left",
        "lag",
        "car",
    ]


def test_a_departure_with_no_arrival_is_named_when_ids_are_nullable():
    with pytest.raises(gl.DataError, match="driver 21 departs with no arrival"):
        gl.from_events(gl.load("stop_sign_events").query("610 < time_s < 680"))


def test_a_likely_missing_departure_is_pointed_out():
    with pytest.warns(UserWarning, match="first at 5 s"):
        gl.from_events(log("0 arrive, 2 major, 5 arrive, 6 depart, 9 major"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0 depart, 1 arrive, 2 major", "row 0 .* no arrival"),
        ("0 arrive a, 1 depart a, 2 depart a", "repeats an event"),
        ("0 arrive a, 1 arrive b, 2 depart b", "driver a never departs"),
        ("0 arrive, 1 leave", "row 1 has 'leave'"),
        ("0 major, 1 major", "no 'arrive' event"),
        ("0 arrive a, 1 depart", "for every minor vehicle"),
    ],
)
def test_faulty_logs_are_named(text, words):
    with pytest.raises(gl.DataError, match=words):
        gl.from_events(log(text))


def test_one_recording_may_have_ids_while_another_has_none():
    named = gl.load("stop_sign_events")[["time_s", "event", "driver"]].assign(recording="a")
    unnamed = gl.load("twelve_drivers_events")[["time_s", "event"]].assign(recording="b")
    both = gl.from_events(pd.concat([named, unnamed]))
    assert both["size_s"].tolist() == [size for log in (named, unnamed) for size in gl.from_events(log)["size_s"]]
    assert both["driver"].nunique() == 512
