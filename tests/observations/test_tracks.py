import numpy as np
import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations import paths
from gaplab.observations.tracks import DRONE_LINES

LINES = {
    "arrive": [(0, -10.2), (3.2, -10.2)],
    "depart": [(-1, -4.2), (5, -4.2)],
    "major EB": [(1.6, -3.2), (1.6, 0)],
    "major WB": [(1.6, 0), (1.6, 3.2)],
    "left": [(-20, 0), (-20, 3.2)],
    "right": [(20, -3.2), (20, 0)],
}
YIELDS_TO = {"right": ["EB"], "left": ["EB", "WB"]}
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def tracks(cases):
    return pd.read_csv(cases / "tracks" / "sumo-t.csv")


@pytest.fixture
def same_log(cases):
    def in_order(log):
        log = log[log["event"] != "queue"].astype({"driver": float})
        columns = ["event", "stream", "driver", "movement", "time_s"]
        return log.sort_values(columns, ignore_index=True)[columns]

    def same_log(events, within_s=0.0011):
        right = pd.read_csv(cases / "tracks" / "events.csv")
        pd.testing.assert_frame_equal(in_order(events), in_order(right), check_dtype=False, rtol=0, atol=within_s)

    return same_log


def through(track, *points, **labels):
    """A track at 10 points a second, through points of (time_s, x, y)."""
    times, xs, ys = np.transpose(points)
    time_s = np.arange(round(times[0] * 10), round(times[-1] * 10) + 1) / 10
    places = {"x": np.interp(time_s, times, xs), "y": np.interp(time_s, times, ys)}
    return pd.DataFrame({"track": track, "time_s": time_s, **places, **labels})


def scene(*others):
    """For DRONE_LINES: a major vehicle that passes at 50 s, and others."""
    return pd.concat([through(99, (48, -18.25, -2), (52, 21.75, -2)), *others], ignore_index=True)


def times_of(events, driver):
    return events[events["driver"].isin([driver])].set_index("event")["time_s"].to_dict()


def test_the_tracks_give_their_log_and_its_decisions(tracks, same_log):
    events = gl.from_tracks(tracks, LINES)
    same_log(events)
    gaps = gl.from_events(events, yields_to=YIELDS_TO)
    assert (gaps["accepted"].sum(), (~gaps["accepted"]).sum()) == (68, 190)
    assert events.attrs["notes"] == ["The tracks give 245 major vehicles and 68 drivers."]


@pytest.mark.parametrize(
    ("matrix", "shift"),
    [
        ([[0.6, 0.8], [-0.8, 0.6]], (500_000, 5_400_000)),  # turned, on a map grid
        ([[20, 0], [0, -20]], (960, 540)),  # pixels, with y running down
        ([[1.4e-5, 0], [0, 0.9e-5]], (23.7, 37.9)),  # degrees
    ],
)
def test_units_direction_and_row_order_do_not_matter(tracks, same_log, matrix, shift):
    queued = gl.from_tracks(tracks, LINES).query("event == 'queue'")
    tracks[["x", "y"]] = tracks[["x", "y"]].to_numpy() @ matrix + shift
    lines = {name: (np.array(ends) @ matrix + shift)[::-1] for name, ends in LINES.items()}
    events = gl.from_tracks(tracks.sample(frac=1, random_state=1), lines)
    same_log(events)
    assert (events["event"] == "queue").sum() == pytest.approx(len(queued), abs=2)


@pytest.mark.parametrize("seed", range(3))
def test_noise_and_lost_frames_move_times_only_a_little(tracks, same_log, seed):
    rng = np.random.default_rng(seed)
    tracks[["x", "y"]] += rng.normal(0, 0.15, (len(tracks), 2))
    is_inner = tracks.duplicated("track") & tracks.duplicated("track", keep="last")
    is_lost = is_inner & (rng.random(len(tracks)) < 0.15)
    events = gl.from_tracks(tracks.assign(x=tracks["x"].mask(is_lost)), LINES)
    same_log(events, within_s=0.8)
    assert events.attrs["notes"][-1] == f"Left out {is_lost.sum():,} rows with no x or y."


def test_a_vehicle_that_jitters_on_a_line_counts_once():
    wobble = [(3, 2, -5.9), (4, 2, -6.1), (5, 2, -5.9), (6, 2, -4.1), (7, 2, -3.9), (8, 2, -4.1), (9, 2, -3.9)]
    driver = through(1, (0, 2, -20), (2, 2, -6.1), *wobble, (10, 9, -2))
    major = through(2, (20, -20, -2), (22, 1.7, -2), (23, 1.8, -2), (24, 1.7, -2), (25, 1.8, -2), (27, 20, -2))
    events = gl.from_tracks(scene(driver, major), DRONE_LINES)
    assert events[["event", "time_s"]].values.tolist() == [
        ["arrive", 2.5],
        ["depart", 8.5],
        ["major", 24.5],
        ["major", 50],
    ]


@pytest.mark.parametrize("noise", [0, 0.05])
def test_with_a_length_the_front_is_timed(noise):
    # The truck's front waits between the lines, while its center is still short of both.
    truck = through(1, (0, 2, -31), (4, 2, -11), (30, 2, -11), (34, 2, 9), length=12.0)
    tracks = scene(truck).fillna({"length": 5.0})
    tracks[["x", "y"]] += np.random.default_rng(1).normal(0, noise, (len(tracks), 2))
    events = gl.from_tracks(tracks, DRONE_LINES)
    assert events["event"].tolist() == ["arrive", "depart", "major"]
    assert events["time_s"].tolist() == pytest.approx([3.8, 30.2, 49.75], abs=0.001 + noise)
    with pytest.raises(gl.DataError, match="unit of x and y"):
        gl.from_tracks(tracks.assign(x=tracks["x"] / 1e5, y=tracks["y"] / 1e5), DRONE_LINES)


def test_a_vehicle_joins_the_queue_when_it_first_stands_or_at_the_queue_line():
    queued = through(1, (0, 2, -30), (3, 2, -12), (10, 2, -12), (12, 2, -5), (20, 2, -5), (22, 2, 5))
    alone = through(2, (30, 2, -25), (34, 2, -5), (40, 2, -5), (42, 2, 5))
    events = gl.from_tracks(scene(queued, alone), DRONE_LINES)
    assert times_of(events, 1)["queue"] == pytest.approx(3, abs=0.5) and "queue" not in times_of(events, 2)
    events = gl.from_tracks(scene(queued, alone), DRONE_LINES | {"Queue": [(0, -27), (4, -27)]})
    assert times_of(events, 1)["queue"] == 0.5
    assert "1 track reached 'arrive' without crossing 'queue'." in events.attrs["notes"]


def test_a_vehicle_that_turns_into_the_minor_road_is_a_major_one():
    driver = through(1, (0, 2, -20), (5, 2, 5))
    turning = through(2, (10, 21.75, -2), (12, 1.75, -2), (12.5, -2, -2), (15, -2, -20))
    wide = DRONE_LINES | {"arrive": [(-4, -6), (4, -6)], "depart": [(-4, -4), (4, -4)]}
    assert gl.from_tracks(scene(driver, turning), wide)["event"].tolist() == ["arrive", "depart", "major", "major"]


def test_labels_are_carried_and_measurements_are_not():
    driver = through("a", (0, 2, -20), (5, 2, 5), site=3, origin="simulated")
    driver = driver.assign(vehicle=["truck"] * 5 + ["car"] * 46, speed=np.arange(51))
    tracks = scene(driver).assign(speed=lambda rows: np.arange(len(rows)), origin="simulated")
    gaps = gl.from_events(gl.from_tracks(tracks, DRONE_LINES))
    assert gaps[["driver", "vehicle", "site", "origin"]].values.tolist() == [["a", "car", 3, "simulated"]]
    assert "speed" not in gaps


def test_an_id_that_is_used_again_is_another_vehicle():
    tracks = scene(through(1, (0, 2, -20), (5, 2, 5)), through(1, (20, 2, -20), (25, 2, 5)))
    assert gl.from_events(gl.from_tracks(tracks, DRONE_LINES))["driver"].tolist() == [1, "1-2"]


def test_each_recording_has_its_own_ids_and_clock(tracks):
    both = pd.concat([tracks.assign(recording="a"), tracks.assign(recording="b")])
    assert len(gl.from_events(gl.from_tracks(both, LINES), yields_to=YIELDS_TO)) == 2 * 258
    with pytest.raises(gl.DataError, match="two places.*add a 'recording' column"):
        gl.from_tracks(pd.concat([tracks, tracks.assign(x=tracks["x"] + 1)]), LINES)


@pytest.mark.parametrize(("broken", "serious"), [(2, []), (8, [False, False]), (30, [True, True])])
def test_drivers_whose_tracks_break_are_counted_and_many_are_a_finding(tracks, broken, serious):
    departures = gl.from_tracks(tracks, LINES).query("event == 'depart'").set_index("driver")["time_s"][:broken]
    tracks.loc[tracks["time_s"] > tracks["track"].map(departures).astype(float) - 1.5, "track"] += 1000
    events = gl.from_tracks(tracks, LINES)
    assert events.attrs["notes"] == [
        f"The tracks give 245 major vehicles and {68 - broken} drivers.",
        f"{broken} tracks began past 'arrive', so gave no driver.",
        f"{broken} tracks broke off after 'arrive' or left by no line, so gave no driver.",
    ]
    findings = gl.audit(gl.from_events(events, yields_to=YIELDS_TO))
    assert findings.query("kind == 'doubtful tracks'")["serious"].tolist() == serious


def test_major_vehicles_lost_at_the_line_are_a_finding(tracks):
    hidden = tracks[(tracks["track"] % 3 == 0) & ~tracks["track"].isin(tracks.query("y < -10")["track"])]
    tracks.loc[hidden.query("x > 1.6").index, "track"] += 1000
    events = gl.from_tracks(tracks, LINES)
    assert events["serious_finding"].str.contains(f"{hidden['track'].nunique()} tracks broke off just before").all()


@pytest.mark.parametrize(
    ("lines", "doubt"),
    [
        ({"depart": [(0, -9), (3.2, -9)]}, "stood still just past 'depart'"),
        ({"major EB": [(1.6, -3.2), (1.6, 3.2)]}, "crossed a second major line"),
        ({"right": [(20, 10), (20, 12)]}, "left by no line"),
    ],
)
def test_lines_in_the_wrong_place_are_a_finding(tracks, lines, doubt):
    assert gl.from_tracks(tracks, LINES | lines)["serious_finding"].str.contains(doubt).all()


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ({"arrive": LINES["arrive"]}, "needs one 'arrive', one 'depart' and a 'major' line"),
        (None, "needs one 'arrive'"),
        (LINES | {"majr SB": [(0, 0), (1, 1)]}, "Did you mean 'major'"),
        (LINES | {"arrive": [(0, 0), (0, 0)]}, "two different points"),
        (LINES | {"arrive": [0, 0, 1, 1]}, "two different points"),
        (LINES | {"arrive": LINES["depart"], "depart": LINES["arrive"]}, "No track leads from 'arrive' to 'depart'"),
        (LINES | {"major WB": [(90, 0), (90, 3)]}, "No major vehicle crosses the line 'major WB'"),
    ],
)
def test_bad_lines_are_refused(tracks, lines, message):
    with pytest.raises(gl.DataError, match=message):
        gl.from_tracks(tracks, lines)


def test_bad_tracks_are_refused(tracks, monkeypatch):
    for table, message in [
        (tracks.drop(columns="x"), "needs the column 'x'"),
        (tracks[:0], "no points"),
        (tracks.assign(y=tracks["y"].astype(object).mask(tracks.index == 3, "n/a")), "row 3 has 'n/a'"),
        (tracks.assign(time_s=tracks["time_s"] * 1000), "time_s is in seconds"),
    ]:
        with pytest.raises(gl.DataError, match=message):
            gl.from_tracks(table, LINES)
    monkeypatch.setattr(paths, "MOST_POINTS", 1000)
    with pytest.raises(gl.DataError, match="The limit is"):
        gl.from_tracks(tracks, LINES)


def test_the_bundled_drivers_keep_to_their_true_critical_gaps():
    gaps = gl.from_events(gl.from_tracks(gl.load("drone_tracks"), DRONE_LINES))
    truth = gl.load("drone_drivers").iloc[pd.factorize(gaps["driver"])[0]].reset_index()
    clear = (gaps["size_s"] - truth["critical_s"]).abs() > 0.15
    assert (gaps["accepted"] == (gaps["size_s"] > truth["critical_s"]))[clear].mean() > 0.99
    assert (gaps["vehicle"] == truth["vehicle"]).all() and gaps["origin"].eq("simulated").all()
