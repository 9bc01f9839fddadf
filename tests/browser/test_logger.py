import pytest

IMPORTS = "import gaplab as gl\nfrom gaplab.fieldwork import logger, practice\n"
ODD_LABEL = "=<b>left</b>"
LOGGER = f"{IMPORTS}log = logger('site.csv', movements=[{ODD_LABEL!r}])\nlog"
# Like many recorders, this writes no duration into the file.
RECORD = """async () => {
    const canvas = Object.assign(document.createElement("canvas"), {width: 160, height: 90});
    const [pen, chunks] = [canvas.getContext("2d"), []];
    const recorder = new MediaRecorder(canvas.captureStream(), {mimeType: "video/webm;codecs=vp8"});
    recorder.ondataavailable = (event) => chunks.push(event.data);
    recorder.start(500);
    for (let frame = 0; frame < 60 || chunks.length < 12; frame++) {
        pen.fillStyle = "gray";
        pen.fillRect(0, 0, 160, 90);
        pen.clearRect(2 * frame % 160, 40, 20, 10);
        await new Promise((resolve) => setTimeout(resolve, 100));
    }
    await new Promise((resolve) => { recorder.onstop = resolve; recorder.stop(); });
    return [...new Uint8Array(await new Blob(chunks).arrayBuffer())];
}"""


def press(lab, *keys):
    for key in keys:
        lab.page.keyboard.press(key)


def see(lab, text):
    lab.page.locator(".gl-logger").get_by_text(text).wait_for()


def click(lab, name):
    lab.page.locator(".gl-logger").get_by_role("button", name=name).click()


def open_video(lab, video):
    with lab.page.expect_file_chooser() as chooser:
        click(lab, "Open a video")
    chooser.value.set_files(video)
    lab.page.locator(".gl-logger button:enabled", has_text="Play (Space)").wait_for()


def logged(lab):
    return [line.split(",")[1] for line in (lab.folder / "site.csv").read_text().splitlines()[1:]]


def test_a_video_is_logged_by_keys_and_survives_a_reload(lab):
    video = lab.folder / "junction.webm"
    video.write_bytes(bytes(lab.page.evaluate(RECORD)))
    lab.open(lab.write(LOGGER, "after = 1"))
    lab.run_all()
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


def test_events_pressed_during_a_restart_are_kept_and_no_gap_spans_the_break(lab):
    lab.open(lab.write(LOGGER))
    lab.run_all()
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
    see(lab, "5 events saved")
    assert logged(lab) == ["arrive", "depart", "major", "arrive", "depart"]

    # The second driver's gap was still open, so the next major vehicle must not close it.
    see(lab, "Logging stopped with 1 unfinished driver")
    click(lab, "Major")
    press(lab, "Space", "m")
    see(lab, "the clock is not running")
    click(lab, "Delete 1 unfinished driver and resume")
    press(lab, "u")
    see(lab, "Pause first")
    click(lab, "Major")
    see(lab, "4 events saved")
    assert logged(lab) == lab.value("log.events.event.tolist()") == ["arrive", "depart", "major", "major"]
    assert lab.value("len(log.gaps)") == 1


def test_carrying_on_after_a_pause_counts_the_pause(lab):
    lab.open(lab.write(LOGGER, "after = 1"))
    lab.run_all()
    click(lab, "Start the clock")
    press(lab, "a", "Space")
    lab.page.wait_for_timeout(1500)
    click(lab, "I missed nothing")
    press(lab, "m")
    see(lab, "2 events saved")
    assert lab.value("log.gaps.size_s[0]") > 1.4
    lab.page.get_by_text("after = 1").click()
    see(lab, "The keys are off")


def test_the_drill_is_scored_and_writes_no_file(lab):
    lab.open(lab.write(f"{IMPORTS}drill = practice(duration_s=1)\ndrill"))
    lab.run_all()
    click(lab, "Ahead 2 s")
    press(lab, "ArrowRight", ".", ".", "a")  # The first car always arrives at 4 s.
    lab.page.get_by_label("Position in seconds").focus()
    press(lab, *["ArrowRight"] * 3)
    see(lab, "0:04.5")
    click(lab, "Ahead 2 s")
    press(lab, *["ArrowRight"] * 30)
    see(lab, "You found 1 of")
    assert lab.value("drill.score().timing_error_s") == pytest.approx(0.2)
    assert not list(lab.folder.glob("*.csv"))
    click(lab, "Try again")
    lab.wait_until("drill.events.empty")
