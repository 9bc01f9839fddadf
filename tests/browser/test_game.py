import pytest

from tests.browser.logging_steps import on_screen

GAME = "import gaplab as gl\ngame = gl.explore.be_the_driver(turns=2)\ngame"


def wait_for(lab, phase):
    lab.page.locator(f".gl-game[data-phase={phase}]").wait_for()


def test_a_game_by_key_and_tap_disturbs_no_cell(lab):
    lab.open(lab.write("before = 1", GAME, "after = 2"))
    lab.run_all()
    page, cells = lab.page, lab.cells()
    page.get_by_role("button", name="Start (click here)").click()
    wait_for(lab, "at-line")
    # To a notebook these mean: add cells, delete, cut, change the type, and run.
    for key in ["a", "b", "d", "d", "x", "m", "1", "Control+Enter", "p"]:
        page.keyboard.press(key)
    wait_for(lab, "paused")
    page.keyboard.press("Space")
    wait_for(lab, "at-line")
    assert lab.value("len(game.gaps)") == 0

    page.keyboard.press("Space")
    page.get_by_text("2 of 2").wait_for()
    wait_for(lab, "at-line")
    page.locator(".gl-game canvas").click()
    wait_for(lab, "over")
    lab.wait_until("game.gaps.accepted.sum() == 2")
    assert lab.value("game.gaps.groupby('driver').kind.first().tolist()") == ["lag", "lag"]
    assert lab.cells() == cells

    lab.reload()
    page.get_by_text("2 cars out").wait_for()
    page.get_by_role("button", name="Erase and start over").press("Enter")
    assert lab.value("len(game.gaps)")
    page.get_by_role("button", name="Yes, erase").press("Enter")
    lab.wait_until("game.gaps.empty")
    wait_for(lab, "at-line")
    page.get_by_text("after = 2").click()
    wait_for(lab, "paused")


@pytest.mark.slow
def test_a_game_run_by_shift_enter_is_in_sight_can_be_left_and_keeps_its_play(lab):
    lab.open(lab.write(GAME.replace("turns=2", "turns=1"), "after = 2" + "\n" * 80, "last = 3"))
    page = lab.page
    page.get_by_text("be_the_driver").click()
    page.keyboard.press("Shift+Enter")
    start, road = page.get_by_role("button", name="Start (click here)"), page.locator(".gl-game canvas")
    start.evaluate("button => button.scrollIntoView({block: 'start'})")
    start.click()
    wait_for(lab, "at-line")
    on_screen(road)
    page.keyboard.press("Shift+Enter")
    page.get_by_role("button", name="Pull out").evaluate("button => button.scrollIntoView({block: 'start'})")
    wait_for(lab, "paused")
    assert lab.value("len(game.gaps)") == 0
    page.keyboard.press("Space")
    wait_for(lab, "at-line")
    on_screen(road)
    page.keyboard.press("Space")
    wait_for(lab, "over")
    lab.wait_until("len(game.gaps)")
    played = lab.value("game.gaps.size_s.tolist()")

    page.keyboard.press("Shift+Enter")
    page.locator(".jp-Cell.jp-mod-active", has_text="after = 2").wait_for()
    page.keyboard.press("Shift+Enter")
    lab.wait_until("'after' in globals()")

    lab.run_all()
    page.get_by_text("1 car out").wait_for()
    assert lab.value("game.gaps.size_s.tolist()") == played
    lab.value("str(game.save())")
    lab.run_all()
    wait_for(lab, "ready")
