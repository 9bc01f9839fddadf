"""The texts in the templates folder."""

import re
from itertools import zip_longest
from pathlib import Path

import nbformat

KERNEL = {
    "kernelspec": {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"},
    "language_info": {"name": "python"},
}


def template(name: str) -> str:
    return (Path(__file__).with_name("templates") / name).read_text(encoding="utf-8")


def notebook(name: str) -> str:
    """A Markdown template as the text of a notebook, with each python fence as a code cell."""
    parts = re.split(r"(?ms)^```python\n(.*?)^```$", template(name))
    cells = []
    for text, code in zip_longest(parts[::2], parts[1::2]):
        # A student's answer gets a cell of its own, apart from the next task.
        pieces = re.split(r"(?m)^(\*Your answer:\*)$", text)
        cells += [nbformat.v4.new_markdown_cell(piece.strip()) for piece in pieces if piece.strip()]
        if code:
            cells.append(nbformat.v4.new_code_cell(code.strip()))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    return nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata=KERNEL))
