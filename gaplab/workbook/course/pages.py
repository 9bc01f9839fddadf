"""The texts in the templates folder."""

import re
from itertools import zip_longest

import nbformat
from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

KERNEL = {
    "kernelspec": {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"},
    "language_info": {"name": "python"},
}
_TEMPLATES = Environment(
    loader=PackageLoader(__package__), autoescape=select_autoescape(), undefined=StrictUndefined, trim_blocks=True
)


def render(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(values)


def notebook(markdown: str) -> nbformat.NotebookNode:
    """A notebook with each python fence as a code cell."""
    parts = re.split(r"(?ms)^```python\n(.*?)^```$", markdown)
    cells = []
    for text, code in zip_longest(parts[::2], parts[1::2]):
        # A student's answer gets a cell of its own, apart from the next task.
        pieces = re.split(r"(?m)^(\*Your answer:\*)$", text)
        cells += [nbformat.v4.new_markdown_cell(piece.strip()) for piece in pieces if piece.strip()]
        if code:
            cells.append(nbformat.v4.new_code_cell(code.strip()))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    return nbformat.v4.new_notebook(cells=cells, metadata=KERNEL)
