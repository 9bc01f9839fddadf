"""The field sheet, the timeline's sentences, the classroom, and lesson 09 on files other than its example."""

import re
from base64 import b64decode
from pathlib import Path

import jupytext
import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter
from matplotlib.text import Text

import gaplab as gl
from gaplab.observations.provenance import Finding, marked
from gaplab.workbook.lessons.lesson09_your_own_study import classroom, people_in

LESSON = Path(__file__).parents[2] / "notebooks" / "source" / "09_your_own_study.md"


def is_hidden(cell):
    return {"claims", "exercise"} & set(cell.metadata.get("tags", []))


def test_the_field_sheet_typed_up_as_printed_can_be_read():
    page = b64decode(re.search(r'base64,([^"]+)', gl.explore.field_sheet().data)[1]).decode()
    blanks = [f"{label},12" for label in re.findall(r"<p>([^<]+:)</p>", page)]
    headings = re.findall(r"<th>(.+?)</th>", page)
    rows = ["1,left,car,1,2,3,4,1,2,3,4,", "1,left,car,2.5,,,,,,,,9.1", "2,right,truck,,,,,,,,,>15", "," * 11]
    typed = "\n".join([re.search("<h1>(.+)</h1>", page)[1], *blanks, ",".join(headings), *rows])
    gaps = gl.read(typed.encode(), quiet=True)
    assert len(blanks) == 6
    assert gaps["size_s"].tolist() == [1, 2, 3, 4, 1, 2, 3, 4, 2.5, 9.1, 15]
    assert gaps["kind"].tolist() == ["lag", *["gap"] * 9, "lag"]
    taken = gaps.loc[gaps["accepted"], ["driver", "movement", "vehicle", "open_ended"]]
    assert taken.to_numpy().tolist() == [[1, "left", "car", False], [2, "right", "truck", True]]


@pytest.mark.parametrize(
    ("last", "said"),
    [
        ([(68, "depart"), (75, "major")], "at 60.0 s (1:00.0), rejects a lag of 7.0 s and accepts a gap of 8.0"),
        ([(68, "depart"), (71, "major")], "inconsistent"),
        ([(68, "depart")], "at least 1.0 s"),
        ([], "still waiting"),
        ([(68, "depart"), (69, "depart")], "departs with no arrival"),
    ],
)
def test_the_timeline_tells_what_a_driver_did(last, said):
    events = pd.DataFrame([(60, "arrive"), (67, "major"), *last], columns=["time_s", "event"])
    assert said in gl.explore.timeline(events).sentence


def test_the_field_sheet_is_shown_with_no_widget():
    link = gl.explore.field_sheet()
    shown, _ = DisplayFormatter().format(link)
    assert set(shown) == {"text/html", "text/plain"} and link.data in shown["text/html"]


def test_the_timeline_follows_the_streams_that_a_driver_yields_to():
    rows = [
        (0, "arrive", None, None),
        (1, "depart", None, "right"),
        (2, "major", "far", None),
        (6, "major", "near", None),
    ]
    rows += [(7, "arrive", None, None), (8, "depart", None, "left"), (15, "major", "far", None)]
    events = pd.DataFrame(rows, columns=["time_s", "event", "stream", "movement"])
    assert "yields_to=" in gl.explore.timeline(events).sentence
    explorer = gl.explore.timeline(events, yields_to={"right": ["near"], "left": ["near", "far"]})
    assert explorer.sentence.endswith("a lag of 6.0 s. This driver (right) yields to near.")
    explorer.controls["driver"].value = 2
    assert explorer.sentence.endswith("a lag of 8.0 s. This driver (left) yields to far and near.")


def test_the_timeline_keeps_each_recordings_own_clock():
    rows = [(50, "arrive", "am"), (51, "depart", "am"), (58, "major", "am"), (5, "arrive", "pm"), (9, "major", "pm")]
    explorer = gl.explore.timeline(pd.DataFrame(rows, columns=["time_s", "event", "recording"]))
    assert "at 50.0 s" in explorer.sentence and explorer.sentence.endswith("recording am.")


def save_game(path, critical_s):
    """Ten turns of the real game, played by a rule."""
    game = gl.explore.be_the_driver()
    majors, now_s, played = np.array(game._majors), 3.0, []
    for _ in range(10):
        while majors[majors > now_s][0] - now_s < 1.1:  # Such a lag cannot be taken.
            now_s = majors[majors > now_s][0] + 0.01
        arrive_s = now_s
        while majors[majors > now_s][0] - now_s < critical_s:
            now_s = majors[majors > now_s][0]
        played.append([arrive_s, now_s + 0.01])
        now_s += 4
    game._played = played
    game.save(path)


def test_a_folder_of_games_gives_each_players_bracket_and_no_name(tmp_path):
    needs_s = {"Zebulon": 3.5, "Quillon": 7, "Xanthe": 5, "Yorick": 0.02}
    for name, critical_s in needs_s.items():
        save_game(tmp_path / f"{name}.csv", critical_s)
    everyone = gl.read(tmp_path, quiet=True)
    everyone = marked(everyone, Finding("out of step", True, "Zebulon: look at line 3."))

    people = people_in(everyone)
    assert (people["rejected_s"] < sorted(needs_s.values())).all()
    assert (people["accepted_s"] >= sorted(needs_s.values())).all()
    assert people["seconds"][1:].tolist() == pytest.approx(((people["rejected_s"] + people["accepted_s"]) / 2)[1:])

    view = classroom(everyone)
    drawing = view.draw()
    drawing.png()
    for said in ("4 of 4 people", "1 half-open bracket", "serious finding", "resampling participants"):
        assert said in drawing.sentence
    texts = [text.get_text() for text in drawing.figure.findobj(Text)]
    shown = str([drawing.sentence, view.alt, view.controls, texts])
    assert "simulated traffic" in shown and not [name for name in needs_s if name in shown]


def test_a_person_who_wavers_is_not_given_a_bracket_that_fits():
    turns = pd.DataFrame({"driver": [1, 1, 2], "size_s": [6, 9, 4], "accepted": [False, True, True]})
    for table in (turns, turns.assign(participant="Xanthe")):
        sentence = classroom(table).draw().sentence
        assert "as one person's" in sentence and "let 6.0 s go by yet took 4.0 s" in sentence


def test_the_class_that_stands_in_is_called_simulated():
    view = classroom()
    assert "simulated" in view.origin and "24 simulated people" in view.draw(methods=False).sentence


@pytest.mark.slow
def test_a_class_of_two_hundred():
    gaps = gl.simulate(major_vph=800, drivers=gl.Drivers(mean_s=5, sd_s=1), vehicles=2000, seed=1).gaps
    sentence = classroom(gaps.assign(participant=gaps["driver"] % 200)).draw(person=200).sentence
    assert "of 200 people" in sentence and "Person 200 " in sentence


def second_sitting(file=None, before_report="", **typed):
    """Run the core from the logger on, with the chooser's lines for `file` pasted in and some values typed."""
    cells = jupytext.read(LESSON, fmt="md").cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code" and not is_hidden(cell))
    code = code[code.index("from pathlib") : code.index("conflicting_vph = None")]
    if file:
        chooser = gl.explore.choose_file(file.parent)
        chooser._receive(None, {"do": "pick", "name": file.name}, [])
        code = code[: code.index('file = "simulated_hour.csv"')] + chooser.code + code[code.index("\nif events is") :]
    for name, value in typed.items():
        code = code.replace(f"{name} = None", f"{name} = {value}")
    code = code.replace('title = "Gap', before_report + '\ntitle = "Gap')
    names = {"display": print}
    exec(code.replace("resamples=100", "resamples=5"), names)
    return names["results"], names["page"].read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Drivers reach the line")
@pytest.mark.parametrize("file", ["events-clock.csv", "tally.csv", "two-columns.csv", "separated.csv"])
def test_the_choosers_lines_run_the_lesson_on_another_file(file, cases, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results, page = second_sitting(cases / "files" / file)
    assert "imulated" not in page and "DRAFT" not in page
    assert results.query("row == 'recommended'")["seconds"].between(4, 9).tolist()[0]
    assert ("capacity_vph" in results) == file.startswith("events")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Drivers reach the line")
def test_typed_flows_are_used_and_a_second_run_overwrites_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    counted, first = second_sitting()
    typed, _ = second_sitting(major_vph={"left": 777, "right": 333})
    assert typed.xs("recommended", level="row")["major_vph"].to_dict() == {"left": 777, "right": 333}
    assert typed["minor_vph"].equals(counted["minor_vph"])
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == first


@pytest.mark.slow
def test_the_report_cell_alone_takes_up_a_correction_of_the_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, page = second_sitting(
        before_report="Path(file).write_text(Path(file).read_text().replace('left', 'through'))\n"
        "yields_to['through'] = yields_to.pop('left')"
    )
    assert "through" in page and "left" not in pd.read_csv("report.csv")["group"].tolist()


def test_each_layout_that_the_lesson_lists_can_be_read():
    layouts = re.findall(r"(?m)^\|[^|`]+\| `([^`]+,[^`]+)` \| `([^`]+)`", LESSON.read_text(encoding="utf-8"))
    assert len(layouts) == 6
    for headings, row in layouts:
        rest = "\n76,arrive\n77,depart\n85,major" if headings == "Time,Event" else ""
        assert len(gl.read(f"{headings}\n{row}{rest}".encode(), quiet=True)), headings


def test_the_section_to_which_a_player_is_sent_needs_no_other_cell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_game(tmp_path / "my_gaps.csv", 5)
    cells = jupytext.read(LESSON.with_name("02_greenshields_and_raff.md"), fmt="md").cells
    names = {}
    exec([cell.source for cell in cells if cell.cell_type == "code"][-1], names)
    assert names["mine"]["accepted"].sum() == 10
