"""Timelines of logs with several streams, lanes and recordings."""

import pandas as pd
import pytest
from matplotlib.figure import Figure

import gaplab as gl

YIELDS_TO = {"right": ["near"], "left": ["near", "far"]}
TWO_WAY = pd.DataFrame(
    [
        (10, "arrive", None, "right"),
        (11, "depart", None, "right"),
        (13, "major", "far", None),
        (20, "major", "near", None),
        (30, "arrive", None, "left"),
        (31, "depart", None, "left"),
        (38, "major", "far", None),
    ],
    columns=["time_s", "event", "stream", "movement"],
)


def drawn(events, **options):
    return gl.plot(events, ax=Figure().subplots(), **options)


def rows(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def spans(ax, row):
    """The level bars in a row, as whole seconds."""
    y = ax.get_yticks()[rows(ax).index(row)]
    segments = [segment for bars in ax.collections for segment in bars.get_segments()]
    return [(round(x0), round(x1)) for (x0, y0), (x1, y1) in segments if y0 == y1 and abs(y0 - y) < 0.5]


def test_each_stream_has_a_row_that_shows_who_watched_it():
    ax = drawn(TWO_WAY, yields_to=YIELDS_TO)
    assert rows(ax) == ["Major, far", "Major, near", "Minor road", "Intervals"]
    assert spans(ax, "Major, near") == spans(ax, "Intervals") == [(10, 20), (30, 38)]
    assert spans(ax, "Major, far") == [(30, 38)]
    assert spans(drawn(TWO_WAY, yields_to=YIELDS_TO, start_s=100), "Major, far") == []


def test_streams_are_never_guessed(decisions):
    with pytest.raises(gl.DataError, match="yields_to"):
        drawn(TWO_WAY)
    with pytest.raises(gl.DataError, match="for an event log"):
        drawn(decisions, yields_to=YIELDS_TO)


def test_each_lane_has_its_own_intervals():
    ax = drawn(TWO_WAY.assign(lane=TWO_WAY["movement"]), yields_to=YIELDS_TO)
    assert spans(ax, "Intervals, right") == [(10, 20)]
    assert spans(ax, "Intervals, left") == [(30, 38)]


def test_recordings_are_stacked_under_one_legend(cases):
    events = pd.read_csv(cases / "observed" / "roundabout-minute.csv")
    ax = drawn(events)
    assert [text.get_text() for text in ax.texts] == list(events["recording"].unique())
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert len(labels) == len(set(labels))
    assert ax.get_title("right") == ""


def test_the_title_counts_recordings_that_are_not_shown():
    later = TWO_WAY.assign(time_s=TWO_WAY["time_s"] + 9000, recording="evening")
    events = pd.concat([later, *(TWO_WAY.assign(recording=day) for day in range(5))])
    assert drawn(events, yields_to=YIELDS_TO).get_title("left") == "Timeline, 4 of 6 recordings"
    assert [text.get_text() for text in drawn(events, yields_to=YIELDS_TO, start_s=9000).texts] == ["evening"]
