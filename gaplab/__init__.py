"""gaplab: the code behind a workbook on driver gap acceptance."""

from gaplab.errors import DataError, NotEstimable
from gaplab.observations.bundled import datasets, load
from gaplab.observations.events import follow_up_headways, from_events
from gaplab.traffic.capacity import capacity, control_delay, hcm_headways, level_of_service, queue_95
from gaplab.traffic.drivers import Drivers
from gaplab.traffic.simulator import replicate, simulate

__all__ = [
    "DataError",
    "NotEstimable",
    "datasets",
    "follow_up_headways",
    "from_events",
    "load",
    "capacity",
    "control_delay",
    "hcm_headways",
    "level_of_service",
    "queue_95",
    "Drivers",
    "replicate",
    "simulate",
]
