"""Every lesson runs with its claims and solutions, keeps to the pattern, and its built files are up to date."""

import ast
import json
import re
from pathlib import Path

import nbformat
import pytest

from gaplab.workbook.course.check import all_exercises

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
STALE = "Stale: run python notebooks/build.py"


def built(source):
    return nbformat.read(NOTEBOOKS / f"{source.stem}.ipynb", as_version=4).cells


def exercises(source):
    return json.loads((NOTEBOOKS / "exercises" / f"{source.stem}.json").read_text(encoding="utf-8"))


def printed(output):
    folded = output.get("metadata", {}).get("gaplab", {}).get("folded")
    return folded or output.get("text") or output.data.get("text/plain", "")


def numbers(text):
    """Pictures, spacing and last digits vary with the libraries' versions, so outputs are compared by these."""
    return [float(number) for number in re.findall(r"(?<![\w.])-?\d+\.?\d*(?:e[-+]\d+)?", text)]


def roughly(data):
    if isinstance(data, dict):
        return {key: roughly(value) for key, value in data.items()}
    if isinstance(data, list):
        return [roughly(value) for value in data]
    return pytest.approx(data, rel=2e-3) if isinstance(data, float) else data


def require_same_outputs(stored, fresh):
    for old, new in zip(stored, fresh, strict=True):
        then, now = ([printed(output) for output in cell.get("outputs", [])] for cell in (old, new))
        assert len(now) == len(then), f"{STALE}\n{old.source}"
        assert numbers(" ".join(now)) == pytest.approx(numbers(" ".join(then)), rel=2e-3, abs=1e-6), (
            f"{STALE}\n{old.source}"
        )


def variables(statement, context):
    return {node.id for node in ast.walk(statement) if isinstance(node, ast.Name) and isinstance(node.ctx, context)}


def statements(cells):
    """Each statement outside a function, with the variables that it takes from another cell."""
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        own = set()
        for statement in ast.parse(cell.source).body:
            if not isinstance(statement, ast.FunctionDef):
                own |= variables(statement, ast.Store)
                yield statement, variables(statement, ast.Load) - own


def overwritten(part, other):
    """The variables that `part` passes between its cells, and that `other` sets in a different way."""
    passed = {name for _, taken in statements(part) for name in taken}
    ours = {ast.dump(statement) for statement, _ in statements(part)}
    theirs = [statement for statement, _ in statements(other) if ast.dump(statement) not in ours]
    return passed & {name for statement in theirs for name in variables(statement, ast.Store)}


def test_the_lesson_builds_to_what_is_stored(build, source):
    notebook, fresh = build.build(source)
    stored = built(source)
    assert [(cell.source, cell.metadata) for cell in stored] == [
        (cell.source, cell.metadata) for cell in notebook.cells
    ], STALE
    require_same_outputs(stored, notebook.cells)
    assert list(fresh) == list(exercises(source)), STALE
    for name, fields in exercises(source).items():
        assert fresh[name] == roughly(fields), (STALE, name)


@pytest.mark.slow
def test_the_untouched_copy_runs_and_prints_what_was_built(build, source):
    cells = built(source)
    build.execute(cells)
    require_same_outputs(built(source), build.student_copy(cells).cells)


def test_the_core_and_going_further_leave_each_others_variables_alone(build, source):
    start = build.pattern.further(built(source))
    if start is None:
        pytest.skip("This lesson has no Going further.")
    core, further = built(source)[:start], built(source)[start:]
    assert overwritten(core, further) == overwritten(further, core) == set()


def test_the_lesson_keeps_to_the_pattern(build, source):
    cells = built(source)
    assert build.pattern.faults(cells, all_exercises()) == []
    assert "widget-view" not in json.dumps(cells) and "image/png" in json.dumps(cells)
    for cell in cells:
        if cell.cell_type == "code":
            assert len(cell.source.removeprefix("gl.answer_first()\n").splitlines()) <= 15, cell.source
        assert cell.source.count("<details>") == cell.source.count("</details>"), "Two blank lines split a solution"
        for link in re.findall(r"\]\((\w+\.ipynb)", cell.source):
            assert (NOTEBOOKS / link).exists()


def test_every_built_file_has_a_source_and_no_two_exercises_share_a_name(build):
    for files in ("*.ipynb", "exercises/*.json"):
        assert sorted(path.stem for path in NOTEBOOKS.glob(files)) == [source.stem for source in build.sources()]
    assert sorted(name for source in build.sources() for name in exercises(source)) == sorted(all_exercises())
