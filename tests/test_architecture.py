"""Imports point one way, and the heavy ones wait until they are needed."""

import ast
import inspect
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = [
    *["errors", "observations", "traffic", "models", "estimators", "plots", "reading"],
    *["reporting", "widgets", "fieldwork", "lessons", "course", "explore", "cli"],
]


def layer_of(names):
    return next((name for name in names if name != "workbook"), None)


MODULES = {path: layer_of(path.with_suffix("").relative_to(ROOT).parts[1:]) for path in (ROOT / "gaplab").rglob("*.py")}


def imported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "Use absolute imports"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_point_down():
    for path, layer in MODULES.items():
        if layer in ("__init__", "__main__"):
            continue
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for package, *inside in imported(tree):
            # The lessons, the course and the command may call the package as a notebook does.
            if package == "gaplab" and (inside or layer not in ("lessons", "course", "cli")):
                assert layer_of(inside) in LAYERS[: LAYERS.index(layer) + 1], (path, inside)
            assert package not in ("ipywidgets", "anywidget") or layer in ("widgets", "fieldwork", "lessons"), path
            assert package != "matplotlib" or layer in LAYERS[LAYERS.index("plots") :], path
        prints = any(isinstance(node, ast.Name) and node.id == "print" for node in ast.walk(tree))
        assert not prints or layer in LAYERS[LAYERS.index("plots") :], path


def test_importing_gaplab_leaves_the_heavy_libraries_for_later():
    heavy = "{'statsmodels', 'scipy.stats', 'matplotlib', 'ipywidgets', 'openpyxl'}"
    code = f"import sys, gaplab; print(*{heavy} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split() == []


@pytest.mark.parametrize("module", ["gaplab", "gaplab.explore"])
def test_every_public_name_is_documented(module):
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    package = __import__(module, fromlist=["__all__"])
    assert [name for name in package.__all__ if not re.search(rf"`(gl\.)?{name}\b", manual)] == []
    assert all(getattr(package, name).__doc__ for name in package.__all__)


def test_the_conda_environment_has_the_same_dependencies():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    listed = re.findall(r"- (\S+>=\S+)", re.sub("-(base|core)", "", (ROOT / "environment.yml").read_text()))
    assert sorted(listed) == sorted([*wanted, "python>=3.11"])


def test_every_public_function_shows_its_arguments_its_result_and_an_example():
    import gaplab

    functions = [getattr(gaplab, name) for name in gaplab.__all__ if inspect.isfunction(getattr(gaplab, name))]
    assert len(functions) > 38
    for function in functions:
        unnamed = [name for name in inspect.signature(function).parameters if name not in function.__doc__]
        assert not unnamed and "Returns:" in function.__doc__ and ">>>" in function.__doc__, function.__name__
