"""What the methods share, and what makes them quick enough to resample."""

from gaplab.estimators.machinery.registry import METHODS, answer, by_id, method
from gaplab.estimators.machinery.result import Estimate, headline
from gaplab.estimators.machinery.sample import Rows, Sample
