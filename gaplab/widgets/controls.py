"""Controls whose labels are never cut off."""

from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets


def _look() -> dict[str, Any]:
    return {
        "style": {"description_width": "initial"},
        "layout": widgets.Layout(width="360px", max_width="100%", margin="2px 16px 2px 2px"),
    }


def slider(label: str, low: float, high: float, step: float, value: float) -> widgets.ValueWidget:
    """A slider of whole numbers if `low` and `step` are ints, otherwise with as many decimals as they have."""
    span = {"description": label, "min": low, "max": high, "step": step, "value": value}
    if isinstance(low, int) and isinstance(step, int):
        return widgets.IntSlider(**span, **_look())
    decimals = max(len(f"{number:.6f}".rstrip("0").partition(".")[2]) for number in (low, step))
    return widgets.FloatSlider(**span, readout_format=f".{decimals}f", **_look())


def steps(label: str, options: Iterable[Any], value: Any) -> widgets.ValueWidget:
    """A slider over a list of values, or of (label, value) pairs."""
    return widgets.SelectionSlider(description=label, options=list(options), value=value, **_look())


def choice(label: str, options: Iterable[Any], value: Any = None) -> widgets.ValueWidget:
    """A drop-down over a list of values, or of (label, value) pairs. The first is chosen unless `value` says."""
    chosen = {} if value is None else {"value": value}
    return widgets.Dropdown(description=label, options=list(options), **chosen, **_look())


def tick(label: str, value: bool = False) -> widgets.ValueWidget:
    """A check box."""
    return widgets.Checkbox(description=label, value=value, indent=False, **_look())
