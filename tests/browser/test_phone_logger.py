"""The logger as a page of the site, under a thumb. Its videos and breaks are the notebook's too."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pandas as pd
import pytest

import gaplab as gl
from gaplab.workbook.fieldwork.standalone import logger_files
from tests.browser import harness
from tests.browser.logging_steps import CLOCK_BY_HAND

CONFLICTS = {"left": ["near"], "through": ["near", "far"], "right": ["near", "far"]}
HIDE = """hidden => {
    Object.defineProperty(document, "hidden", {value: hidden, configurable: true});
    document.dispatchEvent(new Event("visibilitychange"));
    delete document.hidden;
}"""
COUNT_WAKE_LOCKS = """window.awake = 0;
    navigator.wakeLock.request = async () => (awake++, {release: () => awake--});"""


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setattr(SimpleHTTPRequestHandler, "log_message", lambda *_: None)
    for name, text in logger_files().items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def page(chromium, server):
    page, errors = harness.new_tab(chromium, **harness.PHONE), []
    context = page.context
    context.on("weberror", lambda error: errors.append(error.error))
    context.add_init_script(f"if (navigator.wakeLock) {{ {COUNT_WAKE_LOCKS} }}")
    page.goto(f"http://127.0.0.1:{server.server_port}/logger.html")
    yield page
    context.close()
    assert errors == []


def tap(page, *names):
    for name in names:
        page.get_by_role("button", name=name).tap()


def log_by_clock(page, *steps):
    page.evaluate(CLOCK_BY_HAND)
    page.locator(".gl-logger .gl-go").tap()
    for seconds, name in steps:
        page.evaluate("seconds => { now += 1000 * seconds }", seconds)
        tap(page, name)


def download(page, folder):
    with page.expect_download() as started:
        tap(page, "Download my log")
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def open_video(page, video, name):
    file = {"name": name, "mimeType": "video/webm", "buffer": video.read_bytes()}
    page.locator("input[type=file]").set_input_files(file)


def ready(page):
    page.locator("button:enabled", has_text="Play").wait_for()


def test_a_study_survives_a_locked_screen_a_reload_a_closed_tab_and_no_network(page, server, tmp_path):
    page.get_by_label("Site").fill("Elm St / <b>5th.csv")
    page.get_by_label("keeps left").tap()
    tap(page, "Open the logger", "left")
    log_by_clock(page, (1, "Arrive"), (2, "near"), (1, "Depart"), (1, "far"), (5, "near"), (1, "Arrive"), (3, "near"))
    assert page.evaluate("awake") == 1
    page.evaluate(HIDE, True)
    page.evaluate(HIDE, False)
    page.get_by_text("the screen locked").wait_for()
    assert page.evaluate("awake") == 0
    tap(page, "OK")

    page.wait_for_function("navigator.serviceWorker.ready.then(() => true)")
    server.shutdown()
    server.server_close()
    # The driver who was waiting at the break leaves, and the next one's gap is cut by a reload.
    log_by_clock(page, (1, "Depart"), (1, "Arrive"), (1, "Depart"), (1, "far"), (0, "Undo"))
    page.reload()
    log_by_clock(page, (1, "near"), (1, "Arrive"), (4, "near"), (1, "Depart"), (5, "near"))
    url, context = page.url, page.context
    page.close()
    page = context.new_page()
    page.goto(url)

    path = download(page, tmp_path)
    assert path.name == "Elm_St_b_5th.csv"
    log = gl.explore.logger(path, streams=["near", "far"], yields_to=CONFLICTS)
    for gaps in (gl.read(path, yields_to=CONFLICTS, quiet=True), log.gaps):
        assert gaps["size_s"].tolist() == pytest.approx([2, 7, 2, 4, 6], abs=0.02)
        assert gaps["open_ended"].tolist() == [False, False, True, False, False]
    assert page.locator(".gl-tally").inner_text() == f"left: 3 accepted, 2 rejected, Raff {gl.raff(gaps).seconds:.1f} s"

    tap(page, "All studies", "Erase", "No, keep it", "Erase", "Yes, erase")
    assert page.evaluate("localStorage.length") == 0


def test_a_sleep_that_the_browser_did_not_announce_is_a_break(page, tmp_path):
    tap(page, "Open the logger")
    log_by_clock(page, (1, "Arrive"), (600, "near"))
    tap(page, "OK")
    events = pd.read_csv(download(page, tmp_path))
    assert events["event"].tolist() == ["arrive", "break"] and events["time_s"].max() < 2


def test_with_storage_full_the_page_says_so_and_the_download_is_whole(page, tmp_path):
    tap(page, "Open the logger", "Start the clock", "near")
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full') } }")
    tap(page, "far", "Pause")
    page.get_by_text("storage is full").wait_for()
    assert pd.read_csv(download(page, tmp_path))["event"].tolist() == ["major", "major", "break"]


@pytest.mark.parametrize("size", [(390, 700), (780, 350), (320, 560)])
def test_the_pads_are_large_and_in_sight_upright_and_sideways(page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    tap(page, "Open the logger", "Start the clock")
    for pad in page.locator(".gl-keys button").all():
        x, y, width, height = pad.bounding_box().values()
        assert min(width, height) >= 44 and 0 <= x <= size[0] - width and 0 <= y <= size[1] - height
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]


def test_a_log_goes_on_across_videos_and_what_was_skipped_is_a_break(page, video, tmp_path):
    def logged():
        return pd.read_csv(download(page, tmp_path)).set_index("time_s")["event"].to_dict()

    page.get_by_label("One stream").tap()
    tap(page, "Open the logger")
    open_video(page, video, "one.webm")
    ready(page)
    length_s = round(page.evaluate("document.querySelector('video').duration"), 3)
    slider = page.get_by_label("Position in seconds")
    tap(page, "+0.1 s", "Arrive", "+0.1 s")
    slider.fill("4.5")
    tap(page, "Major")
    assert logged() == {0.1: "arrive", 0.2: "break", 4.5: "major"}
    # Going back over it mends the break.
    tap(page, "−2 s", "−2 s", "−2 s", "+2 s", "Depart")
    assert logged() == {0.1: "arrive", 2: "depart", 4.5: "major"}

    tap(page, *["+2 s"] * int(length_s / 2))
    open_video(page, video, "two.webm")
    tap(page, "Major")
    page.get_by_text("Not logged: say first where").wait_for()
    tap(page, "Straight after")
    ready(page)
    tap(page, "+2 s", "Major")
    page.reload()
    page.get_by_text('made against the video "two.webm"').wait_for()
    open_video(page, video, "two.webm")
    ready(page)
    tap(page, "+2 s", "Major")
    open_video(page, video, "three.webm")
    tap(page, "Later, after a break")
    ready(page)
    tap(page, "Major")
    later = list(logged().items())[3:]
    assert [event for _, event in later] == ["major", "major", "break", "major"]
    assert [time_s for time_s, _ in later] == pytest.approx([length_s + 2, length_s + 4, length_s + 4, 60], abs=0.01)
