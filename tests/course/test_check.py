import pandas as pd
import pytest

import gaplab as gl
from gaplab.course.check import Choice, all_exercises


@pytest.mark.parametrize("name", all_exercises())
def test_each_exercise_knows_its_answer_and_tells_its_mistakes_apart(name):
    exercise = all_exercises()[name]
    assert gl.check(name, exercise.answer()).correct is True
    assert gl.check(name, None).correct is None
    assert gl.check(name, "no idea").correct is False
    if isinstance(exercise, Choice):
        assert sum(bool(gl.check(name, option)) for option in exercise.replies) == 1
    else:
        for message, mistake in exercise.mistakes.items():
            assert gl.check(name, mistake()).message == message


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
