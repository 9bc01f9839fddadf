"""A Jupyter server extension: a saved lesson reopens with its pictures.

JupyterLab prefers a widget to the picture saved with it, even when the widget's kernel is gone, and then shows
"model not found". So dead widgets are taken out as the notebook is sent to the browser. Doing that on saving would
miss the notebooks saved earlier, and would lose a running logger at a reload of the page. No file is changed.

Every Jupyter server of the environment imports this module, so it stands outside gaplab, which imports pandas.
"""

import re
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


def own_widgets(notebook: dict) -> list[tuple[dict, dict]]:
    """Each output that needs a kernel to show one of gaplab's widgets, after its cell."""
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    variables = re.findall(r"(\w+) = \w*\.?explore\.", "\n".join(cell["source"] for cell in cells))
    ours = re.compile("|".join([r"\bexplore\.\w+\(", *(rf"\b{name}\b" for name in variables)]))
    stored = notebook["metadata"].get("widgets", {}).get(_STATE, {}).get("state", {})
    return [
        (cell, output)
        for cell in cells
        for output in cell["outputs"]
        if _VIEW in output.get("data", {}) and output["data"][_VIEW]["model_id"] not in stored
        if "alt" in output["metadata"].get("image/png", {}) and ours.search(cell["source"])
    ]


def make_still(output: dict) -> None:
    """Put an output's picture and sentence in its widget's place. As HTML, its description reaches a screen reader."""
    data, look = output["data"], output["metadata"]["image/png"]
    del data[_VIEW]
    source, width = escape(f"data:image/png;base64,{data['image/png']}"), escape(str(look.get("width", "")))
    data["text/html"] = (
        f'<img src="{source}" alt="{escape(look["alt"])}" width="{width}">'
        f'<p class="mathjax_ignore tex2jax_ignore">{escape(data.get("text/plain", ""))} <i>{_HINT}</i></p>'
    )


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
        alive = await self._living_widgets(model["path"]) if outputs else {}
        for cell, output in outputs:
            # In a notebook that it does not trust, JupyterLab shows the bare picture even of a living widget.
            if output["data"][_VIEW]["model_id"] not in alive or not cell["metadata"].get("trusted"):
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
