"""A table of text under the user's own headings, the role of each column, and what must be asked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from gaplab.errors import DataError, Question
from gaplab.observations.finding import Finding
from gaplab.observations.table import bad_cells
from gaplab.reading import words

_MOST_SHOWN = 10
_MOST_ROWS_NAMED = 10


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
    """Faults and questions gather here, so that one message can hold them all."""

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
    heeded: set[str] = field(default_factory=set)  # arguments
    faults: list[str] = field(default_factory=list)
    faulty: set[int] = field(default_factory=set)  # rows
    questions: list[Question] = field(default_factory=list)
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
            self.stop("columns", text, {h: ordinary(*found) | {h: self.roles[h]} for h in found})
        return found[0] if found else ""

    def spare(self) -> list[str]:
        """The headings about which nothing is known."""
        return self.every("")

    def withdraw(self, *headings: str) -> None:
        """Take back the roles proposed for these columns. The user's word stands."""
        self.roles |= {heading: "" for heading in headings if heading not in self.named}

    def argument(self, name: str) -> Any:
        """The value of an argument, which hereby counts as used."""
        self.heeded.add(name)
        return getattr(self.given, name)

    def flag(self, heading: str, bad: pd.Series, wanted: str) -> None:
        """Record bad cells."""
        if bad.any():
            rows = bad.index[bad.to_numpy(bool)].unique()
            shown = self.cells.loc[rows, [heading]].set_axis(self.lines[rows])
            self.faults += bad_cells(shown.where(shown != ""), heading, pd.Series(True, shown.index), wanted)
            self.faulty.update(rows)

    def ask(self, argument: str, text: str, options: Mapping[str, Any] | None = None) -> None:
        """Record a question. An argument that takes one value is asked for once."""
        if argument == "columns" or all(asked.argument != argument for asked in self.questions):
            self.questions.append(Question(argument, text, tuple((options or {}).items())))

    def stop(self, argument: str, text: str, options: Mapping[str, Any] | None = None) -> None:
        """Ask a question without whose answer nothing more can be read."""
        self.ask(argument, text, options)
        self.settle()

    def settle(self) -> None:
        """Raise the faults and questions so far, if any, as one DataError."""
        if 0 < len(self.faulty) <= _MOST_ROWS_NAMED and not self.files.iloc[0]:
            text = f"Does {self.where(sorted(self.faulty))} hold no observation, but a summary or a remark?"
            self.ask("skip", text, {"leave out": [*(self.given.skip or []), *self.lines[sorted(self.faulty)]]})
        if self.faults or self.questions:
            raise asking(*self.questions, faults=self.faults)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def where(self, rows: Iterable[int]) -> str:
        """'line 3, line 8'."""
        return places(self.lines[list(rows)].tolist(), str(self.lines.name))


def asking(*questions: Question, faults: Iterable[str] = ()) -> DataError:
    """An error whose message spells out each question with the arguments that answer it."""
    lines = list(faults)
    if lines:
        lines.append("Correct these cells and try again." + (" If they are right:" if questions else ""))
    lines += [f"{asked.text} {_answers(asked)}".strip() for asked in questions]
    if sum(asked.argument == "columns" for asked in questions) > 1:
        lines.append("Put all the answers in one columns={...}.")
    return DataError("\n".join(lines), questions=questions)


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


def listing(texts: Iterable[str]) -> str:
    shown = [repr(text[:40]) for text in texts]
    return ", ".join(shown[:12]) + (", ..." if len(shown) > 12 else "")


def places(lines: Sequence[object], row_word: str) -> str:
    return ", ".join(f"{row_word} {line}" for line in lines[:_MOST_ROWS_NAMED]) + (
        ", ..." if lines[_MOST_ROWS_NAMED:] else ""
    )


def _answers(asked: Question) -> str:
    answers = [
        f"{asked.argument}={value!r}" + ("" if label in str(value) else f" ({label})")
        for label, value in asked.options[:_MOST_SHOWN]
    ]
    more = ", and so on" if len(asked.options) > _MOST_SHOWN else ""
    return f"Add {' or '.join(answers)}{more}." if answers else ""
