"""What a student added to the notebook, wherever it was put: words, pictures and working."""

import base64
import io
import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from PIL import Image

_PICTURE = re.compile(r"!\[[^\]\n]{0,200}\]\((?:attachment:[^)\n]{1,200}|data:image/\w+;base64,([\w+/=]+))\)")


class Line(NamedTuple):
    kind: str  # words, code, output or picture
    text: str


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
