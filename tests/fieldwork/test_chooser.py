"""The file chooser, driven by the messages that its panel sends."""

from pathlib import Path

import pandas as pd
import pytest

import gaplab as gl
from tests.reading.test_everything_fits import AWKWARD
from tests.reading.test_misread_files import CASES

FOLDER = Path(__file__).parents[1] / "cases"
# No answer can mend a mistyped cell.
FAULTY = {"typos.csv": "line 9", "events-bad-time.csv": "line 8"}
FILES = [
    path
    for name in ("files", "misread", "awkward")
    for path in sorted((FOLDER / name).iterdir())
    if path.name not in FAULTY
]
ARGUMENTS = {name: case[0] for name, case in (CASES | AWKWARD).items()} | {
    "events-frames.csv": {"fps": 30},
    "coded-1-2.csv": {"accepted": 1},
    "ticks.csv": {"accepted": "x"},
    "no-headings.csv": {"columns": {"column 1": "size_s", "column 2": "entered"}},
    "spare-columns.csv": {"columns": {"no heading": "spare"}},
}
CODED = b"Gap (s),Decision\n2.5,2\n7.1,1\n3.5,0\n"


def send(chooser, do, *buffers, **message):
    chooser._receive(None, {"do": do, **message}, list(buffers))
    return chooser._shown


def picked(path):
    chooser = gl.explore.choose_file(path.parent)
    send(chooser, "pick", name=path.name)
    return chooser


def drop_downs(chooser, place):
    return {each["text"]: each["chosen"] for each in chooser._shown["drop_downs"] if each["place"] == place}


def choose(chooser, place, words, label):
    text = next(text for text in drop_downs(chooser, place) if words in text)
    return send(chooser, "choose", place=place, text=text, label=label)


def answer_as_meant(chooser, meant):
    """Give each argument that the file needs by a drop-down that offers it."""
    for name, value in meant.items():
        if name in ("accepted", "rejected") and (codes := drop_downs(chooser, "code")):
            choose(chooser, "code", str(value), name)
            for code in codes.keys() - {str(meant.get("accepted")), str(value)} if name == "rejected" else []:
                choose(chooser, "code", code, "leave out")
            continue
        for part in [{key: each} for key, each in value.items()] if isinstance(value, dict) else [value]:
            offers = (
                (each, label)
                for each in chooser._drop_downs
                for label, changes in each.options.items()
                if changes.get(name) == part
            )
            drop_down, label = next(offers)
            send(chooser, "choose", place=drop_down.place, text=drop_down.text, label=label)


def pasted(chooser):
    names = {"gl": gl}
    exec(chooser.code, names)
    return names


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_drop_downs_alone_lead_to_the_table_and_the_code_gives_it_again(path):
    meant = ARGUMENTS.get(path.name, {})
    chooser = picked(path)
    assert len(chooser._shown["rows"]) > 2
    answer_as_meant(chooser, meant)
    expected = gl.read(path, **meant)
    columns = [name for name in ("driver", "size_s", "accepted", "entered", "count") if name in expected]
    pd.testing.assert_frame_equal(chooser.gaps[columns], expected[columns])
    pd.testing.assert_frame_equal(pasted(chooser)["gaps"], chooser.gaps)


@pytest.mark.parametrize("name", FAULTY)
def test_a_mistyped_cell_is_named_and_gives_no_table(name):
    chooser = picked(FOLDER / "files" / name)
    assert FAULTY[name] in chooser._shown["fault"] and chooser.code == ""
    with pytest.raises(gl.DataError, match="no table yet"):
        _ = chooser.gaps


def test_the_audit_is_shown():
    findings = picked(FOLDER / "misread" / "extra-arrival.csv")._shown["findings"]
    assert (findings[0]["kind"], findings[0]["serious"]) == ("out of step", True)


def test_a_log_with_streams_gives_what_a_report_needs():
    conflicts = {"right": ["near"], "left": ["near", "far"]}
    chooser = picked(FOLDER / "streams" / "events.csv")
    choose(chooser, "question", "'right'", "near")
    choose(chooser, "question", "'left'", chooser._shown["drop_downs"][-2]["options"][-1])
    names = pasted(chooser)
    assert {turn: set(streams) for turn, streams in names["yields_to"].items()} == {
        turn: set(streams) for turn, streams in conflicts.items()
    }
    assert gl.from_events(names["events"], yields_to=conflicts)["size_s"].equals(chooser.gaps["size_s"])


def test_a_study_of_right_turns_alone_is_asked_for_its_streams(tmp_path):
    rows = ["time_s,event,movement,stream", "0,arrive,,", "1,depart,right,", "2,major,,far", "6,major,,near"]
    (tmp_path / "site.csv").write_text("\n".join(rows))
    chooser = picked(tmp_path / "site.csv")
    assert chooser.code == ""
    choose(chooser, "question", "yield", "near")
    assert pasted(chooser)["gaps"]["size_s"].tolist() == [6]


def test_a_reports_own_table_is_not_taken_for_data(tmp_path):
    page = gl.report(gl.load("twelve_drivers"), tmp_path / "report.html", resamples=0, progress=False)
    shown = picked(page.with_suffix(".csv"))._shown
    assert "a report's results" in shown["fault"] and not shown["drop_downs"]


def test_changing_an_answer_forgets_what_followed_from_it(tmp_path):
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        pd.DataFrame({"Gap (s)": [2.5, 7.1], "Decision": [2, 1]}).to_excel(book, sheet_name="am", index=False)
        pd.DataFrame({"Gap (s)": [3.5, 9.1], "Accepted": ["no", "yes"]}).to_excel(book, sheet_name="pm", index=False)
    chooser = picked(tmp_path / "two.xlsx")
    choose(chooser, "question", "sheets", "am")
    choose(chooser, "code", "1", "accepted")
    assert pasted(chooser)["options"] == {"sheet": "am", "accepted": 1}
    assert choose(chooser, "question", "sheets", "pm")["rows"][0][1] == "3.5"
    send(chooser, "choose", place="code", text="1", label="accepted")  # from a drop-down that has gone
    assert pasted(chooser)["options"] == {"sheet": "pm"} and chooser.gaps["size_s"].tolist() == [3.5, 9.1]


def test_every_choice_is_preselected_and_can_be_changed(tmp_path):
    (tmp_path / "site.csv").write_text("Gap,Accepted,Other,Code\n2.5,no,30,x\n7.1,yes,80,y\n3.5,no,90,z")
    chooser = picked(tmp_path / "site.csv")
    assert list(drop_downs(chooser, "column").values()) == [
        "size of gap or lag",
        "decision, or accepted",
        *["other"] * 2,
    ]
    assert drop_downs(chooser, "code") == {"no": "rejected", "yes": "accepted"}
    choose(chooser, "code", "no", "accepted")
    assert drop_downs(chooser, "code") == {"no": "accepted", "yes": "rejected"}
    choose(chooser, "column", "Other", "size of gap or lag")
    choose(chooser, "question", "Lengths", "tenths of a second")
    choose(chooser, "column", "Code", "decision, or accepted")
    assert drop_downs(chooser, "column")["Gap"] == "other" and not any(drop_downs(chooser, "code").values())
    choose(chooser, "code", "y", "accepted")
    choose(chooser, "code", "x", "rejected")
    assert drop_downs(chooser, "code")["z"] == "leave out"
    assert pasted(chooser)["gaps"][["size_s", "accepted"]].to_numpy().tolist() == [[3, False], [8, True]]


def test_an_upload_overwrites_nothing_and_stays_in_the_folder(tmp_path):
    folder = tmp_path / "book"
    folder.mkdir()
    (folder / "site.csv").write_text("mine")
    chooser = gl.explore.choose_file(folder)
    shown = send(chooser, "upload", memoryview(CODED), name="../site.csv")
    assert shown["name"] == "site-2.csv" and "site.csv already exists" in shown["notice"]
    assert "not uploaded" in send(chooser, "upload", b"x", name="film.mp4")["notice"]
    files = {path.name: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert files == {"site.csv": b"mine", "site-2.csv": CODED}


def test_quotes_in_names_and_headings_stay_text_in_the_code(tmp_path):
    path = tmp_path / "Zoe's site.csv"
    path.write_text("it's'); 1/0 #,Accepted?\n2.5,no\n7.1,yes\n")
    chooser = picked(path)
    answer_as_meant(chooser, {"columns": {"it's'); 1/0 #": "size_s"}})
    assert pasted(chooser)["gaps"]["size_s"].tolist() == [2.5, 7.1]


def test_looking_again_sees_corrected_new_and_deleted_files(tmp_path):
    path = tmp_path / "site.csv"
    path.write_text("")
    chooser = picked(path)
    assert chooser._shown["fault"]
    path.write_text("Gap (s),Accepted\n2.5,no\n7.1,yes\n")
    send(chooser, "again")
    assert len(chooser.gaps) == 2
    path.rename(tmp_path / "other.csv")
    shown = send(chooser, "again")
    assert shown["files"] == ["other.csv"] and "no longer" in shown["notice"] and chooser.code == ""


def test_it_leaves_a_sentence_and_refuses_a_missing_folder(tmp_path):
    data, _ = gl.explore.choose_file(tmp_path)._repr_mimebundle_()
    assert "run this cell" in data["text/plain"]
    with pytest.raises(gl.DataError, match="not a folder"):
        gl.explore.choose_file(tmp_path / "nowhere")
