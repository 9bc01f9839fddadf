"""What the audit's checks have to say."""

from typing import NamedTuple

# pandas drops `.attrs` when it joins or saves tables, so a serious finding on a log also marks the rows concerned.
MARKS = "serious_finding"
MOST_DOUBTS = 10


class Finding(NamedTuple):
    """One doubt. A serious one means that no estimate from the table can be trusted."""

    kind: str
    serious: bool
    message: str
