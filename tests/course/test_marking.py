import json
import re
import shutil
import zipfile
from itertools import product
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

import gaplab as gl
from gaplab.cli import main
from gaplab.workbook.course.assignments import ClassFolder
from gaplab.workbook.course.marking.grades import by_student
from gaplab.workbook.course.marking.receipt import ASSIGNMENTS
from gaplab.workbook.course.marking.scheme import judge
from gaplab.workbook.course.marking.submissions import Submission
from tests.course import students


def assigned(folder, ids, *flags):
    (folder / "roster.csv").write_text("\n".join(["id", *ids]), encoding="utf-8")
    assert main(["assign", str(folder / "roster.csv"), "-o", str(folder / "class"), "--seed", "7", *flags]) == 0
    return folder / "class"


def marked(source, course, folder):
    assert main(["mark", str(source), "--key", str(course), "-o", str(folder / "marks.csv")]) == 0
    return pd.read_csv(folder / "marks.csv", dtype={"id": str}, index_col="id")


def page(folder, name):
    return (folder / name).read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    return assigned(tmp_path_factory.mktemp("pair"), ["007", "=x"])


def test_a_zipped_class_gets_the_expected_marks(tmp_path):
    course = assigned(tmp_path, [f"s{number:02}" for number in range(len(students.KINDS))])
    kinds = students.write_class(course, tmp_path / "export")
    marks = marked(shutil.make_archive(tmp_path / "export", "zip", tmp_path / "export"), course, tmp_path)
    for student, kind in kinds.items():
        status, points = students.KINDS[kind]
        assert marks.loc[student, "status"] == status, kind
        assert marks.loc[student, "points"] == points or (points is None and marks.loc[student, "points"] < 50), kind
    assert (marks.filter(like="part_").sum(axis=1) == marks["points"]).all()
    assert "mean accepted gap" in page(tmp_path, "marks-feedback/s02.html")
    assert "5 s for slowing" in page(tmp_path, "marks.html") and "It works." in page(tmp_path, "marks.html")
    assert "s00" in marks.loc["s09", "note"] and "s00" not in page(tmp_path, "marks-feedback/s09.html")


@pytest.mark.slow
def test_a_notebook_run_twice_in_a_kernel_is_marked_from_its_output_alone(pair, tmp_path):
    folder = shutil.copytree(pair / "students" / "007", tmp_path / "work")
    key = pd.read_csv(pair / "instructor" / "answer_key.csv").iloc[0].to_dict() | {"method": "Maximum likelihood"}
    notebook = nbformat.read(folder / "assignment.ipynb", as_version=4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("gaps = None", "gaps = gl.from_events(events)")
        cell.source = cell.source.replace("# gl.report(", "gl.report(").replace("True)", "True, resamples=0)")
        cell.source = re.sub(r"(\w+) = None", lambda found: f"{found[1]} = {key[found[1]]!r}", cell.source)
    (folder / "report.html").write_text("from the first Run All")
    NotebookClient(notebook).execute(cwd=str(folder))
    assert "Recorded 14 of 14" in notebook.cells[-1].outputs[0].data["text/plain"]
    notebook.cells.insert(0, nbformat.v4.new_code_cell(f"open({str(tmp_path / 'ran')!r}, 'w')"))
    nbformat.write(notebook, folder / "assignment.ipynb")
    assert marked(folder, pair, tmp_path)["points"].to_dict() == {"007": 70, "'=x": 0}
    assert not (tmp_path / "ran").exists()


def test_the_receipt_says_what_is_blank_and_not_what_is_wrong():
    right, wrong = (repr(gl.hand_in({"major_vph": flow}, student="a", assignment="stop")) for flow in (600, 6))
    assert "major_vph: 600" in right and right.replace("600", "6") == wrong
    assert "Still blank: gaps, minor_vph" in right
    odd = {"critical_s": float("nan"), "low_s": [1, 2], "level_of_service": gl.level_of_service}
    assert "quotes): critical_s, low_s" in repr(gl.hand_in(odd, student="a", assignment="stop"))


def test_odd_files_stop_nothing_and_students_text_stays_text(pair, tmp_path):
    folder = next(path for path in (pair / "students").iterdir() if path.name != "007")
    wild = {"critical_s": 1e300, "major_vph": "<b>x", "capacity_vph": 1e-300, "minor_vph": 1e308, "method": "?"}
    export = tmp_path / "export"
    (export / ".ipynb_checkpoints").mkdir(parents=True)
    text = students.handed_in(folder, wild, words="<script>alert(1)</script>")
    with zipfile.ZipFile(export / "=mine.zip", "w") as archive:
        archive.writestr("../mine/a.ipynb", text)
        archive.writestr("__MACOSX/mine/._a.ipynb", "litter")
    (export / ".ipynb_checkpoints" / "a.ipynb").write_text(text)
    for name, data in {"007.zip": "PK", "list.ipynb": "[1]", "odd.ipynb": '{"cells": [3]}', "empty.ipynb": ""}.items():
        (export / name).write_text(data)
    marks = marked(export, pair / "instructor", tmp_path)
    assert marks["status"].to_dict() == {"007": "unreadable", "'=x": "marked"}
    assert marks.loc["'=x", "file"].startswith("'=mine.zip")
    html = page(tmp_path, "marks.html") + page(tmp_path, f"marks-feedback/{folder.name}.html")
    assert "<script>" not in html and "<b>x" not in html and "&lt;script&gt;" in html and "odd.ipynb" in html


def test_of_two_notebooks_the_later_one_counts(pair, tmp_path):
    mine = pair / "students" / "007"
    early = json.loads(students.handed_in(mine, {}))
    next(iter(early["cells"][-1]["outputs"][0]["data"].values()))["time"] = "2001-01-01T00:00:00+00:00"
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "z.ipynb").write_text(json.dumps(early))
    (tmp_path / "in" / "a.ipynb").write_text(
        students.handed_in(mine, students.stop_sign(pd.read_csv(mine / students.LOG)))
    )
    assert marked(tmp_path / "in", pair, tmp_path).loc["007", ["points", "status"]].tolist() == [70, "handed in twice"]


def test_a_later_notebook_of_another_assignment_does_not_hide_this_one(pair, tmp_path):
    text = students.handed_in(pair / "students" / "007", {})
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "a.ipynb").write_text(text)
    (tmp_path / "in" / "b.ipynb").write_text(text.replace('"stop", "time": "2', '"t-intersection", "time": "3'))
    assert marked(tmp_path / "in", pair, tmp_path).loc["007", "file"] == "a.ipynb"


def test_an_upload_that_was_cut_short_still_finds_its_student(pair, tmp_path):
    (tmp_path / "work.ipynb").write_bytes((pair / "students" / "007" / "assignment.ipynb").read_bytes()[:1000])
    assert marked(tmp_path / "work.ipynb", pair, tmp_path).loc["007", "status"] == "unreadable"


@pytest.mark.parametrize(("stray", "points"), [('{"cells": []}', ""), ("damaged", "0")])
def test_a_missing_students_mark_is_empty_only_if_a_stray_could_earn_points(stray, points, pair, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "a.ipynb").write_text(students.handed_in(pair / "students" / "007", {}))
    (tmp_path / "in" / "b.ipynb").write_text(stray)
    marked(tmp_path / "in", pair, tmp_path)
    assert "007,0,70," in page(tmp_path, "marks.csv") and f"=x,{points},70," in page(tmp_path, "marks.csv")


def test_a_platforms_counter_is_not_taken_for_a_short_id():
    twice = [Submission("ng_8841_assignment.ipynb", "37"), Submission("ng_8841_assignment-1.ipynb", "37")]
    damaged = [Submission("2/work (1).ipynb"), Submission("2.ipynb")]
    assert by_student(twice + damaged, ["1", "2", "37"]) == {"1": [], "2": damaged, "37": twice, None: []}


def points_for(solver, name, **answers):
    return next(each.points for each in judge(ASSIGNMENTS["stop"], solver, answers) if each.item.name == name)


@pytest.mark.parametrize("student", ["20101985", "a"])  # The first has an accepted and a rejected 8.0 s.
def test_right_routes_earn_their_points_and_narrow_limits_do_not(student, tmp_path):
    stop = ASSIGNMENTS["stop"]
    solver = stop.solver(ClassFolder(tmp_path, 55512907, stop).events(student))
    first = solver.gaps.query("driver <= 20")
    accepted, rejected = first.query("accepted")["size_s"], first.query("not accepted")["size_s"]
    for shorter, longer in product([accepted.lt, accepted.le], [rejected.gt, rejected.ge]):
        lead = [shorter(t).sum() - longer(t).sum() for t in range(20)]
        t = max(t for t in range(20) if lead[t] < 0)
        assert points_for(solver, "raff_by_hand_s", raff_by_hand_s=round(t - lead[t] / (lead[t + 1] - lead[t]), 1))

    row = gl.compare(solver.gaps, methods=["maximum_likelihood"], resamples=1000, seed=3, progress=False).iloc[0]
    assert points_for(solver, "low_s", low_s=round(row["low_s"], 1))
    assert not points_for(solver, "low_s", low_s=row["seconds"] - 0.1)
    wide = {"method": "average_accepted", "critical_s": solver.seconds["average_accepted"]}
    low_s, high_s = solver.limits("average_accepted")
    for step in range(20):
        assert points_for(solver, "low_s", **wide, low_s=low_s - step / 100 * (high_s - low_s))

    level = solver.worked({})["level_of_service"].value
    assert points_for(solver, "level_of_service", level_of_service=f"{level.lower()} (22 s)")
    assert not points_for(solver, "level_of_service", level_of_service=f"A or {level}")


def test_nothing_is_overwritten_and_wrong_paths_are_named(pair, tmp_path, capsys):
    (tmp_path / "marks.csv").write_text("mine")
    for source, key, output, words in [
        (pair, tmp_path, "new.csv", "folder that `gaplab assign` made"),
        (tmp_path / "nothing", pair, "new.csv", "There is no"),
        (tmp_path, pair, "new.csv", "no notebook"),
    ]:
        assert main(["mark", str(source), "--key", str(key), "-o", str(tmp_path / output)]) == 1
        assert words in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_what_a_stopped_run_left_is_kept_and_the_next_run_finishes(pair, tmp_path):
    (tmp_path / "marks-feedback").mkdir()
    (tmp_path / "marks-2.csv").write_text("mine")
    assert main(["mark", str(pair / "students"), "--key", str(pair), "-o", str(tmp_path / "marks.csv")]) == 0
    assert page(tmp_path, "marks-2.csv") == "mine" and len(pd.read_csv(tmp_path / "marks-3.csv")) == 2


def test_a_first_release_class_is_left_to_the_lecturer_with_no_zeros(tmp_path):
    course = Path(__file__).parents[1] / "release" / "fabae03" / "class"
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "s001.ipynb").write_text(students.handed_in(course / "students" / "s001", words="My words."))
    shutil.copy(tmp_path / "in" / "s001.ipynb", tmp_path / "in" / "no id anywhere.ipynb")
    marks = marked(tmp_path / "in", course, tmp_path)
    assert marks["status"].tolist() == ["mark by hand", "missing"]
    assert marks[["points", "part_1"]].isna().all(axis=None)
    assert "0 of 70" not in page(tmp_path, "marks.html") and "Run All" not in page(tmp_path, "marks-feedback/s001.html")
    assert "My words." in page(tmp_path, "marks.html") and "A city has" not in page(tmp_path, "marks.html")


def test_the_t_assignment_is_marked_and_names_merged_streams_and_missing_impedance(tmp_path, capsys):
    course = assigned(tmp_path, ["a", "b", "c"], "--kind", "t-intersection")
    (tmp_path / "in").mkdir()
    for name, slip in [("a", None), ("b", "merged"), ("c", "no impedance")]:
        folder = course / "students" / name
        variables = students.t_intersection(gl.read_events(folder / students.LOG, quiet=True), slip)
        (tmp_path / "in" / f"{name}.ipynb").write_text(students.handed_in(folder, variables))
    assert marked(tmp_path / "in", course, tmp_path)["points"].tolist() == [70, 70 - 6, 70 - 5]
    assert "still the potential capacity" in page(tmp_path, "marks-feedback/c.html")
    assert "both streams for the right turns" in page(tmp_path, "marks-feedback/b.html")
    assert main(["assign", str(tmp_path / "roster.csv"), "-o", str(course), "--seed", "7"]) == 1
    assert "--kind t-intersection" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("kind", "work", "first", "last"),
    [
        ("stop", students.stop_sign, "major_vph", "minor_vph"),
        ("t-intersection", students.t_intersection, "ebt_vph", "nbr_vph"),
    ],
)
def test_dividing_by_the_wrong_hours_costs_once(kind, work, first, last, tmp_path):
    assignment = ASSIGNMENTS[kind]
    events = ClassFolder(tmp_path, 7, assignment).events("a")
    solver = assignment.solver(events)
    answers = gl.hand_in(work(events, "wrong hours"), student="a", assignment=kind)._record["answers"]

    def lost(answers):
        return {each.item.name: each.slip for each in judge(assignment, solver, answers) if not each.points}

    assert list(lost(answers)) == [first] and "the length of your log" in lost(answers)[first]
    miscounted = lost(answers | {last: answers[last] * 1.2})
    assert miscounted[first] == miscounted[last] == ""


@pytest.mark.slow
def test_the_t_assignments_verdicts_range_from_b_to_f(tmp_path):
    course = ClassFolder(tmp_path, 11, ASSIGNMENTS["t-intersection"])
    solvers = [course.assignment.solver(course.events(str(number))) for number in range(20)]
    assert {solver.worked({})["level_of_service"].value for solver in solvers} == set("BCDEF")


@pytest.mark.parametrize("kind", ASSIGNMENTS)
def test_the_notebook_asks_for_what_the_scheme_marks(kind):
    assignment = ASSIGNMENTS[kind]
    text = (Path(gl.__file__).parent / "workbook" / "course" / "templates" / f"assignment_{kind}.md").read_text(
        encoding="utf-8"
    )
    assert set(re.findall(r"(\w+) = None", text)) == {*(item.name for item in assignment.items), *assignment.choices}
    assert sum(each.points for each in [*assignment.items, *assignment.written]) == 100
