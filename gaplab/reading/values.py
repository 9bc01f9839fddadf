"""Step 3: the text in a column becomes numbers, sizes or decisions. Bad cells are flagged on the sheet."""

import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pandas as pd

from gaplab.errors import DataError
from gaplab.observations.table import LONGEST_PLAUSIBLE_S
from gaplab.reading import words
from gaplab.reading.header import Sheet, listing

_DECIMAL = r"(?:\d{1,20}(?:[.,]\d*)?|[.,]\d+)"
_NUMBER = re.compile(rf"[-+]?{_DECIMAL}(?:e[-+]?\d{{1,2}})?", re.I)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(rf"(.{{0,40}}\d) ?({'|'.join(words.UNITS.values())})\.?")
_CLASS = re.compile(rf"[\[(]?({_DECIMAL}) ?s? ?(?:[-–—−] ?<?|to|bis|;|, ) ?({_DECIMAL})[\])]?")
_OVER = re.compile(
    rf"(?:>=?|≥|over|above|more than) ?({_DECIMAL})|({_DECIMAL}) ?s? ?(?:\+|(?:or|and) (?:more|over|above))"
)
_UNDER = re.compile(rf"(?:<=?|≤|under|below|less than|up to) ?({_DECIMAL})")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}( .*)?|\d\d?[-. ]+[a-zä]{3,4}\.?|[a-z]{3}[- ]\d\d?", re.I)


def each(cells: pd.Series, convert: Callable[[str], object]) -> pd.Series:
    """Convert each distinct cell once."""
    codes, distinct = pd.factorize(cells)
    return pd.Series([convert(text) for text in distinct]).take(codes).set_axis(cells.index)


def number(text: str) -> float:
    """A number with a decimal point or a decimal comma, or NaN."""
    if "," in text and "." in text:
        if re.fullmatch(r"\d{1,3}(,\d{3}){1,4}\.\d+", text):
            text = text.replace(",", "")
        elif re.fullmatch(r"\d{1,3}(\.\d{3}){1,4},\d+", text):
            text = text.replace(".", "")
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan


def is_blank(cells: pd.Series) -> pd.Series:
    return each(cells, lambda text: text.casefold() in words.NOTHING).astype(bool)


def seconds(sheet: Sheet, heading: str) -> pd.Series:
    """A column of plain numbers in seconds, with NaN for any other cell."""
    text, per_s = _without_units(sheet, heading, sheet.cells[heading])
    return each(text, number) / per_s


def sizes(sheet: Sheet, heading: str, cells: pd.Series | None = None) -> pd.DataFrame:
    """size_s, bin_s and open_ended from cells such as '4.2', '4-5', '<1' and '>12'."""
    cells = sheet.cells[heading] if cells is None else cells
    text, per_s = _without_units(sheet, heading, cells)
    low, high = np.array(each(text, _edges).tolist()).reshape(-1, 2).T / per_s.to_numpy()
    size = np.where(np.isinf(high), low, (low + high) / 2)
    table = pd.DataFrame({"size_s": size, "bin_s": high - low, "open_ended": np.isinf(high)}, index=cells.index)
    table["bin_s"] = table["bin_s"].where((high > low) & ~table["open_ended"]).round(6)

    unread = table["size_s"].isna() | (high < low)
    dates = unread & each(cells.where(unread, ""), lambda text: bool(_DATE.fullmatch(text)))
    sheet.flag(heading, dates, "sizes, not dates (a spreadsheet turns 1-2 into a date: type '1 to 2' instead)")
    bound = is_open_ended(sheet).reindex(cells.index) & (size == 0)
    plausible = ((size > 0) | bound) & (size <= LONGEST_PLAUSIBLE_S) & ~unread
    sheet.flag(heading, ~plausible & ~dates, f"a number of seconds above zero, {LONGEST_PLAUSIBLE_S:g} at most")
    if len(size) > 6 and abs(size[-1] - size[:-1].sum()) < 1e-6 and size[-1] > 60:
        last = pd.Series(True, index=cells.index[-1:])
        sheet.flag(heading, last, "sizes, not the sum of those above (delete it, or write 'Total' beside it)")
    return table


def is_open_ended(sheet: Sheet) -> pd.Series:
    """The rows that a column of their own marks as lower bounds."""
    marks = [sheet.cells[name] for name in sheet.cells if "open_ended" in sheet.roles[name]]
    return each(marks[0], words.plain).isin(words.YES) if marks else pd.Series(False, sheet.cells.index)


def has_classes(cells: pd.Series) -> bool:
    """Whether any cell is a class of sizes, such as '4-5', or the date that a spreadsheet makes of one."""
    return any(_CLASS.match(text.casefold()) or _DATE.fullmatch(text) for text in cells.unique())


def counts(sheet: Sheet, heading: str, *, blank: float = math.nan) -> pd.Series:
    """Whole numbers, zero or more."""
    cells = each(sheet.cells[heading], _tidy)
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


def decisions(sheet: Sheet, heading: str, *, inverted: bool = False) -> pd.Series:
    """Whether each row was accepted. Under an `inverted` heading, such as 'Rejected', yes means no."""
    said = each(sheet.cells[heading], words.plain)
    found = list(said.value_counts().index)
    yes, no = (words.NO, words.YES) if inverted else (words.YES, words.NO)
    yes, no = yes | words.ACCEPTED, no | words.REJECTED
    shown = ", ".join(listing([text]) if text else "blanks" for text in found[:8])

    if sheet.accepted is not None:
        given = sheet.accepted if isinstance(sheet.accepted, list | tuple | set) else [sheet.accepted]
        yes = {words.plain(str(int(value) if isinstance(value, bool) else value)) for value in given}
        yes |= words.YES if "1" in yes else set()
        if not yes & set(found):
            raise DataError(f"accepted={sheet.accepted!r} is not in column {heading!r}. Choose from: {shown}.")
        rest = [text for text in found if text not in yes]
        # Only one unfamiliar value can mean rejected: a third is more likely a slip.
        no = (no & set(rest)) or set(rest[:1])
        sheet.accepted = None
    elif not (set(found) <= yes | no or (yes & set(found) and no & set(found))) or _has_own_key(heading):
        marks = [text for text in found if text]
        question = "Is a blank a rejection? If so, say" if len(marks) == 1 and "" in found else "Say"
        example = min(marks, key=lambda text: (text not in yes, text), default="yes")[:40]
        raise DataError(
            f"Column {heading!r} has {shown}. {question} which value means accepted, for example "
            f"accepted={example if example.isdigit() else repr(example)}."
        )
    elif "1" in found and not inverted and "acc" not in heading.casefold():
        sheet.notes.append(f"In {heading!r}, 1 was read as accepted. If it means rejected, add accepted=0.")
    sheet.flag(heading, ~said.isin(yes | no), "a value that means accepted or rejected")
    return said.isin(yes)


def labels(cells: pd.Series) -> pd.Series:
    """Ids and names: whole numbers if all of them are, and otherwise text. '007' stays text."""
    if all(re.fullmatch(r"(0|-?[1-9]\d{0,14})([.,]0+)?|", text) for text in cells.unique()):
        found = each(cells, number)
        return found if found.isna().any() else found.astype("int64")
    return each(cells, lambda text: unicodedata.normalize("NFC", text) or math.nan)


def as_typed(cells: pd.Series) -> pd.Series:
    """A column that we only carry along, as numbers or True and False if that is all it holds."""
    filled = set(cells.unique()) - words.NOTHING
    if set(cells.unique()) <= {"True", "False", "TRUE", "FALSE"}:
        return cells.isin(["True", "TRUE"])
    if filled and all(_NUMBER.fullmatch(text) and not re.match(r"0\d|\d{16}", text) for text in filled):
        found = each(cells, number)
        return found.astype("int64") if all(text.lstrip("-").isdigit() for text in cells.unique()) else found
    return labels(cells)


def frame_rate(sheet: Sheet, heading: str, what: str = "counts video frames") -> float:
    if sheet.fps is None:
        raise DataError(f"Column {heading!r} {what}. Give the video's frame rate, for example fps=30.")
    return sheet.fps


def _has_own_key(heading: str) -> bool:
    """Whether a heading such as 'Decision (0 = accept)' gives codes other than the usual ones."""
    return bool(re.search(r"0 ?[=:] ?(acc|yes)|1 ?[=:] ?(rej|no)|(acc\w*|yes) ?= ?0", heading, re.I))


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _without_units(sheet: Sheet, heading: str, cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The cells without their units, and how many of each cell's unit make a second."""
    usual = words.unit_of(heading) or "s"

    def split(cell: str) -> tuple[str, str]:
        match = _WITH_UNIT.fullmatch(cell := _tidy(cell))
        return (match[1], words.meanings(match[2], words.UNITS)[0]) if match else (cell, usual)

    pairs = each(cells, split)
    text, unit = pairs.map(lambda pair: pair[0]), pairs.map(lambda pair: pair[1])
    per_s = {"s": 1.0, "ms": 1000.0, "min": 1 / 60, "distance": 1.0}
    if (unit == "frames").any():
        per_s["frames"] = frame_rate(sheet, heading)
    sheet.flag(heading, unit == "distance", "times, not distances (divide by the speed)")

    # 1,234 is a decimal only beside other decimal commas, and 1.234 is not one beside them.
    unsure = {cell for cell in text.unique() if _THOUSANDS.fullmatch(cell)}
    others = [cell for cell in set(text.unique()) - unsure if _NUMBER.fullmatch(cell)]
    foreign = "." if any("," in cell for cell in others) else ","
    if others:
        doubtful = text.isin([cell for cell in unsure if foreign in cell])
        sheet.flag(heading, doubtful, "written with one decimal mark and no thousands separator")
    return text, unit.map(per_s).astype(float)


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
    if match := re.fullmatch(r"(?:0?0:)?(\d\d?):([0-5]\d[.,]\d+)", text):  # a stopwatch's 00:04.2
        return (round(60 * number(match[1]) + number(match[2]), 6),) * 2
    return math.nan, math.nan
