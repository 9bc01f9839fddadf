import base64
import itertools

import pandas as pd
import pytest

import gaplab as gl
from gaplab.fieldwork import logger, practice

HEADER = "time_s,event,movement,vehicle\n"
ROWS = [[1, "arrive", "", ""], [2.5, "major", "", ""], [3, "depart", "left", ""], [9, "major", "", ""]]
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
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    "content",
    [b"", b"size_s,accepted\n3,0\n", b"PK\x03\x04\xff"]
    + [
        HEADER.encode() + line
        for line in (b"1,lunch,,", b"nan,major,,", b"1,major", b"1,depart,\xfc,", b'1,depart,,"a')
    ],
)
def test_another_file_is_refused_untouched(path, content):
    path.write_bytes(content)
    with pytest.raises(gl.DataError, match="has not been changed"):
        logger(path)
    assert path.read_bytes() == content


def test_a_failed_save_is_reported_and_can_be_repeated(path):
    log, batch = logger(path), changes(ROWS)
    path.write_text("my essay")
    send(log, batch)
    assert log._saved["done"] == [] and "not a log" in log._saved["problem"]
    assert path.read_text() == "my essay"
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


def true_rows(drill, late_s=0.0):
    return [[time_s + late_s, event, "", ""] for time_s, event in drill._truth().to_numpy()]


@pytest.mark.parametrize("seed", range(5))
def test_a_faithful_but_late_log_scores_in_full(seed):
    drill = practice(seed=seed)
    assert repr(drill.score()).startswith("Not attempted yet")
    rows = true_rows(drill, late_s=0.25)
    send(drill, changes(rows))
    score = drill.score()
    assert (score.found, score.missed, score.extra) == (len(rows), 0, 0)
    assert score.timing_error_s == pytest.approx(0.25)
    assert score.decisions_right == score.decisions == len(drill.gaps) > 0
    assert "simulated" in drill.gaps.attrs["origin"]
    assert drill._verdict == repr(score)


def test_the_score_counts_slips():
    drill = practice()
    # Two rejections, then an acceptance. Missing the first major vehicle spoils both rejections.
    drill._setup["scene"] = {"majors": [6, 9, 17], "minors": [{"arrive": 4, "depart": 10}]}
    rows = [[4, "arrive"], [9, "major"], [10, "depart"], [17, "major"], [17.4, "major"], [20, "queue"]]
    send(drill, changes([[*row, "", ""] for row in rows]))
    score = drill.score()
    assert (score.found, score.missed, score.extra, score.decisions_right, score.decisions) == (4, 1, 1, 1, 3)


@pytest.mark.parametrize("events", [["major"], ["arrive"], ["depart", "arrive"]])
def test_a_scrap_of_a_log_still_gets_a_score(events):
    drill = practice(duration_s=1)
    send(drill, changes([[500 + place, event, "", ""] for place, event in enumerate(events)]))
    assert (drill.score().extra, drill.score().decisions_right) == (len(events), 0)


def test_pictures_and_sentences_stand_in_for_the_widgets(path):
    for widget in (logger(path), practice()):
        data, metadata = widget._repr_mimebundle_()
        assert base64.b64decode(data["image/png"]).startswith(b"\x89PNG")
        assert "run this cell" in data["text/plain"] and metadata["image/png"]["alt"]
