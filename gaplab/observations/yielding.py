"""The turns that drivers make, and the major streams that each yields to, which are never guessed."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from gaplab.errors import DataError, Question, listing, require_choice
from gaplab.observations.eventlog import MINOR_EVENTS, is_blank, labels_in, plain
from gaplab.observations.pairing import refuse_first
from gaplab.observations.table import bad_cells, refuse

YieldsTo = Mapping[Any, Any] | Sequence[Any] | None
Streams = tuple[Any, ...]
Rules = dict[Any, Streams] | Streams

_MOST_NAMES = 24
# A name is what the driver does, whichever side traffic keeps.
# Of compass names, the minor road's run north and south, as in the worksheet.
_SPELLINGS = {
    "left": ("left", "l", "lt", "nbl", "sbl", "minor left", "links", "gauche", "izquierda"),
    "through": ("through", "thru", "t", "th", "straight", "cross", "crossing", "nbt", "sbt", "minor through"),
    "right": ("right", "r", "rt", "nbr", "sbr", "minor right", "rechts", "droite", "derecha"),
    "major_left": ("major left", "ebl", "wbl"),
    "major_right": ("major right", "ebr", "wbr"),
}
_TURNS = {spelling.replace(" ", ""): turn for turn, spellings in _SPELLINGS.items() for spelling in spellings}


def streams_in(log: pd.DataFrame) -> Streams:
    return tuple(labels_in(log[log["event"] == "major"], "stream"))


def rules_for(log: pd.DataFrame, yields_to: YieldsTo) -> Rules:
    """The streams of each movement, as the log spells them, or the streams of all drivers alike."""
    streams = streams_in(log)
    movements = labels_in(log[log["event"].isin(MINOR_EVENTS)], "movement")
    streams_matter = yields_to is not None or _turn_both_ways(movements)
    if streams and streams_matter:
        blank = (log["event"] == "major") & is_blank(log["stream"])
        refuse(bad_cells(log, "stream", blank, "filled in for every major vehicle, to tell who yields to it"))
    if yields_to is None:
        if streams_matter and len(streams) > 1:
            raise _asking("Left and right turns do not yield to the same streams.", movements, streams)
        return streams

    if not streams:
        raise DataError(
            "yields_to was given, but no major vehicle in this log names its stream. "
            "Add a 'stream' column, or leave yields_to out."
        )
    if not isinstance(yields_to, Mapping):
        return _chosen("yields_to", yields_to, streams)
    if not movements:
        raise DataError(
            "yields_to names movements, but no driver in this log has one. Add a 'movement' column, "
            "or list the streams that all drivers yield to: yields_to=[...]."
        )
    given = {plain(movement): names for movement, names in yields_to.items()}
    if len(given) < len(yields_to):
        raise DataError(f"yields_to names a movement twice: {list(yields_to)}. Keep one spelling of each.")
    if left_out := [movement for movement in movements if plain(movement) not in given]:
        known = {plain(movement) for movement in movements}
        strangers = [movement for movement in yields_to if plain(movement) not in known]
        mistyped = f" No driver makes its {listing(strangers, _MOST_NAMES)}: is that mistyped?" if strangers else ""
        raise _asking(
            f"yields_to leaves out the movement {listing(left_out, _MOST_NAMES)}.{mistyped}", left_out, streams
        )
    # At a crossroads, one minor movement may be a stream that another yields to.
    taken = [plain(stream) for stream in streams]
    minor = [name for name in movements if plain(name) not in taken]
    return {
        name: _chosen(f"yields_to[{name!r}]", given[plain(name)], (*streams, *(m for m in minor if m != name)))
        for name in movements
    }


def watched_by(drivers: pd.DataFrame, minor: pd.DataFrame, rules: Rules) -> list[Streams | None]:
    """Each driver's streams. None for a driver whose turn is not yet known when the recording ends."""
    if not isinstance(rules, dict):
        return [rules] * len(drivers)
    movement = minor["_vehicle"].map(drivers["movement"]).astype(object)
    refuse_first(
        minor,
        (minor["event"] == "depart") & is_blank(movement),
        "has no movement, so yields_to cannot say which streams count. Fill in the movement",
    )
    labeled = ~is_blank(minor["movement"]) & movement.notna()
    refuse_first(
        minor[labeled],
        minor["movement"][labeled].astype(object) != movement[labeled],
        "has another movement than on an earlier event. Correct the label, look for a missed event "
        "before it, or, if the movements queue apart, give every minor event its 'lane'",
    )
    return [rules.get(name) for name in drivers["movement"]]


def _turn_both_ways(movements: list) -> bool:
    names = " ".join(turn_of(movement) or plain(movement) for movement in movements)
    return len(movements) > 1 and "left" in names and "right" in names


def _chosen(argument: str, names: Any, streams: Streams) -> Streams:
    if not pd.api.types.is_list_like(names):
        names = [names]
    if len(names) == 0:
        raise DataError(f"{argument} names no stream. Choose at least one of {listing(streams, _MOST_NAMES)}.")
    known = [plain(stream) for stream in streams]
    for name in names:
        if plain(name) not in known:
            require_choice(f"A stream in {argument}", name, streams[:_MOST_NAMES])
    wanted = [plain(name) for name in names]
    return tuple(stream for stream in streams if plain(stream) in wanted)


def _asking(why: str, movements: list, streams: Streams) -> DataError:
    movements = movements[:_MOST_NAMES]
    choices = [[stream] for stream in streams[:_MOST_NAMES]]
    if len(streams) > 1:
        choices.append(list(streams))
    questions = [
        Question(
            "yields_to",
            f"Which streams does the movement {movement!r} yield to?",
            tuple((" and ".join(map(str, choice)), {movement: choice}) for choice in choices),
        )
        for movement in movements
    ]
    blanks = ", ".join(f"{movement!r}: [...]" for movement in movements)
    return DataError(
        f"{why} Say which streams each movement crosses or joins: yields_to={{{blanks}}}, "
        f"filling each list from {listing(streams, _MOST_NAMES)}.",
        questions=questions,
    )


def turn_of(label: object) -> str | None:
    """The turn that a label such as "RT", "Left turn" or "WBL" names, or None if it names none."""
    return _TURNS.get(re.sub(r"[-_\s]|turn", "", str(label).casefold()))
