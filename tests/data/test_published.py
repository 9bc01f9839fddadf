"""The transcribed tables agree with themselves, and differ only where the papers do."""

import numpy as np
import pytest

import gaplab as gl

TRANSCRIBED = gl.datasets().query("origin == 'transcribed'").set_index("name")
GROUP = ["city", "kind", "movement"]


@pytest.mark.parametrize("name", TRANSCRIBED.index)
def test_the_catalog_describes_every_column(name):
    assert list(gl.load(name).columns) == list(TRANSCRIBED.loc[name, "columns"])


def test_solberg_medians_follow_from_their_logarithms():
    probit = gl.load("solberg_1966_probit")
    assert len(probit) == 15
    assert (10**probit.log_median).round(2).tolist() == probit.median_s.tolist()


def test_solberg_limits_are_two_standard_errors_from_the_median():
    probit = gl.load("solberg_1966_probit")
    # Rounding the standard error to 0.01 s alone moves a limit by up to 0.01 s.
    np.testing.assert_allclose(probit.median_s - 1.96 * probit.se_s, probit.low_s, atol=0.02)
    np.testing.assert_allclose(probit.median_s + 1.96 * probit.se_s, probit.high_s, atol=0.02)


def test_solberg_differences_follow_from_the_medians_but_for_one():
    probit, tests = gl.load("solberg_1966_probit"), gl.load("solberg_1966_comparisons")

    def difference(test):
        log_median = probit[probit.table == test.table].set_index(test.by).log_median
        return round(abs(log_median[test.first] - log_median[test.second]), 3)

    tests["ours"] = [difference(test) for test in tests.itertuples()]
    slips = tests.loc[tests.ours != tests.log_difference, ["table", "first", "log_difference", "ours"]]
    assert slips.to_numpy().tolist() == [[4, "right", 0.010, 0.006]]
    np.testing.assert_allclose(10**tests.log_difference, tests.ratio, atol=0.006)


def test_solberg_judges_significance_by_the_upper_limit():
    tests = gl.load("solberg_1966_comparisons")
    assert tests.significant.equals(tests.high > 1.10)
    assert (tests.significant.sum(), (tests.ratio > 1.10).sum()) == (5, 1)
    # The usual rule asks whether the limits exclude 1. Two of the five verdicts fail it.
    assert tests[tests.significant & (tests.low == 1)].table.tolist() == [5, 6]


def test_solberg_clips_lower_limits_at_one():
    tests = gl.load("solberg_1966_comparisons")
    unclipped = tests.ratio - 1.96 * tests.se
    assert tests.low[unclipped < 1].tolist() == [1.0] * 7
    np.testing.assert_allclose(unclipped.clip(lower=1), tests.low, atol=0.015)
    np.testing.assert_allclose(tests.ratio + 1.96 * tests.se, tests.high, atol=0.016)


def test_lafayette_pooled_exceeds_all_its_subgroups():
    lafayette = gl.load("solberg_1966_probit").query("city == 'Lafayette'")
    assert lafayette.query("table == 6").median_s.item() == 7.76
    assert lafayette.query("table != 6").median_s.max() == 7.71


def test_one_hand_estimate_not_two_lies_outside_solberg_probit_limits():
    both = gl.load("solberg_1966_methods").merge(gl.load("solberg_1966_probit"), on=GROUP)
    assert len(both) == 13
    assert both.probit_s.equals(both.median_s)
    assert both.raff_s.between(both.low_s, both.high_s).all()
    outside = both[~both.bissell_s.between(both.low_s, both.high_s)]
    assert outside[GROUP].to_numpy().tolist() == [["Lafayette", "all", "through"]]


def test_fitzpatrick_quotes_solberg_as_printed():
    quoted = gl.load("fitzpatrick_1991_studies").query("year == 1966")
    assert quoted.gap_s.tolist() == gl.load("solberg_1966_probit").query("table == 7").median_s.tolist()
    assert gl.load("solberg_1966_sites").major_vph.agg(["min", "max"]).tolist() == [330, 590]


def test_fitzpatrick_leaves_blank_the_cells_with_under_15_drivers():
    cells = gl.load("fitzpatrick_1991_gaps")
    assert len(cells) == 24
    for column in ["greenshields_s", "raff_s", "logit_50_s", "logit_85_s"]:
        assert cells[column].isna().tolist() == (cells.drivers < 15).tolist()


def test_fitzpatrick_methods_agree_within_2_s_in_14_of_16_cells():
    methods = gl.load("fitzpatrick_1991_gaps")[["greenshields_s", "raff_s", "logit_50_s"]].dropna()
    spread = methods.max(axis=1) - methods.min(axis=1)
    assert ((spread <= 2).sum(), len(spread)) == (14, 16)


def test_fitzpatrick_general_values_cover_her_cells():
    cells = gl.load("fitzpatrick_1991_gaps")
    design = gl.load("fitzpatrick_1991_design").set_index(["vehicle", "accepting_percent", "setting"]).gap_s
    easterly = cells[cells.site.str.startswith("Easterly")]
    assert easterly.logit_85_s.max() < design["car", 85, "low volume and difficult geometry"]
    other_cars = cells.drop(easterly.index).query("vehicle == 'car'")
    over = other_cars[other_cars.logit_85_s > design["car", 85, "moderate to high volume"]]
    assert over.site.tolist() == ["College & Cato"]
    busy_trucks = cells.query("vehicle != 'car' and site == 'Trindle & Railroad'")
    assert busy_trucks.logit_50_s.max() == pytest.approx(design["truck", 50, "high volume"], abs=0.1)
    assert busy_trucks.logit_85_s.max() == pytest.approx(design["truck", 85, "high volume"], abs=0.1)


def test_every_fitzpatrick_cell_has_its_site():
    sites = gl.load("fitzpatrick_1991_gaps").site.str.replace("[NS]B ", "", regex=True)
    assert set(sites) == set(gl.load("fitzpatrick_1991_sites").site)


@pytest.mark.parametrize(
    ("manual", "movement", "quoted"),
    [
        ("HCM 1985", "right", [5.5, 6.5]),
        ("HCM 1985", "left", [6.5, 8.0]),
        ("HCM 1985", "through", [6.0, 7.5]),
        ("Swedish 1977", "right", [5.5, 7.2]),
        ("Swedish 1977", "left", [6.0, 7.5]),
        ("Swedish 1977", "through", [5.8, 7.0]),
    ],
)
def test_the_manuals_span_the_ranges_in_fitzpatrick_text(manual, movement, quoted):
    stops = gl.load("fitzpatrick_1991_manuals").query("sign == 'stop' and lanes != 4")
    gaps = stops[(stops.manual == manual) & (stops.movement == movement)].gap_s
    assert [gaps.min(), gaps.max()] == quoted


def test_gaps_in_feet_are_speed_times_time():
    rows = gl.load("fitzpatrick_1991_studies").dropna(subset="gap_ft")
    assert len(rows) == 5
    np.testing.assert_allclose(rows.speed_mph * 5280 / 3600 * rows.gap_s, rows.gap_ft, atol=1)


def test_adebisi_sama_classes_hold_their_means():
    series = gl.load("adebisi_sama_1989")
    assert series.wait_s.between(series.wait_from_s, series.wait_to_s.fillna(np.inf)).all()
    assert series.critical_s.iloc[[0, -1]].tolist() == [20.99, 5.32]


def test_cassidy_percent_errors():
    delays = gl.load("cassidy_1995_delays")
    observed = delays.query("model == 'observed'").stop_line_delay_s.item()
    compared = delays.dropna(subset="error_percent")
    ours = (100 * (observed - compared.stop_line_delay_s) / observed).round(1)
    assert ours.tolist() == compared.error_percent.tolist() == [6.7, 25.3, 20.0]


def test_polus_mean_gap_is_not_the_mean_of_his_groups():
    sample = gl.load("polus_2005_sample").set_index("group")
    groups, printed = sample.drop("all"), sample.loc["all"]
    assert groups.gaps.sum() == printed.gaps
    assert (groups.min_s.min(), groups.max_s.max()) == (printed.min_s, printed.max_s)
    mean = np.average(groups.mean_s, weights=groups.gaps)
    assert (round(mean, 2), printed.mean_s) == (4.72, 4.79)
    variance = np.average(groups.sd_s**2 + (groups.mean_s - mean) ** 2, weights=groups.gaps)
    assert np.sqrt(variance) == pytest.approx(printed.sd_s, abs=0.02)


def test_polus_counts_give_his_log_likelihoods():
    counts = gl.load("polus_2005_sample").set_index("group").gaps.drop("all")
    assert counts.sum() * np.log(0.5) == pytest.approx(-515.01, abs=0.005)
    assert (counts * np.log(counts / counts.sum())).sum() == pytest.approx(-481.02, abs=0.005)
