"""Several files as one study: each is a recording, and each saved game a participant."""

import os
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from gaplab.errors import DataError, Question, counted, questions_of
from gaplab.observations.identity import drivers_of
from gaplab.observations.origin import is_simulated, origin_of
from gaplab.reading.cells import MOST_ROWS, require_within
from gaplab.reading.draft import Given, listing
from gaplab.reading.single import GAME, Reading, read_one

MOST_FILES = 1000
ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def is_several(source: object) -> bool:
    is_folder = isinstance(source, str | os.PathLike) and os.path.isdir(os.path.expanduser(source))
    return is_folder or isinstance(source, list | tuple)


def read_each(source: Any, given: Given, *, log_only: bool) -> list[Reading]:
    """Every file of a folder or a list, labeled with its name. One error names all those that fail."""
    sources, notes = (source, []) if isinstance(source, list | tuple) else _files_in(Path(os.path.expanduser(source)))
    if not 0 < len(sources) <= MOST_FILES:
        raise DataError(f"Give from 1 to {MOST_FILES:,} files, not {len(sources):,}.")
    readings: dict[str, Reading] = {}
    failures: dict[str, DataError] = {}
    for name, one in zip(_names(sources), sources, strict=True):
        try:
            readings[name] = read_one(one, given, log_only=log_only, one_of_many=True)
        except DataError as error:
            failures[name] = error
        require_within(sum(len(reading.table) for reading in readings.values()), MOST_ROWS, "rows in all")
    if failures:
        raise _naming(failures)

    notes += _twins(readings)
    labeled = [_labeled(name, reading) for name, reading in readings.items()]
    labeled[0].notes[:0] = notes
    return labeled


def joined(readings: list[Reading]) -> Reading:
    """Readings of one kind as one."""
    if len(readings) == 1:
        return readings[0]
    table = pd.concat([reading.table for reading in readings])
    notes = [note for reading in readings for note in reading.notes]
    if "accepted" in table and table["accepted"].hasnans:
        raise DataError("Some of these files hold saturated counts, and others decisions. Read each kind on its own.")
    if "accepted" in table and "driver" in table:
        if table["driver"].hasnans:
            table = table.drop(columns="driver")
            notes.append("Only some files name their drivers, so the driver column was left out.")
        else:
            table["driver"] = drivers_of(table.reset_index(drop=True)).array  # type: ignore[union-attr]
    layout = " and ".join(dict.fromkeys(reading.layout for reading in readings))
    findings = [finding for reading in readings for finding in reading.findings]
    heeded = {name for reading in readings for name in reading.heeded}
    return Reading(table, layout, "", notes, findings, heeded)


def _files_in(folder: Path) -> tuple[list[Path], list[str]]:
    files = sorted(islice(_walk(folder), 10 * MOST_FILES))
    tables = [path for path in files if path.suffix.lower() in ENDINGS and path.stem.lower() != "readme"]
    if not tables:
        raise DataError(f"The folder {str(folder)!r} holds no file that ends in {', '.join(ENDINGS)}.")
    others = [path.name for path in files if path not in tables]
    return tables, [f"Not read, since they are no tables: {listing(others)}."] if others else []


def _walk(folder: Path) -> Iterator[Path]:
    """The files in a folder and below it, without those that programs leave there."""
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        yield from (Path(parent, name) for name in names if not name.startswith((".", "~$")))


def _names(sources: Sequence[object]) -> list[str]:
    """The shortest names that tell the files apart: without folder and ending, if that is enough."""
    numbers = [str(number + 1) for number in range(len(sources))]
    paths = [Path(source) for source in sources if isinstance(source, str | os.PathLike)]
    if len(paths) < len(sources):
        return numbers
    for names in (
        [path.stem for path in paths],
        [path.parent.name for path in paths],
        [path.name for path in paths],
        [f"{path.parent.name}/{path.name}" for path in paths],
    ):
        if len(set(names)) == len(names) and all(names):
            return names
    return [f"{number}/{path.stem}" for number, path in zip(numbers, paths, strict=True)]


def _labeled(name: str, reading: Reading) -> Reading:
    """The reading with its file's name on every row, place and remark."""
    table = reading.table.copy()
    table.index = pd.Index([f"{line} of {name}" for line in table.index], name="line")
    table["recording"] = f"{name}/" + table["recording"].astype(str) if "recording" in table else name
    if is_simulated(reading.origin) and "origin" not in table:
        table["origin"] = reading.origin
    if origin_of(table) == GAME and "participant" not in table:
        table["participant"] = name
    notes = [f"{name}: {note}" for note in reading.notes]
    findings = [(kind, serious, f"{name}: {text}") for kind, serious, text in reading.findings]
    return Reading(table, reading.layout, reading.form, notes, findings, reading.heeded)


def _twins(readings: dict[str, Reading]) -> list[str]:
    same: dict[bytes, list[str]] = {}
    for name, reading in readings.items():
        same.setdefault(pd.util.hash_pandas_object(reading.table, index=False).to_numpy().tobytes(), []).append(name)
    return [f"{listing(names)} hold the same rows, and each was counted." for names in same.values() if names[1:]]


def _naming(failures: dict[str, DataError]) -> DataError:
    files: dict[str, list[str]] = {}
    questions: list[Question] = []
    for name, error in failures.items():
        files.setdefault(str(error), []).append(name)
        questions += [asked for asked in questions_of(error) if asked not in questions]
    lines = [f"In {listing(names)}: {message}" for message, names in islice(files.items(), 10)]
    lead = f"{counted(len(failures), 'file')} could not be read: {listing(failures)}. Mend or remove them."
    return DataError("\n".join([lead, *lines]), questions=questions)
