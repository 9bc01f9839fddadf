import math
import re
from xml.etree import ElementTree

import pytest

import gaplab as gl
from gaplab.plots import style
from gaplab.workbook.lessons import all_views
from gaplab.workbook.widgets.coarse import coarser
from gaplab.workbook.widgets.controls import choice, slider, steps, tick
from gaplab.workbook.widgets.film import record
from gaplab.workbook.widgets.narrow import clashes, lay_out, narrowest
from gaplab.workbook.widgets.view import View

CONTROLS = {
    "flow": slider("Flow (veh/h)", 100, 2000, 50, 600),
    "error": slider("Error (s)", -1, 1, 0.1, 0),
    "study": slider("Study", 1, 5, 1, 1),
    "share": steps("Factor", [("1/8", 0.125), ("1/4", 0.25), ("1/2", 0.5), ("1", 1)], 1),
    "rule": choice("Rule", "abc"),
}
BIG = View(print, CONTROLS, alt="", origin="")


def kept(text, most_states=1):
    return {name: control.values for name, control in coarser(BIG, text, most_states).controls.items()}


def test_every_named_value_survives_with_the_start_and_the_ends():
    text = "7. Set 1,250 veh/h and \N{MINUS SIGN}0.3 s, then 0.50. Is it 700 ft? Try every study, with 1/2."
    assert kept(text) == {
        "flow": (100, 600, 1250, 2000),
        "error": (-1, -0.3, 0, 0.5, 1),
        "study": (1, 2, 3, 4, 5),
        "share": (0.125, 0.5, 1),
        "rule": ("a", "b", "c"),
    }


def test_the_budget_is_used_and_kept_and_goes_first_to_a_named_best_fit():
    values = kept("The best is 1,340 veh/h.", 1000)
    assert 750 < math.prod(map(len, values.values())) <= 1000
    assert 1350 in values["flow"]
    assert coarser(BIG, "", 10**6).controls == CONTROLS


def line(ax, n, logarithm):
    if n == 3:
        raise gl.NotEstimable("Three is too few.")
    ax.plot([1, 2], [1, n], label="<b>Line</b>")
    ax.set_yscale("log" if logarithm else "linear")
    style.frame(ax, "x", x=(1, 2), y=(1, 5 if n % 2 else 50_000))
    style.legend(ax)
    return f"It rises to {n}, {logarithm}."


@pytest.mark.parametrize("screen", ["wide", "narrow"])
def test_each_state_has_its_own_sentence_and_picture_whatever_came_before(screen):
    controls = {"n": slider("n", 1, 5, 1, 2), "logarithm": tick("Log")}
    film = record(View(line, controls, alt="", origin="simulated"))[screen]
    assert len(film.states) == 10
    assert film.states["1,0"][0] == "It rises to 2, False."
    assert film.states["4,1"][0] == "It rises to 5, True."
    assert film.states["2,0"] == ("Three is too few.", [])

    only_five = {"n": steps("n", [5], 5), "logarithm": tick("Log")}
    alone = record(View(line, only_five, alt="", origin="simulated"))[screen]
    shapes = [re.findall(r' d="([^"]*)"', each) for each in (film.picture("4,0"), alone.picture("0,0"))]
    numbers, expected = ([float(number) for number in re.findall(r"[\d.]+", " ".join(each))] for each in shapes)
    assert numbers == pytest.approx(expected, abs=1)
    words = list(ElementTree.fromstring(film.picture("4,0")).itertext())
    assert "<b>Line</b>" in words and "Simulated data" in words


def test_a_phone_gets_the_same_states_and_words_on_a_narrower_figure():
    view = View(line, {"n": slider("n", 1, 4, 1, 2), "logarithm": steps("Log", [False], False)}, alt="", origin="")
    wide, narrow = record(view).values()
    for key, (sentence, pieces) in wide.states.items():
        assert narrow.states[key][0] == sentence
        if pieces:
            assert 'viewBox="0 0 345.6 ' in narrow.picture(key) and "&lt;b&gt;Line" in narrow.picture(key)


@pytest.mark.parametrize(("letters", "second", "width_in"), [(10, 0.1, 4.8), (49, 0.1, 5.2), (30, 0.5, 6.0)])
def test_a_figure_is_only_as_narrow_as_its_labels_allow(letters, second, width_in):
    def view(ax):
        ax.set_axis_off()
        ax.text(0, 0.5, "x" * letters, family="monospace", fontsize=12, in_layout=False)
        ax.text(0.54, second, "y", in_layout=False)
        return ""

    assert narrowest(View(view, {}, alt="", origin="")) == width_in


@pytest.mark.parametrize(("name", "rows"), [("capacity", 2), ("race", 1)])
def test_panels_are_stacked_on_a_phone_unless_they_share_their_rows(name, rows):
    canvas = (view := all_views()[name]()).draw().canvas
    lay_out(canvas, view, narrowest(view))
    assert len({round(ax.get_position().y0, 2) for ax in canvas.figure.axes}) == rows
    assert clashes(canvas.figure) == []


def test_ticks_that_could_change_with_the_layout_do_not_push_a_label_out():
    canvas = (view := all_views()["three_raffs"]()).draw().canvas
    canvas.figure.set_dpi(72)  # Here its axes are just as high as where matplotlib doubles the ticks.
    lay_out(canvas, view, 4.8)
    assert clashes(canvas.figure) == []
