import re

from gaplab.cli import main
from gaplab.course.launch import lessons


def test_the_reading_copy_is_linked_and_needs_no_network(tmp_path):
    assert main(["site", "-o", str(tmp_path)]) == 0
    pages = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()}
    assert set(pages) == {"index.html", *(f"{lesson.stem}.html" for lesson in lessons())}
    for name, page in pages.items():
        assert set(re.findall(r'<a href="(?!https?:)([^"#]+)', page)) <= set(pages)
        assert not re.search(r'src="(?!data:)|<link|alt=""', page)
        assert name == "index.html" or "<img" in page
        prose = re.sub(r"(?s)<(pre|code)\b.*?</\1>", "", page)
        assert not re.search(r"\$|\\[a-z]{2,}|~~~", prose), name
        assert "Run this cell to get" not in page
    assert "In the workbook this picture has controls" in pages["00_start_here.html"]
    assert "<mfrac>" in pages["02_greenshields_and_raff.html"]


def test_an_existing_page_is_left_alone(tmp_path, capsys):
    (tmp_path / "index.html").write_text("my course")
    assert main(["site", "-o", str(tmp_path)]) == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["my course"]
    assert "Choose a new folder" in capsys.readouterr().err
