"""The banks and papers, read back as a platform or a student would read them."""

import re
from base64 import b64decode
from itertools import islice
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from bs4 import BeautifulSoup

from gaplab.cli import main
from gaplab.workbook.course.problems import variants

NAMES = ["greenshields-table", "raff-table", "raff-tally", "sight-distance"]
TITLE = 'Q&A <b>1/2</b> "x"'


def quiz(folder, kind, *more):
    chosen = ["--lessons", "2", "--problems", "sight-distance", "raff-table", "--title", TITLE]
    return main(["quiz", "--format", kind, "--seed", "41", "--variants", "2", "-o", str(folder), *chosen, *more])


@pytest.fixture(scope="module")
def problems():
    return [problem for name in NAMES for problem in islice(variants(name, 41, exam=True), 2)]


def test_moodle_gets_a_category_for_each_problem_with_feedback_and_pictures(tmp_path, problems):
    assert quiz(tmp_path, "moodle") == 0
    bank = ElementTree.parse(tmp_path / "moodle.xml").getroot()
    assert [each.get("type") for each in bank] == ["category", "numerical", "numerical"] * 4
    assert bank[0].findtext("category/text") == '$course$/top/Q&A <b>1//2<//b> "x"/Greenshields from a tally'
    for question, problem in zip(bank.findall("question[@type='numerical']"), problems, strict=True):
        text = question.findtext("questiontext/text")
        assert problem.question._repr_html_() in text
        assert question.findtext("generalfeedback/text") == problem.solution._repr_html_()
        right, *mistakes, other = question.findall("answer")
        assert [each.get("fraction") for each in question.findall("answer")] == ["100"] + ["0"] * (len(mistakes) + 1)
        assert float(right.findtext("text")) == pytest.approx(problem.answer) and other.findtext("text") == "*"
        assert float(right.findtext("tolerance")) == pytest.approx(problem.exercise.tolerance)
        assert len(mistakes) == len(problem.exercise.mistakes)
        for mistake in mistakes:
            said = BeautifulSoup(f"<p>{mistake.findtext('feedback/text')}</p>", "html.parser").text
            assert problem.check(mistake.findtext("text")).message == said
        files = {each.get("name"): b64decode(each.text) for each in question.findall("questiontext/file")}
        shown = [files[name] for name in re.findall(r'src="@@PLUGINFILE@@/(.*?)"', text)]
        assert shown == ([problem.picture] if problem.picture else [])


def test_canvas_draws_one_of_each_group_and_accepts_only_the_right_range(tmp_path, problems):
    assert quiz(tmp_path, "qti") == 0
    with ZipFile(tmp_path / "canvas-qti.zip") as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    listed = [each.get("href") for each in ElementTree.fromstring(files.pop("imsmanifest.xml")).findall(".//{*}file")]
    assert listed == list(files)
    assessment = ElementTree.fromstring(files[listed[0]])[0]
    assert assessment.get("title") == TITLE
    assert [each.text for each in assessment.findall(".//{*}selection_number")] == ["1"] * 4
    items = assessment.findall(".//{*}item")
    assert len({item.get("ident") for item in items}) == 8
    for item, problem in zip(items, problems, strict=True):
        (low,), (high,) = (
            [float(each.text) for each in item.findall(f".//{{*}}{end}")] for end in ("vargte", "varlte")
        )
        assert [bool(problem.check(value)) for value in (low - 0.001, low, high, high + 0.001)] == [0, 1, 1, 0]
        text, solution, advice = (each.text for each in item.findall(".//{*}mattext"))
        assert problem.question._repr_html_() in text and solution == problem.solution._repr_html_()
        assert advice.count("<li>") == len(problem.exercise.mistakes)
        shown = [files[name] for name in re.findall(r'src="%24IMS-CC-FILEBASE%24/(.*?)"', text)]
        assert shown == ([problem.picture] if problem.picture else [])


def test_papers_hold_no_answer_and_no_seed_and_the_solutions_hold_all(tmp_path, problems):
    assert quiz(tmp_path, "paper") == 0
    pages = {path.name: path.read_text(encoding="utf-8") for path in sorted(tmp_path.iterdir())}
    assert list(pages) == ["exam-1.html", "exam-2.html", "solutions.html"]
    for place, problem in enumerate(problems):
        paper = pages[f"exam-{place % 2 + 1}.html"]
        assert (
            problem.question._repr_html_() in paper and problem.result not in BeautifulSoup(paper, "html.parser").text
        )
        assert problem.solution._repr_html_() in pages["solutions.html"]
    assert BeautifulSoup(paper, "html.parser").h1.text == f"{TITLE}, version 2"
    assert "seed 41" in pages["solutions.html"] and "seed" not in paper


def test_another_seed_gives_other_papers_and_nothing_is_overwritten(tmp_path, capsys):
    for folder, seed in (("a", "1"), ("b", "1"), ("c", "2")):
        assert main(["quiz", "--format", "paper", "--lessons", "08", "--seed", seed, "-o", str(tmp_path / folder)]) == 0
    first, again, other = ((tmp_path / folder / "exam-1.html").read_bytes() for folder in "abc")
    assert first == again != other
    assert quiz(tmp_path / "a", "paper") == 1 and f"-o {tmp_path / 'a-2'}" in capsys.readouterr().err
    assert (tmp_path / "a" / "exam-1.html").read_bytes() == first


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        ("--variants 0", "1 to 100"),
        ("--variants 101", "1 to 100"),
        ("--lessons 12", "'11'"),
        ("--problems x", "ashworth"),
    ],
)
def test_a_slip_is_explained_and_writes_nothing(slip, said, tmp_path, capsys):
    assert quiz(tmp_path / "new", "moodle", *slip.split()) == 1
    assert said in capsys.readouterr().err and not (tmp_path / "new").exists()
