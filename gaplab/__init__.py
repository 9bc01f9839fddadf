"""gaplab: the code behind a workbook on driver gap acceptance."""

from gaplab.errors import DataError, NotEstimable
from gaplab.observations.bundled import datasets, load
from gaplab.observations.events import follow_up_headways, from_events

__all__ = ["DataError", "NotEstimable", "datasets", "follow_up_headways", "from_events", "load"]
