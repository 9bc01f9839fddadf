"""One simulated survey, kept in the ways of field sheets, stopwatches and coding tools."""

import re

import numpy as np
import pandas as pd
import pytest

import gaplab as gl
from tests.reading.answering import can_reach, is_refused_or_serious
from tests.reading.test_read_spellings import rows

LOG = gl.load("stop_sign_events").query("time_s < 1500")[["time_s", "event"]]
LOG = LOG.loc[: LOG.index[LOG["event"] == "depart"][-1]]
GAPS = gl.from_events(LOG)
TIME, EVENT = LOG["time_s"], LOG["event"]
WHOLE, PART = (TIME // 1).astype(int), (TIME % 1).round(3)
MINUTES = [f"{second // 60:02}:{second % 60:02}" for second in WHOLE]
WITH_FRAMES = {"columns": {"Time": "time_s", "Frame": "frame"}, "fps": 100}
ON_TWO_ROADS = {"arrive Main": "major"} | {f"{event} Side": event for event in ("queue", "arrive", "depart")}


def csv(columns):
    return pd.DataFrame(columns).to_csv(index=False).encode()


def ending_in(per_second):
    return [f"{start}:{round(part * per_second):02}" for start, part in zip(MINUTES, PART, strict=True)]


@pytest.mark.parametrize(
    "columns",
    [
        {"Timestamps": (TIME * 1000).round() + 1_715_940_000_000, "Event": EVENT},
        {"Time": TIME, "Class": np.where(TIME % 3 < 1, "van", "car"), "Stopped [s]": WHOLE % 3 / 2, "Event": EVENT},
        {"Time": [f"{time:,.2f}".replace(",", "\u00a0").replace(".", ",") for time in TIME], "Event": EVENT},
        {"Time": TIME} | {name: np.where(EVENT.eq(name), "x", "") for name in EVENT.unique()},
        {"Time": TIME} | {name: EVENT.eq(name) * 1.0 for name in EVENT.unique()},
    ],
)
def test_logs_that_need_no_question(columns):
    assert rows(gl.read(csv(columns))) == rows(GAPS)


@pytest.mark.parametrize(
    ("columns", "cause", "answer"),
    [
        ({"Time": MINUTES, "Frame": (PART * 100).round()}, "parts of one", WITH_FRAMES),
        ({"Time": MINUTES, "ms": PART * 1000}, "parts of one", {"columns": {"Time": "time_s", "ms": "time_s"}}),
        ({"Min": WHOLE // 60, "Sec": TIME % 60}, "parts of one", {"columns": {"Min": "time_s", "Sec": "time_s"}}),
        ({"Time": ending_in(100)}, "give unit=", {"unit": "mm:ss:ff", "fps": 100}),
        ({"Time": TIME, "Frame": (TIME * 30).round()}, "Which of", {"columns": {"Time": "time_s"}}),
        ({"Time": TIME / 60}, "unit=60", {"unit": 60}),
        (
            {
                "Time": TIME,
                "Road": np.where(EVENT == "major", "Main", "Side"),
                "Event": EVENT.replace("major", "arrive"),
            },
            "says the road",
            {"columns": {"Road": "event", "Event": "event"}, "events": ON_TWO_ROADS},
        ),
    ],
)
def test_logs_that_need_one(columns, cause, answer):
    source = csv({"Event": EVENT} | columns)
    with pytest.raises(gl.DataError, match=cause):
        gl.read(source)
    assert rows(gl.read(source, **answer)) == rows(GAPS)


def test_frames_at_the_end_are_not_taken_for_seconds():
    times = ending_in(24)
    assert is_refused_or_serious(csv({"Time": times, "Event": EVENT}))


def test_a_wait_on_one_row_with_its_start_and_stop():
    stop = pd.Series(TIME[EVENT == "depart"].to_numpy(), LOG.index[EVENT == "arrive"]).reindex(LOG.index).fillna(TIME)
    sheet = pd.DataFrame({"Behavior": EVENT, "Start (s)": TIME, "Stop (s)": stop, "Duration (s)": stop - TIME})
    assert rows(gl.read(csv(sheet[EVENT != "depart"]), columns={"Start (s)": "time_s"})) == rows(GAPS)


@pytest.mark.parametrize(
    ("heading", "names"),
    [("Modifier", {}), ("Movement", {"EB": "EBT", "WB": "WBT", "left": "NBL", "right": "NBR"})],
)
def test_streams_and_turns_in_one_column(heading, names):
    events = gl.load("t_intersection_events").head(600)
    source = csv(
        events[["time_s", "event"]].assign(**{heading: events["stream"].fillna(events["movement"]).replace(names)})
    )
    with pytest.raises(gl.DataError, match=f"{heading!r}: 'stream'"):
        gl.read(source)
    with pytest.raises(gl.DataError, match="yields_to="):
        gl.read(source, columns={heading: "stream"})


def test_a_ditto_mark():
    gaps = gl.read(csv({"Driver": [1, '"', 2], "Vehicle": ["van", '"', '"'], "Gap": [2, 7, 8], "Accepted": [0, 1, 1]}))
    assert gaps["driver"].tolist() == [1, 1, 2] and set(gaps["vehicle"]) == {"van"}


def test_swapped_codes_are_not_blamed_on_the_drivers_ids():
    source = csv({"Driver": GAPS["driver"], "Gap": GAPS["size_s"], "Decision": 1 - GAPS["accepted"]})
    with pytest.raises(gl.DataError, match="which value means accepted"):
        gl.read(source)
    assert rows(gl.read(source, accepted=0)) == rows(GAPS)


ACCEPTED, REJECTED = [0, 2, 10, 20, 25, 27, 32, 30], [13, 37, 28, 19, 13, 6, 0, 0]
CLASSES = [f"{low}-{low + 1}" for low in range(8)]


def test_running_sums_under_plain_headings():
    own = gl.read(csv({"Gap": CLASSES, "Accepted": ACCEPTED, "Rejected": REJECTED}))
    sums = {"Accepted": np.cumsum(ACCEPTED), "Rejected": np.cumsum(REJECTED[::-1])[::-1]}
    source = csv({"Gap": CLASSES} | sums)
    assert can_reach(source, own, rounds=2)
    printed = gl.read(csv({"t": range(1, 9), "Accepted < t": sums["Accepted"], "Rejected > t": sums["Rejected"]}))
    assert can_reach(csv({"t": range(1, 9)} | sums), printed, rounds=2)


def test_a_tidy_tally_is_read_with_a_caution_that_can_be_answered():
    source = csv({"Gap": CLASSES[2:7], "Accepted": [1, 5, 10, 15, 19], "Rejected": [19, 15, 10, 5, 1]})
    assert gl.audit(gl.read(source))["kind"].tolist() == ["running sums"]
    assert gl.audit(gl.read(source, columns={"Accepted": "accepted", "Rejected": "rejected"})).empty


SIZES = [6.1, 7.4, 9.9, 5.2, 8.8, 12.5, 7.7]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (csv({"Accepted": [*SIZES, 8.229], "Rejected": [2.5] * 8}), "line 9 may hold a summary"),
        (csv({"Gaps rejected": [1, 2, 1, 4, 3, 1, 2], "Gap accepted": SIZES}), "how many gaps a driver rejected"),
        (b"Gap,Accepted,No. of drivers\n2.5,no,9\n3.5,no,4\n4.5,yes,7\n5.5,yes,8", "'No. of drivers': 'count'"),
        (b"Accepted,Rejected,Accepted,Rejected\n7.1,2.2,8.3,3.4\n6.5,1.6,9.7,4.8", "side by side"),
        (b"Gap,Decision,Gap,Decision\n7.1,A,3.4,R\n1.6,R,9.7,A", "side by side"),
        (b"Gap,1-2,2-3,3-4,4-5\nAccepted,0,1,4,9\nRejected,9,7,3,1", "on its side"),
        (b"Gap,Accepted (%),Rejected (%)\n1-2,5,95\n2-3,40,60", "not percentages"),
        (b"Gap start,Gap end,Decision\n0:01.0,0:03.5,R\n0:03.5,0:11.0,A", "a start and an end"),
        (csv({"Time": TIME.diff().fillna(0), "Event": EVENT}), "running sum"),
    ],
)
def test_the_message_names_the_cause(source, cause):
    with pytest.raises(gl.DataError, match=re.escape(cause)):
        gl.read(source)


@pytest.mark.parametrize("use", [gl.read, gl.raff])
def test_tables_with_and_without_drivers(use):
    anonymous = GAPS.drop(columns="driver")
    with pytest.raises(gl.DataError, match=re.escape("gl.read([one, other])")):
        use(pd.concat([GAPS, anonymous]))
    assert len(gl.read([GAPS, anonymous])) == 2 * len(GAPS)
