import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from gaplab.cli import main
from gaplab.workbook.course import copies, launch


@pytest.fixture
def started(monkeypatch, tmp_path):
    """The folder and options of each JupyterLab that would have started. tests/browser starts a real one."""
    calls = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(launch, "start_lab", lambda *call: calls.append(call))
    return calls


@pytest.mark.parametrize(
    ("words", "folder", "options"),
    [
        ("", "gaplab-workbook", []),
        ("--port 8899 --no-browser", "gaplab-workbook", ["--port", "8899", "--no-browser"]),
        ("open --port 8899", "gaplab-workbook", ["--port", "8899"]),
        ("open mine --port=8899", "mine", ["--port=8899"]),
    ],
)
def test_open_copies_the_lessons_and_passes_options_on(started, words, folder, options):
    assert main(words.split()) == 0
    assert started == [(Path(folder), options)]
    assert sorted(path.name for path in Path(folder).glob("*.ipynb")) == [lesson.name for lesson in copies.lessons()]


def test_open_keeps_edited_lessons_and_replaces_missing_ones(started):
    main(["open", "mine", "--copy-only"])
    edited, deleted, *_ = sorted(Path("mine").iterdir())
    edited.write_text("my notes")
    deleted.unlink()
    main(["open", "mine", "--copy-only"])
    assert edited.read_text() == "my notes" and deleted.exists() and not started


def test_open_on_a_file_is_explained(started, capsys):
    Path("notes").write_text("mine")
    assert main(["open", "notes"]) == 1
    assert "Choose a folder" in capsys.readouterr().err and not started


def test_report_names_the_flag_that_a_file_needs_and_never_overwrites(cases, tmp_path, capsys):
    command = ["report", str(cases / "files" / "coded-1-2.csv"), "-o", str(tmp_path / "r.html"), "--resamples", "20"]
    assert main(command) == 1
    assert "--accepted" in capsys.readouterr().err
    assert main([*command, "--accepted", "1", "--major-vph", "600", "--minor-vph", "150"]) == 0
    page = (tmp_path / "r.html").read_bytes()
    assert b"5.76" in page
    assert main([*command, "--accepted", "2"]) == 1
    assert (tmp_path / "r.html").read_bytes() == page


def test_report_asks_who_yields_to_whom_and_then_gives_each_movement_its_value(cases, tmp_path, capsys):
    command = ["report", str(cases / "streams" / "events.csv"), "-o", str(tmp_path / "r.html"), "--resamples", "0"]
    assert main(command) == 1
    assert "--yields-to" in capsys.readouterr().err
    assert main([*command, "--yields-to", "right=near", "--yields-to", "left=near,far", "--t-junction"]) == 0
    best = pd.read_csv(tmp_path / "r.csv").query("row == 'recommended'").set_index("group")["seconds"]
    assert best.to_dict() == {"left": 6.438, "right": 5.088}


def test_a_path_that_the_terminal_cannot_spell_is_no_crash(tmp_path):
    command = [sys.executable, "-m", "gaplab", "open", "東京", "--copy-only"]
    ran = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert ran.returncode == 0 and rb"\u6771" in ran.stdout


def test_a_folder_may_follow_copy_only_and_no_workbook_is_made_inside_another(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["open", "--copy-only", "mine"]) == 0
    assert [path.name for path in tmp_path.iterdir()] == ["mine"]
    monkeypatch.chdir((tmp_path / "mine").rename(tmp_path / "gaplab-workbook"))
    assert main(["--copy-only"]) == 0
    assert not (tmp_path / "gaplab-workbook" / "gaplab-workbook").exists()
