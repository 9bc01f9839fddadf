"""What holds for every registered method."""

import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import gaplab as gl
from gaplab.estimators.machinery.registry import METHODS, answer, by_id
from gaplab.estimators.machinery.sample import Sample

every_method = pytest.mark.parametrize("name", METHODS)
seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)
sizes = st.one_of(st.integers(1, 150).map(lambda n: n / 10), st.floats(0.001, 1e7))
drivers = st.lists(st.tuples(st.lists(sizes, min_size=1, max_size=5), st.booleans()), min_size=1, max_size=20)


def from_drivers(drivers):
    rows = [
        (who, "gap" if turn else "lag", size, turn == len(offered) - 1, is_open and turn == len(offered) - 1)
        for who, (offered, is_open) in enumerate(drivers)
        for turn, size in enumerate(offered)
    ]
    return pd.DataFrame(rows, columns=["driver", "kind", "size_s", "accepted", "open_ended"])


@every_method
def test_the_call_gives_a_whole_estimate_and_its_figure(name, decisions):
    before = decisions.copy()
    estimate = by_id(name, decisions, major_vph=600)
    pd.testing.assert_frame_equal(decisions, before)
    assert estimate.seconds == pytest.approx(gl.compare(decisions, methods=[name], major_vph=600)["seconds"][name])
    assert estimate.title == gl.methods()["title"][name] and f"{estimate.seconds:.2f} s" in repr(estimate)
    assert estimate.used + estimate.dropped == {"decisions": len(decisions), "drivers": 150}[estimate.unit]
    assert len(estimate.working) > 1 and METHODS[name].call.__doc__
    assert eval(gl.methods()["call"][name], {"gl": gl, "gaps": decisions}).seconds == estimate.seconds
    ax = gl.plot(estimate, ax=Figure().subplots())
    assert any(list(line.get_xdata()) == [estimate.seconds] * 2 for line in ax.lines)


@every_method
def test_no_data_is_not_estimable_and_bad_data_is_an_error(name, decisions):
    with pytest.raises(gl.NotEstimable):
        by_id(name, decisions.iloc[:0], major_vph=600)
    with pytest.raises(gl.DataError, match="size_s"):
        by_id(name, decisions.assign(size_s=-1), major_vph=600)


@seeded
@given(drivers)
@pytest.mark.filterwarnings("error")
def test_any_table_gives_a_number_or_a_reason_whatever_its_order(drivers):
    gaps = from_drivers(drivers)
    table = gl.compare(gaps, major_vph=600, resamples=3)
    assert ((table["seconds"] > 0) | (table["note"] != "")).all()
    shuffled = gl.compare(gaps.sample(frac=1, random_state=0), major_vph=600)
    assert shuffled["seconds"].tolist() == pytest.approx(table["seconds"].tolist(), rel=1e-4, nan_ok=True)


@seeded
@given(st.lists(st.integers(1, 300), min_size=4, max_size=40, unique=True), st.data())
def test_raff_is_an_order_statistic_and_by_shares_the_median_of_wus_curve(tenths, data):
    k = data.draw(st.integers(1, len(tenths) - 1))
    gaps = pd.DataFrame({"size_s": np.array(tenths) / 10, "accepted": np.arange(len(tenths)) >= k})
    assert gl.raff(gaps).seconds == pytest.approx(np.sort(gaps["size_s"])[k - 1 : k + 1].mean())
    wu, crossing = gl.equilibrium(gaps).working, gl.raff(gaps, by="shares").seconds
    assert (wu["F"][wu["size_s"] < crossing] <= 0.5 + 1e-12).all()
    assert (wu["F"][wu["size_s"] >= crossing] >= 0.5 - 1e-12).all()


def test_counts_stand_for_their_rows(decisions):
    rows = decisions[["kind", "size_s", "accepted"]]
    counted, plain = (
        gl.compare(table, major_vph=600)["seconds"] for table in (rows.value_counts().reset_index(), rows)
    )
    pd.testing.assert_series_equal(counted, plain)


@pytest.mark.parametrize("method", [gl.greenshields, gl.raff, gl.binned_crossing, gl.bissell, gl.lag_method])
@pytest.mark.parametrize("bin_s", [1, 2])
def test_a_tally_equals_its_rows_for_a_binned_method(decisions, method, bin_s):
    classes = decisions.assign(size_s=decisions["size_s"] // 1 + 0.5, bin_s=1)
    tally = classes[["kind", "size_s", "accepted", "bin_s"]].value_counts().reset_index()
    assert method(tally, bin_s=bin_s).seconds == pytest.approx(method(decisions, bin_s=bin_s).seconds)


def test_one_absurd_size_is_named_and_does_not_blow_up_the_bins(decisions):
    decisions.loc[0, "size_s"] = 1e12
    estimate = gl.greenshields(decisions)
    assert estimate.seconds == 7.25 and len(estimate.working) < 100
    assert "mistyped" in estimate.cautions[-1]
    assert gl.compare(decisions, major_vph=600)["seconds"].notna().all()
    assert gl.logit(decisions).seconds == pytest.approx(gl.logit(decisions.iloc[1:]).seconds)


def test_calculating_with_an_estimate_points_to_its_seconds(decisions):
    estimate = gl.raff(decisions)
    for slip in (lambda: estimate - gl.logit(decisions), lambda: round(estimate, 1), lambda: estimate > 5):
        with pytest.raises(TypeError, match=r"\.seconds"):
            slip()
    with pytest.raises(gl.DataError, match=r"Write \.seconds"):
        gl.capacity(major_vph=600, critical_s=estimate, follow_up_s=3)


@every_method
def test_the_source_that_a_student_sees_is_the_function_itself(name):
    call = METHODS[name].call
    assert call is getattr(gl, call.__name__) and not hasattr(call, "__wrapped__")
    assert inspect.getsource(call).count("gaps: pd.DataFrame") == 1


@every_method
def test_an_estimate_can_be_pickled(name, decisions):
    estimate = by_id(name, decisions, major_vph=600)
    assert repr(pickle.loads(pickle.dumps(estimate))) == repr(estimate)


@every_method
def test_an_answer_outside_the_lengths_offered_has_a_caution(name):
    gaps = pd.DataFrame({"size_s": [6, 6, 6, 7, 7, 7] * 5, "accepted": [0, 0, 1, 0, 1, 1] * 5, "kind": "lag"})
    row = gl.compare(gaps.assign(driver=range(30)), methods=[name], major_vph=600).iloc[0]
    is_outside = row["seconds"] < 6 or row["seconds"] > 7
    assert ("outside the lengths offered, 6 to 7 s" in row["note"]) == is_outside
    assert is_outside or name != "equilibrium"


@pytest.mark.parametrize(
    ("method", "options", "title"),
    [
        (gl.raff, {"rejected": "longest"}, "Raff, longest rejection"),
        (gl.raff, {"by": "shares", "lags_only": True, "bin_s": 1}, "Raff by shares, lags only, 1 s bins"),
        (gl.greenshields, {"strict": True}, "Greenshields, ties not counted"),
        (gl.average_accepted, {"up_to_s": 10}, "Average accepted, up to 10 s"),
        (gl.logit, {"log_time": True, "p": 0.85}, "Logit on log time at 85 %"),
    ],
)
def test_a_title_names_the_rule(decisions, method, options, title):
    assert method(decisions, **options).title == title


def test_a_point_is_named_and_says_what_its_limits_are(decisions):
    found = [gl.probit(decisions, p=p) for p in (0.5, 0.85)]
    assert [estimate.measures for estimate in found] == ["a 50 % point", "the 85 % point"]
    assert found[0].limits.startswith("Fieller")


def test_a_working_table_keeps_shares_as_they_are(decisions):
    working = {"accepted_share": [0.25, 0.5], "accepted": [1, 2]}
    estimate = answer(gl.raff, Sample.of(decisions), 6, {}, working=working, used=3)
    assert estimate.working.to_dict("list") == working
    assert gl.raff(decisions).working["accepted_up_to"].dtype.kind == "i"


def test_a_log_filtered_of_its_major_vehicles_is_named_as_the_cause():
    gaps = gl.from_events(gl.load("stop_sign_events").query("movement == 'left'"))
    with pytest.raises(gl.NotEstimable, match="keep its major vehicles"):
        gl.maximum_likelihood(gaps)


@pytest.mark.slow
def test_a_curves_limits_allow_for_drivers_who_decide_many_times():
    everyone = gl.simulate(drivers=gl.Drivers(mean_s=6, sd_s=2, max_s=14), major_vph=600, vehicles=15_000, seed=1).gaps
    true_s = gl.probit(everyone).seconds

    def covers(gaps):
        found = gl.probit(gaps).details
        return found["low_s"] < true_s < found["high_s"]

    studies = [gaps for _, gaps in everyone.groupby((everyone["driver"] - 1) // 150)]
    assert sum(map(covers, studies)) >= 88 > sum(covers(gaps.drop(columns="driver")) for gaps in studies)
    assert gl.probit(studies[0]).limits == "Fieller's, clustered by driver"
