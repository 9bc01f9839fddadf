from io import BytesIO

import pandas as pd
import pytest
from matplotlib.figure import Figure

import gaplab as gl


def drawn(what, **options):
    ax = gl.plot(what, ax=Figure().subplots(), **options)
    ax.figure.savefig(BytesIO())
    return ax


def test_the_sumo_log_goes_through_to_a_figure(cases):
    estimate = gl.raff(gl.from_events(pd.read_csv(cases / "sumo" / "events.csv")))
    assert [text.get_text() for text in drawn(estimate).texts] == [f"{estimate.seconds:.2f} s"]


def test_the_observed_headways_go_through_to_a_figure_that_says_simulated():
    run = gl.simulate(headways_s=gl.load("detector_headways"), drivers=gl.Drivers(mean_s=6, sd_s=1))
    assert gl.raff(run.gaps).seconds == pytest.approx(6, abs=0.5)
    assert drawn(gl.raff(run.gaps)).get_title("right") == "Simulated data"


def test_the_timeline_puts_each_interval_where_it_happened():
    ax = drawn(gl.load("twelve_drivers_events"), start_s=60, end_s=80)
    spans = {bars.get_label(): [segment[:, 0].tolist() for segment in bars.get_segments()] for bars in ax.collections}
    assert spans["Rejected"] == [pytest.approx([62.3, 65.8], abs=0.05)]
    assert spans["Accepted"] == [pytest.approx([65.8, 73.1], abs=0.05)]


def test_a_decision_table_is_drawn_as_mirrored_bars():
    accepted, rejected = drawn(gl.load("twelve_drivers")).collections
    assert sum(path.vertices[1, 1] for path in rejected.get_paths()) == -23
    assert all(path.vertices[1, 1] >= 0 for path in accepted.get_paths())


def test_group_names_stay_text(decisions):
    gaps = decisions.assign(site=decisions["driver"].mod(2).map({0: r"$\frac{$", 1: "_north"}))
    labels = drawn(gl.compare(gaps, by="site", resamples=5)).get_legend().get_texts()
    assert [label.get_text().strip() for label in labels] == [r"\$\frac{\$", "_north"]


def test_anything_else_is_refused():
    with pytest.raises(gl.DataError, match="not this float"):
        gl.plot(6.1)
