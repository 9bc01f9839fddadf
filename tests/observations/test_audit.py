import io

import numpy as np
import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.provenance import Finding, marked, origin_of
from tests.benchmarks.audit_rates import rates

pytestmark = pytest.mark.filterwarnings("ignore:.*reach the line before")
T_YIELDS_TO = {"right": ["EB"], "left": ["EB", "WB"]}


def found(gaps):
    """Each kind of finding, and whether it is serious."""
    return dict(gl.audit(gaps).query("kind != 'too few drivers'")[["kind", "serious"]].to_numpy().tolist())


def message(gaps):
    return gl.audit(gaps)["message"].iloc[0]


def saved(gaps):
    """The table with nothing that the log showed."""
    return pd.DataFrame(gaps.to_dict("list")).drop(columns="serious_finding")


def simulated(seed=0, *, major_vph=600, vehicles=100, mean_s=6, **habits):
    drivers = gl.Drivers(mean_s=mean_s, sd_s=mean_s / 4, **habits)
    return gl.simulate(drivers=drivers, major_vph=major_vph, vehicles=vehicles, seed=seed).gaps


def tally(gaps):
    binned = gaps.assign(size_s=np.floor(gaps["size_s"]) + 0.5, bin_s=1.0)
    return binned.value_counts(["size_s", "bin_s", "accepted"]).reset_index()


def careless_play(seed):
    """Ten turns by someone who presses the key without looking."""
    rng = np.random.default_rng(seed)
    turn = np.repeat(np.arange(10), rng.geometric(0.4, 10))
    sizes = rng.exponential(4.5, len(turn)).clip(0.1, 25)
    return pd.DataFrame({"driver": turn, "size_s": sizes, "accepted": np.append(np.diff(turn) > 0, True)})


def test_sound_data_is_passed_in_silence(cases):
    tables = [gl.load(entry.name) for entry in gl.datasets().itertuples() if "accepted" in entry.columns]
    tables += [pd.read_csv(cases / name / "decisions.csv") for name in ("estimates", "streams", "sumo")]
    tables += [gl.from_events(pd.read_csv(cases / "sumo" / "events.csv")), gl.from_events(gl.load("roundabout_minute"))]
    tables += [gl.from_events(gl.load("t_intersection_events"), yields_to=T_YIELDS_TO), tables[0].head(0)]
    assert len(tables) > 12 and [found(table) for table in tables if found(table)] == []


SOUND = {
    "a tally": lambda seed: tally(simulated(seed)),
    "lags only": lambda seed: simulated(seed).query("kind == 'lag'"),
    "acceptances only": lambda seed: simulated(seed, major_vph=20, vehicles=20).query("accepted"),
    "rejections only": lambda seed: simulated(seed).query("not accepted"),
    "gaps of minutes": lambda seed: simulated(seed, major_vph=10),
    "pedestrians": lambda seed: simulated(seed, major_vph=400, mean_s=12),
    "a roundabout": lambda seed: simulated(seed, major_vph=1400, mean_s=3),
    "wavering": lambda seed: simulated(seed, major_vph=1000, vehicles=400, waver_s=2),
    "whole seconds": lambda seed: simulated(seed).pipe(lambda gaps: gaps.assign(size_s=np.ceil(gaps["size_s"]))),
    "careless play": careless_play,
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_data_has_no_serious_finding(name):
    assert [seed for seed in range(10) if any(found(SOUND[name](seed)).values())] == []


@pytest.mark.parametrize(("per_second", "remedy"), [(10, "unit=0.1"), (30, "fps="), (1000, "0.001"), (1 / 60, "=60")])
@pytest.mark.parametrize("rows", ["size_s > 0", "accepted", "kind == 'lag'"])
def test_lengths_that_cannot_be_seconds(per_second, remedy, rows):
    gaps = simulated().query(rows)
    gaps = gaps.assign(size_s=gaps["size_s"] * per_second)
    assert found(gaps) == {"not seconds": True} and remedy in message(gaps)


@pytest.mark.parametrize("gaps", [simulated(vehicles=15), simulated(major_vph=100), tally(simulated())])
def test_swapped(gaps):
    assert found(gaps.assign(accepted=~gaps["accepted"])) == {"swapped": True}


@pytest.mark.parametrize(
    ("accepted", "size_s", "serious"), [(False, 24, False), (False, 45, True), (True, 999, False), (True, 9999, True)]
)
def test_an_outlier_is_named(accepted, size_s, serious):
    gaps = gl.load("stop_sign").rename_axis("line")
    line = gaps.index[gaps["accepted"] == accepted][40]
    gaps.loc[line, "size_s"] = size_s
    assert found(gaps) == {"outlier": serious}
    assert f"{size_s} s (line {line}, driver {gaps.loc[line, 'driver']}). Is it mistyped" in message(gaps)


def test_merged_streams(cases):
    events = gl.load("t_intersection_events").drop(columns="stream")
    assert found(gl.from_events(events)) == {"merged streams": True}
    assert "movement 'right'" in message(gl.from_events(events))
    assert found(gl.from_events(events.drop(columns="movement"))) == {"merged streams": False}
    assert "merged streams" in found(
        gl.from_events(pd.read_csv(cases / "streams" / "events.csv").drop(columns="stream"))
    )


def test_a_tally_without_its_long_gaps_is_not_taken_for_merged_streams():
    short_only = tally(simulated(vehicles=400, mean_s=3.5)).query("size_s < 5")
    assert found(short_only) == {}


@pytest.fixture(params=[[], ["movement"]], ids=["bare", "labeled"])
def missed_departure(request):
    events = gl.load("stop_sign_events").query("not (driver == 100 and event == 'depart') or event == 'major'")
    return gl.from_events(events[["time_s", "event", *request.param]])


def test_a_missed_departure_is_located_and_blamed_alone(missed_departure):
    arrival = gl.load("stop_sign_events").query("driver == 100 and event == 'arrive'")
    assert found(missed_departure) == {"out of step": True}
    assert f"from row {arrival.index[0]} ({arrival['time_s'].item():g} s, or " in message(missed_departure)


def test_a_serious_finding_survives_what_drops_attrs(missed_departure):
    sound = gl.load("stop_sign").assign(site="B")
    for table in (
        pd.concat([sound, missed_departure.assign(site="A")]),
        gl.read(missed_departure.to_csv().encode()),
        gl.read([sound, missed_departure]),
        missed_departure.assign(driver=missed_departure["driver"] + 10_000),
    ):
        assert gl.audit(table).query("serious")["message"].tolist() == [message(missed_departure)]


def test_the_origin_survives_joining_and_saving():
    observed, invented = gl.from_events(gl.load("roundabout_minute")), gl.load("twelve_drivers")
    joined = pd.concat([observed, invented]).drop(columns="driver")
    tables = [observed, joined, gl.read(joined), gl.read(invented.to_csv().encode()), gl.read([observed, invented])]
    assert origin_of(observed.drop(columns="origin")) == ""
    assert list(map(origin_of, tables)) == [
        "observed",
        "partly simulated",
        "partly simulated",
        "simulated",
        "partly simulated",
    ]


@pytest.mark.parametrize("heading", ["Direction", "lane"])
def test_streams_under_another_name_are_not_merged_in_silence(heading):
    events = gl.load("t_intersection_events").rename(columns={"stream": heading})
    assert f"Major vehicles differ in {heading!r}" in " ".join(gl.audit(gl.from_events(events))["message"])


def test_out_of_step_shows_in_a_saved_table_and_goes_with_its_drivers(missed_departure):
    assert any(found(saved(missed_departure)).values())
    assert "movement" in missed_departure or found(saved(missed_departure)) == {"out of step": True}
    assert found(missed_departure.query("driver < 100")) == {}


def test_a_short_log_with_an_extra_arrival():
    events = gl.load("stop_sign_events").query("time_s < 500")[["time_s", "event"]]
    extra = events.query("event == 'arrive'").iloc[[1]]
    with pytest.warns(UserWarning, match="out of step"):
        gaps = gl.from_events(pd.concat([events, extra]))
    assert found(gaps) == {"out of step": True}


def test_the_last_driver_never_departs():
    events = gl.load("twelve_drivers_events")
    gaps = gl.from_events(events.drop(events.query("event == 'depart'").index[-1]))
    assert "never departs" in found(gaps) and "Driver 12 arrives at row" in " ".join(gl.audit(gaps)["message"])


def test_the_readers_findings_are_passed_on():
    gaps = marked(gl.load("twelve_drivers"), Finding("clock", True, "It starts again."))
    gaps = marked(gaps, Finding("ends", False, "Some are missing."), gaps["driver"] == 3)
    saved = pd.read_csv(io.StringIO(gaps.to_csv()))
    assert gl.audit(saved)["kind"].tolist() == ["clock", "ends", "too few drivers"]
    assert gl.audit(saved.query("driver != 3"))["kind"].tolist() == ["clock", "too few drivers"]


def test_a_missed_departure_in_whole_seconds_is_serious(cases):
    events = pd.read_csv(cases / "logs" / "missed-depart-in-whole-seconds.csv")
    assert found(gl.from_events(events)) == {"out of step": True}


@pytest.mark.parametrize("seed", range(5))
def test_whole_seconds_hide_no_missed_departure_and_raise_no_false_alarm(seed):
    events = gl.simulate(drivers=gl.Drivers(sd_s=1), major_vph=500, minor_vph=200, vehicles=120, seed=seed).events
    events = events[["time_s", "event"]].round()
    assert not any(found(gl.from_events(events)).values())
    missed = events.drop(events.query("event == 'depart'").index[20 + 15 * seed])
    assert found(gl.from_events(missed))["out of step"]


def test_ids_that_repeat():
    both = pd.concat([simulated(1).assign(site="A"), simulated(2).assign(site="B")])
    assert found(both) == {"repeated ids": False} and "taken as different drivers" in message(both)
    assert "Driver 1 accepts more than once" in message(both.drop(columns="site"))
    assert found(both.rename(columns={"site": "participant"})) == {"few participants": False}


def test_slips_are_found_and_sound_logs_are_not_doubted():
    sound, slips = rates(1)
    assert sound[["refused", "serious"]].sum().tolist() == [0, 0]
    assert slips["silent"].sum() == 0 and slips["serious"].sum() >= 6
    assert slips["located"].sum() >= 0.9 * slips[["refused", "serious", "caution"]].sum().sum()
