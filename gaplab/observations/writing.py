"""Writing files without harm: nothing is overwritten, and text in a spreadsheet stays text."""

import os
from itertools import count
from pathlib import Path

import pandas as pd

from gaplab.errors import DataError


def write_new(path: Path, text: str) -> None:
    """Write UTF-8 text to a file that does not exist yet, making its folder if need be."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # A byte-order mark is how Excel knows that a CSV file is UTF-8.
        with path.open("x", encoding="utf-8-sig" if path.suffix == ".csv" else "utf-8", newline="") as file:
            file.write(text)
    except OSError as error:
        if path.exists():
            raise DataError(
                f"{path} exists and was left as it is. Choose a new name, such as {free_name(path).name}."
            ) from None
        raise DataError(f"Cannot write {path}: {error.strerror}. Choose a folder that you may write to.") from None


def free_name(path: Path, *, also: str | None = None) -> Path:
    """`path`, or else the first free one of name-2, name-3, ... It is free with the suffix `also` too."""
    names = (path if number == 1 else path.with_stem(f"{path.stem}-{number}") for number in count(1))
    return next(name for name in names if not any(map(os.path.lexists, [name, name.with_suffix(also or name.suffix)])))


def csv_text(table: pd.DataFrame) -> str:
    """The table's columns as CSV, with an apostrophe before any text that a spreadsheet would run as a formula."""
    return table.map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\r\n")


def _inert(cell: object) -> object:
    risky = isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")))
    return f"'{cell}" if risky else cell
