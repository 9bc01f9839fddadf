"""What users stored with the release 67bf2e3 still opens.

Everything in the folder 67bf2e3 was written by that release, and is simulated or invented. Never edit it.
Each zip holds a roster, its class, two notebooks that were run in a kernel, and the marks that they got.
`lessons.json` lists the names and the exercises that the code of its lessons asks for.
"""

import json
import shutil
from operator import attrgetter
from pathlib import Path

import pandas as pd
import pytest

import gaplab as gl
from gaplab.cli import main

STORED = Path(__file__).with_name("67bf2e3")
LESSONS = json.loads((STORED / "lessons.json").read_text(encoding="utf-8"))


@pytest.fixture(params=["stop", "t-intersection"])
def kind(request, tmp_path, monkeypatch):
    shutil.unpack_archive(STORED / f"{request.param}.zip", tmp_path)
    monkeypatch.chdir(tmp_path)
    return request.param


def files(pattern):
    return {path: path.read_bytes() for path in Path("class").rglob(pattern) if path.is_file()}


def test_submissions_earn_what_they_earned(kind):
    assert main(["mark", "submissions", "--key", "class", "-o", "now.csv"]) == 0
    then = pd.read_csv("marks.csv").drop(columns="note")
    pd.testing.assert_frame_equal(pd.read_csv("now.csv")[then.columns], then)


def test_a_late_student_gets_the_log_that_the_release_gave(kind):
    logs = files("simulated_field_log.csv")
    shutil.rmtree("class/students/s001")
    others = files("*")
    assert main(["assign", "roster.csv", "-o", "class", "--seed", "804172", "--kind", kind]) == 0
    assert len(logs) == 2 and files("simulated_field_log.csv") == logs
    assert others.items() <= files("*").items()


def test_a_log_with_streams_opens_in_the_reader_and_in_the_logger(tmp_path):
    path = Path(shutil.copy(STORED / "logger.csv", tmp_path))
    yields_to = {"right": ["near"], "left": ["near", "far"]}
    log = gl.explore.logger(path, streams=["near", "far"], yields_to=yields_to)
    assert len(log.events) == 9
    for gaps in (log.gaps, gl.read(path, yields_to=yields_to, quiet=True)):
        assert gaps[["size_s", "accepted", "movement", "vehicle"]].to_numpy().tolist() == [
            [3, False, "right", "car"],
            [7.125, True, "right", "car"],
            [1, False, "left", "truck"],
            [2.125, False, "left", "truck"],
            [8.875, True, "left", "truck"],
        ]
    assert path.read_bytes() == (STORED / "logger.csv").read_bytes()


def test_a_saved_game_opens_whole_and_says_that_it_is_simulated():
    saved = pd.read_csv(STORED / "my_gaps.csv")
    gaps = gl.read(STORED / "my_gaps.csv", quiet=True)
    pd.testing.assert_frame_equal(gaps[saved.columns], saved, check_dtype=False)
    assert "simulated" in gaps.attrs["origin"]


def test_a_saved_table_keeps_its_serious_finding():
    gaps = gl.read(STORED / "doubtful_gaps.csv", quiet=True)
    assert len(gaps) == 9
    assert gl.audit(gaps).query("serious")["kind"].tolist() == ["out of step"]


def test_saved_lessons_find_every_name_and_exercise():
    assert all(attrgetter(name)(gl) is not None for name in LESSONS["names"])
    for exercise in LESSONS["exercises"]:
        assert "Replace None" in repr(gl.check(exercise, None)), exercise
