"""A lesson's stored figures as files, named by their descriptions."""

import base64
import re
import textwrap
from html import unescape

from gaplab.workbook.course.site.chapter import Chapter

_PICTURE = re.compile(r'<img src="data:image/png;base64,([^"]+)" alt="([^"]*)"')
_MOST_LETTERS = 60


def figure_files(chapter: Chapter) -> dict[str, bytes]:
    """Each figure's PNG file, folded ones too, numbered in the order of the lesson."""
    outputs = [output for part in chapter.parts for output in part.get("stored", [])]
    pictures = _PICTURE.findall("".join(output.get("folded") or output.get("html", "") for output in outputs))
    return {
        f"figures/{chapter.name}/{number:02}-{_name(alt)}.png": base64.b64decode(png)
        for number, (png, alt) in enumerate(pictures, start=1)
    }


def _name(alt: str) -> str:
    """The first sentence, cut after a whole word."""
    sentence = unescape(alt).partition(". ")[0].lower().replace("'", "")
    words = " ".join(re.findall(r"[^\W_]+", sentence))
    return textwrap.shorten(words, _MOST_LETTERS, placeholder="").replace(" ", "-") or "figure"
