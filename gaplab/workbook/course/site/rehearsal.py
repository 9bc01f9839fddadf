"""Running notebooks, in processes of their own, to record the widgets that their cells show."""

import multiprocessing
import os
import re
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import chdir
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from nbformat import NotebookNode
from tqdm import tqdm
from traitlets.config import Config

from gaplab.errors import DataError
from gaplab.workbook.course.site.player import Player, player
from gaplab.workbook.fieldwork.drill import Drill
from gaplab.workbook.fieldwork.game import Game
from gaplab.workbook.fieldwork.standalone import fragment
from gaplab.workbook.widgets.coarse import coarser
from gaplab.workbook.widgets.live import Explorer
from gaplab.workbook.widgets.view import View

# For each explorer. A slow view simulates for every state.
MOST_STATES, MOST_SLOW_STATES = 700, 120
# Even steps are worth something, so a view is recorded whole up to this many times its budget.
_LEEWAY = 2.5
# A page's first explorer should work soon, even on a poor connection.
_MOST_FIRST_BYTES = 900_000
_MOST_PROCESSES = 4
_cells_run: Any = None


@dataclass
class Shown:
    """What a code cell showed that works with no kernel."""

    explorers: list[Player] = field(default_factory=list)
    games: list[str] = field(default_factory=list)
    reads_play: bool = False  # The cell reports on a game or a drill, which nobody has played.


def rehearse(notebooks: dict[str, list[NotebookNode]], home: Path | None) -> dict[str, dict[int, Shown]]:
    """For each notebook, what its cells show, by their places. They run in `home`, or in an empty folder."""
    context = multiprocessing.get_context("spawn")
    cells_run = context.Value("i", 0)
    processes = min(os.cpu_count() or 1, _MOST_PROCESSES)
    pool = ProcessPoolExecutor(processes, context, _prepare, (cells_run,))
    total = sum(cell.cell_type == "code" for cells in notebooks.values() for cell in cells)
    with pool, tqdm(total=total, desc="Recording the explorers", unit="cell", smoothing=0, miniters=0) as bar:
        try:
            budgets = MOST_STATES, MOST_SLOW_STATES
            jobs = {name: pool.submit(_run, name, cells, home, budgets) for name, cells in notebooks.items()}
            waiting = set(jobs.values())
            while waiting:
                done, waiting = wait(waiting, timeout=1)
                bar.update(cells_run.value - bar.n)
                for job in done:
                    job.result()
        finally:
            pool.shutdown(cancel_futures=True)
    return {name: job.result() for name, job in jobs.items()}


def questions_on(cells: list[NotebookNode], place: int) -> str:
    """The text from a cell to the next heading, folds included, and a line with "Try:" just above the cell."""
    task = re.findall(r"(?m)^\*\*Try:.*", cells[place - 1].source) if place else []
    prose = "\n\n".join(cell.source for cell in cells[place + 1 :] if cell.cell_type == "markdown")
    prose = re.sub(r"(?s)~~~.*?~~~|\]\([^)]*\)", "", prose)
    return "\n".join([*task, re.split(r"(?m)^#{1,6} ", prose)[0]])


def _prepare(cells_run: Any) -> None:
    global _cells_run
    _cells_run = cells_run
    matplotlib.use("agg")


def _run(name: str, cells: list[NotebookNode], home: Path | None, budgets: tuple[int, int]) -> dict[int, Shown]:
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    shell.reset()
    widgets: list[Any] = []
    for kind in (Explorer, Game, Drill):
        shell.display_formatter.ipython_display_formatter.for_type(kind, widgets.append)
    shown: dict[int, Shown] = {}
    with TemporaryDirectory() as empty, chdir(home or empty), matplotlib.rc_context():
        for place, cell in enumerate(cells):
            if cell.cell_type != "code":
                continue
            widgets.clear()
            with capture_output(display=False):
                result = shell.run_cell(cell.source)
            if error := result.error_before_exec or result.error_in_exec:
                raise DataError(
                    f"{name} stops with {type(error).__name__}: {error}\nThe cell starts with {cell.source[:60]!r}. "
                    "Mend it, or leave that notebook out with --only."
                )
            first = not any(earlier.explorers for earlier in shown.values())
            shown[place] = _recorded(widgets, questions_on(cells, place), budgets, first)
            used = [shell.user_ns.get(variable) for variable in re.findall(r"(\w+)\.", cell.source)]
            shown[place].reads_play = not widgets and any(isinstance(each, Game | Drill) for each in used)
            with _cells_run.get_lock():
                _cells_run.value += 1
    return shown


def _recorded(widgets: list[Any], questions: str, budgets: tuple[int, int], first: bool) -> Shown:
    shown = Shown()
    for widget in widgets:
        if isinstance(widget, Explorer):
            shown.explorers.append(_player(widget._view.stand_in or widget._view, questions, budgets, first))
        else:
            shown.games.append(fragment(widget))
    return shown


def _player(view: View, questions: str, budgets: tuple[int, int], first: bool) -> Player:
    most, most_if_slow = budgets
    budget = most_if_slow if view.slow else most
    kept = view if view.count_states() <= _LEEWAY * budget else coarser(view, questions, budget)
    made = player(kept, view)
    size = max(len(reel.packed) for reel in made.reels.values())
    if first and size > _MOST_FIRST_BYTES:
        fewer = kept.count_states() * _MOST_FIRST_BYTES // size
        made = player(coarser(view, questions, fewer), view)
    return made
