"""The file chooser, and lesson 09's report, in JupyterLab."""

from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
LESSON = Path(__file__).parents[2] / "notebooks" / "09_your_own_study.ipynb"
MARKUP = "<b>$x$</b>"
CODED = f"Gap (s),Decision\n2.5,{MARKUP}\n7.1,went off\n".encode()


def upload(lab, name, content):
    lab.page.locator(".gl-chooser input").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})


def test_from_an_upload_to_the_line_to_keep(lab):
    (lab.folder / "site.csv").write_text("mine")
    lab.open(lab.write("import gaplab as gl\nchooser = gl.explore.choose_file()\nchooser"))
    lab.run_all()
    panel = lab.page.locator(".gl-chooser")

    upload(lab, "large.csv", b"1" * 11 * 2**20)
    panel.get_by_text("large.csv is over 8 MB").wait_for()
    upload(lab, "site.csv", CODED)
    panel.get_by_role("cell", name=MARKUP).wait_for()
    assert sorted(path.name for path in lab.folder.glob("*.csv")) == ["site-2.csv", "site.csv"]
    assert (lab.folder / "site.csv").read_text() == "mine"

    question = panel.get_by_label("went off means")
    question.press("m")  # JupyterLab's key for turning a cell into text
    question.select_option("accepted")
    panel.get_by_text("1 accepted, 1 rejected").wait_for()
    panel.get_by_text("Caution: Only 1 driver").wait_for()
    assert panel.locator("b, mjx-container").count() == 0 and lab.cells()[0]["cell_type"] == "code"
    code = panel.get_by_label("Copy this").input_value()
    assert code == "file = 'site-2.csv'\noptions = {'accepted': 'went off'}\ngaps = gl.read(file, **options)"
    assert lab.value("gl.read('site-2.csv', accepted='went off').equals(chooser.gaps)")


def test_run_all_marks_its_report_as_a_draft_until_the_logger_has_been_heard(lab):
    (lab.folder / "my_site.csv").write_text("time_s,event,movement,vehicle,stream\n1.0,major,,,near\n")
    lab.open(lab.copy(LESSON))
    lab.run_all()
    assert "DRAFT" in (lab.folder / "report.html").read_text(encoding="utf-8")
    lab.wait_until("__import__('sys').modules['gaplab.workbook.fieldwork.logger']._CAUGHT_UP")
    lab.run_all()
    assert "DRAFT" not in (lab.folder / "report-2.html").read_text(encoding="utf-8")
