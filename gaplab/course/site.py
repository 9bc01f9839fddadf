"""The reading copy: the lessons as linked pages that need no kernel and no network."""

import re
from pathlib import Path

import nbformat
from jinja2 import Environment
from latex2mathml.converter import convert
from markupsafe import Markup
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments.formatters import HtmlFormatter

from gaplab.course import launch
from gaplab.course.pages import template
from gaplab.errors import DataError
from gaplab.observations.writing import free_name, write_new


class _Renderer(IPythonRenderer):
    """Formulas become MathML, which browsers draw by themselves; MathJax would come from the internet."""

    def inline_math(self, body: str) -> str:
        return convert(body)

    def block_math(self, body: str) -> str:
        return convert(body, display="block")


def write_site(target: Path, source: Path | None = None) -> Path:
    """Write a page per notebook, as it was saved, and an index. Return the index's path."""
    paths = launch.lessons() if source is None else sorted(source.glob("*.ipynb"))
    if not paths:
        raise DataError(f"There are no notebooks in {source}. Give the folder that holds your lessons.")
    lessons = [_lesson(path) for path in paths]
    page = Environment(autoescape=True, trim_blocks=True).from_string(template("site.html"))
    shared = {"lessons": lessons, "code_style": Markup(HtmlFormatter().get_style_defs(".highlight"))}
    pages = {lesson["file"]: page.render(shared, at=at) for at, lesson in enumerate(lessons)}
    pages["index.html"] = page.render(shared, at=None)
    if taken := [name for name in pages if (target / name).exists()]:
        raise DataError(
            f"{target / taken[0]} exists and was left as it is. Choose a new folder, such as -o {free_name(target)}"
        )
    for name, text in pages.items():
        write_new(target / name, text)
    return target / "index.html"


def _lesson(path: Path) -> dict:
    try:
        cells = nbformat.read(path, as_version=4).cells
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise DataError(f"{path} is not a readable notebook ({error}). Save it again, or move it away.") from None
    for cell in cells:
        cell["html"] = _html(f"````python\n{cell.source}\n````" if cell.cell_type == "code" else cell.source)
    titles = (re.match(r"# (.+)", cell.source) for cell in cells if cell.cell_type == "markdown")
    return {
        "file": f"{path.stem}.html",
        "title": next((found[1] for found in titles if found), path.stem),
        "cells": cells,
    }


def _html(markdown: str) -> Markup:
    html = MarkdownWithMath(renderer=_Renderer(escape=False, exclude_anchor_links=True)).render(markdown)
    return Markup(re.sub(r'(href="[^":/]+)\.ipynb', r"\1.html", html))
