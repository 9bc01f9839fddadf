"""What the audit's checks have to say, and how a table carries it."""

from typing import NamedTuple

import pandas as pd

# Columns survive a filter, `concat` and `to_csv`, which `.attrs` do not.
SERIOUS = "serious_finding"
CAUTION = "audit_caution"
MOST_DOUBTS = 10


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
