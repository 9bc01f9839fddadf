import math
import re
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import pytest
from matplotlib.text import Text

import gaplab as gl
from gaplab.plots import style
from gaplab.workbook.course.site.player import coarser
from gaplab.workbook.lessons import all_views
from gaplab.workbook.widgets.film import for_phone, record
from gaplab.workbook.widgets.view import View, choice, slider, steps, tick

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


def clashes(figure):
    """The labels that leave the figure, and the pairs that overlap."""
    figure.draw_without_rendering()
    labels = [label for ax in figure.axes for label in labels_of(ax)] + figure.texts
    labels = [label for label in labels if label.get_text().strip()]
    pad = figure.dpi / 150  # Words need a space between them, but lines may touch.
    boxes = [(label.get_text(), label.get_window_extent().padded(pad, -pad)) for label in labels]
    cut = [text for text, box in boxes if figure.bbox.count_contains(box.corners()) < 4]
    return cut + [f"{one} | {other}" for (one, a), (other, b) in combinations(boxes, 2) if a.overlaps(b)]


def labels_of(ax):
    labels = [child for child in ax.get_children() if isinstance(child, Text)]
    if legend := ax.get_legend():
        labels += legend.get_texts()
    for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
        low, high = sorted(axis.get_view_interval())
        labels += [axis.label, *(tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high)]
    return [label for label in labels if label.get_visible()]


def on_phone(view, **values):
    drawing = view.draw(**values)
    for_phone(drawing)
    drawing.arrange()
    return drawing.figure


@pytest.mark.slow
@pytest.mark.parametrize("name", all_views())
def test_on_a_phone_every_label_is_whole_and_8_px_high(name):
    view = all_views()[name]()
    figure = on_phone(view.stand_in or view)
    assert clashes(figure) == []
    points = min(label.get_fontsize() for ax in figure.axes for label in labels_of(ax) if label.get_text())
    assert points / 72 * 384 / figure.get_figwidth() >= 8


def test_a_label_that_runs_into_another_is_found():
    assert clashes(on_phone(replace(all_views()["three_levels"](), phone_in=4)))


@pytest.mark.parametrize(("name", "rows"), [("capacity", 2), ("race", 1)])
def test_panels_are_stacked_on_a_phone_unless_they_share_their_rows(name, rows):
    figure = on_phone(all_views()[name]())
    assert len({round(ax.get_position().y0, 2) for ax in figure.axes}) == rows


def test_ticks_that_could_change_with_the_layout_do_not_push_a_label_out():
    drawing = all_views()["three_raffs"]().draw()
    drawing.figure.set_dpi(72)  # Here its axes are just as high as where matplotlib doubles the ticks.
    for_phone(drawing)
    drawing.arrange()
    assert clashes(drawing.figure) == []


def test_the_model_builders_terms_keep_their_rows():
    view = all_views()["model_builder"]()
    assert view.draw().frames() == view.draw(wait_s=True, roll=2).frames()
