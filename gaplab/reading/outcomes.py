"""Step 3 for a column of decisions: which of its values mean accepted, and which rejected."""

import re

import pandas as pd

from gaplab.errors import counted
from gaplab.reading import values, words
from gaplab.reading.draft import Sheet, listing

_YES, _NO = words.YES | words.ACCEPTED, words.NO | words.REJECTED
_MOST_CODES = 8


def leave_out_other_codes(sheet: Sheet, heading: str) -> None:
    """Once the user has said what means accepted and what rejected, other rows are no decisions."""
    if sheet.given.accepted is None or sheet.given.rejected is None:
        return
    said = values.each(sheet.cells[heading], _code)
    yes, no = _codes(sheet, "accepted"), _codes(sheet, "rejected")
    other = ~said.isin(yes | no)
    if other.any() and said.isin(yes).any() and said.isin(no).any():
        sheet.note(
            f"Left out {counted(other.sum(), 'row')} with {listing(sheet.cells[heading][other].unique())} under "
            f"{heading!r}, which is neither accepted nor rejected: {sheet.where(said.index[other])}."
        )
        sheet.cells = sheet.cells[~other]


def decisions(sheet: Sheet, heading: str, *, inverted: bool = False) -> pd.Series:
    """Whether each row was accepted. Under an `inverted` heading, such as 'Rejected', yes means no."""
    said = values.each(sheet.cells[heading], _code)
    found = list(said.value_counts().index)
    yes, no = (words.NO | words.ACCEPTED, words.YES | words.REJECTED) if inverted else (_YES, _NO)
    given_yes, given_no = _codes(sheet, "accepted"), _codes(sheet, "rejected")
    rest = [code for code in found if code not in given_yes | given_no]

    if given_yes or given_no:
        fits = _fit(sheet, heading, "accepted", found) and _fit(sheet, heading, "rejected", found)
        if given_no == {""} and _are_measurements(rest):
            yes = set(rest)
        # Only one unfamiliar value can be the opposite: a third is more likely a slip.
        yes = given_yes or yes.intersection(rest) or set(rest[:1])
        no = given_no or no.intersection(rest) or set(rest[:1])
        is_clear = fits and not yes & no
    else:
        is_clear = set(found) <= yes | no or bool(yes.intersection(found) and no.intersection(found))
        is_clear = is_clear and not _may_have_own_key(heading, found)
        if "1" in found and not inverted and "acc" not in heading.casefold():
            sheet.note(f"In {heading!r}, 1 was read as accepted. If it means rejected, add accepted=0.")

    strange = ~said.isin(yes | no)
    if is_clear and strange.sum() <= max(3, len(said) / 10):  # more would be a code of their own, not slips
        sheet.flag(heading, strange, "a value that means accepted or rejected")
    if not is_clear or strange.any():
        ask_meaning(sheet, heading)
    return said.isin(yes)


def _code(text: str) -> str:
    """A value without its case and punctuation. Numbers keep theirs, and all blanks are alike."""
    if text.casefold() in words.NOTHING - {"-", "none"}:
        return ""
    return text if values.number(text) % 1 > 0 else words.plain(text)


def _codes(sheet: Sheet, argument: str) -> set[str]:
    given = sheet.argument(argument)
    if given is None:
        return set()
    given = given if isinstance(given, list | tuple | set) else [given]
    codes = {_code(str(int(value) if isinstance(value, bool) else value)) for value in given}
    if argument == "accepted":
        return codes | words.YES if "1" in codes else codes
    return codes | words.NO if "0" in codes else codes


def _fit(sheet: Sheet, heading: str, argument: str, found: list[str]) -> bool:
    """Whether an argument, if it was given, names a value that the column has."""
    codes = _codes(sheet, argument)
    if codes and not codes.intersection(found):
        sheet.faults.append(f"{argument}={sheet.argument(argument)!r} is not in column {heading!r}.")
        return False
    return True


def _are_measurements(codes: list[str]) -> bool:
    """Such as the time at which the driver set off, which only an acceptance has."""
    is_timed = len(codes) > 3 or any(re.search("[.,]", code) for code in codes)
    return is_timed and all(re.match(r"-?\d", code) for code in codes)


def _may_have_own_key(heading: str, found: list[str]) -> bool:
    """Whether a heading such as 'Decision (0 = accept)' or 'Result (waited?)' may turn 1 and 0 around."""
    if set(found) <= words.ACCEPTED | words.REJECTED:
        return False
    pairs = re.findall(r"(\w+) ?(?:[=:]|\bfor\b|\bif\b|\bmeans\b) ?(not \w+|\w+)", words.folded(heading))
    if any(_YES.intersection(pair) and _NO.intersection(pair) for pair in pairs):
        return True
    familiar = _YES | _NO | {"if", "means", "not", "otherwise", "else", "binary", "bool", "boolean", "driver"}
    return not familiar.issuperset(words.unexplained(heading))


def ask_meaning(sheet: Sheet, heading: str, why: str = "") -> None:
    """Every value is offered for both meanings, so that no example suggests the wrong one."""
    said = values.each(sheet.cells[heading], _code)
    found = list(said.value_counts().index)
    first = sheet.cells[heading].groupby(said).first()
    typed = {code: first[code][:40] if code else "" for code in sorted(found[:_MOST_CODES], key=_blank_last)}
    options = {text or "blank": int(text) if re.fullmatch(r"0|[1-9]\d*", text) else text for text in typed.values()}
    shown = ", ".join(repr(text) if text else "blanks" for text in typed.values())
    has = f"{why}Column {heading!r} has {shown}{', ...' if len(found) > _MOST_CODES else ''}."

    marks = [code for code in found if code]
    if "" in found and _are_measurements(marks):
        sheet.ask("rejected", f"{has} Is a blank a rejection, and any number an acceptance?", {"yes": ""})
    elif len(found) <= 2:
        lead = "Is a blank a rejection? Say" if "" in found else "Say"
        sheet.ask("accepted", f"{has} {lead} which value means accepted.", options)
        if sheet.given.rejected is not None:
            sheet.ask("rejected", "Say which means rejected.", options)
    else:
        sheet.ask("accepted", f"{has} Say which value means accepted.", options)
        text = "Say also which means rejected, or give a list. Rows with any other value will be left out."
        if "" in typed:
            options |= {f"{label} and blank": [value, ""] for label, value in options.items() if value != ""}
        sheet.ask("rejected", text, options)


def _blank_last(code: str) -> tuple[bool, str]:
    return not code, code
