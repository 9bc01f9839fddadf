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

from gaplab.course.site.player import Player, player
from gaplab.errors import DataError
from gaplab.fieldwork.drill import Drill
from gaplab.fieldwork.game import Game
from gaplab.fieldwork.standalone import fragment
from gaplab.widgets.coarse import coarser
from gaplab.widgets.film import record
from gaplab.widgets.live import Explorer

# For each explorer. A slow view simulates for every state.
MOST_STATES, MOST_SLOW_STATES = 700, 120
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
    with pool, tqdm(total=total, desc="Recording the explorers", unit="cell", smoothing=0) as bar:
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


def text_below(cells: list[NotebookNode], place: int) -> str:
    """The questions and folds from a cell to the next heading."""
    prose = "\n\n".join(cell.source for cell in cells[place + 1 :] if cell.cell_type == "markdown")
    prose = re.sub(r"(?s)~~~.*?~~~|\]\([^)]*\)", "", prose)
    return re.split(r"(?m)^#{1,6} ", prose)[0]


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
            shown[place] = _recorded(widgets, text_below(cells, place), budgets, first)
            used = [shell.user_ns.get(variable) for variable in re.findall(r"(\w+)\.", cell.source)]
            shown[place].reads_play = not widgets and any(isinstance(each, Game | Drill) for each in used)
            with _cells_run.get_lock():
                _cells_run.value += 1
    return shown


def _recorded(widgets: list[Any], questions: str, budgets: tuple[int, int], first: bool) -> Shown:
    shown = Shown()
    most, most_if_slow = budgets
    for widget in widgets:
        if isinstance(widget, Explorer):
            view = widget._view
            film = record(coarser(view, questions, most_if_slow if view.slow else most))
            explorer = player(film, view)
            if first and len(explorer.packed) > _MOST_FIRST_BYTES:
                fewer = len(film.states) * _MOST_FIRST_BYTES // len(explorer.packed)
                explorer = player(record(coarser(view, questions, fewer)), view)
            shown.explorers.append(explorer)
        else:
            shown.games.append(fragment(widget))
    return shown
