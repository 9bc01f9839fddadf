"""Kinds of file that are easily misread. Each gives its right result, at once or after a question."""

import pytest

import gaplab as gl
from tests.reading.answering import can_reach

OWN_NAMES = {"Car goes by": "major", "At stop line": "arrive", "Pulls away": "depart", "Cleared junction": None}
PER_EVENT = {"Major time": "major", "Arrival time": "arrive", "Departure time": "depart"}
WORDY = {"Measured gap in traffic": "size_s", "Was it accepted by driver": "accepted"}
SPARE = {f"column {number}": "speed" for number in range(4, 8)}

# The arguments, the numbers accepted and rejected, and Raff's value.
CASES = {
    "cumulative.csv": ({}, 66, 88, 4.16),
    "running-totals.csv": ({}, 25, 40, None),
    "k-of-n.csv": ({"columns": {"tta": "size_s", "went": "accepted", "shown": "total"}}, 32, 30, None),
    "tenths.csv": ({"unit": 0.1}, 20, 61, 6.05),
    "gap-in-frames.csv": ({"fps": 30}, 20, 61, 6.05),
    "hhmmss.csv": ({"unit": "hhmmss"}, 20, 49, 6.50),
    "minutes-dot-seconds.csv": ({"unit": "mm.ss"}, 10, 21, 6.00),
    "second-pass.csv": ({}, 20, 61, 6.05),
    "time-cells.xlsx": ({}, 20, 61, 6.25),
    "start-and-stop.csv": ({}, 8, 7, 4.55),
    "own-event-names.csv": ({"events": OWN_NAMES}, 8, 19, 5.35),
    "column-per-event.csv": ({"columns": PER_EVENT}, 20, 61, 6.05),
    "two-recordings.csv": ({"columns": {"Observation id": "recording"}}, 35, 81, 6.05),
    "wrong-question.csv": ({"columns": {"what": "event"}}, 8, 17, 5.50),
    "misspelled-heading.csv": ({"columns": {"Rejcted 2": "rejected"}}, 20, 61, 6.05),
    "label-on-first-row.csv": ({}, 20, 61, 6.05),
    "merged-labels.xlsx": ({}, 20, 61, 6.05),
    "labels-in-mixed-case.csv": ({}, 20, 61, 6.05),
    "site-codes.csv": ({}, 2, 2, None),
    "third-code.csv": ({"accepted": 2, "rejected": 1}, 16, 20, 5.30),
    "blank-is-rejected.csv": ({"columns": {"start_delay": "accepted"}, "rejected": ""}, 21, 15, 4.35),
    "wordy-headings.csv": ({"columns": WORDY}, 25, 11, 4.55),
    "spare-columns.csv": ({"columns": SPARE}, 17, 19, 4.85),
    "swapped.csv": ({"accepted": 2}, 18, 18, 5.05),
    "two-lengths.csv": ({}, None, None, None),
}


@pytest.fixture(scope="module")
def misread(cases):
    return cases / "misread"


def error_of(source, **options):
    with pytest.raises(gl.DataError) as caught:
        gl.read(source, **options)
    return caught.value


@pytest.mark.parametrize("name", CASES)
def test_the_arguments_give_the_right_result(misread, name):
    options, accepted, rejected, raff = CASES[name]
    gaps = gl.read(misread / name, **options)
    counts = gaps.assign(count=gaps.get("count", 1)).groupby("accepted")["count"].sum()
    assert accepted is None or (counts[True], counts[False]) == (accepted, rejected)
    assert raff is None or gl.raff(gaps).seconds == pytest.approx(raff, abs=0.005)
    assert not any("not used" in note for note in gaps.attrs["notes"])


@pytest.mark.parametrize("name", CASES)
def test_a_plain_read_is_right_or_its_questions_lead_there(misread, name):
    options = CASES[name][0]
    try:
        gaps = gl.read(misread / name)
    except gl.DataError as error:
        assert all(f"{argument}=" in str(error) for argument in list(options)[:1])
    else:
        assert gaps.equals(gl.read(misread / name, **options))


@pytest.mark.parametrize(
    ("name", "options"),
    [("events-frames.csv", {"fps": 30}), ("coded-1-2.csv", {"accepted": 1}), ("ticks.csv", {"accepted": "x"})],
)
def test_the_surveys_questions_lead_to_it(cases, name, options):
    assert can_reach(cases / "files" / name, gl.read(cases / "files" / name, **options), rounds=1)


def test_a_cumulative_table_keeps_its_curves_and_says_that_its_ends_are_missing(misread):
    gaps = gl.read(misread / "cumulative.csv")
    shorter = [gaps["count"][gaps["accepted"] & (gaps["size_s"] < t)].sum() for t in range(1, 9)]
    longer = [gaps["count"][~gaps["accepted"] & (gaps["size_s"] >= t)].sum() for t in range(1, 9)]
    assert shorter == [0, 3, 9, 21, 38, 52, 61, 66] and longer == [88, 70, 47, 26, 12, 5, 2, 1]
    ((kind, serious, message),) = gl.audit(gaps).to_numpy()
    assert (kind, serious) == ("missing ends", False)
    assert "accepted gaps over 8 s" in message and "rejected gaps under 1 s" in message


def test_k_of_n(misread):
    gaps = gl.read(misread / "k-of-n.csv", **CASES["k-of-n.csv"][0])
    assert gl.logit(gaps).seconds == pytest.approx(4.23, abs=0.005)


def test_no_headings(misread):
    gaps = gl.read(misread / "no-headings.csv", columns={"column 1": "size_s", "column 2": "entered"})
    estimate = gl.siegloch(gaps)
    assert len(gaps) == 40 and estimate.seconds == pytest.approx(4.50, abs=0.005)
    assert estimate.details["follow_up_s"] == pytest.approx(3.06, abs=0.005)


@pytest.mark.parametrize("name", ["label-on-first-row.csv", "merged-labels.xlsx", "labels-in-mixed-case.csv"])
def test_every_row_is_a_cars_or_a_trucks(misread, name):
    assert gl.read(misread / name)["vehicle"].value_counts(dropna=False).to_dict() == {"car": 66, "truck": 15}


def test_codes_that_look_like_numbers(misread):
    assert list(gl.read(misread / "site-codes.csv")["site"]) == ["1.1", "1.1", "1.10", "1.10"]


def test_two_lengths(misread):
    assert set(gl.read(misread / "two-lengths.csv")["size_s"]) == {6, 7}


def test_recordings_keep_their_drivers_apart(misread):
    gaps = gl.read(misread / "two-recordings.csv", columns={"Observation id": "recording"})
    assert gaps.groupby("recording")["driver"].nunique().to_dict() == {"am": 20, "pm": 15}
    assert gaps["driver"].nunique() == 35


def test_a_note_counts_the_rows_of_a_third_code(misread):
    assert "Left out 5 rows with '0'" in gl.read(misread / "third-code.csv", accepted=2, rejected=1).attrs["notes"][0]


def test_messages_ask_the_right_question(misread):
    assert "'what': 'major', 'arrive', 'depart'  ->  ?" in str(error_of(misread / "wrong-question.csv"))
    offered = {"Site": "site", "Measured gap in traffic": "?", "Was it accepted by driver": "?"}
    assert f"columns={offered}" in str(error_of(misread / "wordy-headings.csv"))
    assert len(gl.read(misread / "wordy-headings.csv", columns=offered | WORDY)) == 36
    assert "accepted=1 or accepted=2" in str(error_of(misread / "swapped.csv"))
    assert "'Car goes by'" in str(error_of(misread / "own-event-names.csv"))


def test_without_its_extra_arrival(misread):
    gaps = gl.read((misread / "extra-arrival.csv").read_bytes().replace(b"15.6,arrive", b""))
    assert (gaps["accepted"].sum(), len(gaps)) == (16, 38)
    assert gl.raff(gaps).seconds == pytest.approx(4.30)


@pytest.mark.parametrize(
    "headings",
    [
        'Length t (s),"Accepted, shorter than t","Rejected, longer than t"',
        "Length of gap t (sec),Number of accepted gaps less than t,Number of rejected gaps greater than t",
        "Gap t,Accepted (<t),Rejected (>t)",
    ],
)
def test_a_cumulative_table_under_a_textbooks_headings(cases, headings):
    rows = (cases / "misread" / "cumulative.csv").read_text().splitlines()[1:]
    gaps = gl.read("\n".join([headings, *rows]).encode(), quiet=True)
    assert gl.raff(gaps).seconds == pytest.approx(4.16, abs=0.005)
