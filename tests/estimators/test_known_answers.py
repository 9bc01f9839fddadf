import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gaplab as gl


def table(accepted, rejected):
    return pd.DataFrame({"size_s": [*accepted, *rejected], "accepted": [1] * len(accepted) + [0] * len(rejected)})


def test_all_ids_match_the_separate_implementation(cases, decisions):
    expected = pd.read_csv(cases / "estimates" / "expected.csv", index_col="method")["seconds"]
    assert gl.compare(decisions, major_vph=600)["seconds"].to_dict() == pytest.approx(expected.to_dict(), abs=6e-5)


def test_the_other_numbers_of_the_same_case(decisions):
    assert gl.raff(decisions, bin_s=1).seconds == pytest.approx(6.3846, abs=1e-4)
    assert gl.logit(decisions, p=0.85).seconds == pytest.approx(8.1694, abs=1e-4)
    assert gl.logit(decisions).model.params.tolist() == pytest.approx([-7.17584, 1.09072], abs=1e-5)
    probit, likelihood = gl.probit(decisions.drop(columns="driver")).details, gl.maximum_likelihood(decisions).details
    assert [probit["low_s"], probit["high_s"]] == pytest.approx([5.9953, 6.7730], abs=1e-4)
    clustered = gl.probit_lines(pd.concat([decisions.assign(copy=n) for n in "ab"]), by="copy").lines.loc["a"]
    assert gl.probit(decisions).details["low_s"] == pytest.approx(clustered["low_s"])
    assert [likelihood["mu"], likelihood["sigma"]] == pytest.approx([1.772764, 0.243802], abs=1e-6)


@pytest.mark.parametrize(("name", "x"), [("logit", "size_s"), ("probit", "np.log10(size_s)")])
def test_the_quick_fit_is_statsmodels_fit(decisions, name, x):
    import statsmodels.formula.api as smf

    details = getattr(gl, name)(decisions).details
    wanted = getattr(smf, name)(f"accepted ~ {x}", decisions).fit(disp=False).params
    assert [details["intercept"], details["slope"]] == pytest.approx(wanted.tolist(), rel=1e-6)


@pytest.mark.filterwarnings("ignore:divide by zero")  # scipy's search passes through impossible values
def test_maximum_likelihood_is_scipys_censored_fit(decisions):
    estimate = gl.maximum_likelihood(decisions)
    brackets = estimate.working.query("consistent")
    data = stats.CensoredData.interval_censored(brackets["longest_rejected_s"], brackets["accepted_s"])
    assert estimate.seconds == pytest.approx(stats.lognorm.mean(*stats.lognorm.fit(data, floc=0)), abs=1e-3)


def test_inconsistent_drivers_are_counted(decisions):
    odd = pd.DataFrame({"driver": 999, "kind": ["lag", "gap"], "size_s": [9, 4], "accepted": [0, 1]})
    before, after = gl.maximum_likelihood(decisions), gl.maximum_likelihood(pd.concat([decisions, odd]))
    assert (after.seconds, after.dropped) == (pytest.approx(before.seconds), before.dropped + 1)
    assert "left out" in repr(after)


def test_a_driver_still_waiting_or_in_an_open_gap_has_no_upper_bound(decisions):
    waiting = pd.DataFrame({"driver": [999], "size_s": [11], "accepted": [0]})
    gone = pd.DataFrame({"driver": 999, "size_s": [11, 1], "accepted": [0, 1], "open_ended": [False, True]})
    base = decisions.drop(columns="kind").assign(open_ended=False)
    first, second = (
        gl.maximum_likelihood(pd.concat([base, more])) for more in (waiting.assign(open_ended=False), gone)
    )
    assert first.seconds == pytest.approx(second.seconds)
    assert first.seconds > gl.maximum_likelihood(base).seconds + 0.02


def test_greenshields_ties_and_edges():
    gaps = table([0.3, 0.7], [0.1, 0.3])
    assert gl.greenshields(gaps, bin_s=0.1).seconds == pytest.approx(0.35)
    assert gl.greenshields(gaps, bin_s=0.1, strict=True).seconds == pytest.approx(0.75)


def test_without_overlap_the_counting_methods_give_the_middle_of_the_void():
    gaps = table([8, 9, 20], [1, 2, 4])
    for estimate in (gl.raff(gaps), gl.raff(gaps, bin_s=0.001), gl.equilibrium(gaps), gl.fit_maximization(gaps)):
        assert estimate.seconds == pytest.approx(6, abs=0.001)
        assert "do not overlap" in estimate.cautions[0]


@pytest.mark.parametrize("method", [gl.logit, gl.probit, gl.maximum_likelihood])
def test_separated_data_has_no_fit(cases, method):
    with pytest.raises(gl.NotEstimable, match="perfectly separated.*Observe more"):
        method(pd.read_csv(cases / "files" / "separated.csv"))


@pytest.mark.parametrize("method", [gl.logit, gl.probit, gl.bissell])
def test_swapped_answers_are_noticed(decisions, method):
    with pytest.raises(gl.NotEstimable, match="swapped"):
        method(decisions.assign(accepted=1 - decisions["accepted"]))


def test_the_lag_method_bridges_empty_bins():
    lags = table([3.5, 6.5], [2.5, 3.6]).assign(kind="lag")
    assert gl.lag_method(lags).seconds == pytest.approx(3 + 1 / 2 + 1 / 3 + 1 / 6)


def test_a_tally_keeps_its_classes_and_its_open_class_has_no_size(cases):
    tally = gl.read(cases / "files" / "tally.csv", quiet=True)
    moved = tally.assign(size_s=np.where(tally["open_ended"], 40, tally["size_s"]))
    pd.testing.assert_series_equal(gl.compare(tally)["seconds"], gl.compare(moved)["seconds"])
    assert gl.raff(tally).seconds == pytest.approx(6.8)
    assert gl.greenshields(tally).seconds == 6.5
    with pytest.raises(gl.NotEstimable, match="open-ended"):
        gl.average_accepted(tally)


def test_methods_say_when_they_saw_only_the_longest_rejections(cases):
    notes = gl.compare(gl.read(cases / "files" / "longest-rejected.csv", quiet=True))["note"]
    warned = notes.str.contains("only each driver's longest")
    assert warned[["raff", "logit", "equilibrium"]].all()
    assert not warned[["maximum_likelihood", "raff_shares_longest", "average_accepted"]].any()


def test_siegloch_recovers_a_simulated_queue():
    estimate = gl.siegloch(gl.simulate(major_vph=600, drivers=6, follow_up_s=3, saturated=True, vehicles=5000).entries)
    assert [estimate.seconds, estimate.details["follow_up_s"]] == pytest.approx([6, 3], abs=0.25)
    with pytest.raises(gl.NotEstimable, match="two different numbers"):
        gl.siegloch(pd.DataFrame({"size_s": [2, 7], "entered": [0, 1]}))
