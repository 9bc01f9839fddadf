"""Controls wired to a view."""

from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from html import escape
from threading import RLock
from typing import Any

import ipywidgets as widgets

from gaplab.errors import DataError, NotEstimable
from gaplab.plots.style import origin_label
from gaplab.widgets.canvas import WIDTH_IN, Canvas

_WIDTH = f"{WIDTH_IN * 100:.0f}px"
_TEXT = f"max-width:{_WIDTH};min-height:3em;margin:4px 0;line-height:1.5;font-size:14px"


class Explorer(widgets.VBox):
    """A picture, a sentence on what it shows, and the controls that change both.

    `controls` maps names to widgets. `sentence` is what the panel says now, and `error` is the
    exception behind it, if there is one.
    """

    def __init__(
        self,
        view: Callable[..., str],
        controls: Mapping[str, widgets.ValueWidget],
        *,
        alt: str,
        origin: str,
        panels: Sequence[float] = (1,),
        stacked: bool = False,
        height_in: float = 3.7,
        slow: bool = False,
    ) -> None:
        """`view(*axes, **control_values)` draws on empty axes and returns one sentence.

        It is quick while limits, ticks, titles and legend labels stay as they were, so put changing
        numbers into the sentence or `ax.text`. Sliders keep the axes' scales and ticks; any other
        control starts from new axes. Twin axes and color bars are not supported.

        alt: what kind of picture this is, for a screen reader; the sentence is added to it.
        origin: where the data comes from, shown in the picture's corner.
        panels: the relative widths of the axes, or their heights if `stacked`.
        slow: draw only when a slider is let go, and show a bar meanwhile.
        """
        self.controls, self.sentence = dict(controls), ""
        self.error: Exception | None = None
        self._view, self._alt, self._slow, self._png = view, alt, slow, b""
        self._canvas, self._lock = Canvas(panels, height_in, stacked, origin_label(origin)), RLock()
        self._panel, self._busy = widgets.HTML(), widgets.HTML()
        knobs = widgets.Box(list(controls.values()), layout={"flex_flow": "row wrap", "max_width": _WIDTH})
        super().__init__([knobs, self._busy, self._panel] if slow else [knobs, self._panel])
        self.add_class("gl-explorer")
        self._draw(fully=True)
        # A fault at the first drawing belongs to the cell, where a reader and the tests both see it.
        if self.error and not isinstance(self.error, DataError | NotEstimable):
            raise self.error
        for control in controls.values():
            if slow and hasattr(control, "continuous_update"):
                control.continuous_update = False
            control.observe(self._changed, "value")

    def _changed(self, change: Mapping[str, Any]) -> None:
        if self._slow:
            self._busy.value = '<progress aria-label="Working"></progress> Working…'
        self._draw(fully=not hasattr(change["owner"], "continuous_update"))
        self._busy.value = ""

    def _draw(self, *, fully: bool) -> None:
        with self._lock:
            values = {name: control.value for name, control in self.controls.items()}
            try:
                self.sentence = self._view(*self._canvas.wiped(fully=fully), **values)
                self._png, self.error = self._canvas.png(), None
            except Exception as error:  # An error inside a callback is invisible unless shown here.
                expected = isinstance(error, DataError | NotEstimable)
                self.sentence = str(error) if expected else f"Something went wrong: {type(error).__name__}: {error}"
                self._png, self.error = b"", error
            self._panel.value = self._html()

    def _html(self) -> str:
        # The ignore class keeps MathJax from reading a user's dollar signs as a formula.
        text = f'<p class="mathjax_ignore tex2jax_ignore" role="status" style="{_TEXT}">{{}}</p>'
        if self.error:
            return text.format(f"<b>No picture.</b> {escape(self.sentence)}")
        source = f"data:image/png;base64,{b64encode(self._png).decode()}"
        size = f"width:{_WIDTH};max-width:100%;aspect-ratio:{WIDTH_IN}/{self._canvas.figure.get_figheight()}"
        image = f'<img src="{source}" alt="{escape(f"{self._alt} {self.sentence}")}" style="{size};display:block">'
        return image + text.format(escape(self.sentence))

    def _repr_mimebundle_(self, **kwargs: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The widget, and a still picture for wherever no kernel runs."""
        data = {**super()._repr_mimebundle_(**kwargs), "text/plain": self.sentence}
        if self.error:
            return data, {}
        look = {"alt": f"{self._alt} {self.sentence}", "width": round(WIDTH_IN * 100)}
        return {**data, "image/png": b64encode(self._png).decode()}, {"image/png": look}

    def __repr__(self) -> str:
        return self.sentence
