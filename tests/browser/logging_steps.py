"""What the tests of the logger share."""

IMPORTS = "import gaplab as gl\nfrom gaplab.workbook.fieldwork import logger, practice\n"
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


# The page's clock stands still and is set by hand, so that times are exact on any machine.
CLOCK_BY_HAND = """() => {
    window.now = Date.now();
    Date.now = () => now;
    Object.defineProperty(Event.prototype, "timeStamp", {get: () => performance.now()});
}"""


def press(lab, *keys):
    for key in keys:
        lab.page.keyboard.press(key)


def retype(box, text):
    """Key by key, since `fill` would work even in a box that ignores the keyboard."""
    box.select_text()
    box.press("Backspace")
    box.press_sequentially(text)
    box.press("Enter")


def see(lab, text):
    lab.page.locator(".gl-logger").get_by_text(text).first.wait_for()


def click(lab, name):
    lab.page.locator(".gl-logger").get_by_role("button", name=name).click()


def open_video(lab, video, answer=None):
    with lab.page.expect_file_chooser() as chooser:
        click(lab, "Open a video")
    chooser.value.set_files(video)
    if answer:
        click(lab, answer)
    lab.page.locator(".gl-logger button:enabled", has_text="Play (Space)").wait_for()


def logged(lab):
    return [line.split(",")[1] for line in (lab.folder / "site.csv").read_text().splitlines()[1:]]


def start(lab, *cells):
    lab.open(lab.write(*cells))
    lab.run_all()


def on_screen(locator):
    """Wait until none of an element is hidden by the edge of the screen or of the notebook."""
    from playwright.sync_api import expect

    expect(locator).to_be_in_viewport(ratio=0.98)
