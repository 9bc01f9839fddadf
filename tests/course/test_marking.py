import base64
import io
import json
import re
import shutil
import zipfile
from functools import partial
from itertools import product
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient
from PIL import Image

import gaplab as gl
from gaplab.cli import main
from gaplab.workbook.course.assignments import ClassFolder
from gaplab.workbook.course.marking.editions import ASSIGNMENTS, Assignment
from gaplab.workbook.course.marking.scheme import WRITTEN, judge
from tests.course import students

STOP = Assignment("stop")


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


@pytest.fixture(scope="module")
def right(pair):
    return students.stop_sign(pd.read_csv(pair / "students" / "007" / students.LOG))


def marks_for(text, pair, folder):
    (folder / "work.ipynb").write_text(text, encoding="utf-8")
    return marked(folder / "work.ipynb", pair, folder).loc["007"]


def verdicts(assignment, solver, answers):
    return {each.item.name: each for each in judge(assignment.items, partial(assignment.worked, solver), answers)}


def test_a_zipped_class_gets_the_expected_marks(tmp_path):
    course = assigned(tmp_path, [f"s{number:02}" for number in range(len(students.KINDS))])
    kinds = students.write_class(course, tmp_path / "export")
    marks = marked(shutil.make_archive(tmp_path / "export", "zip", tmp_path / "export"), course, tmp_path)
    found = marks[["status", "points"]].astype(object).where(marks[["status", "points"]].notna(), None)
    assert {kinds[student]: (status, points) for student, status, points in found.itertuples()} == students.KINDS
    assert marks.filter(like="part_").sum(axis=1, min_count=1).equals(marks["points"])
    assert marks["note"][marks["points"].isna()].notna().all()
    assert "mean accepted gap" in page(tmp_path, "marks-feedback/s02.html")
    assert "leaves out the lags" in page(tmp_path, "marks-feedback/s04.html")
    assert "5 s for braking" in page(tmp_path, "marks.html") and "It works." in page(tmp_path, "marks.html")


def test_feedback_gives_the_right_answer_beside_the_one_that_follows_from_a_slip(pair, right, tmp_path):
    slipped = right | {"capacity_vph": 1.3 * right["capacity_vph"], "most_minor_vph": 5}
    marks_for(students.handed_in(pair / "students" / "007", slipped), pair, tmp_path)
    row = re.search(r"(?s)Most minor flow.*?</tr>", page(tmp_path, "marks-feedback/007.html"))[0]
    from_log, from_own = map(int, re.search(r"<td>(\d+)<br><i>(\d+) from your values", row).groups())
    assert from_log == pytest.approx(right["most_minor_vph"], abs=3) and from_own > 1.2 * from_log


def test_a_decimal_comma_is_named_to_the_student_and_to_the_lecturer(pair, right, tmp_path):
    slipped = right | {"raff_by_hand_s": (6, 8)}
    assert "decimal point" in repr(gl.hand_in(slipped, student="007", assignment=STOP.name))
    assert "raff_by_hand_s" in marks_for(students.handed_in(pair / "students" / "007", slipped), pair, tmp_path)["note"]


def test_an_error_in_the_report_cell_loses_nothing(pair, right, tmp_path):
    text = students.handed_in(pair / "students" / "007", right, error_in="gl.report")
    assert marks_for(text, pair, tmp_path)[["points", "status"]].tolist() == [70, "marked"]


def test_an_earlier_error_keeps_the_parts_above_it_and_leaves_the_mark_open(pair, right, tmp_path):
    row = marks_for(students.handed_in(pair / "students" / "007", right, error_in="capacity_vph ="), pair, tmp_path)
    assert row[["part_1", "part_2"]].tolist() == [10, 20] and row[["points", "part_3"]].isna().all()
    assert "capacity_vph" in row["note"]
    assert f"{right['control_delay_s']:.4g}"[:4] not in page(tmp_path, "marks-feedback/007.html")


def test_invented_numbers_earn_no_follow_through_and_no_diagnosis(pair, tmp_path):
    row = marks_for(students.handed_in(pair / "students" / "007", students.invented()), pair, tmp_path)
    assert row["status"] == "answers do not come from the log" and row["points"] < 15
    solver, rng = ClassFolder.existing(pair).solver("007"), np.random.default_rng(1)
    guesses = rng.uniform([400, 100, 5, 2.8], [900, 250, 7, 3.8], (40, 4)).round(1)
    found = [verdicts(STOP, solver, students.invented(*guess)).values() for guess in guesses]
    assert sum(any(each.slip or each.outcome == "follows" for each in one) for one in found) <= 1


def test_a_slip_is_named_only_if_it_gives_the_students_number(pair, right):
    solver = ClassFolder.existing(pair).solver("007")
    answers = gl.hand_in(right, student="a", assignment=STOP.name)._record["answers"]
    for short_s, words in [(5, "That leaves out the 5 s"), (5.4, "")]:
        slip = verdicts(STOP, solver, answers | {"control_delay_s": right["control_delay_s"] - short_s})
        assert slip["control_delay_s"].slip[:23] == words


def test_a_second_error_after_a_wrong_table_is_only_wrong(pair):
    solver = ClassFolder.existing(pair).solver("007")
    answers = {"gaps": int((solver.gaps["kind"] == "gap").sum()), "critical_s": 1.3}
    answers |= {name: each.value for name, each in solver.worked({}).items() if name.endswith(("r_vph", "up_s"))}
    found = verdicts(STOP, solver, answers)
    assert "the lags" in found["gaps"].slip and found["critical_s"][-2:] == ("wrong", "")


def test_dropped_lags_cost_once_even_if_the_first_drivers_then_reject_nothing(pair):
    events = ClassFolder.existing(pair).study("007")[0]
    gaps = gl.from_events(events).query("kind == 'gap'")
    refusers = gaps.query("driver <= 20 and not accepted")["driver"]
    solver = STOP.solver(events[~events["driver"].isin(refusers)])
    gaps = gaps[~gaps["driver"].isin(refusers)]
    answers = {"gaps": len(gaps), "critical_s": gl.maximum_likelihood(gaps).seconds, "method": "maximum_likelihood"}
    assert solver.worked(answers)["critical_s"].value == pytest.approx(answers["critical_s"])


def test_a_wrong_critical_gap_is_marked_in_a_log_that_ends_in_an_open_gap(pair, right):
    events = ClassFolder.existing(pair).study("007")[0]
    solver = STOP.solver(events.loc[: events.index[events["event"] == "depart"][-1]])
    answers = {"gaps": len(solver.gaps), "major_vph": right["major_vph"], "critical_s": 1.3}
    assert solver.gaps["open_ended"].any() and verdicts(STOP, solver, answers)["critical_s"][-2:] == ("wrong", "")


def test_words_in_raw_cells_and_comments_and_pasted_pictures_are_shown(pair, tmp_path):
    Image.new("RGB", (3000, 30)).save(picture := io.BytesIO(), "PNG")
    data = base64.b64encode(picture.getvalue()).decode()
    notebook = json.loads(students.handed_in(pair / "students" / "007", {}, words=""))
    notebook["cells"][-2:-2] = [
        nbformat.v4.new_raw_cell("In a raw cell."),
        nbformat.v4.new_code_cell("x = 1  # In a comment."),
        nbformat.v4.new_markdown_cell("![a.png](attachment:a.png)", attachments={"a.png": {"image/png": data}}),
        nbformat.v4.new_markdown_cell(f"![b](data:image/png;base64,{data}) ![c](data:image/png;base64,AAAA)"),
    ]
    marks_for(json.dumps(notebook), pair, tmp_path)
    last = page(tmp_path, "marks.html").split('id="part-4"')[1]
    assert "In a raw cell.\nIn a comment.</p>" in last and "cannot be shown" in last
    assert last.count('<img src="data:image/png;base64,') == 2 and "![" not in last and data not in last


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
    assert "Recorded 16 of 16" in notebook.cells[-1].outputs[0].data["text/plain"]
    notebook.cells.insert(0, nbformat.v4.new_code_cell(f"open({str(tmp_path / 'ran')!r}, 'w')"))
    nbformat.write(notebook, folder / "assignment.ipynb")
    assert marked(folder, pair, tmp_path)["points"].dropna().to_dict() == {"007": 70}
    assert not (tmp_path / "ran").exists()


def test_the_receipt_says_what_is_blank_and_not_what_is_wrong():
    right, wrong = (repr(gl.hand_in({"major_vph": flow}, student="a", assignment="stop")) for flow in (600, 6))
    assert "major_vph: 600" in right and right.replace("600", "6") == wrong
    assert "Still blank: gaps, minor_vph" in right
    odd = {"critical_s": float("nan"), "low_s": [1, 2], "level_of_service": gl.level_of_service}
    said = repr(
        gl.hand_in(odd | {"follow_up_s": "2.7 s", "level_at_low": pd.Series(["C"])}, student="a", assignment="stop")
    )
    assert re.findall(r"CANNOT BE MARKED: (\w+)", said) == list(odd) and "Recorded 2 of 14" in said


def test_a_right_number_with_its_unit_earns_its_points(pair, right, tmp_path):
    units = {"follow_up_s": f"{right['follow_up_s']} s", "capacity_vph": f"{right['capacity_vph']:.0f} veh/h"}
    assert marks_for(students.handed_in(pair / "students" / "007", right | units), pair, tmp_path)["points"] == 70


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
    assert marks["status"].to_dict() == {"007": "unreadable", "'=x": "answers do not come from the log"}
    assert marks.loc["'=x", "file"].startswith("'=mine.zip")
    html = page(tmp_path, "marks.html") + page(tmp_path, f"marks-feedback/{folder.name}.html")
    assert "<script>" not in html and "<b>x" not in html and "&lt;script&gt;" in html and "odd.ipynb" in html


def test_of_two_notebooks_the_later_one_counts(pair, right, tmp_path):
    mine = pair / "students" / "007"
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "z.ipynb").write_text(students.handed_in(mine, {}).replace('"time": "2', '"time": "1'))
    (tmp_path / "in" / "a.ipynb").write_text(students.handed_in(mine, right))
    assert marked(tmp_path / "in", pair, tmp_path).loc["007", ["points", "status"]].tolist() == [70, "handed in twice"]


def test_a_later_notebook_of_another_assignment_does_not_hide_this_one(pair, tmp_path):
    text = students.handed_in(pair / "students" / "007", {})
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "a.ipynb").write_text(text)
    (tmp_path / "in" / "b.ipynb").write_text(text.replace('"stop-2-right", "time": "2', '"t-intersection", "time": "3'))
    assert marked(tmp_path / "in", pair, tmp_path).loc["007", "file"] == "a.ipynb"


@pytest.mark.parametrize(("name", "status"), [("007 work.html", "mark by hand"), ("007 work.ipynb", "unreadable")])
def test_a_web_page_and_an_upload_that_was_cut_short_are_left_to_the_lecturer(name, status, pair, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / name).write_text("<pre>" if "html" in name else '{"cells": [')
    row = marked(tmp_path / "in", pair, tmp_path).loc["007"]
    assert row["status"] == status and pd.isna(row["points"])


def points_for(solver, name, **answers):
    answers |= {"gaps": len(solver.gaps), "major_vph": len(solver.majors) / solver.hours}
    return verdicts(ASSIGNMENTS["stop"], solver, answers)[name].points


@pytest.mark.parametrize("student", ["20101985", "a"])  # The first has an accepted and a rejected 8.0 s.
def test_right_routes_earn_their_points_and_narrow_limits_do_not(student, tmp_path):
    solver = ClassFolder(tmp_path, 55512907, ASSIGNMENTS["stop"]).solver(student)
    first = solver.gaps.query("driver <= 20")
    accepted, rejected = first.query("accepted")["size_s"], first.query("not accepted")["size_s"]
    for shorter, longer in product([accepted.lt, accepted.le], [rejected.gt, rejected.ge]):
        lead = [shorter(t).sum() - longer(t).sum() for t in range(20)]
        t = max(t for t in range(20) if lead[t] < 0)
        assert points_for(solver, "raff_by_hand_s", raff_by_hand_s=round(t - lead[t] / (lead[t + 1] - lead[t]), 1))

    row = gl.compare(solver.gaps, methods=["maximum_likelihood"], resamples=1000, seed=3, progress=False).iloc[0]
    assert points_for(solver, "low_s", low_s=round(row["low_s"], 1))
    assert not points_for(solver, "low_s", low_s=row["seconds"] - 0.1)
    wide = {"method": "average_accepted", "critical_s": solver.seconds("average_accepted")}
    low_s, high_s = solver._limits("average_accepted")
    for step in range(0, 20, 6):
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
    course = shutil.copytree(Path(__file__).parents[1] / "release" / "fabae03" / "class", tmp_path / "class")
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
    assert marked(tmp_path / "in", course, tmp_path)["points"].tolist() == [70, 70 - 5, 70 - 4]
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
    assignment = Assignment(kind)
    events = ClassFolder(tmp_path, 7, assignment).study("a")[0]
    solver = assignment.solver(events)
    answers = gl.hand_in(work(events, "wrong hours"), student="a", assignment=assignment.name)._record["answers"]

    def lost(answers):
        return {name: each.slip for name, each in verdicts(assignment, solver, answers).items() if not each.points}

    assert list(lost(answers)) == [first] and "the length of your log" in lost(answers)[first]
    miscounted = lost(answers | {last: answers[last] * 1.2})
    assert miscounted[first] == miscounted[last] == ""


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["stop", "t-intersection"])
def test_the_verdicts_vary_across_a_class(kind, tmp_path):
    course = assigned(tmp_path, map(str, range(24)), "--kind", kind)
    keys = pd.read_csv(course / "instructor" / "answer_key.csv")
    assert len(set(keys["level_of_service"]) & set("BCDEF")) >= 4 and keys["most_minor_vph"].min() > 0
    # No report gives the room to grow, and the capacity that it does give is no substitute.
    room = Assignment(kind).items[-1]
    allowed_vph = np.fmax(room.margin, room.share * keys[room.name])
    assert (keys["capacity_vph"] - keys[room.name] > allowed_vph).mean() > 0.9
    if kind == "stop":
        assert 0.25 < (keys["level_at_low"] != keys["level_at_high"]).mean() < 0.85


def test_keeping_left_is_the_mirror_image(tmp_path, capsys):
    course = assigned(tmp_path, ["a"], "--kind", "t-intersection", "--drive-on", "left")
    folder = course / "students" / "a"
    events = gl.read_events(folder / students.LOG, quiet=True)
    key = pd.read_csv(course / "instructor" / "answer_key.csv").iloc[0]
    gaps = gl.from_events(events, yields_to={"left": ["WB"], "right": ["WB", "EB"]})
    assert len(gaps) == key["decisions"] and key["true_left_critical_s"] < key["true_right_critical_s"]
    assert gl.maximum_likelihood(gaps.query("movement == 'left'")).seconds == pytest.approx(
        key["left_critical_s"], 1e-3
    )
    sheet = gl.two_way_stop(
        {name: key[f"{name.lower()}_vph"] for name in ("EBT", "WBT", "NBL", "NBR")} | {"EBR": 100},
        headways={
            row: (key[f"{turn}_critical_s"], key[f"{turn}_follow_up_s"])
            for row, turn in [("NBL", "left"), ("NBR", "right")]
        },
        drive_on="left",
    )
    capacities = key[["ebr_capacity_vph", "left_capacity_vph", "right_capacity_vph", "capacity_vph"]].tolist()
    assert sheet.loc[["EBR", "NBL", "NBR", "NB"], "capacity_vph"].tolist() == pytest.approx(capacities, 1e-3)

    answers = key.to_dict() | {"gaps": gaps, "right_capacity_vph": key["right_potential_vph"]}
    text = students.handed_in(folder, answers)
    assert "traffic keeps left" in text and "WBL" not in text and 'drive_on=\\"left\\"' in text
    (tmp_path / "a.ipynb").write_text(text)
    assert marked(tmp_path / "a.ipynb", course, tmp_path).loc["a", "points"] == 70 - 4
    assert "NBR can go only while no EBR driver" in page(tmp_path, "marks-feedback/a.html")
    assert main(["assign", str(tmp_path / "roster.csv"), "-o", str(course), "--seed", "7", "--kind", "t-intersection"])
    assert "--drive-on left" in capsys.readouterr().err


@pytest.mark.parametrize("assignment", ASSIGNMENTS.values(), ids=ASSIGNMENTS)
def test_the_notebook_asks_for_what_the_scheme_marks(assignment, tmp_path):
    text = "\n".join(line.text for line in ClassFolder(tmp_path, 1, assignment).given("a"))
    assert set(re.findall(r"(\w+) = None", text)) - {"method"} == {item.name for item in assignment.items}
    assert sum(item.points for item in assignment.items) == 70
    assert sum(WRITTEN[part] for part in assignment.module.FULL_MARKS) == 30
