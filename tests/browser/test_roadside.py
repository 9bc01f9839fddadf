"""What goes wrong while logging: servers stop, clicks stray, tabs multiply and files come back from a spreadsheet."""

import wave

import pytest

from tests.browser import harness
from tests.browser.logging_steps import IMPORTS, LOGGER, click, logged, on_screen, open_video, press, see, start

pytestmark = pytest.mark.slow
KEPT = "Object.keys(localStorage).filter((key) => key.includes(':change:')).length"


def test_keys_are_logged_after_a_stray_click_or_a_restart_or_else_the_recording_stops(lab):
    start(lab, LOGGER, "after = 1", "print('\\n' * 80)")
    page = lab.page
    sources = [(cell["cell_type"], cell["source"]) for cell in lab.cells()]
    click(lab, "Start the clock")
    page.locator(".jp-InputPrompt").nth(1).click()
    press(lab, "m")
    page.get_by_text("after = 1").click()
    press(lab, "a")
    see(lab, "2 events saved")
    lab.restart_kernel()
    page.locator(".jp-Cell").first.evaluate("cell => cell.focus({preventScroll: true})")
    press(lab, "d", "m")
    see(lab, "2 changes not saved yet")

    page.locator(".jp-Cell").last.evaluate("cell => cell.scrollIntoView({block: 'end'})")
    banner = page.get_by_text("Recording stopped: the logger went off the screen")
    on_screen(banner)
    page.locator(".jp-Cell").first.evaluate("cell => cell.focus({preventScroll: true})")
    press(lab, "m", "d", "d", "Escape")
    banner.wait_for(state="detached")
    page.locator(".gl-logger").scroll_into_view_if_needed()
    click(lab, "Resume")
    page.evaluate("dispatchEvent(new Event('blur'))")
    on_screen(page.get_by_text("Recording stopped: another window came to the front"))
    page.get_by_role("button", name="OK (Esc)").click()

    page.locator(".jp-InputPrompt").nth(1).click()
    press(lab, "m")
    see(lab, "Not logged: the keys were off")
    assert page.evaluate(KEPT) == 3  # D, M and the break
    assert [(cell["cell_type"], cell["source"]) for cell in lab.cells()] == sources


def test_with_the_server_stopped_no_press_is_lost(chromium, video, tmp_path):
    with harness.lab_server(tmp_path) as server:
        lab = harness.Lab(harness.new_tab(chromium), server)
        start(lab, LOGGER)
        click(lab, "Start the clock")
    page = lab.page
    page.get_by_text("Server Connection Error").wait_for()
    for _ in range(8):
        for key in "adm":
            page.keyboard.press(key, delay=5)
    assert page.evaluate(KEPT) == 24
    press(lab, "Space")

    # A video cannot be watched behind a dialog, so it stops.
    page.locator(".gl-logger input[type=file]").set_input_files(video)
    page.get_by_text("The log began with it").dispatch_event("click")
    page.wait_for_function("document.querySelector('.gl-transport input').max > 0")
    page.evaluate("() => { const film = document.querySelector('video'); film.loop = true; film.play() }")
    on_screen(page.get_by_text("Recording stopped: a dialog covered the video"))
    assert page.evaluate("document.querySelector('video').paused")
    page.context.close()


def test_run_all_says_that_it_missed_the_events_that_the_browser_kept(lab):
    start(lab, LOGGER, "gaps = log.gaps")
    click(lab, "Start the clock")
    lab.restart_kernel()
    for name in ("Arrive", "Depart", "Major"):
        click(lab, name)
    press(lab, "Space")
    see(lab, "4 changes not saved yet")
    lab.run_all()
    assert "the latest may be missing" in str(lab.cells()[1]["outputs"])
    on_screen(lab.page.get_by_text("Only now saved in site.csv: 4 changes"))
    lab.run_all()
    assert lab.value("int(gaps.accepted.sum())") == 1 and lab.cells()[1]["outputs"] == []


def test_run_all_during_a_recording_stops_it_unmistakably(lab):
    start(lab, LOGGER, "after = 1")
    sources = [(cell["cell_type"], cell["source"]) for cell in lab.cells()]
    click(lab, "Start the clock")
    lab.run_all()
    banner = lab.page.get_by_text("Recording stopped")
    on_screen(banner)
    lab.page.locator(".jp-Cell").last.focus()
    press(lab, "m", "a", "d", "d")
    assert [(cell["cell_type"], cell["source"]) for cell in lab.cells()] == sources
    click(lab, "Start the clock")
    banner.wait_for(state="detached")
    press(lab, "m")
    see(lab, "1 event saved")


def test_a_press_that_waited_for_a_busy_page_keeps_its_moment_in_the_video(lab, video):
    start(lab, LOGGER)
    open_video(lab, video)
    press(lab, "Space")
    pressed_s, heard_s = lab.page.evaluate("""async () => {
        const film = document.querySelector("video");
        const until = async (time) => { while (film.currentTime < time) await new Promise(requestAnimationFrame) };
        await until(0.5);
        const [key, pressed] = [new KeyboardEvent("keydown", {key: "m"}), film.currentTime];
        await until(pressed + 2);
        document.querySelector(".gl-logger").dispatchEvent(key);
        return [pressed, film.currentTime];
    }""")
    see(lab, "1 event saved")
    assert lab.value("log.events.time_s[0]") < (pressed_s + heard_s) / 2


def test_a_lost_acknowledgement_is_sent_again(lab):
    start(lab, LOGGER)
    click(lab, "Start the clock")
    lab.value("setattr(log, '_send', lambda *_, **__: None)")
    press(lab, "m")
    see(lab, "1 change not saved yet")
    lab.wait_until("log._saved['done']")
    lab.value("delattr(log, '_send')")
    see(lab, "1 event saved")
    assert logged(lab) == ["major"]


def test_undo_in_another_tab_leaves_the_log_alone(lab, video):
    notebook = lab.write(LOGGER)
    lab.open(notebook)
    lab.run_all()
    open_video(lab, video)
    press(lab, "a", ".", "m")
    see(lab, "2 events saved")

    other = harness.Lab(lab.page.context.new_page(), lab.server)
    other.open(notebook)
    other.run_all()
    open_video(other, video)
    press(other, "u")
    see(other, "Nothing to undo")
    press(other, ".", "d", ".", "m")
    see(other, "4 events saved")

    lab.page.bring_to_front()
    see(lab, "4 events saved")
    click(lab, "Undo")
    see(lab, "Nothing to undo")
    assert logged(lab) == ["arrive", "major", "depart", "major"]
    other.page.close()


def test_a_file_from_a_spreadsheet_goes_on_with_any_keyboard_and_lasting_labels(lab, video):
    (lab.folder / "site.csv").write_bytes(b"time_s;event;movement;vehicle\r\n0,2;Major\r\n;;;\r\n0,5;major;;\r\n")
    start(lab, f"{IMPORTS}log = logger('site.csv')\nlog")
    open_video(lab, video, "The log began with it")
    press(lab, "3", "3", "5")
    lab.reload()
    open_video(lab, video, "The log began with it")
    # Russian, Greek, and French, whose A is where a US keyboard has Q.
    for key, code in [("ф", "KeyA"), ("ю", "Period"), ("δ", "KeyD"), ("Ь", "KeyM"), ("a", "KeyQ")]:
        lab.page.locator(".gl-logger").dispatch_event("keydown", {"key": key, "code": code})
    see(lab, "6 events saved")
    assert logged(lab) == ["major", "major", "arrive", "depart", "major", "arrive"]
    assert "0.600,depart,right,truck" in (lab.folder / "site.csv").read_text()


def test_trouble_with_a_video_is_explained_on_the_screen(lab, video):
    start(lab, f"{IMPORTS}logger('site.csv', streams=['near', 'far'])", "print('\\n' * 80)")
    page = lab.page
    open_video(lab, video)
    press(lab, "m", *["ArrowRight"] * 60)
    page.wait_for_function("document.querySelector('video').ended")
    press(lab, "Space")
    see(lab, "This is the end")
    assert page.evaluate("document.querySelector('video').paused")

    # To a browser that lacks the codec, a phone's HEVC video is sound with no picture, like this.
    with wave.open(str(lab.folder / "phone.mov"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(16000))
    page.locator(".gl-logger input[type=file]").set_input_files(lab.folder / "phone.mov")
    on_screen(page.get_by_text("convert the file to MP4 (H.264)"))
    press(lab, "a")
    see(lab, "Not logged")


def test_events_that_a_spreadsheet_overwrote_come_back_before_the_clock_runs_again(lab):
    start(lab, LOGGER, "after = 1")
    click(lab, "Start the clock")
    press(lab, "a")
    see(lab, "1 event saved")
    older = (lab.folder / "site.csv").read_text()
    press(lab, "d", "m", "Space")
    see(lab, "4 events saved")
    lab.page.get_by_text("after = 1").click()
    (lab.folder / "site.csv").write_text(older)
    click(lab, "Major")
    see(lab, "site.csv has lost 3 events")
    press(lab, "Space")
    see(lab, "Not started")
    click(lab, "Put them back")
    see(lab, "4 events saved")
    assert logged(lab) == ["arrive", "depart", "major", "break"]
