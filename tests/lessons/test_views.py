"""Every lesson's views, at every control's extremes, with no widgets."""

import inspect
import random
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

import gaplab as gl
from gaplab.workbook import lessons
from gaplab.workbook.course import copies
from gaplab.workbook.widgets.drawing import Drawing
from gaplab.workbook.widgets.view import View, tick

VIEWS = lessons.all_views()
TAKING_GAPS = [name for name, view in VIEWS.items() if "gaps" in inspect.signature(view).parameters]
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def test_no_two_lessons_have_a_view_of_one_name():
    modules = [module for name, module in vars(lessons).items() if name.startswith("lesson")]
    assert sum(len(module.__all__) for module in modules) == len(VIEWS)


def extremes(control):
    return [control.values[0], control.values[-1]] if control.slides or len(control.values) > 30 else control.values


def corners(view):
    return [{name: control.values[end] for name, control in view.controls.items()} for end in (0, -1)]


def settings(view):
    """Each control at each extreme in turn, then all at their first, then all at their last."""
    start = {name: control.start for name, control in view.controls.items()}
    moved = [start | {name: value} for name, control in view.controls.items() for value in extremes(control)]
    return [start, *(each for each in moved if each != start), *corners(view)]


def require_sentence(drawing, values):
    sentence = drawing.move(**values).sentence
    assert sentence.endswith(".") and " nan " not in sentence, values
    assert not [name for name in gl.methods().index if "_" in name and name in sentence], "Show titles, not ids"
    assert drawing.png()


def changes(view, name, others):
    """Whether moving one control, with the others held, changes the sentence or else the picture."""
    control, drawing = view.controls[name], Drawing(view)
    # A neighbor of the start is tried first: extremes can be slow, or have no answer.
    place = control.values.index(control.start)
    values = [*control.values[max(place - 1, 0) : place + 2], *extremes(control)]
    for look in (lambda: drawing.sentence, drawing.png):
        seen = set()
        for value in values:
            with suppress(gl.NotEstimable):
                drawing.move(**others | {name: value})
                seen.add(look())
            if len(seen) > 1:
                return True
    return False


def dead_controls(view):
    """A control may need another to be set, as a correction needs something to correct."""
    pick = random.Random(0).choice
    anywhere = [{name: pick(control.values) for name, control in view.controls.items()} for _ in range(10)]
    others = [{}, *corners(view), *anywhere]
    return [name for name in view.controls if not any(changes(view, name, each) for each in others)]


@pytest.mark.parametrize("name", VIEWS)
def test_every_control_changes_something(name):
    assert dead_controls(VIEWS[name]()) == []


def test_a_disconnected_control_is_noticed():
    def view(ax, drawn, said, ignored):
        ax.set_axis_off()
        ax.text(0, 0, str(drawn))
        return f"It is {said}."

    controls = {name: tick(name) for name in ("drawn", "said", "ignored")}
    assert dead_controls(View(view, controls, alt="A word.", origin="", height_in=0.6)) == ["ignored"]


@pytest.mark.slow
@pytest.mark.parametrize("name", VIEWS)
def test_bundled_data_at_every_extreme(name):
    drawing = VIEWS[name]().draw()
    for values in settings(drawing.view):
        with suppress(gl.NotEstimable, gl.DataError):
            require_sentence(drawing, values)


@pytest.mark.parametrize("name", TAKING_GAPS)
def test_no_view_refuses_a_clean_file(name, cases):
    drawing = Drawing(VIEWS[name](gl.read(cases / "files" / "clean.csv", quiet=True)))
    require_sentence(drawing, {})
    for values in settings(drawing.view):
        # Only a part of the file, which the student chose, may be too little.
        if values.get("drivers") == settings(drawing.view)[0].get("drivers"):
            assert drawing.move(**values).sentence.endswith("."), values


@pytest.mark.slow
@pytest.mark.parametrize("file", ["clean", "tally", "separated", "no-driver", "longest-rejected"])
@pytest.mark.parametrize("name", TAKING_GAPS)
def test_a_users_table_gives_a_picture_or_a_reason(name, file, cases):
    drawing = Drawing(VIEWS[name](gl.read(cases / "files" / f"{file}.csv", quiet=True)))
    for values in [{}, *corners(drawing.view)]:
        with suppress(gl.NotEstimable, gl.DataError):
            require_sentence(drawing, values)


@pytest.mark.parametrize("name", TAKING_GAPS)
def test_an_empty_table_is_explained(name):
    explorer = getattr(gl.explore, name)(pd.DataFrame({"size_s": [], "accepted": []}))
    assert isinstance(explorer.error, gl.NotEstimable | gl.DataError)


def test_each_explorers_help_names_its_arguments():
    for name, view in VIEWS.items():
        assert view.__doc__, name
        for argument in inspect.signature(view).parameters:
            assert f"{argument}: " in getattr(gl.explore, name).__doc__, name


def test_each_module_is_named_like_its_lesson():
    modules = {path.stem.removeprefix("lesson") for path in Path(lessons.__file__).parent.glob("lesson*.py")}
    assert modules <= {path.stem for path in copies.lessons()}


def test_a_view_is_drawn_with_no_widgets():
    code = "from gaplab.workbook.lessons import all_views; import sys; all_views()['raff']().draw(bin_s=2).png()"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'ipywidgets' not in sys.modules"], check=True)


@pytest.mark.parametrize("name", VIEWS)
def test_a_slider_has_few_enough_steps_to_be_dragged_to_any(name):
    sliders = [control for control in VIEWS[name]().controls.values() if control.slides]
    assert not [control.label for control in sliders if len(control.values) > (225 if control.wide else 61)]
