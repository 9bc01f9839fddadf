"""What the audit's checks have to say."""

from typing import NamedTuple


class Finding(NamedTuple):
    """One doubt. A serious one means that no estimate from the table can be trusted."""

    kind: str
    serious: bool
    message: str
