"""When the headings fit no layout: ask which column is which, judging by what the columns hold."""

from collections.abc import Iterator

import pandas as pd

from gaplab.errors import DataError
from gaplab.reading import outcomes, values, words
from gaplab.reading.draft import Sheet, asking, listing, ordinary, question
from gaplab.reading.event_rows import event_of

_MOST_CODES = 12
_NUMBERS_MAY_BE = {
    "accepted sizes": "accepted",
    "rejected sizes": "rejected",
    "each driver's longest rejection": "longest_rejected",
    "major vehicles' times": "major",
    "arrival times": "arrive",
    "departure times": "depart",
    "sizes": "size_s",
}
Options = dict[str, dict[str, str]]


def which_is_which(sheet: Sheet) -> DataError:
    """The error for a sheet in which a column that every layout needs is missing."""
    top, numbers, texts = _unclaimed(sheet)
    if _looks_like_log(sheet, top, numbers, texts):
        wanted = _for_a_log(sheet, top, numbers, texts)
    else:
        wanted = _for_decisions(sheet, top, numbers, texts)
    if not wanted or not all(wanted.values()):
        unknown = [heading for heading in numbers if heading in sheet.spare()] or numbers
        wanted = {f"What does {heading!r} hold?": _anything(heading) for heading in unknown[:_MOST_CODES]}
    needs = "Decisions need size_s and accepted, an event log time_s and event, saturated counts size_s and entered."
    return _error(sheet, " ".join([needs, *_obstacles(sheet, top, numbers)]), wanted)


def not_a_log(sheet: Sheet) -> DataError:
    needs = "This is not an event log, which has a time and an event on each row. Open other layouts with gl.read."
    wanted = _for_a_log(sheet, *_unclaimed(sheet))
    return _error(sheet, needs, wanted if all(wanted.values()) else {})


def _obstacles(sheet: Sheet, top: pd.DataFrame, numbers: list[str]) -> Iterator[str]:
    """Likely causes that no argument mends."""
    clocks = [heading for heading in numbers if values.could_be_clock(top[heading]) and not sheet.roles[heading]]
    if len(clocks) > 1 and not sheet.every("size_s") and not sheet.every("event"):
        yield f"{listing(clocks)} look like clock times. If a length is the difference of two, add a column for it."
    if shares := [heading for heading in top if words.is_share(heading)]:
        yield f"Shares, as in {listing(shares)}, cannot be used. Give the numbers accepted and rejected."
    if {("accepted",), ("rejected",)} <= set(map(words.roles_of, top.iloc[:, 0])) and len(top) < top.shape[1]:
        yield "The table seems to lie on its side. Transpose it, so that its headings are at the top."
    elif values.has_classes(top.iloc[0, 1:-1]) and not sheet.has_headings:
        yield "If these are counts of the gaps in a stream, they do not say what drivers did, and give no critical gap."
    if any(not _holds_codes(top[h]) for h in sheet.every("accepted")) and not sheet.every("size_s"):
        yield "Accepted sizes alone are not enough: the lengths of the rejected gaps are needed too."


def _error(sheet: Sheet, needs: str, wanted: dict[str, Options]) -> DataError:
    has = f"The file has the columns {listing(sheet.cells)}."
    if not sheet.has_headings:
        has = f"The table has no headings: {sheet.where(sheet.cells.index[:1])} has {listing(sheet.cells.iloc[0])}."
    asked = [*(question("columns", text, options) for text, options in wanted.items()), *sheet.questions]
    return DataError(f"{has} {needs}\n{asking(*asked)}".strip(), questions=asked)


def _unclaimed(sheet: Sheet) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The first rows, and the headings over numbers and over text that could yet be given a role."""
    top = sheet.cells.head(1000)
    free = [heading for heading in top if heading not in sheet.used and heading not in sheet.named]
    free = [h for h in free if not {"size_s", "accepted", "event", "driver"} & set(sheet.roles[h]) and any(top[h])]
    free = [heading for heading in free if not words.is_share(heading)]
    numbers = [heading for heading in free if values.share_of_numbers(top[heading]) > 0.5]
    return top, numbers, [heading for heading in free if heading not in numbers]


def _for_a_log(sheet: Sheet, top: pd.DataFrame, numbers: list[str], texts: list[str]) -> dict[str, Options]:
    wanted = {}
    if not sheet.every("time_s") and not sheet.every("frame"):
        counters = [heading for heading in numbers if (values.each(top[heading], values.number).diff()[1:] == 1).all()]
        times = [heading for heading in numbers if heading not in counters] or numbers
        times = sorted(times, key=lambda heading: not values.could_be_clock(top[heading]))
        wanted["Which column holds the times?"] = _each_as(times, "time_s")
    if not sheet.every("event"):
        names = sorted(texts, key=lambda heading: (-_share_of_events(top[heading]), -top[heading].nunique()))
        codes = [heading for heading in numbers if _holds_codes(top[heading])]
        wanted["Which column holds the events?"] = _each_as(names + codes, "event")
    return wanted


def _for_decisions(sheet: Sheet, top: pd.DataFrame, numbers: list[str], texts: list[str]) -> dict[str, Options]:
    """Nothing, if the sheet looks like columns of sizes or times with no column of decisions."""
    codes = [heading for heading in texts + numbers + sheet.every("accepted") if _holds_codes(top[heading])]
    wanted = {}
    if not sheet.every("size_s"):
        if not codes:
            return {}
        sizes = sorted(numbers, key=lambda h: (h in codes, bool(sheet.roles[h]), _is_whole(top[h])))
        options = _each_as(sizes, "size_s")
        if not set(codes) & set(texts):  # it may be two lists, one of them in whole seconds
            options |= {f"{heading}: only the rejected ones": {heading: "rejected"} for heading in sizes[:1]}
        wanted["Which column holds the lengths of the gaps?"] = options
        numbers = numbers if len(sizes) > 1 else []
    if not any(map(sheet.every, ("accepted", "rejected", "entered"))):
        if not (options := _outcomes(sheet, top, texts + numbers)):
            return {}
        wanted["Which column says what the drivers did?"] = options
    return wanted


def _looks_like_log(sheet: Sheet, top: pd.DataFrame, numbers: list[str], texts: list[str]) -> bool:
    if sheet.every("accepted") or sheet.every("rejected"):
        return False
    if any(_share_of_events(top[heading]) > 0.7 for heading in texts):
        return True
    events = sheet.every("event")
    has_times = sheet.every("time_s") or sheet.every("frame") or any(values.could_be_clock(top[h]) for h in numbers)
    sizes = [heading for heading in sheet.every("size_s") if not (events and "duration" in heading.casefold())]
    has_events = events or any(2 < top[heading].nunique() <= _MOST_CODES for heading in texts)
    return bool(has_times and has_events and not sizes)


def _outcomes(sheet: Sheet, top: pd.DataFrame, free: list[str]) -> Options:
    """Each column that could say what drivers did, the likeliest first."""

    def doubt(heading: str) -> tuple[bool, bool, int]:
        said = {words.plain(text) for text in top[heading].unique()}
        is_plain = said <= words.YES | words.NO | words.ACCEPTED | words.REJECTED
        return not (is_plain and len(said) > 1), bool(sheet.roles[heading]), abs(len(said) - 2)

    # A column of measurements says so by its blanks.
    could = [
        heading for heading in free if _holds_codes(top[heading]) or _is_whole(top[heading]) or not all(top[heading])
    ]
    options = {}
    for heading in sorted(could, key=doubt):
        if _is_whole(top[heading]) and top[heading].nunique() > 2:
            if not sheet.every("total"):
                options[f"{heading}: how many entered each gap"] = {heading: "entered"}
            options[f"{heading}: a code, how many accepted, or accepted sizes"] = {heading: "accepted"}
        else:
            options[heading] = {heading: "accepted"}
    if list(options) == could[:1] != []:
        outcomes.decisions(sheet, could[0])  # there is no other, so ask about its values at once
    return options


def _each_as(headings: list[str], role: str) -> Options:
    return {heading: {heading: role} for heading in headings}


def _anything(heading: str) -> Options:
    return {label: {heading: role} for label, role in _NUMBERS_MAY_BE.items()} | {"something else": ordinary(heading)}


def _holds_codes(cells: pd.Series) -> bool:
    return cells.nunique() <= _MOST_CODES and (values.share_of_numbers(cells) <= 0.5 or _is_whole(cells))


def _is_whole(cells: pd.Series) -> bool:
    return values.whole_numbers(cells) is not None


def _share_of_events(cells: pd.Series) -> float:
    return values.each(cells, lambda text: bool(event_of(text)[0])).mean()
