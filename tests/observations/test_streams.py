import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.study import Study

YIELDS_TO = {"right": ["near"], "left": ["near", "far"]}


@pytest.fixture
def events(cases):
    return pd.read_csv(cases / "streams" / "events.csv")


@pytest.fixture
def minute(cases):
    return pd.read_csv(cases / "observed" / "roundabout-minute.csv")


def test_each_movement_meets_its_own_streams(events, cases):
    gaps = gl.from_events(events, yields_to=YIELDS_TO)
    pd.testing.assert_frame_equal(gaps, pd.read_csv(cases / "streams" / "decisions.csv"), check_dtype=False)
    means = {name: gl.maximum_likelihood(rows).seconds for name, rows in gaps.groupby("movement")}
    assert means == pytest.approx({"left": 6.438, "right": 5.088}, abs=0.001)


def test_timelines_get_start_times_and_streams(events):
    gaps = Study.of(events, YIELDS_TO).timed_gaps
    assert gaps["start_s"].head().tolist() == [43.0, 87.3, 93.1, 117.8, 121.8]
    assert gaps["streams"].head(2).tolist() == [("near", "far"), ("near",)]
    pd.testing.assert_frame_equal(
        gaps.drop(columns=["start_s", "streams"]), gl.from_events(events, yields_to=YIELDS_TO)
    )


@pytest.mark.parametrize("names", [("left", "right"), ("NBL", "NBR"), ("Left turn", "R"), ("LT", "RT")])
@pytest.mark.parametrize("use", [gl.from_events, gl.follow_up_headways])
def test_who_yields_to_whom_is_asked_and_the_answers_work(events, use, names):
    events = events.replace({"left": names[0], "right": names[1]})
    with pytest.raises(gl.DataError, match=r"yields_to=\{.*'near', 'far'") as error:
        use(events)
    left, right = (dict(question.options) for question in error.value.questions)
    assert len(use(events, yields_to=left["near and far"] | right["near"])) > 10


def test_case_and_spaces_in_labels_do_not_count(events):
    typed = events.copy()
    typed.loc[::3, "stream"] = typed["stream"].str.upper()
    typed.loc[::4, "movement"] = typed["movement"].str.title() + " "
    gaps = gl.from_events(typed, yields_to={"RIGHT": "Near", "Left": ["far", "near"], "u-turn": ["other"]})
    pd.testing.assert_frame_equal(gaps, gl.from_events(events, yields_to=YIELDS_TO))


@pytest.mark.parametrize(
    ("yields_to", "words"),
    [
        ({"right": ["near"]}, "leaves out the movement 'left'"),
        ({"right": ["near"], "lft": ["near", "far"]}, "'lft': is that mistyped"),
        ({"right": ["naer"], "left": ["near", "far"]}, "Did you mean 'near'"),
        ({"right": [], "left": ["near", "far"]}, "names no stream"),
        ({**YIELDS_TO, "Left": ["near"]}, "twice"),
        (True, "cannot be True"),
    ],
)
def test_a_faulty_yields_to_is_refused(events, yields_to, words):
    with pytest.raises(gl.DataError, match=words):
        gl.from_events(events, yields_to=yields_to)


@pytest.mark.parametrize(
    ("row", "column", "value", "words"),
    [
        (2, "stream", " ", "every major vehicle.*row 2"),
        (5, "movement", None, "row 5 .* has no movement"),
        (4, "movement", "right", "row 5 .* another movement"),
    ],
)
def test_a_faulty_label_is_named(events, row, column, value, words):
    events.loc[row, column] = value
    with pytest.raises(gl.DataError, match=words):
        gl.from_events(events, yields_to=YIELDS_TO)


@pytest.mark.parametrize(("column", "words"), [("stream", "names its stream"), ("movement", "no driver .* has one")])
def test_yields_to_needs_its_columns(events, column, words):
    with pytest.raises(gl.DataError, match=words):
        gl.from_events(events.drop(columns=column), yields_to=YIELDS_TO)


def test_a_driver_whose_turn_is_not_yet_known_is_left_out_with_a_note(events):
    gaps = gl.from_events(events.query("time_s < 122"), yields_to=YIELDS_TO)
    assert gaps["driver"].tolist() == [1, 2, 3]
    assert any("have no movement" in note for note in gaps.attrs["notes"])


def test_other_logs_are_merged_with_a_note(events):
    events = events.replace("right", "through")
    gaps = gl.from_events(events)
    pd.testing.assert_frame_equal(gaps, gl.from_events(events.drop(columns="stream")))
    assert "were merged" in gaps.attrs["notes"][-1]


def test_one_list_serves_all_drivers(events):
    gaps = gl.from_events(events.drop(columns="movement"), yields_to=["near"])
    near = events.query("stream != 'far'").drop(columns=["movement", "stream"])
    pd.testing.assert_frame_equal(gaps, gl.from_events(near))


def test_follow_up_headways_by_movement(events):
    headways = gl.follow_up_headways(events.assign(vehicle="car"), yields_to=YIELDS_TO, by=["movement", "vehicle"])
    assert headways.index.names == ["movement", "vehicle", "driver"]
    assert [len(headways["left"]), len(headways["right"])] == [9, 3]
    assert [headways["left"].mean(), headways["right"].mean()] == pytest.approx([2.633, 2.4], abs=0.001)


def test_a_filtered_log_gives_no_headways_between_strangers(events):
    turns = events["movement"].dropna().to_numpy()
    driver = events.groupby("event").cumcount()[events["event"] != "major"]
    only_left = events.drop(driver.index[turns[driver] == "right"])
    with pytest.warns(UserWarning, match="Left out: 1 headway"):
        headways = gl.follow_up_headways(only_left)
    assert headways.mean() == pytest.approx(2.633, abs=0.001)


def test_the_observed_minute(minute):
    gaps = gl.from_events(minute)
    assert [len(gaps), gaps["driver"].nunique(), gaps["accepted"].sum()] == [40, 20, 19]
    assert gaps.query("open_ended")["size_s"].tolist() == [4.6, 4.6]
    found = [method(gaps).seconds for method in (gl.raff, gl.logit, gl.maximum_likelihood)]
    assert found == pytest.approx([4.30, 4.41, 3.93], abs=0.005)


def test_ids_that_start_again_in_each_recording_are_kept_apart():
    one = gl.load("twelve_drivers_events")
    gaps = gl.from_events(pd.concat([one.assign(recording="am"), one.assign(recording="pm")]))
    assert gaps["size_s"].tolist() == 2 * gl.load("twelve_drivers")["size_s"].tolist()
    assert gaps["driver"].nunique() == 24 and gaps["driver"].iloc[-1] == "pm/12"


def test_recordings_on_one_clock_are_refused(minute):
    with pytest.raises(gl.DataError, match="'recording' column"):
        gl.from_events(minute.rename(columns={"recording": "site"}))
    with pytest.raises(gl.DataError, match="'end' at 7 s, but goes on at row 2"):
        gl.from_events(pd.concat([minute, minute.head(1).assign(time_s=7.0, event="end")]))
    with pytest.raises(gl.DataError, match="every row: row 0"):
        gl.from_events(minute.assign(recording=minute["recording"].shift()))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("label", ["lane", "movement"])
def test_labels_tell_who_leaves_first_of_two_side_by_side(label):
    events = pd.DataFrame(
        [
            (0, "arrive", "a"),
            (1, "arrive", "b"),
            (2, "depart", "b"),
            (6, "major", None),
            (7, "depart", "a"),
            (20, "major", None),
        ],
        columns=["time_s", "event", label],
    )
    gaps = gl.from_events(events)
    assert gaps[[label, "size_s", "accepted"]].to_numpy().tolist() == [["a", 6, False], ["a", 14, True], ["b", 5, True]]
