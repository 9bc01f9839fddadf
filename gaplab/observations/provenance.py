"""What a table says of itself: where it comes from, and what was found doubtful in it.

Both are columns, since those survive a filter, `concat` and `to_csv`, which `.attrs` do not.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pandas as pd

SERIOUS = "serious_finding"
CAUTION = "audit_caution"
MOST_DOUBTS = 10


def origin_of(table: pd.DataFrame) -> str:
    """Such as "simulated" or "observed". It is "" if the table does not say, which never means observed."""
    if "origin" not in table:
        return ""
    # Other words in that column are the user's own, such as the leg that a vehicle came from.
    labels = {str(label).strip().lower() for label in table["origin"].unique()}
    simulated = set(filter(is_simulated, labels))
    if not simulated:
        return "observed" if labels == {"observed"} else ""
    if simulated != labels or "partly simulated" in labels:
        return "partly simulated"
    return labels.pop() if len(labels) == 1 else "simulated"


def is_simulated(origin: str) -> bool:
    """Whether the data, some of it, or the traffic behind it is simulated."""
    return "simulated" in origin and not origin.startswith(("not ", "non", "un"))


def with_origin(table: pd.DataFrame, origin: str) -> pd.DataFrame:
    """The table, saying where it comes from. A user's own column of that name is left as it is."""
    if origin and "origin" not in table:
        table = table.assign(origin=origin)
    table.attrs["origin"] = origin
    return table


class Finding(NamedTuple):
    """One doubt. A serious one means that no estimate from the table can be trusted."""

    kind: str
    serious: bool
    message: str


def marked(table: pd.DataFrame, finding: Finding, rows: pd.Series | bool = True) -> pd.DataFrame:
    """The table with the finding written on the rows concerned. A row may carry several, a line each."""
    column = SERIOUS if finding.serious else CAUTION
    text = f"{finding.kind}: {' '.join(finding.message.split())}"
    marks = table[column].astype(object) if column in table else pd.Series(None, table.index, dtype=object)
    with_this = (marks.fillna("") + "\n" + text).str.strip()
    return table.assign(**{column: with_this.where(pd.Series(rows, table.index), marks)})


def marks_on(table: pd.DataFrame) -> list[Finding]:
    """The findings that these rows carry."""
    found = []
    for column in (SERIOUS, CAUTION):
        cells = table[column].dropna().unique() if column in table else []
        lines = dict.fromkeys(line for cell in cells for line in str(cell).strip().splitlines())
        for line in list(lines)[:MOST_DOUBTS]:
            kind, _, message = line.partition(": ")
            found.append(Finding(kind, column == SERIOUS, message or kind))
    return found


def joint_origin(origins: Iterable[str]) -> str:
    """The origin of several results that are shown together."""
    distinct = set(origins)
    return distinct.pop() if len(distinct) == 1 else origin_of(pd.DataFrame({"origin": list(distinct)}))


def described(count: int, noun: str, origin: str) -> str:
    """Such as "435 simulated decisions": what a model rests on, and whether that is simulated."""
    if origin in ("simulated", "partly simulated"):
        return f"{count:,} {origin} {noun}"
    return f"{count:,} {noun} ({origin})" if is_simulated(origin) else f"{count:,} {noun}"


def with_cautions(lines: list[str], cautions: Sequence[str]) -> str:
    return "\n".join([*lines, *(f"Caution: {text}" for text in cautions)])
