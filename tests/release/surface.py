"""What a release offers to programs, as plain data. The guard compares today's with the recorded one.

To record a new release: python -m tests.release.surface > tests/release/COMMIT/surface.json
"""

import contextlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import gaplab as gl
from gaplab.cli import main

COMMANDS = ["open", "demo", "report", "assign", "site"]


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def functions(module):
    named = {name: getattr(module, name) for name in module.__all__}
    errors = (gl.DataError, gl.NotEstimable)
    return {name: parameters(item) for name, item in named.items() if callable(item) and item not in errors}


def members(thing):
    """The public attributes that gaplab's own classes give to an object, with each method's parameters."""
    ours = [kind for kind in type(thing).__mro__ if kind.__module__.startswith("gaplab")]
    names = {name for kind in ours for name in [*vars(kind), *getattr(kind, "__annotations__", {})]}
    found = {}
    for name in sorted(name for name in names if not name.startswith("_")):
        is_method = inspect.isfunction(inspect.getattr_static(thing, name))
        found[name] = parameters(getattr(thing, name)) if is_method else None
    return found


def results():
    gaps = gl.load("stop_sign")
    made = {
        "Estimate": gl.raff(gaps),
        "Run": gl.simulate(drivers=5, major_vph=600, vehicles=10),
        "Headways": gl.hcm_headways("left"),
        "LogitModel": gl.fit_logit(gaps),
        "PoolingTest": gl.pooling_test(gaps, by="vehicle"),
        "ProbitLines": gl.probit_lines(gaps, by="vehicle"),
        "PanelProbit": gl.panel_probit(gaps.query("driver <= 100")),
        "Feedback": gl.check("first-check", 6),
        "Game": gl.explore.be_the_driver(),
        "Drill": gl.explore.practice(),
        "Score": gl.explore.practice().score(),
        "Logger": gl.explore.logger(Path(tempfile.gettempdir()) / "gaplab-never-written.csv"),
    }
    return {name: members(thing) for name, thing in made.items()}


def flags(command):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([command, "--help"])
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text.getvalue())))


def controls(name):
    """The names of an explorer's controls. The logger needs a path, and has none."""
    return [] if name == "logger" else list(getattr(getattr(gl.explore, name)(), "controls", {}))


if __name__ == "__main__":
    surface = {
        "gaplab": functions(gl),
        "gaplab.explore": functions(gl.explore),
        "results": results(),
        "flags": {command: flags(command) for command in COMMANDS},
        "controls": {name: controls(name) for name in gl.explore.__all__},
        "methods": list(gl.methods().index),
        "datasets": {name: list(gl.load(name)) for name in gl.datasets()["name"]},
        "colors": list(gl.COLORS),
    }
    groups = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in surface.items())
    print("{\n" + ",\n".join(groups) + "\n}")
