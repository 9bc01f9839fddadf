from base64 import b64decode
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

import gaplab as gl
from gaplab.plots import style
from gaplab.workbook.widgets.live import Explorer
from gaplab.workbook.widgets.view import View, choice, slider, steps, tick


def explorer(problem=None, start=1):
    def view(ax, n):
        if n == 3 and problem:
            raise problem
        ax.plot([0, 1], [0, n], label="Line" if n < 7 else "Steep line")
        style.frame(ax, "x", x=(0, 1), y=(0, 5 if n < 5 else 10))
        style.legend(ax)
        return f"The line <b>rises</b> by {n}."

    return Explorer(View(view, {"n": slider("n", 1, 9, 1, start)}, alt='A "line".', origin="simulated"))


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
        before, picture = line._drawing._background, line._png
        line.controls["n"].value = n
        assert line._png != picture
        kept.append(line._drawing._background is before)
    assert kept == [True, False, True, False]


def test_a_quick_redraw_leaves_nothing_of_the_picture_before():
    moved = explorer()
    moved.controls["n"].value = 4
    assert moved._png == explorer(start=4)._png


def test_the_png_holds_the_figures_pixels():
    line = explorer()
    assert (np.asarray(Image.open(BytesIO(line._png))) == np.asarray(line._drawing._agg.buffer_rgba())).all()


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


def test_each_kind_of_control_lists_its_values_and_reaches_the_view():
    controls = {
        "a": slider("A", -0.3, 0.1, 0.1, 0),
        "b": steps("B", [1, 5], 5),
        "c": choice("C", [("One", 1), ("Two", 2)]),
        "d": tick("D"),
    }
    assert controls["a"].values == (-0.3, -0.2, -0.1, 0, 0.1) and controls["a"].texts[3] == "0.0"
    live = Explorer(View(lambda ax, **values: str(values), controls, alt="Nothing.", origin=""))
    assert live.sentence == live._view.draw().sentence
    for name, value in {"a": -0.2, "b": 1, "c": 2, "d": True}.items():
        live.controls[name].value = value
    assert live.sentence == "{'a': -0.2, 'b': 1, 'c': 2, 'd': True}"


def test_the_output_stands_alone_without_its_widget():
    line = explorer()
    data, metadata = line._repr_mimebundle_()
    assert b64decode(data["image/png"]) == line._png and data["text/plain"] == line.sentence
    assert metadata["image/png"]["alt"] == f'A "line". {line.sentence}'


@pytest.mark.parametrize(("name", "start"), [("a.svg", b"<?xml"), ("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_a_picture_is_saved_once(name, start, tmp_path):
    line = explorer()
    saved = line.save(tmp_path / name).read_bytes()
    assert saved.startswith(start)
    line.controls["n"].value = 4
    with pytest.raises(gl.DataError, match="exists"):
        line.save(tmp_path / name)
    assert (tmp_path / name).read_bytes() == saved


def test_the_picture_is_saved_as_it_stands(tmp_path):
    moved = explorer()
    before = moved.save(tmp_path / "before.png").read_bytes()
    moved.controls["n"].value = 8
    after = moved.save(tmp_path / "after.png").read_bytes()
    assert before != after == explorer(start=8).save(tmp_path / "fresh.png").read_bytes()


def test_saving_needs_a_picture_and_a_known_ending(tmp_path):
    with pytest.raises(gl.DataError, match="svg"):
        explorer().save(tmp_path / "figure")
    with pytest.raises(gl.DataError, match="no picture to save. Too few"):
        explorer(gl.NotEstimable("Too few."), start=3).save(tmp_path / "figure.png")
    assert not list(tmp_path.iterdir())
