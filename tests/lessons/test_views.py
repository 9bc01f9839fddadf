"""Every explorer, at every control's extremes, without a browser."""

import inspect

import pandas as pd
import pytest

import gaplab as gl
from gaplab.widgets.live import Explorer

SIGNATURES = {name: inspect.signature(getattr(gl.explore, name), eval_str=True) for name in gl.explore.__all__}
EXPLORERS = [name for name, signature in SIGNATURES.items() if signature.return_annotation is Explorer]
TAKING_GAPS = [name for name in EXPLORERS if "gaps" in SIGNATURES[name].parameters]


def extremes(control):
    if hasattr(control, "options"):
        values = [option[1] if isinstance(option, tuple) else option for option in control.options]
        return [values[0], values[-1]] if hasattr(control, "continuous_update") else values
    return [control.min, control.max] if hasattr(control, "max") else [False, True]


def sweep(explorer):
    """Each control to each extreme in turn, then all to their first, then all to their last."""
    for control in explorer.controls.values():
        start = control.value
        for value in extremes(control):
            control.value = value
            yield
        control.value = start
    for end in (0, -1):
        for control in explorer.controls.values():
            control.value = extremes(control)[end]
        yield


def require_picture_or_reason(explorer):
    settings = {name: control.value for name, control in explorer.controls.items()}
    assert explorer.error is None or isinstance(explorer.error, gl.NotEstimable | gl.DataError), (
        settings,
        explorer,
    )
    assert explorer.sentence.endswith(".") and " nan " not in explorer.sentence, settings


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("name", EXPLORERS)
def test_bundled_data_at_every_extreme(name):
    explorer = getattr(gl.explore, name)()
    assert explorer.error is None
    pictures = set()
    for _ in sweep(explorer):
        require_picture_or_reason(explorer)
        pictures.add(explorer._png)
    assert len(pictures) > 1


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("file", ["clean", "tally", "separated", "no-driver", "longest-rejected"])
@pytest.mark.parametrize("name", TAKING_GAPS)
def test_a_users_table_gives_a_picture_or_a_reason(name, file, cases):
    explorer = getattr(gl.explore, name)(gl.read(cases / "files" / f"{file}.csv", quiet=True))
    require_picture_or_reason(explorer)
    for end in (0, -1):
        for control in explorer.controls.values():
            control.value = extremes(control)[end]
        require_picture_or_reason(explorer)


@pytest.mark.parametrize("name", TAKING_GAPS)
def test_an_empty_table_is_explained(name):
    explorer = getattr(gl.explore, name)(pd.DataFrame({"size_s": [], "accepted": []}))
    assert isinstance(explorer.error, gl.NotEstimable | gl.DataError)
