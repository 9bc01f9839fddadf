"""Every lesson runs as a student gets it and with its solutions, and its built copy is up to date."""

import re
from pathlib import Path
from runpy import run_path
from types import SimpleNamespace

import nbformat
import pytest

from gaplab.course.check import all_exercises

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
build = SimpleNamespace(**run_path(str(NOTEBOOKS / "build.py")))
lessons = pytest.mark.parametrize("source", build.sources(), ids=lambda path: path.stem)

RECORD_CHECKS = """
import gaplab
_solved, _check = set(), gaplab.check
def _recording(name, answer=None):
    feedback = _check(name, answer)
    assert feedback.correct is not False, f"{name}: {feedback}"
    if feedback.correct:
        _solved.add(name)
    return feedback
gaplab.check = _recording
"""


def built(source):
    return nbformat.read(NOTEBOOKS / f"{source.stem}.ipynb", as_version=4)


def checks(notebook):
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    return set(re.findall(r'gl\.check\(\s*"([^"]+)"', code))


def numbers(cell):
    """The numbers that a cell prints. Its pictures and spacing vary with the libraries' versions."""
    text = " ".join(output.get("text") or output.data.get("text/plain", "") for output in cell.get("outputs", []))
    return [float(number) for number in re.findall(r"(?<![\w.])-?\d+\.?\d*(?:e[-+]\d+)?", text)]


@lessons
def test_the_built_notebook_has_the_cells_of_its_source(source):
    wanted = [cell for cell in build.parse(source).cells if not build.tagged(cell, "claims")]
    found = [(cell.source, cell.metadata) for cell in built(source).cells]
    assert found == [(cell.source, cell.metadata) for cell in wanted], "Stale: run python notebooks/build.py"


@lessons
def test_the_untouched_copy_runs_and_prints_what_was_built(source):
    stored, fresh = built(source), build.clean(build.execute(built(source)))
    for old, new in zip(stored.cells, fresh.cells, strict=True):
        stale = f"Stale output: run python notebooks/build.py\n{old.source}"
        assert len(new.get("outputs", [])) == len(old.get("outputs", [])), stale
        assert numbers(new) == pytest.approx(numbers(old), rel=2e-3, abs=1e-6), stale


@lessons
def test_the_solutions_are_right_and_the_prose_is_true(source):
    notebook = build.parse(source)
    cells = [nbformat.v4.new_code_cell(RECORD_CHECKS)]
    for cell in notebook.cells:
        solutions = re.findall(r"(?s)~~~python\n(.*?)~~~", cell.source) if cell.cell_type == "markdown" else []
        cells += [cell, *map(nbformat.v4.new_code_cell, solutions)]
    cells.append(nbformat.v4.new_code_cell("print(*_solved)"))
    asked, notebook.cells = checks(notebook), cells
    assert set(build.execute(notebook).cells[-1].outputs[0].text.split()) == asked


@lessons
def test_the_lesson_keeps_to_the_pattern(source):
    notebook = built(source)
    assert build.WIDGET not in nbformat.writes(notebook)
    assert any("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))
    for cell in notebook.cells:
        if cell.cell_type == "code":
            assert len(cell.source.splitlines()) <= 15, cell.source
        assert cell.source.count("<details>") == cell.source.count("</details>"), "Two blank lines split a solution"
        for link in re.findall(r"\]\((\w+\.ipynb)", cell.source):
            assert (NOTEBOOKS / link).exists()


def test_every_exercise_is_asked_and_every_built_notebook_has_a_source():
    assert set().union(*(checks(build.parse(source)) for source in build.sources())) == set(all_exercises())
    assert sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb")) == [source.stem for source in build.sources()]
