"""The widgets under ipywidgets 7.7, in the classic Notebook. Colab itself cannot be run here."""

import os

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tests.browser import harness

CELLS = [
    "import ipywidgets\nimport gaplab as gl\nprint('ipywidgets', ipywidgets.__version__)",
    "gl.explore.raff()",
    "gl.answer_first()\ngl.check('first-check', 6)",
    "gl.explore.field_sheet()",
    "game = gl.explore.be_the_driver(turns=1)\ngame",
]


@pytest.mark.slow
def test_an_explorer_a_check_and_the_game_work(chromium, tmp_path):
    if not (python := os.environ.get("GAPLAB_COLAB_PYTHON")):
        missing = pytest.fail if os.environ.get("CI") else pytest.skip
        missing("Install gaplab beside .ci/colab.txt, and put that Python's path in GAPLAB_COLAB_PYTHON.")
    nbformat.write(new_notebook(cells=[new_code_cell(cell) for cell in CELLS]), tmp_path / "old.ipynb")
    page = harness.new_tab(chromium)
    with harness.gaplab_server(tmp_path, "--allow-root", program=(python, "-m", "notebook")) as server:
        page.goto(f"{server.url}/notebooks/old.ipynb?token={server.token}")
        page.wait_for_function("window.Jupyter?.notebook?.kernel?.info_reply.status && !!Jupyter.WidgetManager")
        page.evaluate("Jupyter.notebook.execute_all_cells()")
        page.get_by_text("ipywidgets 7.7").wait_for()

        explorer = page.locator(".gl-explorer")
        picture = explorer.locator("img").get_attribute("src")
        explorer.locator(".ui-slider-handle").first.press("ArrowRight")
        page.wait_for_function("old => document.querySelector('.gl-explorer img').src !== old", arg=picture)
        assert "image/png" in page.evaluate("Jupyter.notebook.get_cell(1).output_area.outputs[0].data")

        page.get_by_text("Download the field sheet").wait_for()
        assert not page.get_by_text("Right.").is_visible()
        page.get_by_text("Answer first.").click()
        page.get_by_text("Right.").wait_for()

        page.get_by_role("button", name="Start (click here)").click()
        page.locator(".gl-game[data-phase=at-line] canvas").click()
        page.get_by_role("button", name="Show my critical gap").wait_for()
        page.evaluate("Jupyter.notebook.insert_cell_at_bottom().set_text('print(game.gaps.accepted.sum(), \"taken\")')")
        page.evaluate("Jupyter.notebook.execute_cells([Jupyter.notebook.ncells() - 1])")
        page.get_by_text("1 taken").wait_for()
    page.context.close()
