"""Groups on one Axes, and the figures of fitted and published models."""

import pickle
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import gaplab as gl
from gaplab.estimators.machinery.registry import METHODS, by_id

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def ax():
    return Figure((7.2, 3.9), layout="constrained").subplots()


@pytest.fixture
def gaps(decisions):
    """Every other driver is a truck's, whose intervals are twice as long."""
    truck = decisions["driver"] % 2 == 0
    return decisions.assign(vehicle=np.where(truck, "truck", "car"), size_s=decisions["size_s"] * np.where(truck, 2, 1))


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def marks(ax):
    """Where each color's dashed line stands."""
    dashed = [line for line in ax.lines if line.get_linestyle() == "--" and len(line.get_xdata())]
    return {line.get_color(): line.get_xdata()[0] for line in dashed}


@pytest.mark.parametrize("labeled, names", [(True, ["car", "truck"]), (False, ["Group 1", "Group 2"])])
def test_groups_drawn_one_by_one_get_their_own_colors_and_one_legend(ax, gaps, labeled, names):
    ax.axvline(3, color="green", label="Mine")
    seconds = []
    for name, part in gaps.groupby("vehicle"):
        seconds.append(gl.logit(part).seconds)
        gl.plot(gl.logit(part), ax=ax, label=name if labeled else None)
    assert list(marks(ax).values()) == seconds
    assert legend(ax)[:3] == ["Mine", *(f"{name}: {value:.2f} s" for name, value in zip(names, seconds, strict=True))]
    assert len(set(legend(ax))) == len(legend(ax))
    assert ax.get_xlim()[1] > 15
    assert len(pickle.loads(pickle.dumps(ax.figure)).axes) == 1


@pytest.mark.parametrize("method", METHODS)
def test_a_dict_overlays_any_method(ax, gaps, method):
    estimates = {name: by_id(method, part, major_vph=600) for name, part in gaps.groupby("vehicle")}
    gl.plot(estimates, ax=ax)
    assert list(marks(ax).values()) == [estimate.seconds for estimate in estimates.values()]
    assert len({line.get_color() for line in ax.lines if len(line.get_xdata())}) == 2


def test_cleared_axes_forget_their_groups(ax, gaps):
    gl.plot(gl.raff(gaps), ax=ax, label="old")
    ax.clear()
    assert "old" not in " ".join(legend(gl.plot(gl.logit(gaps), ax=ax)))


def test_figures_whose_axes_differ_are_not_overlaid_in_silence(ax, gaps):
    with pytest.raises(gl.DataError, match="different things"):
        gl.plot({"a": gl.raff(gaps), "b": gl.logit(gaps)}, ax=ax)
    gl.plot(gl.raff(gaps), ax=ax)
    with pytest.warns(UserWarning, match="different things"):
        gl.plot(gl.logit(gaps), ax=ax)


def test_a_logit_with_a_category_gets_a_curve_for_each(ax, gaps):
    model = gl.fit_logit(gaps.assign(speed=gaps["driver"] % 7 + 40), "size_s + wait_s + speed + vehicle")
    gl.plot(model, ax=ax)
    assert ax.get_title("left") == "Logit model at wait_s = 0, speed = 43"
    assert list(marks(ax).values()) == approx(model.critical_gap(speed=43, vehicle=["car", "truck"]))
    size, share = ax.lines[0].get_data()
    assert share == approx(model.probability(size_s=size, speed=43, vehicle="car", cautions=False))


def test_the_points_are_each_groups_own_shares(ax, gaps):
    gl.plot(gl.fit_logit(gaps, "size_s + vehicle"), ax=ax)
    cars = gaps[gaps["vehicle"] == "car"]
    assert list(ax.lines[0].get_ydata()) == approx(list(cars.groupby(cars["size_s"] // 1)["accepted"].mean()))


def test_every_published_model_is_drawn_as_transcribed():
    for name in gl.published()["name"]:
        ax = gl.plot(gl.published(name), ax=Figure().subplots())
        assert ax.get_title("right") == "Transcribed from a paper"
        assert marks(ax)


def test_a_model_with_no_half_way_point_still_has_its_curve(ax):
    gl.plot(gl.published("polus_2005").given(wait_s=300), ax=ax)
    assert legend(ax) == ["Fitted curve"]


@pytest.mark.parametrize("formula, words", [("wait_s", "no curve"), ("size_s + C(site)", r"given\(site=")])
def test_models_that_cannot_be_drawn(ax, gaps, formula, words):
    with pytest.raises(gl.DataError, match=words):
        gl.plot(gl.fit_logit(gaps.assign(site=gaps["driver"] % 13), formula), ax=ax)


def test_probit_lines_cross_the_middle_at_their_medians(ax, gaps):
    result = gl.probit_lines(gaps, by="vehicle")
    gl.plot(result, ax=ax)
    lines = [line.get_data() for line in ax.lines if line.get_linestyle() == "-" and len(line.get_xdata())]
    assert [10 ** np.interp(0, z, np.log10(size)) for size, z in lines] == approx(list(result.lines["median_s"]))


def test_the_origin_covers_every_group(ax, gaps):
    assert gl.plot(gaps, ax=ax).get_title("right") == ""
    assert gl.plot(gaps.assign(origin="simulated"), ax=ax).get_title("right") == "Partly simulated data"


def test_names_stay_text(ax, gaps):
    gl.plot({r"$\frac{$": gl.raff(gaps), "_north": gl.raff(gaps), 0: gl.raff(gaps)}, ax=ax)
    ax.figure.savefig(BytesIO())
    assert [text.strip().partition(":")[0] for text in legend(ax)[:3]] == [r"\$\frac{\$", "_north", "0"]


def test_a_long_title_fits_a_small_figure_whole(gaps):
    title = "Raff by shares, longest rejection, 1 s bins"
    ax = Figure((4.3, 3.5), layout="constrained").subplots()
    gl.plot(replace(gl.raff(gaps), title=title, origin="simulated"), ax=ax)
    ax.figure.draw_without_rendering()
    assert ax.get_title("left").replace("\n", " ") == title
    assert ax._left_title.get_window_extent().x1 < ax._right_title.get_window_extent().x0


def test_a_comparison_shows_titles_and_names_its_limits(ax, decisions):
    table = gl.compare(decisions, methods=["equilibrium_longest"], extra={"my_rule": lambda gaps: 5}, resamples=5)
    gl.plot(table.assign(limits="resampling"), ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == [METHODS["equilibrium_longest"].title, "my_rule"]
    assert "(resampling)" in ax.get_xlabel()
