import pandas as pd
import pytest

from tests.browser.logging_steps import (
    CLOCK_BY_HAND,
    IMPORTS,
    LOGGER,
    ODD_LABEL,
    click,
    logged,
    open_video,
    press,
    retype,
    see,
    start,
)


def test_a_video_is_logged_by_keys_and_survives_a_reload(lab, video):
    start(lab, LOGGER, "after = 1")
    cells = lab.cells()
    open_video(lab, video)
    see(lab, ODD_LABEL)
    press(lab, "d")
    see(lab, "no vehicle is at the line")
    assert not (lab.folder / "site.csv").exists()

    # Stepping through the paused video gives exact times on any machine.
    press(lab, ".", "a", ".", ".", ".", "m", ".", ".", "1", "d", ".", "m", "u")
    press(lab, "ArrowRight", "ArrowRight", "ArrowLeft", ",", "m")
    see(lab, "4 events saved")
    see(lab, "1 driver done")
    decisions = "log.gaps[['kind', 'size_s', 'accepted', 'movement']].to_numpy().tolist()"
    expected = [["lag", 0.3, False, ODD_LABEL], ["gap", 2.2, True, ODD_LABEL]]
    assert lab.value(decisions) == expected
    assert lab.cells() == cells

    lab.reload()
    see(lab, "4 events saved")
    see(lab, 'made against the video "junction.webm"')
    lab.run_all()
    assert lab.value(decisions) == expected

    open_video(lab, video)
    see(lab, "0:02.6")
    press(lab, "s", "Space")
    lab.page.wait_for_function("document.querySelector('video').currentTime > 2.8")
    assert lab.page.evaluate("document.querySelector('video').playbackRate") == 0.5
    press(lab, "m")
    see(lab, "5 events saved")
    assert lab.value("log.events.time_s.max()") > 2.8
    assert lab.value(decisions) == expected

    assert lab.value("gl.read('site.csv', quiet=True).size_s.tolist()") == [0.3, 2.2]
    lab.value("str(gl.report(log.gaps, 'report.html', by='movement', resamples=10))")
    report = lab.page.context.new_page()
    report.goto((lab.folder / "report.html").as_uri())
    text = report.locator("body").inner_text()
    assert ODD_LABEL in text and "1.25" in text  # Raff's value: midway between the two intervals.


@pytest.mark.slow
def test_events_pressed_during_a_restart_are_kept_and_no_gap_spans_the_break(lab):
    start(lab, LOGGER)
    click(lab, "Start the clock")
    for name in ("Arrive", "Depart", "Major"):
        click(lab, name)
    see(lab, "3 events saved")

    lab.restart_kernel()
    for name in ("Arrive", "Depart"):
        click(lab, name)
    see(lab, "2 changes not saved yet")
    assert logged(lab) == ["arrive", "depart", "major"]
    lab.reload()
    lab.run_all()
    see(lab, "6 events saved")

    # The second driver's gap was still open, so the next major vehicle must not close it.
    click(lab, "Major")
    see(lab, "the clock is not running")
    press(lab, "Space", "m")
    see(lab, "7 events saved")
    assert logged(lab) == ["arrive", "depart", "major", "arrive", "depart", "break", "major"]
    assert lab.value("log.gaps.open_ended.tolist()")[-1]

    press(lab, "Space")
    click(lab, "End the log")
    lab.wait_until("log.events.event.tolist()[-2:] == ['major', 'end']")
    press(lab, "Space", "a", "u")
    lab.wait_until("log.events.event.tolist()[-2:] == ['major', 'break']")


@pytest.mark.slow
def test_the_drill_is_scored_and_writes_no_file(lab):
    start(lab, f"{IMPORTS}drill = practice(duration_s=1)\ndrill")
    click(lab, "+2 s")
    press(lab, "ArrowRight", ".", ".", "a")  # The first car always arrives at 4 s.
    lab.page.get_by_label("Position in seconds").focus()
    press(lab, *["ArrowRight"] * 3)
    see(lab, "0:04.5")
    click(lab, "+2 s")
    press(lab, *["ArrowRight"] * 30)
    see(lab, "You found 1 of")
    assert lab.value("drill.score().timing_error_s") == pytest.approx(0.2)
    assert not list(lab.folder.glob("*.csv"))
    click(lab, "Try again")
    click(lab, "Yes, erase")
    lab.wait_until("drill.events.empty")


@pytest.mark.slow
def test_an_old_event_is_picked_and_moved_relabeled_or_deleted(lab, video):
    rows = ["0.5,arrive", "1,major", "1.5,major", "3,arrive", "4,depart,left", "5,major"]
    (lab.folder / "site.csv").write_text("\n".join(["time_s,event,movement,vehicle", *rows]))
    start(lab, f"{IMPORTS}log = logger('site.csv')\nlog")
    page = lab.page
    open_video(lab, video, "The log began with it")
    see(lab, "The vehicle that arrived at 0:00.5 had not left when the next arrived at 0:03.0")
    click(lab, "Show me")
    page.wait_for_function("document.querySelector('video').currentTime === 0.5")
    press(lab, "ArrowRight", "d")
    page.get_by_text("Missed a departure").wait_for(state="hidden")

    page.get_by_label("Event to correct").select_option(label="major at 0:01.5")
    page.wait_for_function("document.querySelector('video').currentTime === 1.5")
    page.get_by_label("Event to correct").focus()
    press(lab, "ArrowRight", "ArrowLeft", ".", ".")
    page.get_by_label("Its event").press("ArrowRight")
    press(lab, "ArrowLeft")
    click(lab, "Move here")
    see(lab, "to major at 0:01.7")
    # The present moment is 70 px from the strip's right edge, and a second takes 18 px.
    strip = page.locator(".gl-strip")
    strip.click(position={"x": strip.bounding_box()["width"] - 70 - 0.7 * 18, "y": 22})
    page.wait_for_function("document.querySelector('video').currentTime === 1")
    click(lab, "Delete")
    page.get_by_label("Event to correct").select_option(label="depart (left) at 0:04.0")
    page.get_by_label("Its movement").select_option("right")
    retype(page.get_by_label("Its time"), "4.25")
    see(lab, "to depart (right) at 0:04.2")
    table = "log.events[['time_s', 'event', 'movement']].fillna('').to_numpy().tolist()"
    expected = [[0.5, "arrive", ""], [1.7, "major", ""], [2.5, "depart", ""], [3, "arrive", ""]]
    assert lab.value(table) == [*expected, [4.25, "depart", "right"], [5, "major", ""]]
    press(lab, "u", "u")
    assert lab.value(table) == [*expected, [4, "depart", "left"], [5, "major", ""]]

    press(lab, ".", "a", ".", "a")
    see(lab, "Missed a departure?")


@pytest.mark.slow
def test_a_two_way_log_made_by_keys_reaches_a_report(lab):
    """Right turners need 3 s of the near stream, and left turners 5 s of both."""
    conflicts = {"right": ["near"], "left": ["near", "far"]}
    start(lab, f"{IMPORTS}log = logger('site.csv', streams=['near', 'far'], yields_to={conflicts})\nlog")
    lab.page.evaluate(CLOCK_BY_HAND)
    click(lab, "Start the clock")
    script = []
    # Drivers differ, to either side of those values alike.
    for short, long in [(-0.6, 0.6), (-1, 1), (0.3, 1), (-1, -0.3)] * 5:
        script += [(1, "a"), (0.5, "m"), (1, "n"), (2 + short, "m"), (0.3, "2d"), (0.7, "n"), (2 + long, "m")]
        script += [(1, "a"), (0.5, "m"), (5 + short, "n"), (0.3, "1d"), (4.7 + long, "m")]
    for seconds, keys in script:
        lab.page.evaluate("seconds => { now += 1000 * seconds }", seconds)
        press(lab, *keys)
    press(lab, "Space")
    click(lab, "End the log")
    see(lab, f"{len(script) + 1} events saved")

    lab.value(f"str(gl.report(log.events, 'report.html', yields_to={conflicts}, by='movement', resamples=10))")
    results = pd.read_csv(lab.folder / "report.csv").query("row == 'recommended'")
    assert results.set_index("group")["seconds"].to_dict() == pytest.approx({"right": 3, "left": 5}, abs=0.1)
