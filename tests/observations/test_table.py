import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.table import validate

GOOD = {"size_s": [2.0, 7.0], "accepted": [0, 1]}


def test_zeros_and_ones_become_flags_and_other_columns_stay():
    table = validate(pd.DataFrame({**GOOD, "site": "A"}))
    assert table.to_dict("list") == {"size_s": [2, 7], "accepted": [False, True], "site": ["A", "A"]}
    assert table["accepted"].dtype == bool


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"size_s": [2, None]}, "row 1 has nothing"),
        ({"size_s": [0, float("inf")]}, "row 0 has '0.0', row 1 has 'inf'"),
        ({"accepted": [1, 2]}, "'accepted' must be True or False"),
        ({"accepted": ["no", "yes"], "size_s": ["4..2", 3]}, "(?s)'accepted'.*'4..2'"),
        ({"kind": ["lag", "headway"]}, "'lag' or 'gap'"),
        ({"count": [1, 0.5]}, "whole number"),
        ({"count": [1, 1e9]}, "limit of 1,000,000"),
        ({"driver": [1, None]}, "'driver' must be filled in"),
        ({"wait_s": [0, -3]}, "row 1 has '-3'"),
    ],
)
def test_bad_cells_are_named(columns, words):
    with pytest.raises(gl.DataError, match=words):
        validate(pd.DataFrame(GOOD | columns))


def test_the_wrong_kind_of_thing_gets_the_right_remedy():
    with pytest.raises(gl.DataError, match="gl.from_events"):
        gl.raff(gl.load("stop_sign_events"))
    with pytest.raises(gl.DataError, match="gl.read"):
        gl.raff("survey.csv")
