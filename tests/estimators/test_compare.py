import numpy as np
import pandas as pd
import pytest

import gaplab as gl

TRUTH = gl.Drivers(mean_s=6, sd_s=2)


def studies(major_vph, count, drivers, **options):
    gaps = gl.simulate(major_vph=major_vph, drivers=TRUTH, vehicles=count * drivers, seed=major_vph).gaps
    return gl.compare(gaps.assign(study=(gaps["driver"] - 1) // drivers), by="study", progress=False, **options)


@pytest.mark.parametrize("major_vph", [200, 400, 600, 900, 1200])
def test_maximum_likelihood_recovers_the_true_mean(major_vph):
    assert studies(major_vph, 40, 500, methods=["maximum_likelihood"])["seconds"].mean() == pytest.approx(6, abs=0.1)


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
    assert len(table) == 22 and table["seconds"][["maximum_likelihood", "ashworth"]].isna().all()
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
