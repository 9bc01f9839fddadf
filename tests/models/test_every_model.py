"""What all the models do alike: copies, labels, clusters, groups and the audit."""

import copy
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gaplab as gl
from gaplab.observations.audit import audit

pytestmark = pytest.mark.filterwarnings("error")
FITS = {
    "logit": lambda gaps: gl.fit_logit(gaps, "np.log(size_s) + center(wait_s) + C(kind)").given(kind="lag"),
    "pooling": lambda gaps: gl.pooling_test(gaps, by="kind"),
    "lines": lambda gaps: gl.probit_lines(gaps, by="kind"),
    "panel": gl.panel_probit,
}
each_fit = pytest.mark.parametrize("fit", FITS.values(), ids=FITS)


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))


def people(seed, count, trials=60):
    """Simulated participants who differ, half of them called old, which makes no difference."""
    rng = np.random.default_rng(seed)
    who = np.repeat(np.arange(count), trials)
    size = rng.uniform(1, 11, len(who))
    accepted = size > rng.normal(6, 1, count)[who] + rng.logistic(0, 0.7, len(who))
    age = np.where(who % 2, "old", "young")
    return pd.DataFrame({"size_s": size, "accepted": accepted, "participant": who, "age": age})


@each_fit
def test_a_fit_can_be_pickled_and_copied(decisions, fit):
    result = fit(decisions)
    assert repr(pickled(result)) == repr(copy.deepcopy(result)) == repr(result)


@pytest.mark.parametrize("twin", [pickled, copy.deepcopy])
def test_a_copy_gives_the_same_answers(decisions, twin):
    model = FITS["logit"](decisions)
    assert twin(model).critical_gap(wait_s=5) == model.critical_gap(wait_s=5)
    assert list(twin(model).model.bse) == list(model.model.bse)
    assert "center(wait_s)" in str(twin(model).model.summary())
    assert twin(gl.published("cassidy_1995_full")).critical_gap() == gl.published("cassidy_1995_full").critical_gap()


@each_fit
def test_simulated_data_is_called_simulated_and_no_other(decisions, fit):
    assert "simulated" not in repr(fit(decisions))
    assert " simulated d" in repr(fit(decisions.assign(origin="simulated")))
    decisions["origin"] = "your play on simulated traffic"
    assert "(your play on simulated traffic)" in repr(fit(decisions))


@each_fit
def test_ids_that_start_again_at_each_site_are_different_drivers(decisions, fit):
    sited = decisions.assign(site=decisions["driver"] % 2)
    repeating = sited.assign(driver=sited["driver"] // 2)
    (said,) = audit(repeating)["message"]
    assert set(repr(fit(repeating)).splitlines()) ^ set(repr(fit(sited)).splitlines()) == {f"Caution: {said}"}


@each_fit
def test_the_audits_findings_are_among_the_cautions(decisions, fit):
    decisions.loc[decisions["size_s"].idxmax(), "size_s"] = 5000
    findings = set(audit(decisions)["message"])
    assert findings and findings <= set(fit(decisions).cautions)


@each_fit
def test_a_caution_saved_with_the_table_is_kept_whatever_its_words(decisions, fit):
    caution = "a few vehicles were missed"
    assert caution in fit(decisions.assign(audit_caution=caution)).cautions


def test_too_few_drivers_is_said_once(decisions):
    assert repr(gl.fit_logit(gl.load("twelve_drivers"))).count("Only 12 drivers") == 1
    decisions.loc[decisions["driver"] > 14, "wait_s"] = np.nan
    assert repr(gl.fit_logit(decisions, "wait_s")).count("Only 14 drivers") == 1


@each_fit
def test_participants_are_the_clusters_and_few_get_a_caution(decisions, fit):
    text = repr(fit(decisions.assign(participant=decisions["driver"] % 6)))
    assert "clustered by participant" in text.partition("Caution")[0]
    assert text.count("6 participants") == 1


def test_eight_participants_seldom_show_a_difference_that_is_not_there():
    fits = [gl.fit_logit(people(seed, 8), "size_s + age") for seed in range(40)]
    unclustered = [gl.fit_logit(people(seed, 8).drop(columns="participant"), "size_s + age") for seed in range(40)]
    assert sum(fit.coefficients["p"].iloc[-1] < 0.05 for fit in fits) <= 6
    assert sum(fit.coefficients["p"].iloc[-1] < 0.05 for fit in unclustered) >= 12
    assert list(fits[0].coefficients["p"]) == approx(list(fits[0].model.pvalues))


def test_the_table_of_models_names_its_clusters():
    simple, full = (gl.fit_logit(people(1, 8), formula) for formula in ("size_s", "size_s + age"))
    table = gl.compare_models({"simple": simple, "full": full})
    assert table.at["p, clustered by participant", "full"] == approx(full.coefficients["p"].iloc[-1])


def test_the_table_of_models_says_what_is_simulated(decisions):
    ours, theirs = gl.fit_logit(decisions.assign(origin="simulated")), gl.published("polus_2005")
    assert gl.compare_models({"ours": ours}).columns.name == "simulated"
    assert gl.compare_models({"ours": ours, "theirs": theirs}).columns.name == "partly simulated"
    assert gl.compare_models({"theirs": theirs}).columns.name is None


def test_copies_of_a_participants_decisions_add_no_certainty_to_the_panel(decisions):
    gaps = decisions.assign(participant=decisions["driver"])
    once = gl.panel_probit(gaps)
    twice = gl.panel_probit(pd.concat([gaps, gaps.assign(driver=gaps["driver"] + 1000)]))
    assert twice.impatience_standard_error == approx(once.impatience_standard_error, rel=0.02)
    assert once.mean_interval_s == approx(gl.panel_probit(decisions).mean_interval_s, abs=0.1)


def test_comparing_participants_does_not_cluster_by_them():
    gaps = people(1, 3)
    assert "clustered" not in repr(gl.pooling_test(gaps, by="participant"))
    assert "clustered" not in repr(gl.fit_logit(gaps, "size_s + C(participant)"))


def test_two_participants_are_too_few_for_a_verdict():
    gaps = people(1, 2).assign(light=["day", "night"] * 60)
    assert "too few participants" in repr(gl.pooling_test(gaps, by="light"))


def test_groups_keep_their_labels_and_sort_as_people_do(decisions):
    gaps = decisions.assign(site=(decisions["driver"] % 3).map({0: "1.10", 1: "1.2", 2: "1.1"}))
    gaps = gaps.set_index(["site", "driver"], drop=False)
    assert list(gl.pooling_test(gaps, by="site").separate) == ["1.1", "1.2", "1.10"]
    assert list(gl.probit_lines(gaps, by="site").lines.index) == ["1.1", "1.2", "1.10"]
    with pytest.raises(gl.DataError, match="limit is 50"):
        gl.probit_lines(gaps, by="driver")
    with pytest.raises(gl.DataError, match="one column"):
        gl.probit_lines(gaps, by=["site", "kind"])


@pytest.mark.parametrize(
    "term",
    [
        "C(driver)",
        "C(size_s, Treatment(0))",
        "C(I(driver * 2))",
        "size_s:C(Q('driver'))",
        "C(a) * C(b)",
        "C(a):C(b):kind",
        " * ".join(f"I(size_s > {edge})" for edge in range(8)),
    ],
)
def test_too_many_coefficients_are_refused_before_memory_is_spent(decisions, term):
    gaps = pd.concat([decisions] * 10, ignore_index=True)
    gaps = gaps.assign(
        driver=gaps.index, a=gaps.index % 59, b=gaps.index % 61, size_s=gaps["size_s"] + gaps.index / 1e5
    )
    gl.fit_logit(decisions)  # so that imports are not counted
    tracemalloc.start()
    try:
        with pytest.raises(gl.DataError, match="limit is 100"):
            gl.fit_logit(gaps, f"size_s + {term}")
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()
