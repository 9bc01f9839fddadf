"""Step 3: the text in a column becomes numbers or sizes. Bad cells are flagged on the sheet."""

import math
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from gaplab.observations.table import LONGEST_PLAUSIBLE_S
from gaplab.reading import units, words
from gaplab.reading.draft import Sheet

_DECIMAL = r"(?:\d{1,20}(?:[.,]\d*)?|[.,]\d+)"
NUMBER = re.compile(rf"[-+]?{_DECIMAL}(?:e[-+]?\d{{1,2}})?", re.I)
_BARE = re.compile(r"[0-9]{1,20}(?:\.[0-9]*)?")
_STOPWATCH = re.compile(r"(?:0?0:(?=.*:)|(?=.*[.,])|(?=0))(\d\d?):([0-5]\d(?:[.,]\d+)?)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_THOUSANDS_SPACE = re.compile(r"(?<=\d)[\u00a0\u202f](?=\d{3}\b)")
_WITH_UNIT = re.compile(rf"(.{{0,40}}\d) ?({'|'.join(words.UNITS.values())})\.?")
_CLASS = re.compile(rf"[\[(]?({_DECIMAL}) ?s? ?(?:[-–—−] ?<?|to|bis|;|, ) ?({_DECIMAL})[\])]?")
_OVER = re.compile(
    rf"(?:>=?|≥|over|above|more than) ?({_DECIMAL})|({_DECIMAL}) ?s? ?(?:\+|(?:or|and) (?:more|over|above))"
)
_UNDER = re.compile(rf"(?:<=?|≤|under|below|less than|up to) ?({_DECIMAL})")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}( .*)?|\d\d?[-. ]+[a-zä]{3,4}\.?|[a-z]{3}[- ]\d\d?", re.I)


def each(cells: pd.Series, convert: Callable[[str], object]) -> pd.Series:
    """Convert each distinct cell once."""
    codes, distinct = pd.factorize(cells.to_numpy(object))
    return pd.Series([convert(text) for text in distinct]).take(codes).set_axis(cells.index)


def number(text: str) -> float:
    """A number with a decimal point or a decimal comma, or NaN."""
    if "," in text and "." in text:
        if re.fullmatch(r"\d{1,3}(,\d{3}){1,4}\.\d+", text):
            text = text.replace(",", "")
        elif re.fullmatch(r"\d{1,3}(\.\d{3}){1,4},\d+", text):
            text = text.replace(".", "")
    return float(text.replace(",", ".")) if NUMBER.fullmatch(text) else math.nan


def is_blank(cells: pd.Series) -> pd.Series:
    return cells.isin([text for text in cells.unique() if text.casefold() in words.NOTHING])


def is_ticked(cells: pd.Series) -> pd.Series:
    return ~each(cells, words.plain).isin(words.NO | words.NOTHING)


def note_holes(sheet: Sheet, heading: str) -> None:
    """A few blanks inside a list, not at its end, are values that were lost."""
    blank = is_blank(sheet.cells[heading])
    inside = blank.loc[: (~blank)[::-1].idxmax()]
    if 0 < inside.mean() < 0.1:
        sheet.note(f"The list under {heading!r} has no value on {sheet.where(inside.index[inside])}.")


def share_of_numbers(cells: pd.Series) -> float:
    """The share of the filled cells that hold a number, a size or a time."""
    filled = [text for text in cells.head(1000) if text.casefold() not in words.NOTHING]
    return sum(bool(re.match(r"[-+<>≤≥\[(]? ?[.,]?\d", text)) for text in filled) / max(len(filled), 1)


def all_match(pattern: str, cells: pd.Series) -> bool:
    """Whether the column has filled cells, and each of them fits the pattern."""
    filled = [text for text in cells.unique() if text]
    return bool(filled) and all(re.fullmatch(pattern, words.plain(text)) for text in filled)


def could_be_clock(cells: pd.Series) -> bool:
    """Whether the column holds times, or numbers that rise and do not just count the rows."""
    steps = each(cells, number).dropna().diff().dropna()
    rises = len(steps) > 2 and (steps >= 0).mean() > 0.9 and steps.max() > 1
    return bool(rises or cells.str.contains(r"\d:\d\d").any())


def whole_numbers(cells: pd.Series) -> pd.Series | None:
    """The column as numbers, with 0 for a blank, if all are whole and none is negative."""
    found = each(cells, number).mask(is_blank(cells), 0)
    return found if ((found >= 0) & (found % 1 == 0)).all() else None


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

    unread = table["size_s"].isna() | (high < low)
    dates = unread & cells.isin(list(filter(_DATE.fullmatch, cells[unread].unique())))
    sheet.flag(heading, dates, "sizes, not dates (a spreadsheet turns 1-2 into a date: type '1 to 2' instead)")
    too_long = size > LONGEST_PLAUSIBLE_S
    if too_long.sum() > max(2, len(size) / 10) and sheet.given.unit is None:
        units.ask_unit(sheet, f"Many sizes under {heading!r} would be over an hour, if they were seconds.")
        too_long[:] = False
    is_bound = _is_open_ended(sheet).reindex(cells.index) & (size == 0)
    bad = unread | too_long | ((size <= 0) & ~is_bound)
    sheet.flag(heading, bad & ~dates, f"a number of seconds above zero, {LONGEST_PLAUSIBLE_S:g} at most")
    for row in range(max(6, len(size) - 3), len(size)):
        if summary := _summary_of(size[:row], size[row]):
            wanted = f"sizes, not the {summary} of those above (delete it and any other summary below the sizes)"
            sheet.flag(heading, pd.Series(True, index=cells.index[[row]]), wanted)
    return table


def _summary_of(above: np.ndarray, value: float) -> str:
    """'sum' or 'mean', if the value is that. A mean counts only if it has more decimals than the sizes."""
    if value > 60 and abs(value - above.sum()) < 1e-6:
        return "sum"
    is_finer = any((above.round(n) == above).all() and round(value, n) != value for n in (0, 1, 2, 3))
    return "mean" if is_finer and abs(value - above.mean()) <= 0.005 else ""


def has_classes(cells: pd.Series) -> bool:
    """Whether any cell is a class of sizes, such as '4-5', or the date that a spreadsheet makes of one."""
    return any(_CLASS.match(text.casefold()) or _DATE.fullmatch(text) for text in cells.unique())


def counts(sheet: Sheet, heading: str, cells: pd.Series | None = None, *, blank: float = math.nan) -> pd.Series:
    """Whole numbers, zero or more."""
    cells = each(sheet.cells[heading] if cells is None else cells, words.folded)
    found = each(cells, lambda text: math.nan if _THOUSANDS.fullmatch(text) else number(text))
    found = found.mask(is_blank(cells), blank)
    good = found.between(0, 1e12) & (found % 1 == 0)
    sheet.flag(heading, ~good, "a whole number, zero or more, without a thousands separator")
    return found.where(good, 0).astype("int64")


def flags(sheet: Sheet, heading: str) -> pd.Series:
    """True or False. A blank is False."""
    said = each(sheet.cells[heading], words.plain)
    sheet.flag(heading, ~said.isin(words.YES | words.NO | {""}), "True or False")
    return said.isin(words.YES)


def _is_open_ended(sheet: Sheet) -> pd.Series:
    """The rows that a column of their own marks as lower bounds."""
    marks = [sheet.cells[name] for name in sheet.cells if "open_ended" in sheet.roles[name]]
    return each(marks[0], words.plain).isin(words.YES) if marks else pd.Series(False, sheet.cells.index)


def _in_seconds(sheet: Sheet, heading: str, cells: pd.Series) -> np.ndarray:
    """The least and the most that each cell can mean."""
    codes, distinct = pd.factorize(cells.to_numpy(object))
    split = [_without_unit(cell) for cell in distinct]
    texts = [text for text, _ in split]
    own_unit = np.array([unit for _, unit in split], dtype=object)
    edges = np.array([_edges(text) for text in texts]).reshape(-1, 2)

    bare = edges[own_unit == ""]
    usual = units.unit_for(sheet, heading, bare[np.isfinite(bare)])
    for unit in set(own_unit):
        chosen = own_unit == unit
        edges[chosen] = units.to_seconds(sheet, heading, edges[chosen], unit or usual)
        if (unit or usual) == "distance":
            sheet.flag(heading, pd.Series(chosen[codes], cells.index), "times, not distances (divide by the speed)")
    doubtful = pd.Series(_may_be_thousands(texts)[codes], cells.index)
    sheet.flag(heading, doubtful, "written with one decimal mark and no thousands separator")
    return edges[codes].T


def _without_unit(cell: str) -> tuple[str, str]:
    """A cell's text, and the unit typed in it, if any."""
    if _BARE.fullmatch(cell):
        return cell, ""
    cell = words.folded(_THOUSANDS_SPACE.sub("", cell))
    if match := _WITH_UNIT.fullmatch(cell):
        return match[1], words.meaning(match[2], words.UNITS)
    return cell, "s" if ":" in cell else ""


def _may_be_thousands(texts: list[str]) -> np.ndarray:
    """1,234 is a decimal only beside other decimal commas, and 1.234 is not one beside them."""
    if not any("," in text for text in texts):
        return np.zeros(len(texts), dtype=bool)
    unsure = set(filter(_THOUSANDS.fullmatch, texts))
    others = [text for text in texts if text not in unsure and NUMBER.fullmatch(text)]
    foreign = "." if any("," in text for text in others) else ","
    return np.array([bool(others) and text in unsure and foreign in text for text in texts])


def _edges(text: str) -> tuple[float, float]:
    """The least and the most that a size cell can mean."""
    if not math.isnan(exact := number(text)):
        return exact, exact
    if match := _CLASS.fullmatch(text):
        return number(match[1]), number(match[2])
    if match := _OVER.fullmatch(text):
        return number(match[1] or match[2]), math.inf
    if match := _UNDER.fullmatch(text):
        return 0.0, number(match[1])
    if match := _STOPWATCH.fullmatch(text):  # 00:04.2 or 0:00:04, but not 4:25, which may be a slip for 4.25
        return (round(60 * number(match[1]) + number(match[2]), 6),) * 2
    return math.nan, math.nan
