"""A figure that is redrawn quickly: its axes are drawn once, and only the data on them each time."""

import struct
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox

from gaplab.plots.style import SERIES

WIDTH_IN, DPI = 7.6, 150


class Canvas:
    """Keeps one Figure, with no pyplot state, since JupyterLab runs callbacks on another thread."""

    def __init__(self, panels: Sequence[float], height_in: float, stacked: bool, origin: str) -> None:
        self.figure = Figure((WIDTH_IN, height_in), DPI, facecolor="white")
        self._agg = FigureCanvasAgg(self.figure)
        self._panels, self._stacked, self._origin = panels, stacked, origin
        self._axes: list[Axes] = []
        self._frames: object = None
        self._background: Any = None

    def wiped(self, *, fully: bool) -> list[Axes]:
        """The axes with no data on them; `fully` also forgets scales, ticks and legends."""
        if fully or not self._axes:
            self.figure.clear()
            shape = {"nrows" if self._stacked else "ncols": len(self._panels)}
            ratios = {"height_ratios" if self._stacked else "width_ratios": self._panels}
            self._axes = list(self.figure.subplots(squeeze=False, **shape, **ratios).flat)  # type: ignore[call-overload]
            self.figure.suptitle(self._origin or " ", x=0.995, ha="right", fontsize=9, color="#666666")
            self._frames = None
        for ax in self._axes:
            for artist in _data(ax):
                artist.remove()
            ax.containers.clear()
            ax.dataLim.set_points(Bbox.null().get_points())
            ax.ignore_existing_data_limits = True
            ax.set_prop_cycle(color=SERIES)
        return self._axes

    def png(self) -> bytes:
        """The picture as it stands."""
        frames = self.frames(), self.legends()
        if frames != self._frames:
            self._draw_background()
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
        return [artist for ax in self._axes for artist in sorted(_data(ax), key=Artist.get_zorder)]

    def frames(self) -> list[tuple]:
        """All that the background shows, apart from the legends."""
        return [_frame(ax) for ax in self._axes]

    def arrange(self) -> None:
        """Work out the margins that the labels need."""
        with self.without_data():
            ConstrainedLayoutEngine().execute(self.figure)

    def place(self, boxes: list[Bbox]) -> None:
        """Put the axes where a layout had them."""
        for ax, box in zip(self._axes, boxes, strict=True):
            ax.set_position(box)
            ax.set_in_layout(True)
            ax.apply_aspect()

    def legends(self) -> list[Legend]:
        return [legend for ax in self._axes if (legend := ax.get_legend())]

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

    def _draw_background(self) -> None:
        self.arrange()
        with self.without_data():
            self._agg.draw()
        self._background = self._agg.copy_from_bbox(self.figure.bbox)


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
