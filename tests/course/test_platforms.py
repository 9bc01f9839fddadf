"""The round trip with Moodle and Canvas. The people are invented, and the files follow those programs' source."""

import csv
import io
import json
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from gaplab.cli import main
from gaplab.workbook.course.marking.owners import by_student
from gaplab.workbook.course.marking.submissions import Submission
from gaplab.workbook.course.roster import Roster, read_roster
from tests.course import students

PARTICIPANTS = """\ufeff"First name","Last name","ID number","Email address",Groups
Zoë,Ng,007,zoe@example.edu,A
Ben,"de Wit",102,ben@example.edu,A
Cy,Oh,103,cy@example.edu,
"""
WORKSHEET = """\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum grade","Last modified (grade)"
"Participant 102","Zoë Ng",zoe@example.edu,"Submitted for grading",,20.00,-
"Participant 103","Ben de Wit",ben@example.edu,"Submitted for grading",,20.00,-
"Participant 104","Cy Oh",cy@example.edu,"No submission",7.00,20.00,-
"""
GRADEBOOK = """Student,ID,SIS User ID,SIS Login ID,Section,Quiz (11),Stop sign (12),Current Score
,,,,,Manual Posting,,
    Points Possible,,,,,10.00,100.00,(read only)
"Ng, Zoë",007,102,zng,CE 1,-1.00,,90.00
"de Wit, Ben",102,103,bw,CE 1,EX,,
"Oh, Cy",103,104,co,CE 1,8.00,,80.00
"Student, Test",999,,abc,CE 1,,,
"""
MOODLE = ["Zoë Ng_102_assignsubmission_file/", "Ben de Wit_103_assignsubmission_file/"]
CANVAS = ["ngzoe_007_5001_", "dewitben_LATE_102_103_"]
NAMES = {"007": "Zoë Ng", "102": "Ben de Wit", "103": "Cy Oh"}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    (folder / "participants.csv").write_text(PARTICIPANTS, encoding="utf-8")
    assert main(["assign", str(folder / "participants.csv"), "-o", str(folder / "class"), "--seed", "7"]) == 0
    logs = {id_: pd.read_csv(folder / "class" / "students" / id_ / students.LOG) for id_ in ("007", "102")}
    return folder, {id_: students.stop_sign(log) for id_, log in logs.items()}


@pytest.fixture
def work(made, tmp_path, monkeypatch):
    """Gives the notebook of one student with the answers of another, in a new copy of the class."""
    shutil.copytree(made[0], tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return lambda id_, of=None, **how: students.handed_in(Path("class/students", id_), made[1][of or id_], **how)


def marked(files, *flags, name="marks.csv"):
    with zipfile.ZipFile("in.zip", "w") as archive:
        for path, text in files.items():
            archive.writestr(path, text)
    assert main(["mark", "in.zip", "--key", "class", *flags]) == 0
    return pd.read_csv(name, dtype={"id": str}, index_col="id")


def rows_of(text):
    return [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(text.lstrip("\ufeff")))]


def as_excel_saves(rows, path):
    """In Europe: semicolons, decimal commas, Windows-1252, and no leading zeros."""
    cells = [[cell.lstrip("0") if cell == "007" else cell.replace(".00", ",00") for cell in row] for row in rows]
    with open(path, "w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=";").writerows(cells)


def type_points(**by_page):
    heading, *rows = rows_of(Path("class/instructor/points.csv").read_text(encoding="utf-8"))
    rows = [[*row[:2], *by_page.get(f"_{row[0]}", [""] * 5), row[-1]] for row in rows]
    as_excel_saves([heading, *reversed(rows)], "class/instructor/points.csv")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (PARTICIPANTS, NAMES),
        (PARTICIPANTS.replace(",103,", ",,"), {"007": "Zoë Ng", "102": "Ben de Wit", "cy@example.edu": "Cy Oh"}),
        ("Prénom;Nom de famille;Adresse de courriel\nZoë;Ng;zoe@example.edu\n", {"zoe@example.edu": "Zoë Ng"}),
        (WORKSHEET, {"zoe@example.edu": "Zoë Ng", "ben@example.edu": "Ben de Wit", "cy@example.edu": "Cy Oh"}),
        ("Name,ID number,id,Group name\nZoë Ng,007,zn,A\n", {"zn": "Zoë Ng"}),
        (GRADEBOOK, {"007": "Ng, Zoë", "102": "de Wit, Ben", "103": "Oh, Cy"}),
    ],
)
def test_the_platforms_lists_are_rosters(text, names, tmp_path):
    (tmp_path / "list.csv").write_text(text, encoding="utf-8")
    assert read_roster(tmp_path / "list.csv")[0].names == names


@pytest.mark.parametrize("is_resaved", [False, True])
def test_from_moodles_zip_to_its_worksheet_and_feedback(is_resaved, work):
    Path("sheet.csv").write_text(WORKSHEET, encoding="utf-8")
    if is_resaved:
        as_excel_saves(
            rows_of(WORKSHEET.replace("Grade", "Bewertung").replace("Participant ", "Teilnehmer/in")), "sheet.csv"
        )
    files = {MOODLE[0] + "a.ipynb": work("007"), MOODLE[0] + "report.html": "", MOODLE[1] + "mine.pdf": "%PDF"}
    marks = marked(files)
    assert marks["status"].tolist() == ["marked", "mark by hand", "missing"]
    assert "Ng,70,70,10,20,40,,,marked" in Path("marks.csv").read_text(encoding="utf-8")
    assert marks["points"].dropna().to_dict() == {"007": 70} and marks["total"].isna().all()

    type_points(_007=["5", "7,5", "10", "", "Good <work>"], _102=["0", "0", "0", "50", ""])
    typed = Path("class/instructor/points.csv").read_bytes()
    marks = marked(files, "--gradebook", "sheet.csv", name="marks-2.csv")
    assert marks["total"].dropna().to_dict() == {"007": 92.5, "102": 50} and marks["name"].to_dict() == NAMES
    assert Path("class/instructor/points.csv").read_bytes() == typed
    filled = rows_of(Path("marks-2-gradebook.csv").read_text(encoding="utf-8"))
    assert [float(row[4].replace(",", ".")) for row in filled[1:]] == [18.5, 10, 7]
    assert is_resaved or [row[:4] + row[5:] for row in filled] == [row[:4] + row[5:] for row in rows_of(WORKSHEET)]
    with zipfile.ZipFile("marks-2-feedback.zip") as archive:
        assert archive.namelist() == [*(folder + "feedback.html" for folder in MOODLE), "103.html"]
        page = archive.read(MOODLE[0] + "feedback.html").decode()
    assert "92.5 of 100" in page and "Good &lt;work&gt;" in page and "Ben" not in page


def test_from_canvass_zip_to_its_gradebook_and_feedback(work, capsys):
    Path("sheet.csv").write_text(GRADEBOOK, encoding="utf-8")
    files = {CANVAS[0] + "a.ipynb": work("007"), CANVAS[1] + "a.ipynb": work("102"), "ohcy_103_link.html": "<a>"}
    assert marked(files)["status"].tolist() == ["marked", "marked", "mark by hand"]
    type_points(_007=["5", "10", "15", "", ""], _102=["5", "", "15", "", ""])
    assert main(["mark", "in.zip", "--key", "class", "--gradebook", "sheet.csv"]) == 1
    assert "--column" in capsys.readouterr().err
    marked(files, "--gradebook", "sheet.csv", "--column", "stop sign", name="marks-2.csv")
    filled = Path("marks-2-gradebook.csv").read_text(encoding="utf-8")
    assert rows_of(filled) == rows_of(GRADEBOOK.replace("-1.00,,", "-1.00,100.00,"))
    with zipfile.ZipFile("marks-2-feedback.zip") as archive:
        assert archive.namelist() == list(files)
        assert "100 of 100" in str(json.loads(archive.read(CANVAS[0] + "a.ipynb"))["cells"])


def test_canvas_gets_no_web_page_under_the_name_of_a_pdf(work):
    marked({CANVAS[0] + "a.pdf": "%PDF"})
    with zipfile.ZipFile("marks-feedback.zip") as archive:
        assert archive.namelist() == ["007.html", "102.html", "103.html"]


@pytest.mark.parametrize(("cell", "words"), [("6", "from 0 to 5"), ("good", "Line 4 of")])
def test_a_slip_in_the_typed_points_is_named(cell, words, work, capsys):
    marked({"a.ipynb": work("007")})
    type_points(_007=[cell, "", "", "", ""])
    assert main(["mark", "in.zip", "--key", "class"]) == 1
    assert words in capsys.readouterr().err and not Path("marks-2.csv").exists()


def test_a_late_student_gets_a_row_in_a_sheet_of_its_own(work):
    marked({"a.ipynb": work("007")})
    type_points(_007=["1", "1", "1", "", ""])
    Path("late.csv").write_text("id\nlate\n")
    assert main(["assign", "late.csv", "-o", "class", "--seed", "7"]) == 0
    assert marked({"a.ipynb": work("007")}, name="marks-2.csv").loc["007", "total"] == 73
    assert pd.read_csv("class/instructor/points-2.csv")["id"].tolist() == ["late"]


@pytest.mark.parametrize("starts", [MOODLE, CANVAS])
def test_a_notebook_copied_whole_flags_both_and_each_is_marked_from_their_own_upload(starts, work):
    later = work("007", words="Mine.").replace('"time": "2', '"time": "3')
    marks = marked({starts[0] + "a.ipynb": work("007"), starts[1] + "a.ipynb": later})
    assert marks["status"].tolist()[:2] == ["shares work with another student", "answers fit another student's data"]
    assert marks["file"].tolist()[:2] == [start + "a.ipynb" for start in starts]
    assert marks.loc["007", "points"] == 70 and marks.loc["102", "points"] < 20
    assert "007" not in Path("marks-feedback/102.html").read_text(encoding="utf-8")


def test_copied_numbers_flag_both(work):
    marks = marked({"a.ipynb": work("007"), "b.ipynb": work("102", of="007")})
    assert (
        "log of 007, and would earn 70 of 70" in marks.loc["102", "note"]
        and "answers of 102" in marks.loc["007", "note"]
    )


def test_the_same_written_answer_flags_both_and_costs_nothing(work):
    words = "The critical gap is about six seconds, from simulated data."
    marks = marked({"a.ipynb": work("007", words=words), "b.ipynb": work("102", words=f" {words.upper()}")})
    assert marks[["status", "points"]][:2].to_numpy().tolist() == [["shares work with another student", 70]] * 2


def test_with_no_names_a_copy_leaves_the_mark_open_until_the_worksheet_tells(work):
    key = Path("class/instructor/answer_key.csv")
    pd.read_csv(key, dtype=str).drop(columns="name").to_csv(key, index=False)
    files = {start + "a.ipynb": work("007") for start in MOODLE}
    assert marked(files)["points"].isna().all()
    with zipfile.ZipFile("marks-feedback.zip") as archive:
        assert "assignsubmission" not in str(archive.namelist())
    Path("sheet.csv").write_text(WORKSHEET.replace("zoe@example.edu", "007").replace("ben@example.edu", "102"), "utf-8")
    assert marked(files, "--gradebook", "sheet.csv", name="marks-2.csv")["file"].tolist()[:2] == list(files)


@pytest.mark.parametrize(
    ("files", "owners"),
    [
        ({"Al Bo_102_assignsubmission_file/a.ipynb": ""}, [None]),
        (
            {"Al Bo_102_assignsubmission_file_a.ipynb": "101", "Al Bo_102_assignsubmission_file_b.ipynb": "101"},
            ["101"] * 2,
        ),
        ({"Al Bo_102_assignsubmission_file/a.pdf": "", "Al Bo_102_assignsubmission_file/b.ipynb": "101"}, ["101"] * 2),
        ({"boal_102_103_a.ipynb": "101", "ohcy_101_102_a.pdf": ""}, ["101", None]),
        ({"boal_101_5_a.ipynb": "101", "ohcy_102_6_a.ipynb": "101", "x_103_7_a.pdf": ""}, ["101", "102", "103"]),
        ({"work_2027_01_a.ipynb": "101", "work_2027_01_b.ipynb": "102"}, ["101", "102"]),
        ({"101/a.ipynb": "101", "102/a.ipynb": "101"}, ["101", "102"]),
        ({"2/work (1).ipynb": "", "2.ipynb": "", "work (1).ipynb": ""}, ["2", "2", None]),
    ],
)
def test_a_platforms_own_numbers_are_not_taken_for_ids(files, owners):
    found = [Submission(path, inside) for path, inside in files.items()]
    by_owner = by_student(found, Roster(dict.fromkeys(["1", "2", "101", "102", "103"], "")), {})
    assert [owner for file in found for owner in by_owner if file in by_owner[owner]] == owners
