"""Choosing a file without code: a drop-down over each column and for each code, and the choices as a line to keep."""

import os
from pathlib import Path, PureWindowsPath
from typing import Any

import anywidget
import pandas as pd
import traitlets

from gaplab.errors import DataError, Question
from gaplab.observations.audit import findings
from gaplab.observations.eventlog import labels_in
from gaplab.observations.writing import free_name, write_new
from gaplab.observations.yielding import rules_for, streams_in
from gaplab.reading.files import read
from gaplab.reading.pooling import ENDINGS, open_sheet, reading_of
from gaplab.reading.sheet import Given, Sheet
from gaplab.workbook.fieldwork import choices
from gaplab.workbook.fieldwork.browser import source

# Jupyter's server drops a message of over 10 MiB without a word, so the browser refuses well before that.
_MOST_UPLOAD_MB = 8
_FIRST_ROWS, _MOST_LETTERS = 5, 40
_CODES = ("accepted", "rejected", "events")


def choose_file(folder: str | os.PathLike[str] = ".") -> "Chooser":
    """Pick or upload a file, say with drop-downs what its columns and codes mean, and get the code that reads it.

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


class Chooser(anywidget.AnyWidget):
    """The widget that `choose_file` returns."""

    _esm = source("chooser.js")
    _css = source("chooser.css")
    _limits = traitlets.Dict({"endings": ENDINGS, "most_mb": _MOST_UPLOAD_MB}).tag(sync=True)
    _shown = traitlets.Dict().tag(sync=True)

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder
        self._pick("")
        self._refresh()
        self.on_msg(self._receive)

    @property
    def gaps(self) -> pd.DataFrame:
        """The chosen file's table, as `code` gives it."""
        if self._table is None:
            raise DataError("The chooser has no table yet. Pick a file and make your choices, then run this again.")
        return self._table.copy()

    @property
    def code(self) -> str:
        """The lines that read the chosen file. They are empty until it has been read."""
        return self._shown.get("code", "")

    def _receive(self, _widget: object, message: dict[str, Any], buffers: list) -> None:
        notice = ""
        if message["do"] == "choose":
            self._choose(message["place"], message["text"], message["label"])
        elif message["do"] == "upload":
            notice = self._upload(message["name"], b"".join(buffers))
        else:  # The file may have been corrected, so the old choices may no longer mean the same.
            self._pick(message.get("name", self._name))
        self._refresh(notice)

    def _pick(self, name: str) -> None:
        self._name = name
        self._arguments: dict[str, Any] = {}
        self._answered: dict[str, Question] = {}

    def _choose(self, place: str, text: str, label: str) -> None:
        # While the kernel was busy, an earlier choice may have taken this drop-down away.
        drop_down = next((each for each in self._drop_downs if each[:2] == (place, text)), None)
        if drop_down is None or label not in drop_down.options:
            return
        changes = drop_down.options[label]
        if "sheet" in changes:
            self._pick(self._name)
        if place == "column" and {label, drop_down.chosen} & choices.CODED:
            changes = changes | dict.fromkeys(_CODES)  # they were another column's
        self._answered |= {asked.text: asked for asked in self._asked if asked.text == text}
        for name, value in changes.items():
            self._arguments[name] = self._arguments.get(name, {}) | value if isinstance(value, dict) else value
        self._arguments = {name: value for name, value in self._arguments.items() if value is not None}

    def _upload(self, name: str, content: bytes) -> str:
        """Save and pick an uploaded file, and say what became of it."""
        self._pick("")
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
        self._table: pd.DataFrame | None = None
        self._asked: list[Question] = []
        self._drop_downs: list[choices.DropDown] = []
        names = [path.name for path in self._folder.glob("[!.~]*") if path.suffix.lower() in ENDINGS]
        files = sorted(names, key=str.casefold)
        shown: dict[str, Any] = {"files": files, "notice": notice, "name": self._name}
        if self._name in files:
            shown |= self._attempt(self._folder / self._name)
        elif self._name:
            shown["notice"] = f"{self._name} is no longer in the folder."
        shown["drop_downs"] = [each._asdict() | {"options": list(each.options)} for each in self._drop_downs]
        # traitlets sends no value twice, so each reply has its own number.
        self._shown = shown | {"reply": self._shown.get("reply", 0) + 1}

    def _attempt(self, path: Path) -> dict[str, Any]:
        """Read the file with the choices so far. That gives its table, questions or a fault."""
        arguments, sheet, questions = self._arguments, None, []
        shown: dict[str, Any] = {}
        try:
            sheet = open_sheet(path, Given(**{name: arguments[name] for name in arguments.keys() - {"yields_to"}}))
            shown["rows"] = _first_rows(sheet)
            reading = reading_of(sheet)
            if reading.is_log and len(streams_in(reading.table)) > 1 and labels_in(reading.table, "movement"):
                # `read` merges the streams of a study of right turns alone. This asks instead.
                rules_for(reading.table, arguments.get("yields_to", {}))
            self._table = table = read(path, quiet=True, **arguments)
            found = [finding._asdict() for finding in findings(table)] if "accepted" in table else None
            shown |= {**table.attrs, "findings": found, "code": _code(path, arguments, reading.is_log)}
        except DataError as error:
            questions = list(error.questions)
            fault = "\n".join(sheet.faults if sheet else []) if questions else str(error)
            shown |= {"fault": fault, "open": [q.text for q in questions if not q.options]}
        except Exception as error:  # An error inside a callback is invisible unless shown here.
            sheet, shown = None, {"fault": f"Something went wrong: {type(error).__name__}: {error}"}
        self._asked = list((self._answered | {asked.text: asked for asked in questions}).values())
        self._drop_downs = choices.drop_downs(sheet, self._asked, arguments)
        return shown

    def __repr__(self) -> str:
        return "A file chooser: run this cell in JupyterLab to pick or upload your file."


def _first_rows(sheet: Sheet) -> list[list[str]]:
    top = sheet.cells.head(_FIRST_ROWS).map(lambda cell: cell[:_MOST_LETTERS] + "…" * (len(cell) > _MOST_LETTERS))
    return [[str(sheet.lines[row]), *cells] for row, *cells in top.itertuples()]


def _code(path: Path, arguments: dict[str, Any], is_log: bool) -> str:
    """Python that gives `gaps`, and leaves what a report needs: `file`, `options`, and `events` and `yields_to`."""
    options = {name: value for name, value in arguments.items() if name != "yields_to"}
    lines = [f"file = {path.as_posix()!r}", f"options = {options!r}"]
    if is_log:
        lines.append("events = gl.read_events(file, **options, quiet=True)")
    if "yields_to" in arguments:
        lines.append(f"yields_to = {arguments['yields_to']!r}")
    lines.append(f"gaps = gl.read(file, **options{', yields_to=yields_to' if 'yields_to' in arguments else ''})")
    return "\n".join(lines)
