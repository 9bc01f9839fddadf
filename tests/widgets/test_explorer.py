from io import BytesIO

import numpy as np
import pytest
from PIL import Image

import gaplab as gl
from gaplab.plots import style
from gaplab.widgets.controls import slider
from gaplab.widgets.live import Explorer


def explorer(problem=None, start=1):
    def view(ax, n):
        if n == 3 and problem:
            raise problem
        ax.plot([0, 1], [0, n], label="Line" if n < 7 else "Steep line")
        style.frame(ax, "x", x=(0, 1), y=(0, 5 if n < 5 else 10))
        style.legend(ax)
        return f"The line <b>rises</b> by {n}."

    return Explorer(view, {"n": slider("n", 1, 9, 1, start)}, alt='A "line".', origin="simulated")


def test_the_raff_explorer_starts_with_the_bin_width_and_agrees_with_the_call(decisions):
    raff = gl.explore.raff(decisions)
    first = next(iter(raff.controls.values()))
    first.value = 2
    assert first.description == "Bin width (s)"
    assert f"{gl.raff(decisions, bin_s=2).seconds:.2f} s" in raff.sentence


def test_only_a_change_of_axes_or_legend_redraws_the_background():
    line = explorer()
    kept = []
    for n in (2, 5, 6, 7):
        before, picture = line._canvas._background, line._png
        line.controls["n"].value = n
        assert line._png != picture
        kept.append(line._canvas._background is before)
    assert kept == [True, False, True, False]


def test_a_quick_redraw_leaves_nothing_of_the_picture_before():
    moved = explorer()
    moved.controls["n"].value = 4
    assert moved._png == explorer(start=4)._png


def test_the_png_holds_the_figures_pixels():
    line = explorer()
    assert (np.asarray(Image.open(BytesIO(line._png))) == np.asarray(line._canvas._agg.buffer_rgba())).all()


def test_text_stays_text_and_the_picture_has_alt_text():
    page = explorer()._panel.value
    assert "<b>" not in page and 'alt="A &quot;line&quot;. The line &lt;b&gt;' in page


@pytest.mark.parametrize("problem", [gl.NotEstimable("Too few."), ZeroDivisionError("Too few.")])
def test_an_error_in_a_callback_shows_in_the_panel_and_passes(problem):
    line = explorer(problem)
    line.controls["n"].value = 3
    assert line.error is problem and "Too few." in line._panel.value and "<img" not in line._panel.value
    line.controls["n"].value = 2
    assert line.error is None and "<img" in line._panel.value


def test_a_fault_in_the_first_drawing_fails_the_cell():
    with pytest.raises(ZeroDivisionError):
        explorer(ZeroDivisionError(), start=3)
