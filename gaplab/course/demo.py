"""The workshop page, served by Voila."""

from pathlib import Path
from tempfile import TemporaryDirectory

from gaplab.course.pages import notebook
from gaplab.observations.writing import write_new


def serve(options: list[str]) -> None:
    """Serve the page until stopped. Voila serves files beside its notebook, so that lies in an empty folder."""
    from voila.app import Voila

    with TemporaryDirectory() as folder:
        page = Path(folder) / "gaplab.ipynb"
        write_new(page, notebook("demo.md"))
        Voila.launch_instance([str(page), *options])
