"""The layouts with one size on each row: decisions, with what their codes mean, and saturated counts."""

import re

import pandas as pd

from gaplab.errors import counted, listing
from gaplab.observations.grouping import drivers_of
from gaplab.observations.provenance import Finding
from gaplab.observations.symptoms import Lengths, swapped
from gaplab.observations.table import DRIVER_WANTED
from gaplab.reading import labels, values, words
from gaplab.reading.sheet import Sheet, ordinary

_KINDS = {"lag": "lag", "l": "lag", "gap": "gap", "g": "gap"}
_DOUBTED = re.compile(r"(in)?valid|(in|ex)clude[ds]?|ignore[ds]?|discard(ed)?|usable")
_FEWEST_DRIVERS_TO_TELL = 8
_YES, _NO = words.YES | words.ACCEPTED, words.NO | words.REJECTED
_MOST_CODES = 12


def table(sheet: Sheet) -> pd.DataFrame:
    """A row per decision."""
    parts = _taking_turns(sheet, "accepted")
    heading, said = next(iter(parts)), pd.concat(parts.values()).sort_index()
    accepted = _outcomes(sheet, heading, said)
    sheet.cells = sheet.cells.loc[accepted.index]
    sizes = {name: values.sizes(sheet, name, cells) for name, cells in _taking_turns(sheet, "size_s").items()}
    if set(map(words.kind_in, sizes)) == {"lag", "gap"}:
        sizes = {name: part.assign(kind=words.kind_in(name)) for name, part in sizes.items()}
    found = pd.concat(sizes.values()).sort_index().assign(accepted=accepted)
    _add_details(sheet, found)
    sheet.settle()

    is_assumed = sheet.given.accepted is None and sheet.given.rejected is None and "acc" not in heading.casefold()
    if is_assumed and "1" in sheet.codes and swapped(Lengths(found)):
        sheet.codes = dict.fromkeys(sheet.codes, "")
        _ask_meaning(sheet, heading, "With 1 as accepted, drivers reject the long gaps. ")
    _account_for_spare_columns(sheet, found)
    ids = drivers(sheet, accepted)
    return found if ids is None else found.assign(driver=ids)


def saturated(sheet: Sheet) -> pd.DataFrame:
    """A row per gap under a standing queue, with the number of vehicles that entered."""
    found = values.sizes(sheet, heading := sheet.one("size_s"))
    sheet.flag(heading, found["open_ended"] | found["bin_s"].notna(), "an exact size in a saturated count")
    return found.assign(entered=values.counts(sheet, sheet.one("entered")))


def drivers(sheet: Sheet, ends_wait: pd.Series) -> pd.Series | None:
    """The driver of each row. An id may be left out until a row ends that driver's wait."""
    headings = sheet.every("driver")
    are_parts = len(headings) > 1 and headings[0] in sheet.named
    if not are_parts and (not sheet.one("driver") or (sheet.cells[headings[0]] == "").all()):
        return None
    parts = []
    for heading in headings:
        ids = sheet.cells[heading]
        if (blank := ids == "").any() and not ends_wait.shift(fill_value=True)[blank].any():
            ids = ids[~blank].reindex(ids.index, method="ffill")
        sheet.flag(heading, values.is_blank(ids), DRIVER_WANTED if heading == "driver" else "filled in")
        parts.append(ids)
        if are_parts and heading.lower() != "driver":  # a site stays a site as well
            sheet.roles[heading] = words.meaning(heading.lower(), words.LABELS)
    return labels.ids(parts[0].str.cat(parts[1:], sep="/") if are_parts else parts[0])


def refuse_second_acceptance(sheet: Sheet, found: pd.DataFrame) -> None:
    takers = drivers_of(found[found["accepted"]])
    if takers is None or takers.is_unique:
        return
    twice, heading = takers[takers.duplicated()].iloc[0], (sheet.every("driver") or ["driver"])[0]
    options = {"they are participants": {heading: "participant"}, "they are no drivers' ids": ordinary(heading)}
    options |= {f"they start again under {other!r}": {other: "driver", heading: "driver"} for other in sheet.spare()}
    text = (
        f"Driver {str(twice)[:40]} accepts more than once, on {sheet.where(takers.index[takers == twice])}. If that is "
        "a slip, or the codes are swapped, correct it. Do the ids start again at each site, or are they participants?"
    )
    sheet.ask("columns", text, options)


def _taking_turns(sheet: Sheet, role: str) -> dict[str, pd.Series]:
    """The cells of a role's column. Lags and gaps may have one each, if no row fills both."""
    if len(headings := sheet.every(role)) == 2:
        first, second = (~values.is_blank(sheet.cells[heading]) for heading in headings)
        if not (first & second).any():
            return {headings[0]: sheet.cells[headings[0]][~second], headings[1]: sheet.cells[headings[1]][second]}
    return {sheet.one(role): sheet.cells[headings[0]]}


def _add_details(sheet: Sheet, found: pd.DataFrame) -> None:
    # Tables of ours that were joined have blanks in the columns that only one of them had.
    is_ours = "size_s" in sheet.cells
    if heading := sheet.one("kind"):
        found["kind"] = values.each(sheet.cells[heading], words.plain).map(_KINDS)
        sheet.flag(heading, found["kind"].isna() & ~(values.is_blank(sheet.cells[heading]) & is_ours), "'lag' or 'gap'")
    for role in ("wait_s", "bin_s"):
        if heading := sheet.one(role):
            found[role] = values.seconds(sheet, heading)
            sheet.flag(heading, ~(found[role] >= 0) & ~values.is_blank(sheet.cells[heading]), "seconds, 0 or more")
    if heading := sheet.one("longest_only"):
        found["longest_only"] = values.flags(sheet, heading)
    if heading := sheet.one("count"):
        is_single = (sheet.cells[heading] == "") & found["bin_s"].isna() & is_ours
        found["count"] = values.counts(sheet, heading, sheet.cells[heading].mask(is_single, "1"))


def _account_for_spare_columns(sheet: Sheet, found: pd.DataFrame) -> None:
    """A column that we do not use may name the drivers, or say how often a row counts, or that it should not."""
    starts = found["accepted"].shift(fill_value=True)
    is_anonymous = "size_s" not in sheet.cells and not sheet.every("driver", "count")
    can_tell = is_anonymous and _FEWEST_DRIVERS_TO_TELL <= starts.sum() < len(starts)
    for heading in sheet.spare() + sheet.every("vehicle"):
        cells = sheet.cells[heading]
        if _DOUBTED.fullmatch(words.plain(heading)) and cells.nunique() > 1:
            text = f"Every row was used, whatever {heading!r} says. Filter the table if some should not count."
            sheet.findings.append(Finding("marked rows", False, text))
        changes_in_step = can_tell and (~cells.duplicated() & (cells != "")).equals(starts)
        if is_anonymous and changes_in_step and not cells.str.contains("[.,]").any():
            sheet.roles[heading], is_anonymous = "driver", False
            sheet.note(f"{heading!r} changes after each acceptance, so it was read as the driver.")
    # Observed one by one, sizes would not come so neatly: in order, and never twice with one decision.
    is_neat = not found.duplicated(["size_s", "accepted"]).any() and len(found) > 3
    counts = [heading for heading in sheet.spare() if values.are_whole(sheet.cells[heading], reaching=2)]
    in_order = found.groupby("accepted")["size_s"].is_monotonic_increasing.all()
    if counts and is_anonymous and is_neat and in_order:
        options = {heading: {heading: "count"} for heading in counts} | {"no, a row is one decision": ordinary(*counts)}
        sheet.ask("columns", "The sizes come in order, as in a tally. Does a column say how many?", options)


def _outcomes(sheet: Sheet, heading: str, cells: pd.Series) -> pd.Series:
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
        _ask_meaning(sheet, heading)
    return said.isin(yes)


def _ask_meaning(sheet: Sheet, heading: str, why: str = "") -> None:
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
