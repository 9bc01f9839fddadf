"""Drawing lines on tracks with the real mouse, in JupyterLab."""

import re

import pytest

pytestmark = pytest.mark.slow
START = """
import gaplab as gl
tracks = gl.load("drone_tracks").query("recording == 'April'")
drawing = gl.explore.draw_lines(tracks, {"arrive": [(0, -6), (3.5, -6)], "depart": [(0, -4), (3.5, -4)]})
drawing
"""
MARKUP = "<b>$x$</b>"


def middle(panel, label):
    """Found and measured in one step, since each answer from the kernel draws the grips anew."""
    box = panel.evaluate("(el, label) => el.querySelector(`[aria-label='${label}']`).getBoundingClientRect()", label)
    return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def drag(page, start, end):
    page.mouse.move(start.real, start.imag)
    page.mouse.down()
    page.mouse.move(end.real, end.imag, steps=4)
    page.mouse.up()


def test_lines_are_drawn_dragged_counted_replayed_and_kept(lab):
    lab.open(lab.write(START))
    lab.run_all()
    page, panel = lab.page, lab.page.locator(".gl-surveyor")
    panel.get_by_text("arrive: 150").wait_for()
    panel.get_by_text('Drag to draw "major"').scroll_into_view_if_needed()

    def on_screen(x, y):
        start, end = (middle(panel, f"depart, {grip}") for grip in ("start", "end"))
        return start + (end - start) / 3.5 * complex(x, -4 - y)

    drag(page, on_screen(-8, -3.5), on_screen(-8, 0))
    panel.get_by_text("and 150 drivers").wait_for()
    drag(page, on_screen(1.75, -6), on_screen(11.75, -6))  # off the road
    panel.get_by_text("arrive: 0").wait_for()
    panel.get_by_text("No track leads from 'arrive'").wait_for()
    drag(page, on_screen(11.75, -6), on_screen(1.75, -9))
    lab.wait_until("abs(drawing.lines['arrive'][0][1] + 9) < 0.3")
    assert lab.value("sum(drawing.lines['major'], [])") == pytest.approx([-8, -3.5, -8, 0], abs=0.3)

    panel.get_by_role("button", name="Replay a driver").click()
    panel.get_by_text("Driver 1 arrives at").wait_for()
    assert panel.locator("circle[fill='#ffcf24']").count() == 1
    code = panel.get_by_label("Copy this").input_value()
    assert lab.value(f"exec({code!r}) or events.equals(drawing.events)")

    panel.get_by_label("Name of a new line").press_sequentially(f"{MARKUP}\n")
    drag(page, on_screen(15, -3.5), on_screen(15, 0))
    panel.locator("text", has_text=re.compile(re.escape(MARKUP) + r": \d{3}")).wait_for()
    assert panel.locator("b, mjx-container").count() == 0 and len(lab.cells()) == 1
    panel.get_by_role("button", name=f"Remove {MARKUP}").click()
    lab.wait_until("len(drawing.lines) == 3")
