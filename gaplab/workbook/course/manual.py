"""Lessons link to ../docs/papers.md, which a student's workbook lacks. The server shows gaplab's own, read-only."""

import json

from jupyter_core.utils import ensure_async
from jupyter_server.auth import authorized
from jupyter_server.services.contents.filemanager import FileContentsManager
from jupyter_server.services.contents.handlers import ContentsHandler
from tornado import web

from gaplab.observations.bundled import folder

PAGE = "papers.md"


class ManualHandler(ContentsHandler):
    """A user's own file of that name comes first."""

    @web.authenticated
    @authorized
    async def get(self, path: str = "") -> None:
        if await ensure_async(self.contents_manager.exists(path)):
            await ensure_async(super().get(path))
            return
        model = FileContentsManager(root_dir=str(folder("docs"))).get(PAGE)
        model |= {"path": path.strip("/"), "writable": False}
        self.finish(json.dumps(model, default=str))
