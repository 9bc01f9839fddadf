import pytest

from gaplab.workbook.course.copies import lessons
from tests.browser import harness

expect = pytest.importorskip("playwright.sync_api").expect
WIDGETS = ["import gaplab as gl", "gl.explore.raff()", "gl.explore.field_sheet()", "gl.explore.logger('site.csv')"]


def see_stills(lab):
    """The explorer and the logger are described pictures, and both say how to get them back."""
    page = lab.page
    page.get_by_text("from an earlier run").nth(1).wait_for()
    page.wait_for_function("[...document.querySelectorAll('.jp-OutputArea img[alt]')].filter(i => i.naturalWidth)[1]")
    page.get_by_text("Download the field sheet").wait_for()
    assert page.get_by_text("model not found").count() == 0


@pytest.mark.slow
def test_saved_widgets_outlive_a_reload_and_become_pictures_once_their_kernel_restarts(lab):
    lab.open(lab.write(*WIDGETS))
    lab.run_all()
    lab.reload()
    lab.page.locator(".gl-explorer .noUi-handle").first.wait_for()
    lab.page.locator(".gl-logger").wait_for()

    lab.restart_kernel()
    lab.reload()
    see_stills(lab)


@pytest.mark.slow
def test_on_the_second_day_gaplab_returns_to_the_lesson_in_progress_with_its_pictures(chromium, tmp_path):
    def day(name):
        (tmp_path / name).mkdir()
        return harness.gaplab_server(tmp_path / name, "open", str(book), *harness.LAB_OPTIONS)

    book, name = tmp_path / "first" / "workbook", lessons()[2].name
    with day("first") as server:
        lab = harness.Lab(harness.new_tab(chromium), server)
        lab.open(lab.write(*WIDGETS).replace(book / name))
        lab.run_all()
        lab.command("docmanager:save")
        lab.close()
    with day("second") as server:
        lab.page, lab.server = harness.new_tab(chromium), server
        lab.page.goto(server.link)
        lab.wait_for_kernel()
        assert lab.page.evaluate(f"{harness.NOTEBOOK}.context.path") == name
        see_stills(lab)
        lab.run_all()
        lab.page.locator(".gl-explorer .noUi-handle").first.wait_for()
        lab.close()


@pytest.mark.slow
def test_the_printed_link_needs_a_token_and_opens_the_first_lesson_with_its_pictures(lab):
    page = lab.page
    assert page.request.get(f"{lab.server.url}/api/contents").status == 403
    assert page.request.get(f"{lab.server.url}/api/contents/{lessons()[0].name}").status == 403
    page.goto(lab.server.link)
    lab.wait_for_kernel()
    page.get_by_role("heading", level=1).wait_for()
    page.locator(".jp-OutputArea img").first.wait_for()
    assert page.locator(".jp-OutputArea").get_by_text("model not found").count() == 0


@pytest.mark.slow
def test_a_lessons_link_to_the_papers_opens_the_manuals_page(lab):
    lesson = next(path for path in lessons() if b"docs/papers.md" in path.read_bytes())
    lab.open(lab.server.root / lesson.name)
    lab.page.locator("a[href*='docs/papers.md']").first.dispatch_event("click")
    lab.page.locator(".jp-MarkdownViewer h1").wait_for()
    assert lab.page.get_by_role("dialog").count() == 0


@pytest.mark.slow
def test_run_all_leaves_a_spoiler_folded_but_shows_its_error(lab):
    lab.open(
        lab.write(WIDGETS[0], "gl.answer_first()\nprint(6 * 7)\ngl.explore.self_test()", "gl.answer_first()\n1 / 0")
    )
    lab.command("notebook:run-all-cells")
    lab.page.get_by_text("division by zero").wait_for()
    answer = lab.page.locator(".jp-OutputArea pre", has_text="42")
    answer.wait_for(state="attached")
    assert not answer.is_visible() and not lab.page.locator(".gl-explorer").is_visible()
    lab.page.get_by_text("Answer the last question first.").first.click()
    answer.wait_for()
    lab.page.locator(".gl-explorer img").wait_for()


@pytest.mark.slow
def test_shift_enter_leaves_the_sliders_in_view_and_a_key_changes_the_picture(lab):
    lab.open(lab.write("#\n" * 22 + "\n".join(WIDGETS[:2]), "#\n" * 40))
    lab.page.locator(".jp-InputPrompt").first.click()
    lab.page.keyboard.press("Shift+Enter")
    explorer = lab.page.locator(".gl-explorer")
    expect(explorer).to_be_in_viewport(ratio=0.99)
    steps = explorer.locator(".gl-steps .widget-readout")
    shown = steps.inner_text()
    steps.click(force=True)
    lab.page.keyboard.type("7")
    assert steps.inner_text() == shown
    picture = explorer.locator("img")
    before = picture.get_attribute("src")
    explorer.locator(".noUi-handle").first.press("ArrowRight")
    lab.page.wait_for_function(
        "([img, old]) => img.querySelector('img').src !== old", arg=[explorer.element_handle(), before]
    )
    assert explorer.locator(".widget-readout").first.inner_text() == "1.25"
    assert explorer.get_by_role("status").inner_text() in picture.get_attribute("alt")
