"""The workshop page, served by Voila."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

from gaplab.observations.writing import write_new
from gaplab.workbook.course.pages import notebook, template

# Voila's page asks the internet for an icon font that we do not use, and on a bad connection waits for it.
_OFFLINE = {"Content-Security-Policy": "style-src 'self' 'unsafe-inline'; frame-ancestors 'self'"}
# A page ends its kernel as it closes. This is for one that could not, such as a phone's that left the network.
_CULLING = {"MappingKernelManager": {"cull_idle_timeout": 600, "cull_interval": 60}}


def serve(options: list[str]) -> None:
    """Serve the page until stopped. Voila serves files beside its notebook, so that lies in an empty folder."""
    from ipykernel.kernelspec import write_kernel_spec
    from traitlets.config import Config
    from voila.app import Voila

    with TemporaryDirectory() as folder, TemporaryDirectory() as jupyter:
        # The page asks for "python3". A user's kernel of that name may be another Python, or one that is gone.
        write_kernel_spec(Path(jupyter) / "kernels" / "python3")
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [jupyter, os.environ.get("JUPYTER_PATH")]))
        page = Path(folder) / "gaplab.ipynb"
        write_new(page, _page())
        Voila.launch_instance([str(page), *options], config=Config(_CULLING), tornado_settings={"headers": _OFFLINE})


def _page() -> str:
    """The workshop's notebook, after a cell with the style and the script that only Voila needs."""
    page = nbformat.reads(notebook("demo.md"), as_version=4)
    page.cells.insert(0, nbformat.v4.new_code_cell(f"%%html\n{template('demo.html')}"))
    return nbformat.writes(page)
