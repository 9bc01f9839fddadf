"""An event log, with a row or a column for each event: its events and streams take their usual names."""

import re
from typing import Any

import numpy as np
import pandas as pd

from gaplab.errors import DataError, counted, listing
from gaplab.reading import labels, values, words
from gaplab.reading.clocks import times_of
from gaplab.reading.sheet import RESTARTS, Sheet, event_in

_STARTS, _STOPS = {"start", "begin", "on", "press"}, {"stop", "end", "off", "release"}
_CLASS = re.compile(r"class|type|colou?r|lane|remark|comment|note", re.I)  # of a vehicle, not of a stream
_MOST_NAMES = 24
_MOST_KINDS = 12
_RESTART_S = 30


def by_rows(sheet: Sheet) -> pd.DataFrame:
    """A row is an event. Or it is an interval, whose start and end may each be one."""
    names = _names(sheet)
    meanings = _meanings(sheet, names)
    time, *finer = _parts(sheet, "time_s", "frame")
    starts, ends = (names.map({name: pair[side] for name, pair in meanings.items()}).dropna() for side in (0, 1))
    sheet.withdraw(*sheet.every("end_s") if ends.empty else [])
    if ends.empty == bool(end := sheet.one("end_s")):
        raise DataError(
            "An interval needs both a column named 'end_s' and a pair, as in {'Wait': ('arrive', 'depart')}."
        )
    # A vehicle that is still there when the recording stops has no end.
    log = _timed(sheet, [(time, starts), (end, ends[~values.is_blank(sheet.cells[end or time][ends.index])])])
    for heading in finer:
        part = values.seconds(sheet, heading, sheet.cells[heading][log.index])
        sheet.flag(heading, part.isna(), "a number")
        log["time_s"] += part.to_numpy()
    if heading := sheet.one("start_stop"):
        said = sheet.cells[heading][log.index[log["event"] == "major"]]
        log = log.drop(said.index[~said.isin(said[:1])])
        sheet.note(f"Only the major rows with {listing(said[:1])} under {heading!r} count.")
    return _finished(sheet, log)


def by_columns(sheet: Sheet) -> pd.DataFrame:
    """A column for each event, with its times, or with ticks beside a column of times."""
    columns = [heading for heading, role in sheet.roles.items() if event_in(role)]
    time = sheet.one("time_s") if all(values.has_ticks(sheet.cells[heading]) for heading in columns) else ""
    sheet.withdraw(*set(sheet.every("time_s")) - {time})
    for heading in sheet.spare():
        if values.has_numbers(sheet.cells[heading]):
            roles = {event: event for event in ("major", "queue", "arrive", "depart")} | {"no": ""}
            sheet.ask_role(heading, f"Does {heading!r} hold the times of an event?", roles)
    parts = []
    for heading in columns:
        values.note_holes(sheet, time or heading)
        cells = values.filled(sheet.cells[heading])
        rows = cells.index[~cells.map(words.plain).isin(words.NO)] if time else cells.index
        parts.append((time or heading, pd.Series(sheet.roles[heading], rows)))
    return _finished(sheet, _timed(sheet, parts))


def _parts(sheet: Sheet, *roles: str) -> list[str]:
    """The one column with a role, or the parts of it that the user named."""
    headings = sheet.every(*roles)
    if headings[1:] and headings[0] not in sheet.named:
        options = {heading: {heading: sheet.roles[heading]} for heading in headings}
        options["parts of one"] = {heading: sheet.roles[heading] for heading in headings}
        sheet.ask("columns", f"Which of {listing(headings)} is {roles[0]}? Or are they parts of one?", options)
    return headings


def _names(sheet: Sheet) -> pd.Series:
    """What each row is called. An event that lasts is followed by its START or STOP."""
    first, *others = _parts(sheet, "event")
    names = sheet.cells[first].str.cat(sheet.cells[others], sep=" ").str.strip() if others else sheet.cells[first]
    for heading in sheet.spare():
        said = values.said_in(sheet.cells[heading].head(1000))
        if said & _STARTS and said & _STOPS and said <= _STARTS | _STOPS | {"point"}:
            sheet.roles[heading] = "event"
            lasts = names.isin(names[sheet.cells[heading].map(words.plain).isin(_STOPS)].unique())
            return names.mask(lasts, names + " " + sheet.cells[heading])
    return names


def _meanings(sheet: Sheet, names: pd.Series) -> dict[str, Any]:
    """The events at the start and at the end of the rows with each name."""
    given = {words.plain(str(theirs)): ours for theirs, ours in (sheet.given.events or {}).items()}

    def meaning(name: str) -> object:
        """An event, a pair of them, None for a row to leave out, or '' if it is not known."""
        state, _, status = name.rpartition(" ")
        if words.plain(name) not in given and sheet.every("event")[1:] and words.plain(status) in _STARTS | _STOPS:
            return None if words.plain(status) in _STOPS and meaning(state) else meaning(state)
        return given.get(words.plain(name), words.event_of(name))

    found = {name: meaning(name) for name in names.unique()}
    if sheet.every("end_s") and "depart" not in str(found.values()):
        found |= {name: (meant, "depart") for name, meant in found.items() if str(meant).startswith("arrive")}
        sheet.note(f"Each driver was taken to depart at the time under {sheet.one('end_s')!r}.")
    sheet.codes = found if len(found) <= _MOST_NAMES else {}
    if unknown := [name for name, meant in found.items() if meant == ""]:
        events = "'major', 'queue', 'arrive', 'depart', 'break' or 'end'"
        sheet.flag(sheet.every("event")[0], names.isin(unknown) & ~names.duplicated(keep=False), events)
        example = dict.fromkeys(unknown[:_MOST_NAMES], "?")
        sheet.ask(
            "events", f"Which events are these? Fill in events={example} with {events}, or None for no event.", {}
        )
    if unwanted := [name for name, meant in found.items() if meant is None]:
        sheet.note(f"Left out {counted(names.isin(unwanted).sum(), 'row')} with no event: {listing(unwanted)}.")
    return {name: meant if isinstance(meant, tuple | list) else (meant, None) for name, meant in found.items()}


def _timed(sheet: Sheet, parts: list[tuple[str, pd.Series]]) -> pd.DataFrame:
    """Events from pairs: the heading of some times, and our name for the event on each of their rows."""
    recordings = sheet.files
    for heading in sheet.every("recording"):
        recordings = (recordings + "/" + labels.one_spelling(sheet, heading)).str.removeprefix("/")
    logs, is_time_of_day = [], False
    for heading, names in (part for part in parts if len(part[1])):
        events = pd.DataFrame({"event": values.each(names, event_in), "recording": recordings[names.index]})
        events["detail"] = values.each(names, lambda name: name.partition(" ")[2])
        events["time_s"], is_time_of_day = times_of(sheet, heading, events)
        logs.append(events)
    if not logs:
        raise DataError("This log has no events. Say in events= which rows are major, arrive and depart.")
    log = pd.concat(logs).sort_index(kind="stable")
    if is_time_of_day:
        log["time_s"] -= log["time_s"].groupby(sheet.files[log.index].to_numpy()).transform("min").to_numpy()
    return log


def _finished(sheet: Sheet, log: pd.DataFrame) -> pd.DataFrame:
    """time_s, event and the file's other columns, in order of time within each recording."""
    log["time_s"] = log["time_s"].round(6)
    if (driver := _drivers(sheet, log)) is not None:
        log["driver"] = driver
    sheet.settle()
    _ask_about_the_majors(sheet, log)
    _add_streams(sheet, log)
    names = _kept_apart(sheet, log, log.pop("recording"))
    if (names != "").any():
        log["recording"] = labels.as_text(names) if sheet.files.iloc[0] else labels.ids(names)
    log = labels.with_others(sheet, log.iloc[np.lexsort((log["time_s"], pd.factorize(names)[0]))])
    order = dict.fromkeys(["time_s", "event", "driver", *(role or h for h, role in sheet.roles.items()), *log])
    return log[[name for name in order if name in log]]


def _drivers(sheet: Sheet, log: pd.DataFrame) -> pd.Series | None:
    """First in is first out, unless there are ids, or rows that pair arrivals and departures in another way."""
    if heading := sheet.one("driver"):
        return labels.ids(sheet.cells[heading].mask(values.is_blank(sheet.cells[heading]), "")).reindex(log.index)
    arrive, depart = (log["time_s"][log["event"] == event] for event in ("arrive", "depart"))
    if not (arrive.index.is_unique and depart.index.is_unique and depart.index.isin(arrive.index).all()):
        return None
    in_turn = depart.reindex(arrive.sort_values().index).fillna(np.inf)
    numbers = pd.Series(range(1, len(in_turn) + 1), in_turn.index)
    return None if in_turn.is_monotonic_increasing else numbers.reindex(log.index).where(log["event"] != "major")


def _ask_about_the_majors(sheet: Sheet, log: pd.DataFrame) -> None:
    """All major rows become one stream of traffic. So a column that sorts them into a few kinds must be explained."""
    majors = log.index[log["event"] == "major"]
    if majors.empty and (log["event"] == "arrive").sum() > 5:
        raise DataError("No event is 'major'. If another column says the road, name both 'event' in columns=.")
    if len(log) > 5 and np.ptp(log["time_s"]) < len(log) / log["recording"].nunique() / 5 and sheet.given.unit is None:
        why = "No road has five events a second. If the times are a stopwatch's laps, use their running sum."
        values.ask_unit(sheet, why)
    for heading in sheet.spare() + sheet.every("movement"):
        cells = sheet.cells[heading]
        kinds = cells[majors].groupby(log["recording"][log["event"] == "major"]).nunique().max()
        is_few = 1 < kinds <= min(_MOST_KINDS, len(majors) / 3) and (cells[majors] != "").all()
        # The logger's movement stays switched on while major vehicles pass.
        is_drivers = sheet.roles[heading] and cells.drop(majors).isin(cells[majors].unique()).any()
        is_trait = _CLASS.search(heading) or words.unit_of(heading)
        if is_few and not (is_drivers or is_trait):
            roles = {"streams": "stream", "recordings": "recording", "two rows for each vehicle": "start_stop"}
            text = f"Under {heading!r}, the major vehicles have {listing(cells[majors].unique())}. What are those?"
            sheet.ask_role(heading, text, roles | {"no matter": ""})


def _add_streams(sheet: Sheet, log: pd.DataFrame) -> None:
    """An event's name or one column may give both the major vehicles' streams and the drivers' turns."""
    detail, is_major = log.pop("detail"), log["event"] == "major"
    if heading := sheet.one("stream"):
        cells = labels.one_spelling(sheet, heading).reindex(log.index)
        detail = cells.where(cells != "", detail)
    turns = detail.where(~is_major, "")
    if (turns != "").any() and not sheet.every("movement") and not turns.isin(set(detail[is_major]) - {""}).any():
        log["movement"], detail = labels.as_text(turns), detail.where(is_major, "")
    if heading or (detail != "").any():
        log["stream"] = labels.as_text(detail)


def _kept_apart(sheet: Sheet, log: pd.DataFrame, names: pd.Series) -> pd.Series:
    """Each event's recording. A clock that starts again for both roads may begin another."""
    steps = log["time_s"].groupby(names).diff()
    if log.index.has_duplicates or not (steps < 0).any():
        return names
    sheet.note(f"The time goes back on {sheet.where(log.index[steps < 0])}. Events were put in order of time.")
    stretches = ((steps < -_RESTART_S) | steps.isna()).cumsum()
    has_both_roads = (log["event"] == "major").groupby(stretches).transform("nunique") == 2
    restarts = (steps < -_RESTART_S) & has_both_roads & ((steps < 0).mean() < 0.25)  # not in a log in no order at all
    answer = (sheet.given.columns or {}).get(RESTARTS)
    if restarts.any() and answer is None:
        text = f"The clock goes back on {sheet.where(log.index[restarts])}. If no slip, is that another recording?"
        sheet.ask("columns", text, {"yes": {RESTARTS: "recording"}, "no, only out of order": {RESTARTS: "pass"}})
    numbers = restarts.groupby(names).cumsum() + 1
    return (names + "/").str.lstrip("/") + numbers.astype(str) if answer == "recording" else names
