"""The game, the drill and the logger on plain pages, with no kernel and no network."""

import hashlib
import json
import re
from string import Template

from gaplab.workbook.fieldwork.browser import source
from gaplab.workbook.fieldwork.drill import Drill
from gaplab.workbook.fieldwork.game import Game
from gaplab.workbook.fieldwork.logger import near_and_far, settings


def fragment(widget: Game | Drill) -> str:
    """HTML that plays this game or drill: its style, its state and its script. A page may hold several."""
    if isinstance(widget, Game):
        script, names = "game.js", ["_majors", "_turns", "_side", "_played", "_origin"]
    else:
        script, names = "logger.js", ["_setup", "_saved"]
    # With no "<" in it, no text in the state can end the script.
    state = json.dumps({name: getattr(widget, name) for name in names}).replace("<", "\\u003c")
    key = hashlib.sha256(state.encode()).hexdigest()[:16]  # Play is kept for as long as the traffic is the same.
    start = f'mount(widget, {state}, document.currentScript.parentElement, "{key}" + location.pathname);'
    return f'<div class="gl-alone"><style>{widget._css}</style><script>{_run(start, script)}</script></div>'


def logger_files() -> dict[str, str]:
    """The logger for a phone, by file name: its page, and the worker that lets it open with no network."""
    turns, vehicles = ["left", "through", "right"], ["car", "truck"]
    roads = {
        f"Two-way, and traffic keeps {side}": settings(turns, vehicles, ["near", "far"], near_and_far(side))
        for side in ("right", "left")
    }
    roads["One stream: one-way, or a roundabout"] = settings([], vehicles, [], None)
    style = source("panel.css", "logger.css", "roadside.css")
    script = _run(f"roadside({json.dumps(roads)});", "roadside.js")
    page = Template(source("roadside.html")).substitute(style=style, script=script)
    return {"logger.html": page, "logger-worker.js": source("worker.js")}


def _run(start: str, script: str) -> str:
    """A module cannot find its own place in the page, so it becomes a plain script."""
    code = re.sub(r"^export (default )?", "", source("standin.js", script), flags=re.MULTILINE)
    return f'(() => {{"use strict";\n{code}\n{start}\n}})();'
