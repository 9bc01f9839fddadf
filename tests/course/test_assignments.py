import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

import gaplab as gl
from gaplab.cli import main
from gaplab.workbook.course.assignments import LOG
from gaplab.workbook.course.roster import folder_name, read_roster


def assign(tmp_path, roster, folder="out", seed=7):
    (tmp_path / "roster.csv").write_text(roster, encoding="utf-8")
    return main(["assign", str(tmp_path / "roster.csv"), "-o", str(tmp_path / folder), "--seed", str(seed)])


def files(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_key_is_what_the_students_log_gives_and_the_notebook_runs(tmp_path):
    assert assign(tmp_path, "id\ns1\n") == 0
    mine = tmp_path / "out" / "students" / "s1"
    key = pd.read_csv(tmp_path / "out" / "instructor" / "answer_key.csv").iloc[0]
    gaps = gl.read(mine / LOG)
    seconds = gl.compare(gaps, major_vph=key["major_vph"])["seconds"]
    assert key[seconds.index].tolist() == pytest.approx(seconds.tolist(), abs=0.002)
    assert key["maximum_likelihood"] == pytest.approx(key["true_mean_s"], abs=0.4)
    capacity = gl.capacity(
        major_vph=key["major_vph"], critical_s=key["maximum_likelihood"], follow_up_s=key["follow_up_s"]
    )
    assert key["capacity_vph"] == pytest.approx(capacity, rel=0.01)
    assert gaps.attrs["origin"] == "simulated"
    assert set(files(mine)) == {LOG, "assignment.ipynb"}
    assert list(pd.read_csv(mine / LOG).columns) == ["time_s", "event", "driver", "origin"]
    NotebookClient(nbformat.read(mine / "assignment.ipynb", as_version=4)).execute(cwd=str(mine))


def test_a_late_student_changes_nobodys_work(tmp_path):
    assign(tmp_path, "id\ns2\n")
    (tmp_path / "out" / "students" / "s2" / "assignment.ipynb").write_text("my work")
    before = files(tmp_path / "out")
    assign(tmp_path, "id\ns1\ns2\n")
    assign(tmp_path, "id\ns1\ns2\n")
    after = files(tmp_path / "out")
    assert before.items() <= after.items()
    assert set(after) - set(before) == {
        f"students/s1/{LOG}",
        "students/s1/assignment.ipynb",
        "instructor/answer_key-2.csv",
    }
    assign(tmp_path, "id\ns1\ns2\n", "fresh")
    assign(tmp_path, "id\ns2\n", "other", seed=8)
    log = f"students/s2/{LOG}"
    assert files(tmp_path / "fresh")[log] == before[log] != files(tmp_path / "other")[log]
    assert after[f"students/s1/{LOG}"] != after[log]


def test_the_empty_files_of_a_stopped_run_are_written_afresh(tmp_path):
    assign(tmp_path, "id\ns1\n")
    whole = files(tmp_path / "out")
    settings = ["instructor/kind.txt", "instructor/seed.txt"]
    for name in [settings, settings[1:], *([name] for name in whole if name not in settings)]:
        for each in name:
            (tmp_path / "out" / each).write_bytes(b"")
        assert assign(tmp_path, "id\ns1\n") == 0
        assert files(tmp_path / "out") == whole, name


def test_another_seed_is_refused_in_the_same_folder(tmp_path, capsys):
    assign(tmp_path, "id\ns1\n")
    before = files(tmp_path / "out")
    assert assign(tmp_path, "id\ns1\ns2\n", seed=8) == 1
    assert "another seed" in capsys.readouterr().err and files(tmp_path / "out") == before


def test_odd_ids_stay_inside_the_folder_and_stay_text(tmp_path):
    assign(tmp_path, "id\n../../up\n=1+1\n")
    assert {path.name for path in tmp_path.iterdir()} == {"roster.csv", "out"}
    assert pd.read_csv(tmp_path / "out" / "instructor" / "answer_key.csv")["id"].tolist() == ["../../up", "'=1+1"]
    odd = ["a/b", "a\\b", "a b", "a-b", "CON", "..", "学生", "-rf", "x" * 300]
    names = [folder_name(student) for student in odd]
    assert len(set(names)) == len(odd) and "CON" not in names
    assert all(name[0].isalnum() and len(name) <= 60 and not set(name) & set("/\\. ") for name in names)


@pytest.mark.parametrize(
    "data",
    [
        b"id\n007\nB 2\n",
        b"007\r\nB 2\r\n",
        b"Student\n007\n\nB 2",
        b"\xef\xbb\xbfClass list;\nName; ID \nM\xc3\xbc;007\nx;B 2\n;\n",
        "name\tid\nx\t007\ny\tB 2\n".encode("utf-16"),
    ],
)
def test_rosters_as_people_save_them(tmp_path, data):
    (tmp_path / "roster.csv").write_bytes(data)
    assert list(read_roster(tmp_path / "roster.csv")[0].names) == ["007", "B 2"]


@pytest.mark.parametrize(
    ("roster", "words"),
    [
        ("", "no students"),
        ("id\n", "no students"),
        ("name,mail\nx,y\n", "Call the one with the ids 'id'"),
        ("id\na\nb\nA\n", "Lines 2, 4"),
        ("name,id\nx,1\ny,\n", "no id on line(s) 3"),
    ],
)
def test_faulty_rosters_are_named_before_anything_is_written(tmp_path, capsys, roster, words):
    assert assign(tmp_path, roster) == 1
    assert words in capsys.readouterr().err and not (tmp_path / "out").exists()
