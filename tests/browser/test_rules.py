"""What the browser works out by itself: the drill's score, and its own copy of the reduction."""

import numpy as np
import pandas as pd
import pytest

import gaplab as gl
from gaplab.workbook.fieldwork import practice
from gaplab.workbook.fieldwork.browser import source
from gaplab.workbook.fieldwork.drill import Score
from gaplab.workbook.fieldwork.storage import Row
from tests.browser import harness

DECISIONS = """([rows, setup]) => {
    const log = summarize(rows, setup);
    const decisions = log.drivers.filter(({movement}) => movement).flatMap((driver) => decisionsOf(driver, log.last));
    const row = ({start, end, accepted, open}) => [toMillisecond(end - start), accepted, Boolean(open)];
    return [decisions.map(row), raffOf(decisions)];
}"""


@pytest.fixture(scope="module")
def page(chromium):
    page = harness.new_tab(chromium)
    page.add_script_tag(content=source("score.js").replace("\nexport ", "\n"))
    yield page
    page.context.close()


def true_rows(page, drill):
    return page.evaluate("scene => trueRows(scene)", drill._setup["scene"])


def scored(page, drill, rows):
    drill.set_state({"_score": page.evaluate("([rows, setup]) => scoreOf(rows, setup)", [rows, drill._setup])})
    return drill.score()


@pytest.mark.parametrize("two_way", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_faithful_but_late_log_scores_in_full(page, seed, two_way):
    drill = practice(seed=seed, two_way=two_way)
    assert scored(page, drill, [[1, "queue", "", "", ""]]) == Score()
    rows = [[time_s + 0.25, *words] for time_s, *words in true_rows(page, drill)]
    score = scored(page, drill, rows)
    assert (score.found, score.missed, score.extra) == (len(rows), 0, 0)
    assert score.timing_error_s == pytest.approx(0.25) and "off by 0.25 s" in repr(score)
    drill._handle_custom_msg({"changes": [{"id": str(row), "add": True, "row": row} for row in rows]}, [])
    assert score.decisions_right == score.decisions == len(drill.gaps) > 0
    assert "simulated" in drill.gaps["origin"][0]


def test_the_two_way_drill_minds_the_streams_and_the_turns(page):
    drill = practice(two_way=True)
    rows = true_rows(page, drill)
    assert {row[2] for row in rows} == {"", "left", "right"}
    score = scored(page, drill, [[*row[:4], row[4].replace("far", "near")] for row in rows])
    assert score.missed == score.extra == sum(row[4] == "far" for row in rows) > 3
    score = scored(page, drill, [["" if cell == "left" else cell for cell in row] for row in rows])
    assert score.note == "A departure has no movement: press 1 or 2 before D."


def test_the_score_counts_slips(page):
    drill = practice()
    # Two rejections, then an acceptance. Missing the first major vehicle spoils both rejections.
    drill._setup["scene"] = {"majors": [6, 9, 17], "minors": [{"arrive": 4, "depart": 10}]}
    rows = [[4, "arrive"], [9, "major"], [10, "depart"], [17, "major"], [17.4, "major"], [20, "queue"]]
    score = scored(page, drill, [Row(*row) for row in rows])
    assert (score.found, score.missed, score.extra, score.decisions_right, score.decisions) == (4, 1, 1, 1, 3)


@pytest.mark.parametrize("events", [["major"], ["arrive"], ["depart", "arrive"]])
def test_a_scrap_of_a_log_still_gets_a_score(page, events):
    score = scored(page, practice(duration_s=1), [Row(500 + place, event) for place, event in enumerate(events)])
    assert (score.extra, score.decisions_right) == (len(events), 0) and np.isnan(score.timing_error_s)


@pytest.mark.parametrize("seed", range(4))
def test_the_browser_reduces_a_log_with_breaks_silences_and_early_starts_as_python_does(page, seed):
    drill, rng = practice(seed=seed, two_way=True, duration_s=600), np.random.default_rng(seed)
    log = pd.DataFrame(true_rows(page, drill), columns=Row._fields)
    departs = log["event"] == "depart"
    waited = log["time_s"][departs].to_numpy() - log["time_s"][log["event"] == "arrive"].to_numpy() > 3
    log.loc[departs, "time_s"] -= waited * rng.uniform(0.5, 2.5, len(waited))
    log["time_s"] = log["time_s"].round(1)
    for start_s in np.arange(50.05, 550, 70):
        log = log[~log["time_s"].between(start_s, start_s + 8)]
        log = pd.concat([log, pd.DataFrame([Row(round(start_s, 2), "break")])], ignore_index=True)
    for after_s, silent_s in {520: 170, 440: 400, 300: 200, 160: 190}.items():
        log.loc[log["time_s"] > after_s, "time_s"] += silent_s
    gaps = gl.from_events(log, yields_to=drill._setup["yields_to"])
    assert "moved off" in str(gaps.attrs["notes"]) and gaps["open_ended"].any()
    decisions, raff_s = page.evaluate(DECISIONS, [log.to_numpy().tolist(), drill._setup])
    assert decisions == gaps[["size_s", "accepted", "open_ended"]].to_numpy().tolist()
    assert raff_s == pytest.approx(gl.raff(gaps).seconds)


@pytest.mark.parametrize(("headway_s", "size_s", "is_open"), [(13, 3, True), (15, 214, False)])
def test_a_silence_is_unwatched_only_if_it_is_long_for_the_road(page, headway_s, size_s, is_open):
    majors = [Row(headway_s * place + 200 * (place > 30), "major") for place in range(60)]
    rows = [*majors, Row(headway_s * 30 + 1, "arrive"), Row(headway_s * 30 + 4, "depart", "right")]
    assert gl.from_events(pd.DataFrame(rows))["size_s"].tolist() == [size_s]
    assert page.evaluate(DECISIONS, [rows, {}])[0] == [[size_s, True, is_open]]
