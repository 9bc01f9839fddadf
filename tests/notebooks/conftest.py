from pathlib import Path
from runpy import run_path
from types import SimpleNamespace

import pytest

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def pytest_generate_tests(metafunc):
    if "source" in metafunc.fixturenames:
        metafunc.parametrize("source", sorted((NOTEBOOKS / "source").glob("*.md")), ids=lambda path: path.stem)


@pytest.fixture(scope="session")
def build():
    """The names in notebooks/build.py, which is a script that imports its neighbors."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(NOTEBOOKS)
        return SimpleNamespace(**run_path(str(NOTEBOOKS / "build.py")))
