"""Traffic that keeps left is the mirror image of traffic that keeps right: left is right, and east is west.

Every rule is written for traffic that keeps right. Names pass through `mirrored` going in, and again coming out.
"""

import re
from collections.abc import Mapping

from gaplab.errors import require_choice
from gaplab.observations.yielding import turn_of

_APPROACHES = {"EB": "WB", "WB": "EB", "NB": "NB", "SB": "SB"}
_TURNS = {"L": "R", "T": "T", "R": "L", "": ""}
_MOVEMENTS = {way + turn: _APPROACHES[way] + _TURNS[turn] for way in _APPROACHES for turn in _TURNS}
_WORDS = {"left": "right", "Left": "Right", "east": "west", "eastbound": "westbound"}
_IMAGES = _MOVEMENTS | _WORDS | {image: word for word, image in _WORDS.items()}


def mirrored(text: str, drive_on: str) -> str:
    """A name or a phrase for the side that traffic keeps: "NBL" becomes "NBR", and "major_left" "major_right"."""
    if side(drive_on) == 1:
        return text
    return re.sub("[A-Za-z]+", lambda word: _IMAGES.get(word[0], word[0]), text)


def side(drive_on: str) -> int:
    """What a drawing's x is multiplied by: 1 where traffic keeps right, and -1 where it keeps left."""
    require_choice("drive_on", drive_on, ("right", "left"))
    return 1 if drive_on == "right" else -1


def side_kept(yields_to: object) -> str | None:
    """The `drive_on` that a log's `yields_to` shows, if any: the curbside turn meets fewer streams than the other."""
    if not isinstance(yields_to, Mapping):
        return None
    met = {turn_of(label): 1 if isinstance(streams, str) else len(streams) for label, streams in yields_to.items()}
    if "left" in met and "right" in met and met["left"] != met["right"]:
        return "left" if met["left"] < met["right"] else "right"
    if ("major_left" in met) != ("major_right" in met):  # only the turn across the traffic has to yield
        return "left" if "major_right" in met else "right"
    return None
