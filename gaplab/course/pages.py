"""The texts in the templates folder."""

import re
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
    makers = [nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell]
    cells = [makers[n % 2](part.strip(), id=f"cell-{n}") for n, part in enumerate(parts) if part.strip()]
    return nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata=KERNEL))
