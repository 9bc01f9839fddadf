"""A table of text under the user's own headings, what is known about it so far, and what must be asked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from gaplab.errors import DataError, Question
from gaplab.observations.table import bad_cells, place
from gaplab.reading import words

SIDE_BY_SIDE = "If tables stand side by side, put one below the other, with a column that tells them apart."
_MOST_SHOWN = 8


@dataclass(frozen=True)
class Given:
    """The arguments of `read` that answer its questions."""

    columns: Mapping[str, str] | None = None
    accepted: object = None
    rejected: object = None
    sheet: str | None = None
    fps: float | None = None
    events: Mapping[str, str | None] | None = None
    unit: float | str | None = None
    yields_to: Mapping[str, Any] | None = None


@dataclass
class Sheet:
    """Faults and questions gather here, so that one message can hold them all."""

    cells: pd.DataFrame
    totals: pd.DataFrame
    roles: dict[str, tuple[str, ...]]
    named: dict[str, str]  # the `columns` argument, keyed by heading
    given: Given
    notes: list[str]
    has_headings: bool = True
    used: set[str] = field(default_factory=set)  # headings
    heeded: set[str] = field(default_factory=set)  # arguments
    faults: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    findings: list[tuple[str, bool, str]] = field(default_factory=list)

    def all_with(self, role: str) -> list[str]:
        return [heading for heading in self.cells if heading not in self.used and role in self.roles[heading]]

    def every(self, role: str) -> list[str]:
        """The headings that may have this role. The user's word comes first, then our own spelling."""
        free = self.all_with(role)
        if named := [heading for heading in free if heading in self.named]:
            return named
        if role in free:
            return [heading for heading in free if heading.partition(" (column ")[0] == role]
        return free

    def take(self, role: str) -> str | None:
        """The one heading with this role, if there is one. It no longer counts among the other columns."""
        found = self.every(role)
        if len(found) > 1:
            text = f"More than one column could be {role}: {listing(found)}. Which is it?"
            if any(map(is_repeated, found)):
                text = f"{SIDE_BY_SIDE} {text}"
            others = {heading: ordinary(heading)[heading] for heading in found if heading in self.named}
            raise asking(question("columns", text, {heading: others | {heading: role} for heading in found}))
        self.used.update(found)
        return found[0] if found else None

    def spare(self) -> list[str]:
        """The headings about which nothing is known."""
        return [h for h in self.cells if not (self.roles[h] or h in self.used or h in self.named)]

    def argument(self, name: str) -> Any:
        """The value of an argument, which hereby counts as used."""
        self.heeded.add(name)
        return getattr(self.given, name)

    def flag(self, heading: str, bad: pd.Series, wanted: str) -> None:
        """Record bad cells."""
        if bad.any():
            shown = self.cells.loc[bad.index[bad.to_numpy(bool)].unique(), [heading]]
            self.faults += bad_cells(shown.where(shown != ""), heading, pd.Series(True, shown.index), wanted)

    def ask(self, argument: str, text: str, options: Mapping[str, Any] | None = None) -> None:
        """Record a question. An argument that takes one value is asked for once."""
        if argument in ("columns", "events") or all(asked.argument != argument for asked in self.questions):
            self.questions.append(question(argument, text, options or {}))

    def settle(self) -> None:
        """Raise the faults and questions so far, if any, as one DataError."""
        if self.faults or self.questions:
            raise asking(*self.questions, faults=self.faults)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def where(self, lines: Iterable[object]) -> str:
        """'line 3, line 8'."""
        lines = list(lines)
        more = f" and {len(lines) - 10:,} more" if len(lines) > 10 else ""
        return ", ".join(place(self.cells, line) for line in lines[:10]) + more


def question(argument: str, text: str, options: Mapping[str, Any]) -> Question:
    return Question(argument, text, tuple(options.items()))


def asking(*questions: Question, faults: Iterable[str] = ()) -> DataError:
    """An error whose message spells out each question with the arguments that answer it."""
    lines = list(faults)
    if lines:
        lines.append("Correct these cells and try again." + (" If they are right:" if questions else ""))
    lines += [f"{asked.text} {_answers(asked)}" for asked in questions]
    for argument in ("columns", "events"):
        if sum(asked.argument == argument for asked in questions) > 1:
            lines.append(f"Put all the answers in one {argument}={{...}}.")
    return DataError("\n".join(lines), questions=questions)


def ordinary(*headings: str) -> dict[str, str]:
    """The value of `columns` which says that these columns are only to be carried along."""
    return {heading: f"{heading}_logged" if heading in words.ROLES else heading for heading in headings}


def is_repeated(heading: str) -> bool:
    """Whether an earlier column had the same heading, so that this one got its number."""
    return " (column " in heading


def listing(texts: Iterable[str]) -> str:
    shown = [repr(text[:40]) for text in texts]
    return ", ".join(shown[:20]) + (", ..." if len(shown) > 20 else "")


def _answers(asked: Question) -> str:
    if not asked.options:
        return f"Add it, for example {asked.argument}=30."
    options = asked.options[:_MOST_SHOWN]
    lead, name = "Add", f"{asked.argument}="
    keys = {tuple(value) if isinstance(value, dict) else () for _, value in options}
    if len(options) > 2 and len(keys) == 1 and len(key := keys.pop()) == 1:  # one heading or name: say it once
        lead, name = f"Add {asked.argument}={{{key[0]!r}: ...}} with", ""
        options = tuple((label, value[key[0]]) for label, value in options)
    answers = [f"{name}{value!r}" + ("" if label in str(value) else f" ({label})") for label, value in options]
    more = ", and so on" if len(asked.options) > _MOST_SHOWN else ""
    return f"{lead} {' or '.join(answers)}{more}."
