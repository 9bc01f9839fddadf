"""Each simulated stand-in gives back about what was put in, judged by statsmodels alone."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy import special, stats

import gaplab as gl
from gaplab.observations.table import validate

HISTORIES = ["solberg_like", "fitzpatrick_like", "cassidy_like", "cassidy_like_left", "comparison_like"]


def fit(gaps, terms, model=smf.logit):
    return model(f"accepted ~ {terms}", gaps.astype({"accepted": int})).fit(disp=False)


def probit_line(gaps):
    intercept, slope = fit(gaps, "np.log10(size_s)", smf.probit).params
    return 10 ** (-intercept / slope), 1 / slope


@pytest.mark.parametrize("name", [*HISTORIES, "polus_like"])
def test_it_is_a_decision_table_labeled_simulated(name):
    gaps, entry = gl.load(name), gl.datasets().set_index("name").loc[name]
    assert entry.origin == "simulated"
    assert "simulated" in entry.purpose
    assert list(gaps.columns) == [*entry["columns"], "origin"]
    assert validate(gaps).notna().all(axis=None)


@pytest.mark.parametrize("name", HISTORIES)
def test_each_driver_starts_with_a_lag_and_ends_by_accepting(name):
    gaps = gl.load(name)
    assert (gaps.kind == "lag").tolist() == (~gaps.driver.duplicated()).tolist()
    assert gaps.accepted.tolist() == (~gaps.driver.duplicated(keep="last")).tolist()
    waited_by_the_end = (gaps.wait_s + gaps.size_s)[~gaps.accepted]
    np.testing.assert_allclose(gaps.wait_s[gaps.kind == "gap"], waited_by_the_end)


@pytest.mark.parametrize(
    ("city", "drivers", "median_s", "sd_log10"),
    [("Lafayette", 1500, 7.45, 0.122), ("Indianapolis", 890, 7.23, 0.106)],
)
def test_solberg_like_tolerances(city, drivers, median_s, sd_log10):
    # Only lags give each driver one vote: the cautious reject more gaps.
    lags = gl.load("solberg_like").query("city == @city and kind == 'lag'")
    assert len(lags) == drivers
    median, spread = probit_line(lags)
    assert median == pytest.approx(median_s, abs=0.25)
    assert spread == pytest.approx(sd_log10, abs=0.015)


def test_solberg_like_left_turns_need_longest():
    medians = {name: probit_line(gaps)[0] for name, gaps in gl.load("solberg_like").groupby("movement")}
    printed = gl.load("solberg_1966_probit").query("table == 7").set_index("movement").median_s
    assert medians == pytest.approx(printed.to_dict(), abs=0.25)
    assert max(medians, key=medians.get) == "left"


def test_solberg_like_is_filmed_in_frames_and_stops_at_15_s():
    gaps = gl.load("solberg_like")
    assert (gaps.size_s * 8 % 1 == 0).all()
    assert gaps[gaps.accepted].size_s.max() == 15
    assert gaps.loc[gaps.open_ended, ["size_s", "accepted"]].drop_duplicates().to_numpy().tolist() == [[15, True]]


def test_fitzpatrick_like_has_her_drivers_and_her_curves():
    keys = ["site", "vehicle", "movement"]
    cells = gl.load("fitzpatrick_1991_gaps").query("drivers > 0").set_index(keys)
    groups = gl.load("fitzpatrick_like").groupby(keys)
    assert groups.driver.nunique().to_dict() == cells.drivers.to_dict()
    for key, cell in cells.dropna().iterrows():
        result = fit(groups.get_group(key), "size_s")
        for size_s, p in [(cell.logit_50_s, 0.5), (cell.logit_85_s, 0.85)]:
            z = result.t_test(([1, size_s], special.logit(p))).tvalue.item()
            assert abs(z) < 3, (key, p)


@pytest.mark.parametrize(
    ("name", "site", "model", "terms", "rows"),
    [
        ("cassidy_like", None, "cassidy_1995_full", "size_s + wait_s + kind", 217),
        ("cassidy_like_left", "Intersection 1", "cassidy_1995_left", "size_s + wait_s + near_side", 315),
        (
            "cassidy_like_left",
            "Intersection 2",
            "cassidy_1995_shared_left",
            "size_s + wait_s + near_side + follows_leader",
            437,
        ),
        ("polus_like", None, "polus_2005", "size_s + wait_s", 743),
    ],
)
def test_the_published_logit_fits_about_as_well_as_the_best(name, site, model, terms, rows):
    gaps = gl.load(name).query("site == @site") if site else gl.load(name)
    assert len(gaps) == rows
    best = fit(gaps, terms)
    p = gl.published(model).probability(**gaps[terms.split(" + ")], cautions=False)
    likelihood_ratio = 2 * (best.llf - stats.bernoulli.logpmf(gaps.accepted, p).sum())
    assert stats.chi2.sf(likelihood_ratio, len(best.params)) > 0.01


def test_the_mismatches_quoted_in_the_catalog():
    assert round(fit(gl.load("cassidy_like"), "size_s").params["size_s"], 2) == 1.27
    polus = gl.load("polus_like")
    assert round(polus.size_s.mean(), 2) == 4.91
    assert round(fit(polus, "size_s + wait_s").params["wait_s"], 3) == 0.055
    for _, site in gl.load("cassidy_like_left").groupby("site"):
        assert fit(site, "size_s + wait_s + near_side + follows_leader").pvalues["wait_s"] > 0.05


def test_a_leader_is_followed_only_into_a_lag_3_s_later():
    gaps = gl.load("cassidy_like_left")
    follows = gaps[gaps.follows_leader == 1].query("driver > 1")
    assert set(follows.kind) == {"lag"}
    assert (gaps.size_s.shift()[follows.index] - follows.size_s).min() == pytest.approx(3, abs=0.11)


def test_polus_like_resembles_his_sample():
    gaps = gl.load("polus_like")
    assert gaps.driver.is_unique
    assert gaps.size_s.between(0.5, 9.2).all()
    printed = gl.load("polus_2005_sample").set_index("group").drop("all")
    ours = gaps.groupby(gaps.accepted.map({True: "accepted", False: "rejected"})).size_s
    np.testing.assert_allclose(ours.size(), printed.gaps, atol=30)
    np.testing.assert_allclose(ours.agg(["mean", "std"]), printed[["mean_s", "sd_s"]], atol=0.2)


def test_comparison_like_drivers_are_consistent_and_alike_in_both_movements():
    bounds = gl.load("comparison_like").pivot_table("size_s", ["movement", "driver"], "accepted", "max")
    low, high = bounds[False].fillna(0.005), bounds[True]
    assert len(bounds) == 2767
    assert (low <= high).all()
    for movement in ["left", "right"]:
        between = stats.CensoredData.interval_censored(low[movement] - 0.005, high[movement] + 0.005)
        critical = stats.lognorm(*stats.lognorm.fit(between, 0.5, floc=0, scale=4))
        assert (critical.mean(), critical.std()) == pytest.approx((5.3, 1.5), abs=0.2)
