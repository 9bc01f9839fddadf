"""Sources other than one CSV file: workbooks, DataFrames, lists and folders; and logs with several streams."""

import shutil

import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.writing import csv_text, write_new
from gaplab.reading.files import read_either

YIELDS_TO = {"right": ["near"], "left": ["near", "far"]}
GAME = "your play on simulated traffic"


@pytest.fixture(scope="module")
def files(cases):
    return cases / "files"


@pytest.fixture
def two_way(cases):
    return pd.read_csv(cases / "streams" / "events.csv")


@pytest.mark.parametrize("name", ["workbook.xls", "workbook.ods"])
def test_other_workbooks(files, name):
    pd.testing.assert_frame_equal(gl.read(files / name), gl.read(files / "clean.csv"))
    with pytest.raises(gl.DataError, match="damaged"):
        gl.read((files / name).read_bytes()[:900])


@pytest.mark.parametrize("name", ["clean", "row-per-driver", "tally", "events-clock", "two-columns", "saturated"])
def test_a_dataframe_reads_like_its_file(files, name):
    gaps = gl.read(files / f"{name}.csv")
    for frame in (pd.read_csv(files / f"{name}.csv"), pd.read_csv(files / f"{name}.csv", header=None), gaps):
        before = frame.copy()
        pd.testing.assert_frame_equal(gl.read(frame), gaps)
        pd.testing.assert_frame_equal(frame, before)


def test_a_dataframe_keeps_its_row_numbers_and_its_origin(files):
    with pytest.raises(gl.DataError, match="row 7 has '4..2'"):
        gl.read(pd.read_csv(files / "typos.csv")[5:])
    simulated = gl.read(gl.load("twelve_drivers_events"))
    assert simulated.attrs["origin"] == gl.load("twelve_drivers_events").attrs["origin"]
    assert gl.read(pd.read_csv(files / "clean.csv").set_index("driver"))["driver"].nunique() == 24


def test_tables_can_be_joined(files):
    parts = [gl.read(files / name).assign(site=name) for name in ("clean.csv", "workbook.xlsx")]
    both = pd.concat([parts[0], parts[1].drop(columns="kind")])
    for gaps in (both, gl.read(both)):
        assert gl.maximum_likelihood(gaps).seconds == pytest.approx(5.756, abs=5e-4)


def test_labels_that_we_escaped_read_back_as_typed(files):
    gaps = gl.read(files / "clean.csv").assign(**{"movement": "=right", "+note": "-x", "word": "'tis"})
    pd.testing.assert_frame_equal(gl.read(csv_text(gaps).encode()), gaps)


def test_streams_however_they_are_written(cases, two_way):
    expected = pd.read_csv(cases / "streams" / "decisions.csv").astype({"accepted": bool})
    in_words = (two_way["event"] + " " + two_way["stream"].fillna(two_way["movement"]).fillna("")).str.strip()
    forms = [
        two_way,
        two_way.rename(columns={"stream": "Direction"}),
        two_way.rename(columns={"movement": "Turn"}),
        two_way[["time_s", "event"]].assign(Direction=two_way["stream"].fillna(two_way["movement"])),
        two_way[["time_s"]].assign(event=in_words),
    ]
    for log in forms:
        data = log.to_csv(index=False).encode()
        pd.testing.assert_frame_equal(gl.read(data, yields_to=YIELDS_TO)[list(expected)], expected)
        with pytest.raises(gl.DataError, match="yields_to") as caught:
            gl.read(data)
        assert {asked.argument for asked in caught.value.questions} == {"yields_to"}


def test_a_word_after_major_is_not_always_a_stream():
    text = b"time,event\n1,arrive\n2,depart\n8,major front\n8.5,major rear"
    with pytest.raises(gl.DataError, match="'major front': '.', 'major rear'"):
        gl.read(text)
    log = gl.read_events(text, events={"major front": "major Elm St", "major rear": None})
    assert log["stream"].dropna().tolist() == ["Elm St"]


def test_an_end_event_closes_the_recording():
    gaps = gl.read(b"time,event\n1,arrive\n2,depart\n30,End of video")
    assert gaps[["size_s", "open_ended"]].to_numpy().tolist() == [[29, True]]


def test_each_file_is_a_recording(files, tmp_path):
    for name, source in {"am.csv": "events-clock.csv", "pm.csv": "events-clock.csv", "b.xlsx": "workbook.xlsx"}.items():
        shutil.copy(files / source, tmp_path / name)
    for junk in ("~$b.xlsx", ".hidden.csv", "site.mp4"):
        (tmp_path / junk).write_bytes(b"\0")
    gaps = gl.read(tmp_path)
    assert gaps.groupby("recording")["driver"].nunique().to_dict() == {"am": 24, "b": 24, "pm": 24}
    assert gaps["driver"].nunique() == 72 and "participant" not in gaps
    assert gl.maximum_likelihood(gaps).seconds == pytest.approx(5.756, abs=5e-4)
    assert "site.mp4" in gaps.attrs["notes"][0] and "'am', 'pm' hold the same rows" in gaps.attrs["notes"][1]
    logs = [tmp_path / "am.csv", tmp_path / "pm.csv"]
    pd.testing.assert_frame_equal(gl.from_events(gl.read_events(logs)), gl.read(logs))


def test_errors_name_the_file(files, tmp_path):
    with pytest.raises(gl.DataError, match="(?s)2 files.*In 'typos'.*line 9.*In 'ticks'") as caught:
        gl.read([files / "clean.csv", files / "typos.csv", files / "ticks.csv"])
    assert [asked.argument for asked in caught.value.questions] == ["accepted"]
    (tmp_path / "bad.csv").write_text("time,event\n1,major\n2,depart\n3,arrive\n9,major")
    with pytest.raises(gl.DataError, match="line 3 of bad"):
        gl.read([files / "events-clock.csv", tmp_path / "bad.csv"])
    with pytest.raises(gl.DataError, match="saturated"):
        gl.read([files / "clean.csv", files / "saturated.csv"])


def test_a_class_of_saved_games(files, tmp_path):
    write_new(tmp_path / "ben" / "game.csv", csv_text(gl.read(files / "clean.csv").assign(origin=GAME)))
    write_new(tmp_path / "cy" / "game.csv", csv_text(gl.read_events(files / "events-clock.csv").assign(origin=GAME)))
    gaps = gl.read(tmp_path)
    assert gaps.groupby("participant")["driver"].nunique().to_dict() == {"ben": 24, "cy": 24}
    assert gaps.attrs["origin"] == GAME and set(gaps["origin"]) == {GAME}
    assert "origin" not in gl.read(files / "clean.csv").attrs
    assert "partly simulated" in gl.read([tmp_path / "ben" / "game.csv", files / "clean.csv"]).attrs["recognized"]


@pytest.mark.filterwarnings("error::UserWarning")
def test_findings_are_printed_and_kept(cases, capsys):
    gaps = gl.read(cases / "misread" / "extra-arrival.csv")
    serious = gl.audit(gaps).query("serious")["message"].iloc[0]
    assert "line 8" in serious and "15.6 s" in serious and serious in capsys.readouterr().out
    assert gl.audit(gl.read(cases / "misread" / "swapped.csv", accepted=1))["serious"].any()
    assert "ends are missing" in " ".join(gl.logit(gl.read(cases / "misread" / "cumulative.csv")).cautions)


def test_read_either(files):
    log, said = read_either(files / "events-clock.csv", yields_to=YIELDS_TO, quiet=True)
    assert list(log) == ["time_s", "event"] and (log.index.name, log.index[0]) == ("line", 2)
    assert "accepted" in read_either(files / "coded-1-2.csv", accepted=1)[0]
    assert said[0].startswith("Read an event log")
