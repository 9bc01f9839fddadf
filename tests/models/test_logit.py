"""Fitting a logit, asking it questions, and being told why there is none."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx

import gaplab as gl
from gaplab.models.side_by_side import compare_models, pooling_test
from gaplab.models.sources import fit_logit, published
from gaplab.workbook.lessons.lesson04_logit import model_builder

pytestmark = pytest.mark.filterwarnings("error")


def coin_tosses(seed, rows=1500, truck_extra_s=2.0):
    """Independent decisions from a known logit, whose 50 % gap for a car that has not waited is 5 s."""
    rng = np.random.default_rng(seed)
    size, wait, truck = rng.uniform(0.5, 12, rows), rng.exponential(15, rows), rng.random(rows) < 0.4
    utility = 1.2 * (size - 5 - truck_extra_s * truck) + 0.04 * wait
    accepted = utility > rng.logistic(size=rows)
    return pd.DataFrame(
        {"size_s": size, "wait_s": wait, "vehicle": np.where(truck, "truck", "car"), "accepted": accepted}
    )


@pytest.fixture(scope="module")
def mixed():
    return fit_logit(coin_tosses(1), "size_s + wait_s + vehicle")


@pytest.mark.parametrize("formula, method", [("size_s", "logit"), ("np.log(size_s)", "logit_log")])
def test_the_worked_case(decisions, cases, formula, method):
    expected = pd.read_csv(cases / "estimates" / "expected.csv", index_col="method")["seconds"]
    assert fit_logit(decisions, formula).critical_gap() == approx(expected[method], abs=1e-4)


def test_it_is_the_statsmodels_fit_with_clustered_errors(decisions):
    formula = "np.log(size_s) * C(kind, Treatment('lag')) + I(wait_s / 60)"
    ours = fit_logit(decisions, formula)
    theirs = smf.logit(f"accepted ~ {formula}", decisions).fit(
        disp=False, cov_type="cluster", cov_kwds={"groups": decisions["driver"]}
    )
    table = ours.coefficients.loc[theirs.params.index]
    assert list(table["coefficient"]) == approx(list(theirs.params))
    assert list(table["standard_error"]) == approx(list(theirs.bse))
    covariates = dict(decisions[["size_s", "wait_s", "kind"]])
    assert ours.probability(**covariates) == approx(theirs.predict())
    assert "np.log(size_s)" in str(ours.model.summary())


def test_known_coefficients_come_back(mixed):
    table = mixed.coefficients
    assert list(table.index) == ["Intercept", "size_s", "wait_s", "vehicle[T.truck]"]
    assert (abs(table["coefficient"] - [-6, 1.2, 0.04, -2.4]) < 3 * table["standard_error"]).all()


def test_the_simulator_gives_back_a_published_model():
    truth = published("cassidy_1995_full")
    gaps = gl.simulate(drivers=truth, major_vph=750, minor_vph=200, vehicles=3000, seed=1).gaps
    fitted = fit_logit(gaps, truth.formula)
    miss = fitted.coefficients["coefficient"] - truth.coefficients["coefficient"]
    assert (abs(miss) < 3 * fitted.coefficients["standard_error"]).all()
    assert len(gl.simulate(drivers=fitted, major_vph=750, vehicles=50).gaps) >= 50


def test_answers_match_their_closed_forms(decisions):
    model = fit_logit(decisions, "np.log(size_s) + wait_s")
    a, b, c = model.coefficients["coefficient"]
    size = np.exp((np.log(0.85 / 0.15) - a - c * 10) / b)
    assert model.critical_gap(0.85, wait_s=10) == approx(size)
    assert model.elasticity("wait_s", size_s=size, wait_s=10) == approx(0.15 * c * 10)
    assert model.elasticity("size_s", size_s=size, wait_s=10) == approx(0.15 * b)
    assert model.substitution("wait_s", size_s=size) == approx(c * size / b)
    assert model.probability(size_s=0, cautions=False) == approx(0)


def test_single_values_give_floats_and_arrays_broadcast(mixed):
    assert type(mixed.probability(size_s=5, vehicle="car")) is float
    grid = mixed.probability(size_s=[3, 5, 7], vehicle=[["car"], ["truck"]])
    assert grid.shape == (2, 3)
    assert grid[1, 2] == approx(mixed.probability(size_s=7, vehicle="truck", wait_s=0, kind="lag"))
    assert published("cassidy_1995_simple").critical_gap(wait_s=[0, 9]) == approx([5.795] * 2, abs=1e-3)
    assert mixed.critical_gap(wait_s=[], vehicle="car").shape == (0,)


def test_given_fixes_a_covariate_in_a_copy(mixed):
    trucks = mixed.given(vehicle="truck")
    assert trucks.critical_gap() == mixed.critical_gap(vehicle="truck")
    assert trucks.given(wait_s=30).critical_gap(wait_s=0) == trucks.critical_gap(wait_s=30)
    assert "vehicle='truck'" in repr(trucks) and "Given" not in repr(mixed)
    with pytest.raises(gl.DataError, match="fixed at 'truck'"):
        trucks.critical_gap(vehicle="car")


@pytest.mark.parametrize(
    "covariates, words",
    [
        ({"size_s": 4}, "needs a value for vehicle"),
        ({"size_s": 4, "vehicle": "bus"}, "vehicle cannot be 'bus'"),
        ({"size_s": 4, "vehicle": "car", "wait": 3}, "Did you mean 'wait_s'"),
        ({"size_s": 4, "vehicle": "car", "kind": "Lag"}, "kind cannot be"),
        ({"size_s": -1, "vehicle": "car"}, "negative"),
        ({"size_s": [4, None], "vehicle": "car"}, "none missing"),
        ({"size_s": [4, 5], "wait_s": [1, 2, 3], "vehicle": "car"}, "matching shapes"),
    ],
)
def test_bad_covariates(mixed, covariates, words):
    with pytest.raises(gl.DataError, match=words):
        mixed.probability(**covariates)


def test_bad_questions(mixed):
    with pytest.raises(gl.DataError, match="between 0 and 1"):
        mixed.critical_gap(85, vehicle="car")
    with pytest.raises(gl.DataError, match="not a numeric covariate"):
        mixed.elasticity("vehicle", size_s=4, vehicle="car")


def test_extrapolation_warns_unless_turned_off(mixed):
    with pytest.warns(UserWarning, match="size_s = 30 lies outside") as caught:
        loud = mixed.probability(size_s=30, vehicle="car")
    assert caught[0].filename == __file__
    assert mixed.probability(size_s=30, vehicle="car", cautions=False) == loud


@pytest.mark.parametrize(
    "formula",
    [
        "size_s +",
        "(size_s",
        "",
        None,
        "wait_s ~ size_s",
        "speed",
        "np.log(kind)",
        "C(driver)",
        "np.log(wait_s)",
        "0",
    ],
)
def test_bad_formulas(decisions, formula):
    with pytest.raises(gl.DataError):
        fit_logit(decisions, formula)


def test_a_formula_may_use_all_of_numpy(decisions):
    ours = fit_logit(decisions, "np.clip(size_s, 0, np.inf) + np.where(kind == 'lag', 1, 0)")
    assert ours.critical_gap(kind="lag") == approx(fit_logit(decisions, "size_s + kind").critical_gap(kind="lag"))


def test_names_and_labels_stay_text(capsys):
    gaps = coin_tosses(2).replace({"truck": "print('label')"}).rename(columns={"vehicle": "print('name')"})
    model = fit_logit(gaps.assign(np=1, Q=2), """np.log(size_s) + Q("print('name')")""")
    assert model.critical_gap(**{"print('name')": "print('label')"}) == approx(6.4, abs=0.4)
    assert pooling_test(gaps, by="print('name')").p < 0.001
    hostile = gaps.assign(movement=gaps["print('name')"])
    assert "likelihood ratio" in model_builder(hostile).draw(movement=True).sentence
    assert capsys.readouterr().out == ""


def test_counts_equal_their_rows(decisions):
    rows = decisions[["size_s", "accepted"]]
    tally = fit_logit(rows.value_counts().reset_index())
    pd.testing.assert_frame_equal(tally.coefficients, fit_logit(rows).coefficients)
    assert "435 in all" in tally.cautions[0]


def test_missing_values_and_open_ended_rows_are_reported(decisions):
    decisions.loc[[1, 2], "wait_s"] = np.nan
    cut = pd.DataFrame({"driver": [998, 999], "size_s": [0.0, 20], "accepted": 1, "wait_s": 0, "kind": "lag"})
    gaps = pd.concat([decisions.assign(open_ended=False), cut.assign(open_ended=True)])
    model = fit_logit(gaps, "size_s + wait_s")
    assert model.decisions == 435 - 2
    blank, unsized = model.cautions
    assert "2 of 437" in blank and "2 open-ended" in unsized


@pytest.mark.parametrize("dtype, term", [("int64", "C(site)"), ("Int64", "C(site)"), ("category", "site")])
def test_numbered_sites_as_categories(decisions, dtype, term):
    gaps = decisions.assign(site=(decisions["driver"] % 2 + 1).astype(dtype), odd=decisions["driver"] % 2 == 1)
    model = fit_logit(gaps, f"size_s + {term}")
    assert model.coefficients.index[-1].startswith(f"{term}[T.2")
    assert model.critical_gap(site=2) == approx(fit_logit(gaps, "size_s + odd").critical_gap(odd=True))
    with pytest.raises(gl.DataError):
        model.critical_gap(site=3)


def test_a_typing_slip_does_not_become_a_category(decisions):
    decisions["speed"] = ["5O", *map(str, range(len(decisions) - 1))]
    with pytest.raises(gl.DataError, match="row 0 has '5O'"):
        fit_logit(decisions, "size_s + speed")


@pytest.mark.parametrize(
    "change, formula, words",
    [
        (lambda g: g.assign(accepted=g.size_s > 6), "size_s", "perfectly separated"),
        (lambda g: g.assign(accepted=g.size_s > 6 - g.wait_s / 20), "size_s + wait_s", "separated by"),
        (lambda g: g.assign(bus=(g.driver < 6) & (g.accepted == 1)), "size_s + bus", "separated by bus:"),
        (
            lambda g: g.assign(wait_min=g.wait_s / 60),
            "size_s + wait_s + wait_min",
            "'wait_min'.*collinearity",
        ),
        (lambda g: g[g.kind == "gap"], "size_s + kind", "always 'gap'"),
        (lambda g: g.assign(accepted=1 - g.accepted), "size_s", "does not rise"),
        (lambda g: g[g.driver < 5], "size_s", "Too few drivers"),
        (lambda g: g.iloc[:0], "size_s", "Too few drivers"),
        (lambda g: g[g.accepted == 1], "wait_s", "both accepted and rejected"),
    ],
)
def test_no_fit_has_a_reason(decisions, change, formula, words):
    with pytest.raises(gl.NotEstimable, match=words):
        fit_logit(change(decisions), formula)


def test_comparison_agrees_with_statsmodels_and_tests_only_nested_models(decisions):
    formulas = {"none": "1", "simple": "size_s", "wait": "size_s + wait_s", "log": "np.log(size_s) + kind"}
    models = {name: fit_logit(decisions, formula) for name, formula in formulas.items()}
    table = compare_models({**models, "fewer": fit_logit(decisions[decisions.driver > 9], "size_s + kind")})
    assert list(table.loc["tested against"]) == ["", "none", "simple", "none", ""]
    assert list(table.loc["sample"]) == [1, 1, 1, 1, 2]
    assert table.at["AIC", "wait"] == approx(models["wait"].model.aic)
    assert table.at["likelihood ratio", "simple"] == approx(models["simple"].model.llr)
    assert table.at["log-likelihood, constant only", "wait"] == approx(models["none"].log_likelihood)
    assert np.log(table.at["p, clustered by driver", "wait"]) == approx(np.log(models["wait"].model.pvalues["wait_s"]))
    with pytest.raises(gl.DataError, match="by name"):
        compare_models(list(models.values()))


def test_pooling_is_the_test_of_a_full_interaction(decisions):
    test = pooling_test(decisions, "size_s", by="kind")
    table = compare_models({"one": fit_logit(decisions), "two": fit_logit(decisions, "size_s * kind")})["two"]
    expected = table[["likelihood ratio", "degrees of freedom", "p", "p, clustered by driver"]]
    assert [test.likelihood_ratio, test.df, test.p, test.p_clustered] == approx(list(expected))
    assert list(test.separate) == ["gap", "lag"]


def test_pooling_tells_alike_groups_from_different_ones():
    assert "keep them apart" in repr(pooling_test(coin_tosses(3), "size_s + wait_s", by="vehicle"))
    alike = [pooling_test(coin_tosses(seed, 400, truck_extra_s=0), by="vehicle").p for seed in range(20)]
    assert sum(p < 0.05 for p in alike) <= 3


def test_pooling_names_the_group_without_a_fit(decisions):
    with pytest.raises(gl.NotEstimable, match="Where site is B: Too few"):
        pooling_test(decisions.assign(site=np.where(decisions.driver < 3, "B", "A")), by="site")
