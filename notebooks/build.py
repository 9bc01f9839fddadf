"""Build the lessons: python notebooks/build.py [02 03 ...]

Each source/NAME.md becomes NAME.ipynb, executed and cleaned. docs/teaching.md describes the source format.
"""

import base64
import html
import os
import re
import sys
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import jupytext
import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from PIL import Image

from gaplab.course.pages import KERNEL

HERE = Path(__file__).parent
WIDGET = "application/vnd.jupyter.widget-view+json"


def sources() -> list[Path]:
    return sorted((HERE / "source").glob("*.md"))


def parse(source: Path) -> NotebookNode:
    """The source as a notebook, with its claims cells still in it."""
    # Each folded solution ends its cell, or the text after it would seem to belong to it.
    text = re.sub(r"</details>\n+(?!\n|```|\Z)", "</details>\n\n\n", source.read_text(encoding="utf-8"))
    cells = [cell for cell in jupytext.reads(text, fmt="md").cells if cell.source.strip()]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
        cell.metadata = {key: cell.metadata[key] for key in ("tags", "alt") if key in cell.metadata}
    return nbformat.v4.new_notebook(cells=cells, metadata=KERNEL)


def tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def execute(notebook: NotebookNode) -> NotebookNode:
    """Run every cell in an empty folder. Whether a progress bar shows depends on the machine, so none does."""
    with TemporaryDirectory() as folder:
        client = NotebookClient(
            notebook, timeout=600, record_timing=False, extra_arguments=["--log-level=ERROR"], coalesce_streams=True
        )
        return client.execute(cwd=folder, env={**os.environ, "TQDM_DISABLE": "1", "MPLBACKEND": "inline"})


def clean(notebook: NotebookNode) -> NotebookNode:
    """The student's copy: no claims, no widget state, and a still picture in place of each widget."""
    cells = [cell for cell in notebook.cells if not tagged(cell, "claims")]
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        cell.execution_count = None
        cell.outputs = [part for output in cell.outputs for part in _cleaned(output, cell)]
    return nbformat.v4.new_notebook(cells=cells, metadata=KERNEL)


def _cleaned(output: NotebookNode, cell: NotebookNode) -> list[NotebookNode]:
    if output.output_type == "stream":
        if output.name == "stderr" and not tagged(cell, "warns"):
            raise RuntimeError(f"This cell warns:\n{cell.source}\n\n{output.text}")
        # A warning starts with the name of a temporary file.
        output.text = re.sub(r"(?m)^\S+\.py:\d+: ", "", output.text)
        return [output]
    data, metadata = dict(output.data), dict(output.metadata)
    is_widget = data.pop(WIDGET, None) is not None
    caption = f"<p>{html.escape(data.get('text/plain', ''))} <i>Run this cell to get the controls.</i></p>"
    parts: list[tuple[dict, dict]] = (
        [({"text/html": caption, "text/plain": data["text/plain"]}, {})] if is_widget else []
    )
    if "image/png" in data:
        look = {"alt": cell.metadata.get("alt"), **metadata.get("image/png", {})}
        if not look["alt"]:
            raise RuntimeError(f'This cell draws, so its fence needs alt="what the picture shows":\n{cell.source}')
        parts.insert(0, ({"image/png": _smaller(data["image/png"]), "text/plain": look["alt"]}, {"image/png": look}))
    parts = parts or [(data, metadata)]
    return [nbformat.v4.new_output("display_data", data, metadata=nbformat.from_dict(meta)) for data, meta in parts]


def _smaller(png: str) -> str:
    """The same picture with a palette, at about a third of the size."""
    buffer = BytesIO()
    picture = Image.open(BytesIO(base64.b64decode(png))).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(buffer, "png", optimize=True)
    return base64.b64encode(buffer.getvalue()).decode()


if __name__ == "__main__":
    for source in sources():
        if source.name.startswith(tuple(sys.argv[1:]) or ""):
            text = nbformat.writes(clean(execute(parse(source))))
            (HERE / f"{source.stem}.ipynb").write_text(text + "\n", encoding="utf-8", newline="\n")
            print(f"Built {source.stem}.ipynb")
