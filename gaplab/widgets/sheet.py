"""The link to the printable field sheet."""

from base64 import b64encode

import ipywidgets as widgets

from gaplab.observations.bundled import folder


def field_sheet() -> widgets.HTML:
    """A link that downloads a printable sheet for timing drivers by hand. Typed up, it can be opened with `read`."""
    page = b64encode((folder("data") / "field_sheet.html").read_bytes()).decode()
    look = "color:var(--jp-content-link-color);text-decoration:underline"
    link = f'<a download="field_sheet.html" href="data:text/html;base64,{page}" style="{look}">'
    return _Link(f"{link}Download the field sheet</a>, then open it and print it.")


class _Link(widgets.HTML):
    def __repr__(self) -> str:
        return "A link to the printable field sheet."
