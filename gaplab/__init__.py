"""gaplab: the code behind a workbook on driver gap acceptance.

New here? Type `gaplab` in a terminal to open the lessons. Or, after `import gaplab as gl`, start with this:

    >>> gaps = gl.load("stop_sign")  # simulated drivers; gl.read("site.xlsx") opens your own file
    >>> gl.raff(gaps)
    Raff: 6... s, a crossing, from 1,285 simulated decisions.

Then:

    gl.plot(gl.raff(gaps))             the method's classic figure
    gl.audit(gaps)                     doubts about the data
    gl.compare(gaps)                   every method side by side
    gl.capacity, gl.two_way_stop       from a critical gap to delay and level of service
    gl.report(gaps, "report.html")     a printable report

`help(gl.raff)` shows a function's arguments and an example; in Jupyter, `gl.raff??` shows its code.
The names in `__all__`, and those in `gaplab.explore.__all__`, are public. All else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gaplab.errors import DataError, NotEstimable
from gaplab.estimators.bracket_regression import fit_brackets
from gaplab.estimators.compare import compare
from gaplab.estimators.crossings import binned_crossing, fit_maximization, greenshields, raff
from gaplab.estimators.distributions import equilibrium, lag_method
from gaplab.estimators.likelihood import maximum_likelihood
from gaplab.estimators.machinery import Estimate
from gaplab.estimators.machinery.registry import methods
from gaplab.estimators.proxies import average_accepted, cumulative_acceptance
from gaplab.estimators.regressions import ashworth, bissell, logit, probit
from gaplab.estimators.siegloch import siegloch
from gaplab.models.lines import probit_lines
from gaplab.models.panel_probit import panel_probit
from gaplab.models.side_by_side import compare_models, pooling_test
from gaplab.models.sources import fit_logit, published
from gaplab.observations.audit import audit
from gaplab.observations.bundled import datasets, load
from gaplab.observations.events import follow_up_headways, from_events
from gaplab.observations.tracks import from_tracks
from gaplab.reading.files import read, read_events
from gaplab.reading.tracks import read_tracks
from gaplab.traffic.capacity import capacity, control_delay, hcm_headways, level_of_service, queue_95
from gaplab.traffic.drivers import Drivers
from gaplab.traffic.facilities import pedestrian_delay, roundabout, two_way_stop
from gaplab.traffic.simulator import replicate, simulate
from gaplab.workbook.course.check import check, exercise

if TYPE_CHECKING:
    from gaplab import explore
    from gaplab.plots.dispatch import plot
    from gaplab.plots.style import COLORS
    from gaplab.reporting.document import report
    from gaplab.reporting.site import check_assumptions, field_capacity
    from gaplab.workbook.course.marking.receipt import hand_in
    from gaplab.workbook.course.problems import problem, problems
    from gaplab.workbook.widgets.fold import answer_first

__version__ = "0.2.0"

# Most of these need matplotlib or the widgets, which take longer to import than all the rest.
_ON_FIRST_USE = {
    "answer_first": "workbook.widgets.fold",
    "check_assumptions": "reporting.site",
    "field_capacity": "reporting.site",
    "hand_in": "workbook.course.marking.receipt",
    "problem": "workbook.course.problems",
    "problems": "workbook.course.problems",
    "COLORS": "plots.style",
    "plot": "plots.dispatch",
    "report": "reporting.document",
}
_IMPORTED = [name for name, value in globals().items() if getattr(value, "__module__", "").startswith("gaplab.")]
__all__ = sorted([*_IMPORTED, *_ON_FIRST_USE, "explore"])


def __getattr__(name: str) -> Any:
    if name == "explore":
        return import_module("gaplab.explore")
    if name in _ON_FIRST_USE:
        return getattr(import_module(f"gaplab.{_ON_FIRST_USE[name]}"), name)
    raise AttributeError(f"module 'gaplab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
