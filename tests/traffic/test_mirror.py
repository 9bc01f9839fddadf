import pytest

import gaplab as gl
from gaplab.observations.yielding import turn_of
from gaplab.traffic.mirror import mirrored, side_kept


@pytest.mark.parametrize(
    ("name", "image"),
    [
        ("NBL", "NBR"),
        ("WBL", "EBR"),
        ("EBT", "WBT"),
        ("EB", "WB"),
        ("NB", "NB"),
        ("major_left", "major_right"),
        ("a left turn meets EBT + 2 WBL, eastbound", "a right turn meets WBT + 2 EBR, westbound"),
        ("at least upright on the WEB", "at least upright on the WEB"),
    ],
)
def test_the_mirror_undoes_itself(name, image):
    assert mirrored(name, "left") == image
    assert mirrored(image, "left") == name
    assert mirrored(name, "right") == name


def test_default_headways_follow_the_turn_across_the_traffic():
    assert gl.hcm_headways("right", t_junction=True, drive_on="left") == (6.4, 3.5)
    assert gl.hcm_headways("left", t_junction=True, drive_on="left") == (6.2, 3.3)
    assert gl.hcm_headways("major_right", drive_on="left") == (4.1, 2.2)
    with pytest.raises(gl.DataError, match="major_right"):
        gl.hcm_headways("major_left", drive_on="left")
    with pytest.raises(gl.DataError, match="drive_on"):
        gl.hcm_headways("left", drive_on="UK")


@pytest.mark.parametrize(
    ("yields_to", "drive_on"),
    [
        ({"right": ["EB"], "left": ["EB", "WB"]}, "right"),
        ({"RT": ["near", "far"], "Left turn": "near"}, "left"),
        ({"EBR": ["WBT"]}, "left"),
        ({"right": ["EB"], "left": ["EB"]}, None),
        (["EB"], None),
    ],
)
def test_yields_to_shows_the_side(yields_to, drive_on):
    assert side_kept(yields_to) == drive_on


def test_spellings_of_turns():
    labels = [" Right-Turn", "SBL", "Major_Left", "thru", "truck", None]
    assert [turn_of(label) for label in labels] == ["right", "left", "major_left", "through", None, None]
