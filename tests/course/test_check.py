import json
from dataclasses import asdict

import pandas as pd
import pytest

import gaplab as gl
from gaplab.workbook.course.check import DEFINED, OWN_FILE, Choice, Number, all_exercises, find


@pytest.fixture(autouse=True)
def new_kernel():
    DEFINED.clear()
    yield
    DEFINED.clear()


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


def test_an_unknown_name_is_said_and_does_not_stop_run_all():
    assert "Did you mean 'raff-crossing'" in gl.check("raff_crossing", 1).message
    for answer in (None, [3, 4]):  # A notebook of the first release asks for this one.
        said = gl.check("raff-counts", answer)
        assert said.correct is None and repr(said).startswith("Not checked. There is no exercise called 'raff-counts'")


def test_a_range_may_be_lopsided_or_open():
    lopsided, open_above = Number(271, [5, 0], mistakes={"Level E.": 274}), Number(10, [0, None])
    assert [bool(lopsided.judge(answer)) for answer in (265, 266, 271, 272)] == [False, True, True, False]
    assert lopsided.judge(275).message == "Level E."
    assert [bool(open_above.judge(answer)) for answer in (9.9, 10, 1e9)] == [False, True, True]


def test_a_lecturers_questions_are_found_beside_the_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert OWN_FILE in gl.check("ours", 4).message
    ours = {"answer": 4, "tolerance": 0.1, "mistakes": {"Übersehen.": 0.25}}
    (tmp_path / OWN_FILE).write_text(json.dumps({"ours": ours}, ensure_ascii=False), encoding="utf-8-sig")
    assert gl.check("ours", 4.05) and gl.check("first-check", 6)
    assert gl.check("ours", 0.25).message == "Übersehen."


@pytest.mark.parametrize(
    "slip",
    [
        '{"answer": 4, "tolerence": 1}',
        "4",
        '{"answer": 4}',
        '{"answer": "four", "tolerance": 1}',
        '{"answer": 4, "tolerance": "1"}',
        '{"answer": 4, "tolerance": null}',
        '{"answer": 4, "tolerance": [1]}',
        '{"answer": 4, "tolerance": 1, "mistakes": [2]}',
        '{"answer": "up", "replies": {"down": "No."}}',
    ],
)
@pytest.mark.parametrize("name", ["ours", "raff-crossing"])
def test_a_slip_in_the_file_fails_only_its_own_question(name, slip, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sound = '{"answer": 2, "tolerance": 0}'
    (tmp_path / OWN_FILE).write_text(f'{{"before": {sound},\n"{name}": {slip},\n"after": {sound}}}')
    assert f"'{name}' in {OWN_FILE} is faulty" in gl.check(name, 4).message
    assert gl.check("before", 2) and gl.check("after", 2) and gl.check("first-check", 6)


def test_broken_json_is_located_and_spares_every_other_question(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / OWN_FILE).write_text('{"ours":\n{"answer": 4 "tolerance": 1}\n"next": {"answer": 2, "tolerance": 0}')
    assert "line 2" in gl.check("ours", 4).message and gl.check("next", 2) and gl.check("first-check", 6)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "windows-1252"])
@pytest.mark.parametrize("escaped", [True, False])
def test_the_file_opens_as_any_editor_saves_it(encoding, escaped, tmp_path):
    ours = {"Lücke": {"answer": "größer", "replies": {"größer": 'Say "a": {b}.', "Lücke": "No."}}}
    (tmp_path / OWN_FILE).write_text(json.dumps(ours, ensure_ascii=escaped), encoding=encoding)
    assert asdict(find("Lücke", tmp_path)) == ours["Lücke"]


def test_a_question_in_the_notebook_follows_its_table():
    table = pd.DataFrame({"count": [100, 125]})
    mistakes = {"That is for 30 minutes.": lambda: table["count"].sum()}
    gl.exercise("ours", answer=lambda: 2 * table["count"].sum(), tolerance=0, hint="Add.", mistakes=mistakes)
    assert gl.check("ours", 450)
    table.loc[0, "count"] = 200
    assert gl.check("ours", 650) and gl.check("ours", 450).message == "Add."
    assert gl.check("ours", 325).message == "That is for 30 minutes."


def test_a_question_in_the_notebook_replaces_an_earlier_one_and_can_go_into_a_page():
    estimate = gl.raff(gl.load("twelve_drivers"))
    for answer, plain in [(estimate, estimate.seconds), (pd.Series([1, 2]), [1, 2])]:
        gl.exercise("first-check", answer=answer, tolerance=(pd.Series([1]).sum(), 0))
        assert json.loads(json.dumps(asdict(find("first-check"))))["answer"] == plain
        assert gl.check("first-check", plain) and not gl.check("first-check", 6.9)
    gl.exercise("guess", answer="fewer", replies={"fewer": "Yes.", "more": "No."})
    assert gl.check("guess", "Fewer") and gl.check("guess", "more").message == "No."


@pytest.mark.parametrize(
    ("fields", "cause"), [({"answer": 4}, "tolerance"), ({"answer": "up", "tolerance": 1}, "number")]
)
def test_a_slip_in_the_notebook_shows_at_once(fields, cause):
    with pytest.raises(gl.DataError, match=cause):
        gl.exercise("ours", **fields)


def test_a_table_a_decimal_comma_and_a_missing_call_are_named():
    assert "whole table" in gl.check("first-check", gl.methods()).message
    assert "comma" in gl.check("first-check", (6, 0)).message
    assert "parentheses" in gl.check("first-check", "6".upper).message
