import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gaplab as gl

ML = ["maximum_likelihood"]
TRUTH = gl.Drivers(mean_s=6, sd_s=2)


def studies(major_vph, count, drivers, **options):
    gaps = gl.simulate(major_vph=major_vph, drivers=TRUTH, vehicles=count * drivers, seed=major_vph).gaps
    return gl.compare(gaps.assign(study=(gaps["driver"] - 1) // drivers), by="study", progress=False, **options)


@pytest.mark.parametrize("major_vph", [200, 400, 600, 900, 1200])
def test_maximum_likelihood_recovers_the_true_mean(major_vph):
    assert studies(major_vph, 40, 500, methods=["maximum_likelihood"])["seconds"].mean() == pytest.approx(6, abs=0.1)


@pytest.mark.slow
def test_its_interval_covers_the_truth_about_95_times_in_100():
    table = studies(600, 200, 300, methods=["maximum_likelihood"], resamples=200)
    assert 0.90 <= ((table["low_s"] < 6) & (table["high_s"] > 6)).mean() <= 0.985


def test_the_quick_resample_equals_resampling_the_table(decisions):
    names = {"raff_shares_longest": {"by": "shares", "rejected": "longest"}}
    extra = {"slow_raff": lambda gaps: gl.raff(gaps, **names["raff_shares_longest"]), "slow_ml": gl.maximum_likelihood}
    table = gl.compare(decisions, methods=[*names, "maximum_likelihood"], extra=extra, resamples=40, seed=3)
    numbers = table[["seconds", "low_s", "high_s"]].to_numpy()
    assert numbers[:2] == pytest.approx(numbers[2:], abs=1e-4)
    assert (table["low_s"] < table["high_s"]).all()


def test_the_seed_decides_the_interval(decisions):
    first, again, other = (gl.compare(decisions, methods=["logit"], resamples=50, seed=seed) for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


def test_failed_resamples_are_counted():
    row = gl.compare(gl.load("twelve_drivers"), methods=["logit"], resamples=200).iloc[0]
    assert 0 < row["failed"] < 200 and f"{row['failed']} of 200 resamples" in row["note"]


def test_mostly_failed_resamples_give_no_interval(decisions):
    def fussy(gaps):
        return 6 if len(gaps) == len(decisions) else np.nan

    row = gl.compare(decisions, methods=[], extra={"fussy": fussy}, resamples=20).iloc[0]
    assert row["seconds"] == 6 and np.isnan(row["low_s"]) and "no limits" in row["note"]


def test_without_drivers_or_flow_rows_stay_blank_with_the_remedy(decisions):
    table = gl.compare(decisions.drop(columns="driver"), resamples=20)
    assert len(table) == len(gl.methods()) and table["seconds"][["maximum_likelihood", "ashworth"]].isna().all()
    assert "'driver' column" in table["note"]["maximum_likelihood"] and "major_vph=" in table["note"]["ashworth"]
    assert "not drivers" in table["note"]["raff"]


def test_joined_tables_with_the_same_ids_are_named(decisions):
    with pytest.raises(gl.NotEstimable, match="Driver 1 accepts 2 times"):
        gl.maximum_likelihood(pd.concat([decisions, decisions]))


def test_groups_have_their_own_flows_and_blanks_are_a_group(decisions):
    gaps = decisions.assign(note=decisions["driver"].mod(3).map({0: "north", 1: "south"}))
    table = gl.compare(gaps, by="note", methods=["ashworth", "raff"], major_vph={"north": 300, "south": 900})
    assert table["seconds"]["south", "ashworth"] == gl.ashworth(gaps.query("note == 'south'"), major_vph=900).seconds
    assert table["seconds"]["(blank)", "raff"] == gl.raff(gaps[gaps["note"].isna()]).seconds


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"methods": ["raf"]}, "Did you mean 'raff'"),
        ({"by": "site"}, "needs the column 'site'"),
        ({"resamples": -1}, "resamples must be"),
        ({"extra": {"raff": len}}, "another name"),
        ({"extra": {"mine": lambda gaps: gaps}}, "one number"),
    ],
)
def test_bad_options_are_named(decisions, options, words):
    with pytest.raises(gl.DataError, match=words):
        gl.compare(decisions, **options)


def test_a_mistyped_group_is_named_and_groups_sort_as_numbers(decisions):
    gaps = decisions.assign(site=decisions["driver"].mod(3).map({0: 10, 1: 2, 2: 1})).set_index("site", drop=False)
    assert gl.compare(gaps, by="site", methods=["raff"]).index.get_level_values("site").tolist() == [1, 2, 10]
    with pytest.raises(gl.DataError, match="value for 3"):
        gl.compare(gaps, by="site", major_vph={3: 600})


def test_small_studies_get_limits_that_cover_the_truth_nine_times_in_ten():
    gaps = gl.simulate(major_vph=600, drivers=gl.Drivers(mean_s=6, sd_s=1.3), vehicles=200 * 20, seed=2).gaps
    table = gl.compare(gaps.assign(study=(gaps["driver"] - 1) // 20), by="study", methods=ML, resamples=100)
    table = table.dropna(subset="low_s")
    assert len(table) > 130 and set(table["limits"]) == {"profile likelihood"}
    assert 0.9 <= ((table["low_s"] < 6) & (table["high_s"] > 6)).mean() <= 0.99


def test_profile_limits_lie_where_scipys_likelihood_has_fallen_by_1_92(decisions):
    few = decisions.query("driver <= 40")
    row = gl.compare(few, methods=ML, resamples=1).iloc[0]
    kept = gl.maximum_likelihood(few).working.query("consistent")
    sigma = np.geomspace(0.03, 1, 2000)[:, None]

    def best(mean):
        cdf = stats.lognorm(sigma, scale=mean * np.exp(-(sigma**2) / 2)).cdf
        chances = cdf(kept["accepted_s"].to_numpy()) - cdf(kept["longest_rejected_s"].to_numpy())
        return np.log(chances + 1e-300).sum(axis=1).max()

    assert [best(row["seconds"]) - best(row[end]) for end in ("low_s", "high_s")] == pytest.approx([1.92] * 2, abs=0.01)


@pytest.mark.parametrize("without", [[], ["driver"]])
def test_repeated_decisions_by_one_person_are_resampled_together(without):
    own_s = np.repeat(np.linspace(4, 9, 12), 40)
    gaps = gl.simulate(major_vph=600, drivers=own_s, vehicles=len(own_s)).gaps
    people = gaps.assign(participant=(gaps["driver"] - 1) // 40).drop(columns=without)
    alone, together = (gl.compare(table, methods=["logit"], resamples=200).iloc[0] for table in (gaps, people))
    assert together["limits"] == "resampling participants" and together["seconds"] == alone["seconds"]
    assert together["high_s"] - together["low_s"] > 2 * (alone["high_s"] - alone["low_s"])


def test_ids_that_start_again_at_each_site_are_different_drivers(decisions):
    repeated = pd.concat([decisions.assign(site="north"), decisions.assign(site="south")])
    distinct = pd.concat([decisions, decisions.assign(driver=decisions["driver"] + 1000)])
    first, second = (gl.compare(gaps, methods=[*ML, "raff"], resamples=30) for gaps in (repeated, distinct))
    pd.testing.assert_frame_equal(first.drop(columns="note"), second.drop(columns="note"))


def test_an_own_estimator_with_no_usable_answer_is_told_so(decisions):
    row = gl.compare(decisions, methods=[], extra={"mine": lambda gaps: gaps.head(0)["size_s"].mean()}).iloc[0]
    assert np.isnan(row["seconds"]) and "Your function returned nan" in row["note"]
