"""The unit of a column of lengths or times: given, stated in a heading, or asked about."""

import re

import numpy as np
import pandas as pd

from gaplab.errors import DataError, require_choice, require_number
from gaplab.reading import words
from gaplab.reading.draft import Sheet

Unit = str | float
OPTIONS: dict[str, Unit] = {
    "seconds": 1,
    "tenths of a second": 0.1,
    "hundredths of a second": 0.01,
    "milliseconds": 0.001,
    "minutes": 60,
    "video frames": "frames",
}
_PER_SECOND = {"ms": 1000, "min": 1 / 60, "h": 1 / 3600}
_SIDE_BY_SIDE = {"accepted", "rejected", "longest_rejected", "offered", "from_s", "to_s"}
_WHOLE_MINUTE = re.compile(r"(\d+:[0-5]\d):00(?:\.0+)?")


def require_unit(unit: object) -> None:
    if isinstance(unit, str):
        require_choice("unit", unit, [name for name in (*words.UNITS, *words.FORMS) if name != "distance"])
    elif unit is not None:
        require_number("unit (the seconds in one unit of the file)", unit)


def stated(sheet: Sheet, heading: str) -> Unit | None:
    """The unit that the user gave, or else the heading's, or else that of the sizes beside it."""
    own = words.unit_of(heading)
    is_minor = bool({"wait_s", "bin_s"} & set(sheet.roles[heading]))
    if sheet.given.unit is not None and not (is_minor and own):
        return sheet.argument("unit")
    if own is None and _SIDE_BY_SIDE & set(sheet.roles[heading]):
        beside = {words.unit_of(other) for other in sheet.used if _SIDE_BY_SIDE & set(sheet.roles[other])} - {None}
        return beside.pop() if len(beside) == 1 else None
    return own


def unit_for(sheet: Sheet, heading: str, numbers: np.ndarray) -> Unit:
    """The unit of the bare `numbers` under a heading."""
    unit = stated(sheet, heading)
    if sheet.given.unit is None and len(numbers):
        _account_for_words(sheet, heading, unit)
        if isinstance(unit, float) and (numbers % 1 > 0).any():
            sheet.note(f"The numbers under {heading!r} have decimals, so they were read as seconds.")
            return "s"
    if not isinstance(unit, str | None) and unit != 1:
        sheet.note(f"Under {heading!r}, 1 was read as {unit:g} s.")
    return unit or "s"


def to_seconds(sheet: Sheet, heading: str, numbers: np.ndarray, unit: Unit) -> np.ndarray:
    """NaN stands for a number that cannot be in this unit, such as 12.75 in minutes.seconds."""
    if not isinstance(unit, str):
        return numbers / (1 / unit)  # 28 / 10 is 2.8, but 28 * 0.1 is not
    if unit == "frames":
        return numbers / frame_rate(sheet, heading)
    if unit not in ("hhmmss", "mm.ss"):
        return numbers / _PER_SECOND.get(unit, 1)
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
        sheet.ask("fps", f"Column {heading!r} {what}. What is the video's frame rate?")
        sheet.settle()
    return float(rate or 0)


def ask_unit(sheet: Sheet, why: str, likely: dict[str, Unit] | None = None) -> None:
    sheet.ask("unit", f"{why} What is the unit?", (likely or {}) | OPTIONS)


def as_minutes_and_seconds(sheet: Sheet, heading: str, cells: pd.Series) -> pd.Series:
    """Undo what a spreadsheet does to 12:07, which it takes for hours and minutes."""
    if len(cells) <= 5 or not all(_WHOLE_MINUTE.fullmatch(text) for text in cells):
        return cells
    if stated(sheet, heading) != "mm:ss":
        text = (
            f"Every time under {heading!r} is a whole minute. A spreadsheet takes 12:07 for hours and minutes. "
            "Were minutes and seconds typed?"
        )
        sheet.ask("unit", text, {"yes": "mm:ss"})
        sheet.settle()
    return cells.map(lambda text: _WHOLE_MINUTE.sub(r"\1.0", text))


def refuse_other_clocks(sheet: Sheet, heading: str) -> None:
    """12:07 is read as minutes and seconds, which a heading such as (hh:mm) or (ss:ff) denies."""
    forms = [word for word in words.unexplained(heading) if ":" in word]
    if forms and sheet.given.unit is None:
        raise DataError(
            f"Column {heading!r} is written as {forms[0]}. Gaps need times in seconds, or as minutes:seconds or "
            "hours:minutes:seconds. Convert them, or if the heading is wrong, add unit='mm:ss'."
        )


def _account_for_words(sheet: Sheet, heading: str, unit: Unit | None) -> None:
    """Words that we do not know could be the unit. Beside a known one, they could still change the numbers."""
    if not (unknown := " ".join(words.unexplained(heading))):
        return
    is_vouched_for = heading in sheet.named or "wait_s" in sheet.roles[heading]
    is_remark = unit is not None and not words.may_change_numbers(heading)
    if is_remark or (is_vouched_for and not re.search(r"\d", unknown)):
        sheet.note(f"In the heading {heading!r}, {unknown!r} was taken for a remark that changes no number.")
    else:
        why = (
            f"In the heading {heading!r}, it is not clear what {unknown!r} means. If the numbers are sums, means or "
            "differences, work out the single lengths or times first. If not, they need only their unit."
        )
        ask_unit(sheet, why)
