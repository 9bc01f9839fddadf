import errno
import json
import os
import re
from pathlib import Path

import nbformat
import pytest
from nbformat.sign import NotebookNotary

from gaplab.workbook.course import copies
from gaplab.workbook.course.copies import copy_lessons, lesson_in_progress

NAMES = ["00_a.ipynb", "01_b.ipynb", "02_c.ipynb"]
FIRST_RELEASE = Path(__file__).parents[1] / "cases" / "first_release" / "00_start_here.ipynb"


@pytest.fixture
def release(tmp_path, monkeypatch):
    """Install a version of three small lessons, and a data file, in place of gaplab's own."""
    shelf = tmp_path / "notebooks"
    shelf.mkdir()
    (shelf / "exercises.json").write_text("{}")
    monkeypatch.setattr(copies, "folder", lambda name: shelf if name == "notebooks" else tmp_path / name)
    (tmp_path / "docs").mkdir()

    def install(version, names=NAMES):
        for name in names:
            cells = [nbformat.v4.new_markdown_cell(f"# {name} é\n{version}"), nbformat.v4.new_code_cell("x = ...")]
            nbformat.write(nbformat.v4.new_notebook(cells=cells), shelf / name)

    install("one")
    return install


@pytest.fixture
def book(tmp_path, release):
    copy_lessons(tmp_path / "book")
    return tmp_path / "book"


def run(path, answer=None, at=None):
    """Save a notebook as JupyterLab would after Shift+Enter through it, with an answer typed if one is given."""
    notebook = nbformat.read(path, 4)
    cell = next(cell for cell in notebook.cells if cell.cell_type == "code")
    cell.update(execution_count=1, outputs=[nbformat.v4.new_output("stream", text="ran")], source=answer or cell.source)
    notebook.cells.append(nbformat.v4.new_code_cell(""))
    notebook.metadata.language_info = {"name": "python", "version": "3.11"}
    nbformat.write(notebook, path)
    if at:
        os.utime(path, (at, at))


def files(book):
    return {path.relative_to(book).as_posix(): path.read_bytes() for path in book.rglob("*") if path.is_file()}


def version(path):
    return nbformat.read(path, 4).cells[0].source.split()[-1]


def test_only_notebooks_are_copied_and_work_on_the_current_version_is_left_alone(book):
    assert sorted(files(book)) == NAMES
    run(book / NAMES[0])
    run(book / NAMES[1], "x = 4")
    before = files(book)
    summary = copy_lessons(book)
    assert files(book) == before
    assert NAMES[1] in summary and NAMES[0] not in summary


def test_an_upgrade_refreshes_unedited_copies_and_offers_the_rest_once(book, release):
    run(book / NAMES[0])
    run(book / NAMES[1], "x = 4")
    edited = (book / NAMES[1]).read_bytes()
    release("two", [*NAMES, "10_d.ipynb"])
    summary = copy_lessons(book)
    assert "1 lesson copied, 2 updated" in summary and "beside it as 01_b-new.ipynb" in summary
    assert [version(path) for path in sorted(book.glob("*.ipynb"))] == ["two", "two", "one", "two", "two"]
    assert (book / NAMES[1]).read_bytes() == edited

    before = files(book)
    assert "beside" not in copy_lessons(book) and files(book) == before
    (book / "01_b-new.ipynb").unlink()
    copy_lessons(book)
    assert not (book / "01_b-new.ipynb").exists()


def test_later_upgrades_reuse_the_offered_copy_until_it_is_edited_too(book, release):
    run(book / NAMES[1], "x = 4")
    for name in ("two", "three"):
        release(name)
        copy_lessons(book)
    assert [version(path) for path in book.glob("01_b-*")] == ["three"]
    run(book / "01_b-new.ipynb", "x = 5")
    release("four")
    copy_lessons(book)
    assert (version(book / "01_b-new.ipynb"), version(book / "01_b-new-2.ipynb")) == ("three", "four")


@pytest.mark.parametrize("content", [b"", b'{"cells": [{"cell_ty', b"\xff\xfe\0", b"[]", b'{"cells": [1]}'])
def test_an_unreadable_copy_counts_as_edited(book, content):
    (book / NAMES[1]).write_bytes(content)
    assert NAMES[1] in copy_lessons(book)
    assert (book / NAMES[1]).read_bytes() == content and version(book / "01_b-new.ipynb") == "one"
    assert lesson_in_progress(book).name == NAMES[0]


def test_a_refresh_that_fails_leaves_the_old_copies_and_says_why(book, release, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = files(book)
    release("two")
    monkeypatch.setattr(Path, "replace", full)
    assert "00_a.ipynb was not updated. Cannot write" in copy_lessons(book)
    assert files(book) == before


@pytest.mark.parametrize("answer", [None, "x = 4"])
def test_a_folder_of_the_first_release_survives_whole(tmp_path, release, answer):
    book, name = tmp_path / "old", FIRST_RELEASE.name
    (book / "data").mkdir(parents=True)
    (book / "data" / "site.csv").write_text("time_s,event\n1,major\n")
    for own in (name, "mine.ipynb", "00_start_here-Copy1.ipynb"):
        (book / own).write_bytes(FIRST_RELEASE.read_bytes())
    run(book / name, answer)
    before = files(book)
    release("two", [name])
    copy_lessons(book)
    assert before.items() <= files(book).items()
    assert version(book / "00_start_here-new.ipynb") == "two"


def test_the_manual_is_kept_current_unless_the_student_changed_a_page(book, tmp_path):
    for text in ("one", "two"):
        for page in ("teaching.md", "papers.md"):
            (tmp_path / "docs" / page).write_text(text)
        copy_lessons(book)
        assert (book / "docs" / "teaching.md").read_text() == text
        if text == "one":
            (book / "docs" / "papers.md").write_text("my notes")
    assert (book / "docs" / "papers.md").read_text() == "my notes"


def test_the_lesson_in_progress_is_the_last_one_worked_in_even_after_an_upgrade(book, release):
    assert lesson_in_progress(book).name == NAMES[0]
    run(book / NAMES[2], "x = 4", at=1000)
    run(book / NAMES[1], at=2000)
    assert lesson_in_progress(book).name == NAMES[1]
    release("two")
    copy_lessons(book)
    assert lesson_in_progress(book).name == NAMES[1]
    run(book / "02_c-new.ipynb")
    assert lesson_in_progress(book).name == "02_c-new.ipynb"


def test_the_real_lessons_are_copied_as_valid_notebooks_with_their_outputs(tmp_path):
    copy_lessons(tmp_path)
    for lesson in copies.lessons():
        copy = json.loads((tmp_path / lesson.name).read_bytes())
        nbformat.validate(copy)
        assert NotebookNotary().check_signature(nbformat.read(tmp_path / lesson.name, 4))
        originals = json.loads(lesson.read_bytes())["cells"]
        assert [cell.get("outputs") for cell in copy["cells"]] == [cell.get("outputs") for cell in originals]
        for link in re.findall(r"\]\(([^):#]+\.md)", json.dumps(copy)):
            assert ".." not in link and (tmp_path / link).is_file()
