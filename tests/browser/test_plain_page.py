"""The game and the drill from a file, with no kernel, on a phone."""

import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.provenance import origin_of
from gaplab.workbook.fieldwork import be_the_driver, practice
from gaplab.workbook.fieldwork.standalone import fragment
from tests.browser import harness
from tests.browser.logging_steps import retype

HEAD = '<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll(".gl-panel *")]
    .filter((element) => element.offsetParent && element.textContent)
    .map((element) => parseFloat(getComputedStyle(element).fontSize)))"""


@pytest.fixture
def phone(chromium, tmp_path):
    page, errors = harness.new_tab(chromium, offline=True, **harness.PHONE), []
    page.on("pageerror", lambda error: errors.append(error))

    def show(*widgets):
        (tmp_path / "page.html").write_text(HEAD + "".join(map(fragment, widgets)), encoding="utf-8")
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield show
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.context.close()
    assert errors == []


def tap(page, name):
    page.get_by_role("button", name=name).tap()


def swipe(page, locator):
    """Scroll with a finger that lands on this element."""
    box, touch = locator.bounding_box(), page.context.new_cdp_session(page)
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for kind, points in [("Start", [y]), ("Move", [y + 20]), ("Move", [y + 40]), ("End", [])]:
        touch.send(
            "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [{"x": x, "y": y} for y in points]}
        )


def downloaded(page):
    with page.expect_download() as download:
        tap(page, "Download my log")
    return gl.read(download.value.path().read_bytes(), quiet=True)


def test_the_game_plays_by_touch_beside_a_drill(phone):
    page = phone(be_the_driver(turns=1), practice())
    assert page.evaluate(SMALLEST_TEXT) >= 13
    game = page.locator(".gl-game")
    for phase, button in {"ready": "Start (tap)", "at-line": "Pull out"}.items():
        for element in (game.get_by_role("button", name=button), game.locator("canvas")):
            swipe(page, element)
            page.wait_for_timeout(100)
            assert game.get_attribute("data-phase") == phase
        game.locator("canvas").tap()
    swipe(page, page.get_by_role("button", name="Major"))
    assert not page.get_by_text("Logged major").count()

    page.get_by_text("1 car out").wait_for()
    tap(page, "Erase and start over")
    tap(page, "No, keep it")
    page.reload()
    tap(page, "Show my critical gap")
    gaps = downloaded(page)
    assert "simulated" in origin_of(gaps) and gaps["accepted"].sum() == 1
    taken_s = float(page.locator("td").nth(2).inner_text().removesuffix(" s"))
    assert taken_s == pytest.approx(gaps["size_s"].iloc[-1], abs=0.051)
    assert page.evaluate(SMALLEST_TEXT) >= 13


def test_after_a_reload_the_game_goes_on_with_the_turns_that_remain(phone):
    game = be_the_driver(turns=2)
    game._played = [[2, 2.5], [5, 5.5]]
    page = phone(game)
    at_line = page.locator(".gl-game[data-phase=at-line] canvas")
    tap(page, "Drive 2 more")
    at_line.tap()
    page.reload()
    assert page.locator(".gl-scores b").first.text_content() == "4 of 4"
    tap(page, "Resume (tap)")
    at_line.tap()
    assert downloaded(page)["accepted"].sum() == 4


@pytest.mark.parametrize(
    ("played", "heading"),
    [
        ([[3, 6.5], [14, 14.5]], "You needed about 4.0 s"),
        ([[3, 13.5], [18, 18.5]], "No one value fits"),
        ([[7, 7.5]], "You needed 6.0 s or less"),
    ],
)
def test_the_players_brackets_are_those_of_the_decision_table(phone, played, heading):
    game = be_the_driver()
    game._majors, game._played = [1.0, 4.0, 6.0, 13.0, 20.0, 22.0], played
    page = phone(game)
    tap(page, "Show my critical gap")
    page.get_by_text(heading).wait_for()
    longest = game.gaps.pivot_table("size_s", "driver", "accepted", "max").reindex(columns=[False, True])
    expected = longest.map("{:.1f} s".format).replace("nan s", "none")
    assert page.locator("td:nth-child(2), td:nth-child(3)").all_inner_texts() == expected.to_numpy().ravel().tolist()
    pd.testing.assert_frame_equal(downloaded(page)[list(game.gaps)], game.gaps, check_dtype=False)


def test_the_drill_is_logged_by_touch_and_scored(phone):
    page = phone(practice(duration_s=1, two_way=True))
    for name in ("+2 s", "+2 s", "Arrive", "+2 s", "left", "Depart", "+2 s", "near"):
        tap(page, name)
    page.get_by_label("Position in seconds").press("End")
    tap(page, "+2 s")
    page.get_by_text("You found").wait_for()
    page.reload()
    gaps = downloaded(page)
    assert gaps[["size_s", "movement"]].to_numpy().tolist() == [[4, "left"]]
    assert "simulated" in origin_of(gaps)


def test_a_quick_hand_never_meets_a_control_that_is_out_of_date(phone):
    page = phone(practice(duration_s=1))
    # With its timers stopped, the page is always between two redraws.
    page.evaluate("""async () => {
        window.setTimeout = () => {};
        await new Promise((resolve) => setInterval(resolve, 200));
    }""")
    slider = page.get_by_label("Position in seconds")
    tap(page, "+2 s")
    assert slider.input_value() == "2"
    page.keyboard.press(".")
    slider.press("ArrowRight")
    page.keyboard.press("a")
    assert page.locator(".gl-message").inner_text() == "Logged arrive at 0:02.2."

    page.get_by_label("Event to correct").select_option(label="arrive at 0:02.2")
    tap(page, "Delete")
    assert page.get_by_role("button", name="Delete").is_hidden()


def test_correcting_an_events_kind_loses_no_label_and_logs_nothing(phone):
    page = phone(practice(duration_s=1, two_way=True))
    for name in ("Arrive", "+2 s", "far", "+2 s", "right", "Depart"):
        tap(page, name)
    events, kind = page.get_by_label("Event to correct"), page.get_by_label("Its event")
    before = events.locator("option").all_inner_texts()
    for label, back in {"major (far) at 0:02.0": "major (far)", "depart (right) at 0:04.0": "depart"}.items():
        events.select_option(label=label)
        kind.select_option("queue")
        kind.select_option(back)
    events.press("m")
    assert events.locator("option").all_inner_texts() == before


def test_a_time_is_typed_as_people_write_it_or_else_refused(phone):
    page = phone(practice(duration_s=120))
    tap(page, "Arrive")
    page.get_by_label("Event to correct").select_option(label="arrive at 0:00.0")
    box, message = page.get_by_label("Its time"), page.locator(".gl-message")
    for typed, seconds in {"9.25": 9.25, "7,5": 7.5, "1:05.3": 65.3, "12 s": 12, ".5": 0.5}.items():
        retype(box, typed)
        assert message.inner_text().startswith("Changed") and float(box.input_value()) == seconds
    for typed in ("", "-1", "1:75", "1.2.3", "0:01:05", "soon", "9999"):
        retype(box, typed)
        assert message.inner_text().startswith("Not changed: give a time") and box.input_value() == "0.5"
