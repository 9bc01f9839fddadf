"""Problems for marks: a question bank for Moodle or Canvas, or examination papers to print."""

from collections.abc import Sequence
from io import BytesIO
from itertools import islice
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile
from zlib import crc32

from tqdm import tqdm

from gaplab.errors import DataError, require_choice, require_whole
from gaplab.observations.writing import free_name, write_all_new
from gaplab.workbook.course.problems import CATALOG, Problem, names_in, variants
from gaplab.workbook.course.problems.text import render

MOST_VARIANTS = 100


def chosen(lessons: Sequence[str], names: Sequence[str]) -> list[str]:
    """The problems of these lessons and then the named ones, each once. With neither, all."""
    lessons = [lesson.zfill(2) for lesson in lessons]
    for lesson in lessons:
        require_choice("A lesson", lesson, sorted({entry["lesson"] for entry in CATALOG.values()}))
    for name in names:
        require_choice("A problem", name, CATALOG)
    of_lessons = [name for lesson in lessons for name in names_in(lesson)]
    return list(dict.fromkeys([*of_lessons, *names] or CATALOG))


def write_quiz(folder: Path, kind: str, names: list[str], *, count: int, seed: int, title: str) -> list[Path]:
    """Write new files into the folder, and return their paths. A seed gives the same numbers in every format."""
    require_whole("--variants", count, high=MOST_VARIANTS)
    bank = [list(islice(variants(name, seed, exam=True), count)) for name in tqdm(names, unit="problem", delay=2)]
    files: dict[str, str | bytes]
    if kind == "moodle":
        files = {"moodle.xml": render("moodle.xml", bank=bank, title=title)}
    elif kind == "qti":
        files = {"canvas-qti.zip": _qti(bank, title)}
    else:
        papers = dict(enumerate(zip(*bank, strict=True), start=1))
        files = {f"exam-{n}.html": render("exam.html", problems=papers[n], number=n, title=title) for n in papers}
        files["solutions.html"] = render("solutions.html", versions=papers.values(), title=title, seed=seed)
    if any((folder / name).exists() for name in files):
        raise DataError(f"A quiz exists in {folder}, and stays. Choose a new folder, such as -o {free_name(folder)}")
    write_all_new({folder / name: content for name, content in files.items()})
    return [folder / name for name in files]


def _qti(bank: list[list[Problem]], title: str) -> bytes:
    # Another quiz gets another identifier, so that importing it cannot replace this one.
    ident = f"gaplab_{crc32(repr((title, bank)).encode())}"
    packed = BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        archive.writestr("imsmanifest.xml", render("imsmanifest.xml", ident=ident, bank=bank))
        archive.writestr(f"{ident}/{ident}.xml", render("qti.xml", ident=ident, bank=bank, title=title))
        for problems in bank:
            for number, problem in enumerate(problems, start=1):
                if problem.picture:
                    archive.writestr(f"images/{ident}_{problem.name}-{number}.png", problem.picture)
    return packed.getvalue()
