"""A text file, a workbook or a DataFrame becomes rows of text cells, each with the number that the user sees."""

import csv
import datetime
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import IO, Any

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
MOST_UNPACKED_BYTES = 200_000_000
ZIP_START, XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# When it streams a sheet, openpyxl tells of none of these.
_MERGED = re.compile(r'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN = re.compile(r'row (?=[^<>]*hidden="(?:1|true)")[^<>]*?\br="(\d+)"[^<>]*(?<!/)>')
_UNSAVED = re.compile(r'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>(?:[^<>]*</f>)?(?:<v ?/>|<v></v>)?</c>')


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


def sheets_of(data: bytes, wanted: str | None) -> dict[str, tuple[Rows, list[str]]]:
    """The rows of each visible sheet, or of the one that is wanted, and notes on them.

    openpyxl reads .xlsx, because calamine would turn an error such as #DIV/0! into a blank.
    """
    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(ZIP_START) else []
        require_within(sum(part.file_size for part in parts), MOST_UNPACKED_BYTES, "bytes once unpacked")
        is_xlsx = any(part.filename.startswith("xl/") for part in parts)
        with warnings.catch_warnings():
            # openpyxl warns about styles that it would lose on saving. We do not save.
            warnings.filterwarnings("ignore", module="openpyxl")
            warnings.filterwarnings("ignore", message=".*load_merged_cells")  # older calamines lack that argument
            return dict((_xlsx if is_xlsx else _xls_or_ods)(data, wanted))
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # calamine's panic is no Exception
        raise DataError(
            "This file is damaged, has a password or is not a workbook. Open it in a spreadsheet program and "
            "save it as .xlsx or CSV."
        ) from error


def _xlsx(data: bytes, wanted: str | None) -> Iterator[tuple]:
    from openpyxl import load_workbook
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    visible = [page for page in book.worksheets if page.sheet_state == "visible"]
    for page in [book[wanted]] if wanted in book else visible:
        page.reset_dimensions()  # some programs record a wrong size, which would cut the table short
        with page._get_source() as file:
            xml = file.read().decode(errors="replace")
        rows = _texts(page.iter_rows(values_only=True))
        for row, column in map(coordinate_to_tuple, _UNSAVED.findall(xml)):
            rows[row] = _with(rows[row], column, "unsaved formula: open and save the file")
        for left, top, _, bottom in map(range_boundaries, _MERGED.findall(xml)):
            label = "".join(rows.get(top, ())[left - 1 : left])
            # A merged label holds for each of its rows. A size or a count is still one size or count.
            for row in range(top + 1, min(bottom, len(rows)) + 1) if label[:1].isalpha() else []:
                rows[row] = _with(rows[row], left, label)
        notes = [f"Rows are hidden from row {row} on. They are read like any other." for row in _HIDDEN.findall(xml)]
        yield page.title, (filled_rows(rows), notes[:1])


def _xls_or_ods(data: bytes, wanted: str | None) -> Iterator[tuple]:
    from python_calamine import SheetVisibleEnum, load_workbook

    book = load_workbook(io.BytesIO(data))
    visible = [page.name for page in book.sheets_metadata if page.visible == SheetVisibleEnum.Visible]
    for name in [str(wanted)] if wanted in book.sheet_names else visible:
        page = book.get_sheet_by_name(name)
        bottom, right = page.end or (0, 0)
        require_within(bottom * right, MOST_CELLS, "cells")
        yield name, (filled_rows(_texts(page.to_python(skip_empty_area=False))), [])


def _with(row: Row, column: int, text: str) -> Row:
    return (*(row + ("",) * column)[: column - 1], text, *row[column:])


def _texts(values: Iterable[Iterable[Any]]) -> Rows:
    rows, seen = {}, 0
    for number, row in enumerate(values, start=1):
        rows[number] = tuple(text_of(int(cell) if isinstance(cell, float) and cell % 1 == 0 else cell) for cell in row)
        seen += len(rows[number]) or 10  # a row costs time even if it is empty
        require_within(seen, MOST_CELLS, "cells")
    return rows
