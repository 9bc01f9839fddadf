"""What users stored with the release fabae03 still opens.

Everything in the folder fabae03 was written by that release, and is simulated or invented. Never edit it.
"""

import shutil
from pathlib import Path

import pandas as pd

import gaplab as gl
from gaplab.cli import main

STORED = Path(__file__).with_name("fabae03")
LOG = "simulated_field_log.csv"


def test_a_logger_file_opens_in_the_reader_and_in_the_logger(tmp_path):
    path = Path(shutil.copy(STORED / "logger.csv", tmp_path))
    log = gl.explore.logger(path)
    assert len(log.events) == len(gl.read_events(path, quiet=True)) == 9
    assert log.gaps["movement"].tolist() == ["left"] * 2 + ["=right"] * 3
    for gaps in (log.gaps, gl.read(path, quiet=True)):
        assert gaps[["driver", "kind", "size_s", "accepted", "wait_s", "vehicle"]].to_numpy().tolist() == [
            [1, "lag", 1.5, False, 0, "car"],
            [1, "gap", 6.5, True, 1.5, "car"],
            [2, "lag", 3, False, 3.25, "truck"],
            [2, "gap", 2.125, False, 6.25, "truck"],
            [2, "gap", 8.875, True, 8.375, "truck"],
        ]
    assert path.read_bytes() == (STORED / "logger.csv").read_bytes()


def test_a_saved_game_opens_whole():
    path = STORED / "my_gaps.csv"
    saved = pd.read_csv(path)
    pd.testing.assert_frame_equal(gl.read(path, quiet=True)[saved.columns], saved, check_dtype=False)


def test_a_seed_and_an_id_give_the_same_study(tmp_path):
    (tmp_path / "instructor").mkdir()
    shutil.copy(STORED / "class" / "instructor" / "seed.txt", tmp_path / "instructor")
    assert main(["assign", str(STORED / "roster.csv"), "-o", str(tmp_path), "--seed", "804172"]) == 0
    logs = sorted((STORED / "class" / "students").glob(f"*/{LOG}"))
    assert len(logs) == 2
    for log in logs:
        assert (tmp_path / log.relative_to(STORED / "class")).read_bytes() == log.read_bytes()
    then, now = (pd.read_csv(folder / "instructor" / "answer_key.csv") for folder in (STORED / "class", tmp_path))
    # That key rounded its flows and its delay, and took its limits from resampling.
    rounded = {"major_vph": 0.5, "minor_vph": 0.5, "capacity_vph": 0.5, "control_delay_s": 0.05, "follow_up_s": 0.005}
    rounded |= {"low_s": 0.05, "high_s": 0.05, "raff_by_hand_s": 0.005}
    for name in then.columns.drop(
        ["true_capacity_vph", "true_control_delay_s", "true_level_of_service"], errors="ignore"
    ):
        pd.testing.assert_series_equal(now[name], then[name], atol=rounded.get(name, 1e-3), check_dtype=False)


def test_an_assignment_folder_can_be_added_to_and_loses_nothing(tmp_path):
    folder = shutil.copytree(STORED / "class", tmp_path / "class")
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    (tmp_path / "roster.csv").write_text("id\ns001\nlate\n")
    assert main(["assign", str(tmp_path / "roster.csv"), "-o", str(folder), "--seed", "804172"]) == 0
    assert (folder / "students" / "late" / LOG).exists()
    assert {path: path.read_bytes() for path in before} == before
