"""What students hand in, in a folder or a zip: their answers, words and pictures. It is only read, never run."""

import base64
import io
import json
import re
import zipfile
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from PIL import Image

from gaplab.errors import DataError
from gaplab.workbook.course.marking.receipt import MEDIA_TYPE

MOST_FILES = 20_000
MOST_BYTES = 50_000_000  # of a notebook, or of a zip inside the export
_DEEPEST_ZIP = 3
_LITTER = re.compile(r"(^|[/\\])(\.(?!\.?[/\\])|__MACOSX)|\.csv$", re.IGNORECASE)
_PICTURE = re.compile(r"!\[[^\]\n]{0,200}\]\((?:attachment:[^)\n]{1,200}|data:image/\w+;base64,([\w+/=]+))\)")


class Line(NamedTuple):
    kind: str  # words, code, output or picture
    text: str


@dataclass
class Submission:
    """One file. `student` is the id that it gives, if any. `fault` says why it cannot be marked."""

    path: str
    student: str = ""
    fault: str = ""
    is_notebook: bool = True
    assignment: str = ""  # This and the next two come from the recorded answers.
    time: str = ""
    answers: dict[str, Any] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)
    is_stale: bool = False  # Cells were run after the answers were recorded.


def submissions(source: Path) -> list[Submission]:
    if source.is_dir():
        paths = [path for path in source.rglob("*") if path.is_file()]
        return list(_in_files({path.relative_to(source).as_posix(): partial(path.open, "rb") for path in paths}))
    if not source.exists():
        raise DataError(f"There is no {source}. Give the folder or the zip that holds the submissions.")
    if source.suffix.lower() == ".ipynb":
        return list(_in_files({source.name: partial(source.open, "rb")}))
    try:
        return _in_zip(source, "", depth=1)
    except zipfile.BadZipFile:
        raise DataError(f"{source} is neither a folder nor a whole zip. Download it again, or unpack it.") from None


def _in_zip(file: Path | IO[bytes], folder: str, depth: int) -> list[Submission]:
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
        return list(_in_files({folder + name: partial(archive.open, name) for name in names}, depth))


def _in_files(openers: dict[str, Callable[[], IO[Any]]], depth: int = 0) -> Iterator[Submission]:
    if len(openers) > MOST_FILES:
        raise DataError(f"There are over {MOST_FILES:,} files here. Give the folder of this assignment alone.")
    for name in sorted(name for name in openers if not _LITTER.search(name)):
        try:
            with openers[name]() as file:
                data = file.read(MOST_BYTES + 1)
            if len(data) > MOST_BYTES:
                yield Submission(name, fault=f"It is over the limit of {MOST_BYTES // 1_000_000} MB.")
            elif name.lower().endswith(".zip") and depth < _DEEPEST_ZIP:
                yield from _in_zip(io.BytesIO(data), f"{name}/", depth + 1)
            elif name.lower().endswith(".ipynb") or b'"cells"' in data[:2000]:
                yield _notebook(data, name)
            else:
                yield Submission(name, fault="It is not a notebook.", is_notebook=False)
        except Exception:  # Damage, a password or an odd compression: each fails in its own way.
            yield Submission(name, fault="It cannot be opened.")


def _notebook(data: bytes, name: str) -> Submission:
    try:
        notebook = json.loads(data)
        cells = notebook["cells"]
        found = Submission(name, str(notebook.get("metadata", {}).get("gaplab_student", "")))
        found.lines = [line for cell in cells for line in lines_in(cell)]
        last_run = max((cell.get("execution_count") or 0 for cell in cells), default=0)
        shown = [(output.get("data", {}), cell) for cell in cells for output in cell.get("outputs", [])]
        records = [(output[MEDIA_TYPE], cell) for output, cell in shown if MEDIA_TYPE in output]
        for record, cell in sorted(records, key=lambda each: each[0]["time"]):
            found.student = str(record["student"])
            found.assignment = str(record["assignment"])
            found.time = str(record["time"])
            found.answers |= record["answers"]
            found.is_stale = (cell.get("execution_count") or last_run) < last_run
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        return Submission(name, fault="It is not a whole notebook.")
    return found


def lines_in(cell: dict[str, Any]) -> Iterator[Line]:
    source = "".join(cell["source"])
    for line in _PICTURE.sub("", source).splitlines():
        code, _, words = line.partition("#") if cell["cell_type"] == "code" else ("", "", line)
        words = words.removeprefix("*Your answer:*").strip()
        yield from [Line("code", code.rstrip()), Line("output" if words.startswith("gl.") else "words", words)]
    pictures = [data for data in _PICTURE.findall(source) if data]
    pictures += ["".join(data) for attached in cell.get("attachments", {}).values() for data in attached.values()]
    yield from map(_picture, pictures)
    # The setting-up and recording cells show the same to everyone.
    for output in [] if "hand_in(" in source or "read_events(" in source else cell.get("outputs", []):
        text = output.get("text") or output.get("data", {}).get("text/plain") or output.get("evalue", "")
        yield Line("output", "".join(text).rstrip()[:2000])


def added(lines: Sequence[Line], given: Collection[Line]) -> dict[int, list[Line]]:
    """By part, the lines that the assignment did not come with."""
    parts: dict[int, list[Line]] = {part: [] for part in range(1, 5)}
    part = 1
    for line in lines:
        if line.text and line not in given:
            parts[part].append(line)
        elif heading := re.match(r"## ([1-4])\.", line.text):
            part = int(heading[1])
    return parts


def _picture(data: str) -> Line:
    """Made small, since a class's photographs all go on one page."""
    try:
        image = Image.open(io.BytesIO(base64.b64decode(data)), formats=["PNG", "JPEG", "GIF", "WEBP"])
        image.thumbnail((1200, 1200))
        image.save(small := io.BytesIO(), image.format, exif=image.getexif())
    except (OSError, ValueError, Image.DecompressionBombError):
        return Line("output", "(A picture that cannot be shown here. Open the notebook.)")
    return Line("picture", f"data:{image.get_format_mimetype()};base64,{base64.b64encode(small.getvalue()).decode()}")
