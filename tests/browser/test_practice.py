"""The site's panel of problems, from a file, on a phone."""

from itertools import islice
from pathlib import Path

import pytest

import gaplab as gl
from gaplab.workbook.course import site
from gaplab.workbook.course.problems import names_in, variants
from gaplab.workbook.course.problems.practice import ON_SITE, fragment
from tests.browser import harness

pytestmark = pytest.mark.slow
ASSETS = Path(site.__file__).with_name("assets")


def page_with(html, file):
    style, *scripts = ((ASSETS / name).read_text(encoding="utf-8") for name in ("site.css", "judge.js", "progress.js"))
    head = '<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    style = style.replace("{{ phone }}", "(max-width: 560px)")
    file.write_text(f"{head}<style>{style}</style><main>{html}</main><script>{''.join(scripts)}</script>", "utf-8")
    return file.as_uri()


@pytest.fixture
def phone(chromium):
    page, faults = harness.new_tab(chromium, offline=True, **harness.PHONE), []
    page.on("pageerror", lambda error: faults.append(error))
    yield page
    page.context.close()
    assert faults == []


def test_try_another_brings_new_numbers_and_their_own_feedback(phone, tmp_path):
    phone.goto(page_with(fragment("02"), tmp_path / "page.html"))
    phone.get_by_label("Problem").select_option(index=names_in("02").index("raff-table"))
    box, status = phone.get_by_label("Your answer"), phone.locator("[role=status]")
    for problem in islice(variants("raff-table", "site"), 3):
        assert box.input_value() == status.inner_text() == "" and not phone.locator(".worked").is_visible()
        for value in (*problem.exercise.mistakes.values(), 99, problem.answer):
            box.fill(f"{value:.2f}")
            box.press("Enter")
            assert status.inner_text() == repr(problem.check(value))
        phone.get_by_text("Worked solution").tap()
        assert problem.result in " ".join(phone.locator(".worked").inner_text().split())
        phone.get_by_role("button", name="Try another").tap()
    assert phone.evaluate("recall().answers") == {}


def test_every_variant_fits_a_phone(phone, tmp_path):
    lessons = gl.problems()["lesson"].unique()
    phone.goto(page_with("".join(map(fragment, lessons)), tmp_path / "page.html"))
    widths = phone.evaluate(
        """(turns) => [...document.querySelectorAll(".problem option")].map((option) => {
            const panel = option.closest(".problem");
            option.selected = true;
            let spill = 0;
            for (let turn = 0; turn < turns; turn++) {
                panel.querySelector("[type=button]").click();
                panel.querySelector("details").open = true;
                for (const part of panel.querySelectorAll(".asked, .worked"))
                    spill = Math.max(spill, part.scrollWidth - part.clientWidth);
            }
            return [option.text, spill];
        })""",
        ON_SITE,
    )
    assert widths == [[title, 0] for title in gl.problems()["title"]]
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390
