"""The notebooks in a folder or a zip, as a learning platform exports them. They are only read, never run."""

import io
import json
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, Any

from gaplab.errors import DataError
from gaplab.workbook.course.marking.receipt import MEDIA_TYPE

MOST_FILES = 20_000
MOST_BYTES = 50_000_000  # of a notebook, or of a zip inside the export
_DEEPEST_ZIP = 3
# Pages and figures are handed in too. Any other file may be a notebook under a new name.
_NOT_NOTEBOOKS = (".html", ".htm", ".csv", ".pdf", ".png", ".jpg", ".jpeg", ".svg", ".docx", ".xlsx")
_STUDENT = re.compile(rb'"gaplab_student":\s*("(?:[^"\\]|\\.){1,400}")')


@dataclass
class Submission:
    """One file. `student` is the id that it gives, if any. `fault` says why it cannot be read."""

    path: str
    student: str = ""
    fault: str = ""
    record: dict[str, Any] | None = None
    texts: list[str] = field(default_factory=list)  # its Markdown cells
    can_record: bool = False  # It has the last cell, which the first release's notebooks lack.
    is_stale: bool = False  # Cells were run after the answers were recorded.


def submissions(source: Path) -> list[Submission]:
    if source.is_dir():
        paths = [path for path in source.rglob("*") if path.is_file()]
        _require_few(len(paths))
        return [each for path in sorted(paths) for each in _in_file(path, path.relative_to(source).as_posix())]
    if not source.exists():
        raise DataError(f"There is no {source}. Give the folder or the zip that holds the submissions.")
    if source.suffix.lower() == ".ipynb":
        return list(_in_file(source, source.name))
    if not zipfile.is_zipfile(source):
        raise DataError(f"{source} is neither a folder nor a whole zip file. Download it again, or unpack it.")
    with source.open("rb") as file:
        return list(_in_zip(file, "", depth=1))


def _require_few(count: int) -> None:
    if count > MOST_FILES:
        raise DataError(f"There are over {MOST_FILES:,} files here. Give the folder of this assignment alone.")


def _is_wanted(name: str) -> bool:
    parts = PurePosixPath(name.replace("\\", "/")).parts
    is_litter = any(part in ("__MACOSX", ".ipynb_checkpoints") or part.startswith(("._", ".gaplab-")) for part in parts)
    return not is_litter and not name.lower().endswith(_NOT_NOTEBOOKS)


def _in_file(path: Path, name: str) -> Iterator[Submission]:
    if not _is_wanted(name):
        return
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        yield Submission(name, fault=f"It cannot be opened: {error.strerror}.")
    else:
        yield from _in_bytes(data, name, depth=0)


def _in_zip(file: IO[bytes], folder: str, depth: int) -> Iterator[Submission]:
    with zipfile.ZipFile(file) as archive:
        _require_few(len(archive.infolist()))
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            if member.is_dir() or not _is_wanted(member.filename):
                continue
            try:
                with archive.open(member) as part:
                    data = part.read(MOST_BYTES + 1)
            except Exception:  # Damage, a password or an odd compression: each fails in its own way.
                yield Submission(folder + member.filename, fault="It cannot be unpacked.")
            else:
                yield from _in_bytes(data, folder + member.filename, depth)


def _in_bytes(data: bytes, name: str, depth: int) -> Iterator[Submission]:
    is_zip = name.lower().endswith(".zip")
    if not (is_zip or ".ipynb" in name.lower() or b'"cells"' in data[:2000] or b'"gaplab_student"' in data):
        return
    if len(data) > MOST_BYTES:
        yield Submission(name, fault=f"It is over the limit of {MOST_BYTES // 1_000_000} MB.")
    elif not is_zip:
        yield _notebook(data, name)
    elif depth >= _DEEPEST_ZIP:
        yield Submission(name, fault="It lies too deep inside other zip files.")
    else:
        try:
            yield from _in_zip(io.BytesIO(data), f"{name}/", depth + 1)
        except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
            yield Submission(name, fault="It cannot be unpacked.")


def _notebook(data: bytes, name: str) -> Submission:
    try:
        notebook = json.loads(data)
        found = Submission(name, str(notebook.get("metadata", {}).get("gaplab_student", "")))
        last_run = max((cell.get("execution_count") or 0 for cell in notebook["cells"]), default=0)
        for cell in notebook["cells"]:
            if cell["cell_type"] == "markdown":
                found.texts.append("".join(cell["source"]))
            elif "hand_in(" in "".join(cell["source"]):
                found.can_record = True
            for output in cell.get("outputs", []):
                if record := output.get("data", {}).get(MEDIA_TYPE):
                    found.record = {"time": str(record["time"]), "answers": dict(record["answers"])}
                    found.record["assignment"] = str(record["assignment"])
                    found.student = str(record["student"])
                    found.is_stale = (cell.get("execution_count") or last_run) < last_run
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        return Submission(name, _student_in(data), fault="It is not a whole notebook.")
    return found


def _student_in(damaged: bytes) -> str:
    try:
        return json.loads(found[1]) if (found := _STUDENT.search(damaged)) else ""
    except ValueError:
        return ""
