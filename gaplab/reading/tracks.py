"""Open a file of tracks. It may have millions of rows, so only its top is looked at before pandas reads it."""

import csv
import os
import re
import warnings
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from bs4 import UnicodeDammit

from gaplab.errors import DataError, require_choice, require_number
from gaplab.observations.paths import MOST_POINTS, TOO_MANY, checked
from gaplab.reading.cells import separator_of

_NUMBERS = ["time_s", "time_ms", "frame", "x", "y", "length"]
_LABELS = ["track", "vehicle", "movement", "recording", "site", "origin"]
_RECIPES = "docs/tracks.md has recipes for other layouts."


def read_tracks(path: str | Path, *, columns: dict[str, str] | None = None, fps: float | None = None) -> pd.DataFrame:
    """Read a CSV or text file that has a row for each vehicle at each moment.

    Args:
        path: The file, of 20 million points at most.
        columns: Your headings and ours, as in `{"px": "x"}`. Ours are `track`, `x`, `y`, one of `time_s`,
            `time_ms` and `frame`, and perhaps `length` and `vehicle`. Any other name keeps a column as a label.
        fps: The frame rate, for times in video frames.

    Returns:
        The table that `gl.from_tracks` takes, indexed by line, without the file's other columns.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("tracks.csv").write_text("track;frame;px;py\\n7;45;310,5;92")
        >>> gl.read_tracks("tracks.csv", columns={"px": "x", "py": "y"}, fps=30).to_dict("records")
        [{'track': 7, 'time_s': 1.5, 'x': 310.5, 'y': 92.0}]
    """
    if not isinstance(path, str | Path) or not os.path.isfile(os.path.expanduser(path)):
        raise DataError(f"There is no file {str(path)[:200]!r}. Give a path; a DataFrame goes straight to from_tracks.")
    path = Path(path).expanduser()
    with path.open("rb") as file:
        top = file.read(2**16) + file.readline(2**16)
    if top.count(b"\n") * path.stat().st_size > 1.5 * MOST_POINTS * len(top):
        raise DataError(f"This file is too long. {TOO_MANY}")
    guess = UnicodeDammit(top + b" " * (len(top) % 2), user_encodings=["utf-8", "windows-1252"])
    text = guess.unicode_markup or ""
    if not text.strip() or "\0" in text or text.startswith("<"):
        raise DataError(f"{path.name} holds no table in plain text. Save it as CSV. {_RECIPES}")

    separator = separator_of(text)
    rows = [[cell.strip() for cell in row] for row in csv.reader(text.splitlines()[:100], delimiter=separator)]
    headings = max(rows, key=lambda row: (sum(map(bool, row)) >= 4, len(_places(row, columns or {}))))
    above = rows.index(headings) + 1
    places, clock = _chosen(headings, columns or {}, fps)
    decimal = "," if any(re.search(r"\d,\d", cell) for row in rows[above:] for cell in row) else "."
    form = {"sep": separator, "decimal": decimal, "encoding": guess.original_encoding, "skiprows": above}
    tracks = _table(path, form, len(headings), places).rename(columns={clock: "time_s"})
    tracks = checked(tracks.set_axis(pd.RangeIndex(above + 1, above + 1 + len(tracks), name="line")))
    # Ids were read as text, since 1.1 and 1.10 are two vehicles.
    codes, ids = pd.factorize(tracks["track"])
    track = ids.astype("int64")[codes] if ids.str.fullmatch(r"0|[1-9]\d{0,14}").all() else ids[codes]
    return tracks.assign(track=track, time_s=tracks["time_s"] / {"time_s": 1, "time_ms": 1000, "frame": fps}[clock])


def _table(path: Path, form: dict, width: int, places: dict[str, int]) -> pd.DataFrame:
    """These columns, with a row for every line below the headings."""
    text = {place: object for name, place in places.items() if name not in _NUMBERS}
    form = form | {
        "encoding_errors": "replace",
        "skipinitialspace": True,
        "skip_blank_lines": False,
        "index_col": False,
    }
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            table = pd.read_csv(
                path, names=range(width), usecols=[*places.values()], dtype=text, nrows=MOST_POINTS + 1, **form
            )
    except ValueError as error:
        raise DataError(f"{path.name} cannot be read as a table ({error}). Look for a stray quote.") from None
    # One stray word leaves its column as text, in which only that word should be blamed.
    for place in table.columns.drop(list(text)):
        if table[place].dtype.kind == "O":
            table[place] = table[place].replace(",", ".", regex=True)
    return table.rename(columns={place: name for name, place in places.items()})


def _places(headings: list[str], columns: Mapping[str, str]) -> dict[str, int]:
    """Which column has each of our names: the one that the user says, or else one so headed."""
    own = [columns.get(heading) or heading.lower() for heading in headings]
    places = {name: place for place, name in enumerate(own) if name in _NUMBERS + _LABELS}
    return places | {columns[heading]: place for place, heading in enumerate(headings) if heading in columns}


def _chosen(headings: list[str], columns: Mapping[str, str], fps: float | None) -> tuple[dict[str, int], str]:
    """The columns to read, and which of them is the clock."""
    for heading in columns:
        require_choice("A heading in columns", heading, headings)
    places = _places(headings, columns)
    clocks = ["frame"] if fps is not None else [name for name in _NUMBERS[:3] if name in places] or ["time_s"]
    clock = max(clocks, key=lambda name: name in columns.values())
    if missing := [name for name in ("track", clock, "x", "y") if name not in places]:
        blanks = dict(columns) | {f"YOUR {name.upper()}": name for name in missing}
        raise DataError(f"Which columns hold what? The headings are {headings[:40]}. Give columns={blanks}. {_RECIPES}")
    if clock == "frame":
        require_number("The times are video frames, so fps", fps)
    return {name: place for name, place in places.items() if name == clock or name not in _NUMBERS[:3]}, clock
