"""Pictures that stand in for the widgets until their cells are run."""

from matplotlib.figure import Figure

from gaplab.plots import intersection

_NIGHT = "#1e2a38"


def junction(title: str, invitation: str, side: int) -> Figure:
    """The animated junction, at rest. A `side` of -1 mirrors it, for traffic that keeps left."""
    figure = Figure(figsize=(8, 8 / 3))
    ax = figure.add_axes((0, 0, 1, 1))
    intersection.roads(ax, 10.5, 5, far_leg=False, drive_on="right" if side > 0 else "left")
    intersection.vehicles(ax, [(x, -0.5) for x in (-8.5, -6, -1, 6)])
    intersection.queue(ax, "NB", 2)
    intersection.label(ax, -5.8, -2.4, title, backing=_NIGHT, color=intersection.WAITING, fontsize=20, weight="bold")
    intersection.label(ax, -5.8, -3.9, invitation)
    intersection.label(ax, -8, 1.6, "Simulated traffic")
    return figure


def keypad() -> Figure:
    """The logger's four buttons."""
    figure = Figure(figsize=(8, 1.7))
    figure.text(0.025, 0.78, "Field logger", size=20, weight="bold", color=_NIGHT)
    figure.text(0.975, 0.78, "Run this cell to log against the clock or a video.", size=12, color=_NIGHT, ha="right")
    keys = {"Major": "passes", "Queue": "joins the queue", "Arrive": "reaches the line", "Depart": "pulls out"}
    button = {"boxstyle": "round,pad=0.9", "color": _NIGHT}
    for place, (name, meaning) in enumerate(keys.items()):
        text = f"{name} ({name[0]})\n{meaning:^16}"
        figure.text((place + 0.5) / 4, 0.25, text, color="white", size=12, family="monospace", ha="center", bbox=button)
    return figure
