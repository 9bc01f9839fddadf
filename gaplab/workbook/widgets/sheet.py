"""The link to the printable field sheet."""

from base64 import b64encode

from IPython.display import HTML

from gaplab.observations.bundled import folder


def field_sheet() -> HTML:
    """A link that downloads a printable sheet for timing drivers by hand. Typed up, it can be opened with `read`.

    Returns:
        The link. It shows as plain HTML, so it needs no kernel.

    Example:
        >>> gl.explore.field_sheet()
        A link to the printable field sheet.
    """
    page = b64encode((folder("data") / "field_sheet.html").read_bytes()).decode()
    look = "color:var(--jp-content-link-color);text-decoration:underline"
    link = f'<a download="field_sheet.html" href="data:text/html;base64,{page}" style="{look}">'
    # GitHub strips such a link, and so does JupyterLab until the cell has been run on this computer.
    otherwise = "If the link does nothing, run this cell, or take data/field_sheet.html from gaplab's repository."
    return _Link(f"<p>{link}Download the field sheet</a>, then open it and print it. {otherwise}</p>")


class _Link(HTML):
    def __repr__(self) -> str:
        return "A link to the printable field sheet."
