"""A workbook's sheets as rows of text cells.

openpyxl reads .xlsx, because calamine would turn an error such as #DIV/0! into a blank. calamine reads .xls and .ods.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from gaplab.errors import DataError
from gaplab.reading.cells import MOST_CELLS, Row, Rows, filled_rows, require_within, text_of

MOST_UNPACKED_BYTES = 200_000_000
ZIP_START, XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# When it streams a sheet, openpyxl tells of none of these.
_MERGED = re.compile(r'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN = re.compile(r'row (?=[^<>]*hidden="(?:1|true)")[^<>]*?\br="(\d+)"[^<>]*(?<!/)>')
_UNSAVED = re.compile(r'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>(?:[^<>]*</f>)?(?:<v ?/>|<v></v>)?</c>')


def sheets_of(data: bytes, wanted: str | None) -> dict[str, tuple[Rows, list[str]]]:
    """The rows of each visible sheet, or of the one that is wanted, and notes on them."""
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
