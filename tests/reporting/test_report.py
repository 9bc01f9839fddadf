"""The report: what it recommends, what it carries through to capacity, and that it harms nothing."""

import re
from base64 import b64decode
from html import unescape
from xml.etree import ElementTree

import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.table import validate
from gaplab.reporting.recommendation import recommend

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
    results = gl.compare(gaps, major_vph=major_vph, resamples=resamples, progress=False)
    return recommend(validate(gaps), results, major_vph)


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
        assert f"{critical_s:.2f} 3.10 {capacity_vph:.0f} {delay_s:.1f}" in words
    assert (default["seconds"], default["follow_up_s"]) == gl.hcm_headways("right")
    assert "3.10 s, as given" in words and f"gaplab {gl.__version__}" in words and "imulated" not in words
    assert len(figures(html)) == html.count(" alt=") == 5
    assert not re.search(r'<script|<link|href=|url\(|src="(?!data:)', html)


def test_assumptions_notes_and_origin_are_stated(tmp_path):
    gaps = gl.load("twelve_drivers")
    gaps.attrs |= {"recognized": "Read a test file.", "notes": ["Line 3 was a total."]}
    html, words, sheet = made(gaps, tmp_path, major_vph=600)
    for said in ["Read a test file.", "Line 3 was a total.", "3.50 s, the HCM default", "which was assumed", "Only 12"]:
        assert said in words
    assert "Control delay" not in words and "delay_s" not in sheet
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
    labels = [text.text for text in ElementTree.fromstring(figures(html)[0]).iter()]
    assert all(name in words and name in labels for name in names)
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
        ({"by": "driver"}, "150 groups"),
        ({"by": "kind", "minor_vph": {"lags": 100}}, "value for 'lags'"),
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
    with pytest.raises(gl.DataError, match="gl.from_events"):
        made(gl.load("twelve_drivers_events"), tmp_path)
    with pytest.raises(gl.NotEstimable, match="no decisions"):
        made(decisions.head(0), tmp_path)
