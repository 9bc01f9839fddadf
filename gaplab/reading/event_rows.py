"""Step 4 for an event log, with a row or a column for each event: its events and streams take their usual names."""

import re

import pandas as pd

from gaplab.errors import DataError, counted
from gaplab.reading import labels, restarts, units, values, words
from gaplab.reading.clocks import Clock
from gaplab.reading.draft import Sheet, listing, ordinary

_STARTS, _STOPS = {"start", "begin", "on", "down", "press"}, {"stop", "end", "off", "up", "release"}
_STREAM_HEADING = re.compile(r"((major|main)( road)? )?(stream|direction|dir|bound)( of travel)?")
_TURN_HEADING = re.compile(r"(minor )?(turn(ing)?( movement| direction| type)?|man(o?eu|eu)v(er|re))|direction")
_STOP_HEADING = re.compile(r"(stop|end)( time)?( s| sec| ms)?")
_TIME_OF = re.compile(r"\b(time( of| at)?|times|timestamp|at|s|sec|ms)\b", re.I)
_MOVEMENT_CODE = rf"[nsew]b ?([tlr]|thru|{words.TURN})"
_TURN_CODE = rf"{words.TURN}|thru|cross(ing)?|[nsew]b ?[ltr]|[lr]t?|th?|s"
_MOST_NAMES = 12


def is_log(sheet: Sheet) -> bool:
    if sheet.every("size_s") and sheet.every("accepted"):
        return False
    return _has_event_rows(sheet) or bool(_event_columns(sheet))


def event_log(sheet: Sheet) -> pd.DataFrame:
    """time_s, event and the file's other columns, by line, in order of time within each recording."""
    clock = Clock(sheet, restarts.recording_of_lines(sheet))
    log = _from_columns(sheet, clock) if _event_columns(sheet) else _from_rows(sheet, clock)
    if driver := sheet.take("driver"):
        cells = sheet.cells[driver]
        log["driver"] = labels.ids(cells.mask(values.is_blank(cells), "")).reindex(log.index)
    sheet.settle()

    if clock.is_time_of_day:
        log["time_s"] -= log["time_s"].min()
    log["time_s"] = log["time_s"].round(6)
    log = restarts.kept_apart(sheet, _with_streams(sheet, log), clock.recording)
    _ask_if_too_brief(sheet, log)
    log = labels.with_others(sheet, log)
    in_file = [labels.name_of(sheet, heading) for heading in sheet.cells]
    order = dict.fromkeys(["time_s", "event", "driver", *in_file, *log])
    return log[[name for name in order if name in log]]


def _ask_if_too_brief(sheet: Sheet, log: pd.DataFrame) -> None:
    """No road has five events a second."""
    lasts_s = log["time_s"].max() - log["time_s"].min()
    events = len(log) / (log["recording"].nunique() if "recording" in log else 1)
    if len(log) > 5 and lasts_s < max(1, events / 5) and sheet.given.unit is None:
        why = (
            f"All {len(log):,} events would fall within {lasts_s:.3g} s. If each time counts from the event before, "
            "as a stopwatch's laps do, use their running sum. If not, they are no seconds."
        )
        units.ask_unit(sheet, why, {"days, as spreadsheets keep time": 86_400})
        sheet.settle()


def require_events(events: object) -> None:
    if events is None:
        return
    if not hasattr(events, "items") or not all(ours is None or _given(ours)[0] for _, ours in events.items()):
        raise DataError(
            "events must map the file's names to 'major', 'queue', 'arrive', 'depart', 'end', a stream such as "
            "'major EB', or None for rows to leave out, as in events={'Car goes by': 'major', 'Cleared': None}."
        )


def event_of(text: str) -> tuple[str, str]:
    """The event that a name such as 'Arrival' or 'major EB' stands for, and its stream or turn. Either may be ''."""
    if event := words.meaning(words.plain(text), words.EVENTS):
        return event, ""
    parts = re.findall(r"[^\W_]+", text[:80])
    for cut in range(1, len(parts)):
        front, back = " ".join(parts[:cut]), " ".join(parts[cut:])
        for name, detail in ((front, back), (back, front)):
            event = words.meaning(words.plain(name), words.EVENTS)
            if event and re.fullmatch(words.STREAM if event == "major" else words.TURN, words.plain(detail)):
                return event, detail
    return "", ""


def _given(ours: object) -> tuple[str, str]:
    """An event as the user names it in an argument, where any word after 'major' is a stream."""
    event, _, detail = str(ours).partition(" ")
    return (event, detail) if event in words.EVENTS else ("", "")


def _has_event_rows(sheet: Sheet) -> bool:
    return bool(sheet.every("event") and (sheet.every("time_s") or sheet.every("frame")))


def _from_rows(sheet: Sheet, clock: Clock) -> pd.DataFrame:
    log = _events(sheet, str(sheet.take("event")))
    frames = sheet.every("frame")
    by_frame = frames and (not sheet.every("time_s") or frames[0] in sheet.named)
    heading = str(sheet.take("frame" if by_frame else "time_s"))
    if log.empty:
        raise DataError("Every row of this log was left out. Say in events= which are major, arrive and depart.")
    times = clock.seconds(heading, sheet.cells[heading][log.index], log["event"] == "major")
    log.insert(0, "time_s", times if by_frame else clock.with_other_parts(times))
    return _with_departures(sheet, _one_row_per_vehicle(sheet, log), clock)


def _with_departures(sheet: Sheet, log: pd.DataFrame, clock: Clock) -> pd.DataFrame:
    """Coding tools can give a wait one row, with a start and a stop."""
    stops = [heading for heading in sheet.spare() if _STOP_HEADING.fullmatch(words.plain(heading))]
    if not stops or "depart" in set(log["event"]):
        return log
    cells = sheet.cells[stops[0]][log.index[log["event"] == "arrive"]]
    cells = cells[~values.is_blank(cells)]
    if cells.empty:
        return log
    sheet.used.add(stops[0])
    sheet.note(f"Each driver was taken to depart at the time under {stops[0]!r}.")
    times = clock.seconds(stops[0], cells, pd.Series(False, cells.index))
    return pd.concat([log, log.loc[cells.index].assign(time_s=times, event="depart")]).sort_index(kind="stable")


def _one_row_per_vehicle(sheet: Sheet, log: pd.DataFrame) -> pd.DataFrame:
    """Two words that take turns, the second always soon after the first, may be a vehicle's front and rear."""
    times = log["time_s"][log["event"] == "major"]
    if (heading := sheet.take("start_stop")) and len(times):
        said = sheet.cells[heading][times.index]
        again = said.index[said != said.iloc[0]]
        sheet.note(f"Left out {counted(len(again), 'major row')} without {said.iloc[0]!r} under {heading!r}.")
        return log.drop(again)
    steps = times.diff()
    if len(times) < 8 or not 0 < steps.iloc[1::2].median() < steps.iloc[2::2].median() / 2:
        return log
    for heading in sheet.spare():
        said = sheet.cells[heading][times.index]
        if said.nunique() == 2 and (said != said.shift()).all():
            text = f"Under {heading!r}, {listing(said.iloc[:2])} take turns. Has each major vehicle two rows?"
            options = {"yes, use the first": {heading: "start_stop"}, "no, each is a vehicle": ordinary(heading)}
            sheet.ask("columns", text, options)
    return log


def _events(sheet: Sheet, heading: str) -> pd.DataFrame:
    """Each row's event and detail, without the rows that are no event of ours."""
    given = {words.plain(str(theirs)): ours for theirs, ours in (sheet.argument("events") or {}).items()}
    names, status = sheet.cells[heading], _status(sheet)
    known: dict[str, tuple[str, str] | None] = {}

    def look_up(name: str) -> tuple[str, str] | None:
        if words.plain(name) not in given:
            return event_of(name)
        ours = given[words.plain(name)]
        return None if ours is None else _given(ours)

    if all((look_up(name) or ("",))[0] != "major" for name in names.unique()):
        names = _with_road(sheet, names)
    if status is not None:
        lasting = set(names[status.str.lower().isin(_STOPS)])
        # 'Waiting START' and 'Waiting STOP' may be two events. The STOP of a major vehicle is none.
        full = names.where(~names.isin(lasting), names + " " + status)
        for name, said, both in set(zip(names, status, full, strict=True)):
            if name in lasting and words.plain(both) not in given and look_up(name) != ("", ""):
                known[both] = None if said.lower() in _STOPS else look_up(name)
        names = full
    known = {name: known[name] if name in known else look_up(name) for name in names.unique()}

    unknown = [name for name in known if known[name] == ("", "")]
    rare = [name for name in unknown if not name or len(unknown) > _MOST_NAMES or (names == name).sum() == 1]
    sheet.flag(heading, names.isin(rare), "major, queue, arrive, depart or end")
    for name in filter(None, unknown[:_MOST_NAMES]):
        options = {event: {name: event} for event in words.EVENTS}
        sheet.ask("events", f"Which event is {name[:40]!r}?", {**options, "leave it out": {name: None}})

    if unwanted := [name for name in known if known[name] is None]:
        rows = counted(names.isin(unwanted).sum(), "row")
        sheet.note(f"Left out {rows} that mark no event of their own: {listing(unwanted)}.")
    names = names[~names.isin(unwanted)]
    meant = {name: pair for name, pair in known.items() if pair}
    event = values.each(names, lambda name: meant[name][0])
    return pd.DataFrame({"event": event, "detail": values.each(names, lambda name: meant[name][1])})


def _with_road(sheet: Sheet, names: pd.Series) -> pd.Series:
    """A major vehicle 'arrives' too, where only another column says which road it is on."""
    for heading in sheet.spare():
        cells = sheet.cells[heading]
        is_major = cells.isin([text for text in cells.unique()[:_MOST_NAMES] if event_of(text)[0] == "major"])
        if is_major.any() and not is_major.all() and len(cells[is_major].iloc[0]) > 1:
            return names.mask(is_major & (values.each(names, event_of).str[0] != ""), cells + " " + names)
    return names


def _status(sheet: Sheet) -> pd.Series | None:
    """The column, if any, that gives an event two rows: START and STOP."""
    for heading in sheet.spare():
        said = {text.lower() for text in sheet.cells[heading].unique()}
        if (
            said & _STARTS
            and said & _STOPS
            and said <= _STARTS | _STOPS | {"point", ""}
            and said - {""} != {"up", "down"}
        ):
            sheet.used.add(heading)
            return sheet.cells[heading]
    return None


def _event_columns(sheet: Sheet) -> dict[str, tuple[str, str]]:
    """The event and detail of each heading, in a file that has a column of times for each event."""
    if _has_event_rows(sheet):
        return {}
    found = {}
    for heading in sheet.cells:
        name = _TIME_OF.sub(" ", re.sub(r"[(\[].*|_", " ", heading))
        found[heading] = _given(sheet.named[heading]) if heading in sheet.named else event_of(name)
    found = {h: pair for h, pair in found.items() if pair[0]}
    found = {h: pair for h, pair in found.items() if values.share_of_numbers(sheet.cells[h]) > 0.5 or _ticks(sheet, h)}
    has_sizes = sheet.every("accepted") and not found.keys() & sheet.named.keys()
    return found if {"major", "arrive", "depart"} <= {event for event, _ in found.values()} and not has_sizes else {}


def _ticks(sheet: Sheet, heading: str) -> bool:
    """Whether an event's column only ticks the rows of a column of times."""
    marks = {words.plain(text) for text in sheet.cells[heading].unique()} - words.NOTHING - words.NO
    return bool(marks and marks <= words.TICKS and sheet.all_with("time_s"))


def _from_columns(sheet: Sheet, clock: Clock) -> pd.DataFrame:
    columns = _event_columns(sheet)
    time = sheet.take("time_s") if all(_ticks(sheet, heading) for heading in columns) else None
    for heading in sheet.spare():
        if heading not in columns and values.could_be_clock(sheet.cells[heading]):
            options = {event: {heading: event} for event in ("major", "queue", "arrive", "depart")}
            text = f"Does column {heading!r} hold the times of an event?"
            sheet.ask("columns", text, {**options, "no": ordinary(heading)})
    sheet.used.update(columns)
    parts = []
    for heading, (event, detail) in columns.items():
        cells = sheet.cells[heading][~values.is_blank(sheet.cells[heading])]
        if time:
            cells = sheet.cells[time][values.is_ticked(sheet.cells[heading])]
        else:
            values.note_holes(sheet, heading)
        times = clock.seconds(time or heading, cells, pd.Series(event == "major", cells.index))
        parts.append(pd.DataFrame({"time_s": times, "event": event, "detail": detail}))
    log = pd.concat(parts).sort_index(kind="stable")

    # First in is first out, unless the rows themselves pair arrivals and departures in another way.
    arrive, depart = (log["time_s"][log["event"] == event] for event in ("arrive", "depart"))
    if arrive.index.is_unique and depart.index.is_unique and depart.index.isin(arrive.index).all():
        in_turn = depart.reindex(arrive.sort_values().index)
        if not in_turn.is_monotonic_increasing:
            numbers = pd.Series(range(1, len(in_turn) + 1), in_turn.index)
            log["driver"] = numbers.reindex(log.index).where(log["event"] != "major")
    return log


def _with_streams(sheet: Sheet, log: pd.DataFrame) -> pd.DataFrame:
    """Add `stream` and `movement`, where the events' names or a column under another heading give them."""
    detail, is_major = log.pop("detail"), log["event"] == "major"
    stream = detail.where(is_major, "")
    if heading := _stream_column(sheet, log.index[is_major]):
        cells = labels.one_spelling(sheet, heading).reindex(log.index)
        is_ours = labels.name_of(sheet, heading) == "stream"
        stream = cells.where((is_major | is_ours) & (cells != ""), stream)
        if is_ours or (cells[~is_major] == "").all():
            sheet.used.add(heading)
    if has_streams := (stream != "").any():
        log["stream"] = labels.as_text(_first_spelling(stream))

    if any(labels.name_of(sheet, heading) == "movement" for heading in sheet.cells):
        return log
    turn = detail.where(~is_major, "")
    for other in sheet.spare() if has_streams else []:
        # One column may hold the major vehicles' streams and the drivers' turns.
        if other == heading or _TURN_HEADING.fullmatch(words.plain(other)):
            cells = sheet.cells[other].reindex(log.index).where(~is_major, "")
            if values.all_match(_TURN_CODE, cells.mask(values.is_blank(cells), "")):
                turn = cells
    if (turn != "").any():
        log["movement"] = labels.as_text(_first_spelling(turn))
    return log


def _stream_column(sheet: Sheet, major_lines: pd.Index) -> str | None:
    """A column counts if its heading says stream or direction, or if the major vehicles' cells do, as 'EB' does."""
    if named := [heading for heading in sheet.cells if labels.name_of(sheet, heading) == "stream"]:
        return named[0]
    said = {
        heading: sheet.cells[heading][major_lines] for heading in sheet.spare() if heading not in labels.places(sheet)
    }
    by_heading = [h for h, cells in said.items() if _STREAM_HEADING.fullmatch(words.plain(h)) and (cells != "").any()]
    # The logger's movement stays switched on while major vehicles pass, so left and right say nothing here.
    compass = rf"(?!left|right){words.STREAM}"
    varied = {heading: cells for heading, cells in said.items() if cells.nunique() > 1 and all(cells)}
    by_cells = [heading for heading, cells in varied.items() if values.all_match(compass, cells)]
    # So 'EBT' is a stream only if no driver makes that movement.
    by_codes = [
        heading
        for heading, cells in varied.items()
        if values.all_match(_MOVEMENT_CODE, cells) and not sheet.cells[heading].drop(major_lines).isin(cells).any()
    ]
    return next(iter(by_heading + by_cells + by_codes), None)


def _first_spelling(cells: pd.Series) -> pd.Series:
    first: dict[str, str] = {}
    return values.each(cells, lambda text: first.setdefault(text.casefold(), text))
