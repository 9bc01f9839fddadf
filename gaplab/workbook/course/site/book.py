"""The site's files: a page per lesson, the contents, and all that they link to."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
from jinja2 import Environment, PackageLoader
from pygments.formatters import HtmlFormatter

from gaplab.errors import DataError
from gaplab.observations.bundled import folder
from gaplab.observations.writing import free_name, update_folder, users_files
from gaplab.workbook.course.copies import lessons
from gaplab.workbook.course.pages import notebook, render
from gaplab.workbook.course.site import prose
from gaplab.workbook.course.site.chapter import Chapter, figure_files
from gaplab.workbook.course.site.rehearsal import rehearse
from gaplab.workbook.fieldwork.standalone import logger_files

WORKSHOP = "workshop"
_PHONE = "screen and (max-width: 560px)"
Files = dict[str, str | bytes]


def write_site(
    target: Path, source: Path | None = None, *, live: bool = False, only: Sequence[str] = (), figures: bool = False
) -> Path:
    """Write a page per notebook, as it was saved, and an index. Return the index's path.

    `live` runs the notebooks, to record their explorers. `only` holds the beginnings of the names to keep.
    """
    chapters = _chapters(source, only, workshop=live and source is None)
    files = _fixed_files()
    # Before the minutes that recording takes.
    _require_room(target, ["index.html", *(chapter.file for chapter in chapters), *files])
    cells = {chapter.name: chapter.cells for chapter in chapters if live}
    shown = rehearse(cells, target / "assets", source and source.resolve())
    for chapter in chapters:
        chapter.lay_out(shown.get(chapter.name, {}))
        if chapter.path:
            files[f"notebooks/{chapter.path.name}"] = chapter.path.read_bytes()
        if figures:
            files |= figure_files(chapter)
    pages = _pages(chapters, live)
    files |= {name: prose.relinked(page, {*pages, *files}) for name, page in pages.items()}
    _require_room(target, list(files))
    update_folder(target, files)
    return target / "index.html"


def _chapters(source: Path | None, only: Sequence[str], workshop: bool) -> list[Chapter]:
    paths = lessons() if source is None else sorted(source.glob("*.ipynb"))
    if not paths:
        raise DataError(f"There are no notebooks in {source}. Give the folder that holds your lessons.")
    names = [path.stem for path in paths]
    if "index" in names:
        raise DataError("The page of index.ipynb would replace the site's contents. Give that notebook another name.")
    if workshop:
        names.append(WORKSHOP)
    for wanted in only:
        if not any(name.startswith(wanted) for name in names):
            raise DataError(f"No lesson's name starts with {wanted!r}. Choose from: {', '.join(names)}.")
    beginnings = tuple(only) or ""
    chapters = [Chapter.read(path) for path in paths if path.stem.startswith(beginnings)]
    if workshop and WORKSHOP.startswith(beginnings):
        chapters.append(Chapter(WORKSHOP, notebook(render("demo.md")).cells))
    return chapters


def _require_room(target: Path, names: list[str]) -> None:
    if taken := users_files(target, names):
        raise DataError(
            f"{target / taken[0]} is not as gaplab wrote it, so it was left as it is. "
            f"Choose a new folder, such as -o {free_name(target)}"
        )


def _fixed_files() -> Files:
    """The logger, the field sheet, and a font whose brackets and roots can stretch, which many devices lack."""
    fonts = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    files: Files = {f"assets/{name}": (fonts / name).read_bytes() for name in ("DejaVuSerif.ttf", "LICENSE_DEJAVU")}
    return files | logger_files() | {"assets/field_sheet.html": (folder("data") / "field_sheet.html").read_bytes()}


def _pages(chapters: list[Chapter], live: bool) -> dict[str, str]:
    """The lessons' pages, the contents, and the manual."""
    templates = Environment(loader=PackageLoader(__package__, "assets"), autoescape=True, trim_blocks=True)
    # The order of an exercise's mistakes and options matters.
    templates.policies["json.dumps_kwargs"] = {"sort_keys": False}
    templates.globals |= {"live": live, "phone": _PHONE, "code_style": HtmlFormatter().get_style_defs(".highlight")}
    course = [chapter for chapter in chapters if chapter.path]
    pages = {"index.html": templates.get_template("index.html").render(lessons=course, workshop=course != chapters)}
    for chapter in chapters:
        pages[chapter.file] = templates.get_template("lesson.html").render(lesson=chapter, lessons=course)
    for path in folder("docs").glob("*.md"):
        text = prose.html(path.read_text(encoding="utf-8"))
        pages[f"manual-{path.stem}.html"] = templates.get_template("manual.html").render(title=path.stem, text=text)
    return pages
