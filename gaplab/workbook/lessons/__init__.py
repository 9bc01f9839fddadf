"""A module per lesson, named like it: its scenarios and its views."""

import pkgutil
from collections.abc import Callable
from importlib import import_module

from gaplab.workbook.widgets.view import View


def all_views() -> dict[str, Callable[..., View]]:
    """The functions that the lessons' modules name in `__all__`. Each returns a View."""
    views: dict[str, Callable[..., View]] = {}
    for found in pkgutil.iter_modules(__path__):
        module = import_module(f"{__name__}.{found.name}")
        for name in getattr(module, "__all__", []):
            if name in views:
                raise ImportError(f"{module.__name__} and {views[name].__module__} both have a view {name!r}.")
            views[name] = getattr(module, name)
    return views
