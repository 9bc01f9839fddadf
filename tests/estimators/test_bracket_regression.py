import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import gaplab as gl

MEAN_S = {"car": 6, "motorcycle": 4}


def study(count, seed, people=None):
    """Simulated drivers whose class matters and whose site does not. Some `people` may do all the driving."""
    rng = np.random.default_rng(seed)
    drivers = pd.DataFrame({"vehicle": rng.choice(list(MEAN_S), count), "site": rng.choice(list("ABC"), count)})
    luck = rng.normal(0, 0.25, count)
    if people:
        drivers["participant"] = np.arange(count) % people
        luck = 0.6 * luck + rng.normal(0, 0.2, people)[drivers["participant"]]
    critical_s = drivers["vehicle"].map(MEAN_S).to_numpy() * np.exp(luck - 0.25**2 / 2)
    sizes = 0.01 + rng.exponential(5, (count, 300)).round(2)
    taken = (sizes >= critical_s[:, None]).argmax(axis=1)
    driver, turn = np.nonzero(np.arange(300) <= taken[:, None])
    gaps = pd.DataFrame({"driver": driver, "size_s": sizes[driver, turn], "accepted": turn == taken[driver]})
    return gaps.join(drivers, on="driver")


def brackets_of(gaps):
    ends = gaps.pivot_table("size_s", "driver", "accepted", aggfunc="max").fillna(0).set_axis(["low", "high"], axis=1)
    return ends.join(gaps.groupby("driver")[["vehicle", "site"]].first())


# The log-likelihood, the coefficients and their standard errors from lifelines 0.30.3, which needs an older pandas:
#   rows = brackets_of(study(200, seed))
#   fit = LogNormalAFTFitter().fit_interval_censoring(
#       rows.assign(low=rows["low"].clip(1e-9)), "low", "high", formula="vehicle + site")
#   fit.log_likelihood_, fit.summary["coef"], fit.summary["se(coef)"]  # The last term is ln(sigma).
LIFELINES = {
    1: (-67.42231, [1.68502, -0.4846, 0.07657, 0.14929, -1.5034], [0.06208, 0.0644, 0.07583, 0.0743]),
    2: (-89.25916, [1.80257, -0.4549, -0.05224, -0.0417, -1.22665], [0.07164, 0.07094, 0.08883, 0.08264]),
    3: (-72.23692, [1.83356, -0.35506, -0.10728, -0.10684, -1.42043], [0.06232, 0.06114, 0.07433, 0.07791]),
}


@pytest.mark.parametrize("seed", LIFELINES)
def test_it_agrees_with_lifelines(seed):
    model, (height, values, errors) = gl.fit_brackets(study(200, seed), "vehicle + site"), LIFELINES[seed]
    assert model.log_likelihood == pytest.approx(height, abs=1e-4)
    assert [*model.coefficients["coefficient"], np.log(model.sigma)] == pytest.approx(values, abs=1e-4)
    assert model.coefficients["standard_error"].tolist() == pytest.approx(errors, abs=1e-4)


def test_it_agrees_with_scipy_where_some_intervals_are_open_ended():
    gaps = study(120, 4).assign(open_ended=lambda rows: rows["accepted"] & (rows["driver"] % 5 == 0))
    rows = brackets_of(gaps)
    high, is_car = rows["high"].mask(rows.index % 5 == 0, np.inf), rows["vehicle"] == "car"

    def depth(point):
        spread = stats.lognorm(s=point[2], scale=np.where(is_car, *point[:2]))
        return -np.log(spread.cdf(high) - spread.cdf(rows["low"])).sum()

    *medians, sigma = optimize.minimize(depth, [6, 4, 0.3], method="Nelder-Mead", tol=1e-6).x
    means = gl.fit_brackets(gaps, "vehicle").means
    assert means["mean_s"].tolist() == pytest.approx(np.multiply(medians, np.exp(sigma**2 / 2)), abs=1e-4)
    assert means["drivers"].sum() == 120


def test_with_no_terms_it_is_maximum_likelihood(decisions):
    assert gl.fit_brackets(decisions, "1").means["mean_s"].item() == pytest.approx(
        gl.maximum_likelihood(decisions).seconds
    )


def rates(count, seeds, people=None):
    """How often the limits cover the true means, and how often the sites, which are alike, seem to differ."""
    found = []
    for seed in range(seeds):
        try:
            model = gl.fit_brackets(study(count, seed, people), "vehicle + site")
        except gl.NotEstimable:
            continue
        true_s = model.means.index.get_level_values("vehicle").map(MEAN_S)
        covered = (model.means["low_s"] < true_s) & (true_s < model.means["high_s"])
        found.append((covered.mean(), model.tests.loc["site", "p"] < 0.05))
    return *np.mean(found, axis=0), len(found)


@pytest.mark.slow
@pytest.mark.parametrize(("count", "people"), [(60, None), (300, 15)])
def test_the_limits_cover_and_the_tests_keep_their_size(count, people):
    covered, false_alarms, fitted = rates(count, 150, people)
    assert 0.91 < covered < 0.99 and false_alarms < 0.09 and fitted > 140


def test_numbers_interactions_and_blanks():
    gaps = study(300, 5).assign(year=lambda rows: 2000 + rows["driver"] % 21)
    model = gl.fit_brackets(gaps, "vehicle * site + year")
    assert model.tests["df"].to_dict() == {"vehicle:site": 2, "year": 1}
    assert len(model.means) == 6 and model.means["year"].eq(2010).all()
    model = gl.fit_brackets(gaps.assign(site=gaps["site"].where(gaps["driver"] >= 10)), "site")
    assert model.means["drivers"].sum() == 290 and "Left out 10 drivers" in repr(model)


def test_what_cannot_be_fitted_is_explained():
    gaps = study(100, 6)
    bold = gaps[(gaps["site"] != "C") | gaps["accepted"]]
    for table, formula, error, message in [
        (gaps, "size_s", gl.DataError, "changes while a driver waits"),
        (gaps, "colour", gl.DataError, "needs the column 'colour'"),
        (gaps.drop(columns="driver"), "site", gl.NotEstimable, "Add a 'driver' column"),
        (gaps.assign(town=gaps["site"]), "site + town", gl.NotEstimable, "repeats what earlier terms say"),
        (gaps.query("site == 'A'"), "vehicle + site", gl.NotEstimable, "always 'A'"),
        (gaps.query("driver < 3"), "vehicle", gl.NotEstimable, "Too few drivers"),
        (bold, "site", gl.NotEstimable, "no peak"),
        (gaps.assign(size_s=np.where(gaps["accepted"], 7, 3)), "site", gl.NotEstimable, "no peak"),
    ]:
        with pytest.raises(error, match=message):
            gl.fit_brackets(table, formula)


def test_a_notebook_shows_a_real_table_in_which_labels_stay_text():
    gaps = gl.load("stop_sign").replace({"vehicle": {"truck": "<b>truck & bus</b>"}})
    html = gl.fit_brackets(gaps, "vehicle")._repr_html_()
    assert html.count("<table") == html.count("&lt;b&gt;truck &amp; bus") == 1 and "<b>" not in html
    assert html.index("simulated drivers") < html.index("<table") < html.index("Does vehicle make a difference?")
