"""A text file or a DataFrame becomes rows of text cells, each with the number that the user sees beside it."""

import csv
import datetime
import io
import os
import re
from functools import cache, lru_cache
from pathlib import Path
from typing import IO

import pandas as pd
from bs4 import UnicodeDammit

from gaplab.errors import DataError

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]
Row = tuple[str, ...]  # the garbage collector would visit a million lists again and again
Rows = dict[int, Row]

MOST_BYTES = 50_000_000
MOST_ROWS = 1_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 20_000_000
TOP_ROWS = 100  # the headings must be among these
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}


def cells_of(source: Source) -> pd.DataFrame:
    """A text file's cells by line number, without its empty lines."""
    text = decoded(content(source))
    rows = text_rows(text, separator_of(text))
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="line"), dtype=object)


def content(source: Source) -> bytes:
    """The bytes of a path, an open file or an upload."""
    data: object
    try:
        if isinstance(source, str | os.PathLike):
            with open(os.path.expanduser(source), "rb") as file:
                data = file.read(MOST_BYTES + 1)
        else:
            data = source.read(MOST_BYTES + 1) if hasattr(source, "read") else source
    except FileNotFoundError:
        raise DataError(f"There is no file {str(source)[:200]!r}. A short path starts from {Path.cwd()}.") from None
    except (OSError, ValueError) as error:
        raise DataError(f"The file cannot be opened ({error}). Give the path of a CSV or .xlsx file.") from None
    data = data.encode(errors="replace") if isinstance(data, str) else data
    if not isinstance(data, bytes | bytearray | memoryview):
        raise DataError(f"Give a path, bytes, an open file or a DataFrame to read, not {type(source).__name__}.")
    require_within(len(data), MOST_BYTES, "bytes")
    return bytes(data)


def require_within(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise DataError(f"This file is over the limit of {limit:,} {what}. Delete what is not needed, or split it.")


def decoded(data: bytes) -> str:
    text = UnicodeDammit(data, user_encodings=["utf-8", "windows-1252"]).unicode_markup if data else ""
    if text is None or "\0" in text[:1000] or text.startswith("%PDF"):
        raise DataError("This is not plain text in an encoding that we know. Save the table as CSV, in UTF-8.")
    return text.replace("\ufeff", "")


def separator_of(text: str) -> str:
    # The sniffer sees only the separators outside quotes, which many files have in common.
    skeleton = re.sub(r'"[^"]*"|[^\t;|,"\r\n]+|"', "", text[:5000])
    return _sniffed("\n".join(list(filter(None, skeleton.splitlines()))[:20]))


@lru_cache(maxsize=64)
def _sniffed(skeleton: str) -> str:
    sniffer = csv.Sniffer()
    sniffer.preferred = list(SEPARATORS)
    try:
        return sniffer.sniff(skeleton, "".join(SEPARATORS)).delimiter
    except csv.Error:  # one column, or rows of many lengths
        return max(SEPARATORS, key=lambda separator: sum(separator in line for line in skeleton.split("\n")))


def text_rows(text: str, separator: str) -> Rows:
    require_within(text.rstrip().count("\n") - TOP_ROWS, MOST_ROWS, "rows")
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=True)
    stripped = cache(str.strip)  # equal cells become one object, which speeds up every later step
    rows, line = {}, 1
    try:
        for cells in reader:
            rows[line] = tuple(map(stripped, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise DataError(f"Line {line} cannot be split ({error}). Look for a stray quotation mark there.") from None
    return filled_rows(rows)


def filled_rows(rows: Rows) -> Rows:
    """The rows that hold something, all as wide as the last column that does."""
    rows = {number: row for number, row in rows.items() if any(row)}
    width = 0
    for row in rows.values():
        while len(row) > width and any(row[width:]):
            width += 1
            require_within(width, MOST_COLUMNS, "columns")
    require_within(width * len(rows), MOST_CELLS, "cells")
    return rows | {number: (row + ("",) * width)[:width] for number, row in rows.items() if len(row) != width}


def frame_rows(frame: pd.DataFrame) -> Rows:
    """A DataFrame as the rows of a file. They go by its index, if that can be done, and else by position."""
    require_within(frame.size, MOST_CELLS, "cells")
    if any(name not in (None, "line", "row", *frame.columns) for name in frame.index.names):
        frame = frame.reset_index()
    headings = ["" if name == place or "Unnamed: " in str(name) else name for place, name in enumerate(frame)]
    rows = [headings, *frame.astype(object).where(frame.notna(), None).values]
    in_order = frame.index.dtype.kind == "i" and frame.index.is_monotonic_increasing and frame.index.is_unique
    numbers = frame.index.tolist() if in_order else range(len(frame))
    numbered = zip([min(numbers, default=0) - 1, *numbers], rows, strict=True)
    return filled_rows({number: tuple(map(text_of, row)) for number, row in numbered})


def text_of(value: object) -> str:
    """A value from a workbook or a DataFrame, as one would type it."""
    if isinstance(value, datetime.datetime) and value.year == 1900:  # a spreadsheet's time of 24 hours or more
        value = value.replace(tzinfo=None) - datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value).strip()
