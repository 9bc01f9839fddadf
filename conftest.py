"""What the tests and the docstrings' examples share."""

import os
import tempfile

import pytest

# Tests run side by side, so the threads of numpy's libraries would only get in each other's way.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Copying the lessons signs them, which must not reach the developer's own Jupyter.
_JUPYTER_DATA = tempfile.TemporaryDirectory()
os.environ["JUPYTER_DATA_DIR"] = _JUPYTER_DATA.name


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run the slow tests too, as CI does")


def pytest_configure():
    import matplotlib

    matplotlib.use("Agg")


def pytest_collection_modifyitems(config, items):
    if not (config.getoption("--all") or config.getoption("-m")):
        slow = [item for item in items if item.get_closest_marker("slow")]
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if item not in slow]


@pytest.fixture(autouse=True)
def _examples(request):
    """An example in a docstring has `gl` imported, and runs in an empty folder."""
    if isinstance(request.node, pytest.DoctestItem):
        import gaplab

        request.getfixturevalue("doctest_namespace")["gl"] = gaplab
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
