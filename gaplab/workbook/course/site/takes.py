"""A code cell's recording is named by a hash of all that it depends on, so a later build keeps what has not changed."""

import re
import sys
from dataclasses import dataclass
from hashlib import sha256
from importlib.metadata import version
from inspect import getfile
from pathlib import Path
from uuid import uuid4

from nbformat import NotebookNode

from gaplab.observations.bundled import folder
from gaplab.workbook.lessons import all_views

_PACKAGE = Path(__file__).parents[3]
_DIGITS = 20


@dataclass(frozen=True)
class Take:
    """A code cell, the `questions` on what it shows, and the `links` to pages that the run has written by then."""

    place: int
    code: str
    questions: str
    links: list[str]
    file: Path

    @property
    def name(self) -> str:
        return self.file.stem


def takes_of(cells: list[NotebookNode], shelf: Path, *, reuse: bool) -> list[Take]:
    """A take for each code cell. A user's notebook may read any file, so it must not `reuse` earlier ones."""
    code = {place: cell.source for place, cell in enumerate(cells) if cell.cell_type == "code"}
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    so_far = sha256(_ingredients("\n".join(code.values())) if reuse else uuid4().bytes)
    called = ""
    takes = []
    for place, source in code.items():
        questions = questions_on(cells, place)
        links = re.findall(r"\]\(([\w-]+\.html)\)", prose) if place == max(code) else []
        so_far.update(repr(source).encode())
        called += source
        # A cell that calls no explorer may show one that an earlier cell made.
        views = _views(source if "explore." in source else called)
        name = sha256(repr((so_far.digest(), views, questions, links)).encode()).hexdigest()[:_DIGITS]
        takes.append(Take(place, source, questions, links, shelf / f"{name}.json"))
    return takes


def questions_on(cells: list[NotebookNode], place: int) -> str:
    """The text from a cell to the next heading, folds included, and a line with "Try:" just above the cell."""
    task = re.findall(r"(?m)^\*\*Try:.*", cells[place - 1].source) if place else []
    prose = "\n\n".join(cell.source for cell in cells[place + 1 :] if cell.cell_type == "markdown")
    prose = re.sub(r"(?s)~~~.*?~~~|\]\([^)]*\)", "", prose)
    return "\n".join([*task, re.split(r"(?m)^#{1,6} ", prose)[0]])


def discard_others(shelf: Path, takes: list[Take]) -> None:
    """Remove the recordings of earlier builds that no page will use."""
    names = {take.name for take in takes}
    for path in shelf.glob("[0-9a-f]" * _DIGITS + "[.-]*"):
        if path.name[:_DIGITS] not in names:
            path.unlink()


def _ingredients(code: str) -> bytes:
    """gaplab's source and data, without the modules of lessons that `code` does not import."""
    sources = [path for ending in ("py", "js", "css", "html") for path in _PACKAGE.rglob(f"*.{ending}")]
    data = [path for ending in ("csv", "toml") for path in folder("data").rglob(f"*.{ending}")]
    whole = sha256(repr([version(name) for name in ("matplotlib", "numpy", "pandas")]).encode())
    for path in sorted(sources + data):
        if not path.match("site/assets/*") and (path.stem in code or not path.match("lessons/lesson*.py")):
            whole.update(path.read_bytes())
    return whole.digest()


def _views(code: str) -> list[bytes]:
    """The modules of the explorers that `code` calls."""
    modules = [view.__module__ for name, view in all_views().items() if f"explore.{name}(" in code]
    return [Path(getfile(sys.modules[name])).read_bytes() for name in modules]
