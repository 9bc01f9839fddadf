"""Figures with controls, and the widgets that record key presses. Each is one line in a notebook."""

from importlib import import_module
from pkgutil import iter_modules

from gaplab.explore import browser, views

__all__: list[str] = []
for _module in [
    browser,
    *(import_module(f"{views.__name__}.{_m.name}") for _m in iter_modules(views.__path__)),
]:
    __all__ += _module.__all__
    globals().update({_name: getattr(_module, _name) for _name in _module.__all__})
