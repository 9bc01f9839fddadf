"""Probit lines by group, on simulated decisions whose medians and slopes are known."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gaplab as gl
from gaplab.models.lines import probit_lines

pytestmark = pytest.mark.filterwarnings("error")


def two_movements(seed, *, rows=1000, right_spread=0.12):
    """Left turns have a median of 8 s and right turns one of 7 s."""
    rng = np.random.default_rng(seed)
    size, left = rng.uniform(1, 15, rows), rng.random(rows) < 0.5
    needed = np.where(left, 8, 7) * 10 ** rng.normal(0, np.where(left, 0.12, right_spread))
    return pd.DataFrame({"size_s": size, "accepted": size > needed, "turn": np.where(left, "left", "right")})


def test_limits_cover_the_truth_and_true_lines_pass_their_tests():
    results = [probit_lines(two_movements(seed), by="turn") for seed in range(40)]
    left = pd.DataFrame([result.lines.loc["left"] for result in results])
    ratio = pd.concat([result.relative for result in results])
    assert left["median_s"].mean() == approx(8, abs=0.1)
    assert left["slope"].mean() == approx(1 / 0.12, rel=0.05)
    assert left["se_s"].mean() == approx(left["median_s"].std(), rel=0.3)
    assert ratio["standard_error"].mean() == approx(ratio["ratio"].std(), rel=0.3)
    assert ((left["low_s"] < 8) & (left["high_s"] > 8)).sum() >= 35
    assert ((ratio["low"] < 7 / 8) & (ratio["high"] > 7 / 8)).sum() >= 35
    assert (left["fit_p"] > 0.05).sum() >= 35
    assert sum(result.parallelism["p"] > 0.05 for result in results) >= 35


def test_unequal_spreads_are_not_parallel():
    result = probit_lines(two_movements(1, right_spread=0.3), by="turn")
    assert result.parallelism["p"] < 0.001
    assert "not parallel" in repr(result)


def test_a_curve_of_the_wrong_shape_fits_badly():
    gaps = two_movements(1, rows=4000)
    gaps.loc[gaps["size_s"].between(9, 10) & (gaps["turn"] == "left"), "accepted"] = False
    result = probit_lines(gaps, by="turn")
    assert result.lines.at["left", "fit_p"] < 0.001
    assert result.cautions[0].startswith("Where turn is left: The points stray")


def test_points_hold_every_decision_and_an_edge_goes_up(decisions):
    points = probit_lines(decisions, by="kind", bin_s=0.1).points
    counted = points.groupby((points["size_s"] - 0.05).round(1))["decisions"].sum()
    assert counted.to_dict() == decisions["size_s"].value_counts().to_dict()


def test_repeating_a_drivers_decisions_adds_no_certainty():
    gaps = two_movements(1).assign(driver=range(1000))
    once, thrice = (probit_lines(pd.concat([gaps] * times), by="turn") for times in (1, 3))
    assert list(thrice.lines["low_s"]) == approx(list(once.lines["low_s"]), rel=1e-3)
    assert thrice.parallelism["p_clustered"] == approx(once.parallelism["p_clustered"], rel=0.01)


def test_groups_without_a_line():
    gaps = two_movements(1)
    with pytest.raises(gl.NotEstimable, match="nothing to compare"):
        probit_lines(gaps.assign(turn="left"), by="turn")
    with pytest.raises(gl.NotEstimable, match="Where turn is right: .* not rise"):
        probit_lines(gaps.assign(accepted=gaps["accepted"] == (gaps["turn"] == "left")), by="turn")
    with pytest.raises(gl.DataError, match="'city'"):
        probit_lines(gaps, by="city")
