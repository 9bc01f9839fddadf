"""One survey in every layout that people keep."""

import io

import pandas as pd
import pytest

import gaplab as gl
from gaplab.reading.files import read, read_events


@pytest.fixture(scope="module")
def files(cases):
    return cases / "files"


@pytest.fixture
def clean(files):
    return pd.read_csv(files / "clean.csv").astype({"accepted": bool})


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("clean.csv", {}),
        ("row-per-driver.csv", {}),
        ("events-clock.csv", {}),
        ("events-frames.csv", {"fps": 30}),
    ],
)
def test_layouts_that_hold_the_whole_survey(files, clean, name, options):
    pd.testing.assert_frame_equal(read(files / name, **options), clean)


@pytest.mark.parametrize(
    ("name", "options", "columns"),
    [
        ("spreadsheet-europe.csv", {}, "driver kind size_s accepted"),
        ("workbook.xlsx", {}, "driver kind size_s accepted"),
        ("coded-1-2.csv", {"accepted": 1}, "driver size_s accepted"),
        ("ticks.csv", {"accepted": "x"}, "driver size_s accepted"),
        ("no-driver.csv", {}, "size_s accepted"),
    ],
)
def test_layouts_that_hold_some_columns(files, clean, name, options, columns):
    gaps = read(files / name, **options).drop(columns="site", errors="ignore")
    pd.testing.assert_frame_equal(gaps, clean[columns.split()])


@pytest.mark.parametrize(
    ("name", "method", "seconds"),
    [
        ("two-columns.csv", "raff", 6.9),
        ("two-columns.csv", "logit", 7.006),
        ("longest-rejected.csv", "maximum_likelihood", 5.756),
        ("tally.csv", "raff", 6.8),
        ("separated.csv", "raff", 6.35),
        ("saturated.csv", "siegloch", 6.762),
    ],
)
def test_estimates(files, name, method, seconds):
    assert getattr(gl, method)(read(files / name)).seconds == pytest.approx(seconds, abs=5e-4)


def test_windows_text_keeps_its_letters(files):
    assert set(read(files / "spreadsheet-europe.csv")["site"]) == {"Müllerstraße"}


def test_two_lists_invent_no_drivers(files, clean):
    gaps = read(files / "two-columns.csv")
    assert list(gaps) == ["size_s", "accepted"]
    assert sorted(gaps.to_numpy().tolist()) == sorted(clean[list(gaps)].to_numpy().tolist())


def test_pairs_hold_each_drivers_longest_rejection(files, clean):
    gaps = read(files / "longest-rejected.csv")
    expected = clean.groupby(["driver", "accepted"], as_index=False)["size_s"].max()
    pd.testing.assert_frame_equal(gaps[list(expected)], expected)
    assert gaps["longest_only"].all() and "kind" not in gaps


def test_tally(files):
    gaps = read(files / "tally.csv")
    assert gaps.groupby("accepted")["count"].sum().to_dict() == {False: 47, True: 24}
    assert gaps.iloc[0].tolist() == [0.5, False, 12, 1.0, False]
    last = gaps.iloc[-1]
    assert last["size_s"] == 12 and last["open_ended"] and pd.isna(last["bin_s"])


def test_saturated_counts(files):
    expected = pd.read_csv(files / "saturated.csv", header=0, names=["size_s", "entered"])
    pd.testing.assert_frame_equal(read(files / "saturated.csv"), expected)


def test_a_log_from_sumo(cases):
    expected = pd.read_csv(cases / "sumo" / "decisions.csv").astype({"accepted": bool})
    pd.testing.assert_frame_equal(read(cases / "sumo" / "events.csv"), expected)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("events-frames.csv", "fps=30"),
        ("coded-1-2.csv", "which value means accepted.*accepted=1"),
        ("ticks.csv", "'blank', 'x'.*accepted='x'"),
        ("typos.csv", r"'size_s'.*line 9 has '4\.\.2', line 14 has '-3\.1'"),
        ("events-bad-time.csv", "line 8 has '-1:59:59:999'"),
    ],
)
def test_questions_and_faults(files, name, message):
    with pytest.raises(gl.DataError, match=message):
        read(files / name)


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize(
    "name", ["clean", "tally", "longest-rejected", "two-columns", "saturated", "spreadsheet-europe"]
)
def test_our_own_tables_read_back_the_same(files, name, index):
    gaps = read(files / f"{name}.csv")
    pd.testing.assert_frame_equal(read(gaps.to_csv(index=index).encode()), gaps)


def test_every_kind_of_source(files, clean, tmp_path, monkeypatch):
    data = (files / "clean.csv").read_bytes()
    (tmp_path / "mine.csv").write_bytes(data)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    for source in ("~/mine.csv", data, memoryview(data), io.BytesIO(data), io.StringIO(data.decode()), clean):
        pd.testing.assert_frame_equal(read(source), clean)
    (tmp_path / "empty").mkdir()
    for source, message in [("absent.csv", "no file"), (tmp_path / "empty", "holds no file"), (7, "not int")]:
        with pytest.raises(gl.DataError, match=message):
            read(source)


def test_it_says_what_it_recognized_unless_quiet(files, capsys):
    gaps = read(files / "row-per-driver.csv", quiet=True)
    assert capsys.readouterr().out == ""
    read(files / "row-per-driver.csv")
    line, note = capsys.readouterr().out.splitlines()
    assert line == gaps.attrs["recognized"]
    assert "a row per driver" in line and "24 accepted, 47 rejected" in line
    assert "assumed to be the lag" in note and gaps.attrs["notes"][0] in note


def test_read_events_gives_the_log_itself(files, clean):
    pd.testing.assert_frame_equal(gl.from_events(read_events(files / "events-clock.csv")), clean)
    with pytest.raises(gl.DataError, match="not an event log"):
        read_events(files / "clean.csv")
