import json

import pandas as pd
import pytest

import gaplab as gl
from gaplab.workbook.course.check import OWN_FILE, Choice, Number, all_exercises


@pytest.mark.parametrize("name", all_exercises())
def test_each_exercise_knows_its_answer_and_tells_its_mistakes_apart(name):
    exercise = all_exercises()[name]
    assert gl.check(name, exercise.answer).correct is True
    assert gl.check(name, None).correct is None
    assert gl.check(name, "no idea").correct is False
    if isinstance(exercise, Choice):
        assert sum(bool(gl.check(name, option)) for option in exercise.replies) == 1
    else:
        for message, mistake in exercise.mistakes.items():
            assert gl.check(name, mistake).message == message


def test_an_answer_may_come_in_any_reasonable_form():
    estimate = gl.raff(gl.load("twelve_drivers"), bin_s=1)
    for answer in (estimate, 6.7, "6.67", [20 / 3], pd.Series([6.67])):
        assert gl.check("raff-crossing", answer)
    assert gl.check("critical-or-mean", " Below ")
    assert "not attempted yet" in repr(gl.check("raff-crossing", ...)).lower()
    assert "one number" in gl.check("raff-crossing", [6, 7]).message
    assert not gl.check("raff-crossing", float("nan"))


def test_a_mistyped_name_gets_a_suggestion():
    with pytest.raises(gl.DataError, match="Did you mean 'raff-crossing'"):
        gl.check("raff_crossing", 1)


def test_a_range_may_be_lopsided_or_open():
    lopsided, open_above = Number(271, [5, 0], mistakes={"Level E.": 274}), Number(10, [0, None])
    assert [bool(lopsided.judge(answer)) for answer in (265, 266, 271, 272)] == [False, True, True, False]
    assert lopsided.judge(275).message == "Level E."
    assert [bool(open_above.judge(answer)) for answer in (9.9, 10, 1e9)] == [False, True, True]


def test_a_lecturers_questions_are_found_beside_the_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(gl.DataError, match=OWN_FILE):
        gl.check("ours", 4)
    ours = {"answer": 4, "tolerance": 0.1, "mistakes": {"Übersehen.": 0.25}}
    (tmp_path / OWN_FILE).write_text(json.dumps({"ours": ours}, ensure_ascii=False), encoding="utf-8-sig")
    assert gl.check("ours", 4.05) and gl.check("first-check", 6)
    assert gl.check("ours", 0.25).message == "Übersehen."


@pytest.mark.parametrize(
    "text",
    [
        '{"ours": {"answer": 4,}}',
        "[4]",
        '{"ours": 4}',
        '{"ours": {"answer": 4}}',
        '{"ours": {"answer": "four", "tolerance": 1}}',
        '{"ours": {"answer": 4, "tolerance": "1"}}',
        '{"ours": {"answer": 4, "tolerance": null}}',
        '{"ours": {"answer": 4, "tolerance": [1]}}',
        '{"ours": {"answer": 4, "tolerance": 1, "mistakes": [2]}}',
        '{"ours": {"answer": "up", "replies": {"down": "No."}}}',
    ],
)
def test_a_faulty_file_of_questions_is_named(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / OWN_FILE).write_text(text)
    with pytest.raises(gl.DataError, match=OWN_FILE):
        gl.check("ours", 4)


def test_a_table_a_decimal_comma_and_a_missing_call_are_named():
    assert "whole table" in gl.check("first-check", gl.methods()).message
    assert "comma" in gl.check("first-check", (6, 0)).message
    assert "brackets" in gl.check("first-check", "6".upper).message
