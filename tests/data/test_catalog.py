from io import StringIO
from runpy import run_path

import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.bundled import catalog, folder


@pytest.mark.parametrize("entry", list(gl.datasets().itertuples()), ids=lambda entry: entry.name)
def test_the_catalog_describes_each_file(entry):
    table = gl.load(entry.name)
    assert list(table.columns.drop("origin", errors="ignore")) == list(entry.columns)
    assert table.attrs["origin"] == entry.origin in ("observed", "transcribed", "simulated")
    assert entry.purpose and entry.source and entry.license


def test_every_file_is_in_the_catalog():
    assert set(folder("data").rglob("*.csv")) == {entry["path"] for entry in catalog().values()}


def test_generate_remakes_every_simulated_file():
    made = run_path(str(folder("data") / "generate.py"))["tables"]()
    assert set(made) == {entry["path"] for entry in catalog().values() if entry["origin"] == "simulated"}
    for path, table in made.items():
        pd.testing.assert_frame_equal(pd.read_csv(StringIO(table.to_csv(index=False))), pd.read_csv(path))


def test_the_stop_sign_drivers_keep_to_their_true_critical_gaps():
    table = gl.load("stop_sign").merge(gl.load("stop_sign_drivers"))
    clear = (table["size_s"] - table["critical_s"]).abs() > 0.1
    assert (table["accepted"] == (table["size_s"] > table["critical_s"]))[clear].all()


def test_the_t_intersection_gives_back_its_truth():
    events, truth = gl.load("t_intersection_events"), gl.load("t_intersection_drivers")
    yields_to = {"right": ["EB"], "left": ["EB", "WB"]}
    table = gl.from_events(events, yields_to=yields_to).merge(truth)
    clear = (table["size_s"] - table["critical_s"]).abs() > 0.1
    assert (table["accepted"] == (table["size_s"] > table["critical_s"]))[clear].all()
    headways = gl.follow_up_headways(events, yields_to=yields_to, by="movement")
    for movement, drivers in truth.groupby("movement"):
        estimate = gl.maximum_likelihood(table[table["movement"] == movement])
        assert estimate.seconds == pytest.approx(drivers["critical_s"].mean(), abs=0.15)
        assert headways[movement].mean() == pytest.approx(drivers["follow_up_s"].mean(), abs=0.15)


def test_the_observed_minute_is_bundled_unchanged(cases):
    pd.testing.assert_frame_equal(
        gl.load("roundabout_minute").drop(columns="origin"), pd.read_csv(cases / "observed" / "roundabout-minute.csv")
    )


def test_the_observed_headways():
    headways = gl.load("detector_headways")["headway_s"]
    assert [len(headways), headways.mean(), headways.std() / headways.mean()] == pytest.approx(
        [939, 7.66, 1.23], abs=0.005
    )


def test_a_mistyped_name_gets_a_suggestion():
    with pytest.raises(gl.DataError, match="Did you mean 'stop_sign'"):
        gl.load("stopsign")
