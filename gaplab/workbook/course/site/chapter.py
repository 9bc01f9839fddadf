"""A notebook as the parts of a page: prose, code, outputs, questions and what was recorded."""

import base64
import re
import textwrap
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from html import unescape
from pathlib import Path
from typing import Any

import nbformat
from markupsafe import Markup
from nbformat import NotebookNode

from gaplab.errors import DataError
from gaplab.workbook.course import check
from gaplab.workbook.course.problems.practice import fragment
from gaplab.workbook.course.site import prose
from gaplab.workbook.course.site.rehearsal import Shown

_PICTURE = Markup('<img src="data:image/png;base64,{}" alt="{}" width="{}">')
# Inside a folded output, a widget's still is a picture with a sentence.
_FOLDED_STILL = re.compile(r"<img [^>]*><p>[^<]+</p>")
_STORED_PICTURE = re.compile(r'<img src="data:image/png;base64,([^"]+)" alt="([^"]*)"')
_MOST_LETTERS = 60


@dataclass
class Chapter:
    """`path` is the notebook, which the workshop page lacks."""

    name: str
    cells: list[NotebookNode]
    path: Path | None = None
    parts: list[dict[str, Any]] = field(default_factory=list)
    goes_further: bool = False

    @classmethod
    def read(cls, path: Path) -> "Chapter":
        try:
            return cls(path.stem, nbformat.read(path, as_version=4).cells, path)
        except (ValueError, AttributeError, nbformat.ValidationError) as error:
            raise DataError(f"{path} is not a readable notebook ({error}). Save it again, or move it away.") from None

    @property
    def file(self) -> str:
        return f"{self.name}.html"

    @property
    def title(self) -> str:
        return self._first(r"# (.+)") or self.name

    @property
    def lead(self) -> str:
        """The question in bold below the title."""
        return self._first(r"# .+\n+\*\*(.+?)\*\*\n")

    @property
    def contents(self) -> list[tuple[str, str]]:
        """The anchor and the words of each second-level heading."""
        page = "\n".join(part.get("prose", "") for part in self.parts)
        return [(anchor, Markup(words)) for anchor, words in re.findall(r'<h2 id="([^"]*)">(.*?)</h2>', page)]

    @property
    def core_questions(self) -> list[str]:
        return [question["name"] for part in self.parts if not part["further"] for question in part["questions"]]

    def lay_out(self, shown: Mapping[int, Shown]) -> None:
        """Make a part of each cell."""
        written = {link: page for each in shown.values() for link, page in each["pages"].items()}
        for place, cell in enumerate(self.cells):
            self.goes_further |= cell.source.startswith("## Going further")
            questions = self._questions(cell, shown.get(place, {}).get("exercises", {}))
            if cell.cell_type == "code":
                part = _code(cell, shown.get(place, {}))
                if questions:
                    part["outputs"] = part["outputs"][:-1]  # The saved feedback, which the box replaces.
            elif "practice" in cell.metadata:
                part = {"prose": Markup(fragment(cell.metadata["practice"]))}
            else:
                text = cell.source
                for link, page in written.items():
                    text = text.replace(f"]({link})", f"](assets/{page})")
                part = {"prose": prose.html(text)}
            self.parts.append(part | {"further": self.goes_further, "questions": questions})

    def _questions(self, cell: NotebookNode, defined: Mapping[str, dict]) -> list[dict[str, Any]]:
        """What a cell asks. An exercise that the notebook itself defines is known only if that was run."""
        names = re.findall(r"""(?m)^gl\.check\(\s*["']([^"']+)""", cell.source) if cell.cell_type == "code" else []
        questions = []
        for name in filter(None, [*names, cell.metadata.get("prediction")]):
            with suppress(DataError):
                exercise = defined.get(name) or asdict(check.find(name, self.path.parent if self.path else Path()))
                questions.append({"name": name, "exercise": exercise})
        return questions

    def _first(self, pattern: str) -> str:
        matches = (re.match(pattern, cell.source) for cell in self.cells if cell.cell_type == "markdown")
        return next((found[1] for found in matches if found), "")


def _code(cell: NotebookNode, shown: Shown) -> dict[str, Any]:
    stored = [_output(output, cell) for output in cell.outputs if "gl-fold" not in str(output.get("data"))]
    sheet, logger = (f"explore.{name}(" in cell.source for name in ("field_sheet", "logger"))
    plays = bool(shown.get("explorers") or shown.get("games") or logger)
    outputs = _without_stills(stored) if plays else stored
    if sheet or shown.get("reads_play"):
        outputs = []
    return {
        "code": prose.html(f"````python\n{cell.source}\n````"),
        "secret": "gl.exercise(" in cell.source,
        "stored": stored,
        "outputs": outputs,
        "shown": shown,
        "sheet": sheet,
        "logger": logger,
        "folded": plays and "spoiler" in cell.metadata.get("tags", []),
    }


def _output(output: NotebookNode, cell: NotebookNode) -> dict[str, Any]:
    """A stored output as a `caption` of the still above it, as `folded` or plain `html`, or as `text`."""
    data, metadata = output.get("data", {}), output.get("metadata", {})
    text = output.get("text") or data.get("text/plain") or output.get("evalue", "")
    if "sentence" in metadata.get("gaplab", {}):
        return {"caption": metadata["gaplab"]["sentence"]}
    if "folded" in metadata.get("gaplab", {}):
        return {"folded": re.sub(r"(?s)^.*?</summary>|</details>$", "", data["text/html"])}
    if "text/html" in data:
        return {"html": data["text/html"]}
    if "image/png" in data:
        look = metadata.get("image/png", {})
        described = look.get("alt") or cell.metadata.get("alt") or text
        picture = _PICTURE.format(data["image/png"], described, look.get("width", ""))
        # Only gaplab's own pictures come with a description.
        return {"html": picture, "still": "alt" in look}
    return {"text": text}


def _without_stills(outputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    kept = [output for output in outputs if "caption" not in output and not output.get("still")]
    return [{"html": _FOLDED_STILL.sub("", output["folded"])} if "folded" in output else output for output in kept]


def figure_files(chapter: Chapter) -> dict[str, bytes]:
    """Each figure's PNG file, folded ones too, numbered in the order of the lesson."""
    outputs = [output for part in chapter.parts for output in part.get("stored", [])]
    pictures = _STORED_PICTURE.findall("".join(output.get("folded") or output.get("html", "") for output in outputs))
    return {
        f"figures/{chapter.name}/{number:02}-{_name(alt)}.png": base64.b64decode(png)
        for number, (png, alt) in enumerate(pictures, start=1)
    }


def _name(alt: str) -> str:
    """The first sentence, cut after a whole word."""
    sentence = unescape(alt).partition(". ")[0].lower().replace("'", "")
    words = " ".join(re.findall(r"[^\W_]+", sentence))
    return textwrap.shorten(words, _MOST_LETTERS, placeholder="").replace(" ", "-") or "figure"
