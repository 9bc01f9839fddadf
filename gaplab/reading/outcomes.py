"""A column of decisions: which of its values mean accepted, and which rejected."""

import re

import pandas as pd

from gaplab.errors import counted
from gaplab.reading import values, words
from gaplab.reading.sheet import Sheet, listing

_YES, _NO = words.YES | words.ACCEPTED, words.NO | words.REJECTED
_MOST_CODES = 12


def decisions(sheet: Sheet, heading: str, cells: pd.Series) -> pd.Series:
    """Whether each row was accepted. Rows that the user's codes leave out are missing from it."""
    said = values.each(cells, _code)
    found = list(said.value_counts().index)
    yes, no = _meanings(sheet, heading, found)
    for code in sorted(found[:_MOST_CODES]):
        typed = cells[(said == code).idxmax()] if code else ""
        sheet.codes[typed] = "accepted" if code in yes else "rejected" if code in no else ""

    strange = ~said.isin(yes | no)
    if strange.any() and yes and no and sheet.given.accepted is not None and sheet.given.rejected is not None:
        sheet.codes = {text: meaning or None for text, meaning in sheet.codes.items()}
        sheet.note(
            f"Left out {counted(strange.sum(), 'row')} with {listing(cells[strange].unique())} under {heading!r}, "
            f"which is neither accepted nor rejected: {sheet.where(said.index[strange])}."
        )
        return said[~strange].isin(yes)
    if yes and no and strange.sum() <= max(3, len(said) / 10):  # more would be a code of their own, not slips
        sheet.flag(heading, strange, "accepted or rejected (with accepted= and rejected=, others are left out)")
    elif "" in found and _are_measurements([code for code in found if code]):
        sheet.codes = {}
        sheet.ask("rejected", f"Under {heading!r}, is a blank a rejection, and any number an acceptance?", {"yes": ""})
    elif strange.any():
        ask_meaning(sheet, heading)
    return said.isin(yes)


def ask_meaning(sheet: Sheet, heading: str, why: str = "") -> None:
    """Every value is offered, so that no example suggests the wrong one."""
    options = {text[:40] or "blank": as_argument(text) for text in sheet.codes}
    argument = "accepted" if sheet.given.accepted is None else "rejected"
    text = f"{why}Column {heading!r} has {listing(options)}. Say which value means {argument}."
    if len(options) > 2:
        text += " It may be a list. With both accepted= and rejected=, other rows are left out. Counts need a 'total'."
    sheet.ask(argument, text, options)


def as_argument(text: str) -> int | str:
    return int(text) if re.fullmatch(r"0|[1-9]\d{0,8}", text) else text


def _meanings(sheet: Sheet, heading: str, found: list[str]) -> tuple[set[str], set[str]]:
    """The codes that mean accepted, and those that mean rejected. Both are empty if that is in doubt."""
    given_yes, given_no = (_given(sheet, heading, argument, found) for argument in ("accepted", "rejected"))
    rest = [code for code in found if code not in given_yes | given_no]
    yes, no = _YES.intersection(rest), _NO.intersection(rest)
    if given_no == {""} and _are_measurements(rest):
        yes = set(rest)
    if given_yes or given_no:
        # Only one unfamiliar value can be the opposite: a third is more likely a slip.
        yes, no = given_yes or yes or set(rest[:1]), given_no or no or set(rest[:1])
        return (set(), set()) if yes & no else (yes, no)
    is_familiar = bool(yes and no) or yes | no == set(found)
    # A heading such as 'Decision (0 = accept)' or 'Result (waited?)' may turn 1 and 0 around.
    has_own_key = re.search("[=:]", heading) or not (_YES | _NO).issuperset(words.unexplained(heading))
    if not is_familiar or (has_own_key and not set(found) <= words.ACCEPTED | words.REJECTED):
        return set(), set()
    if "1" in yes and "acc" not in heading.casefold():
        sheet.note(f"In {heading!r}, 1 was read as accepted. If it means rejected, add accepted=0.")
    return yes, no


def _code(text: str) -> str:
    """A value without its case and punctuation. Numbers keep theirs, and all blanks are alike."""
    if text.casefold() in words.NOTHING - {"-", "none"}:
        return ""
    return text if values.number(text) % 1 > 0 else words.plain(text)


def _given(sheet: Sheet, heading: str, argument: str, found: list[str]) -> set[str]:
    given = getattr(sheet.given, argument)
    if given is None:
        return set()
    listed = given if isinstance(given, list | tuple | set) else [given]
    codes = {_code(str(int(value) if isinstance(value, bool) else value)) for value in listed}
    if not codes & set(found):  # True is also 'yes'
        codes |= words.YES if "1" in codes else words.NO if "0" in codes else set()
    if not codes & set(found):
        sheet.faults.append(f"{argument}={given!r} is not in column {heading!r}, which has {listing(found)}.")
    return codes & set(found)


def _are_measurements(codes: list[str]) -> bool:
    """Such as the time at which the driver set off, which only an acceptance has."""
    is_timed = len(codes) > 3 or any(re.search("[.,]", code) for code in codes)
    return is_timed and all(map(words.NUMERIC.match, codes))
