"""Step 1: a file becomes rows of text cells, each with the number that the user sees beside it."""

import codecs
import csv
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import IO

import pandas as pd

from gaplab.errors import DataError

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]
Row = tuple[int, list[str]]

MOST_BYTES = 50_000_000
MOST_ROWS = 1_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 20_000_000
TOP_ROWS = 100  # the headings must be among these
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", "  ": "spaces", " ": "spaces"}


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
        raise DataError(f"Give a path, bytes or an open file to read, not {type(source).__name__}.")
    require_within(len(data), MOST_BYTES, "bytes")
    return bytes(data)


def require_within(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise DataError(
            f"This file is over the limit of {limit:,} {what}. "
            "Delete what the study does not need, or save each site in its own file."
        )


def text_cells(
    data: bytes, has_headings: Callable[[list[Row]], bool], *, separators: Iterable[str] = _SEPARATORS
) -> tuple[pd.DataFrame, str, list[str]]:
    """The cells of a text file, a few words on how it is written, and notes."""
    text, encoding = _decode(data)
    text = text.replace("\0", "").replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip()
    require_within(text.count("\n") - TOP_ROWS, MOST_ROWS, "rows")
    separator = _separator(text[:200_000], has_headings, separators)
    notes: list[str] = []
    cells = grid(_rows(text, separator, notes, strict=True), "line")
    return cells, f"{encoding}, {_SEPARATORS[separator]}", notes[:5]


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


def _decode(data: bytes) -> tuple[str, str]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("This is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace"), "UTF-16"
    for start, codec in enumerate(("utf-16-be", "utf-16-le")):
        if data[start:200:2].count(0) > len(data[:200]) / 4:  # Latin text in UTF-16 is half zeros
            return data.decode(codec, errors="replace"), "UTF-16"
    try:
        return data.decode("utf-8"), "UTF-8"
    except UnicodeDecodeError:
        if b"\0" in data[:1000] or data.startswith(b"%PDF"):
            raise DataError("This is not a text file or an .xlsx workbook. Save the table as CSV.") from None
        return data.decode("cp1252", errors="replace"), "Windows-1252 assumed"


def _separator(sample: str, has_headings: Callable[[list[Row]], bool], separators: Iterable[str]) -> str:
    """The separator that reveals the headings. Counting characters is misled by decimal commas."""
    splits = {}
    for separator in separators:
        try:
            top = list(islice(_rows(sample, separator, [], strict=False), TOP_ROWS))
        except DataError:
            continue
        if has_headings(top):
            return separator
        splits[separator] = sum(len(cells) > 1 for _, cells in top) / (2 if " " in separator else 1)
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
