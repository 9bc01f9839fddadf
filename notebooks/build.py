"""Build the lessons: python notebooks/build.py [02 03 ...] [--words]

Each source/NAME.md becomes NAME.ipynb and exercises/NAME.json. docs/authoring.md describes the source format.
"""

import argparse
import json
import os
import re
import sys
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jupytext
import nbformat
import pattern
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from outputs import LessonError, stored_outputs, tagged

from gaplab.workbook.course.check import exercise_from
from gaplab.workbook.course.pages import KERNEL
from gaplab.workbook.course.problems.practice import invitation

HERE = Path(__file__).parent
HIDDEN = ("claims", "exercise")
TAGS = (*HIDDEN, "spoiler", "warns")
_BACKSTAGE = f"_backstage = __import__('runpy').run_path({str(HERE / 'backstage.py')!r})['Backstage'](globals())"


def sources() -> list[Path]:
    return sorted((HERE / "source").glob("*.md"))


def parse(source: Path) -> list[NotebookNode]:
    """The source's cells, the hidden ones included."""
    # Each fold ends its cell, or the text after it would seem to belong to it.
    text = re.sub(r"</details>\n+(?!\n|```|\Z)", "</details>\n\n\n", source.read_text(encoding="utf-8"))
    text = re.sub(r"\n+(?=## Going further)", "\n\n\n", text)
    cells = [cell for cell in jupytext.reads(text, fmt="md").cells if cell.source.strip()]
    for cell in cells:
        cell.source = cell.source.strip("\n")
        cell.metadata = {key: cell.metadata[key] for key in ("tags", "alt") if key in cell.metadata}
        if unknown := set(cell.metadata.get("tags", [])) - set(TAGS):
            raise LessonError(f"There is no tag {unknown.pop()!r}. Choose from: {', '.join(TAGS)}.")
        if tagged(cell, "spoiler"):
            cell.source = f"gl.answer_first()\n{cell.source}"
    return cells


def hidden_kind(cell: NotebookNode) -> str | None:
    return next((tag for tag in HIDDEN if tagged(cell, tag)), None)


def build(source: Path) -> tuple[NotebookNode, dict[str, dict[str, Any]]]:
    """Run a lesson with its claims, exercises and solutions. Return the student's notebook and the exercises."""
    cells = parse(source)
    _rehearse(cells)
    shown, definitions = [], {}
    for cell in cells:
        if tagged(cell, "exercise"):
            printed = "".join(output.text for output in cell.outputs if output.get("name") == "stdout")
            for definition in json.loads(printed.splitlines()[-1]):
                definitions[definition["name"]] = definition
                if "replies" in definition["fields"]:
                    shown.append(_prediction(definition))
        elif not tagged(cell, "claims"):
            shown.append(cell)
    _match(shown, definitions)
    if practice := invitation(source.name[:2]):
        end = pattern.further(shown) or len(shown)
        shown.insert(end, new_markdown_cell(practice, metadata={"practice": source.name[:2]}))
    return student_copy(shown), {name: definition["fields"] for name, definition in definitions.items()}


def execute(cells: list[NotebookNode]) -> None:
    """Run cells in an empty folder. Whether a progress bar shows depends on the machine, so none does."""
    notebook = new_notebook(metadata=KERNEL)
    notebook.cells = cells
    with TemporaryDirectory() as folder, TemporaryDirectory() as sockets:
        client = NotebookClient(
            notebook, timeout=600, record_timing=False, extra_arguments=["--log-level=ERROR"], coalesce_streams=True
        )
        if os.name == "posix":  # Kernels that start side by side can pick the same port.
            client.config.KernelManager.update(transport="ipc", ip=f"{sockets}/kernel")
        client.execute(cwd=folder, env={**os.environ, "TQDM_DISABLE": "1", "MPLBACKEND": "inline"})


def student_copy(cells: list[NotebookNode]) -> NotebookNode:
    """Cells that have run, as a notebook to store."""
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
        if cell.cell_type == "code":
            cell.execution_count = None
            cell.outputs = stored_outputs(cell)
    return new_notebook(cells=cells, metadata=KERNEL)


def _rehearse(cells: list[NotebookNode]) -> None:
    """Give each cell its outputs. Hidden cells and folded solutions run backstage."""
    steps = [new_code_cell(_BACKSTAGE)]
    for place, cell in enumerate(cells):
        if place == pattern.further(cells):
            steps.append(new_code_cell("_backstage.forget()"))
        if kind := hidden_kind(cell):
            cell.source = f"_backstage.run({cell.source!r}, {kind!r})"
        steps.append(cell)
        steps += [new_code_cell(f"_backstage.run({code!r}, 'solution')") for code in pattern.solutions(cell)]
    questions = [name for cell in cells if not hidden_kind(cell) for name in pattern.asked(cell)]
    steps.append(new_code_cell(f"_backstage.require_solved({questions!r})"))
    try:
        execute(steps)
    except CellExecutionError:
        raise LessonError(_failure(steps)) from None


def _failure(steps: list[NotebookNode]) -> str:
    """Which section failed, and the traceback from the author's own code on."""
    heading = "the top"
    for cell in steps:
        if cell.cell_type == "markdown":
            heading = [heading, *re.findall(r"(?m)^#{2,} .+", cell.source)][-1]
        for error in (output for output in cell.get("outputs", []) if output.output_type == "error"):
            frames = [re.sub(r"\x1b\[[\d;]*m", "", frame) for frame in error.traceback[2:]]
            own = [frame for frame in frames if "backstage.py" not in frame and "_backstage." not in frame]
            hidden = re.fullmatch(r"(?s)_backstage\.run\(.*'(\w+)'\)", cell.source)
            return f"A {hidden[1] if hidden else 'code'} cell fails under {heading!r}:\n" + "\n".join(own)
    return "A cell fails."


def _prediction(definition: dict[str, Any]) -> NotebookNode:
    """A fold for each option. Folds open with no kernel, so they work on GitHub too."""
    folds = []
    for option, reply in definition["fields"]["replies"].items():
        if option == definition["fields"]["answer"]:
            text = f"**Right.** {reply}\n\n{definition['why']}".strip()
        else:
            text = f"**Not yet.** {reply}"
        folds.append(f"<details><summary>{escape(option[0].upper() + option[1:])}</summary>\n\n{text}\n\n</details>")
    source = "\n".join(["*Click your answer:*\n", *folds])
    return new_markdown_cell(source, metadata={"prediction": definition["name"]})


def _match(shown: list[NotebookNode], definitions: dict[str, dict[str, Any]]) -> None:
    """Require that every exercise is asked, and note on its question the phrases that only look like its answer."""
    unasked = set(definitions)
    for cell in shown:
        for name in pattern.asked(cell):
            unasked.discard(name)
            if phrases := definitions[name]["harmless"]:
                cell.metadata["harmless"] = cell.metadata.get("harmless", []) + phrases
    if unasked:
        raise LessonError(f"No cell asks {', '.join(sorted(unasked))}.")


def _write(source: Path) -> None:
    notebook, exercises = build(source)
    texts = {
        HERE / f"{source.stem}.ipynb": nbformat.writes(notebook),
        HERE / "exercises" / f"{source.stem}.json": json.dumps(exercises, indent=1, ensure_ascii=False),
    }
    for path, text in texts.items():
        path.write_text(text + "\n", encoding="utf-8", newline="\n")
    print(f"Built {source.stem}.ipynb: {pattern.core_words(notebook.cells):,} visible words in the core")
    judges = {name: exercise_from(fields) for name, fields in exercises.items()}
    if faults := pattern.faults(notebook.cells, judges):
        raise LessonError("It was written, but it breaks the pattern:\n- " + "\n- ".join(faults))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("numbers", nargs="*", help="the lessons to build, such as 02; all if left out")
    parser.add_argument("--words", action="store_true", help="only count the visible words in each core")
    options = parser.parse_args()
    chosen = [source for source in sources() if source.name.startswith(tuple(options.numbers) or "")]
    if not chosen:
        parser.error(f"no file in {HERE / 'source'} starts with {' or '.join(options.numbers)}")
    status = 0
    for source in chosen:
        try:
            if options.words:
                words = pattern.core_words(parse(source))
                print(f"{source.stem}: {words:,} of {pattern.MOST_WORDS:,} words, and a few more per prediction")
            else:
                _write(source)
        except LessonError as error:
            print(f"{source.name}: {error}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
