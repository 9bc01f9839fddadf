import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.grouping import groups, per_group


@pytest.mark.parametrize(
    ("values", "order"),
    [
        ([10, 2, 1], [1, 2, 10]),
        (["10", "2", "1"], ["1", "2", "10"]),
        (["Site 10", None, "site 2"], ["site 2", "Site 10", "(blank)"]),
        (pd.Categorical(["low", "high", "low"], ["low", "high"]), ["low", "high"]),
    ],
)
def test_groups_come_in_the_order_in_which_people_sort(values, order):
    assert list(groups(pd.DataFrame({"site": values}), "site")) == order


def test_a_column_may_be_an_index_level_too():
    table = pd.DataFrame({"site": ["a", "b", "a"], "lane": [1, 1, 1]}).set_index("site", drop=False)
    assert {key: len(rows) for key, rows in groups(table, ["site", "lane"]).items()} == {("a", 1): 2, ("b", 1): 1}


def test_a_mistyped_group_is_named():
    assert per_group("major_vph", {"car": 600}, ["car", "truck"]) == {"car": 600, "truck": None}
    with pytest.raises(gl.DataError, match=r"value for 'cars'.*\['car', 'truck'\]"):
        per_group("major_vph", {"cars": 600}, ["car", "truck"])


def test_case_and_spaces_make_no_groups_of_their_own():
    gaps = gl.load("stop_sign")
    typed = gaps.assign(vehicle=gaps["vehicle"].mask(gaps["driver"] % 3 == 0, gaps["vehicle"].str.title() + " "))
    pd.testing.assert_frame_equal(*(gl.compare(table, methods="raff", by="vehicle") for table in (gaps, typed)))
