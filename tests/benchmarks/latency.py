"""From a key press on a slider to the new picture, in JupyterLab and on the live site; and every control's cost."""

import time
from io import BytesIO
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import nbformat
from matplotlib.figure import Figure

import gaplab as gl
from gaplab.workbook.course.site import write_site
from gaplab.workbook.lessons import all_views
from tests.browser import harness

NAMES = ("raff", "probit", "logit", "waiting_time")
KEYS = (["ArrowRight"] * 4 + ["ArrowLeft"] * 4) * 4

# The same view, size and resolution, drawn the usual way: a new inline figure for each value.
INTERACT = """
import ipywidgets, matplotlib.pyplot as plt
source = gl.explore.{name}()
first, *_ = source.controls
source.controls[first].unobserve(source._changed, "value")
def show(value):
    kept = source._drawing.figure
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

# A task that is queued in an animation frame runs when that frame has been painted.
SITE_STOPWATCH = """figure => { window.lap = new Promise(done => {
    let pressed;
    addEventListener("keydown", event => pressed = event.timeStamp, {capture: true, once: true});
    const painted = () => setTimeout(() => done(performance.now() - pressed));
    figure.addEventListener("input", () => requestAnimationFrame(painted), {once: true});
}) }"""


def explorers():
    with TemporaryDirectory() as home, harness.chromium() as browser, harness.lab_server(Path(home)) as server:
        on_site = _site_ms(browser, Path(home))
        for name in NAMES:
            lab = harness.Lab(harness.new_tab(browser), server)
            lab.open(lab.write("import gaplab as gl", f"gl.explore.{name}()", INTERACT.format(name=name)))
            lab.run_all()
            ours, baseline = (_median_ms(lab.page, lab.page.locator(".jp-OutputArea").nth(cell)) for cell in (1, 2))
            lab.close()
            yield (
                f"{name}: {ours:.0f} ms against interact's {baseline:.0f} ms, {baseline / ours:.1f} times faster; "
                f"on the live site {on_site[name]:.0f} ms, {baseline / on_site[name]:.0f} times faster"
            )


def controls():
    """Kernel time of up to three small moves. The baseline redraws the last, so it gains from a view's cache."""
    rows = []
    for name in all_views():
        explorer = getattr(gl.explore, name)()
        for key, control in explorer._view.controls.items():
            start = control.values.index(control.start)
            nearest = sorted(control.values, key=lambda value: abs(control.values.index(value) - start))[1:4]
            if nearest:
                laps = [_move_ms(explorer.controls[key], value) for value in nearest]
                rows.append((median(laps), _interact_ms(explorer), f"{name}.{key}"))
                explorer.controls[key].value = control.start
    ours, baseline, _ = zip(*rows, strict=True)
    yield (
        f"{len(rows)} controls: median {median(ours):.0f} ms against interact's {median(baseline):.0f} ms, "
        f"{median(baseline) / median(ours):.1f} times faster; "
        f"{sum(ms > 200 for ms in ours)} over 200 ms, {sum(ms > 500 for ms in ours)} over 500 ms"
    )
    yield "slowest: " + ", ".join(f"{label} {ms:.0f} ms" for ms, _, label in sorted(rows, reverse=True)[:8])


def _move_ms(widget, value):
    start = time.perf_counter()
    widget.value = value
    return 1000 * (time.perf_counter() - start)


def _interact_ms(explorer):
    """The explorer's present picture, made as the inline backend makes it for interact."""
    start = time.perf_counter()
    kept = explorer._drawing.figure
    figure = Figure(kept.get_size_inches(), kept.dpi, layout="constrained")
    axes = figure.subplots(*kept.axes[0].get_gridspec().get_geometry(), squeeze=False).flat
    if not explorer.error:
        explorer._view(*axes, **explorer._drawing.values)
    figure.savefig(BytesIO(), format="png", bbox_inches="tight")
    return 1000 * (time.perf_counter() - start)


def _site_ms(browser, home):
    cells = [nbformat.v4.new_code_cell(f"import gaplab as gl\ngl.explore.{name}()") for name in NAMES]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), home / "timed.ipynb")
    index = write_site(home / "site", home, live=True)
    page, found = harness.new_tab(browser), {}
    page.goto(index.with_name("timed.html").as_uri())
    page.locator("fieldset[disabled]").last.wait_for(state="detached")
    for name, figure in zip(NAMES, page.locator(".explorer").all(), strict=True):
        figure.scroll_into_view_if_needed()
        figure.locator("[type=range]").first.fill("0")
        found[name] = _pressed_ms(page, figure, SITE_STOPWATCH)
    page.context.close()
    return found


def _median_ms(page, output):
    output.locator("img").scroll_into_view_if_needed()
    output.locator(".noUi-handle").first.focus()
    return _pressed_ms(page, output, STOPWATCH)


def _pressed_ms(page, output, stopwatch):
    laps = []
    for key in KEYS:
        page.wait_for_timeout(250)
        output.evaluate(stopwatch)
        page.keyboard.press(key)
        laps.append(page.evaluate("window.lap"))
    return median(laps[2:])
