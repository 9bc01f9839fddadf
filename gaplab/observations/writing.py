"""Writing files without harm: nothing of a user's is overwritten, and text in a spreadsheet stays text."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from hashlib import sha256
from itertools import count
from pathlib import Path
from uuid import uuid4

import pandas as pd

from gaplab.errors import DataError

# A line for each file that gaplab wrote: the hash of its bytes, and its name.
_RECORD = ".gaplab-files"


def write_new(path: Path, text: str | bytes) -> None:
    """Write a file that does not exist yet, whole or not at all, making its folder if need be."""
    write_all_new({path: text})


def write_all_new(files: Mapping[Path, str | bytes]) -> None:
    """Write several new files as UTF-8. If one fails, none is left behind."""
    with ExitStack() as cleanup, ExitStack() as undo:
        drafts = {path: cleanup.enter_context(_draft(path, text)) for path, text in files.items()}
        for path, draft in drafts.items():
            _name_once(draft, path)
            undo.callback(path.unlink)
        undo.pop_all()


def write_over(path: Path, text: str | bytes) -> None:
    """Write one of gaplab's own files, new or not. At every moment it is whole: the old one or the new one."""
    with _draft(path, text) as draft:
        with draft.open("ab") as file:
            os.fsync(file.fileno())  # A battery can die just after the rename.
        if path.exists():
            path.open("ab").close()  # A read-only file must not be replaced either.
            shutil.copymode(path, draft)
        draft.replace(path)


@contextmanager
def _draft(path: Path, text: str | bytes) -> Iterator[Path]:
    """A hidden file beside `path`. It gets its name only when it is whole, so a killed program leaves no half file."""
    draft = path.parent / f".gaplab-{uuid4().hex}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(encoded(text, path))
        yield draft
    except OSError as error:
        remedy = "Choose a folder that you may write to, or close the file if a spreadsheet has it open."
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            remedy = "Free some space on the disk, or choose another one."
        failed = error.filename2 or path  # A rename that fails may be another draft's.
        raise DataError(f"Cannot write {failed}: {error.strerror or error}. {remedy}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _name_once(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)  # Unlike a rename, this fails if the name is taken.
    except OSError:
        if os.path.lexists(path):
            remedy = f"Choose a new name, such as {free_name(path).name}."
            raise DataError(f"{path} exists and was left as it is. {remedy}") from None
        draft.rename(path)  # A memory stick has no links.


def numbered(path: Path) -> Iterator[Path]:
    """`path`, then name-2, name-3 and so on."""
    return (path if number == 1 else path.with_stem(f"{path.stem}-{number}") for number in count(1))


def free_name(path: Path, *endings: str) -> Path:
    """The first of the `numbered` names that is free, also with these other endings."""
    families = ([name, *(name.with_name(name.stem + ending) for ending in endings)] for name in numbered(path))
    return next(names[0] for names in families if not any(map(os.path.lexists, names)))


def csv_text(table: pd.DataFrame) -> str:
    """The table's columns as CSV, with an apostrophe before any text that a spreadsheet would run as a formula."""
    return table.astype(object).map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\r\n")


def encoded(text: str | bytes, path: Path) -> bytes:
    if isinstance(text, bytes):
        return text
    # A byte-order mark is how Excel knows that a CSV file is UTF-8.
    return text.encode("utf-8-sig" if path.suffix == ".csv" else "utf-8")


def _inert(cell: object) -> object:
    risky = isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")))
    return f"'{cell}" if risky else cell


def users_files(folder: Path, names: Iterable[str]) -> list[str]:
    """Those of the names that are taken by something that gaplab did not write."""
    written = _written(folder)
    taken = [name for name in names if os.path.lexists(folder / name)]
    return [name for name in taken if not _is_ours(folder, name, written)]


def update_folder(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write these files into a folder such as the site's, but for the user's, and remove gaplab's earlier ones."""
    written, theirs = _written(folder), users_files(folder, files)
    contents = {name: encoded(text, Path(name)) for name, text in files.items() if name not in theirs}
    wanted = {_line(name, content) for name, content in contents.items()}
    # The record comes first, so that a run which is stopped halfway can be finished.
    _record(folder, written | wanted)
    for name, content in contents.items():
        if not _is_ours(folder, name, wanted):
            write_over(folder / name, content)
    for name in {line.partition(" ")[2] for line in written} - files.keys():
        if _is_ours(folder, name, written):
            (folder / name).unlink()
    _record(folder, wanted)


def _written(folder: Path) -> set[str]:
    record = folder / _RECORD
    return set(record.read_text(encoding="utf-8").splitlines()) if record.is_file() else set()


def _record(folder: Path, lines: set[str]) -> None:
    if lines != _written(folder):
        write_over(folder / _RECORD, "\n".join(sorted(lines)))


def _is_ours(folder: Path, name: str, lines: set[str]) -> bool:
    path = folder / name
    inside = path.resolve() == folder.resolve() / name
    return inside and path.is_file() and _line(name, path.read_bytes()) in lines


def _line(name: str, content: bytes) -> str:
    return f"{sha256(content).hexdigest()} {name}"
