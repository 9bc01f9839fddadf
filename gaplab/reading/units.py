"""The unit of a column of lengths or times: given, stated in a heading, or asked about."""

import numpy as np
import pandas as pd

from gaplab.reading import words
from gaplab.reading.sheet import Sheet

Unit = str | float
OPTIONS: dict[str, Unit] = {
    "seconds": 1,
    "tenths of a second": 0.1,
    "hundredths of a second": 0.01,
    "milliseconds": 0.001,
    "minutes": 60,
    "video frames": "frames",
}
_FRAME_RATES = (25, 30, 29.97, 24, 23.976, 50, 60, 59.94, 5, 10, 12, 15, 20, 48, 100, 120, 240)
_SECONDS_IN = {"ms": 0.001, "hundredths": 0.01, "tenths": 0.1, "min": 60.0, "h": 3600.0}
_SIDE_BY_SIDE = ("accepted", "rejected", "longest_rejected", "offered", "lag", "from_s", "to_s")
_WHOLE_MINUTE = r"(\d+:[0-5]\d):00(?:\.0+)?"


def stated(sheet: Sheet, heading: str) -> Unit | None:
    """The unit that the user gave, or else the heading's, or else that of the sizes beside it."""
    own, role = words.unit_of(heading), sheet.roles[heading]
    if sheet.given.unit is not None and not (own and role in ("wait_s", "bin_s")):
        return sheet.argument("unit")
    if own is None and role in _SIDE_BY_SIDE:
        beside = set(map(words.unit_of, sheet.every(*_SIDE_BY_SIDE))) - {None}
        return beside.pop() if len(beside) == 1 else None
    return "frames" if role == "frame" else own


def unit_for(sheet: Sheet, heading: str, numbers: np.ndarray) -> Unit:
    """The unit of the bare `numbers` under a heading. Words that we do not know could change it."""
    unit = stated(sheet, heading)
    if sheet.given.unit is None:
        unknown = " ".join(words.unexplained(heading))
        if unknown and heading not in sheet.named and sheet.roles[heading] != "wait_s":
            why = f"It is not clear what {unknown!r} means in {heading!r}. The numbers must be single lengths or times."
            ask_unit(sheet, why)
        if isinstance(unit, float) and (numbers[np.isfinite(numbers)] % 1 > 0).any():
            sheet.note(f"The numbers under {heading!r} have decimals, so they were read as seconds.")
            return "s"
    if isinstance(step := _SECONDS_IN.get(str(unit), unit), int | float) and step != 1:
        sheet.note(f"Under {heading!r}, 1 was read as {step:g} s.")
    return unit or "s"


def to_seconds(sheet: Sheet, heading: str, numbers: np.ndarray, unit: Unit) -> np.ndarray:
    """NaN stands for a number that cannot be in this unit, such as 12.75 in minutes.seconds."""
    if unit == "frames":
        return numbers / frame_rate(sheet, heading)
    if unit not in ("hhmmss", "mm.ss"):
        step = _SECONDS_IN.get(unit, 1) if isinstance(unit, str) else unit
        return numbers / (1 / step)  # 28 / 10 is 2.8, but 28 * 0.1 is not
    digits = (numbers * 100).round(6) if unit == "mm.ss" else numbers
    with np.errstate(invalid="ignore"):  # an open class has no upper edge
        minutes, seconds = np.divmod(digits, 100)
        hours, minutes = np.divmod(minutes, 100) if unit == "hhmmss" else (0, minutes)
    fits = (seconds < 60) & ((minutes < 60) | (unit == "mm.ss"))
    total = np.where(fits, 3600 * hours + 60 * minutes + seconds, np.nan).round(6)
    return np.where(np.isinf(numbers), numbers, total)


def frame_rate(sheet: Sheet, heading: str, what: str = "counts video frames") -> float:
    rate = sheet.argument("fps") or words.fps_of(heading)
    if rate is None:
        rates = {str(rate): rate for rate in _FRAME_RATES}
        sheet.stop("fps", f"Column {heading!r} {what}. What is the video's frame rate?", rates)
    return float(rate or 0)


def ask_unit(sheet: Sheet, why: str, likely: dict[str, Unit] | None = None) -> None:
    sheet.stop("unit", f"{why} What is the unit?", (likely or {}) | OPTIONS)


def as_minutes_and_seconds(sheet: Sheet, heading: str, cells: pd.Series) -> pd.Series:
    """Undo what a spreadsheet does to 12:07, which it takes for hours and minutes."""
    if len(cells) <= 5 or ":" not in cells.iloc[0] or not cells.str.fullmatch(_WHOLE_MINUTE).all():
        return cells
    if stated(sheet, heading) != "mm:ss":
        text = f"Every time under {heading!r} is a whole minute. Did a spreadsheet take minutes:seconds for hours?"
        sheet.stop("unit", text, {"yes": "mm:ss"})
    return cells.str.replace(_WHOLE_MINUTE, r"\1.0", regex=True)
