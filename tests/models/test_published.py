"""The printed models against the numbers that their papers derive from them."""

import numpy as np
import pytest
from pytest import approx

import gaplab as gl
from gaplab.models.side_by_side import compare_models
from gaplab.models.sources import published

CASSIDY = [f"cassidy_1995_{name}" for name in ("simple", "full", "left", "shared_right", "shared_left")]


@pytest.fixture(scope="module")
def polus():
    return published("polus_2005")


@pytest.fixture(scope="module")
def table():
    return compare_models({name: published(name) for name in published()["name"]})


def test_the_list_and_a_misspelled_name():
    assert list(published()["name"]) == [*CASSIDY, "polus_2005", "fitzpatrick_1991_trucks"]
    with pytest.raises(gl.DataError, match="Did you mean 'polus_2005'"):
        published("polus")


def test_cassidy_critical_gap():
    assert published("cassidy_1995_simple").critical_gap() == approx(5.795, abs=5e-4)


@pytest.mark.parametrize(
    "name, covariates, printed_exponent",
    [
        ("simple", {}, 5.212 - 0.89934 * 6),
        ("full", {"kind": "lag"}, 8.109 - 1.373 * 6 - 0.042 * 20 + 1.720),
        ("left", {"near_side": 1}, 7.909 - 1.382 * 6 - 0.013 * 20 + 1.192),
        ("shared_right", {"follows_leader": True}, 6.126 - 1.11 * 6 - 1.258),
        ("shared_left", {"near_side": 1, "follows_leader": 0}, 7.531 - 0.916 * 6 - 0.011 * 20 - 1.466),
        ("shared_left", {"near_side": 0, "follows_leader": 1}, 7.531 - 0.916 * 6 - 0.011 * 20 - 1.209),
    ],
)
def test_cassidy_equations_print_minus_the_utility(name, covariates, printed_exponent):
    p = published(f"cassidy_1995_{name}").probability(size_s=6, wait_s=20, **covariates)
    assert p == approx(1 / (1 + np.exp(printed_exponent)), abs=0.003)


def test_initial_log_likelihoods_follow_from_the_sample_sizes(table):
    for name in [*CASSIDY, "polus_2005"]:
        printed = published(name)._printed["log_likelihood_at_zero"]
        assert table.at["log-likelihood at zero", name] == approx(printed, abs=0.005)


def test_cassidy_likelihood_ratio_is_the_only_nested_pair(table):
    assert list(table.loc["tested against"]) == ["", "cassidy_1995_simple", "", "", "", "", ""]
    assert table.at["likelihood ratio", "cassidy_1995_full"] == approx(26.6, abs=0.05)
    assert table.at["degrees of freedom", "cassidy_1995_full"] == 2


def test_cassidy_adjusted_rho_squares_reproduce_but_for_the_first(table):
    ours, printed = table.loc["adjusted rho-square"], table.loc["adjusted rho-square as printed"]
    assert [round(ours[name], 2) for name in CASSIDY[1:]] == list(printed[CASSIDY[1:]])
    assert (round(ours[CASSIDY[0]], 3), printed[CASSIDY[0]]) == (0.540, 0.547)


def test_cassidy_following_a_left_turner_just_misses_significance():
    assert published("cassidy_1995_shared_left").coefficients.at["follows_leader", "p"] == approx(0.052, abs=5e-4)


def test_polus_probabilities(polus):
    assert list(np.round(100 * polus.probability(size_s=3, wait_s=[5, 25, 45]))) == [7, 13, 24]


def test_polus_trade_off_and_critical_gaps(polus):
    assert 0.1 / polus.substitution("wait_s") == approx(6.7, abs=0.05)
    assert polus.critical_gap(wait_s=[10, 60]) == approx([3.97, 3.23], abs=0.005)


def test_polus_likelihoods(polus, table):
    assert table.at["rho-square", "polus_2005"] == approx(0.712, abs=5e-4)
    constant = 483 * np.log(483 / 743) + 260 * np.log(260 / 743)
    assert table.at["log-likelihood, constant only", "polus_2005"] == approx(constant, abs=0.005)


def test_polus_elasticity_peaks_at_65_s_and_at_36_s_where_he_reads_30(polus):
    waits = np.arange(91)
    elasticity = polus.elasticity("wait_s", size_s=[[3], [4]], wait_s=waits)
    assert list(waits[elasticity.argmax(axis=1)]) == [65, 36]
    assert list(elasticity[:, 0]) == [0, 0]


@pytest.mark.parametrize("follow_up_s", [2.0, 3.1])
def test_polus_capacity_gains_after_20_s_where_he_prints_13_1_for_the_last(polus, follow_up_s):
    gains = []
    for flow in (500, 1000, 1500):
        fresh, waited = (
            gl.capacity(major_vph=flow, critical_s=polus.critical_gap(wait_s=wait), follow_up_s=follow_up_s)
            for wait in (0, 20)
        )
        gains.append(round(100 * (waited / fresh - 1), 1))
    assert gains == [4.2, 8.6, 13.2]


def test_polus_model_runs_out_at_long_waits(polus):
    with pytest.warns(UserWarning, match="wait_s = 150 lies outside"):
        polus.critical_gap(wait_s=150)
    with pytest.raises(gl.NotEstimable, match="no critical gap"):
        polus.critical_gap(wait_s=300)
    with pytest.warns(UserWarning) as caught:
        sizes = polus.critical_gap(wait_s=[0, 300])
    assert list(np.isnan(sizes)) == [False, True]
    assert "NaN" in str(caught[0].message)


def test_fitzpatrick_rounded_equation_misses_her_8_52_and_10_06():
    trucks = published("fitzpatrick_1991_trucks")
    assert trucks.critical_gap(p=[0.5, 0.85]) == approx([8.55, 10.10], abs=0.005)
    assert trucks.model is None
    assert "8.52" in repr(trucks)
