"""Step 1 for a workbook: choose the sheet, and turn its values into text cells.

openpyxl reads .xlsx, because calamine would turn an error such as #DIV/0! into a blank.
calamine reads .xls and .ods.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from gaplab.errors import DataError, counted, require_choice
from gaplab.reading.cells import MOST_CELLS, MOST_ROWS, TOP_ROWS, XLS_START, Grid, Row, grid, require_within, text_of
from gaplab.reading.draft import asking, listing, question

MOST_UNPACKED_BYTES = 200_000_000
_LAST_EXCEL_ROW = 1_048_576
_ZIP_START = b"PK\x03\x04"
# calamine does not tell of hidden rows. In .xls they are ROW records (0x0208, 16 bytes) with bit 5 of the flags set.
_HIDDEN_ROWS = (
    re.compile(rb'<table:table-row [^<>]*visibility="(collapse|filter)"'),
    re.compile(rb"\x08\x02\x10\x00.{12}[\x20-\x3f\x60-\x7f\xa0-\xbf\xe0-\xff]", re.S),
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_START, XLS_START))


def workbook_cells(data: bytes, sheet: str | None, has_headings: Callable[[list[Row]], bool]) -> Grid:
    """The cells of the sheet that is named, or of the only visible one that holds a table."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns about styles and extensions that it would lose on saving. We do not save.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = _open(data)
            name = _only_table(book, has_headings) if sheet is None else sheet
            require_choice("sheet", name, list(book.visible))
            cells = grid(_rows(book.values(name)), "row")
            merged, hidden = book.marks(name)
    except BaseException as error:
        # A damaged workbook can fail in zipfile, zlib, the XML parser or a library, whose panic is no Exception.
        if isinstance(error, DataError | KeyboardInterrupt | SystemExit):
            raise
        raise DataError(
            "This file is damaged, has a password or is not a workbook. Open it in a spreadsheet program and "
            "save it as .xlsx or CSV."
        ) from error
    notes = [f"{hidden} Hidden rows are read like any other: delete those that should not count."] if hidden else []
    return Grid(cells, f"sheet {name!r}", notes, tuple(merged))


class _Xlsx:
    def __init__(self, data: bytes) -> None:
        import openpyxl

        self.book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        self.visible = {page.title: page.sheet_state == "visible" for page in self.book.worksheets}

    def values(self, name: str) -> Iterable[Iterable[Any]]:
        self.book[name].reset_dimensions()  # some programs record a wrong size, which would cut the table short
        return self.book[name].iter_rows(values_only=True)

    def marks(self, name: str) -> tuple[list[tuple[int, int, int]], str]:
        """The merged ranges, and a sentence on hidden rows. When it streams a sheet, openpyxl skips both."""
        from openpyxl.utils import range_boundaries

        with self.book[name]._get_source() as file:
            xml = file.read().decode(errors="replace")
        ranges = map(range_boundaries, re.findall(r'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml))
        merged = [(left - 1, top, bottom) for left, top, _, bottom in ranges]
        hidden = re.findall(r'row (?=[^<>]*hidden="(?:1|true)")[^<>]*?\br="(\d+)"[^<>]*(?<!/)>', xml)
        if not hidden:
            return merged, ""
        return merged, f"The sheet hides {counted(len(hidden), 'row')}, from row {hidden[0]} on."


class _XlsOrOds:
    def __init__(self, data: bytes, raw: bytes) -> None:
        import python_calamine as calamine

        self.book, self.raw = calamine.load_workbook(io.BytesIO(data)), raw
        shown = calamine.SheetVisibleEnum.Visible
        self.visible = {page.name: page.visible == shown for page in self.book.sheets_metadata}

    def values(self, name: str) -> Iterable[Iterable[Any]]:
        page = self.book.get_sheet_by_name(name)
        bottom, right = page.end or (0, 0)
        require_within(bottom * right, MOST_CELLS, "cells")
        for row in page.to_python(skip_empty_area=False):
            yield [int(value) if isinstance(value, float) and value.is_integer() else value for value in row]

    def marks(self, name: str) -> tuple[list[tuple[int, int, int]], str]:
        ranges = self.book.get_sheet_by_name(name).merged_cell_ranges or []
        merged = [(left, top + 1, bottom + 1) for (top, left), (bottom, _) in ranges]
        hides = any(pattern.search(self.raw) for pattern in _HIDDEN_ROWS)
        return merged, "The workbook hides some rows." if hides else ""


def _open(data: bytes) -> _Xlsx | _XlsOrOds:
    if data.startswith(XLS_START):
        return _XlsOrOds(data, data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_within(sum(part.file_size for part in archive.infolist()), MOST_UNPACKED_BYTES, "bytes once unpacked")
        if "content.xml" in archive.namelist():
            return _XlsOrOds(data, archive.read("content.xml"))
    return _Xlsx(data)


def _only_table(book: _Xlsx | _XlsOrOds, has_headings: Callable[[list[Row]], bool]) -> str:
    tops = {name: list(islice(_rows(book.values(name)), TOP_ROWS)) for name in book.visible}
    filled = [name for name, top in tops.items() if sum(sum(map(bool, row)) > 1 for _, row in top) > 1]
    filled = [name for name in filled if book.visible[name]] or filled
    tables = [name for name in filled if has_headings(tops[name])] or filled or list(tops)[:1]
    if len(tables) > 1:
        text = (
            f"Several sheets hold a table: {listing(tables)}. If they are parts of one, such as its two roads, "
            "copy them onto one sheet. If not, which is to be read?"
        )
        raise asking(question("sheet", text, {name: name for name in tables}))
    return tables[0]


def _rows(values: Iterable[Iterable[Any]]) -> Iterator[Row]:
    seen = 0
    for number, row in enumerate(values, start=1):
        cells = list(map(text_of, row))
        seen += len(cells)
        require_within(seen, MOST_CELLS, "cells")
        if number > _LAST_EXCEL_ROW:
            require_within(number, MOST_ROWS, "rows")
        yield number, cells
