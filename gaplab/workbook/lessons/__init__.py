"""A module per lesson, named like it: its scenarios and its views."""

import pkgutil
from collections.abc import Callable
from importlib import import_module

from gaplab.workbook.widgets.view import View


def all_views() -> dict[str, Callable[..., View]]:
    """The functions that the lessons' modules name in `__all__`. Each returns a View."""
    modules = [import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]
    return {name: getattr(module, name) for module in modules for name in getattr(module, "__all__", [])}
