"""A notebook as the parts of a page: prose, code, outputs, questions and what was recorded."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import nbformat
from nbformat import NotebookNode

from gaplab.errors import DataError
from gaplab.workbook.course.check import Choice, Number
from gaplab.workbook.course.site import prose

if TYPE_CHECKING:
    from gaplab.workbook.course.site.rehearsal import Shown

_WIDGET = "application/vnd.jupyter.widget-view+json"
# Inside a folded output, a widget's still is a picture with a sentence.
_FOLDED_STILL = re.compile(r"<img [^>]*><p>[^<]+</p>")
# Arithmetic can be done on paper. A solution that calls gaplab or pandas, or defines a function, cannot.
_PYTHON = re.compile(r"\bgl\.(?!check\b)|\bdef |\.(query|groupby|loc|mean|sum|cdf)\b")


@dataclass
class Chapter:
    """`path` is the notebook, which the workshop page lacks."""

    name: str
    cells: list[NotebookNode]
    path: Path | None = None
    parts: list[dict[str, Any]] = field(default_factory=list)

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
        return [heading for part in self.parts for heading in prose.headings(part.get("prose", ""))]

    @property
    def goes_further(self) -> bool:
        return any(part["further"] for part in self.parts)

    @property
    def core_questions(self) -> list[str]:
        return [question["name"] for part in self.parts if not part["further"] for question in part["questions"]]

    def lay_out(self, exercises: Mapping[str, Number | Choice], shown: Mapping[int, "Shown"]) -> None:
        """Make a part of each cell."""
        further = False
        for place, cell in enumerate(self.cells):
            further = further or cell.source.startswith("## Going further")
            if cell.cell_type == "code":
                names = re.findall(r"""(?m)^gl\.check\(\s*["']([^"']+)""", cell.source)
                part = _code(cell, shown.get(place))
                if names and names[-1] in exercises:
                    part["outputs"] = part["outputs"][:-1]  # The saved feedback, which the box replaces.
            else:
                names = [cell.metadata.get("prediction")]
                part = {"prose": prose.html(cell.source)}
            questions = [
                {"name": name, "exercise": asdict(exercises[name]), "python": self._needs_python(name)}
                for name in names
                if name in exercises
            ]
            self.parts.append(part | {"place": place, "further": further, "questions": questions})

    def _first(self, pattern: str) -> str:
        matches = (re.match(pattern, cell.source) for cell in self.cells if cell.cell_type == "markdown")
        return next((found[1] for found in matches if found), "")

    def _needs_python(self, name: str) -> bool:
        solutions = [code for cell in self.cells for code in re.findall(r"(?s)~~~python\n(.*?)~~~", cell.source)]
        return any(_PYTHON.search(code) for code in solutions if f'"{name}"' in code)


def _code(cell: NotebookNode, shown: "Shown | None") -> dict[str, Any]:
    stored = [_output(output, cell) for output in cell.outputs]
    sheet = "explore.field_sheet(" in cell.source
    plays = bool(shown and (shown.explorers or shown.games))
    outputs = _without_stills(stored) if plays else stored
    if sheet or (shown and shown.reads_play):
        outputs = []
    return {
        "code": prose.html(f"````python\n{cell.source}\n````"),
        "stored": stored,
        "outputs": outputs,
        "shown": shown,
        "sheet": sheet,
        "folded": plays and "spoiler" in cell.metadata.get("tags", []),
    }


def _output(output: NotebookNode, cell: NotebookNode) -> dict[str, Any]:
    """A stored output as a `caption` of the still above it, as `html`, as a `png` or as `text`."""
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
        alt = look.get("alt") or cell.metadata.get("alt") or text
        return {"png": data["image/png"], "alt": alt, "width": look.get("width"), "still": _WIDGET in data}
    return {"text": text}


def _without_stills(outputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    kept: list[dict[str, Any]] = []
    for output in outputs:
        if output.get("caption"):
            if kept and "png" in kept[-1]:
                kept.pop()
        elif "folded" in output:
            kept.append({"html": _FOLDED_STILL.sub("", output["folded"])})
        elif not output.get("still"):
            kept.append(output)
    return kept
