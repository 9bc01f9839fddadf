"""Files of tracks as people save them, and the manual's recipes on invented files in each layout."""

import re
from pathlib import Path

import pandas as pd
import pytest

import gaplab as gl
from gaplab.observations.bundled import folder
from gaplab.observations.tracks import DRONE_LINES
from gaplab.reading import tracks as reading

PAGE = (folder("docs") / "tracks.md").read_text(encoding="utf-8")
RECIPES = dict(
    re.findall(r"(?s)\n\*\*(\w[^*]*)\*\*[^`]*?(?:`\w+`[^`]*)?```python\n(.*?)```", PAGE.partition("## Recipes")[2])
)


@pytest.fixture
def tracks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return gl.load("drone_tracks").query("recording == 'April' and time_s < 150")[
        ["track", "time_s", "x", "y", "vehicle"]
    ]


def same_log(read, tracks, columns=("time_s", "event", "vehicle")):
    one, other = (gl.from_tracks(table, DRONE_LINES)[list(columns)] for table in (read, tracks))
    pd.testing.assert_frame_equal(one, other, check_dtype=False, rtol=0, atol=0.0011)


@pytest.mark.parametrize(
    ("encoding", "separator", "decimal", "title"),
    [
        ("utf-8", ",", ".", ""),
        ("utf-8-sig", ",", ".", "Flight 1, April,,,\n\n"),
        ("windows-1252", ";", ",", "Müllerstraße\n"),
        ("utf-16", "\t", ",", ""),
    ],
)
def test_a_file_gives_the_same_log_however_it_was_saved(tracks, encoding, separator, decimal, title):
    tracks = tracks.replace({"motorcycle": "vélo"})
    text = tracks.rename(columns=str.upper).to_csv(sep=separator, decimal=decimal, lineterminator="\n")
    Path("a.csv").write_text(title + text + "\n" + separator * 5, encoding=encoding, newline="\r\n")
    same_log(gl.read_tracks("a.csv"), tracks, ["time_s", "event", "driver", "vehicle"])


def test_the_messages_lead_to_the_arguments(tracks):
    theirs = tracks.assign(time_s=tracks["time_s"] * 30).set_axis(["carId", "frame", "px", "y", "kind"], axis=1)
    theirs.to_csv("a.csv", index=False)
    columns = {"carId": "track", "px": "x", "kind": "vehicle"}
    for arguments, message in [
        ({}, "headings are .*'carId'.*'YOUR TRACK': 'track', 'YOUR X': 'x'"),
        ({"columns": {"carID": "track"}}, "Did you mean 'carId'"),
        ({"columns": columns}, "video frames, so fps"),
    ]:
        with pytest.raises(gl.DataError, match=message):
            gl.read_tracks("a.csv", **arguments)
    same_log(gl.read_tracks("a.csv", columns=columns, fps=30), tracks)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no table"),
        (b"<fcd-export>", "no table"),
        (b"PK\3\4\0\0", "no table"),
        (b"track,time_s,x,y\n", "no points"),
        (b"track,time_s,x,y\n1,0,1,1\n\n1,1,l.5,1\n", "line 4 has 'l.5'"),
        (b"track;time_s;x;y\n1;0;1,5;1\n1;1;l,5;1\n", "number: line 3 has"),
        (b"track,time_s,x,y\n1,0,1,1\n,1,2,1\n", "line 3 has nothing"),
        (b'track,time_s,x,y\n1,0,1,1\n"1,1,2,1\n', "cannot be read"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, content, message):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(gl.DataError, match=message):
        gl.read_tracks(tmp_path / "a.csv")


def test_ids_stay_apart_and_a_file_past_the_limit_is_not_read(tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text("track,time_s,x,y\n1.1,0,1,1\n1.10,0,2,1\n")
    assert gl.read_tracks(tmp_path / "a.csv")["track"].tolist() == ["1.1", "1.10"]
    monkeypatch.setattr(reading, "MOST_POINTS", 1)
    monkeypatch.setattr(pd, "read_csv", None)
    with pytest.raises(gl.DataError, match="The limit is"):
        gl.read_tracks(tmp_path / "a.csv")


def write_layouts(tracks):
    def write(name, headings, *columns, **options):
        pd.DataFrame(dict(zip(headings.split(","), columns, strict=True))).to_csv(name, index=False, **options)

    def write_ragged(name, start, point):
        rows = [
            start.format(track, rows["vehicle"].iloc[0]) + "".join(point.format(*each) for each in rows.values)
            for track, rows in tracks.groupby("track")
        ]
        Path(name).write_text("\n".join(["Headings", *rows, ""]))

    track, time_s, x, y, vehicle = (tracks[name] for name in tracks)
    write("00_recordingMeta.csv", "recordingId,frameRate", [0], [50])
    write("00_tracksMeta.csv", "trackId,class", track.unique(), vehicle[~track.duplicated()].values)
    write("00_tracks.csv", "recordingId,trackId,frame,xCenter,yCenter,length", 0, track, time_s * 50, x, y, 0.0)
    write("vehicle_tracks.csv", "track_id,frame_id,timestamp_ms,agent_type,x,y", track, 1, time_s * 1000, vehicle, x, y)
    write("citysim.csv", "frameNum,carId,carCenterX,carCenterY", time_s * 30, track, x, y)
    write("mot.txt", "frame,id,left,top,w,h,score", time_s * 30, track, x - 2, y - 1, 4, 2, -1, header=False)
    clock = (pd.Timestamp("17:59:00") + pd.to_timedelta(time_s, "s")).dt.strftime("%H:%M:%S.%f")
    write("geotrax.csv", "Vehicle_ID,Timestamp,Local_X,Local_Y,Vehicle_Class", track, clock, x, y, vehicle)
    write_ragged("pneuma.csv", "{}; {}; 48.8; 9.7; ", "{3}; {2}; 4.9; 0.05; 0.0; {1}; ")
    write_ragged("datafromsky.csv", "{}; {}; In; 0; Out; 9; 50; 20; ", "{2}; {3}; 20; 0; 0; {1}; 1.5; ")
    car = '<vehicle id="flow.{0}" x="{2}" y="{3}" type="{4}" speed="1"/>'
    steps = [
        f'<timestep time="{at}">{"".join(car.format(*each) for each in rows.values)}</timestep>'
        for at, rows in tracks.groupby("time_s")
    ]
    Path("fcd.xml").write_text(f"<fcd-export>{''.join(steps)}</fcd-export>")


def test_every_recipe_gives_the_same_log(tracks):
    tracks = tracks.assign(time_s=tracks["time_s"] - tracks["time_s"].min())
    write_layouts(tracks)
    assert len(RECIPES) == PAGE.count("```python") - 1
    for layout, recipe in RECIPES.items():
        names = {"gl": gl, "pd": pd}
        exec(recipe, names)
        same_log(
            names["tracks"], tracks, ["time_s", "event", *(["vehicle"] if layout not in ("CitySim", "MOT") else [])]
        )
