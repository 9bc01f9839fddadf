"""The site's answer boxes: what they can read, and what they remember."""

from math import exp, log, pi, sqrt

import pytest

from gaplab.cli import main
from tests.browser import harness

pytestmark = pytest.mark.slow
TYPED = {
    900 * exp(-1.75): ["900*e^(-1.75)", "900e^-1.75", "900 x E^(−1.75)", "900·exp(–1.75)", "900 × np.e ** -1.75"],
    6: ["3600÷600", "=3600/600", "3600 / 600 =", "2(1+2)", "(1+1)(3)", "2x3", "√36", "６", "2[1+2]", "[6]"],
    0.01: ["10⁻²", "1e-2", "0.1²", "10^-2", "1×10^-2"],
    log(9): ["ln 9", "ln(9)", "np.log(9)", "2ln(3)", "math.log(9)"],
    2: ["log10(100)", "log₁₀(100)", "np.log10(100)", "-2^2+6", "ln(e)^2*2"],
    pi * sqrt(2): ["π√2", "pi*sqrt(2)"],
}
REFUSED = {
    "log(100)": "Which logarithm?",
    "900*exp(-1.75": "parentheses",
    "norm.ppf(0.7)": "only the functions",
    "1/0": "division by zero",
    "6, 5": "comma",
    "6 min": "no unit",
    "2 3": "one number",
    "12½": "one number",
}


@pytest.fixture(scope="module")
def site(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("answers")
    assert main(["site", "--only", "00", "-o", str(folder)]) == 0
    return folder


@pytest.fixture
def page(chromium, site):
    page = harness.new_tab(chromium, offline=True, **harness.PHONE)
    page.goto((site / "00_start_here.html").as_uri())
    yield page
    page.context.close()


def test_arithmetic_is_read_as_a_calculator_or_python_writes_it(page):
    for value, texts in TYPED.items():
        for text in texts:
            assert page.evaluate("calculate", text) == pytest.approx([value]), text
    for text in ("[1+1, 6÷2]", "(2, 3)", "2, 3", "(1+1), (3)", "(2(1), sqrt(9))"):
        assert page.evaluate("calculate", text) == [2, 3], text


def test_what_cannot_be_read_is_told_why(page):
    exercise = {"answer": 6, "tolerance": 0, "right": "", "hint": "", "mistakes": {}}
    for text, reason in REFUSED.items():
        said = page.evaluate("([exercise, text]) => judge(exercise, text)", [exercise, text])
        assert not said["correct"] and reason in said["message"], text
    for text in ("[1.5  .4]", "1 and 4"):
        said = page.evaluate("([exercise, text]) => judge(exercise, text)", [exercise | {"answer": [1, 4]}, text])
        assert said == {"correct": False, "message": "Put a comma between the numbers."}, text


def test_a_unit_a_decimal_comma_or_a_thousands_mark_spoils_no_answer(page):
    def is_right(answer, text):
        exercise = {"answer": answer, "tolerance": 0.001, "right": "", "hint": "", "mistakes": {}}
        return page.evaluate("([exercise, text]) => judge(exercise, text).correct", [exercise, text])

    right = [(6, "6 s"), (6, "6sec"), (67, "67%"), (183, "183 m"), (1200, "1,200 veh/h"), (0.76, "0,76")]
    right += [(7.286, "7,286"), (exp(-1.75), "exp(-1,75)"), (3.5, "(1,5)+2"), ([160, 1238, 268], "160, 1,238, 268")]
    right += [([3.5, 7.3], text) for text in ("3,5 7,3", "3,5;7,3", "3,5, 7,3", "3.5 s, 7.3 s", "3.5,7.3")]
    assert [case for case in right if not is_right(*case)] == []
    assert not any(is_right(*case) for case in [(6, "6,5"), (76, "0,76"), (1200, "1, 200"), ([3, 5], "3,5 7,3")])


@pytest.mark.parametrize("order", [["half", "three quarters"], ["three quarters", "half"]])
def test_any_choice_makes_a_prediction_done_and_the_first_is_kept(page, order):
    for option in order:
        page.locator(".prediction summary", has_text=option).tap()
    page.reload()
    assert page.locator(".prediction [open] summary").inner_text().lower() == order[0]
    assert " 1 of" in page.locator("[data-progress]").inner_text()


def test_feedback_goes_with_its_answer_and_progress_goes_only_on_request(page, site):
    question = page.locator("[data-name=first-check]")
    box, status = question.get_by_label("Your answer"), question.locator("[role=status]")
    box.fill("6")
    box.press("Enter")
    assert status.inner_text().startswith("Right.")
    box.press("7")
    assert status.inner_text() == "" and question.get_attribute("data-correct") is None
    box.press("Enter")
    assert status.inner_text().startswith("Not yet.")

    page.goto((site / "index.html").as_uri())
    for decide, left in (("dismiss", 1), ("accept", 0)):
        page.once("dialog", lambda dialog, decide=decide: getattr(dialog, decide)())
        page.locator("#forget").tap()
        assert f" {left} of" in page.locator("[data-progress]").first.inner_text()
