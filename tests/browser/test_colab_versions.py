"""The widgets under ipywidgets 7.7, in the classic Notebook. Colab itself cannot be run here."""

import os

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tests.browser import harness
from tests.browser.test_chooser import CODED

CELLS = [
    "import ipywidgets\nimport gaplab as gl\nprint('ipywidgets', ipywidgets.__version__)",
    "gl.explore.raff()",
    "gl.answer_first()\ngl.check('first-check', 6)",
    "gl.explore.field_sheet()",
    "game = gl.explore.be_the_driver(turns=1)\ngame",
    "gl.explore.right_of_way()",
    "gl.problem('raff-table')",
    "log = gl.explore.logger('site.csv')\nlog",
    "drill = gl.explore.practice()\ndrill",
    "chooser = gl.explore.choose_file()\nchooser",
    "drawing = gl.explore.draw_lines()\ndrawing",
]
HEARD = """print('Heard', game.gaps.accepted.sum(), *log.events.event, *drill.events.event,
    len(chooser.gaps), *drawing.lines)"""


@pytest.mark.slow
def test_every_kind_of_widget_works(chromium, tmp_path):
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

        explorer = page.locator(".gl-explorer").first
        for control, key in {".ui-slider-handle": "ArrowRight", "select": "ArrowDown", "[type=checkbox]": " "}.items():
            picture = explorer.locator("img").get_attribute("src")
            explorer.locator(control).first.press(key)
            page.wait_for_function("old => document.querySelector('.gl-explorer img').src !== old", arg=picture)
        assert "image/png" in page.evaluate("Jupyter.notebook.get_cell(1).output_area.outputs[0].data")

        page.get_by_text("Download the field sheet").wait_for()
        assert not page.get_by_text("Right.").is_visible()
        page.get_by_text("Answer the last question first.").click()
        page.get_by_text("Right.").wait_for()

        page.get_by_role("button", name="Start (click here)").click()
        page.locator(".gl-game[data-phase=at-line] canvas").click()
        page.get_by_role("button", name="Show my critical gap").wait_for()

        page.get_by_role("button", name="NBL").click()
        page.get_by_text("NBL has rank 3").wait_for()
        page.get_by_text("Worked solution").click()
        page.get_by_text("It changes sign between").wait_for()

        for start in ("Start the clock", "Play (Space)"):
            page.get_by_role("button", name=start).click()
            for key in "am ":  # To the notebook, these add a cell and turn one into text.
                page.keyboard.press(key, delay=20)

        with page.expect_file_chooser() as upload:
            page.get_by_role("button", name="Upload…").click()
        upload.value.set_files({"name": "mine.csv", "mimeType": "text/csv", "buffer": CODED})
        page.get_by_label("went off means").select_option("accepted")
        page.get_by_text("1 accepted, 1 rejected").wait_for()
        assert page.locator(".gl-chooser input").is_hidden()

        page.get_by_role("button", name="Replay a driver").click()
        page.get_by_text("Driver 1 arrives at").wait_for()
        page.get_by_role("button", name="Remove major").click()

        assert page.evaluate("Jupyter.notebook.get_cells().map(cell => cell.cell_type)") == ["code"] * len(CELLS)
        page.evaluate("code => Jupyter.notebook.insert_cell_at_bottom().set_text(code)", HEARD)
        page.evaluate("Jupyter.notebook.execute_cells([Jupyter.notebook.ncells() - 1])")
        heard = page.locator(".output_stdout", has_text="Heard").inner_text()
        assert heard.strip() == "Heard 1 arrive major break arrive major 2 arrive depart"
    page.context.close()
