"""The layouts with one size on each row: decisions, and saturated counts."""

import re

import pandas as pd

from gaplab.observations.finding import Finding
from gaplab.observations.identity import drivers_of
from gaplab.observations.symptoms import Lengths, swapped
from gaplab.observations.table import DRIVER_WANTED
from gaplab.reading import labels, outcomes, units, values, words
from gaplab.reading.sheet import Sheet, ordinary

_KINDS = {"lag": "lag", "l": "lag", "gap": "gap", "g": "gap"}
_DOUBTED = re.compile(r"(in)?valid|(in|ex)clude[ds]?|ignore[ds]?|discard(ed)?|usable")
_HOW_MANY = re.compile(r"(no|n|num|number|count)( of)? (drivers|gaps|lags|observations|obs|cases|times)|how many")
_FEWEST_DRIVERS_TO_TELL = 8


def has_decisions(sheet: Sheet) -> bool:
    """Whether there are sizes with a column of codes beside them."""
    taken = sheet.every("accepted")
    return bool(sheet.every("size_s") and taken) and (
        "size_s" in sheet.cells
        or values.has_ticks(sheet.cells[taken[0]])
        or not values.has_numbers(sheet.cells[taken[0]])
    )


def ticked_pair(sheet: Sheet) -> bool:
    """Whether each row has a tick under either accepted or rejected."""
    pair = [sheet.cells[heading] for heading in sheet.every("accepted")[:1] + sheet.every("rejected")[:1]]
    return (
        len(pair) == 2
        and all(map(values.has_ticks, pair))
        and (values.is_ticked(pair[0]) != values.is_ticked(pair[1])).all()
    )


def table(sheet: Sheet) -> pd.DataFrame:
    """A row per decision."""
    if ticked_pair(sheet):
        heading, said = "", pd.Series()
        accepted = values.is_ticked(sheet.cells[sheet.one("accepted")])
    else:
        if sheet.every("accepted"):
            sheet.withdraw(*sheet.every("rejected"))
        parts = _taking_turns(sheet, "accepted", "rejected")
        heading, said = next(iter(parts)), pd.concat(parts.values()).sort_index()
        accepted = outcomes.decisions(sheet, heading, said)
    sheet.cells = sheet.cells.loc[accepted.index]

    parts = _taking_turns(sheet, "size_s")
    sizes = {name: values.sizes(sheet, name, cells) for name, cells in parts.items()}
    if set(map(words.kind_in, sizes)) == {"lag", "gap"}:
        sizes = {name: part.assign(kind=words.kind_in(name)) for name, part in sizes.items()}
    found = pd.concat(sizes.values()).sort_index().assign(accepted=accepted)
    _add_details(sheet, found)
    sheet.settle()

    is_assumed = sheet.given.accepted is None and sheet.given.rejected is None and "acc" not in heading.casefold()
    if is_assumed and "1" in sheet.codes and swapped(Lengths(found)):
        sheet.codes = dict.fromkeys(sheet.codes, "")
        outcomes.ask_meaning(sheet, heading, said, "With 1 as accepted, drivers reject the long gaps. ")
        sheet.settle()
    if (driver := drivers(sheet, accepted)) is not None or (driver := _unnamed_drivers(sheet, accepted)) is not None:
        found["driver"] = driver
    _account_for_spare_columns(sheet, found)
    return found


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
    files = sheet.files[ends_wait.index]
    continues = ~ends_wait.shift(fill_value=True) & (files == files.shift())
    parts = []
    for heading in headings:
        ids = sheet.cells[heading]
        if (blank := ids == "").any() and continues[blank].all():
            ids = ids[~blank].reindex(ids.index, method="ffill")
            sheet.note(f"A blank under {heading!r} after a rejection was read as the same driver.")
        sheet.flag(heading, values.is_blank(ids), DRIVER_WANTED if heading == "driver" else "filled in")
        parts.append(ids)
        if are_parts and heading.lower() != "driver":  # a site stays a site as well
            sheet.roles[heading] = heading.lower() if heading.lower() in labels.LOWER_CASE else ""
    return labels.ids(parts[0].str.cat(parts[1:], sep="/") if are_parts else parts[0])


def refuse_second_acceptance(sheet: Sheet, found: pd.DataFrame) -> None:
    taken = found[found["accepted"]]
    if "driver" not in found or taken["driver"].is_unique:
        return
    takers = drivers_of(taken)
    assert takers is not None
    twice = takers[takers.duplicated()]
    if twice.empty:
        if not sheet.files.iloc[0]:
            sheet.note("Driver ids start again at each site, recording or participant. They are different drivers.")
        return
    heading, options = (sheet.every("driver") or ["driver"])[0], {}
    for other in sheet.spare():
        if not pd.MultiIndex.from_arrays([takers, sheet.cells[other][taken.index]]).has_duplicates:
            options[f"the ids start again under {other!r}"] = {other: "driver", heading: "driver"}
    options |= {"they are participants": {heading: "participant"}, "they are no drivers' ids": ordinary(heading)}
    rows = takers.index[takers == twice.iloc[0]]
    text = (
        f"Driver {str(twice.iloc[0])[:40]} accepts more than once, on {sheet.where(rows)} "
        f"({twice.nunique()} driver(s) do so). If that is a slip, or the codes are swapped, correct it. Do the ids "
        "start again at each site, or are they participants who drove several times?"
    )
    sheet.stop("columns", text, options)


def _taking_turns(sheet: Sheet, *roles: str) -> dict[str, pd.Series]:
    """The cells of a role's column. Lags and gaps may have one each, if no row fills both."""
    headings = sheet.every(*roles)
    if len(headings) == 2:
        first, second = (~values.is_blank(sheet.cells[heading]) for heading in headings)
        if not (first & second).any():
            return {headings[0]: sheet.cells[headings[0]][~second], headings[1]: sheet.cells[headings[1]][second]}
    return {(heading := sheet.one(*roles)): sheet.cells[heading]}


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
        if heading != "count" or is_single.any():
            sheet.note(f"Each row stands for as many decisions as its {heading!r} says, or for one if that is blank.")


def _unnamed_drivers(sheet: Sheet, accepted: pd.Series) -> pd.Series | None:
    """Whatever its heading, a column names the drivers if it takes a new value after each acceptance, and only then."""
    starts = accepted.shift(fill_value=True)
    for heading in [] if "size_s" in sheet.cells or starts.all() else sheet.spare() + sheet.every("vehicle"):
        ids = sheet.cells[heading]
        is_likely = starts.sum() >= _FEWEST_DRIVERS_TO_TELL or words.plain(heading) in ("vehicle", "veh", "car", "id")
        if (
            is_likely
            and (~ids.duplicated() & (ids != "")).equals(starts)
            and ids[starts].str.fullmatch(r"[^.,]*\d[^.,]*").all()
        ):
            sheet.roles[heading] = "driver"
            sheet.note(f"{heading!r} changes after each acceptance, so it was read as the driver.")
            return drivers(sheet, accepted)
    return None


def _account_for_spare_columns(sheet: Sheet, found: pd.DataFrame) -> None:
    """A column that we do not use may say how often a row counts, or that it should not count."""
    for heading in sheet.spare():
        if _DOUBTED.fullmatch(words.plain(heading)) and sheet.cells[heading].nunique() > 1:
            text = f"Every row was used, whatever {heading!r} says. Filter the table if some should not count."
            sheet.findings.append(Finding("marked rows", False, text))
        if words.plain(heading) in ("unit", "units") and sheet.given.unit is None:
            said = values.said_in(sheet.cells[heading])
            if {words.meaning(unit, words.UNITS) for unit in said} - {"", "s"}:
                units.ask_unit(sheet, f"Column {heading!r} names a unit. Every size must be in the same one.")
    if "count" in found or "driver" in found or found.duplicated(["size_s", "accepted"]).any():
        return
    # Observed one by one, sizes would not come so neatly: once accepted and once rejected.
    is_neat = found["size_s"].duplicated().sum() >= max(2, found["size_s"].nunique() / 2)
    counts = [heading for heading in sheet.spare() if values.are_whole(sheet.cells[heading], reaching=2)]
    if counts and (is_neat or any(_HOW_MANY.fullmatch(words.plain(heading)) for heading in counts)):
        text = "No size comes twice with the same decision, as in a tally. Does a column say how many?"
        options = {heading: {heading: "count"} for heading in counts}
        sheet.ask("columns", text, {**options, "no, a row is one decision": ordinary(*counts)})
