"""The field sheet, the timeline's sentences, and lesson 09 on files other than its example."""

import re
from base64 import b64decode
from pathlib import Path

import jupytext
import pandas as pd
import pytest
from matplotlib import pyplot

import gaplab as gl

LESSON = Path(__file__).parents[2] / "notebooks" / "source" / "09_your_own_study.md"


def is_hidden(cell):
    return {"claims", "exercise"} & set(cell.metadata.get("tags", []))


def test_the_field_sheet_typed_up_as_printed_can_be_read():
    page = b64decode(re.search(r'base64,([^"]+)', gl.explore.field_sheet().value)[1]).decode()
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


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("file", ["events-clock.csv", "tally.csv", "two-columns.csv", "separated.csv"])
def test_changing_one_line_runs_the_lesson_on_another_file(file, cases, tmp_path, monkeypatch):
    cells = jupytext.read(LESSON, fmt="md").cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code" and not is_hidden(cell))
    part_b = code[code.index("hour = ") :].replace("file = example", f"file = {str(cases / 'files' / file)!r}")
    names = {"gl": gl, "pd": pd, "display": print}
    monkeypatch.chdir(tmp_path)
    exec(part_b.replace("resamples=200", "resamples=5"), names)
    pyplot.close("all")
    assert "imulated" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    best = names["results"].loc["recommended"]
    assert best["seconds"] == pytest.approx(names["table"].loc[best["method"], "seconds"], abs=1e-3)
    assert ("capacity_vph" in best) == file.startswith("events")
