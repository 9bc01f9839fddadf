"""Real servers on loopback and a real Chromium, for the browser tests and the benchmark."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import quote

import nbformat

# Only a failing test waits this long, so it can be generous to a busy machine.
PATIENCE_S = 180
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    # Otherwise cells that are scrolled out of sight are missing from the page.
    "notebook-extension/tracker": {"windowingMode": "none"},
}
PHONE = {"viewport": {"width": 390, "height": 700}, "has_touch": True, "is_mobile": True, "device_scale_factor": 2}
NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
LAB_OPTIONS = [
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.news_url=",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


def chromium_program():
    chosen = os.environ.get("GAPLAB_CHROMIUM")
    names = [chosen] if chosen else ["chromium", "chromium-browser", "google-chrome", "chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    """Playwright's Browser, on the Chromium in $GAPLAB_CHROMIUM or on PATH."""
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_program(), args=[*OFFLINE, "--disable-gpu"])
        yield browser
        browser.close()


def new_tab(browser, **device):
    """A blank Page of laptop size, or on another device, such as `**PHONE`."""
    context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | device)
    context.set_default_timeout(PATIENCE_S * 1000)
    return context.new_page()


def private_environment(home):
    """Environment variables that keep a Jupyter server away from the user's own settings."""
    names = [
        "JUPYTER_CONFIG",
        "JUPYTER_DATA",
        "JUPYTER_RUNTIME",
        "JUPYTERLAB_SETTINGS",
        "JUPYTERLAB_WORKSPACES",
    ]
    private = {f"{name}_DIR": home / name.lower() for name in names} | {"IPYTHONDIR": home / "ipython"}
    for plugin, values in SETTINGS.items():
        file = private["JUPYTERLAB_SETTINGS_DIR"] / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    page_config = private["JUPYTER_CONFIG_DIR"] / "labconfig" / "page_config.json"
    page_config.parent.mkdir(parents=True)
    page_config.write_text(json.dumps({"buildAvailable": False, "buildCheck": False}))
    return os.environ | {name: str(folder) for name, folder in private.items()}


@contextmanager
def gaplab_server(home, *arguments, program=(sys.executable, "-m", "gaplab")):
    """Run a command that serves, on a free port. Gives the `link` that it prints, its `url` and `token`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command, log = [*program, *arguments, "--no-browser", f"--port={port}"], home / "server.log"
    with log.open("w") as output:
        server = subprocess.Popen(command, cwd=home, env=private_environment(home), stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE_S
        link = r"(?s)running at.*?((http://(?:localhost|127.0.0.1):\d+)/\S*)\s"
        while not (found := re.search(link, log.read_text(errors="replace"))):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text(errors="replace")
            time.sleep(0.2)
        yield SimpleNamespace(
            link=found[1], url=found[2], token=found[1].partition("token=")[2], root=home / "workbook"
        )
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()


def lab_server(home):
    return gaplab_server(home, "open", "workbook", *LAB_OPTIONS)


class Lab:
    """Drives one notebook: `lab.open(lab.write("1 + 1")); lab.run_all()`, then look at `lab.page`."""

    def __init__(self, page, server):
        self.page = page
        self.server = server
        self.folder = Path(tempfile.mkdtemp(prefix="test", dir=server.root))

    def write(self, *cells, name="test.ipynb"):
        """Write a notebook of code cells, and return its path."""
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
        nbformat.write(notebook, self.folder / name)
        return self.folder / name

    def copy(self, notebook):
        """Copy a notebook here, and return the copy's path."""
        return Path(shutil.copy(notebook, self.folder))

    def open(self, notebook):
        """Open a notebook from `write` or `copy`, and wait for its kernel."""
        path = quote(notebook.relative_to(self.server.root).as_posix())
        workspace = f"{self.server.url}/lab/workspaces/{self.folder.name}"
        self.page.goto(f"{workspace}/tree/{path}?token={self.server.token}")
        self.wait_for_kernel()

    def reload(self):
        """Save the notebook and reload the page. The kernel lives on."""
        path = self.page.evaluate(f"{NOTEBOOK}.context.save().then(() => {NOTEBOOK}.context.path)")
        self.page.reload()
        self.page.wait_for_function("window.jupyterapp?.restored.then(() => true)")
        # JupyterLab stores its open tabs after a delay, so it may not have reopened this one.
        self.command("docmanager:open", path=path)
        self.wait_for_kernel()

    def restart_kernel(self):
        self.page.evaluate(f"{NOTEBOOK}.sessionContext.restartKernel()")
        self.wait_for_kernel()

    def wait_for_kernel(self):
        self.page.wait_for_function(f"{NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'")
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def command(self, name, **args):
        """Run a JupyterLab command to its end."""
        self.page.evaluate("async ([name, args]) => { await jupyterapp.commands.execute(name, args) }", [name, args])

    def run_all(self):
        """Run All Cells, wait for the last, and fail if any raised."""
        self.command("notebook:run-all-cells")
        cells = self.cells()
        errors = [out for cell in cells for out in cell.get("outputs", []) if out["output_type"] == "error"]
        assert not errors, "\n".join(errors[0]["traceback"])
        assert all(cell["execution_count"] for cell in cells if cell["cell_type"] == "code" and cell["source"])

    def cells(self):
        """The cells as they are now in the browser, as notebook JSON."""
        return self.page.evaluate(f"{NOTEBOOK}.content.model.toJSON().cells")

    def value(self, expression):
        """The JSON-able value of a Python expression in the notebook's kernel."""
        asked = f"__import__('json').dumps({expression}).encode().hex()"
        answer = self.page.evaluate(
            f"""async (value) => {{
                const request = {{code: "", silent: true, user_expressions: {{value}}}};
                const reply = await {NOTEBOOK}.sessionContext.session.kernel.requestExecute(request).done;
                return reply.content.user_expressions.value;
            }}""",
            asked,
        )
        assert answer["status"] == "ok", "\n".join(answer["traceback"])
        return json.loads(bytes.fromhex(answer["data"]["text/plain"].strip("'")))

    def wait_until(self, condition):
        """Wait for a Python expression to be true in the kernel, as a widget's message may be on its way."""
        deadline = time.monotonic() + PATIENCE_S
        while not self.value(f"bool({condition})"):
            assert time.monotonic() < deadline, f"Never true: {condition}"
            time.sleep(0.2)

    def close(self):
        """Shut down the kernels and close the tab."""
        sessions, headers = f"{self.server.url}/api/sessions", {"Authorization": f"token {self.server.token}"}
        self.page.goto("about:blank")
        for session in self.page.request.get(sessions, headers=headers).json():
            self.page.request.delete(f"{sessions}/{session['id']}", headers=headers)
        self.page.context.close()
