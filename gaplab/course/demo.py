"""The workshop page, served by Voila."""

from pathlib import Path
from tempfile import TemporaryDirectory

from gaplab.course.pages import notebook
from gaplab.observations.writing import write_new

# Voila's page asks the internet for an icon font that we do not use, and on a bad connection waits for it.
_OFFLINE = {"Content-Security-Policy": "style-src 'self' 'unsafe-inline'; frame-ancestors 'self'"}


def serve(options: list[str]) -> None:
    """Serve the page until stopped. Voila serves files beside its notebook, so that lies in an empty folder."""
    from voila.app import Voila

    with TemporaryDirectory() as folder:
        page = Path(folder) / "gaplab.ipynb"
        write_new(page, notebook("demo.md"))
        Voila.launch_instance([str(page), *options], tornado_settings={"headers": _OFFLINE})
