"""The report: what it recommends, what it carries through to capacity, and that it harms nothing."""

import re
from base64 import b64decode
from html import unescape
from xml.etree import ElementTree

import pandas as pd
import pytest

import gaplab as gl
from gaplab.estimators.compare import estimators
from gaplab.estimators.machinery.limits import outcomes
from gaplab.estimators.machinery.sample import Sample
from gaplab.reporting.recommendation import recommend
from tests.benchmarks.coverage import small_studies

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def made(gaps, folder, **options):
    """The page's HTML, its visible words, and the CSV file."""
    page = gl.report(gaps, folder / "report.html", **{"resamples": 20, "progress": False} | options)
    html = page.read_text(encoding="utf-8")
    words = " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())
    return html, words, pd.read_csv(page.with_suffix(".csv"))


def figures(html):
    return [b64decode(data).decode() for data in re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', html)]


def recommended(gaps, major_vph=None, resamples=0):
    sample = Sample.of(gaps)
    wanted = ["maximum_likelihood", "ashworth", "probit", "raff", "raff_shares_longest"]
    brief = Sample(sample.rows, brief=True)
    return recommend(sample.rows, outcomes(brief, estimators(wanted, major_vph), resamples, 0, int), major_vph)


def test_the_limits_are_carried_through_to_the_level_of_service(decisions, tmp_path):
    flows = {"major_vph": 600, "minor_vph": 300, "follow_up_s": 3.1, "movement": "right"}
    html, words, sheet = made(decisions, tmp_path, seed=3, **flows)
    expected = gl.compare(decisions, major_vph=600, resamples=20, seed=3)[["seconds", "low_s", "high_s"]]
    methods = sheet.query("row == 'method'").set_index("method")[expected.columns]
    pd.testing.assert_frame_equal(methods, expected, atol=1e-3, check_index_type=False)

    best, default = sheet.iloc[0], sheet.iloc[1]
    assert (best["row"], best["method"]) == ("recommended", "maximum_likelihood")
    for end, critical_s in zip(["", "_at_low", "_at_high"], expected.loc["maximum_likelihood"], strict=True):
        capacity_vph = gl.capacity(major_vph=600, critical_s=critical_s, follow_up_s=3.1)
        delay_s = gl.control_delay(volume_vph=300, capacity_vph=capacity_vph)
        assert [best[f"capacity_vph{end}"], best[f"delay_s{end}"]] == pytest.approx([capacity_vph, delay_s], abs=1e-3)
        assert best[f"level{end}"] == gl.level_of_service(volume_vph=300, capacity_vph=capacity_vph)
        assert f"{critical_s:.2f} 3.10 300 {capacity_vph:.0f} {delay_s:.1f}" in words
    assert (default["seconds"], default["follow_up_s"]) == gl.hcm_headways("right")
    assert "follow-up time is as given" in words and f"gaplab {gl.__version__}" in words and "imulated" not in words
    assert len(figures(html)) == html.count(" alt=") == 4
    assert not re.search(r'<script|<link|href=|url\(|src="(?!data:)', html)


def test_assumptions_notes_and_origin_are_stated(tmp_path):
    gaps = gl.load("twelve_drivers")
    gaps.attrs["recognized"] = "Read 500 drivers."
    html, words, sheet = made(gaps, tmp_path, major_vph=600, notes=["Line 3 was a <b>total."])
    for said in ["Line 3 was a <b>total.", "follow-up time is the HCM's", "which was assumed", "Only 12"]:
        assert said in words
    assert "500 drivers" not in words and "delay_s" not in sheet
    assert all("Simulated data" in text for text in [words, *figures(html)])
    assert set(sheet["origin"]) == {"simulated"}


@pytest.mark.parametrize(
    ("file", "major_vph", "method", "reason"),
    [
        ("clean", None, "maximum_likelihood", "counts each driver once"),
        ("longest-rejected", 600, "maximum_likelihood", "counts each driver once"),
        ("tally", 600, "ashworth", "does not say which decisions"),
        ("tally", None, "probit", "Give the major flow"),
        ("no-driver", 600, "ashworth", "does not say which decisions"),
        ("separated", 600, "raff", "rough"),
    ],
)
def test_the_method_suits_the_data(cases, file, major_vph, method, reason):
    best = recommended(gl.read(cases / "files" / f"{file}.csv", quiet=True), major_vph)
    assert best.method == method and reason in best.reason


def test_wavering_drivers_get_the_probit_which_is_then_nearer_the_truth():
    gaps = gl.simulate(major_vph=900, drivers=gl.Drivers(mean_s=6, sd_s=1.5, waver_s=2), vehicles=2000, seed=1).gaps
    best, passed_over = recommended(gaps, 900), gl.maximum_likelihood(gaps)
    assert best.method == "probit" and f"{passed_over.dropped} of 2,000 drivers" in best.reason
    assert abs(best.estimate.seconds - 6) < abs(passed_over.seconds - 6)
    longest = gaps.sort_values("size_s").drop_duplicates(["driver", "accepted"], keep="last")
    assert recommended(longest.assign(longest_only=True), 900).method == "maximum_likelihood"


def test_longest_rejections_that_do_not_overlap_get_the_form_of_raff_that_needs_no_more():
    gaps = pd.DataFrame({"driver": range(20), "size_s": 3.0, "accepted": False, "longest_only": True})
    best = recommended(pd.concat([gaps, gaps.assign(size_s=9.0, accepted=True)]))
    assert best.method == "raff_shares_longest" and "needs only the longest rejections" in best.reason


def test_lags_alone_are_not_corrected_and_gaps_alone_are_cautioned(decisions):
    assert recommended(decisions.query("kind == 'lag'").drop(columns="driver"), 600).method == "probit"
    assert "no lags" in recommended(decisions.query("kind == 'gap'")).cautions[-1]


def test_the_limits_of_separated_data_span_all_values_that_fit():
    gaps = pd.DataFrame({"size_s": [2.0, 3.0, 9.0, 10.0] * 10, "accepted": [False, False, True, True] * 10})
    best = recommended(gaps, resamples=20)
    assert (best.method, best.low_s, best.high_s) == ("raff", 3, 9)


@pytest.mark.parametrize("spoil", ["swapped", "accepted only", "rejected only"])
def test_no_value_is_recommended_from_hopeless_data(decisions, tmp_path, spoil):
    gaps = {
        "swapped": decisions.drop(columns="driver").assign(accepted=decisions["accepted"] == 0),
        "accepted only": decisions[decisions["accepted"] == 1],
        "rejected only": decisions[decisions["accepted"] == 0],
    }[spoil]
    _, words, sheet = made(gaps, tmp_path, major_vph=600, minor_vph=100, resamples=0)
    assert "No value can be recommended" in words and "This study" not in words
    assert set(sheet["row"]) == {"hcm_default", "method"}


def test_groups_have_their_own_flows_and_users_text_stays_text(decisions, tmp_path):
    names = ["=1+1 <b>$x^$</b>", "東京 شارع दिल्ली"]
    gaps = decisions.assign(note=[names[driver % 2] for driver in decisions["driver"]], movement="Through")
    options = {"by": "note", "major_vph": {names[0]: 400, names[1]: 90_000}, "minor_vph": 100, "title": "<i>A</i> & B"}
    html, words, sheet = made(gaps, tmp_path, resamples=0, **options)
    assert "<i>" not in html and "<b>$" not in html and "<i>A</i> & B" in words
    assert all(name in words for name in names)
    best = sheet.query("row == 'recommended'")
    assert best["group"].tolist() == [f"'{names[0]}", names[1]]
    assert best["major_vph"].tolist() == [400, 90_000] and best["level"].iloc[1] == "F"
    assert best["seconds"].iloc[0] == pytest.approx(gl.maximum_likelihood(gaps[gaps["note"] == names[0]]).seconds, 1e-3)
    assert "crossing from the minor road, the only movement" in words and "One demand was given" in words


def test_blanks_form_a_group_and_split_drivers_are_pointed_out(decisions, tmp_path):
    gaps = decisions.assign(first=decisions["kind"].where(decisions["kind"] == "lag"))
    _, words, sheet = made(gaps, tmp_path, by="first", resamples=0)
    assert set(sheet["group"]) == {"(blank)", "lag"} and "more than one group" in words


@pytest.mark.parametrize("existing", ["site.html", "site.csv"])
def test_nothing_is_overwritten(decisions, tmp_path, existing):
    for name in (existing, "site-2.csv"):
        (tmp_path / name).write_text("mine")
    with pytest.raises(gl.DataError, match=f"{existing} exists.*site-3.html"):
        gl.report(None, tmp_path / "site.html")  # refused before the data is even looked at
    page = gl.report(decisions.query("accepted == 1"), tmp_path / "site.html", numbered=True, resamples=0)
    assert page == tmp_path / "site-3.html"
    assert {file.name for file in tmp_path.iterdir()} == {existing, "site-2.csv", "site-3.html", "site-3.csv"}
    assert (tmp_path / existing).read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"major_vph": -1}, "major_vph must be"),
        ({"follow_up_s": 0}, "follow_up_s must be"),
        ({"movement": "lefft"}, "Did you mean 'left'"),
        ({"lanes": 3}, "lanes"),
        ({"by": "nothing"}, "needs the column 'nothing'"),
        ({"by": ["driver", "size_s"]}, "groups; the limit is 200"),
        ({"by": "kind", "minor_vph": {"lags": 100}}, "value for 'lags'"),
        ({"facility": "signal"}, "facility cannot be"),
        ({"facility": "roundabout", "t_junction": True}, "t_junction has no part"),
        ({"facility": "crossing", "follow_up_s": 3}, "follow_up_s has no part"),
        ({"path": "report.pdf"}, "must end in .html"),
    ],
)
def test_bad_options_are_named_and_leave_no_file(decisions, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(gl.DataError, match=message):
        gl.report(decisions, **{"path": "report.html"} | options)
    assert not list(tmp_path.iterdir())


def test_other_tables_are_explained(cases, decisions, tmp_path):
    with pytest.raises(gl.DataError, match="gl.siegloch"):
        made(gl.read(cases / "files" / "saturated.csv", quiet=True), tmp_path)
    with pytest.raises(gl.DataError, match="decisions already"):
        made(decisions, tmp_path, yields_to=["near"])
    with pytest.raises(gl.NotEstimable, match="no decisions"):
        made(decisions.head(0), tmp_path)


def test_the_hcm_options_reach_the_defaults_and_the_delay(decisions, tmp_path):
    options = {"heavy_share": 0.2, "t_junction": True, "grade_percent": 2}
    _, words, sheet = made(decisions, tmp_path, major_vph=600, minor_vph=300, period_h=1, resamples=0, **options)
    default = sheet.query("row == 'hcm_default'").iloc[0]
    assert (default["seconds"], default["follow_up_s"]) == gl.hcm_headways("left", **options)
    delay_s = gl.control_delay(volume_vph=300, capacity_vph=default["capacity_vph"], period_h=1)
    assert default["delay_s"] == pytest.approx(delay_s, abs=0.01)
    assert "20 % heavy vehicles on a 2 % grade to a T-intersection" in words and "60-minute" in words


def test_a_roundabout_gets_its_own_defaults_and_delay(decisions, tmp_path):
    flows = {"major_vph": 400, "minor_vph": 300, "heavy_share": 0.1}
    _, words, sheet = made(decisions, tmp_path, facility="roundabout", resamples=0, **flows)
    best, default, volumes = sheet.iloc[0], sheet.iloc[1], {"NBT": 300, "EBT": 400}
    columns = ["capacity_vph", "delay_s", "level"]
    manual = gl.roundabout(volumes, heavy_share=0.1).loc["NB", columns]
    measured = gl.roundabout(volumes, headways=(best["seconds"], 3600 / 1380)).loc["NB", columns]
    assert default[columns].tolist() == pytest.approx(manual.tolist(), abs=0.1)
    assert best[columns].tolist() == pytest.approx(measured.tolist(), abs=0.1)
    assert "left turn" not in words and "stop sign" not in words


def test_a_crossing_gets_a_wait_and_no_queue(tmp_path):
    log = gl.simulate(drivers=gl.Drivers(mean_s=7, sd_s=0.5), major_vph=900, vehicles=600, seed=1).events
    _, words, sheet = made(log, tmp_path, facility="crossing", minor_vph=400, resamples=0)
    best = sheet.iloc[0]
    wait_s = gl.pedestrian_delay(major_vph=best["major_vph"], critical_s=best["seconds"])
    assert best["delay_s"] == pytest.approx(wait_s, abs=0.01) == pytest.approx(best["observed_delay_s"], rel=0.2)
    assert not {"capacity_vph", "queue_95", "level"} & set(sheet) and "Level of service" not in words


def test_a_log_gives_each_movement_its_flows_and_the_lane_its_observed_delay(tmp_path):
    log, yields_to = gl.load("t_intersection_events"), {"right": ["EB"], "left": ["EB", "WB"]}
    _, words, sheet = made(log, tmp_path, yields_to=yields_to, t_junction=True, minor_vph={"left": 80}, resamples=0)
    best = sheet.query("row == 'recommended'").set_index("group")
    per_hour = 3600 / (log["time_s"].max() - log["time_s"].min())
    streams = log["stream"].value_counts() * per_hour
    assert best["major_vph"].tolist() == pytest.approx([streams.sum(), streams["EB"]], rel=0.02)
    right_turns = len(log.query("event == 'arrive' and movement == 'right'"))
    assert best["minor_vph"].tolist() == pytest.approx([80, right_turns * per_hour], abs=0.01)
    follow_ups = gl.follow_up_headways(log, yields_to=yields_to, by="movement").groupby("movement").mean()
    assert best["follow_up_s"].tolist() == pytest.approx(follow_ups.tolist(), abs=1e-3)

    times = log.dropna(subset="driver").groupby("driver")["time_s"]
    lane_vph = best["minor_vph"].sum() / (best["minor_vph"] / best["capacity_vph"]).sum()
    delay_s = gl.control_delay(volume_vph=best["minor_vph"].sum(), capacity_vph=lane_vph)
    assert re.search(rf"in one lane \d+ {lane_vph:.0f} {delay_s:.1f}", words)
    assert sheet.query("row == 'site'")["wait_s"].item() == pytest.approx((times.max() - times.min()).mean(), abs=0.1)


def test_the_kinds_of_vehicle_in_a_lane_get_one_verdict_at_each_site(tmp_path):
    log, yields_to = gl.load("t_intersection_events"), {"right": ["EB"], "left": ["EB", "WB"]}
    _, words, sheet = made(log, tmp_path, yields_to=yields_to, by="vehicle", resamples=0)
    [lane] = sheet.query("row == 'shared_lane'").itertuples()
    alone = sheet.query("row == 'recommended'")
    assert lane.minor_vph == pytest.approx(alone["minor_vph"].sum(), abs=0.01)
    assert (lane.level, alone["level"].min()) == ("C", "A") and len(alone) == 6 and "for a lane to itself" in words

    sites = pd.concat([log.assign(recording=site, site=site) for site in ("north", "south")])
    html, _, sheet = made(sites.replace("north", "=1 <b>$x^$"), tmp_path / "names", yields_to=yields_to, resamples=0)
    assert "<b>$" not in html and "=1 <b>$x^$" in [
        text.text for text in ElementTree.fromstring(figures(html)[0]).iter()
    ]
    _, _, sheet = made(sites, tmp_path / "sites", yields_to=yields_to, major_vph={"north": 500}, resamples=0)
    assert sheet.query("row == 'recommended'")["major_vph"].eq(500).tolist() == [True, True, False, False]
    lanes = sheet.query("row == 'shared_lane'")
    assert lanes["group"].tolist() == ["north, left; north, right", "south, left; south, right"]


def test_one_demand_for_all_groups_is_not_added_up(tmp_path):
    _, words, sheet = made(gl.load("stop_sign_events"), tmp_path, by="movement", minor_vph=150, resamples=0)
    assert "in one lane 150" in words and set(sheet.query("row != 'site'")["minor_vph"]) == {150}


@pytest.mark.parametrize(("major_vph", "is_doubted"), [(150, True), (300, True), (600, False), (1200, True)])
def test_a_flow_that_the_gaps_contradict_gets_a_caution(major_vph, is_doubted, tmp_path):
    _, words, sheet = made(gl.load("stop_sign"), tmp_path, major_vph=major_vph, resamples=0)
    assert ("come at about 589 veh/h" in words) == ("589 veh/h" in sheet["note"][0]) == is_doubted


def test_a_follow_up_time_over_the_critical_gap_gets_a_caution(decisions, tmp_path):
    _, words, _ = made(decisions, tmp_path, major_vph=600, follow_up_s=9, resamples=0)
    assert "the capacity formula does not hold" in words


@pytest.mark.parametrize("labels", [{"movement": "RT"}, {"Turn": "Right-turn"}, {"Maneuver": "NBR"}])
def test_the_defaults_are_for_the_turn_however_it_is_written(labels, decisions, tmp_path):
    gaps = decisions[["driver", "size_s", "accepted"]].assign(**labels)
    _, _, sheet = made(gaps, tmp_path, major_vph=600, resamples=0)
    assert sheet.query("row == 'hcm_default'")["seconds"].tolist() == [6.2]


def test_one_flow_for_all_still_keeps_a_logs_movements_apart(tmp_path):
    _, words, sheet = made(gl.load("stop_sign_events"), tmp_path, major_vph=600, resamples=0)
    assert sheet.query("row == 'recommended'").set_index("group")["major_vph"].to_dict() == {
        "left": 600,
        "through": 600,
    }
    assert "conflicting flow is as given" in words and "demand was counted" in words


def test_a_serious_finding_comes_first_and_stops_the_recommendation(decisions, tmp_path):
    gaps = decisions.assign(size_s=decisions["size_s"] * 30)
    finding = gl.audit(gaps).query("serious")["message"].iloc[0]
    _, words, sheet = made(gaps, tmp_path, major_vph=600, minor_vph=100, resamples=0)
    assert words.index(finding) < words.index("No value can be recommended") and "Critical gap:" not in words
    assert "recommended" not in set(sheet["row"]) and finding in sheet.query("method == 'raff'")["note"].iloc[0]
    _, words, sheet = made(gaps, tmp_path / "again", anyway=True, resamples=0)
    assert words.index(finding) < words.index("Critical gap:") and finding in sheet["note"][0]


def test_the_page_names_its_date_and_shows_four_methods_of_all_in_the_csv(cases, tmp_path):
    _, words, sheet = made(gl.read(cases / "files" / "clean.csv", quiet=True), tmp_path)
    assert re.search(r"Made on \d{4}-\d\d-\d\d", words)
    assert "does not say whether it comes from the field" in words and "from profile likelihood" in words
    assert "Greenshields" in words and "Bissell" not in words
    assert sheet.query("row == 'method'")["method"].tolist() == gl.methods().index.tolist()


@pytest.mark.slow
def test_the_recommended_limits_of_small_studies_cover_the_truth_nine_times_in_ten():
    assert small_studies(300, 20, seed=3)["report"].mean() >= 0.9


def test_three_drivers_get_no_limits_and_pooled_turns_are_named(decisions, tmp_path):
    gaps = decisions.query("driver <= 3")
    _, words, _ = made(gaps.assign(Turn=gaps["driver"].map({1: "left", 2: "right", 3: "left"})), tmp_path)
    assert "with no confidence limits" in words and "pool different values of Turn" in words


def test_by_finds_a_heading_as_the_file_spells_it(tmp_path):
    typed = gl.load("stop_sign").rename(columns={"vehicle": "Vehicle"}).to_csv(index=False).encode()
    gaps = gl.read(typed, quiet=True)
    _, _, sheet = made(gaps, tmp_path, by="Vehicle", resamples=0)
    assert set(sheet["group"]) == {"car", "truck"}
    assert len(gl.compare(gaps, by="Vehicle", methods=["raff"])) == len(gl.probit_lines(gaps, by="Vehicle").lines) == 2
