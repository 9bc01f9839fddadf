"""Figures with controls, the widgets that record key presses, and a file chooser. Each is one line in a notebook."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from gaplab.workbook.fieldwork import be_the_driver, logger, practice
from gaplab.workbook.fieldwork.chooser import choose_file
from gaplab.workbook.fieldwork.surveyor import draw_lines
from gaplab.workbook.lessons import all_views
from gaplab.workbook.widgets.live import Explorer
from gaplab.workbook.widgets.sheet import field_sheet
from gaplab.workbook.widgets.view import View

_HELP = """

Returns:
    An explorer, with `controls` (widgets by name), `sentence` and `save("figure.svg")`.

Example:
    >>> explorer = gl.explore.{name}()
    >>> explorer  # doctest: +SKIP
"""


def _live(make_view: Callable[..., View]) -> Callable[..., Explorer]:
    """A lesson's function, with the same arguments, showing its view in an Explorer."""

    @functools.wraps(make_view)
    def explore(*args: Any, **kwargs: Any) -> Explorer:
        return Explorer(make_view(*args, **kwargs))

    explore.__doc__ = (inspect.getdoc(make_view) or "") + _HELP.format(name=make_view.__name__)
    explore.__signature__ = inspect.signature(make_view).replace(return_annotation=Explorer)  # type: ignore[attr-defined]
    return explore


_EXPLORERS = {name: _live(make_view) for name, make_view in all_views().items()}
globals().update(_EXPLORERS)
__all__ = ["be_the_driver", "choose_file", "draw_lines", "field_sheet", "logger", "practice"]
__all__ += sorted(_EXPLORERS)
