"""A view shown live, with widgets for its controls."""

from base64 import b64encode
from collections.abc import Mapping
from html import escape
from pathlib import Path
from threading import RLock
from typing import Any

import ipywidgets as widgets

from gaplab.errors import DataError, NotEstimable, require_choice
from gaplab.observations.writing import write_new
from gaplab.workbook.widgets.drawing import WIDTH_IN, Drawing
from gaplab.workbook.widgets.view import Control, View, why_no_picture

_PIXELS = round(WIDTH_IN * 100)
_WIDTH = f"{_PIXELS}px"
_TEXT = f"max-width:{_WIDTH};min-height:3em;margin:4px 0;line-height:1.5;font-size:14px"
# ipywidgets lets one type into the readout of a slider with steps, and then ignores what was typed.
_READ_ONLY = "<style>.gl-steps .widget-readout { pointer-events: none; -webkit-user-modify: read-only }</style>"
# Shift+Enter scrolls to the next cell before this one has its output. So a new explorer brings itself back into view.
_INTO_VIEW = (
    "setTimeout(() => this.closest('.jp-Cell:has(+ .jp-mod-active) .gl-explorer')"
    "?.scrollIntoView({block: 'nearest'}), 300)"
)


class Explorer(widgets.VBox):
    """A picture, a sentence on what it shows, and the controls that change both.

    `controls` maps names to widgets. `sentence` is what the panel says now, and `error` is the
    exception behind it, if there is one. `save` writes the picture to a file.
    """

    _ipython_display_ = None  # ipywidgets 7, as on Colab, would show the widget without its still picture.

    def __init__(self, view: View) -> None:
        self.controls = {name: _widget(control, view.slow) for name, control in view.controls.items()}
        self.sentence = ""
        self.error: Exception | None = None
        self._view = view
        self._drawing = Drawing(view)
        self._png = b""
        self._lock = RLock()
        self._panel, self._busy = widgets.HTML(), widgets.HTML()
        knobs = widgets.Box(list(self.controls.values()), layout={"flex_flow": "row wrap", "max_width": _WIDTH})
        super().__init__([knobs, self._busy, self._panel] if view.slow else [knobs, self._panel])
        self.add_class("gl-explorer")
        self._draw(_INTO_VIEW)
        # A fault at the first drawing belongs to the cell, where a reader and the tests both see it.
        if self.error and not isinstance(self.error, DataError | NotEstimable):
            raise self.error
        for control in self.controls.values():
            control.observe(self._changed, "value")

    def save(self, path: str | Path) -> Path:
        """Save the picture as it stands. An existing file is never overwritten.

        Args:
            path: A new file, whose name ends in .svg, .png or .pdf.

        Returns:
            The file's path.

        Example:
            >>> gl.explore.raff().save("figure.svg").name
            'figure.svg'
        """
        path = Path(path).expanduser()
        ending = path.suffix.lower()
        require_choice("The file name's ending", ending, (".svg", ".png", ".pdf"))
        if self.error:
            raise DataError(f"There is no picture to save. {self.sentence}")
        # A drawing of its own, so that the one on the screen keeps its background.
        write_new(path, self._view.draw(**self._drawing.values).file(ending.lstrip(".")))
        return path

    def _changed(self, change: Mapping[str, Any]) -> None:
        if self._view.slow:
            self._busy.value = '<progress aria-label="Working"></progress> Working…'
        self._draw()
        self._busy.value = ""

    def _draw(self, on_load: str = "") -> None:
        with self._lock:
            values = {name: control.value for name, control in self.controls.items()}
            try:
                self.sentence = self._drawing.move(**values).sentence
                self._png, self.error = self._drawing.png(), None
            except Exception as error:  # An error inside a callback is invisible unless shown here.
                self.sentence = why_no_picture(error)
                self._png, self.error = b"", error
            self._panel.value = _READ_ONLY + self._html(on_load)

    def _alt(self) -> str:
        return f"{self._view.alt} {self.sentence}"

    def _html(self, on_load: str) -> str:
        # The ignore class keeps MathJax from reading a user's dollar signs as a formula.
        text = f'<p class="mathjax_ignore tex2jax_ignore" role="status" style="{_TEXT}">{{}}</p>'
        if self.error:
            return text.format(f"<b>No picture.</b> {escape(self.sentence)}")
        source = f"data:image/png;base64,{b64encode(self._png).decode()}"
        size = f"width:{_WIDTH};max-width:100%;aspect-ratio:{WIDTH_IN}/{self._view.height_in}"
        image = f'<img src="{source}" alt="{escape(self._alt())}" style="{size};display:block" onload="{on_load}">'
        return image + text.format(escape(self.sentence))

    def _repr_mimebundle_(self, **kwargs: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The widget, and a still picture for wherever no kernel runs."""
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        widget = {"application/vnd.jupyter.widget-view+json": view, "text/plain": self.sentence}
        if self.error:
            return widget, {}
        look = {"alt": self._alt(), "width": _PIXELS}
        return {**widget, "image/png": b64encode(self._png).decode()}, {"image/png": look}

    def __repr__(self) -> str:
        return self.sentence


def _widget(control: Control, slow: bool) -> widgets.ValueWidget:
    """A widget whose label is never cut off."""
    width = "740px" if control.wide else "360px"
    common = {
        "description": control.label,
        "value": control.start,
        "style": {"description_width": "initial"},
        "layout": widgets.Layout(width=width, max_width="100%", margin="2px 16px 2px 2px"),
    }
    options = list(zip(control.texts, control.values, strict=True))
    if control.kind == "tick":
        return widgets.Checkbox(indent=False, **common)
    if control.kind == "choice" and control.wide:
        common["style"] = {"description_width": "initial", "button_width": "auto"}
        return widgets.ToggleButtons(options=options, **common)
    if control.kind == "choice":
        return widgets.Dropdown(options=options, **common)
    common["continuous_update"] = not slow
    if control.kind == "steps":
        return widgets.SelectionSlider(options=options, **common).add_class("gl-steps")
    span = {"min": control.values[0], "max": control.values[-1], "step": control.step}
    if isinstance(control.values[0], int):
        return widgets.IntSlider(**span, **common)
    decimals = len(control.texts[0].partition(".")[2])
    return widgets.FloatSlider(readout_format=f".{decimals}f", **span, **common)
