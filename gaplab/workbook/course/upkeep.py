"""A folder that gaplab writes again and again, such as the site. What a user made or changed is never touched."""

from collections.abc import Iterable, Mapping
from hashlib import sha256
from pathlib import Path

from gaplab.observations.writing import encoded, write_over

# A line for each file that gaplab wrote: the hash of its bytes, and its name.
_RECORD = ".gaplab-files"


def users_files(folder: Path, names: Iterable[str]) -> list[str]:
    """Those of the names that are taken by something that gaplab did not write."""
    written = _written(folder)
    taken = [name for name in names if (folder / name).exists() or (folder / name).is_symlink()]
    return [name for name in taken if not _is_ours(folder, name, written)]


def update(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write these files, but for the user's, and remove gaplab's earlier ones."""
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
