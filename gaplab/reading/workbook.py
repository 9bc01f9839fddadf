"""Step 1 for an .xlsx workbook: choose the sheet, and turn its values into text cells."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import pandas as pd

from gaplab.errors import DataError, require_choice
from gaplab.reading.cells import MOST_CELLS, MOST_ROWS, TOP_ROWS, Row, grid, require_within

MOST_UNPACKED_BYTES = 200_000_000
_LAST_EXCEL_ROW = 1_048_576


def workbook_cells(
    data: bytes, sheet: str | None, has_headings: Callable[[list[Row]], bool]
) -> tuple[pd.DataFrame, str, list[str]]:
    """The cells of one sheet, its name, and notes."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(part.file_size for part in archive.infolist())
        require_within(unpacked, MOST_UNPACKED_BYTES, "bytes once unpacked")
        with warnings.catch_warnings():
            # openpyxl warns about styles and extensions that it would lose on saving. We do not save.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheets = {page.title: page for page in book.worksheets}
            name = _only_table(sheets, has_headings) if sheet is None else sheet
            require_choice("sheet", name, list(sheets))
            return grid(_rows(sheets[name]), "row"), f"sheet {name!r}", []
    except DataError:
        raise
    except Exception as error:  # a damaged workbook can fail in zipfile, zlib, the XML parser or openpyxl
        raise DataError(
            "This file is damaged or is not an .xlsx workbook. Open it in a spreadsheet program and "
            "save it as .xlsx or CSV."
        ) from error


def _only_table(sheets: dict[str, Any], has_headings: Callable[[list[Row]], bool]) -> str:
    tops = {name: list(islice(_rows(page), TOP_ROWS)) for name, page in sheets.items()}
    filled = [name for name, top in tops.items() if sum(sum(map(bool, row)) > 1 for _, row in top) > 1]
    tables = [name for name in filled if has_headings(tops[name])] or filled or list(sheets)[:1]
    if len(tables) > 1:
        raise DataError(
            f"Several sheets hold a table: {', '.join(map(repr, tables))}. "
            f"Say which to read, for example sheet={tables[0]!r}."
        )
    return tables[0]


def _rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs record a wrong size, which would cut the table short
    seen = 0
    for number, values in enumerate(page.iter_rows(values_only=True), start=1):
        seen += len(values)
        require_within(seen, MOST_CELLS, "cells")
        if number > _LAST_EXCEL_ROW:
            require_within(number, MOST_ROWS, "rows")
        yield number, [_text(value) for value in values]


def _text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value).strip()
