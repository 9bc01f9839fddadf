"""Pictures that stand in for the widgets until their cells are run."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

_YELLOW, _NIGHT = "#ffcf24", "#1e2a38"


def junction(title: str, invitation: str, side: int) -> Figure:
    """The animated junction, at rest. A `side` of -1 mirrors it, for traffic that keeps left."""
    ax = _sheet(400, "#a9cf8e")
    for color, half in (("#dcdad0", 49), ("#454b54", 38)):
        _block(ax, color, 600, 110, 1200, 2 * half)
        _block(ax, color, 960, 260, 2 * half, 300)
    _block(ax, "white", 960, 158, 72, 6)
    for x, paint in ((90, "#4f86c6"), (250, "#e9edf2"), (690, "#b8474d"), (1090, "#3d9c94")):
        _block(ax, paint, x, 110, 58, 29, radius=9)
        _block(ax, _NIGHT, x - 3, 110, 36, 23, radius=6)
        _block(ax, paint, x - 5, 110, 20, 20, radius=3)
    for y, paint in ((194, _YELLOW), (264, "#9aa7b4")):
        _block(ax, paint, 960, y, 29, 58, radius=9)
        _block(ax, _NIGHT, 960, y + 3, 23, 36, radius=6)
        _block(ax, paint, 960, y + 5, 20, 20, radius=3)
    ax.plot(1044, 198, marker="8", markersize=32, color="#c62828", markeredgecolor="white")
    ax.text(1044, 199, "STOP", color="white", size=7.5, weight="bold", ha="center", va="center")
    _block(ax, _NIGHT, 440, 275, 780, 150, radius=14)
    ax.text(440, 262, title, color=_YELLOW, size=24, weight="bold", ha="center")
    ax.text(440, 314, invitation, color="white", size=13, ha="center")
    ax.text(130, 36, "Simulated traffic", color="#24401f", size=11, weight="bold", ha="center")
    ax.xaxis.set_inverted(side < 0)
    return ax.figure  # type: ignore[return-value]


def keypad() -> Figure:
    """The logger's four buttons."""
    ax = _sheet(290, "#f4f6f8")
    ax.text(30, 58, "Field logger", size=20, weight="bold", color=_NIGHT)
    ax.text(1170, 56, "Run this cell to log against the clock or a video.", size=12, color=_NIGHT, ha="right")
    keys = {
        "Major": "passes",
        "Queue": "joins the queue",
        "Arrive": "reaches the line",
        "Depart": "pulls out",
    }
    for place, (name, meaning) in enumerate(keys.items()):
        x = 165 + 290 * place
        _block(ax, _NIGHT, x, 175, 270, 160, radius=14)
        ax.text(x, 170, f"{name} ({name[0]})", color="white", size=17, weight="bold", ha="center")
        ax.text(x, 212, meaning, color="white", size=12, ha="center")
    return ax.figure  # type: ignore[return-value]


def _sheet(height: float, color: str) -> Axes:
    """Axes that fill a figure, 1200 units wide, with y running down as on a canvas."""
    ax = Figure(figsize=(8, 8 * height / 1200)).add_axes((0, 0, 1, 1), xlim=(0, 1200), ylim=(height, 0))
    ax.set_axis_off()
    _block(ax, color, 600, height / 2, 1200, height)
    return ax


def _block(ax: Axes, color: str, x: float, y: float, width: float, height: float, radius: float = 0) -> None:
    corner, style = (x - width / 2, y - height / 2), f"round,pad=0,rounding_size={radius}"
    ax.add_patch(FancyBboxPatch(corner, width, height, boxstyle=style, facecolor=color, linewidth=0))
