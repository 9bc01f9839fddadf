"""The drawing kit: paths keep to the pavement and end on the right leg, and queues are all accounted for."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from gaplab.plots import intersection

# Where each movement of a T leaves, in the lane on its right.
ENDS = {"EBT": (5, -0.5), "NBR": (5, -0.5), "WBT": (-5, 0.5), "NBL": (-5, 0.5), "EBR": (-0.5, -5), "WBL": (-0.5, -5)}


def colors_at(ax, points):
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    return {to_hex(pixels[y, x] / 255).upper() for x, y in ax.transData.transform(points).astype(int)}


@pytest.mark.parametrize(
    "scene, path",
    [
        (lambda ax: intersection.roads(ax, 9, 6, far_leg=False), intersection.turn),
        (lambda ax: intersection.roundabout(ax, 9, 6), intersection.circuit),
    ],
)
def test_paths_keep_to_the_asphalt_and_leave_by_their_leg(scene, path):
    ax = Figure().subplots()
    scene(ax)
    for markings in ax.collections[1:]:
        markings.remove()
    paths = {movement: path(movement, 5) for movement in ENDS}
    assert {movement: tuple(points[-1].round(6)) for movement, points in paths.items()} == ENDS
    points = np.concatenate(list(paths.values()))
    off_the_stop_line = np.abs(points[:, 1] + 1.14) > 0.12
    assert colors_at(ax, points[off_the_stop_line]) == colors_at(ax, [(-8, 0.5)])


def test_a_roundabout_is_driven_counterclockwise():
    x, y = intersection.circuit("NBL").T
    assert (np.diff(np.unwrap(np.arctan2(y, x))) > 0).all()


@pytest.mark.parametrize("count, cars, words", [(0, 0, []), (3, 3, []), (40, 2, ["+38"])])
def test_a_queue_counts_the_cars_that_do_not_fit(count, cars, words):
    ax = Figure().subplots()
    intersection.roads(ax, 9, 6, far_leg=False)
    intersection.queue(ax, "NB", count)
    assert [text.get_text() for text in ax.texts] == words
    assert len(ax.collections) == 4
    assert sum(path.get_extents().height > 1 for path in ax.collections[-1].get_paths()) == cars
