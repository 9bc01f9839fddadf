"""The text in a column becomes numbers or sizes, in seconds. Bad cells are flagged on the sheet."""

import math
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from gaplab.errors import listing
from gaplab.observations.table import LONGEST_PLAUSIBLE_S
from gaplab.reading import words
from gaplab.reading.sheet import Sheet

_DECIMAL = r"(?:\d{1,20}(?:[.,]\d*)?|[.,]\d+)"
NUMBER = re.compile(rf"[-+]?{_DECIMAL}(?:e[-+]?\d{{1,2}})?", re.I)
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,4}):([0-5]?\d(?:[.,]\d+)?)(?:[:;](\d{1,3}))?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"\d{1,3}([,.\s'’])\d{3}(?:\1\d{3}){0,3}(?:(?!\1)[.,]\d+)?")
_CLASS = re.compile(rf"[\[(]?({_DECIMAL}) ?s? ?(?:[-–—−] ?<?|to|bis|;|, ) ?({_DECIMAL})[\])]?")
_OVER = re.compile(rf"(?:>=?|≥|over|above|more than) ?({_DECIMAL})|({_DECIMAL}) ?s? ?(?:\+|(?:or|and) (?:more|over))")
_UNDER = re.compile(rf"(?:<=?|≤|under|below|less than|up to) ?({_DECIMAL})")

UNIT_OPTIONS: dict[str, str | float] = {
    "seconds": 1,
    "tenths of a second": 0.1,
    "hundredths of a second": 0.01,
    "milliseconds": 0.001,
    "minutes": 60,
    "video frames": "frames",
    "minutes.seconds": "mm.ss",
    "hhmmss": "hhmmss",
    "minutes:seconds, which a spreadsheet took for hours": "mm:ss",
    "minutes:seconds:frames": "mm:ss:ff",
}
UNIT_NAMES = (*words.UNITS, "mm.ss", "hhmmss", "mm:ss", "mm:ss:ff", "hh:mm:ss")
_BLANKS = [*words.NOTHING, *map(str.upper, words.NOTHING), *map(str.title, words.NOTHING), "NaN", "N/a"]
_FRAME_RATES = (25, 30, 29.97, 24, 23.976, 50, 60, 59.94, 5, 10, 12, 15, 20, 48, 100, 120, 240)
_SIDE_BY_SIDE = ("accepted", "rejected", "longest_rejected", "offered", "lag", "from_s", "to_s")


def each(cells: pd.Series, convert: Callable[[str], object]) -> pd.Series:
    """Convert each distinct cell once."""
    codes, distinct = pd.factorize(cells.to_numpy(object))
    return pd.Series(list(map(convert, distinct))).take(codes).set_axis(cells.index)


def number(text: str) -> float:
    """A number with a decimal point or a decimal comma, or NaN."""
    if NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    grouped = _GROUPED.fullmatch(text)
    return float(text.replace(grouped[1], "").replace(",", ".")) if grouped else math.nan


def is_blank(cells: pd.Series) -> pd.Series:
    return cells.isin(_BLANKS)


def filled(cells: pd.Series) -> pd.Series:
    return cells[~is_blank(cells)]


def note_holes(sheet: Sheet, heading: str) -> None:
    """A few blanks inside a list, not at its end, are values that were lost."""
    blank = is_blank(sheet.cells[heading])
    inside = blank.loc[: (~blank)[::-1].idxmax()]
    if 0 < inside.mean() < 0.1:
        sheet.note(f"The list under {heading!r} has no value on {sheet.where(inside.index[inside])}.")


def said_in(cells: pd.Series) -> set[str]:
    """The distinct values, without case, punctuation or blanks."""
    return {words.plain(text) for text in cells.unique() if text.casefold() not in words.NOTHING}


def has_ticks(cells: pd.Series) -> bool:
    return said_in(cells) <= words.TICKS | words.NO


def has_numbers(cells: pd.Series) -> bool:
    """Whether most of the filled cells hold a number, a size or a time."""
    sample = filled(cells).head(1000)
    return sum(bool(words.NUMERIC.match(text)) for text in sample) > len(sample) / 2


def has_classes(cells: pd.Series) -> bool:
    return any(_CLASS.match(text.casefold()) for text in cells.unique())


def are_whole(cells: pd.Series, reaching: int = 0) -> bool:
    """Whether all the filled cells are whole numbers, and the largest reaches this far."""
    found = [number(text) for text in filled(cells).unique()]
    return all(value % 1 == 0 for value in found) and max(found, default=0) >= reaching


def seconds(sheet: Sheet, heading: str, cells: pd.Series | None = None) -> pd.Series:
    """A column of single numbers or clock times in seconds, with NaN for any other cell."""
    low, high = edges(sheet, heading, cells)
    return low.where(low == high)


def sizes(sheet: Sheet, heading: str, cells: pd.Series | None = None) -> pd.DataFrame:
    """size_s, bin_s and open_ended from cells such as '4.2', '4-5', '<1' and '>12'."""
    table = between(*edges(sheet, heading, cells))
    size = table["size_s"]
    too_long = size > LONGEST_PLAUSIBLE_S
    if too_long.sum() > max(2, len(size) / 10) and sheet.given.unit is None:
        ask_unit(sheet, f"Many sizes under {heading!r} would be over an hour, if they were seconds.")
    # A recording can stop at the very start of an interval, so a lower bound may be zero.
    is_bound = flags(sheet, marks)[table.index] if (marks := sheet.one("open_ended")) else False
    good = ((size > 0) | ((size == 0) & is_bound)) & ~too_long
    sheet.flag(heading, ~good, f"seconds above zero, {LONGEST_PLAUSIBLE_S:g} at most, or a class such as '1 to 2'")
    return table.assign(open_ended=table["open_ended"] | is_bound)


def between(low: pd.Series, high: pd.Series) -> pd.DataFrame:
    is_open = np.isinf(high)
    size = low.where(is_open | (low == high), ((low + high) / 2).round(6)).where(high >= low)
    return pd.DataFrame(
        {"size_s": size, "bin_s": (high - low).where(~is_open & (high > low)).round(6), "open_ended": is_open}
    )


def counts(sheet: Sheet, heading: str, cells: pd.Series | None = None, *, blank: float = math.nan) -> pd.Series:
    """Whole numbers, zero or more."""
    cells = sheet.cells[heading] if cells is None else cells
    found = each(cells, lambda text: math.nan if _THOUSANDS.fullmatch(text) else number(text))
    found = found.mask(is_blank(cells), blank)
    good = found.between(0, 1e12) & (found % 1 == 0)
    sheet.flag(heading, ~good, "a whole number, zero or more, without a thousands separator")
    return found.where(good, 0).astype("int64")


def flags(sheet: Sheet, heading: str) -> pd.Series:
    """True or False. A blank is False."""
    said = each(sheet.cells[heading], words.plain)
    sheet.flag(heading, ~said.isin(words.YES | words.NO) & ~is_blank(sheet.cells[heading]), "True or False")
    return said.isin(words.YES)


def edges(sheet: Sheet, heading: str, cells: pd.Series | None = None) -> tuple[pd.Series, pd.Series]:
    """The least and the most that each cell can mean, in seconds."""
    cells = sheet.cells[heading] if cells is None else cells
    codes, distinct = pd.factorize(cells.to_numpy(object))
    are_clocks = sum(":" in text for text in distinct) > len(distinct) / 2
    unit = unit_of(sheet, heading, are_clocks=are_clocks)
    found = _in_seconds(sheet, heading, np.array(list(map(_edges, distinct))).reshape(-1, 2), unit)
    for place, text in enumerate(distinct):
        if ":" in text and (are_clocks or text[0] == "0"):  # a lone 4:25 may be a slip for 4.25
            found[place] = _clock_seconds(sheet, heading, text, unit)
    # 1,234 is a decimal only beside other decimal commas, and 1.234 is not one beside them.
    unsure = set(filter(_THOUSANDS.fullmatch, distinct))
    if others := "".join(set(distinct) - unsure):
        foreign = [text for text in unsure if ("." if "," in others else ",") in text]
        sheet.flag(heading, cells.isin(foreign), "written with one decimal mark and no thousands separator")
    return pd.Series(found[codes, 0], cells.index), pd.Series(found[codes, 1], cells.index)


def unit_of(sheet: Sheet, heading: str, *, are_clocks: bool = False) -> str | float:
    """The unit that the user gave, or else the heading's, or else that of the sizes beside it. It may be ''."""
    own, role = words.unit_of(heading), sheet.roles[heading]
    if sheet.given.unit is not None and not (own and role in ("wait_s", "bin_s")):
        return sheet.given.unit
    if role == "frame" or own == "frames":
        return "frames"
    unknown = words.unexplained(re.sub(r"(?i)\b(h+:)?m+:s+[.\w]*", "", heading) if are_clocks else heading)
    if unknown and role != "wait_s":
        ask_unit(sheet, f"The brackets in {heading!r} are not understood. It must hold single times, not distances.")
    beside = set(map(words.unit_of, sheet.every(*_SIDE_BY_SIDE))) - {""} if role in _SIDE_BY_SIDE else set()
    return own or (beside.pop() if len(beside) == 1 else _unit_in_a_column(sheet))


def _unit_in_a_column(sheet: Sheet) -> str:
    """What a 'Unit' column says, or ''. Under another heading, 'MS' could as well be an observer."""
    for heading in sheet.spare():
        said, is_headed = said_in(sheet.cells[heading].head(1000)), words.UNIT_HEADING.match(heading)
        units = {words.meaning(text, words.UNITS) for text in said}
        if is_headed and units - {""}:
            found = each(filled(sheet.cells[heading]), lambda text: words.meaning(words.plain(text), words.UNITS))
            sheet.flag(heading, found != found.mode()[0], "one unit throughout")
            return found.mode()[0]
        if units - {"s"} and (is_headed or "" not in units):
            ask_unit(sheet, f"Column {heading!r} says {listing(sorted(said))}.")
    return ""


def ask_unit(sheet: Sheet, why: str) -> None:
    sheet.ask("unit", f"{why} What is the unit?", UNIT_OPTIONS)


def _frame_rate(sheet: Sheet, heading: str) -> float:
    if sheet.given.fps is None:
        text = f"Column {heading!r} counts video frames. What is the frame rate? For hundredths, it is 100."
        sheet.ask("fps", text, {str(rate): rate for rate in _FRAME_RATES})
    return sheet.given.fps


def _in_seconds(sheet: Sheet, heading: str, numbers: np.ndarray, unit: str | float) -> np.ndarray:
    """NaN stands for a number that cannot be in this unit, such as 12.75 in minutes.seconds."""
    if unit == "frames":
        return numbers / _frame_rate(sheet, heading)
    if unit not in ("hhmmss", "mm.ss"):
        step = {"ms": 0.001, "min": 60}.get(unit, 1) if isinstance(unit, str) else unit
        return numbers / (1 / step)  # 28 / 10 is 2.8, but 28 * 0.1 is not
    digits = np.where(np.isinf(numbers), np.nan, numbers * 100 if unit == "mm.ss" else numbers)
    minutes, rest = np.divmod(digits.round(6), 100)
    hours, minutes = np.divmod(minutes, 100) if unit == "hhmmss" else (0, minutes)
    fits = (rest < 60) & ((minutes < 60) | (unit == "mm.ss"))
    return np.where(fits, 3600 * hours + 60 * minutes + rest, np.nan).round(6)


def _clock_seconds(sheet: Sheet, heading: str, text: str, unit: str | float) -> float:
    """12:07.1 is minutes and seconds. After hours, a fourth part is milliseconds if it has three digits, or frames."""
    if not (match := _CLOCK.fullmatch(f"0:{text}" if unit == "mm:ss:ff" else text)):
        return math.nan
    hours, minutes, rest, part = match.groups("")
    per_s = _frame_rate(sheet, heading) if hours and len(part) in (1, 2) else 1000
    if (part and not hours) or int(part or 0) >= per_s or (hours and int(minutes) >= 60):
        return math.nan
    total = 3600 * int(hours or 0) + 60 * int(minutes) + number(rest) + int(part or 0) / per_s
    return round(total / 60 if unit == "mm:ss" and hours else total, 6)


def _edges(text: str) -> tuple[float, float]:
    if not math.isnan(exact := number(text)):
        return exact, exact
    text = re.sub(rf"(?<=\d) ?({words.UNITS['s']})\.?$", "", words.folded(text))
    if match := _CLASS.fullmatch(text):
        return number(match[1]), number(match[2])
    if match := _OVER.fullmatch(text):
        return number(match[1] or match[2]), math.inf
    if match := _UNDER.fullmatch(text):
        return 0.0, number(match[1])
    return number(text), number(text)
