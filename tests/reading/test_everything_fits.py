"""No row and no argument is lost in silence, and what gaplab writes opens whole."""

import io

import pandas as pd
import pytest

import gaplab as gl
from tests.reading.test_read_spellings import rows, table, xlsx

PAIRS = "Driver,Max rejected,Accepted\n1,3.4,7.6\n2,2.2,6.1\n3,4.4,9.0\n4,3.0,5.2\n"
DECIDED = {"Secs": "size_s", "Code": "accepted", "Going": "movement"}
# The arguments, the numbers accepted and rejected, and a method with its value.
AWKWARD = {
    "summary-row.csv": ({"skip": [7]}, 4, 4, None),
    "quoted-lists.csv": ({}, 40, 36, ("raff", 5.00)),
    "short-participant-heading.csv": ({}, 47, 51, None),
    "plate-as-driver.xlsx": ({"accepted": 0}, 90, 138, None),
    "zero-means-went.xlsx": ({"columns": DECIDED, "accepted": 0}, 90, 138, None),
    "action-codes.xlsx": ({"columns": {"Action": "accepted"}, "accepted": "G"}, 90, 138, None),
    "two-decision-columns.csv": ({}, 40, 58, ("raff", 5.05)),
    "blank-outcome-not-offered.csv": (
        {"columns": {"step_off_delay": "accepted"}, "rejected": ""},
        79,
        41,
        ("logit", 2.78),
    ),
    "k-of-n-not-offered.csv": (
        {"columns": {"est_ttc": "size_s", "nGo": "accepted", "nShown": "total"}},
        82,
        86,
        ("logit", 4.60),
    ),
    "levels-not-offered.csv": ({"columns": {"arrival_level": "size_s"}}, 109, 143, ("logit", 5.32)),
    "taken-for-a-log.csv": ({"columns": {"TTX": "size_s", "walker_first": "accepted"}}, 50, 70, ("logit", 4.37)),
    "many-unheaded-columns.csv": ({"columns": {"no heading": "spare"}}, 18, 22, ("raff", 4.90)),
    "plain-running-sums.csv": (
        {"columns": {"Accepted": "accepted_cumulative", "Rejected": "rejected_cumulative", "Gap (s)": "to_s"}},
        100,
        100,
        None,
    ),
}


def counts(gaps):
    totals = gaps.assign(count=gaps.get("count", 1)).groupby("accepted")["count"].sum()
    return totals[True], totals[False]


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_file_is_right_or_is_asked_about_briefly(cases, name):
    options, accepted, rejected, estimate = AWKWARD[name]
    gaps = gl.read(cases / "awkward" / name, **options)
    assert counts(gaps) == (accepted, rejected)
    assert not estimate or getattr(gl, estimate[0])(gaps).seconds == pytest.approx(estimate[1], abs=0.006)
    assert accepted != 90 or gaps["driver"].nunique() == 90
    assert "short" not in name or gaps["participant"].nunique() == 7
    if options:
        with pytest.raises(gl.DataError, match=f"{next(iter(options))}=") as caught:
            gl.read(cases / "awkward" / name)
        assert len(str(caught.value)) < 2000


@pytest.mark.parametrize("label", ["85th percentile", "SD", "Mittelwert", "Moyenne", "平均", "Avg.", "P85 value"])
@pytest.mark.parametrize("text", [PAIRS, PAIRS.replace("Driver,Max rejected", "Plate,Rejected 1")])
def test_a_summary_in_any_words_is_asked_about(text, label):
    with pytest.raises(gl.DataError, match="line 6 may hold a summary") as caught:
        table(f"{text}{label},4.0,8.4")
    (_, leave_out), (_, keep) = caught.value.questions[0].options
    assert counts(table(f"{text}{label},4.0,8.4", skip=leave_out)) == (4, 4)
    assert counts(table(f"{text}{label},4.0,8.4", skip=keep)) == (5, 5)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("Gap,Accepted,Rejected\n0-4,1,4\n4-8,3,1\nSumme,4,5", 4),
        ("Driver,Gap,Accepted\n1,2.5,0\n1,7,1\nMittelwert,4.75,0.5", 4),
        ("Accepted,Rejected\n7.1,2.5\n6.2,3.1\n9.3,1.4\n\n7.5,2.3", 6),
    ],
)
def test_other_summaries(text, line):
    with pytest.raises(gl.DataError, match=rf"skip=\[{line}\]"):
        table(text)
    assert table(text, skip=[line]).equals(table(text.rpartition("\n")[0]))


def test_a_remark_that_starts_like_a_summary_keeps_its_driver():
    assert counts(table("Remark,Driver,Gap,Accepted\nMedian stop first,1,2.5,0\n,1,7,1\nTotal stop,2,8,1")) == (2, 1)


def test_findings_and_origin_survive_saving_and_joining(cases):
    cautioned = gl.read(cases / "misread" / "cumulative.csv")
    serious = gl.read(cases / "misread" / "extra-arrival.csv").assign(origin="simulated")
    for gaps in (
        cautioned,
        serious,
        pd.concat([serious.assign(site="A"), serious.assign(site="B")], ignore_index=True),
    ):
        again = gl.read(gaps.to_csv().encode())
        assert gl.audit(again).equals(gl.audit(gaps)) and len(gl.audit(gaps)) and rows(again) == rows(gaps)
    assert again.attrs["origin"] == "simulated"


def test_neither_a_name_nor_attrs_make_a_game(cases, tmp_path):
    typed = gl.read(cases / "files" / "clean.csv")
    typed.to_csv(tmp_path / "my_gaps_main_street.csv", index=False)
    typed.attrs = {"origin": "simulated", "findings": [("made up", True, "No.")]}
    for gaps in (gl.read(tmp_path / "my_gaps_main_street.csv"), gl.read(typed)):
        assert "origin" not in gaps and "origin" not in gaps.attrs and gl.audit(gaps).empty


def test_a_formula_with_no_saved_value_is_no_blank():
    book = xlsx(Pairs=[["Max rejected", "Accepted"], [2.5, 7], ["=1+2", 8]])
    with pytest.raises(gl.DataError, match="row 3 has 'unsaved formula: open and save"):
        gl.read(book)


def test_a_tab_file_is_not_split_on_the_spaces_in_its_headings():
    with pytest.raises(gl.DataError, match="'Gap as timed': '2.5'"):
        table("Gap as timed\tWas accepted or not\n2.5\tno\n7\tyes")


@pytest.mark.parametrize("role", ["event", "entered", "end_s", "longest_rejected", "major"])
def test_an_entry_of_columns_that_cannot_be_used_is_refused(role):
    with pytest.raises(gl.DataError, match="no use for that"):
        table("Gap,Accepted,Extra\n2.5,no,3\n7,yes,4", columns={"Extra": role})


def test_an_entry_of_columns_that_no_file_has_is_refused(cases):
    with pytest.raises(gl.DataError, match="Did you mean 'wait_s'"):
        gl.read([cases / "files" / "clean.csv"], columns={"waits": "delay"})


def test_a_folders_own_report_is_passed_over(tmp_path):
    gl.load("twelve_drivers").to_csv(tmp_path / "site.csv")
    gl.report(before := gl.read(tmp_path), tmp_path / "report.html", resamples=0, progress=False)
    assert gl.read(tmp_path).equals(before) and "a report's results" in " ".join(gl.read(tmp_path).attrs["notes"])


def test_files_read_together_give_what_each_gives_alone(cases):
    names = ["second-pass.csv", "column-per-event.csv", "second-pass.csv", "label-on-first-row.csv", "two-lengths.csv"]
    texts = [(cases / "misread" / name).read_bytes() for name in names]
    texts += [texts[3], (cases / "files" / "events-clock.csv").read_bytes().replace(b"Timestamp", b"Time")]
    together = gl.read(texts)
    for number, text in enumerate(texts, start=1):
        assert rows(together[together["recording"] == str(number)]) == rows(gl.read(text))


def test_a_break_and_an_early_start():
    log = "time_s,event\n1,arrive\n3,major\n9.5,depart\n10,major\n18,major\n19,break"
    log += "\n90,arrive\n91,depart\n97,major\n99,break"
    assert rows(table(log)) == [[2, False], [7, False], [8, True], [7, True]]
    assert rows(table(log, early_s=0)) == [[2, False], [7, True], [7, True]]


def test_rows_that_are_intervals():
    text = "Zone,In,Out,Object\n6,1,5,a\n3,3.5,4,b\n3,10.5,11,c\n6,12,,d\n3,14,15,e"
    columns = {"Zone": "event", "In": "time_s", "Out": "end_s", "Object": "driver"}
    gaps = table(text, columns=columns, events={3: "major", 6: ("arrive", "depart")})
    assert rows(gaps, "driver size_s accepted") == [["a", 2.5, False], ["a", 7, True], ["d", 2, False]]
    at_exit = table(text, columns=columns, events={3: (None, "major"), 6: ("arrive", "depart")})
    assert at_exit["size_s"].tolist() == [3, 7, 3]
    with pytest.raises(gl.DataError, match="'end_s'"):
        table(text, columns={"Zone": "event", "In": "time_s"}, events={3: "major", 6: ("arrive", "depart")})


@pytest.mark.parametrize(
    "headings",
    [
        "trackId,frame,xCenter,yCenter",
        "track_id,timestamp_ms,x,y",
        "frameNum,carId,carCenterX,carCenterY",
        "Vehicle_ID,Timestamp,Local_X,Local_Y",
        "id,time,lat,lon",
    ],
)
def test_tracks_are_named_as_such(headings):
    with pytest.raises(gl.DataError, match="tracks.*gl.read_tracks"):
        gl.read(io.StringIO(f"{headings}\n1,0,2.5,3.5\n1,1,2.9,3.6"))


def test_a_hole_in_a_list_is_named():
    assert "no value on line 3" in table("Accepted,Rejected\n7.5,2.5\n,3.5" + "\n8.5,1.5" * 20).attrs["notes"][0]


def test_one_file_in_minutes_dot_seconds_does_not_hide_among_others(cases):
    odd = (cases / "misread" / "minutes-dot-seconds.csv").read_bytes()
    plain = (cases / "sumo" / "events.csv").read_text().splitlines()
    usual = "\n".join(["time,event", *(",".join(line.split(",")[:2]) for line in plain[1:])]).encode()
    with pytest.raises(gl.DataError, match="In '2': .*minutes and seconds"):
        gl.read([usual, odd])


@pytest.mark.parametrize("headings", ["Max rejected,Accepted", "Rejected 1,Accepted", "Rejected gaps,Accepted gaps"])
def test_a_covariate_beside_the_sizes_needs_no_argument(headings):
    assert table(f"Flow,{headings},Age\n600,2.5,7.1,30\n700,3.5,8.2,41")["Age"].sum() == 142


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Accepted lags,Rejected lags,Accepted gaps,Rejected gaps\n7.1,2.5,8.2,3.5", ["kind", "size_s", "accepted"]),
        ("Turn,Gap,Accepted\n1,2.5,no\n1,7,yes", ["size_s", "accepted", "Turn"]),
    ],
)
def test_no_driver_or_movement_is_invented(text, expected):
    assert list(table(text)) == expected


def test_a_lag_as_long_as_the_next_gap_is_kept():
    assert table("Lag,Rejected 1,Rejected 2,Accepted\n2,2,,7\n1,3,4,8")["size_s"].tolist() == [2, 2, 7, 1, 3, 4, 8]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Gap,Accepted,Rejected\n1,0,12\n2,0,5\n3,1,7", "This tally"),
        ("Gap,Accepted\n2.5,0\n4:25,1\n7.5,1", "line 3 has '4:25'"),
    ],
)
def test_near_misses(text, message):
    with pytest.raises(gl.DataError, match=message):
        table(text)


@pytest.mark.parametrize(
    "text",
    [
        "Gap,Unit,Accepted\n2500,ms,0\n7000,MS,1",
        "Gap,Accepted,Einheit\n2500,0,ms\n7000,1,",
        "Rejected 1,Accepted,Time unit\n2500,7000,milliseconds",
        "Time,Event,Units\n0,arrive,ms\n2500,major,ms\n3000,depart,ms\n9500,major,ms",
        "Gap (s),Accepted,Speed,Unit\n2.5,0,40,km/h\n7,1,50,km/h",
        "Gap,Accepted,Leg\n2.5,0,S\n7,1,N",
        "A 15 min count, filmed in 30 frames a second\nGap,Accepted\n2.5,0\n7,1",
        "Times in seconds\nGap,Accepted\n2.5,0\n7,1",
    ],
)
def test_a_unit_in_a_column_is_read_once(text):
    assert rows(gaps := table(text)) == [[2.5, False], [7, True]]
    assert rows(table(gaps.to_csv())) == rows(gaps)


@pytest.mark.parametrize(
    "text",
    [
        "Gap,Unit,Accepted\n25,tenths,0\n70,tenths,1",
        "Gap,Observer,Accepted\n25,MS,0\n70,MS,1",
        "All gaps in tenths of a second\nGap,Accepted\n25,0\n70,1",
        "Unit:,1/10 s\nGap,Accepted\n25,0\n70,1",
        "Gap,Accepted\n25,0\n70,1\nGaps are in frames",
    ],
)
def test_another_unit_named_elsewhere_is_asked_about(text):
    with pytest.raises(gl.DataError, match="unit=0.1"):
        table(text)
    assert rows(table(text, unit=0.1)) == [[2.5, False], [7, True]]


def test_units_may_differ_between_files_but_not_within_one():
    with pytest.raises(gl.DataError, match="one unit throughout: line 4 has 'min'"):
        table("Gap,Unit,Accepted\n2.5,s,0\n3,s,0\n0.1,min,1")
    gaps = gl.read([b"Gap,Unit,Accepted\n2.5,s,0", b"Gap,Unit,Accepted\n0.1,min,1"])
    assert rows(gaps) == [[2.5, False], [6, True]]


def test_a_decimal_comma_that_runs_over_into_the_remarks():
    text = "Accepted,Gap,Note\n" + "no,2.5,\nyes,7.5,late\n" * 3 + "yes,6,7"
    with pytest.raises(gl.DataError, match="run over into 'Note'.*line 8"):
        table(text)
    assert table(text, columns={"Note": "Note"})["size_s"].iloc[-1] == 6


def test_running_sums_whose_rejections_end_early():
    with pytest.raises(gl.DataError, match="running sums"):
        table("Gap,Accepted,Rejected\n0-2,0,9\n2-4,1,15\n4-6,9,15\n6-8,15,15")
