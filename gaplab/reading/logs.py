"""An event log, with a row or a column for each event: its events and streams take their usual names."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from gaplab.errors import DataError, counted
from gaplab.reading import labels, units, values, words
from gaplab.reading.clocks import times_of
from gaplab.reading.roles import RESTARTS
from gaplab.reading.sheet import Sheet, event_in, listing, ordinary

_STARTS, _STOPS = {"start", "begin", "on", "down", "press"}, {"stop", "end", "off", "up", "release"}
_STREAM_HEADING = re.compile(r"((major|main)( road)? )?(stream|direction|dir|bound)( of travel)?")
_TURN_HEADING = re.compile(r"(minor )?(turn(ing)?( movement| direction| type)?|man(o?eu|eu)v(er|re))|direction")
_RECORDING_HEADING = re.compile(
    r"(site|location|date|day|session|video|clip|(media )?file|observation|survey|period|participant)( id| name| path)?"
)
_MOVEMENT_CODE = rf"[nsew]b ?([tlr]|thru|{words.TURN})"
_TURN_CODE = rf"{words.TURN}|thru|cross(ing)?|[nsew]b ?[ltr]|[lr]t?|th?|s"
_MOST_NAMES = 12
_BREAK_S = 60


def by_rows(sheet: Sheet) -> pd.DataFrame:
    """A row is an event. Or it is an interval, whose start and end may each be one."""
    names = _names(sheet)
    meanings = _meanings(sheet, names)
    time, finer = _time_columns(sheet)
    headings = [time]
    if any(end for _, end in meanings.values()):
        if not sheet.every("end_s"):
            raise DataError(
                "events gives an event for the end of a row. Name that column too: columns={'...': 'end_s'}."
            )
        headings.append(sheet.one("end_s"))
    elif any(heading in sheet.named for heading in sheet.every("end_s")):
        raise DataError(
            "No event uses end_s. Say what a row's two times are, as in events={'Wait': ('arrive', 'depart')}."
        )
    else:
        sheet.withdraw(*sheet.every("end_s"))

    parts = []
    for place, heading in enumerate(headings):
        events = names.map({name: pair[place] for name, pair in meanings.items()}).dropna()
        if place:  # a vehicle that is still there at the end has no such time
            events = events[~values.is_blank(sheet.cells[heading][events.index])]
        parts.append(pd.DataFrame({"name": events, "heading": heading}))
    log = _timed(sheet, parts)
    for heading in finer:
        part = values.seconds(sheet, heading, sheet.cells[heading][log.index])
        sheet.flag(heading, part.isna(), "a number")
        log["time_s"] += part.to_numpy()
    return _finished(sheet, _one_row_per_vehicle(sheet, log))


def by_columns(sheet: Sheet) -> pd.DataFrame:
    """A column for each event, with its times, or with ticks beside a column of times."""
    columns = [heading for heading, role in sheet.roles.items() if event_in(role)]
    time = sheet.one("time_s") if all(values.has_ticks(sheet.cells[heading]) for heading in columns) else ""
    if not time:
        sheet.withdraw(*sheet.every("time_s"))
    for heading in sheet.spare():
        steps = values.each(sheet.cells[heading], values.number).dropna().diff().dropna()
        rises = len(steps) > 2 and (steps >= 0).mean() > 0.9 and steps.max() > 1
        if rises or sheet.cells[heading].str.contains(r"\d:\d\d").any():
            options = {event: {heading: event} for event in ("major", "queue", "arrive", "depart")}
            sheet.ask("columns", f"Does {heading!r} hold the times of an event?", {**options, "no": ordinary(heading)})
    parts = []
    for heading in columns:
        cells = sheet.cells[heading]
        values.note_holes(sheet, time or heading)
        rows = cells.index[values.is_ticked(cells) if time else ~values.is_blank(cells)]
        parts.append(pd.DataFrame({"name": sheet.roles[heading], "heading": time or heading}, index=rows))
    log = _timed(sheet, parts)

    # First in is first out, unless the rows themselves pair arrivals and departures in another way.
    arrive, depart = (log["time_s"][log["event"] == event] for event in ("arrive", "depart"))
    if arrive.index.is_unique and depart.index.is_unique and depart.index.isin(arrive.index).all():
        in_turn = depart.reindex(arrive.sort_values().index)
        if not in_turn.dropna().is_monotonic_increasing:
            log["driver"] = _numbered(log, in_turn.index)
    return _finished(sheet, log)


def _names(sheet: Sheet) -> pd.Series:
    """What each row is called: its cells under all the columns of events."""
    headings = sheet.every("event")
    if headings[0] not in sheet.named:
        sheet.one("event")
    names = sheet.cells[headings[0]]
    for heading in headings[1:]:
        names = (names + " " + sheet.cells[heading]).str.strip()
    for heading in sheet.spare():
        said = values.said_in(sheet.cells[heading].head(1000))
        if said & _STARTS and said & _STOPS and said <= _STARTS | _STOPS | {"point"} and said != {"up", "down"}:
            sheet.roles[heading] = "event"
            lasts = names.isin(names[values.each(sheet.cells[heading], words.plain).isin(_STOPS)].unique())
            return names.mask(lasts, names + " " + sheet.cells[heading])
    return names


def _meanings(sheet: Sheet, names: pd.Series) -> dict[str, tuple[str | None, str | None]]:
    """The events at the start and at the end of the rows with each name."""
    given = {words.plain(str(theirs)): ours for theirs, ours in (sheet.argument("events") or {}).items()}

    def meaning(name: str) -> object:
        """An event, a pair of them, None for a row to leave out, or '' if it is not known."""
        if words.plain(name) in given:
            return given[words.plain(name)]
        state, _, status = name.rpartition(" ")
        # A state that is one event happens at its START.
        if sheet.every("event")[1:] and words.plain(status) in _STARTS | _STOPS and (event := meaning(state)):
            return None if words.plain(status) in _STOPS else event
        return words.event_of(name)

    found = {name: meaning(name) for name in names.unique()}
    if sheet.every("end_s") and not any("depart" in str(meant) for meant in found.values()):
        found |= {name: (meant, "depart") for name, meant in found.items() if str(meant).startswith("arrive")}
        sheet.note(f"Each driver was taken to depart at the time under {sheet.one('end_s')!r}.")
    if len(found) <= 2 * _MOST_NAMES:
        sheet.codes = found
    if unknown := [name for name, meant in found.items() if meant == ""]:
        counts = names.value_counts()
        slips = [name for name in unknown if not name or counts[name] == 1 or len(unknown) > _MOST_NAMES]
        sheet.flag(sheet.every("event")[0], names.isin(slips), "major, queue, arrive, depart, break or end")
        sheet.stop(
            "events",
            f"Which events are {listing(unknown)}? Fill in events={dict.fromkeys(unknown[:_MOST_NAMES], '?')} with "
            "'major', 'queue', 'arrive', 'depart', 'break', 'end', or None to leave those rows out.",
        )
    if unwanted := [name for name, meant in found.items() if meant is None]:
        sheet.note(f"Left out {counted(names.isin(unwanted).sum(), 'row')} with no event: {listing(unwanted)}.")
    return {name: tuple(meant) if isinstance(meant, tuple | list) else (meant, None) for name, meant in found.items()}  # type: ignore[misc]


def _time_columns(sheet: Sheet) -> tuple[str, list[str]]:
    """The heading of the times, and those of any other parts of them, as in 'Min, Sec'."""
    headings = sheet.every("time_s", "frame")
    if headings[0] in sheet.named:
        return headings[0], headings[1:]
    time = sheet.one("time_s") or sheet.one("frame")
    sheet.withdraw(*set(headings) - {time})
    for heading in sheet.spare():
        # Beside whole seconds or under a minute, a column of a bare unit that keeps starting again is a part.
        if words.meaning(words.plain(heading), words.UNITS) not in ("", "distance"):
            pair = [values.each(sheet.cells[name], values.number) for name in (time, heading)]
            restarts = any((numbers.diff() < 0).any() and numbers.max() <= 1000 for numbers in pair)
            if restarts and pair[1].notna().all():
                role = "frame" if words.unit_of(heading) == "frames" else "time_s"
                options = {"yes, add them": {time: "time_s", heading: role}, "no": ordinary(heading)}
                sheet.stop("columns", f"Are {time!r} and {heading!r} parts of one time?", options)
    return time, []


def _timed(sheet: Sheet, parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Rows of the sheet, each with our `name` of an event and the `heading` of its time, become events."""
    log = pd.concat(parts).sort_index(kind="stable")
    if log.empty:
        raise DataError("This log has no events. Say in events= which rows are major, arrive and depart.")
    log["event"] = values.each(log["name"], event_in)
    log["detail"] = values.each(log.pop("name"), lambda name: name.partition(" ")[2])
    log["recording"] = _recordings(sheet)[log.index]
    log["time_s"] = times_of(sheet, log.reset_index(names="row")).to_numpy()
    # An interval is one vehicle's wait, so its two ends need no id.
    waits = log.index[log["event"] == "arrive"]
    if len(parts) == 2 and waits.equals(log.index[log["event"] == "depart"]) and "queue" not in set(log["event"]):
        log["driver"] = _numbered(log, waits)
    return log.drop(columns="heading")


def _numbered(log: pd.DataFrame, rows: pd.Index) -> pd.Series:
    return pd.Series(range(1, len(rows) + 1), rows).reindex(log.index).where(log["event"] != "major")


def _finished(sheet: Sheet, log: pd.DataFrame) -> pd.DataFrame:
    """time_s, event and the file's other columns, in order of time within each recording."""
    if driver := sheet.one("driver"):
        cells = sheet.cells[driver]
        log["driver"] = labels.ids(cells.mask(values.is_blank(cells), "")).reindex(log.index)
    sheet.settle()
    log["time_s"] = log["time_s"].round(6)
    _ask_if_implausible(sheet, log)
    _add_streams(sheet, log)
    names = _kept_apart(sheet, log, log.pop("recording"))
    if (names != "").any():
        log["recording"] = labels.as_text(names) if sheet.files.iloc[0] else labels.ids(names)
    log = labels.with_others(sheet, log.iloc[np.lexsort((log["time_s"], pd.factorize(names)[0]))])
    order = dict.fromkeys(["time_s", "event", "driver", *(labels.name_of(sheet, h) for h in sheet.roles), *log])
    return log[[name for name in order if name in log]]


def _ask_if_implausible(sheet: Sheet, log: pd.DataFrame) -> None:
    lasts_s = np.ptp(log["time_s"])
    if len(log) > 5 and lasts_s < max(1, len(log) / log["recording"].nunique() / 5) and sheet.given.unit is None:
        why = (  # no road has five events a second
            f"All {len(log):,} events would fall within {lasts_s:.3g} s. If each time counts from the event before, "
            "as a stopwatch's laps do, use their running sum. If not, they are no seconds."
        )
        units.ask_unit(sheet, why, {"days, as spreadsheets keep time": 86_400})
    for heading in [] if (log["event"] == "major").any() else sheet.spare():
        if any(words.event_of(text) == "major" for text in sheet.cells[heading].unique()[:_MOST_NAMES]):
            both = dict.fromkeys([heading, *sheet.every("event")], "event")
            text = f"No event is 'major'. Does {heading!r} say which road an event is on?"
            sheet.stop("columns", text, {"yes": both, "no": ordinary(heading)})


def _one_row_per_vehicle(sheet: Sheet, log: pd.DataFrame) -> pd.DataFrame:
    """Two words that take turns, the second always soon after the first, may be a vehicle's front and rear."""
    times = log["time_s"][log["event"] == "major"]
    if (heading := sheet.one("start_stop")) and len(times):
        said = sheet.cells[heading][times.index]
        again = said.index[said != said.iloc[0]]
        sheet.note(f"Left out {counted(len(again), 'major row')} without {said.iloc[0]!r} under {heading!r}.")
        return log.drop(again)
    steps = times.diff()
    if len(times) >= 8 and 0 < steps.iloc[1::2].median() < steps.iloc[2::2].median() / 2:
        for heading in sheet.spare():
            said = sheet.cells[heading][times.index]
            if said.nunique() == 2 and (said != said.shift()).all():
                text = f"Under {heading!r}, {listing(said.iloc[:2])} take turns. Has each major vehicle two rows?"
                sheet.ask("columns", text, {"yes": {heading: "start_stop"}, "no": ordinary(heading)})
    return log


def _add_streams(sheet: Sheet, log: pd.DataFrame) -> None:
    """Add `stream` and `movement`, where the events' names or a column under another heading give them."""
    detail, is_major = log.pop("detail"), log["event"] == "major"
    stream, turn = detail.where(is_major, ""), detail.where(~is_major, "")
    if heading := _stream_column(sheet, log.index[is_major]):
        cells = labels.one_spelling(sheet, heading).reindex(log.index)
        if (cells[~is_major] == "").all():
            sheet.roles[heading] = "stream"
        stream = cells.where((is_major | (labels.name_of(sheet, heading) == "stream")) & (cells != ""), stream)
    if (stream != "").any() or "stream" in sheet.cells:
        log["stream"] = labels.as_text(stream)
        # One column may hold the major vehicles' streams and the drivers' turns.
        for other in [h for h in sheet.spare() if h == heading or _TURN_HEADING.fullmatch(words.plain(h))]:
            cells = sheet.cells[other].reindex(log.index).where(~is_major, "")
            turn = cells if _all_match(_TURN_CODE, cells) else turn
    if (turn != "").any() and not sheet.every("movement"):
        log["movement"] = labels.as_text(turn)


def _stream_column(sheet: Sheet, major_rows: pd.Index) -> str:
    """A column counts if its heading says stream or direction, or if the major vehicles' cells do, as 'EB' does."""
    found = sheet.every("stream")
    for heading in sheet.spare() + sheet.every("movement"):
        cells = sheet.cells[heading][major_rows]
        if heading == "stream" or (_STREAM_HEADING.fullmatch(words.plain(heading)) and (cells != "").any()):
            found.insert(len(sheet.every("stream")), heading)
        elif heading not in (*sheet.named, *labels.places(sheet)) and cells.nunique() > 1 and (cells != "").all():
            # The logger's movement stays switched on while major vehicles pass: 'EBT' must be no driver's.
            is_theirs = not sheet.cells[heading].drop(major_rows).isin(cells.unique()).any()
            if _all_match(words.COMPASS, cells) or (is_theirs and _all_match(_MOVEMENT_CODE, cells)):
                found.append(heading)
    return found[0] if found else ""


def _all_match(pattern: str, cells: pd.Series) -> bool:
    said = values.said_in(cells)
    return bool(said) and all(re.fullmatch(pattern, text) for text in said)


def _recording_columns(sheet: Sheet) -> list[str]:
    return [heading for heading in sheet.roles if labels.name_of(sheet, heading).lower() == "recording"]


def _recordings(sheet: Sheet) -> pd.Series:
    """The recording of each row, which is '' if nothing names it."""
    names = sheet.files
    for heading in _recording_columns(sheet):
        names = (names + "/" + labels.one_spelling(sheet, heading)).str.removeprefix("/")
    return names


def _kept_apart(sheet: Sheet, log: pd.DataFrame, names: pd.Series) -> pd.Series:
    """Each event's recording. Several in one log must not be shuffled into one stream of traffic."""
    for heading in _recording_columns(sheet):  # a site stays a site as well
        sheet.roles[heading] = "site" if heading.lower() == "site" else "recording"
    is_named = bool(sheet.every("recording")) or "recording" in sheet.named.values()
    for heading in [] if is_named else [h for h in sheet.roles if h not in sheet.named]:
        if _RECORDING_HEADING.fullmatch(words.plain(heading)) and _cannot_be_one(log, names, sheet.cells[heading]):
            text = f"Column {heading!r} seems to name several recordings, whose times do not run on. Does it?"
            sheet.stop("columns", text, {"each is reduced alone": {heading: "recording"}, "no": ordinary(heading)})
    if log.index.has_duplicates:
        return names
    steps = log["time_s"].groupby(names).diff()
    if (steps < 0).any():
        sheet.note(f"The time goes back on {sheet.where(log.index[steps < 0])}. Events were put in order of time.")
    restarts = _restarts(log, names, steps < -_BREAK_S / 2)
    answer = (sheet.given.columns or {}).get(RESTARTS)
    if restarts and answer is None:
        text = f"The clock starts again on {sheet.where(restarts)}. Does another recording begin there?"
        options = {"each is reduced alone": {RESTARTS: "recording"}, "one recording, in passes": {RESTARTS: "pass"}}
        sheet.stop("columns", text, options)
    if answer != "recording":
        return names
    number = pd.Series(log.index.isin(restarts), log.index).groupby(names).cumsum() + 1
    return (names + "/").str.lstrip("/") + number.astype(str)


def _cannot_be_one(log: pd.DataFrame, names: pd.Series, cells: pd.Series) -> bool:
    """Whether the parts overlap in time, or one breaks off while a driver's interval is open."""
    events = log.assign(name=names, part=cells[log.index]).sort_values("time_s", kind="stable")
    parts = events[events["part"] != ""].groupby(["name", "part"], sort=False)
    pause = parts["time_s"].min().groupby("name").shift(-1) - parts["time_s"].max()
    is_open = ~parts["event"].last().isin(["major", "break"])
    return bool(((pause < 0) | ((pause > _BREAK_S) & is_open)).any())


def _restarts(log: pd.DataFrame, names: pd.Series, goes_back: pd.Series) -> list[int]:
    """The rows where both roads' events go back over time that is already logged."""
    if not 0 < goes_back.sum() <= len(log) / 10:  # in order, or in no order at all
        return []
    found = []
    for _, events in log.groupby(names, sort=False):
        for (_, then), (_, now) in pairwise(events.groupby(goes_back.cumsum())):
            # Not the very first and last, which may be mistyped.
            again = now["event"][now["time_s"].between(*then["time_s"].quantile([0.1, 0.9]))]
            if {"major", "arrive"} <= set(then["event"]) and sum(again == "major") >= 3 and sum(again == "arrive") >= 2:
                found.append(now.index[0])
    return found
