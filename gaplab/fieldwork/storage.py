"""The logger's CSV file. It is read afresh for every change, so edits made by hand survive."""

import csv
import io
import math
import os
import re
import shutil
import tempfile
from pathlib import Path

from gaplab.errors import DataError
from gaplab.observations.events import EVENTS

COLUMNS = ["time_s", "event", "movement", "vehicle"]
Row = tuple[float, str, str, str]
_MOST_BYTES = 5_000_000
# A spreadsheet runs a cell that starts like this, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@]")


class LogFile:
    """An event log on disk that acts like a list of rows. The file is made by the first `append`."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def copy(self) -> list[Row]:
        """The rows, in the order in which they were logged."""
        return [row for _, row in self._lines() if row]

    def append(self, row: Row) -> None:
        lines = self._lines()
        text = io.StringIO()
        labels = ["'" + label if _FORMULA.match(label) else label for label in row[2:]]
        csv.writer(text, lineterminator="\n").writerow([f"{row[0]:.3f}", row[1], *labels])
        start = ",".join(COLUMNS) + "\n" if not lines else "" if lines[-1][0].endswith(b"\n") else "\n"
        with self.path.open("ab" if lines else "xb") as file:
            file.write((start + text.getvalue()).encode())
            file.flush()
            os.fsync(file.fileno())

    def remove(self, row: Row) -> None:
        """Take one row out. The new file replaces the old in one step, so a crash leaves a whole log."""
        lines = self._lines()
        del lines[[found for _, found in lines].index(row)]
        with tempfile.TemporaryDirectory(dir=self.path.parent, prefix=".gaplab") as folder:
            draft = Path(folder) / "log"
            with draft.open("wb") as file:
                file.writelines(line for line, _ in lines)
                file.flush()
                os.fsync(file.fileno())
            shutil.copymode(self.path, draft)
            draft.replace(self.path)

    def _lines(self) -> list[tuple[bytes, Row | None]]:
        """Each line, with its row unless it is the header or blank."""
        if not self.path.exists():
            return []
        if not self.path.is_file() or self.path.stat().st_size > _MOST_BYTES:
            raise self._refusal("it is not a file of 5 MB or less")
        header, *lines = self.path.read_bytes().splitlines(keepends=True) or [b""]
        if header.decode("utf-8-sig", errors="replace").strip() != ",".join(COLUMNS):
            raise self._refusal(f"its first line is not {','.join(COLUMNS)}")
        return [(header, None), *((line, self._row(line, number)) for number, line in enumerate(lines, 2))]

    def _row(self, line: bytes, number: int) -> Row | None:
        if not line.strip():
            return None
        try:
            time_s, event, *labels = next(csv.reader([line.decode()], strict=True))
            movement, vehicle = (text.removeprefix("'") if _FORMULA.match(text) else text for text in labels)
            if event in EVENTS and math.isfinite(float(time_s)):
                return round(float(time_s), 3), event, movement, vehicle
        except (ValueError, csv.Error):
            pass
        raise self._refusal(f"line {number} is not a time, an event and two labels in UTF-8")

    def _refusal(self, reason: str) -> DataError:
        return DataError(
            f"{self.path} is not a log that the logger can continue: {reason}. "
            "It has not been changed. Correct it, or choose another file name."
        )
