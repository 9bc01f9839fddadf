"""The same observations written in other ways, and files that could mean two things."""

import datetime
import io
import zipfile

import openpyxl
import pytest

from gaplab import DataError
from gaplab.reading import cells
from gaplab.reading.files import read, read_events


def table(text, **options):
    return read(text.encode(), **options)


def rows(gaps, columns="size_s accepted"):
    return gaps[columns.split()].to_numpy().tolist()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, content in sheets.items():
        page = book.create_sheet(name)
        for row in content:
            page.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "GAP\tDecision\r2,5\tREJECTED\r7\tAccepted.\r",
        "gap   accepted\n2.5   no\n  7   yes",
        "sep=;\nSurvey, day 1\n\nHeadway;Accepted?\n2,5 s;N\n;\n7 sec;Y\nTotal;1",
        "Gap (ms),Accepted\n2500,0\n7000,1.0",
        "Gap,Accepted\nms,-\n2500,False\n7000,True",
        'gap,decision\n"2,5",r\ngap,decision\n00:07.0,a',
        "Rejected gaps,Accepted gaps\n2.5,7\n-,",
    ],
)
def test_spellings(text):
    assert rows(table(text)) == [[2.5, False], [7, True]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings(encoding):
    assert read("gap,accepted,Site\n2,1,Zoë".encode(encoding))["site"][0] == "Zoë"


@pytest.mark.parametrize(
    ("text", "question", "answer"),
    [
        (
            "Luecke,Wahl\n2.5,0\n7,1",
            "'Luecke': '2.5', '7'",
            {"columns": {"luecke": "size_s", "Wahl": "accepted"}},
        ),
        ("Gap,Headway,Accepted\n2.5,3,0\n7,8,1", "'Gap', 'Headway'", {"columns": {"Gap": "size_s"}}),
        ("Gap,Decision (0 = accept)\n2.5,1\n7,0", "which value", {"accepted": 0}),
        ("Gap,Rejected\n2.5,yes\n7,no", "which column", {"columns": {"Rejected": "accepted"}, "accepted": "no"}),
        ("Gap,Accepted\n2.5,\n7,1", "'blank', '1'", {"accepted": True}),
        ("Gap (frames),Accepted\n25,0\n70,1", "fps=", {"fps": 10}),
        ("Driver,Lag,Gap 1,Gap 2\n1,2.5,7,", "accepted='last'", {"accepted": "last"}),
        ("Driver,Rejected,Accepted\n1,2.5,7", "longest", {"columns": {"Rejected": "longest_rejected"}}),
        ("Driver,Rejected,Accepted\n1,2.5,7", "longest", {"columns": {"Rejected": "rejected"}}),
        ("gap,accepted\n2.5,0,truck\n7,1", "line 2 has 'truck'", {"columns": {"column 3": "remark"}}),
    ],
)
def test_it_asks_and_takes_the_answer(text, question, answer):
    with pytest.raises(DataError, match=question):
        table(text)
    assert rows(table(text, **answer)) == [[2.5, False], [7, True]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no table"),
        ("gap,accepted\n", "no observations"),
        ("2.5,0\n7,1", "'column 1': '2.5', '7'"),
        ("Title\n\ngap,accepted\n0,1\n\n4000,0\n,1", "line 4 has '0', line 6 has '4000', line 7 has nothing"),
        ("gap,accepted\nx,yes\n2,no\n3,ys\n4,", "(?s)line 4 has 'ys', line 5 has nothing.*line 2 has 'x'"),
        ('gap,accepted\n2.5,0\n"1,234",1', "line 3 has '1,234'"),
        ('gap,accepted\n2.5,0\n"7,1\n3,0', "Line 3.*quotation mark"),
        ("Gap (m),accepted\n25,0", "not distances"),
        ("driver,gap,accepted\n1,7,1\n2,8,1\n1,9,1", "Driver 1 .* line 2, line 4.*each site.*participant"),
        ("Accepted,Rejected\n" + "20,1\n" * 6 + "120,", "line 8 may hold a summary"),
        ("Gap,Accepted,Rejected\n0-1,0,4\n1-2,3,1\nTotal,3,6", "adds up to 5.*'6'"),
        ("Gap,Accepted,Rejected\n0-1,0,4\n2-Jan,3,1", "into a date.*line 3"),
        ("Gap,Accepted,Rejected\n0-2,0,4\n1-3,3,1", "overlap: line 3"),
        ("Gap,Accepted,Rejected\n0-1,0,4\n1-2,3,9999999", "limit"),
        ("Luecke,Accepted,Rejected\n0-1,,4\n1-2,3,1", "What does 'Luecke' hold"),
        ("Gap,Entered\n>12,3", "exact size.*line 2"),
        ("time,event\n1,major\n2,depart\n3,arrive\n9,major", "line 3.*no arrival"),
        ("time,event\n1000,arrive\n2000,depart\n9000,major", "over an hour.*unit=0.001"),
        ("time,event\n1,arive\n2,depart", "line 2 has 'arive'"),
    ],
)
def test_faults(text, message):
    with pytest.raises(DataError, match=message):
        table(text)


def test_a_third_code_is_not_taken_for_a_rejection():
    with pytest.raises(DataError, match="line 5 has '11'"):
        table("gap,decision\n7,1\n2,2\n3,2\n8,11", accepted=1)


def test_driver_ids():
    restarting = "Site,Driver,Gap,Accepted\nA,1,7,1\nB,1,8,1"
    gaps = table(restarting, columns={"Site": "driver", "Driver": "driver"})
    assert rows(gaps, "driver site") == [["A/1", "A"], ["B/1", "B"]]
    assert "driver" not in table(restarting, columns={"Driver": "participant"})
    assert list(table("Driver,Gap,Accepted\n4,2,0\n,7,1\n5,8,1")["driver"]) == [4, 4, 5]
    assert "driver" not in table("ID,Gap,Accepted\n1,2,0\n2,7,1\n3,8,1")


def test_other_columns_are_kept():
    gaps = table("Place;Gap;Accepted;Type;Speed;Code\nMedian;>15;1;car;42,5;007\nMedian;3;0;bus;;12")
    assert rows(gaps, "size_s open_ended Type Code") == [[15, True, "car", "007"], [3, False, "bus", "12"]]
    assert gaps["Speed"][0] == 42.5


def test_a_number_of_rejections_is_not_a_size():
    for text in ("No. rejected,Max rejected,Accepted\n3,2,7", "Gap,Accepted,No. rejected\n2,0,2\n7,1,3"):
        gaps = table(text)
        assert rows(gaps) == [[2, False], [7, True]] and gaps["No. rejected"][1] == 3


def test_rejections_keep_their_order():
    expected = [["lag", 1, 0], ["gap", 2.5, 1], ["gap", 7, 3.5]]
    for text in ("Accepted,Rejected 2,Rejected 1\n7,2.5,1", "Driver,Rejected gaps,Accepted\n1,1; 2.5,7"):
        assert rows(table(text), "kind size_s wait_s") == expected


@pytest.mark.parametrize(
    ("text", "role"),
    [
        ("Gap,Accepted,Rejected\n<1,,4\n1 to 2,3,", None),
        ("Rejected,Accepted,Gap\n4,0,0-1\n0,3,1-2\n4,3,TOTAL", None),
        ("Gap,Accepted,Total\n0.0-0.9,0,4\n1.0-1.9,3,3", None),
        ("Gap,Accepted,Rejected\n0.1-1.0,0,4\n1.1-2.0,3,0", None),
        ("From,To,Accepted,Rejected\n0,1,0,4\n1,2,3,0", None),
        ("Gap,Decision,Frequency\n0-1,R,4\n1-2,A,3", None),
        ("Gap,Accepted,Rejected\n0,0,4\n1,3,0", "from_s"),
        ("Gap,Accepted,Rejected\n1,0,4\n2,3,0", "to_s"),
        ("Gap,Accepted,Rejected\n0.5,0,4\n1.5,3,0", "midpoint_s"),
    ],
)
def test_tallies(text, role):
    if role:
        with pytest.raises(DataError, match="one number for each class"):
            table(text)
    gaps = table(text, columns={"Gap": role} if role else None)
    assert rows(gaps, "size_s accepted count bin_s") == [[0.5, False, 4, 1], [1.5, True, 3, 1]]


@pytest.mark.parametrize(
    "times",
    [
        "10 | 11,5 | 20",
        "23:59:55 | 23:59:56.5 | 00:00:05",
        "11:59:55 AM | 11:59:56.5 AM | 12:00:05 PM",
        "12:59:55 | 12:59:56.5 | 1:00:05",
        "59:55 | 59:56.5 | 1:00:05",
        "59:55 | 59:56.5 | 00:05",
        "0:00:10:00 | 0:00:11:15 | 0:00:20:00",
        "2024-03-31T01:59:55+01:00 | 2024-03-31T01:59:56.5+01:00 | 2024-03-31T03:00:05+02:00",
        "31/05/2024 23:59:55 | 31/05/2024 23:59:56.5 | 01/06/2024 00:00:05",
        "31 May 2024 23:59:55 | 31 May 2024 23:59:56.5 | 1 Jun 2024 00:00:05",
    ],
)
def test_ways_to_write_time(times):
    text = "Time;Event\n{};Arrival\n{};Departs\n{};Major vehicle".format(*times.split(" | "))
    log = read_events(text.encode(), fps=30)
    assert list(log["time_s"] - log["time_s"][0]) == [0, 1.5, 10]
    assert rows(table(text, fps=30)) == [[10, True]]


def test_a_log_that_ends_in_an_accepted_gap():
    gaps = table("time_s,event,movement,vehicle\n1,arrive,left,\n3,major,,\n5,depart,,truck")
    assert rows(gaps, "size_s open_ended movement vehicle") == [
        [2, False, "left", "truck"],
        [2, True, "left", "truck"],
    ]
    assert "lower bound" in gaps.attrs["notes"][0]
    assert table(gaps.to_csv()).equals(gaps)


def test_simulated_data_says_so():
    text = "gap,accepted,origin\n2,0,simulated\n7,1,"
    assert table(text).attrs["origin"] == "simulated"
    assert table(text + "observed").attrs["origin"] == "partly simulated"


def test_workbooks():
    two = xlsx(North=[["Gap", "Accepted"], [7, True]], South=[["Gap", "Accepted"], [2, False], ["?", False]])
    with pytest.raises(DataError, match="'North', 'South'.*sheet="):
        read(two)
    assert rows(read(two, sheet="North")) == [[7, True]]
    with pytest.raises(DataError, match=r"row 3 has '\?'"):
        read(two, sheet="South")
    with pytest.raises(DataError, match="into a date"):
        read(xlsx(Tally=[["Gap", "Accepted", "Rejected"], [datetime.date(2024, 1, 2), 3, 4]]))
    times = [datetime.time(8, 0, 1), datetime.time(8, 0, 2), datetime.time(8, 0, 8, 500_000)]
    log = [["Time", "Event"], *zip(times, ["arrive", "depart", "major"], strict=True)]
    assert rows(read(xlsx(Log=log))) == [[7.5, True]]


def test_limits(monkeypatch):
    with pytest.raises(DataError, match="50,000,000 bytes"):
        read(bytes(cells.MOST_BYTES + 1))
    with pytest.raises(DataError, match="1,000,000 rows"):
        table("gap,accepted\n" + "7,1\n" * 1_001_000)
    with pytest.raises(DataError, match="1,000 columns"):
        table("gap,accepted\n" + "7," * 2000)
    monkeypatch.setattr(cells, "MOST_UNPACKED_BYTES", 10_000)
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(10_001))
    with pytest.raises(DataError, match="once unpacked"):
        read(file.getvalue())
