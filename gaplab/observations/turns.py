"""The ways in which people write a turn. A name is always what the driver does, whichever side traffic keeps."""

import re

# Of compass names, the minor road's run north and south, as in the worksheet.
_SPELLINGS = {
    "left": ("left", "l", "lt", "nbl", "sbl", "minor left", "links", "gauche", "izquierda"),
    "through": ("through", "thru", "t", "th", "straight", "cross", "crossing", "nbt", "sbt", "minor through"),
    "right": ("right", "r", "rt", "nbr", "sbr", "minor right", "rechts", "droite", "derecha"),
    "major_left": ("major left", "ebl", "wbl"),
    "major_right": ("major right", "ebr", "wbr"),
}
_TURNS = {spelling.replace(" ", ""): turn for turn, spellings in _SPELLINGS.items() for spelling in spellings}


def turn_of(label: object) -> str | None:
    """The turn that a label such as "RT", "Left turn" or "WBL" names, or None if it names none."""
    return _TURNS.get(re.sub(r"[-_\s]|turn", "", str(label).casefold()))
