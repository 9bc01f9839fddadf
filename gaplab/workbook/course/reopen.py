"""A Jupyter server extension: a saved lesson reopens with its pictures.

JupyterLab prefers a widget to the picture saved with it, even when the widget's kernel is gone, and then shows
"model not found". So dead widgets are taken out as the notebook is sent to the browser. Doing that on saving would
miss the notebooks saved earlier, and would lose a running logger at a reload of the page. No file is changed.
"""

import ast
from html import escape
from typing import Any

from jupyter_core.utils import ensure_async
from jupyter_server.serverapp import ServerApp
from jupyter_server.services.contents.handlers import ContentsHandler
from jupyter_server.utils import url_path_join

_VIEW = "application/vnd.jupyter.widget-view+json"
_STATE = "application/vnd.jupyter.widget-state+json"
_HINT = "This is from an earlier run. Run the cells down to here again."
_PATIENCE_S = 3


def show_stills(server: ServerApp) -> None:
    """Answer the requests for notebooks. The user's own contents manager and save hooks still do their work."""
    route = url_path_join(server.base_url, r"/api/contents(?P<path>/.+\.ipynb)")
    server.web_app.add_handlers(".*$", [(route, _Handler)])


# The name that Jupyter looks for. reopen.json, which is installed with the package, sends it here.
_load_jupyter_server_extension = show_stills


def own_widgets(notebook: dict) -> list[dict]:
    """The outputs that show one of gaplab's widgets and need a kernel to do so."""
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    if not any("gaplab" in cell["source"] for cell in cells):
        return []
    stored = notebook["metadata"].get("widgets", {}).get(_STATE, {}).get("state", {})
    found = []
    for cell in cells:
        for output in cell["outputs"]:
            view = output.get("data", {}).get(_VIEW)
            if view and view["model_id"] not in stored and _is_ours(output, cell["source"]):
                found.append(output)
    return found


def _is_ours(output: dict, code: str) -> bool:
    """Ours come with a described picture. The few that have none, such as the field sheet, are known by their call."""
    if "image/png" in output["data"]:
        return "alt" in output["metadata"].get("image/png", {})
    try:
        last = ast.parse(code).body[-1]
    except (SyntaxError, IndexError):
        return False
    return output["output_type"] == "execute_result" and ast.unparse(last).startswith("gl.explore.")


def make_still(output: dict) -> None:
    """Put an output's picture and sentence in its widget's place. As HTML, its description reaches a screen reader."""
    data = output["data"]
    del data[_VIEW]
    sentence = escape(data.get("text/plain", ""))
    html = f'<p class="mathjax_ignore tex2jax_ignore">{sentence} <i>{_HINT}</i></p>'
    if "image/png" in data:
        look = output["metadata"]["image/png"]
        source = escape(f"data:image/png;base64,{data['image/png']}")
        width = escape(str(look.get("width", "")))
        html = f'<img src="{source}" alt="{escape(look["alt"])}" width="{width}">{html}'
    data["text/html"] = html


class _Handler(ContentsHandler):
    """Jupyter's own handler, which checks who is asking and writes the reply. It only reads through `_Reader`."""

    @property
    def contents_manager(self) -> Any:
        manager = super().contents_manager
        return _Reader(manager, self) if self.request.method == "GET" else manager


class _Reader:
    """The user's contents manager, except that the notebooks which it gets have no dead widgets."""

    def __init__(self, manager: Any, handler: ContentsHandler) -> None:
        self._manager, self._handler = manager, handler

    def __getattr__(self, name: str) -> Any:
        return getattr(self._manager, name)

    async def get(self, *args: Any, **kwargs: Any) -> dict:
        model = await ensure_async(self._manager.get(*args, **kwargs))
        try:
            if model["type"] == "notebook" and model["content"]:
                await self._replace_dead_widgets(model)
        except Exception as error:  # A busy kernel or an odd file must not keep a notebook from opening.
            self._handler.log.info("gaplab left the widgets of %s as they are: %r", model.get("path"), error)
        return model

    async def _replace_dead_widgets(self, model: dict) -> None:
        outputs = own_widgets(model["content"])
        if not outputs:
            return
        alive = await self._living_widgets(model["path"])
        for output in outputs:
            if output["data"][_VIEW]["model_id"] not in alive:
                make_still(output)

    async def _living_widgets(self, path: str) -> dict[str, Any]:
        """Ask the notebook's kernel, if it has one: after a restart it is there, but its widgets are not."""
        sessions = await self._handler.session_manager.list_sessions()
        kernels = [session["kernel"]["id"] for session in sessions if session["path"] == path]
        if not kernels:
            return {}
        client = self._handler.kernel_manager.get_kernel(kernels[0]).client()
        try:
            reply = await client.comm_info(target_name="jupyter.widget", reply=True, timeout=_PATIENCE_S)
        finally:
            client.shell_channel.stop()
        return reply["content"]["comms"]
