"""A view on a figure that is redrawn quickly: its axes are drawn once, and only the data on them each time."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox

from gaplab.plots.style import SERIES, origin_label

if TYPE_CHECKING:
    from gaplab.workbook.widgets.view import View

WIDTH_IN, DPI = 7.6, 150


class Drawing:
    """Keeps one Figure, with no pyplot state, since JupyterLab runs callbacks on another thread."""

    def __init__(self, view: "View") -> None:
        self.view = view
        self.values = {name: control.start for name, control in view.controls.items()}
        self.sentence = ""
        self.figure = Figure((WIDTH_IN, view.height_in), DPI, facecolor="white")
        self._agg = FigureCanvasAgg(self.figure)
        self._frames: object = None
        self._background: Any = None

    def move(self, **values: Any) -> "Drawing":
        """Draw with these controls moved, and the others where they were. It is quicker than a new drawing."""
        moved = [name for name, value in values.items() if value != self.values[name]]
        self.values |= values
        if not self.figure.axes or not all(self.view.controls[name].keeps_axes for name in moved):
            self._new_axes()
        for ax in self.figure.axes:
            for artist in _data(ax):
                artist.remove()
            ax.containers.clear()
            ax.dataLim.set_points(Bbox.null().get_points())
            ax.ignore_existing_data_limits = True
            ax.set_prop_cycle(color=SERIES)
        self.sentence = self.view(*self.figure.axes, **self.values)
        return self

    def png(self) -> bytes:
        """The picture as it stands."""
        frames = self.frames(), self.legends()
        if frames != self._frames:
            self.arrange()
            with self.without_data():
                self._agg.draw()
            self._background = self._agg.copy_from_bbox(self.figure.bbox)
            self._frames = frames
        self._agg.restore_region(self._background)
        for artist in self.artists():
            self.figure.draw_artist(artist)
        return _encoded(np.asarray(self._agg.buffer_rgba()))

    def file(self, kind: str) -> bytes:
        """The picture as "png", "svg" or "pdf", laid out as on the screen."""
        self.png()
        buffer = BytesIO()
        self.figure.savefig(buffer, format=kind, dpi=2 * DPI, facecolor="white")
        return buffer.getvalue()

    def artists(self) -> list[Artist]:
        """The data on the axes, in the order of drawing."""
        return [artist for ax in self.figure.axes for artist in sorted(_data(ax), key=Artist.get_zorder)]

    def frames(self) -> list[tuple]:
        """All that the background shows, apart from the legends."""
        return [_frame(ax) for ax in self.figure.axes]

    def arrange(self) -> None:
        """Work out the margins that the labels need."""
        with self.without_data():
            ConstrainedLayoutEngine().execute(self.figure)

    def legends(self) -> list[Legend]:
        return [legend for ax in self.figure.axes if (legend := ax.get_legend())]

    @contextmanager
    def without_data(self) -> Iterator[None]:
        """Hide the data for a while, which leaves the background."""
        shown = [artist for artist in self.artists() if artist.get_visible()]
        for artist in shown:
            artist.set_visible(False)
        try:
            yield
        finally:
            for artist in shown:
                artist.set_visible(True)

    def _new_axes(self) -> None:
        self.figure.clear()
        panels = self.view.panels
        if self.view.stacked:
            self.figure.subplots(nrows=len(panels), height_ratios=panels)
        else:
            self.figure.subplots(ncols=len(panels), width_ratios=panels)
        origin = origin_label(self.view.origin) or " "
        self.figure.suptitle(origin, x=0.995, ha="right", fontsize=9, color="#666666")
        self._frames = None


def _encoded(pixels: np.ndarray) -> bytes:
    """RGBA pixels as a PNG. Pillow tries every filter on each row, which doubles the time and saves nothing here."""
    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), [(0, 0), (1, 0)])  # A leading zero means "no filter".
    chunks = [
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.data, 1),
        b"IEND",
    ]
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def _data(ax: Axes) -> list[Artist]:
    return [*ax.collections, *ax.patches, *ax.lines, *ax.texts, *ax.images, *ax.artists, *ax.tables]


def _frame(ax: Axes) -> tuple:
    axes = [
        (
            axis.get_scale(),
            axis.get_label_text(),
            *axis.get_view_interval(),
            *axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs())),
        )
        for axis in (ax.xaxis, ax.yaxis)
        if ax.axison
    ]
    return *axes, [ax.get_title(side) for side in ("left", "center", "right")]
