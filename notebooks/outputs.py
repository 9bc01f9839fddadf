"""A cell's outputs as they are stored: small, described, with no widget, and folded if they give an answer away."""

import base64
import re
from html import escape
from io import BytesIO

import nbformat
from nbformat import NotebookNode
from PIL import Image

from gaplab.workbook.widgets.fold import FOLD

WIDGET = "application/vnd.jupyter.widget-view+json"
_FOR_SCREEN_READERS = "display:block;width:1px;height:1px;overflow:hidden"


class LessonError(Exception):
    """A lesson cannot be built. The message says where and why."""


def tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def stored_outputs(cell: NotebookNode) -> list[NotebookNode]:
    outputs = [part for output in cell.outputs if text_of(output) != FOLD for part in _stored(output, cell)]
    if outputs and tagged(cell, "spoiler"):
        return [_folded(outputs)]
    return outputs


def text_of(output: NotebookNode) -> str:
    return output.get("text") or output.data.get("text/plain", "")


def _stored(output: NotebookNode, cell: NotebookNode) -> list[NotebookNode]:
    if output.output_type == "stream":
        if output.name == "stderr" and not tagged(cell, "warns"):
            raise LessonError(f'This cell warns. If it should, give it tags=["warns"]:\n{cell.source}\n\n{output.text}')
        # A warning starts with the name of a temporary file.
        output.text = re.sub(r"(?m)^\S+\.py:\d+: ", "", output.text)
        return [output]
    sentence = text_of(output) if WIDGET in output.data else ""
    if "image/png" not in output.data:
        return [_caption("", sentence) if sentence else _display(output.data, output.metadata)]
    look = {"alt": cell.metadata.get("alt"), **output.metadata.get("image/png", {})}
    if not look["alt"]:
        raise LessonError(f'This cell draws, so its fence needs alt="what the picture shows":\n{cell.source}')
    picture = _display(
        {"image/png": _smaller(output.data["image/png"]), "text/plain": look["alt"]}, {"image/png": look}
    )
    return [picture, _caption(look["alt"].removesuffix(sentence).strip(), sentence)]


def _caption(description: str, sentence: str) -> NotebookNode:
    """The text below a picture. It carries the description, since JupyterLab ignores a picture's own."""
    html = ""
    if description:
        html += f'<span style="{_FOR_SCREEN_READERS}">The picture above: {escape(description)}</span>'
    if sentence:
        html += f"<p>{escape(sentence)} <i>Run this cell to get the controls.</i></p>"
    return _display({"text/html": html, "text/plain": sentence}, {"gaplab": {"sentence": sentence}})


def _folded(outputs: list[NotebookNode]) -> NotebookNode:
    inside = "".join(_as_html(output) for output in outputs)
    moves = any(output.get("metadata", {}).get("gaplab", {}).get("sentence") for output in outputs)
    summary = f"{FOLD} Run the cell to get its controls." if moves else FOLD
    html = f'<details><summary style="cursor:pointer">{summary}</summary>{inside}</details>'
    # The text is kept for the test that finds stale numbers.
    text = "\n".join(text_of(output) for output in outputs)
    return _display({"text/html": html, "text/plain": FOLD}, {"gaplab": {"folded": text}})


def _as_html(output: NotebookNode) -> str:
    data, metadata = output.get("data", {}), output.get("metadata", {})
    if "image/png" in data:
        look = metadata["image/png"]
        width = f' width="{look["width"]}"' if "width" in look else ""
        return f'<img src="data:image/png;base64,{data["image/png"]}" alt="{escape(look["alt"])}"{width}>'
    if "gaplab" in metadata:
        return f"<p>{escape(metadata['gaplab']['sentence'])}</p>"
    return data.get("text/html") or f"<pre>{escape(text_of(output))}</pre>"


def _display(data: dict, metadata: dict) -> NotebookNode:
    return nbformat.v4.new_output("display_data", dict(data), metadata=nbformat.from_dict(metadata))


def _smaller(png: str) -> str:
    """The same picture with a palette, at about a third of the size."""
    buffer = BytesIO()
    picture = Image.open(BytesIO(base64.b64decode(png))).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(buffer, "png", optimize=True)
    return base64.b64encode(buffer.getvalue()).decode()
