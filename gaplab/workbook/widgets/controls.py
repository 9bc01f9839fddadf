"""Controls as plain data. The Explorer makes widgets of them, and a page with no kernel can make its own."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Control:
    """Every value that a control can take, the text that stands for each, and the value at the start."""

    kind: Literal["slider", "steps", "choice", "tick"]
    label: str
    values: tuple[Any, ...]
    texts: tuple[str, ...]
    start: Any
    step: float | None = None
    wide: bool = False
    keeps_axes: bool = False  # Sliders always do.

    def __post_init__(self) -> None:
        if self.start not in self.values:
            raise ValueError(f"The control {self.label!r} starts at {self.start!r}, which is none of its values.")

    @property
    def slides(self) -> bool:
        return self.kind in ("slider", "steps")


def slider(label: str, low: float, high: float, step: float, value: float, *, wide: bool = False) -> Control:
    """A slider of whole numbers if `low` and `step` are ints, otherwise with as many decimals as they have."""
    decimals = max(len(f"{number:.6f}".rstrip("0").partition(".")[2]) for number in (low, step))
    count = int((high - low) / step + 1e-9) + 1
    # Adding zero turns a rounded -0.0 into 0.0.
    values = tuple(round(low + place * step, decimals) + 0 for place in range(count))
    texts = tuple(f"{each:.{decimals}f}" for each in values)
    start = value if isinstance(values[0], int) else float(value)
    return Control("slider", label, values, texts, start, step, wide, keeps_axes=True)


def steps(label: str, options: Iterable[Any], value: Any) -> Control:
    """A slider over a list of values, or of (text, value) pairs."""
    texts, values = _paired(options)
    return Control("steps", label, values, texts, value, keeps_axes=True)


def choice(label: str, options: Iterable[Any], value: Any = None, *, wide: bool = False) -> Control:
    """A drop-down, or if `wide` a row of buttons, over values or (text, value) pairs. The first is the default."""
    texts, values = _paired(options)
    return Control("choice", label, values, texts, values[0] if value is None else value, wide=wide)


def tick(label: str, value: bool = False, *, keeps_axes: bool = False) -> Control:
    """A check box. It is quicker if it `keeps_axes`: their scales and ticks do not depend on it."""
    return Control("tick", label, (False, True), ("no", "yes"), value, keeps_axes=keeps_axes)


def _paired(options: Iterable[Any]) -> tuple[tuple[str, ...], tuple[Any, ...]]:
    pairs = [option if isinstance(option, tuple) else (str(option), option) for option in options]
    texts, values = zip(*pairs, strict=True)
    return texts, values
