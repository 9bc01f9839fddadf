"""Running notebooks, in processes of their own, to record the widgets that their cells show."""

import gc
import json
import multiprocessing
import os
import re
import signal
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import chdir
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import RLock, Thread
from typing import Any

import matplotlib
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from nbformat import NotebookNode
from tqdm import tqdm
from traitlets.config import Config

from gaplab.errors import DataError
from gaplab.observations.writing import write_over
from gaplab.workbook.course import check
from gaplab.workbook.course.site.player import player
from gaplab.workbook.course.site.takes import Take, discard_others, takes_of
from gaplab.workbook.fieldwork.drill import Drill
from gaplab.workbook.fieldwork.game import Game
from gaplab.workbook.fieldwork.standalone import fragment
from gaplab.workbook.widgets.live import Explorer

_MOST_PROCESSES = 4
Shown = dict[str, Any]  # What a code cell showed that works with no kernel.


def rehearse(notebooks: dict[str, list[NotebookNode]], shelf: Path, home: Path | None) -> dict[str, dict[int, Shown]]:
    """For each notebook, what its cells show, by their places. They run in `home`, or in an empty folder."""
    takes = {name: takes_of(cells, shelf.resolve(), reuse=home is None) for name, cells in notebooks.items()}
    discard_others(shelf, [take for each in takes.values() for take in each])
    if stale := {name: each for name, each in takes.items() if not all(take.file.exists() for take in each)}:
        _record(stale, home)
    return {name: {take.place: json.loads(take.file.read_bytes()) for take in each} for name, each in takes.items()}


def _record(notebooks: dict[str, list[Take]], home: Path | None) -> None:
    processes = min(os.cpu_count() or 1, _MOST_PROCESSES)
    # A process with nothing left to do helps with another's lesson. A user's notebook may write files, so it runs once.
    names = list(notebooks) * (1 if home else processes)
    files = [take.file for takes in notebooks.values() for take in takes]
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _prepare)
    bar = tqdm(total=len(files), desc="Recording the explorers", unit="cell", smoothing=0, miniters=0, mininterval=1)
    others = set(multiprocessing.active_children())
    with TemporaryDirectory() as scratch, pool, bar:
        # The processes inherit this, so Ctrl-C is left to the command even while they start.
        on_ctrl_c = signal.signal(signal.SIGINT, signal.SIG_IGN)
        waiting = {pool.submit(_run, name, notebooks[name], home, Path(scratch)) for name in names}
        signal.signal(signal.SIGINT, on_ctrl_c)
        try:
            while waiting:
                done, waiting = wait(waiting, timeout=0.5)
                bar.update(sum(map(Path.exists, files)) - bar.n)
                for job in done:
                    job.result()
        finally:
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()


def _prepare() -> None:
    def end_with_the_command() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    Thread(target=end_with_the_command, daemon=True).start()
    matplotlib.use("agg")
    tqdm.set_lock(RLock())  # Its usual lock would outlive this process, with a warning.
    gc.set_threshold(50_000)  # Drawing makes many short-lived objects, and each full collection visits all of pandas.


def _run(name: str, takes: list[Take], home: Path | None, scratch: Path) -> None:
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    shell.reset()
    check.DEFINED.clear()
    widgets: list[Any] = []
    for kind in (Explorer, Game, Drill):
        shell.display_formatter.ipython_display_formatter.for_type(kind, widgets.append)
    with TemporaryDirectory(dir=scratch) as empty, chdir(home or empty), matplotlib.rc_context():
        for take in takes:
            if all(each.file.exists() or (scratch / each.name).exists() for each in takes):
                return
            widgets.clear()
            with capture_output(display=False):
                result = shell.run_cell(take.code)
            if error := result.error_before_exec or result.error_in_exec:
                raise DataError(
                    f"{name} stops with {type(error).__name__}: {error}\nThe cell starts with {take.code[:60]!r}. "
                    "Mend it, or leave that notebook out with --only."
                )
            if take.file.exists():
                continue
            try:
                (scratch / take.name).mkdir()
            except FileExistsError:
                continue  # Only the first process to make this mark records the cell.
            _write(take, widgets, shell.user_ns)


def _write(take: Take, widgets: list[Any], variables: dict[str, Any]) -> None:
    pages = {link: f"{take.name}-{link}" for link in take.links if Path(link).is_file()}
    files: dict[str, str | bytes] = {name: Path(link).read_bytes() for link, name in pages.items()}
    explorers = []
    for number, view in enumerate(widget._view for widget in widgets if isinstance(widget, Explorer)):
        explorer, films = player(view.stand_in or view, take.questions, f"{take.name}-{number}")
        explorers.append(explorer)
        files |= films
    used = [variables.get(variable) for variable in re.findall(r"(\w+)\.", take.code)]
    shown = {
        "explorers": explorers,
        "games": [fragment(widget) for widget in widgets if isinstance(widget, Game | Drill)],
        # The cell reports on a game or a drill, which nobody has played.
        "reads_play": not widgets and any(isinstance(each, Game | Drill) for each in used),
        "exercises": {name: asdict(check.find(name)) for name in check.DEFINED if name in take.code},
        "pages": pages,
    }
    # The take's own file comes last, since it says that the others are there.
    for name, content in (files | {take.file.name: json.dumps(shown)}).items():
        write_over(take.file.with_name(name), content)
