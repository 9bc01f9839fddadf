"""From a key press on a slider to the new picture, in JupyterLab."""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tests.browser import harness

# The same view, size and resolution, drawn the usual way: a new inline figure for each value.
INTERACT = """
import ipywidgets, matplotlib.pyplot as plt
source = gl.explore.{name}()
first, *_ = source.controls
source.controls[first].unobserve(source._changed, "value")
def show(value):
    kept = source._canvas.figure
    figure = plt.figure(figsize=kept.get_size_inches(), dpi=kept.dpi, layout="constrained")
    axes = figure.subplots(*kept.axes[0].get_gridspec().get_geometry(), squeeze=False).flat
    source._view(*axes, **{{name: control.value for name, control in source.controls.items()}})
    plt.show()
ipywidgets.interact(show, value=source.controls[first]);
"""
# Resolves when a picture that differs from the present one has been decoded.
STOPWATCH = """output => { window.lap = new Promise(done => {
    const picture = () => output.querySelector("img"), before = picture().src;
    let pressed;
    addEventListener("keydown", event => pressed = event.timeStamp, {capture: true, once: true});
    const watcher = new MutationObserver(async () => {
        if (!picture() || picture().src === before) return;
        watcher.disconnect();
        await picture().decode();
        done(performance.now() - pressed);
    });
    watcher.observe(output, {subtree: true, childList: true, attributes: true});
}) }"""


def explorers():
    with TemporaryDirectory() as home, harness.chromium() as browser, harness.lab_server(Path(home)) as server:
        for name in ("raff", "probit", "logit", "waiting_time"):
            lab = harness.Lab(harness.new_tab(browser), server)
            lab.open(lab.write("import gaplab as gl", f"gl.explore.{name}()", INTERACT.format(name=name)))
            lab.run_all()
            ours, baseline = (_median_ms(lab.page, lab.page.locator(".jp-OutputArea").nth(cell)) for cell in (1, 2))
            lab.close()
            yield f"{name}: {ours:.0f} ms against interact's {baseline:.0f} ms, {baseline / ours:.1f} times faster"


def _median_ms(page, output):
    output.locator("img").scroll_into_view_if_needed()
    output.locator(".noUi-handle").first.focus()
    laps = []
    for key in (["ArrowRight"] * 4 + ["ArrowLeft"] * 4) * 4:
        page.wait_for_timeout(250)
        output.evaluate(STOPWATCH)
        page.keyboard.press(key)
        laps.append(page.evaluate("window.lap"))
    return median(laps[2:])
