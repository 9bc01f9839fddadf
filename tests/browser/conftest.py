"""A real JupyterLab, started by `gaplab open`, in a real Chromium. Most tests need only `lab`."""

import os
from importlib.util import find_spec

import pytest

from tests.browser import harness, logging_steps


@pytest.fixture(scope="session")
def chromium():
    missing = pytest.fail if os.environ.get("CI") else pytest.skip
    if harness.chromium_program() is None:
        missing("Browser tests need Chromium: put it on PATH, or its path in GAPLAB_CHROMIUM.")
    if find_spec("playwright") is None:
        missing('Browser tests need playwright: pip install -e ".[test]".')
    with harness.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def jupyter_server(chromium, tmp_path_factory):
    with harness.lab_server(tmp_path_factory.mktemp("lab")) as server:
        yield server


@pytest.fixture(scope="session")
def video(chromium, tmp_path_factory):
    """A few seconds of moving picture."""
    path, page = tmp_path_factory.mktemp("video") / "junction.webm", harness.new_tab(chromium)
    path.write_bytes(bytes(page.evaluate(logging_steps.RECORD)))
    page.context.close()
    return path


@pytest.fixture
def lab(chromium, jupyter_server):
    lab = harness.Lab(harness.new_tab(chromium), jupyter_server)
    yield lab
    lab.close()
