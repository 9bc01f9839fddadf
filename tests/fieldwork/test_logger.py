import base64
import itertools
import subprocess
import sys

import pandas as pd
import pytest

import gaplab as gl
from gaplab.workbook.fieldwork import logger, practice

HEADER = "time_s,event,movement,vehicle\n"
ROWS = [[1, "arrive", "", ""], [2.5, "major", "", ""], [3, "depart", "left", ""], [9, "major", "", ""]]
TWO_WAY = {"streams": ["near", "far"], "yields_to": {"right": ["near"], "left": ["near", "far"]}}
serial = itertools.count()


def changes(rows, add=True):
    return [{"id": f"change:{next(serial)}", "add": add, "row": row} for row in rows]


def send(log, batch):
    log._handle_custom_msg({"changes": batch}, [])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "site.csv"


def test_no_file_until_the_first_event(path):
    log = logger(path)
    assert log.events.empty and log.gaps.empty and "size_s" in log.gaps
    assert not path.exists()
    send(log, changes(ROWS[:1]))
    assert path.read_text() == HEADER + "1.000,arrive,,\n"


def test_a_log_is_resumed_and_reduced(path):
    send(logger(path), changes(ROWS[:2]))
    log = logger(path)
    send(log, changes(ROWS[2:]))
    assert log.gaps.to_numpy().tolist() == [
        [1, "lag", 1.5, False, 0, "left"],
        [1, "gap", 6.5, True, 1.5, "left"],
    ]


def test_changes_sent_again_count_once_even_in_a_new_kernel(path):
    batch = changes(ROWS) + changes(ROWS[3:], add=False)
    first = logger(path)
    for log in (first, first, logger(path)):
        send(log, batch)
        assert log.events["time_s"].tolist() == [1, 2.5, 3]
        assert log._saved["done"] == [change["id"] for change in batch]


def test_undo_keeps_lines_added_by_hand(path):
    log = logger(path)
    send(log, changes(ROWS[:2]))
    with path.open("a") as file:
        file.write("7,major,,")
    send(log, changes(ROWS[1:2], add=False) + changes(ROWS[3:]))
    assert path.read_text() == HEADER + "1.000,arrive,,\n7,major,,\n9.000,major,,\n"
    assert log._saved["lost"] == []


@pytest.mark.parametrize(
    "content",
    [b"", b"size_s,accepted\n3,0\n", b"PK\x03\x04\xff"]
    + [
        HEADER.encode() + line
        for line in (b"1,lunch,,", b"nan,major,,", b"1,5,major", b"1,depart,\xef\xbf\xbd,", b'1,depart,,"a')
    ]
    + [b"time_s,event,movement,vehicle,driver\n1,arrive,,,7\n"],
)
def test_another_file_is_refused_untouched(path, content):
    path.write_bytes(content)
    with pytest.raises(gl.DataError, match="has not been changed"):
        logger(path)
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    "content",
    [
        b"time_s,event,movement,vehicle\n1,arrive\n\n2.5,Major\n,,,\n3,depart,M\xc3\xbcller",
        b"Time_s;Event;Movement;Vehicle\r\n1;arrive;;\r\n2,5;MAJOR ;;\r\n;;;\r\n3;depart;M\xfcller;\r\n",
        "event\ttime_s\tvehicle\tmovement\narrive\t1\nmajor\t2.5\ndepart\t3\t\tMüller\n".encode("utf-16"),
    ],
)
def test_a_log_goes_on_after_a_spreadsheet_or_an_editor_saved_it(path, content):
    path.write_bytes(content)
    log = logger(path)
    send(log, [])
    assert path.read_bytes() == content
    send(log, changes(ROWS[3:]))
    for gaps in (log.gaps, gl.read(path, quiet=True)):
        assert gaps[["size_s", "movement"]].to_numpy().tolist() == [[1.5, "Müller"], [6.5, "Müller"]]


def test_a_correction_keeps_its_place_and_the_users_own_columns(path):
    path.write_text("time_s,event,movement,vehicle,note\n1,arrive,,,bus\n2.5,major,,,\n")
    batch = [{"id": "move", "add": True, "row": [1.2, "arrive", "", ""], "was": ROWS[0]}]
    for log in (logger(path), logger(path)):
        send(log, batch)
        assert path.read_text() == "time_s,event,movement,vehicle,note\n1.200,arrive,,,bus\n2.5,major,,,\n"


def test_events_that_an_older_copy_overwrote_are_offered_back_until_they_are_settled(path):
    send(logger(path), changes([[1.234, "arrive", "", ""], *ROWS[1:]]))
    path.write_text("time_s;event;movement;vehicle;note\n1,2;arrive;;bus;late\n2,5;major;;;\n")
    send(logger(path), changes([[20, "major", "", ""]]))
    log = logger(path)
    assert [list(row[:4]) for row in log._saved["lost"]] == ROWS[2:]
    with pytest.warns(UserWarning, match="lost 2 saved events"):
        assert "lost 2" in log.gaps.attrs["notes"][0]
    send(log, changes(ROWS[2:3]) + changes(ROWS[3:], add=False))
    assert logger(path)._saved["lost"] == []
    assert log.events["time_s"].tolist() == [1.2, 2.5, 3, 20] and "bus,late" in path.read_text()


def test_deleting_the_file_starts_afresh(path):
    send(logger(path), changes(ROWS))
    path.unlink()
    send(logger(path), changes(ROWS[:1]))
    assert logger(path)._saved["lost"] == []


def test_no_interval_spans_a_break(path):
    log = logger(path)
    events = {1: "arrive", 3: "major", 4: "break", 5: "depart", 6: "arrive", 7: "depart", 9: "break", 10: "major"}
    send(log, changes([[time_s, event, "", ""] for time_s, event in events.items()]))
    for gaps in (log.gaps, gl.read(path, quiet=True)):
        assert gaps[["size_s", "accepted", "open_ended"]].to_numpy().tolist() == [[2, False, False], [3, True, True]]


def test_an_older_log_goes_on_with_streams_and_keeps_its_decisions(path):
    send(logger(path, movements=["through"]), changes([*ROWS[:2], [3, "depart", "through", ""], ROWS[3]]))
    log = logger(path, **TWO_WAY)
    before = log.gaps
    later = [[10, "arrive", "", ""], [11, "major", "", "", "far"], [12, "depart", "right", ""]]
    send(log, changes([*later, [17, "major", "", "", "near"]]))
    assert path.read_text().startswith("time_s,event,movement,vehicle,stream\n1.000,arrive,,,\n")
    pd.testing.assert_frame_equal(log.gaps.head(2), before, check_dtype=False)
    assert log.gaps["size_s"].tolist() == [1.5, 6.5, 7]
    assert "Before 11 s the log names no streams" in log.gaps.attrs["notes"][0]
    with pytest.raises(gl.DataError, match=r"streams=\['far', 'near'\]"):
        logger(path)


def test_a_young_two_way_log_has_its_decisions_and_its_end(path):
    log = logger(path, **TWO_WAY)
    send(log, changes([ROWS[0], [2.5, "major", "", "", "near"]]))
    assert log.gaps["size_s"].tolist() == [1.5]
    send(log, changes([ROWS[2], [8, "end", "", ""]]))
    assert log.gaps[["size_s", "open_ended"]].to_numpy().tolist() == [[1.5, False], [5.5, True]]


@pytest.mark.parametrize(
    ("bad", "named"),
    [
        ({"streams": "near"}, "streams must be a list"),
        ({"streams": list("abcde")}, "4 streams"),
        ({"yields_to": {"left": ["near"]}}, "needs both"),
        ({"streams": ["near"], "yields_to": {"left": ["naer"]}}, "Did you mean 'near'"),
        ({"streams": ["near"], "yields_to": {"lft": ["near"]}}, "Did you mean 'left'"),
        ({"streams": ["near"], "yields_to": {"left": []}}, "no stream"),
    ],
)
def test_bad_streams_are_refused(path, bad, named):
    with pytest.raises(gl.DataError, match=named):
        logger(path, **bad)


FILL_THE_DISK = """
import resource, signal, sys
from pathlib import Path
from gaplab.errors import DataError
from gaplab.workbook.fieldwork.storage import LogFile

file = LogFile(Path(sys.argv[1]))
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (file.path.stat().st_size + 3,) * 2)
for more in ({}, {"was": [1, "arrive"]}):
    try:
        file.update([{"add": True, "row": [123456, "arrive"], **more}])
    except DataError as error:
        print(error)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_full_disk_leaves_the_log_whole(path):
    send(logger(path), changes(ROWS))
    before = path.read_bytes()
    ran = subprocess.run([sys.executable, "-c", FILL_THE_DISK, path], capture_output=True, text=True, check=True)
    assert ran.stdout.count("File too large. Free some space") == 2
    assert path.read_bytes() == before and len(list(path.parent.iterdir())) == 2


def test_results_say_so_while_the_browser_has_not_answered(path, monkeypatch):
    path.write_text(HEADER + "1,arrive\n2,major")
    monkeypatch.setattr(sys.modules[logger.__module__], "cell_request", lambda: {"content": {}})
    log = logger(path)
    with pytest.warns(UserWarning, match="not confirmed"):
        assert "not confirmed" in log.gaps.attrs["notes"][0]
    send(log, [])
    assert "not confirmed" not in str(logger(path).gaps.attrs["notes"])


def test_a_failed_save_is_reported_and_can_be_repeated(path):
    log, batch = logger(path), changes(ROWS)
    path.write_text("my essay")
    send(log, batch)
    assert log._saved["done"] == [] and "not a log" in log._saved["problem"]
    assert path.read_text() == "my essay"
    with pytest.raises(gl.DataError, match="not saved yet"):
        len(log.gaps)
    path.unlink()
    send(log, batch)
    assert len(log.events) == 4 and not log._saved["problem"]


@pytest.mark.parametrize("label", ["=1+1", "+1", "-1", "@a", "'=1", "'tis", 'a,"b"', "<b>ü</b>", "NA"])
def test_odd_labels_stay_text(path, label):
    send(logger(path, movements=[label]), changes([[1, "depart", label, ""]]))
    assert pd.read_csv(path, dtype=str, keep_default_na=False)["movement"][0][0] not in "=+-@"
    assert logger(path).events["movement"].tolist() == [label]


@pytest.mark.parametrize("labels", ["left", ["a", "a"], [""], ["two\nlines"], 3])
def test_bad_labels_are_refused(path, labels):
    with pytest.raises(gl.DataError, match="movements"):
        logger(path, movements=labels)


def test_bad_paths_are_refused(tmp_path):
    for bad in (tmp_path, tmp_path / "missing" / "site.csv"):
        with pytest.raises(gl.DataError, match="another"):
            logger(bad)


def test_keeping_left_swaps_the_drills_turns():
    right, left = (practice(two_way=True, drive_on=side)._setup for side in ("right", "left"))
    assert left["yields_to"] == {"left": ["near"], "right": ["near", "far"]}
    turns = {
        (one["movement"], other["movement"], other["crossing"])
        for one, other in zip(right["scene"]["minors"], left["scene"]["minors"], strict=True)
    }
    assert turns == {("left", "right", True), ("right", "left", False)}
    with pytest.raises(gl.DataError, match="drive_on"):
        practice(drive_on="middle")


def test_pictures_and_sentences_stand_in_for_the_widgets(path):
    for widget in (logger(path), practice()):
        data, metadata = widget._repr_mimebundle_()
        assert base64.b64decode(data["image/png"]).startswith(b"\x89PNG")
        assert "run this cell" in data["text/plain"] and metadata["image/png"]["alt"]


def test_thousands_are_not_taken_for_decimals(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(
        "time_s,event,movement,vehicle\n" + "".join(f'"{time_s:,}",major,,\n' for time_s in range(100, 1300, 200))
    )
    with pytest.raises(gl.DataError, match="thousands separators"):
        gl.explore.logger(path)
