import base64

import numpy as np
import pandas as pd
import pytest

import gaplab as gl
from gaplab.workbook.fieldwork import be_the_driver


@pytest.fixture
def played():
    game = be_the_driver(turns=2)
    game._majors = [1.0, 4.0, 6.0, 13.0, 20.0, 22.0]
    game.set_state({"_played": [[3.0, 6.5], [14.0, 14.5]]})
    return game


def test_play_becomes_a_decision_table(played):
    assert played.gaps.drop(columns="origin").to_numpy().tolist() == [
        [1, "lag", 1.0, False, 0.0],
        [1, "gap", 2.0, False, 1.0],
        [1, "gap", 7.0, True, 3.0],
        [2, "lag", 6.0, True, 0.0],
    ]
    assert played.gaps.attrs["origin"] == "your play on simulated traffic"


def test_before_play_the_table_is_empty_and_nothing_is_saved(played, tmp_path, capsys):
    game = be_the_driver()
    assert game.gaps.empty and game.events.empty
    assert list(game.gaps) == list(played.gaps)
    assert game.gaps.attrs["origin"] == "your play on simulated traffic"
    assert game.save(tmp_path / "my_gaps.csv") is None
    assert "Nothing to save yet" in capsys.readouterr().out
    assert not list(tmp_path.iterdir())


def test_save_never_overwrites(played, tmp_path, capsys):
    taken = tmp_path / "my_gaps.csv"
    taken.write_text("mine")
    assert [played.save(taken).name for _ in range(2)] == ["my_gaps-2.csv", "my_gaps-3.csv"]
    assert "my_gaps-3.csv" in capsys.readouterr().out
    assert taken.read_text() == "mine"
    saved = pd.read_csv(tmp_path / "my_gaps-2.csv")
    pd.testing.assert_frame_equal(saved, played.gaps, check_dtype=False)
    assert set(saved["origin"]) == {"your play on simulated traffic"}


@pytest.mark.parametrize("name", ["", "notes/gaps.csv"])
def test_save_explains_a_bad_path(played, tmp_path, name):
    (tmp_path / "notes").write_text("a file, where a folder is needed")
    with pytest.raises(gl.DataError, match="folder"):
        played.save(tmp_path / name)


def test_traffic_has_the_flow_asked_for_and_follows_the_seed():
    majors = be_the_driver(major_vph=600, seed=3)._majors
    assert 3600 / np.diff(majors).mean() == pytest.approx(600, rel=0.05)
    assert majors == be_the_driver(major_vph=600, seed=3)._majors != be_the_driver(major_vph=600)._majors


@pytest.mark.parametrize(
    "bad", [{"major_vph": 5000}, {"major_vph": "800"}, {"turns": 0}, {"seed": -1}, {"drive_on": "UK"}]
)
def test_bad_settings_are_named(bad):
    with pytest.raises(gl.DataError, match=next(iter(bad))):
        be_the_driver(**bad)


def test_a_picture_and_a_sentence_stand_in_for_the_widget():
    data, metadata = be_the_driver()._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in data
    assert base64.b64decode(data["image/png"]).startswith(b"\x89PNG")
    assert "simulated" in data["text/plain"] and "simulated" in metadata["image/png"]["alt"]


def test_the_picture_is_mirrored_where_traffic_keeps_left():
    stills = {side: be_the_driver(drive_on=side)._still()[0].axes[0] for side in ("right", "left")}
    assert stills["left"].get_xlim() == stills["right"].get_xlim()[::-1]
