"""The live site from a folder, on a phone with no network."""

import json
from dataclasses import asdict

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import gaplab as gl
from gaplab.cli import main
from gaplab.workbook.course import check
from tests.browser import harness

pytestmark = pytest.mark.slow
FEW = 'gl.load("stop_sign").query("driver <= 15")'
LONG_SLIDER = """from gaplab.workbook.widgets import live, view
drivers = {"n": view.slider("Driver", 1, 60, 1, 4)}
drivers["way"] = view.choice("Turn", ["left", "right"], wide=True)
live.Explorer(view.View(lambda ax, n, way: f"Driver {n}" + "!" * (way == "right"), drivers, alt="", origin=""))"""


@pytest.fixture(scope="module")
def first_lesson(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    assert main(["site", "--live", "--only", "00", "-o", str(folder)]) == 0
    return folder / "00_start_here.html"


@pytest.fixture
def phone(chromium):
    page, faults = harness.new_tab(chromium, offline=True, **harness.PHONE), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith("http") and faults.append(request.url))
    yield page
    page.context.close()
    assert faults == []


def move_every_control(figure, explorer):
    """Take each control through its values by keyboard, and the notebook's explorer with it."""
    figure.locator("fieldset:not([disabled])").wait_for()
    assert figure.locator("[name]").count() == len(explorer.controls)
    pictures = set()
    for name, control in explorer._view.controls.items():
        element = figure.locator(f"[name={name}]")
        if control.kind == "tick":
            keys = ["Space"]
        elif control.slides:
            keys = ["Home", *["ArrowRight"] * int(element.get_attribute("max"))]
        else:
            keys = ["ArrowDown"] * (len(control.values) - 1)
        for key in keys:
            element.press(key)
            text = element.evaluate(
                "it => it.ariaValueText ?? it.selectedOptions?.[0].text ?? (it.checked ? 'yes' : 'no')"
            )
            explorer.controls[name].value = control.values[control.texts.index(text)]
            assert figure.get_by_role("status").inner_text().removeprefix("No picture. ") == explorer.sentence
            pictures.add(figure.locator(".picture svg").inner_html())
    return pictures


def pull_out(phone):
    phone.get_by_role("button", name="Start (tap)").tap()
    phone.locator(".gl-game[data-phase=at-line] canvas").tap()


def test_a_lesson_moves_answers_and_plays(phone, first_lesson):
    phone.goto(first_lesson.as_uri())
    explorer = gl.explore.self_test()
    assert len(move_every_control(phone.locator(".explorer").first, explorer)) > 5
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390

    question = phone.locator("[data-name=first-check]")
    for nothing in ("", "  "):
        question.get_by_label("Your answer").fill(nothing)
        question.get_by_role("button").tap()
        assert question.get_by_role("status", include_hidden=True).inner_text() == ""
    for typed, value in (("10", 10), ("3600 / 600", 6)):
        question.get_by_label("Your answer").clear()
        question.get_by_label("Your answer").press_sequentially(typed)
        question.get_by_role("button").tap()
        assert question.get_by_role("status").inner_text() == repr(gl.check("first-check", value))
    phone.locator(".prediction [data-correct=true] summary").first.tap()
    assert not phone.locator(".code pre").first.is_visible()
    phone.get_by_label("Show the Python").tap()
    phone.reload()
    assert question.get_by_role("status").inner_text().startswith("Right.")
    assert phone.locator("[data-progress]").inner_text().startswith("Core questions: 2 of")
    assert phone.locator(".code pre").first.is_visible()

    pull_out(phone)
    phone.locator(".gl-game[data-phase=playing]").wait_for()
    text = phone.locator("main").inner_text()
    assert "Nothing to save yet" not in text and text.count("That cell is for the notebook") == 1


def test_a_swipe_over_a_slider_scrolls_and_a_drag_along_it_slides(phone, first_lesson):
    def swipe(right, up):
        slider.scroll_into_view_if_needed()
        box = slider.bounding_box()
        x, y = box["x"] + 0.9 * box["width"], box["y"] + box["height"] / 2
        for step, kind in enumerate(["touchStart", *["touchMove"] * 10, "touchEnd"]):
            points = [] if kind == "touchEnd" else [{"x": x + step * right, "y": y - step * up}]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        phone.wait_for_timeout(300)
        return slider.input_value(), figure.get_by_role("status").inner_text()

    phone.goto(first_lesson.as_uri())
    screen, figure = phone.context.new_cdp_session(phone), phone.locator(".explorer").first
    slider = figure.locator("fieldset:not([disabled]) input")
    before = slider.input_value(), figure.get_by_role("status").inner_text()
    assert swipe(1, 12) == before and phone.evaluate("scrollY") > 0
    value, sentence = swipe(-20, 0)
    assert value != before[0] and sentence != before[1]


def test_a_long_slider_and_a_wide_choice_have_buttons(phone, tmp_path):
    nbformat.write(new_notebook(cells=[new_code_cell(LONG_SLIDER)]), tmp_path / "mine.ipynb")
    assert main(["site", "--live", "--lessons", str(tmp_path), "-o", str(tmp_path / "site")]) == 0
    phone.goto((tmp_path / "site" / "mine.html").as_uri())
    for way in ("up", "up", "down"):
        phone.get_by_label(f"one step {way}").tap()
    assert phone.locator(".explorer b").inner_text() == "5" and phone.locator("figcaption").inner_text() == "Driver 5"
    phone.get_by_role("radio", name="right").tap()
    assert phone.locator("figcaption").inner_text() == "Driver 5!"


def test_labels_are_legible_on_a_phone_and_turning_it_keeps_the_values(phone, first_lesson):
    phone.goto(first_lesson.as_uri())
    figure = phone.locator(".explorer").first
    figure.locator("fieldset:not([disabled]) input").press("End")
    said = figure.get_by_role("status").inner_text()
    sizes = figure.locator("svg text").evaluate_all(
        "all => all.map(text => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a)"
    )
    assert min(sizes) > 9.5
    words = figure.locator("svg text").all_text_contents()
    phone.set_viewport_size({"width": 700, "height": 390})
    figure.locator("svg[viewBox^='0 0 547.2 ']").wait_for()
    assert sorted(figure.locator("svg text").all_text_contents()) == sorted(words)
    assert figure.get_by_role("status").inner_text() == said


def test_widgets_have_their_cells_arguments_and_their_questions_values(phone, tmp_path):
    cells = [new_code_cell(f"import gaplab as gl\ngl.explore.raff({FEW})"), new_markdown_cell("1. Try 1.75 s.")]
    cells.insert(0, new_code_cell("from gaplab.workbook.course.site import player\nplayer.MOST_STATES = 1"))
    cells.append(new_code_cell("gl.explore.be_the_driver(turns=1)"))
    nbformat.write(new_notebook(cells=cells), tmp_path / "mine.ipynb")
    assert main(["site", "--live", "--lessons", str(tmp_path), "-o", str(tmp_path / "site")]) == 0
    phone.goto((tmp_path / "site" / "mine.html").as_uri())
    figure = phone.locator(".explorer")
    move_every_control(figure, gl.explore.raff(eval(FEW)))
    assert json.loads(figure.locator("[name=bin_s]").get_attribute("data-texts")) == ["0.25", "1.00", "1.75", "3.00"]
    assert figure.bounding_box()["height"] < harness.PHONE["viewport"]["height"]

    pull_out(phone)
    phone.get_by_role("button", name="Show my critical gap").tap()
    with phone.expect_download() as download:
        phone.get_by_role("button", name="Download my log").tap()
    assert gl.read(download.value.path().read_bytes(), quiet=True)["accepted"].sum() == 1


def attempts(exercise):
    """Pairs of what is typed on the site, and what that is in Python."""
    tried = [(text, text) for text in ("6 h", "six", "1.2.3", "constructor", "[1, 2", "2 +")]
    if isinstance(exercise, check.Choice):
        return tried + [(text, text) for option in exercise.replies for text in (option, f" {option.upper()}.")]
    reach = max(margin for margin in exercise.margins() if margin < np.inf)
    for center in (exercise.answer, *exercise.mistakes.values()):
        for off in (0, reach, -reach, reach + 1e-4, -reach - 1e-4, 1000):
            value = (np.array(center) + off).tolist()
            tried.append((json.dumps(value), value))
    sums = ["6, 5", "[6, 5]", "(1, 2, 3)", "-2**2 + 10", "(1 + 2) * 4 / 2", "np.exp(np.log(6))", ".6e1", "2**-1 * 12"]
    return tried + [(text, eval(text)) for text in sums]


def test_the_browser_judges_every_exercise_as_python_does(phone, first_lesson):
    phone.goto(first_lesson.as_uri())
    for name, exercise in check.all_exercises().items():
        texts, values = zip(*attempts(exercise), strict=True)
        said = phone.evaluate(
            "([exercise, texts]) => texts.map(text => judge(JSON.parse(exercise), text))",
            [json.dumps(asdict(exercise)), list(texts)],
        )
        feedback = [gl.check(name, value) for value in values]
        assert said == [{"correct": each.correct, "message": each.message} for each in feedback], name


def test_a_phone_hides_no_part_of_a_page_a_formula_or_a_table(phone, tmp_path):
    assert main(["site", "-o", str(tmp_path)]) == 0
    for page in tmp_path.glob("*.html"):
        phone.goto(page.as_uri())
        phone.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        assert phone.evaluate("document.documentElement.scrollWidth") <= 390, page.name
        boxes = "[...document.querySelectorAll('.formula, .wide, .output')]"
        phone.wait_for_function(f"{boxes}.every(box => box.scrollWidth <= box.clientWidth + 1)")
    phone.goto((tmp_path / "00_start_here.html").as_uri())
    still = phone.locator(".output img").first
    still.tap()
    assert still.bounding_box()["width"] > 600
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390
