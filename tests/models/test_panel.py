"""The panel probit, on simulated drivers whose impatience is known."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats

import gaplab as gl
from gaplab.models.panel_probit import panel_probit
from gaplab.models.sources import fit_logit

pytestmark = pytest.mark.filterwarnings("error")


def observe(vehicles=1500, seed=1, **habits):
    drivers = gl.Drivers(**{"mean_s": 6, "sd_s": 1.5, "waver_s": 0.6, **habits})
    return gl.simulate(drivers=drivers, major_vph=600, vehicles=vehicles, seed=seed).gaps


def test_it_recovers_impatience_that_a_pooled_logit_hides():
    gaps = observe(impatience=0.005)
    fit = panel_probit(gaps)
    assert fit.mean_interval_s[0] < 6 < fit.mean_interval_s[1]
    assert 0 < fit.impatience_interval[0] < 0.005 < fit.impatience_interval[1]
    assert (fit.between, fit.within) == approx((0.246, 0.1), abs=0.03)
    assert fit_logit(gaps, "size_s + wait_s").coefficients.at["wait_s", "t"] < -2


def test_patient_consistent_drivers_are_found_patient_and_consistent():
    fits = [panel_probit(observe(200, seed, waver_s=0)) for seed in range(10)]
    assert sum(fit.impatience_interval[0] < 0 < fit.impatience_interval[1] for fit in fits) >= 8
    assert np.mean([fit.mean_s for fit in fits]) == approx(6, abs=0.2)
    assert sum("fully consistent" in repr(fit) for fit in fits) >= 5


@pytest.mark.slow
def test_patient_drivers_who_need_longer_lags_are_not_called_impatient():
    studies = [observe(300, seed, sd_s=0.8, lag_extra_s=1.5) for seed in range(20)]
    fits = [panel_probit(gaps) for gaps in studies]
    assert sum(fit.impatience_interval[0] > 0 for fit in fits) <= 2
    assert np.mean([fit.mean_s for fit in fits]) == approx(6, abs=0.1)
    assert np.mean([fit.coefficients.at["lag", "coefficient"] for fit in fits]) == approx(np.log(7.5 / 6), abs=0.03)
    assert sum(panel_probit(gaps, lag_effect=False).impatience_interval[0] > 0 for gaps in studies[:10]) >= 5


def test_where_the_kind_is_not_given_the_first_decision_is_the_lag():
    gaps = observe(120, lag_extra_s=1).sample(frac=1, random_state=1)
    for table in (gaps.drop(columns="kind"), gaps.assign(kind=gaps["kind"].where(gaps["driver"] % 2 == 0))):
        assert repr(panel_probit(table)) == repr(panel_probit(gaps))
    assert "lag" not in panel_probit(observe(400).query("kind == 'gap'")).coefficients.index


def test_the_likelihood_matches_a_separate_integration_in_any_row_order():
    gaps = observe(120, waver_s=1)
    gaps = gaps.sample(frac=1, random_state=1).assign(driver=lambda table: "no. " + table["driver"].astype(str))
    fit = panel_probit(gaps)
    u, total = np.linspace(-7, 7, 2001), 0
    for _, one in gaps.groupby("driver"):
        margin = np.log(one["size_s"]) - fit.coefficients.at["mu", "coefficient"] + fit.impatience * one["wait_s"]
        margin -= fit.coefficients.at["lag", "coefficient"] * (one["kind"] == "lag")
        p = stats.norm.cdf((margin.to_numpy() - fit.between * u[:, None]) / fit.within)
        total += np.log(integrate.simpson(np.where(one["accepted"], p, 1 - p).prod(axis=1) * stats.norm.pdf(u), x=u))
    assert fit.log_likelihood == approx(total, abs=1e-3)


@pytest.mark.parametrize(
    "change, error, words",
    [
        (lambda g: g.drop(columns="driver"), gl.DataError, "'driver'"),
        (lambda g: g.drop(columns="wait_s"), gl.DataError, "'wait_s'"),
        (lambda g: pd.concat([g, g]), gl.DataError, "accepts more than once"),
        (lambda g: g[g.kind == "lag"], gl.NotEstimable, "Too few drivers"),
        (lambda g: g.assign(wait_s=0), gl.NotEstimable, "never varies"),
        (lambda g: g.assign(wait_s=0.1), gl.NotEstimable, "never varies"),
        (lambda g: g.assign(longest_only=True), gl.NotEstimable, "every rejection"),
        (lambda g: g.assign(size_s=g.size_s + 20 * g.accepted), gl.NotEstimable, "separated"),
        (lambda g: g.assign(size_s=1 / g.size_s), gl.NotEstimable, "does not rise"),
    ],
)
def test_no_fit_has_a_reason(decisions, change, error, words):
    with pytest.raises(error, match=words):
        panel_probit(change(decisions))
