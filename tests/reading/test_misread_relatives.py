"""Relatives of the files that are easily misread: the same faults in other words."""

import datetime
import io

import openpyxl
import pandas as pd
import pytest

import gaplab as gl
from tests.reading.answering import can_reach, is_refused_or_serious
from tests.reading.test_read_spellings import rows, table

TWO = pd.DataFrame({"size_s": [2.5, 7.0], "accepted": [False, True]})


@pytest.fixture(scope="module")
def log(cases):
    return gl.read_events(cases / "misread" / "column-per-event.csv")


@pytest.fixture(scope="module")
def reduced(log):
    return gl.from_events(log)


def csv(frame):
    return frame.to_csv(index=False).encode()


def same(gaps, expected):
    return rows(gaps) == rows(expected)


def must_ask(source, expected, rounds=1):
    with pytest.raises(gl.DataError):
        gl.read(source)
    assert can_reach(source, expected, rounds=rounds)


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def book_of(*content):
    book = openpyxl.Workbook()
    for row in content:
        book.active.append(row)
    return book


@pytest.mark.parametrize(
    "text",
    [
        "Gap (ms),Accepted\n2500,0\n7000,1",
        "Gap (front to front),Accepted (Y/N)\n2.5,N\n7,Y",
        "Gap,Accepted\n0:00:02.5,0\n0:00:07,1",
        "Rejected 1,Accepted (ms)\n2500,7000",
        "Gap (rejected),Gap (accepted)\n2.5,7",
        "Rejected #1,Rejected #2,Accepted\n2.5,,7",
        "Rejected (1),Rejected (2),Accepted\n2.5,,7",
        "Gap,Accepted,Cum. accepted,Cum. rejected\n2.5,0,0,1\n7,1,1,0",
        "Survey,Decision,Spring\nGap,Remark,Accepted\n2.5,,0\n7,,1",
        "Lag,Gap,Accepted\n2.5,,0\n,7,1",
        "Driver,Lag,Rejected 1,Rejected 2,Accepted\n1,2.5,,,7",
        "Driver,Rejected gaps,,Accepted gap\n,1,2,\n1,2.5,,7",
        ",Rejected,,\nDriver,1,2,Accepted\n1,2.5,,7",
        "Rejected,,Accepted,\nLag,Gap,Lag,Gap\n2.5,,,7",
        "Driver,Gap,\n,Size,Decision\n1,2.5,R\n1,7,A",
    ],
)
def test_words_that_are_understood(text):
    assert same(table(text), TWO)


@pytest.mark.parametrize(
    "text",
    [
        "Gap (tenths of a second),Accepted\n25,0\n70,1",
        "Gap [0.01 s],Accepted\n250,0\n700,1",
        "Gap (0.1 s),Accepted\n2.5,0\n7,1",
        "Gap (frames @ 10fps),Accepted\n25,0\n70,1",
        "Gap (s),Accepted (1 = yes)\n2.5,0\n7,1",
        "Gap,Accepted,Rejected\n2.5,,x\n7,x,",
        "Rejected 1,Speed 1,Rejected 2,Speed 2,Accepted\n2.5,40,,,7",
        "Gap (Zehntel),Accepted\n25,0\n70,1",
        "Gap (10 ms),Accepted\n250,0\n700,1",
        "Gap (split seconds),Accepted\n25,0\n70,1",
        "Gap (s x 100),Accepted\n250,0\n700,1",
        "Gap,Result (waited?)\n2.5,1\n7,0",
        "Gap,Decision (1 if rejected)\n2.5,1\n7,0",
        "Gap,Decision\n2.5,x\n7,",
        "Gap,Decision\n2.5,R\n7,A\n3,?",
        "Gap,Decision\n2.5,no\n7,yes\n3,",
        "Gap (s) (east camera),Accepted\n2.5,0\n7,1",
        "Rejected 1,Second,Rejected 3,Accepted\n,2.5,,7",
        "Rejected 1,Rejected 2,Acepted,Accepted\n2.5,,7,",
        "Gap 1,Gap 2,Accepted\n2.5,,7",
        "Gap 1,Gap 2\n2.5,7",
        "Rejected 1,Gap 2\n2.5,7",
        "size_s,accepted,size_s\n1,0,2.5\n2,1,7",
        "Gap,Accepted,,\n2.5,0,a,b\n7,1,c,d",
    ],
)
def test_files_that_are_asked_about(text):
    must_ask(text.encode(), TWO)


def test_a_mark_for_a_rejection():
    assert same(table("Gap,Decision\n2.5,x\n7,", rejected="x"), TWO)
    with pytest.raises(gl.DataError, match="rejected=3 is not in column"):
        table("Gap,Decision\n2.5,1\n7,2", rejected=3)
    with pytest.raises(gl.DataError, match="accepted= and rejected=.*line 4 has '9'"):
        table("Gap,Decision\n2.5,1\n7,2\n3,9", rejected=1)


def test_the_longest_rejection_in_brackets():
    assert table("Rejected gap (longest),Accepted gap\n2.5,7")["longest_only"].all()


@pytest.mark.parametrize("headings", ["Rejected", "Rejected 1,Rejected 2"])
def test_rejections_beside_sizes_in_turn_are_not_taken_for_the_last(headings):
    text = f"Gap 1,Gap 2,{headings}\n2.5,7,2.5"
    with pytest.raises(gl.DataError, match="hold all of a driver's sizes") as caught:
        table(text, accepted="last")
    (_, answer), _ = caught.value.questions[0].options
    assert same(table(text, accepted="last", columns=answer), TWO)


def test_a_lag_with_nothing_after_it_was_accepted():
    gaps = table("Lag,Rejected 1,Rejected 2,Accepted\n8,,,\n9,,,9\n1,2,,7")
    assert rows(gaps, "driver size_s accepted") == [
        [1, 8, True],
        [2, 9, True],
        [3, 1, False],
        [3, 2, False],
        [3, 7, True],
    ]


@pytest.mark.parametrize(
    "headings",
    [
        "t,Accepted < t,Rejected > t",
        "t (s),Number of accepted gaps less than t,Number of rejected gaps greater than t",
        "Gap,Cum. accepted,Cumulative rejected",
        ",Cumulative,\nGap,Accepted,Rejected",
    ],
)
def test_cumulative_tables(cases, headings):
    body = (cases / "misread" / "cumulative.csv").read_text().splitlines()[1:]
    for lines in (body, body[::-1]):
        assert gl.raff(table("\n".join([headings, *lines]))).seconds == pytest.approx(4.16, abs=0.005)


def test_cumulative_tables_that_do_not_say_so_or_have_classes(cases):
    expected = gl.read(cases / "misread" / "cumulative.csv")
    body = (cases / "misread" / "cumulative.csv").read_text().splitlines()[1:]
    must_ask("\n".join(["Gap,Accepted,Rejected", *body]).encode(), expected)
    classed = [f"{number}-{line}" for number, line in enumerate(body)]
    must_ask("\n".join(["Gap,Accepted (cum.),Rejected (cum.)", *classed]).encode(), expected)
    with pytest.raises(gl.DataError, match="only rises or only falls.*line 4"):
        table("t,Accepted < t,Rejected > t\n1,0,9\n2,4,5\n3,3,2\n4,8,0")


@pytest.mark.parametrize(
    ("text", "asks"),
    [
        ("Gap,Accepted,Rejected,Cum. accepted\n0-2,1,9,1\n2-4,3,4,4\n4-6,5,1,9", False),
        ("Gap,Accepted so far,Total so far\n0-2,1,10\n2-4,4,17\n4-6,9,23", False),
        ("Gap,Accepted,Rejected (cumulative)\n0-2,1,9\n2-4,3,13\n4-6,5,14", False),
        ("Gap,Accepted\n0-2,1/10\n2-4,3 of 7\n4-6,5/6", False),
        ("Gap,Number of gaps,\n,Accepted,Rejected\n0-2,1,9\n2-4,3,4\n4-6,5,1", False),
        ("Gap,Accepted,Rejected\n0-2,1,9\n2-4,4,13\n4-6,9,14", True),
        ("Gap,Accepted (aufsummiert),Rejected (aufsummiert)\n0-2,1,9\n2-4,4,13\n4-6,9,14", True),
        ("Gap,Decision,Drivers\n0-2,A,1\n0-2,R,9\n2-4,A,3\n2-4,R,4\n4-6,A,5\n4-6,R,1", True),
    ],
)
def test_counts_in_other_forms(text, asks):
    expected = table("Gap,Accepted,Rejected\n0-2,1,9\n2-4,3,4\n4-6,5,1")
    if asks:
        must_ask(text.encode(), expected)
    else:
        pd.testing.assert_frame_equal(table(text)[list(expected)], expected)


def test_shares_are_no_counts():
    with pytest.raises(gl.DataError, match="shares"):
        table("Gap,% accepted,Rejected\n0-2,10,9\n2-4,60,4", columns={"% accepted": "accepted"})


def written(log, form, start=0):
    return [form(*divmod(round(time + start, 1), 60)) for time in log["time_s"]]


def test_clocks_written_as_numbers(log, reduced):
    hhmmss = written(log, lambda m, s: f"{m // 60 % 24:02.0f}{m % 60:02.0f}{s:04.1f}", start=86_300)
    must_ask(csv(log.assign(time_s=hhmmss).rename(columns={"time_s": "Time"})), reduced)
    dotted = log.assign(time_s=written(log, lambda m, s: f"{m:.0f}.{s * 10:03.0f}"))
    assert same(gl.read(csv(dotted.rename(columns={"time_s": "Time (min.sec)"})), unit="mm.ss"), reduced)
    with pytest.raises(gl.DataError, match="line 3 has '1.75'"):
        table("time,event\n1.05,arrive\n1.75,depart\n2.00,major", unit="mm.ss")
    must_ask(csv(log.assign(time_s=(log["time_s"] * 1000).round()).rename(columns={"time_s": "Time"})), reduced)
    assert is_refused_or_serious(csv(log.assign(time_s=log["time_s"] / 86_400)))


def test_clocks_with_colons(log, reduced):
    parts = log.assign(time_s=written(log, lambda m, s: f"{m:02.0f}:{s // 1:02.0f}:{s % 1 * 100:02.0f}"))
    assert same(gl.read(csv(parts.rename(columns={"time_s": "Time (mm:ss:cc)"})), unit="mm:ss:ff", fps=100), reduced)
    with pytest.raises(gl.DataError, match="brackets in 'Time .hh:mm.' are not understood"):
        table("Time (hh:mm),Event\n8:01,arrive\n8:02,depart\n8:09,major")


def test_minutes_that_a_spreadsheet_took_for_hours(log):
    whole = log.assign(time_s=log["time_s"].round())
    cells = [[datetime.timedelta(minutes=time + 1300), event] for time, event in whole.to_numpy()]
    book = saved(book_of(["Time", "Event"], *cells))
    assert is_refused_or_serious(book) and same(gl.read(book, unit="mm:ss"), gl.from_events(whole))


def test_time_cells_past_midnight(log, reduced):
    book = book_of(["Time", "Event"], *[[(86_300 + time) / 86_400, event] for time, event in log.to_numpy()])
    for cell in book.active["A"][1:]:
        cell.number_format = "hh:mm:ss.0"
    assert same(gl.read(saved(book)), reduced)


def test_the_hour_rolls_over_within_each_pass(log, reduced):
    stopwatch = log.assign(time_s=written(log, lambda m, s: f"{m % 60:02.0f}:{s:04.1f}", start=3400))
    passes = stopwatch.sort_values("event", key=lambda event: event != "major", kind="stable")
    assert same(gl.read(csv(stopwatch)), reduced) and same(gl.read(csv(passes)), reduced)


def test_recordings_that_no_heading_announces(log, reduced):
    twice = pd.concat([reduced, reduced], ignore_index=True)
    must_ask(csv(pd.concat([log, log])), twice)
    must_ask(csv(pd.concat([log.assign(Aufnahme="a"), log.assign(Aufnahme="b")])), twice)
    must_ask(csv(pd.concat([log.assign(Day=1), log.assign(Day=2)]).sort_values("time_s", kind="stable")), twice)
    once = pd.concat([log, log], ignore_index=True).assign(recording=pd.Series({0: "a", len(log): "b"}))
    assert same(gl.read(csv(once)), twice)
    must_ask(csv(log.assign(File=(log["time_s"] // 100).map("part{:.0f}.mp4".format))), reduced)


def test_two_rows_for_each_vehicle_in_other_words(log, reduced):
    majors = log[log["event"] == "major"]
    rears = majors.assign(time_s=majors["time_s"] + 0.01, Part="rear")
    must_ask(csv(pd.concat([log.assign(Part="front"), rears]).sort_values("time_s", kind="stable")), reduced)


def test_a_state_with_a_start_and_a_stop():
    text = "Time,Behavior,Phase\n1,waiting,start\n3.5,major,start\n4,major,stop\n5,waiting,stop\n10.5,major,start"
    with pytest.raises(gl.DataError, match="'waiting start': '.', 'waiting stop'"):
        table(text)
    assert same(table(text, events={"waiting start": "arrive", "waiting stop": "depart"}), TWO)


def test_events_as_codes_and_columns_with_other_headings():
    assert same(table("t,event\n1,2\n3.5,1\n5,3\n10.5,1", events={1: "major", 2: "arrive", 3: "depart"}), TWO)
    text = "Haupt,An,Ab\n3.5,1.0,5.1\n10.5,,"
    assert same(table(text, columns={"Haupt": "major", "An": "arrive", "Ab": "depart"}), TWO)
    with pytest.raises(gl.DataError, match="events must map"):
        table(text, events={"x": "majr"})


def test_a_column_per_event_keeps_each_rows_pair_and_asks_about_other_times():
    gaps = table("Major,Arrival,Departure,Vehicle\n3,1,12,truck\n10,2,4,car\n20,,,")
    assert rows(gaps[gaps["accepted"]], "size_s vehicle") == [[10, "truck"], [7, "car"]]
    with pytest.raises(gl.DataError, match="'Gegenrichtung' hold the times of an event"):
        table("Major,Gegenrichtung,Arrival,Departure\n3,2,1,5\n10,14,,\n20,22,,\n30,37,,")


def test_labels_that_are_written_once():
    gaps = table(
        "Site,Driver,Vehicle,Age,Remark,Gap,Accepted\nA,1,,30,,2,0\n,1,bus,,,7,1\n,2,car,41,,3,0\n,2,,,late,8,1\nB,1,car,52,,9,1"
    )
    assert rows(gaps, "site vehicle Age") == [["A", "bus", 30]] * 2 + [["A", "car", 41]] * 2 + [["B", "car", 52]]
    assert gaps["Remark"].count() == 1


def test_merged_cells_and_hidden_rows_and_sheets():
    book = book_of(["Driver", "Light", "Rejected", "Accepted"], [1, "dusk", 1, 7], [1, None, 2], [2, None, 3, 8])
    for merged in ("D2:D3", "B2:B4"):
        book.active.merge_cells(merged)
    book.active.row_dimensions[4].hidden = True
    old = book.copy_worksheet(book.active)
    old.sheet_state = "hidden"
    gaps = gl.read(saved(book), columns={"Rejected": "rejected"})
    assert rows(gaps, "driver size_s accepted Light") == [
        [1, 1, False, "dusk"],
        [1, 2, False, "dusk"],
        [1, 7, True, "dusk"],
        [2, 3, False, "dusk"],
        [2, 8, True, "dusk"],
    ]
    assert "hidden from row 4" in gaps.attrs["notes"][0]


@pytest.mark.parametrize("place", ["Site", "recording", "participant", "Participant ID"])
def test_ids_that_start_again(place):
    for text in (
        "Driver,Gap,Accepted\nA,1,2,0\nA,1,7,1\nB,1,3,0\nB,1,8,1",
        "Driver,Rejected 1,Accepted\nA,1,2,7\nB,1,3,8",
    ):
        gaps = table(f"{place},{text}")
        assert "2 drivers" in gaps.attrs["recognized"]
    assert rows(gaps, "kind wait_s") == [["lag", 0], ["gap", 2], ["lag", 0], ["gap", 3]]


def test_ids_that_start_again_under_another_heading():
    with pytest.raises(gl.DataError) as caught:
        table(text := "Day,Driver,Gap,Accepted\nMon,1,7,1\nTue,1,8,1")
    answer = caught.value.questions[0].options[-1][1]
    assert list(table(text, columns=answer)["driver"]) == ["Mon/1", "Tue/1"]
