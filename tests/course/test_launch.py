"""The server that `gaplab open` starts, asked over HTTP. tests/browser/test_workbook.py looks at its pages."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path
from urllib.request import Request, urlopen

import pytest
from jupyter_server.extension.manager import ExtensionPackage
from nbformat.v4 import new_code_cell, new_notebook, new_output

import gaplab_jupyter as reopen
from gaplab.workbook.course import copies, launch
from tests.browser import harness

VIEW = {"application/vnd.jupyter.widget-view+json": {"model_id": "gone", "version_major": 2, "version_minor": 0}}
HOOK = """
def hook(model, **_):
    model["content"]["metadata"]["hooked"] = True
c.ContentsManager.pre_save_hook = hook
"""


def widget_cell(code, *, picture=True, alt="A <b>curve</b>."):
    data = {**VIEW, "text/plain": "Site <i>A</i>"} | ({"image/png": "AAAA"} if picture else {})
    metadata = {"image/png": {"alt": alt}} if picture and alt else {}
    return new_code_cell(code, outputs=[new_output("execute_result", data, metadata=metadata, execution_count=1)])


def lesson(*cells):
    return new_notebook(cells=[new_code_cell("import gaplab as gl"), *cells])


def test_only_our_own_widgets_are_replaced():
    ours = [widget_cell("view = gl.explore.raff()\nview"), widget_cell("view"), widget_cell("gl.explore.logit()")]
    others = [
        widget_cell("their_map"),
        widget_cell("gl.explore.raff()\ncanvas", alt=None),
        widget_cell("gl.explore.raff().controls['bin_s']", picture=False),
    ]
    assert [cell for cell, _ in reopen.own_widgets(lesson(*ours, *others))] == ours
    with_state = lesson(*ours)
    with_state.metadata.widgets = {"application/vnd.jupyter.widget-state+json": {"state": {"gone": {}}}}
    assert reopen.own_widgets(with_state) == []


def test_a_still_keeps_a_users_text_as_text():
    output = widget_cell("view").outputs[0]
    reopen.make_still(output)
    assert 'alt="A &lt;b&gt;curve' in output.data["text/html"] and "Site &lt;i&gt;A" in output.data["text/html"]
    assert output.data["image/png"] == "AAAA" and not VIEW.keys() & output.data.keys()


def test_an_install_enables_the_extension_for_servers_that_gaplab_does_not_start():
    root = Path(__file__).parents[2]
    wheel = tomllib.loads((root / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    [file] = [file for file, place in wheel["shared-data"].items() if "jupyter_server_config.d" in place]
    [(name, enabled)] = json.loads((root / file).read_text())["ServerApp"]["jpserver_extensions"].items()
    assert enabled and ExtensionPackage(name=name, enabled=True).validate()
    heavy = f"import sys, {name}; sys.exit('gaplab' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", heavy], cwd=root).returncode == 0


def test_options_on_the_command_line_outrank_ours(tmp_path):
    arguments = launch._arguments(tmp_path, ["--LabApp.default_url=/lab"])
    assert [word for word in arguments if "default_url" in word] == ["--LabApp.default_url=/lab"]
    assert not any(str(tmp_path) in word for word in launch._arguments(tmp_path, ["--notebook-dir", "elsewhere"]))


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        "ServerApp.root_dir ServerApp.preferred_dir ServerApp.default_url FileContentsManager.preferred_dir",
        "ServerApp.notebook_dir LabApp.default_url LabApp.root_dir ContentsManager.root_dir",
    ],
)
def test_the_workbook_opens_whatever_the_users_configuration_says(tmp_path, monkeypatch, settings):
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    lines = [f"c.{name} = {'/lab' if name.endswith('url') else str(elsewhere)!r}" for name in settings.split()]
    environment = harness.private_environment(tmp_path) | {"JUPYTER_PREFER_ENV_PATH": "0"}
    monkeypatch.setattr(harness, "private_environment", lambda home: environment)
    for file in ("jupyter_server_config.py", "jupyter_lab_config.py"):
        Path(environment["JUPYTER_CONFIG_DIR"], file).write_text("\n".join([*lines, HOOK]))
    stale = Path(environment["JUPYTER_DATA_DIR"], "kernels", "python3")
    stale.mkdir(parents=True)
    gone = {"argv": [str(tmp_path / "gone"), "{connection_file}"], "display_name": "Old", "language": "python"}
    (stale / "kernel.json").write_text(json.dumps(gone))

    with harness.lab_server(tmp_path) as server:

        def ask(path, method="GET", **body):
            headers = {"Authorization": f"token {server.token}"}
            data = json.dumps(body).encode() if body else None
            with urlopen(Request(f"{server.url}/api/{path}", data, headers, method=method)) as reply:
                return json.load(reply)

        first = copies.lessons()[0].name
        assert f"/lab/tree/{first}" in server.link
        assert ask(f"contents/{first}")["type"] == "notebook"
        assert ask("kernels", "POST", name="python3")["id"]

        saved = lesson(widget_cell("gl.explore.raff()"))
        ask("contents/saved.ipynb", "PUT", type="notebook", content=saved)
        reopened = ask("contents/saved.ipynb")["content"]
        assert reopened["metadata"]["hooked"] and "gone" not in json.dumps(reopened)
        assert "gone" in (server.root / "saved.ipynb").read_text()
