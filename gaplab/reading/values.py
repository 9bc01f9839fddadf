"""The text in a column becomes numbers or sizes, in seconds. Bad cells are flagged on the sheet."""

import math
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from gaplab.observations.table import LONGEST_PLAUSIBLE_S
from gaplab.reading import units, words
from gaplab.reading.sheet import Sheet

_DECIMAL = r"(?:\d{1,20}(?:[.,]\d*)?|[.,]\d+)"
NUMBER = re.compile(rf"[-+]?{_DECIMAL}(?:e[-+]?\d{{1,2}})?", re.I)
_STOPWATCH = re.compile(r"(?:0?0:(?=.*:)|(?=.*[.,])|(?=0))(\d\d?):([0-5]\d(?:[.,]\d+)?)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"\d{1,3}([,.\s'’])\d{3}(?:\1\d{3}){0,3}(?:(?!\1)[.,]\d+)?")
_WITH_UNIT = re.compile(rf"(.{{0,40}}\d) ?({words.ANY_UNIT})\.?")
_CLASS = re.compile(rf"[\[(]?({_DECIMAL}) ?s? ?(?:[-–—−] ?<?|to|bis|;|, ) ?({_DECIMAL})[\])]?")
_OVER = re.compile(rf"(?:>=?|≥|over|above|more than) ?({_DECIMAL})|({_DECIMAL}) ?s? ?(?:\+|(?:or|and) (?:more|over))")
_UNDER = re.compile(rf"(?:<=?|≤|under|below|less than|up to) ?({_DECIMAL})")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}( .*)?|\d\d?[-. ]+[a-zä]{3,4}\.?|[a-z]{3}[- ]\d\d?", re.I)


def each(cells: pd.Series, convert: Callable[[str], object]) -> pd.Series:
    """Convert each distinct cell once."""
    codes, distinct = pd.factorize(cells.to_numpy(object))
    return pd.Series([convert(text) for text in distinct]).take(codes).set_axis(cells.index)


def number(text: str) -> float:
    """A number with a decimal point or a decimal comma, or NaN."""
    if NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    grouped = _GROUPED.fullmatch(text)
    return float(text.replace(grouped[1], "").replace(",", ".")) if grouped else math.nan


def is_blank(cells: pd.Series) -> pd.Series:
    return cells.isin([text for text in cells.unique() if text.casefold() in words.NOTHING])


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


def is_ticked(cells: pd.Series) -> pd.Series:
    return ~is_blank(cells) & ~each(cells, words.plain).isin(words.NO)


def has_ticks(cells: pd.Series) -> bool:
    return said_in(cells) <= words.TICKS | words.NO


def has_numbers(cells: pd.Series) -> bool:
    """Whether most of the filled cells hold a number, a size or a time."""
    sample = filled(cells).head(1000)
    return sum(bool(words.NUMERIC.match(text)) for text in sample) > len(sample) / 2


def has_classes(cells: pd.Series) -> bool:
    """Whether any cell is a class of sizes, such as '4-5', or the date that a spreadsheet makes of one."""
    return any(_CLASS.match(text.casefold()) or _DATE.fullmatch(text) for text in cells.unique())


def are_whole(cells: pd.Series, reaching: int = 0) -> bool:
    """Whether all the filled cells are whole numbers, and the largest reaches this far."""
    found = [number(text) for text in filled(cells).unique()]
    return all(value % 1 == 0 for value in found) and max(found, default=0) >= reaching


def seconds(sheet: Sheet, heading: str, cells: pd.Series | None = None) -> pd.Series:
    """A column of single numbers in seconds, with NaN for any other cell."""
    cells = sheet.cells[heading] if cells is None else cells
    low, high = _in_seconds(sheet, heading, cells)
    return pd.Series(low, index=cells.index).where(low == high)


def sizes(sheet: Sheet, heading: str, cells: pd.Series | None = None) -> pd.DataFrame:
    """size_s, bin_s and open_ended from cells such as '4.2', '4-5', '<1' and '>12'."""
    cells = sheet.cells[heading] if cells is None else cells
    low, high = _in_seconds(sheet, heading, units.as_minutes_and_seconds(sheet, heading, cells))
    is_open = np.isinf(high)
    size = np.where(is_open, low, (low + high) / 2)
    width = np.where((high > low) & ~is_open, high - low, np.nan).round(6)
    table = pd.DataFrame({"size_s": size, "bin_s": width, "open_ended": is_open}, index=cells.index)
    if marks := sheet.one("open_ended"):
        table["open_ended"] |= flags(sheet, marks)[cells.index]

    unread = table["size_s"].isna() | (high < low)
    dates = unread & cells.isin(list(filter(_DATE.fullmatch, cells[unread].unique())))
    sheet.flag(heading, dates, "sizes, not dates (a spreadsheet turns 1-2 into a date: type '1 to 2' instead)")
    too_long = size > LONGEST_PLAUSIBLE_S
    if too_long.sum() > max(2, len(size) / 10) and sheet.given.unit is None:
        units.ask_unit(sheet, f"Many sizes under {heading!r} would be over an hour, if they were seconds.")
    # A recording can stop at the very start of an interval, so a lower bound may be zero.
    bad = unread | too_long | (size < 0) | ((size == 0) & ~(table["open_ended"] & bool(marks)))
    sheet.flag(heading, bad & ~dates, f"a number of seconds above zero, {LONGEST_PLAUSIBLE_S:g} at most")
    return table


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


def _in_seconds(sheet: Sheet, heading: str, cells: pd.Series) -> np.ndarray:
    """The least and the most that each cell can mean."""
    codes, distinct = pd.factorize(cells.to_numpy(object))
    parsed = list(map(_parsed, distinct))
    edges = np.array([cell[:2] for cell in parsed], dtype=float).reshape(-1, 2)
    own_unit = np.array([cell[2] for cell in parsed], dtype=object)
    for unit in set(own_unit):
        chosen = own_unit == unit
        meant = unit or units.unit_for(sheet, heading, edges[chosen])
        edges[chosen] = units.to_seconds(sheet, heading, edges[chosen], meant)
        if meant == "distance":
            sheet.flag(heading, pd.Series(chosen[codes], cells.index), "times, not distances (divide by the speed)")
    sheet.flag(heading, cells.isin(_may_be_thousands(distinct)), "written with one decimal mark and no separator")
    return edges[codes].T


def _may_be_thousands(texts: np.ndarray) -> list[str]:
    """1,234 is a decimal only beside other decimal commas, and 1.234 is not one beside them."""
    if not any("," in text for text in texts):
        return []
    unsure = set(filter(_THOUSANDS.fullmatch, texts))
    others = [text for text in texts if text not in unsure and NUMBER.fullmatch(text)]
    foreign = "." if any("," in text for text in others) else ","
    return [text for text in unsure if others and foreign in text]


def _parsed(text: str) -> tuple[float, float, str]:
    """The least and the most that a cell can mean, and the unit typed in it, if any."""
    if not math.isnan(exact := number(text)):
        return exact, exact, ""
    text, unit = words.folded(text), ""
    if match := _WITH_UNIT.fullmatch(text):
        text, unit = match[1], words.meaning(match[2], words.UNITS)
    if match := _CLASS.fullmatch(text):
        return number(match[1]), number(match[2]), unit
    if match := _OVER.fullmatch(text):
        return number(match[1] or match[2]), math.inf, unit
    if match := _UNDER.fullmatch(text):
        return 0.0, number(match[1]), unit
    if match := _STOPWATCH.fullmatch(text):  # 00:04.2 or 0:00:04, but not 4:25, which may be a slip for 4.25
        exact = round(60 * number(match[1]) + number(match[2]), 6)
        return exact, exact, "s"
    return number(text), number(text), unit if NUMBER.fullmatch(text) else ""
