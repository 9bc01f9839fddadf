"""A view: a function that draws, and its controls. It can be drawn for any values with no widgets."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from matplotlib.axes import Axes

from gaplab.errors import DataError, NotEstimable
from gaplab.plots.style import legend
from gaplab.workbook.widgets.drawing import Drawing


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


@dataclass(frozen=True)
class View:
    """`function(*axes, **control_values)` draws on empty axes and returns one sentence. What has a label gets a legend.

    It is quick while limits, ticks, titles and legend labels stay as they were, so put changing
    numbers into the sentence or `ax.text`. Sliders keep the axes' scales and ticks; any other
    control starts from new axes. Twin axes and color bars are not supported.

    Args:
        alt: What kind of picture this is, for a screen reader; the sentence is added to it.
        origin: Where the data comes from, shown in the picture's corner.
        panels: The relative widths of the axes, or their heights if `stacked`.
        phone_in: The figure's width on a phone. Raise it if labels collide; at 6, 9-point letters are 8 px high.
        slow: Draw only when a slider is let go, and show a bar meanwhile.
        stand_in: What the site shows instead, if this view has too many controls to record.
    """

    function: Callable[..., str]
    controls: Mapping[str, Control]
    _: KW_ONLY
    alt: str
    origin: str
    panels: Sequence[float] = (1,)
    stacked: bool = False
    height_in: float = 3.7
    phone_in: float = 4.8
    slow: bool = False
    stand_in: "View | None" = None

    def __call__(self, *axes: Axes, **values: Any) -> str:
        sentence = self.function(*axes, **values)
        for ax in axes:
            legend(ax)
        return sentence

    def draw(self, **values: Any) -> Drawing:
        """A new drawing at these values, with the other controls at their start."""
        return Drawing(self).move(**values)


def why_no_picture(error: Exception) -> str:
    """The sentence for values at which a view raised this error."""
    if isinstance(error, DataError | NotEstimable):
        return str(error)
    return f"Something went wrong: {type(error).__name__}: {error}"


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
