"""The game and the drill on a plain page, with no kernel and no network."""

import json
import re

from gaplab.workbook.fieldwork.browser import source
from gaplab.workbook.fieldwork.drill import Drill
from gaplab.workbook.fieldwork.game import Game


def fragment(widget: Game | Drill) -> str:
    """HTML that plays this game or drill: its style, its state and its script. A page may hold several."""
    if isinstance(widget, Game):
        script, names = "game.js", ["_majors", "_turns", "_played", "_origin"]
    else:
        script, names = "logger.js", ["_setup", "_saved"]
    # With no "<" in it, no text in the state can end the script.
    state = json.dumps({name: getattr(widget, name) for name in names}).replace("<", "\\u003c")
    # A module cannot find its own place in the page, so this becomes a plain script.
    code = re.sub(r"^export (default )?", "", source("standin.js", script), flags=re.MULTILINE)
    start = f"mount(widget, {state}, document.currentScript.parentElement);"
    program = f'(() => {{"use strict";\n{code}\n{start}\n}})();'
    return f'<div class="gl-alone"><style>{widget._css}</style><script>{program}</script></div>'
