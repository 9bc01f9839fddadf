"""A table of text under the user's own headings, the role of each column, and what must be asked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

import pandas as pd

from gaplab.errors import DataError, Question, listing
from gaplab.observations.provenance import Finding
from gaplab.observations.table import bad_cells, refuse
from gaplab.reading import words

RESTARTS = "clock restarts"  # not a heading: `columns` uses it for the stretches of a log whose clock starts again
SPARE = "no heading"  # nor is this: it stands for every column that has none
EDGES = ("from_s", "to_s", "midpoint_s")
_MOST_SHOWN = 10


@dataclass(frozen=True)
class Given:
    """The arguments of `read` that answer its questions."""

    columns: Mapping[str, str] | None = None
    accepted: Any = None
    rejected: Any = None
    events: Mapping[Any, Any] | None = None
    unit: float | str | None = None
    fps: float | None = None
    sheet: str | None = None
    skip: Sequence[int] | None = None


@dataclass
class Sheet:
    """Bad cells gather here, so that one message can name them all. Questions come one at a time."""

    cells: pd.DataFrame  # its index counts the rows from 0
    lines: pd.Index  # what the user calls each of those rows
    files: pd.Series  # the name of each row's file, if there are several
    given: Given
    named: dict[str, str]  # the `columns` argument, keyed by heading
    form: str
    notes: list[str]
    total: dict[str, str]  # the row labeled 'Total', if there is just one
    roles: dict[str, str] = field(default_factory=dict)  # a role, another name for an ordinary column, or ''
    codes: dict[str, Any] = field(default_factory=dict)  # what each decision or event was taken to mean
    faults: list[str] = field(default_factory=list)
    faulty: set[int] = field(default_factory=set)  # rows
    findings: list[Finding] = field(default_factory=list)

    def every(self, *roles: str) -> list[str]:
        """The headings with any of these roles."""
        return [heading for heading, role in self.roles.items() if role in roles]

    def one(self, *roles: str) -> str:
        """The heading with one of these roles, or ''. If there are several, the user must choose."""
        found = self.every(*roles)
        if len(found) > 1:
            text = (
                f"More than one column could be {roles[0]}: {listing(found)}. If tables stand side by side, put one "
                "below the other. If not, which is it?"
            )
            self.ask("columns", text, {h: ordinary(*found) | {h: self.roles[h]} for h in found})
        return found[0] if found else ""

    def spare(self) -> list[str]:
        """The headings about which nothing is known."""
        return self.every("")

    def withdraw(self, *headings: str) -> None:
        """Take back the roles proposed for these columns. The user's word stands."""
        self.roles |= {heading: "" for heading in headings if heading not in self.named}

    def flag(self, heading: str, bad: pd.Series, wanted: str) -> None:
        """Record bad cells."""
        if bad.any():
            rows = bad.index[bad.to_numpy(bool)].unique()
            shown = self.cells.loc[rows, [heading]].set_axis(self.lines[rows])
            self.faults += bad_cells(shown.where(shown != ""), heading, pd.Series(True, shown.index), wanted)
            self.faulty.update(rows)

    def ask(self, argument: str, text: str, options: Mapping[str, Any]) -> NoReturn:
        """Stop with a question, after the bad cells so far."""
        lead = [*self.faults, "Correct these cells and try again. If they are right:"] if self.faults else []
        if argument == "columns" and self.named:
            lead.append("Keep what columns= has already.")
        raise asking(argument, text, options, lead)

    def ask_role(self, heading: str, text: str, roles: Mapping[str, str]) -> None:
        """Ask what a column holds, unless `columns` says. An answer's role of '' means none."""
        if heading not in self.named:
            options = {label: {heading: role} if role else ordinary(heading) for label, role in roles.items()}
            self.ask("columns", text, options)

    def settle(self) -> None:
        """Stop if there are bad cells."""
        if 0 < len(self.faulty) <= _MOST_SHOWN and not self.files.iloc[0]:
            rows = sorted(self.faulty)
            first = listing(filter(None, self.cells.loc[rows[0]].head(4)))
            text = f"Is there only a summary or a remark on {self.where(rows)}, starting {first}?"
            self.ask("skip", text, {"yes, leave out": [*(self.given.skip or []), *self.lines[rows]]})
        refuse(self.faults)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def where(self, rows: Iterable[int]) -> str:
        """'line 3, line 8'."""
        return places(self.lines[list(rows)].tolist(), str(self.lines.name))


def asking(argument: str, text: str, options: Mapping[str, Any], lead: Iterable[str] = ()) -> DataError:
    """An error whose message spells out a question, and the values of the argument that answer it."""
    answers = [f"{argument}={value!r}" + f" ({label})" * (label not in str(value)) for label, value in options.items()]
    remedy = f" Add {' or '.join(answers[:_MOST_SHOWN])}." if answers else ""
    return DataError("\n".join([*lead, text + remedy]), questions=[Question(argument, text, tuple(options.items()))])


def ordinary(*headings: str) -> dict[str, str]:
    """The value of `columns` which says that these columns are only to be carried along."""
    return {heading: f"{heading.replace(' ', '_')}_logged" if is_role(heading) else heading for heading in headings}


def is_role(name: str) -> bool:
    """Whether a layout makes something of a column with this name. Others are carried along."""
    return name in (*words.ROLES, *words.SUMS, *words.EVENTS, "lag", "start_stop") or bool(event_in(name))


def event_in(name: str) -> str:
    """The 'major' of 'major EB', and the 'depart' of 'depart left'."""
    event, _, detail = name.partition(" ")
    return event if event == "major" or (event in words.EVENTS and (not detail or words.event_of(name))) else ""


def places(lines: Sequence[object], row_word: str) -> str:
    return ", ".join(f"{row_word} {line}" for line in lines[:_MOST_SHOWN]) + (", ..." if lines[_MOST_SHOWN:] else "")
