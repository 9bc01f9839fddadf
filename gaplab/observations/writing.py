"""Writing files without harm: nothing is overwritten, and text in a spreadsheet stays text."""

import errno
import os
from collections.abc import Mapping
from itertools import count
from pathlib import Path

import pandas as pd

from gaplab.errors import DataError


def write_new(path: Path, text: str | bytes) -> None:
    """Write a file that does not exist yet, whole or not at all, making its folder if need be."""
    write_all_new({path: text})


def write_all_new(files: Mapping[Path, str | bytes]) -> None:
    """Write several new files as UTF-8. If one fails, none is left behind."""
    made: list[Path] = []
    try:
        for path, text in files.items():
            if os.path.lexists(path):
                raise taken(path)
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                made.append(path)
                file.write(_encoded(text, path))
    except BaseException as error:
        for part in made:
            part.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise DataError(f"Cannot write {path}: {error.strerror or error}. {remedy(error)}") from None
        raise


def taken(path: Path, free: Path | None = None) -> DataError:
    free = free or free_name(path)
    return DataError(f"{path} exists and was left as it is. Choose a new name, such as {free.name}.")


def remedy(error: OSError) -> str:
    """What to do about a write that failed."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "Free some space on the disk, or choose another one."
    return "Choose a folder that you may write to."


def free_name(path: Path, *, also: str | None = None) -> Path:
    """`path`, or else the first free one of name-2, name-3, ... It is free with the suffix `also` too."""
    names = (path if number == 1 else path.with_stem(f"{path.stem}-{number}") for number in count(1))
    return next(name for name in names if not any(map(os.path.lexists, [name, name.with_suffix(also or name.suffix)])))


def csv_text(table: pd.DataFrame) -> str:
    """The table's columns as CSV, with an apostrophe before any text that a spreadsheet would run as a formula."""
    return table.astype(object).map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\r\n")


def _encoded(text: str | bytes, path: Path) -> bytes:
    if isinstance(text, bytes):
        return text
    # A byte-order mark is how Excel knows that a CSV file is UTF-8.
    return text.encode("utf-8-sig" if path.suffix == ".csv" else "utf-8")


def _inert(cell: object) -> object:
    risky = isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")))
    return f"'{cell}" if risky else cell
