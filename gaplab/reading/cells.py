"""Step 1: a file becomes rows of text cells, each with the number that the user sees beside it."""

import codecs
import csv
import datetime
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import pandas as pd

from gaplab.errors import DataError

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]
Row = tuple[int, list[str]]

MOST_BYTES = 50_000_000
MOST_ROWS = 1_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 20_000_000
TOP_ROWS = 100  # the headings must be among these
XLS_START = b"\xd0\xcf\x11\xe0"
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", "  ": "spaces", " ": "spaces"}


class Grid(NamedTuple):
    """Text cells by line, a few words on how the file is written, and notes."""

    cells: pd.DataFrame
    form: str
    notes: list[str]
    merged: tuple[tuple[int, int, int], ...] = ()  # the column, first row and last row of each merged range


def content(source: Source) -> bytes:
    """The bytes of a path, an open file or an upload."""
    data: str | bytes | bytearray | memoryview
    try:
        if isinstance(source, str | os.PathLike):
            with Path(os.path.expanduser(source)).open("rb") as file:
                data = file.read(MOST_BYTES + 1)
        elif hasattr(source, "read"):
            data = source.read(MOST_BYTES + 1)
        else:
            data = source
    except FileNotFoundError:
        raise DataError(
            f"There is no file {str(source)[:200]!r}. Check the spelling, or give the full path. "
            f"A short path starts from the folder {Path.cwd()}."
        ) from None
    except (OSError, ValueError) as error:
        raise DataError(f"The file cannot be opened ({error}). Give the path of a CSV or .xlsx file.") from None
    if isinstance(data, str):
        data = data.encode(errors="replace")
    if not isinstance(data, bytes | bytearray | memoryview):
        raise DataError(f"Give a path, bytes, an open file or a DataFrame to read, not {type(source).__name__}.")
    require_within(len(data), MOST_BYTES, "bytes")
    return bytes(data)


def require_within(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise DataError(
            f"This file is over the limit of {limit:,} {what}. "
            "Delete what the study does not need, or save each site in its own file."
        )


def cells_of(source: Source) -> pd.DataFrame:
    """A text file's cells by line number, without its empty lines."""
    return text_cells(content(source), lambda top: False, separators="\t;,|")[0]


def decoded(data: bytes) -> str:
    return _decode(data)[0].removeprefix("\ufeff")


def separator_of(text: str) -> str:
    return _separator(text[:20_000], lambda top: False, "\t;,|")


def text_cells(
    data: bytes, has_headings: Callable[[list[Row]], bool], *, separators: Iterable[str] = _SEPARATORS
) -> tuple[pd.DataFrame, str, list[str]]:
    """The cells of a text file, a few words on how it is written, and notes."""
    text, encoding = _decode(data)
    text = text.replace("\0", "").replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip()
    require_within(text.count("\n") - TOP_ROWS, MOST_ROWS, "rows")
    separator = _separator(text[:200_000], has_headings, separators)
    notes: list[str] = []
    cells = _unquoted(text, separator)
    if cells is None:
        cells = grid(_rows(text, separator, notes, strict=True), "line")
    return cells, f"{encoding}, {_SEPARATORS[separator]}", notes[:5]


def frame_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """A DataFrame as the cells of a file. Rows go by its index, if that can be done, and else by position."""
    if any(name is not None and name not in ("line", "row", *frame.columns) for name in frame.index.names):
        frame = frame.reset_index()
    require_within(len(frame), MOST_ROWS, "rows")
    require_within(frame.shape[1], MOST_COLUMNS, "columns")
    require_within(frame.size, MOST_CELLS, "cells")
    in_order = frame.index.dtype.kind == "i" and frame.index.is_monotonic_increasing and frame.index.is_unique
    rows = frame.index.to_numpy(int) if in_order else np.arange(len(frame))
    columns = {}
    for number, (name, column) in enumerate(frame.items()):
        try:
            codes, distinct = pd.factorize(column)
        except TypeError:  # a cell holds a list
            codes, distinct = pd.factorize(column.map(text_of, na_action="ignore"))
        texts = [*map(text_of, distinct.array), ""]  # a missing value has the code -1
        columns[number] = np.array([_heading(name, number), *texts], dtype=object)[np.append(0, codes % len(texts) + 1)]
    index = pd.Index(np.append(rows.min(initial=0) - 1, rows), name="row")
    return _filled(pd.DataFrame(columns, index=index, dtype=object))


def text_of(value: object) -> str:
    """A value from a workbook or a DataFrame, as one would type it."""
    if isinstance(value, datetime.date) and not isinstance(value, datetime.datetime):
        value = datetime.datetime.combine(value, datetime.time())
    if isinstance(value, datetime.datetime) and (value.year, value.month) == (1900, 1):
        # A spreadsheet's time of 24 hours or more arrives as a date in January 1900.
        value = value.replace(tzinfo=None) - datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, list | tuple):
        return "; ".join(map(text_of, value))
    return "" if value is None else str(value).strip()


def grid(rows: Iterable[Row], label: str) -> pd.DataFrame:
    """The rows that hold something, padded to one width. `label` is what the user calls a row."""
    kept, width = {}, 0
    for number, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept[number], width = cells, max(width, len(cells))
            require_within(width, MOST_COLUMNS, "columns")
            require_within(len(kept) - TOP_ROWS, MOST_ROWS, "rows")
            require_within(width * len(kept), MOST_CELLS, "cells")
    padded = [cells + [""] * (width - len(cells)) for cells in kept.values()]
    return pd.DataFrame(padded, index=pd.Index(list(kept), name=label), dtype=object)


def _unquoted(text: str, separator: str) -> pd.DataFrame | None:
    """What `grid` gives, several times faster, for a long file in which every line is a row."""
    if len(text) < 200_000 or '"' in text or " " in separator:
        return None
    lines = text.split("\n")
    width = 1 + max(line.count(separator) for line in lines)
    if width > MOST_COLUMNS or width * len(lines) > MOST_CELLS:
        return None
    # pandas takes the width from the first line.
    padded = io.StringIO(f"{separator * (width - 1)} \n{text}")
    cells = pd.read_csv(padded, sep=separator, header=None, dtype=object, na_filter=False, skip_blank_lines=False)
    if re.search(r"[^\S\n]", text.replace(separator, "")):
        cells = cells.apply(lambda column: column.str.strip()).astype(object)
    return _filled(cells.iloc[1:].rename_axis("line"))


def _filled(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[(cells.to_numpy() != "").any(axis=1)]


def _heading(name: object, number: int) -> str:
    """A DataFrame's heading, unless pandas made it up."""
    parts = [text_of(part) for part in (name if isinstance(name, tuple) else [name]) if part != number]
    return " ".join(part for part in parts if not part.startswith("Unnamed: "))


def _decode(data: bytes) -> tuple[str, str]:
    if data.startswith(XLS_START):
        raise DataError("This is a workbook, not a text file. Save it as CSV.")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace"), "UTF-16"
    for start, codec in enumerate(("utf-16-be", "utf-16-le")):
        if data[start:200:2].count(0) > len(data[:200]) / 4:  # Latin text in UTF-16 is half zeros
            return data.decode(codec, errors="replace"), "UTF-16"
    try:
        return data.decode("utf-8"), "UTF-8"
    except UnicodeDecodeError:
        if b"\0" in data[:1000] or data.startswith(b"%PDF"):
            raise DataError("This is not a text file or a workbook. Save the table as CSV.") from None
        return data.decode("cp1252", errors="replace"), "Windows-1252 assumed"


def _separator(sample: str, has_headings: Callable[[list[Row]], bool], separators: Iterable[str]) -> str:
    """The separator that reveals the headings. Counting characters is misled by decimal commas."""
    splits = {}
    for separator in separators:
        try:
            top = list(islice(_rows(sample, separator, [], strict=False), TOP_ROWS))
        except DataError:
            continue
        split = sum(len(cells) > 1 for _, cells in top)
        if " " in separator:
            # Spaces also split a title, or wordy headings between commas, into words that we know.
            top = [row for row in top if not re.search("[,;|]", "".join(row[1])) and split > len(top) / 2]
            split //= 2
        if has_headings(top):
            return separator
        splits[separator] = split
    return max(splits, key=splits.__getitem__, default=",")


def _rows(text: str, separator: str, notes: list[str], *, strict: bool) -> Iterator[Row]:
    if " " in separator:
        text = re.sub(f"{separator}+", "\t", "\n".join(line.strip() for line in text.split("\n")))
        separator = "\t"
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line:
                notes.append(f"Lines {line} to {reader.line_num} are one row: quotation marks join them.")
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise DataError(
            f"The cells of line {line} cannot be told apart ({error}). Look for a stray quotation mark there."
        ) from None
