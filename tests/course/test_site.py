import json
import re
import webbrowser
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from gaplab.cli import main
from gaplab.workbook.course.copies import lessons
from gaplab.workbook.course.site.takes import questions_on, takes_of

TINY = new_notebook(cells=[new_code_cell("import gaplab as gl\ngl.explore.self_test()")])


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert main(["site", "-o", str(folder), "--figures"]) == 0
    return folder


def pages_in(folder):
    texts = {path.name: path.read_text(encoding="utf-8") for path in folder.glob("*.html")}
    return {name: re.sub(r"(?s)<(script|style)>.*?</\1>", "", text) for name, text in texts.items()}


def dead_links(folder):
    pages, dead = pages_in(folder), []
    for name, page in pages.items():
        for file, anchor in re.findall(r'<a href="(?!https?:)([^"#]*)#?([^"]*)', page):
            target = unquote(file) or name
            if not (folder / target).is_file() or (anchor and f'id="{anchor}"' not in pages[target]):
                dead.append((name, file, anchor))
    return dead


def own_site(folder, cells, *flags):
    (folder / "mine").mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=cells), folder / "mine" / "my lesson.ipynb")
    return main(["site", "-o", str(folder / "site"), "--lessons", str(folder / "mine"), *flags])


def test_the_reading_copy_is_linked_and_needs_no_network(site):
    pages = pages_in(site)
    assert {"index.html", "manual-papers.html"} < set(pages)
    assert dead_links(site) == []
    for lesson in lessons():
        page = pages[f"{lesson.stem}.html"]
        assert not re.search(r'src="(?!data:)|<link[^>]*href="(?!data:)|alt=""', page)
        assert "<img" in page
        prose = re.sub(r"(?s)<(pre|code)\b.*?</\1>|<[^>]*>", "", page)
        assert not re.search(r"\$|\\[a-z]{2,}|~~~", prose), lesson
        assert "Run this cell to get" not in page
        assert (site / "notebooks" / lesson.name).read_bytes() == lesson.read_bytes()
    assert "In the workbook this picture has controls" in pages["00_start_here.html"]
    assert "<mfrac>" in pages["02_greenshields_and_raff.html"]
    assert 'href="assets/field_sheet.html"' in pages["09_your_own_study.html"]
    assert 'href="logger.html"' in pages["index.html"] and "Try another" in pages["02_greenshields_and_raff.html"]
    assert "Open the logger" in pages["09_your_own_study.html"]
    assert "Download the field sheet" not in pages["09_your_own_study.html"]


def test_every_question_of_the_lessons_can_be_answered(site):
    for lesson in lessons():
        cells = nbformat.read(lesson, as_version=4).cells
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        asked = re.findall(r'gl\.check\(\s*"([^"]+)', code) + [cell.metadata.get("prediction") for cell in cells]
        page = (site / f"{lesson.stem}.html").read_text(encoding="utf-8")
        assert set(re.findall(r'data-name="([^"]+)"', page)) == set(asked) - {None}


def test_every_figure_is_written_with_a_readable_name(site):
    for lesson in lessons():
        files = list((site / "figures" / lesson.stem).iterdir())
        assert len(files) == lesson.read_text(encoding="utf-8").count("iVBORw0KGgo")
        assert all(re.fullmatch(r"\d\d(-\w+){2,}\.png", file.name) for file in files)
        assert all(file.read_bytes().startswith(b"\x89PNG") for file in files)


def test_only_some_lessons_leave_no_dead_link(tmp_path, capsys):
    assert main(["site", "-o", str(tmp_path), "--only", "02", "77"]) == 1
    assert "No lesson's name starts with '77'" in capsys.readouterr().err
    assert main(["site", "-o", str(tmp_path), "--only", "02", "05"]) == 0
    assert sorted(name[:2] for name in pages_in(tmp_path) if name[0].isdigit()) == ["02", "05"]
    assert dead_links(tmp_path) == []


def test_an_existing_page_is_left_alone(tmp_path, capsys):
    (tmp_path / "index.html").write_text("my course")
    assert main(["site", "-o", str(tmp_path), "--live"]) == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["my course"]
    assert "Choose a new folder" in capsys.readouterr().err


def test_a_build_that_was_stopped_is_finished_by_the_next_and_a_changed_page_is_left_alone(tmp_path, monkeypatch):
    def stop_at_the_index(draft, path):
        if path.name == "index.html":
            raise KeyboardInterrupt
        draft.rename(path)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", stop_at_the_index)
        assert main(["site", "-o", str(tmp_path), "--only", "02"]) == 130
    assert main(["site", "-o", str(tmp_path), "--only", "05"]) == 0
    assert [path.name[:2] for path in (tmp_path / "notebooks").iterdir()] == ["05"] and dead_links(tmp_path) == []

    (tmp_path / "index.html").write_text("my course")
    assert main(["site", "-o", str(tmp_path), "--only", "05"]) == 1
    assert (tmp_path / "index.html").read_text() == "my course"


@pytest.mark.slow
def test_the_demo_is_built_once_and_opened(tmp_path, monkeypatch):
    opened, page = [], tmp_path / "gaplab-demo" / "workshop.html"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(webbrowser, "open", opened.append)
    monkeypatch.setattr("gaplab.workbook.course.site.book.notebook", lambda text: TINY)
    assert main(["demo"]) == 0
    written = page.stat().st_mtime_ns
    monkeypatch.setattr("gaplab.workbook.course.site.rehearsal._record", None)
    assert main(["site", "--live", "--only", "workshop", "-o", "gaplab-demo"]) == 0
    assert main(["demo"]) == 0
    assert opened == [page.as_uri()] * 2 and page.stat().st_mtime_ns == written
    assert 'class="explorer"' in page.read_text(encoding="utf-8")


def test_a_lecturers_notebook_is_not_run_and_has_its_own_questions(tmp_path):
    (tmp_path / "mine").mkdir()
    exercise = {"answer": 6, "tolerance": 0, "hint": '"><b>Think'}
    (tmp_path / "mine" / "gaplab_exercises.json").write_text(json.dumps({"mine": exercise}))
    assert own_site(tmp_path, [new_code_cell("1 / 0\ngl.check('mine', x)")]) == 0
    page = pages_in(tmp_path / "site")["my lesson.html"]
    assert 'data-name="mine"' in page and "<b>Think" not in page


@pytest.mark.slow
def test_a_notebook_that_fails_is_named_and_no_page_is_written(tmp_path, capsys):
    assert own_site(tmp_path, [new_code_cell("1 / 0")], "--live") == 1
    said = capsys.readouterr()
    assert "--live runs the code" in said.out and "my lesson stops with ZeroDivisionError" in said.err
    assert pages_in(tmp_path / "site") == {}


def test_a_recording_is_kept_until_something_that_it_depends_on_changes(tmp_path, monkeypatch):
    def names(first="x = 1", question="Try 2.", reuse=True):
        cells = [new_code_cell(first), new_code_cell("gl.explore.raff()"), new_markdown_cell(question)]
        return [take.name for take in takes_of(cells, tmp_path, reuse=reuse)]

    def edited(old):
        with monkeypatch.context() as patch:
            read = Path.read_bytes
            patch.setattr(Path, "read_bytes", lambda path: read(path).replace(old, old + b" "))
            return names()

    assert names() == edited(b"def waiting_time(")
    its_view, its_module = edited(b"def raff(table"), edited(b'"""Lesson 02')
    assert its_view[0] == names()[0]
    for changed in (names(first="x = 2"), names(question="Try 3."), its_view, its_module, edited(b"def frame(")):
        assert changed[1] != names()[1]
    assert names(reuse=False) != names(reuse=False)


@pytest.mark.slow
def test_the_live_site_has_a_notebooks_own_exercise_and_the_page_that_it_wrote(tmp_path):
    code = 'import gaplab as gl\nopen("report.html", "w").write("Mine")\ngl.exercise("own", answer=77, tolerance=0)'
    cells = [new_code_cell(code), new_markdown_cell("[It](report.html)"), new_code_cell('gl.check("own", None)')]
    assert own_site(tmp_path, cells, "--live") == 0
    page = pages_in(tmp_path / "site")["my lesson.html"]
    assert (tmp_path / "site" / re.search(r'href="([^"]+)">It<', page)[1]).read_text() == "Mine"
    assert 'data-name="own"' in page and "exercise</span>" not in page


def test_the_questions_on_an_explorer_reach_to_the_next_heading():
    texts = ["Before 0.\n\n**Try:** 1.", "Set 2.", "<details>Then 3.\n~~~python\n4\n~~~\n</details>\n\n## Next\n5"]
    cells = [new_markdown_cell(text) for text in texts]
    cells.insert(1, new_code_cell("explorer"))
    assert re.findall(r"\d", questions_on(cells, 1)) == ["1", "2", "3"]
