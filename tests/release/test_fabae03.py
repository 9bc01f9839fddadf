"""The two promises, held against the release fabae03: its programs still run, and its files still open.

Everything in the folder fabae03 was written by that release, and is simulated or invented. Never edit it.
"""

import json
import shutil
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

import gaplab as gl
from gaplab.cli import main
from tests.release import surface

STORED = Path(__file__).with_name("fabae03")
SURFACE, ANSWERS, NOTEBOOKS = (
    json.loads((STORED / f"{name}.json").read_text(encoding="utf-8"))
    for name in ("surface", "answers", "notebook_code")
)
LOG = "simulated_field_log.csv"


def require_same_calls(name, then, now):
    """Every call that fitted the parameters `then` means the same under the parameters `now`."""
    assert [each for each in then if each not in now] == [], name
    positional = [each for each in then if each[1].startswith("POSITIONAL")]
    assert now[: len(positional)] == positional, name
    added = [each for each in now if each not in then]
    assert all(default is not None or kind.startswith("VAR") for _, kind, default in added), name


@pytest.mark.parametrize("module", [gl, gl.explore], ids=lambda module: module.__name__)
def test_functions_take_the_same_arguments(module):
    now = surface.functions(module)
    for name, then in SURFACE[module.__name__].items():
        require_same_calls(name, then, now[name])


def test_results_keep_their_attributes_and_methods():
    now = surface.results()
    for kind, members in SURFACE["results"].items():
        assert set(members) <= set(now[kind]), kind
        for name, then in members.items():
            if then is not None:
                require_same_calls(f"{kind}.{name}", then, now[kind][name])


def test_errors_colors_methods_and_datasets_keep_their_names():
    assert issubclass(gl.DataError, ValueError) and issubclass(gl.NotEstimable, ValueError)
    assert set(SURFACE["colors"]) <= set(gl.COLORS)
    assert set(SURFACE["methods"]) <= set(gl.methods().index)
    for name, columns in SURFACE["datasets"].items():
        assert list(gl.load(name)) == columns, name


@pytest.mark.parametrize("command", surface.COMMANDS)
def test_commands_keep_their_flags(command):
    assert set(SURFACE["flags"][command]) <= set(surface.flags(command))


@pytest.mark.slow
def test_explorers_keep_their_controls():
    for name, controls in SURFACE["controls"].items():
        assert set(controls) <= set(surface.controls(name)), name


def test_every_exercise_still_takes_its_answer():
    asked = "\n".join(cell for cells in NOTEBOOKS.values() for cell in cells)
    assert all(f'"{name}"' in asked for name in ANSWERS)
    assert [name for name, answer in ANSWERS.items() if not gl.check(name, answer)] == []
    assert [name for name in ANSWERS if gl.check(name, -12345.6).correct is not False] == []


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
    pd.testing.assert_frame_equal(gl.read(path, quiet=True), pd.read_csv(path), check_dtype=False)


def test_a_seed_and_an_id_give_the_same_study(tmp_path):
    assert main(["assign", str(STORED / "roster.csv"), "-o", str(tmp_path), "--seed", "804172"]) == 0
    logs = sorted((STORED / "class" / "students").glob(f"*/{LOG}"))
    assert len(logs) == 2
    for log in logs:
        assert (tmp_path / log.relative_to(STORED / "class")).read_bytes() == log.read_bytes()
    then, now = (pd.read_csv(folder / "instructor" / "answer_key.csv") for folder in (STORED / "class", tmp_path))
    # Confidence limits come from resampling or a search, so they may move a little.
    exact = then.columns.drop(["low_s", "high_s"])
    pd.testing.assert_frame_equal(now[exact], then[exact], atol=1e-3)
    pd.testing.assert_frame_equal(now[["low_s", "high_s"]], then[["low_s", "high_s"]], atol=0.1)


def test_an_assignment_folder_can_be_added_to_and_loses_nothing(tmp_path):
    folder = shutil.copytree(STORED / "class", tmp_path / "class")
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    (tmp_path / "roster.csv").write_text("id\ns001\nlate\n")
    assert main(["assign", str(tmp_path / "roster.csv"), "-o", str(folder), "--seed", "804172"]) == 0
    assert (folder / "students" / "late" / LOG).exists()
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.slow
@pytest.mark.parametrize("name", [*NOTEBOOKS, "assignment"])
def test_a_released_notebook_runs_to_its_end(name, tmp_path):
    if name == "assignment":
        student = shutil.copytree(STORED / "class" / "students" / "s001", tmp_path, dirs_exist_ok=True)
        notebook = nbformat.read(student / "assignment.ipynb", as_version=4)
    else:
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in NOTEBOOKS[name]])
    ran = NotebookClient(notebook, timeout=600, kernel_name="python3").execute(cwd=str(tmp_path))
    assert all(cell.execution_count for cell in ran.cells if cell.cell_type == "code")
