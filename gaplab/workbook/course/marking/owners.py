"""Whose file is whose. The platform knows who uploaded a file; only failing that does the id inside decide."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gaplab.workbook.course.marking.submissions import Submission
from gaplab.workbook.course.roster import Roster, plain

_MOODLE = re.compile(r"(?<![^/])([^/]*?)_(\d+)_assignsubmission_[a-z]+")
_CANVAS = re.compile(r"(?<![^/])([^_/]*)_(?:LATE_|late_)?(\d+)_(?:\d+_|(?=(?:link|text)\.html))")


class Upload(NamedTuple):
    """How a platform starts the names of one person's files. Moodle's `number` is not the student's id."""

    name: str
    number: str
    is_moodle: bool


def upload_of(file: Submission) -> Upload | None:
    found = _MOODLE.search(file.path) or _CANVAS.search(file.path)
    return Upload(found[1], found[2], found.re is _MOODLE) if found else None


def by_student(
    files: Sequence[Submission], roster: Roster, numbers: Mapping[str, str]
) -> dict[str | None, list[Submission]]:
    """Each student's files, and under None those of nobody. `numbers` has the students by the platform's number."""
    described = [(file, upload_of(file), roster.with_id(file.student)) for file in files]
    # Canvas's numbers are the ids if the roster came from its gradebook, which any student's own notebook shows.
    if any(upload and not upload.is_moodle and upload.number == inside for _, upload, inside in described):
        numbers = {student: student for student in roster.names} | dict(numbers)
    uploaders = {
        upload: numbers.get(upload.number) or roster.with_name(upload.name) for _, upload, _ in described if upload
    }
    known = set(uploaders.values())
    beside: dict[Upload | None, str] = {upload: inside for _, upload, inside in described if upload and inside}
    claims = Counter(inside for file, _, inside in described if file.is_notebook)
    found: dict[str | None, list[Submission]] = {student: [] for student in [*roster.names, None]}
    for file, upload, inside in described:
        named = _named_in(_CANVAS.sub(r"\1_", _MOODLE.sub(r"\1_", file.path)), roster)
        # A report has no id, but the notebook uploaded with it has. Nobody is credited with a stranger's copy.
        student = (uploaders[upload] if upload else None) or inside or beside.get(upload)
        if upload and not uploaders[upload] and student in known:
            student = None
        # A name in the path decides only if the file gives no id, or looks like a classmate's copy.
        if named and (student is None or (student not in known and claims[student] > 1 and not claims[named])):
            student = named
        found[student].append(file)
    return found


def _named_in(path: str, roster: Roster) -> str | None:
    """The student whose id stands as a word in the path. Of several, the longest id, unless that is a tie."""
    text = plain(path)[-300:]
    words = list(re.finditer(r"[^\W_]+", text))
    stretches = {text[first.start() : last.end()] for first in words for last in words}
    # A short number may be a date or the 1 of "work (1)", so it must be a whole name.
    names = {name for name in stretches if not re.fullmatch(r"\d\d?", name)}
    names.update(re.findall(r"(?<![^/])\d+(?=[/.])", text))
    named = {student for name in names if (student := roster.with_id(name))}
    longest = [student for student in named if len(student) == max(map(len, named))]
    return longest[0] if len(longest) == 1 else None
