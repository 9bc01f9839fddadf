"""Choosing a file without code: the reader's questions become drop-downs, and the answers a line to keep."""

import os
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd
import traitlets
from matplotlib.figure import Figure

from gaplab.errors import DataError, NotEstimable, Question, questions_of
from gaplab.observations.audit import findings
from gaplab.observations.eventlog import labels_in
from gaplab.observations.writing import free_name, write_new
from gaplab.observations.yielding import rules_for, streams_in
from gaplab.reading.files import first_rows, read, read_either
from gaplab.reading.pooling import ENDINGS
from gaplab.workbook.fieldwork.browser import BrowserWidget, source

# Jupyter's server drops a message of over 10 MiB without a word, so the browser refuses well before that.
_MOST_UPLOAD_MB = 8
_MOST_COLUMNS, _MOST_LETTERS = 30, 60
_REPORT_HEADINGS = ["group", "row", "method"]
_FRAME_RATES = (5, 10, 12, 15, 20, 23.976, 24, 25, 29.97, 30, 48, 50, 59.94, 60, 100, 120, 240)


def choose_file(folder: str | os.PathLike[str] = ".") -> "Chooser":
    """Pick or upload a file, answer the reader's questions with drop-downs, and get the code that reads it.

    Args:
        folder: Whose files are offered, and where an upload of up to 8 MB is saved. No file is overwritten.

    Returns:
        The widget. Keep it and show it. Once a file is read, `gaps` holds its table and `code` the lines to keep.

    Example:
        >>> chooser = gl.explore.choose_file()
        >>> chooser.code
        ''
    """
    path = Path(folder).expanduser()
    if not path.is_dir():
        raise DataError(f"{path} is not a folder. Give the folder that holds your file, or leave it out.")
    return Chooser(path)


@dataclass
class _Asked:
    """A question on the screen. Those of one attempt at reading are answered together."""

    question: Question
    attempt: int
    chosen: int | None = None

    @property
    def options(self) -> tuple[tuple[str, Any], ...]:
        return self.question.options or tuple((str(rate), rate) for rate in _FRAME_RATES)


class Chooser(BrowserWidget):
    """The widget that `choose_file` returns."""

    _esm = source("chooser.js")
    _css = source("chooser.css")
    _limits = traitlets.Dict({"endings": ENDINGS, "most_mb": _MOST_UPLOAD_MB}).tag(sync=True)
    _shown = traitlets.Dict().tag(sync=True)

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder
        self._name = ""
        self._asked: list[_Asked] = []
        self._table: pd.DataFrame | None = None
        self._refresh()
        self.on_msg(self._receive)

    @property
    def gaps(self) -> pd.DataFrame:
        """The chosen file's table, as `code` gives it."""
        if self._table is None:
            raise DataError("The chooser has no table yet. Pick a file and answer its questions, then run this again.")
        return self._table.copy()

    @property
    def code(self) -> str:
        """The lines that read the chosen file. They are empty until it has been read."""
        return self._shown.get("code", "")

    def _receive(self, _widget: object, message: dict[str, Any], buffers: list) -> None:
        notice = ""
        if message["do"] == "pick":
            self._name, self._asked = message["name"], []
        elif message["do"] == "answer":
            self._answer(message["number"], message["text"], message["chosen"])
        elif message["do"] == "upload":
            notice = self._upload(message["name"], b"".join(buffers))
        elif message["do"] == "again":
            # The file may have been corrected, so the old answers may no longer mean the same.
            self._asked = []
        self._refresh(notice)

    def _answer(self, number: int, text: str, chosen: int | None) -> None:
        """Note an answer, and forget the questions that followed from the one before."""
        # While the kernel was busy, an earlier answer may have replaced this question.
        if number < len(self._asked) and self._asked[number].question.text == text:
            answered = self._asked[number]
            answered.chosen = chosen
            self._asked = [asked for asked in self._asked if asked.attempt <= answered.attempt]

    def _upload(self, name: str, content: bytes) -> str:
        """Save and pick an uploaded file, and say what became of it."""
        self._name, self._asked = "", []
        wanted = self._folder / PureWindowsPath(name).name.lstrip(".~$")
        if wanted.suffix.lower() not in ENDINGS:
            return f"{name} was not uploaded. Choose a file that ends in {', '.join(ENDINGS)}."
        free = free_name(wanted)
        try:
            write_new(free, content)
        except DataError as error:
            return str(error)
        self._name = free.name
        taken = "" if free == wanted else f" {wanted.name} already exists and is unchanged."
        return f"Saved as {free.name}.{taken}"

    def _refresh(self, notice: str = "") -> None:
        self._table = None
        files = _tables_in(self._folder)
        shown: dict[str, Any] = {"files": files, "notice": notice}
        if self._name in files:
            rows = self._first_rows()
            shown |= {"name": self._name, "rows": rows}
            if any(row[1:4] == _REPORT_HEADINGS for row in rows):
                shown["notice"] = f"{self._name} holds a report's results. Pick the file that you logged or typed."
            else:
                shown |= self._attempt()
            shown["questions"] = [
                {"text": asked.question.text, "labels": [label for label, _ in asked.options], "chosen": asked.chosen}
                for asked in self._asked
            ]
        elif self._name:
            shown["notice"] = f"{self._name} is no longer in the folder."
        # traitlets sends no value twice, so each reply has its own number.
        self._shown = shown | {"reply": self._shown.get("reply", 0) + 1}

    def _arguments(self) -> dict[str, Any]:
        """The answers so far, as arguments of `read`."""
        arguments: dict[str, Any] = {}
        for asked in self._asked:
            if asked.chosen is None:
                continue
            name = asked.question.argument
            _, value = asked.options[asked.chosen]
            if isinstance(value, dict):
                value = arguments.get(name, {}) | value
            arguments[name] = value
        return arguments

    def _first_rows(self) -> list[list[str]]:
        """The top of the file, under a row of column numbers."""
        try:
            cells = first_rows(self._folder / self._name, self._arguments().get("sheet"))
        except DataError:  # Reading meets the same fault, and explains it.
            return []
        cells = cells.iloc[:, :_MOST_COLUMNS].map(_shortened)
        return [["line", *cells], *([str(line), *row] for line, *row in cells.itertuples())]

    def _attempt(self) -> dict[str, Any]:
        """Read the file if no question is open. That gives its table, new questions or a fault."""
        if any(asked.chosen is None for asked in self._asked):
            return {"detail": self._shown.get("detail", "")}
        path, arguments = self._folder / self._name, self._arguments()
        try:
            table = read(path, quiet=True, **arguments)
            log = read_either(path, quiet=True, **arguments)
            is_log = "size_s" not in log
            if is_log and len(streams_in(log)) > 1 and labels_in(log, "movement"):
                # `read` merges the streams of a study of right turns alone. This asks instead.
                rules_for(log, arguments.get("yields_to", {}))
        except DataError as error:
            return self._ask(error)
        except NotEstimable as error:
            return {"fault": str(error)}
        except Exception as error:  # An error inside a callback is invisible unless shown here.
            return {"fault": f"Something went wrong: {type(error).__name__}: {error}"}
        self._table = table
        return {
            "recognized": table.attrs["recognized"],
            "notes": table.attrs["notes"],
            "findings": [finding._asdict() for finding in findings(table)] if "accepted" in table else None,
            "code": _code(path, arguments, is_log),
        }

    def _ask(self, error: DataError) -> dict[str, str]:
        earlier = [asked.question for asked in self._asked]
        fresh = [question for question in questions_of(error) if question not in earlier]
        if not fresh:
            return {"fault": str(error)}
        self._asked += [_Asked(question, attempt=len(earlier)) for question in fresh]
        return {"detail": str(error)}

    def __repr__(self) -> str:
        return "A file chooser: run this cell in JupyterLab to pick or upload your file."

    def _still(self) -> tuple[Figure, str]:
        steps = [
            "Pick or upload\na file",
            "Answer the\nreader's questions",
            "Check the counts\nand the audit",
            "Keep the\nlines of code",
        ]
        figure = Figure(figsize=(8, 0.9))
        frame = {"boxstyle": "round,pad=0.7", "facecolor": "#f4f6f8", "edgecolor": "#1e2a38"}
        for place, step in enumerate(steps):
            figure.text((place + 0.5) / len(steps), 0.5, f"{place + 1}. {step}", ha="center", va="center", bbox=frame)
        return figure, "The file chooser's four steps: pick a file, answer questions, check the audit, keep the code."


def _tables_in(folder: Path) -> list[str]:
    """The names of the files that could hold a table, without those that programs leave behind."""
    tables = [path for path in folder.glob("*") if path.suffix.lower() in ENDINGS and path.is_file()]
    return sorted((path.name for path in tables if not path.name.startswith((".", "~$"))), key=str.casefold)


def _shortened(cell: str) -> str:
    return cell if len(cell) <= _MOST_LETTERS else cell[:_MOST_LETTERS] + "…"


def _code(path: Path, arguments: dict[str, Any], is_log: bool) -> str:
    """Python that gives `gaps`. For an event log it also gives what a report needs: `events` and `yields_to`."""
    given = [repr(path.as_posix())]
    given += [f"{name}={value!r}" for name, value in arguments.items() if name != "yields_to"]
    lines = []
    if is_log:
        lines.append(f"events = gl.read_events({', '.join(given)}, quiet=True)")
    if "yields_to" in arguments:
        lines.append(f"yields_to = {arguments['yields_to']!r}")
        given.append("yields_to=yields_to")
    lines.append(f"gaps = gl.read({', '.join(given)})")
    return "\n".join(lines)
