"""Several methods on one sample, each with its 95 % confidence limits."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from gaplab.errors import NotEstimable
from gaplab.estimators.machinery.brackets import profile_limits
from gaplab.estimators.machinery.registry import METHODS
from gaplab.estimators.machinery.result import Estimate
from gaplab.estimators.machinery.sample import Sample

# With fewer drivers, maximum likelihood's resampled limits are too narrow: at 20, they miss one time in four.
FEWEST_TO_RESAMPLE = 100
PROFILE = "profile likelihood"

Estimator = Callable[[Sample], Estimate]


@dataclass
class Outcome:
    """One method's answer, or in `refusal` why it has none. `limits` says what kind `low_s` and `high_s` are."""

    seconds: float = math.nan
    refusal: str = ""
    cautions: tuple[str, ...] = ()
    low_s: float = math.nan
    high_s: float = math.nan
    limits: str = ""
    failed: int = 0
    failure: str = ""  # a sentence on the resamples that failed

    @property
    def note(self) -> str:
        return " ".join(filter(None, [self.refusal, *self.cautions, self.failure]))


def outcomes(
    sample: Sample, estimators: Mapping[str, Estimator], resamples: int, seed: int, tick: Callable[[], object]
) -> dict[str, Outcome]:
    """Every estimator's outcome. All see the same resamples, and `tick` is called for each."""
    found = {}
    for name, estimator in estimators.items():
        try:
            estimate = estimator(sample)
            found[name] = Outcome(estimate.seconds, cautions=estimate.cautions)
        except NotEstimable as reason:
            found[name] = Outcome(refusal=str(reason))
    if not resamples:
        return found
    draws: dict[str, list[float]] = {name: [] for name in found if not found[name].refusal}
    if needs_profile(sample) and "maximum_likelihood" in draws:
        del draws["maximum_likelihood"]
        _add_profile(found["maximum_likelihood"], sample)

    rng = np.random.default_rng(seed)
    for _ in range(resamples if draws else 0):
        tick()
        resample = sample.resample(rng)
        for name, answers in draws.items():
            # A user's function may trip over an unlucky resample in more ways than ours do.
            expected = (NotEstimable,) if name in METHODS else (ValueError, ArithmeticError, LookupError)
            with suppress(*expected):
                answers.append(estimators[name](resample).seconds)
    for name, answers in draws.items():
        _add_percentiles(found[name], answers, resamples, sample)
    return found


def needs_profile(sample: Sample) -> bool:
    return sample.drawn_unit == "drivers" and len(sample.rows.ids) < FEWEST_TO_RESAMPLE


def _add_profile(outcome: Outcome, sample: Sample) -> None:
    low_s, high_s = profile_limits(sample)
    if math.isnan(low_s) or math.isnan(high_s):
        outcome.cautions += ("These drivers' brackets set no confidence limits. Observe more drivers.",)
    else:
        outcome.low_s, outcome.high_s, outcome.limits = low_s, high_s, PROFILE


def _add_percentiles(outcome: Outcome, answers: list[float], resamples: int, sample: Sample) -> None:
    outcome.failed = resamples - len(answers)
    if outcome.failed <= resamples / 2:
        outcome.low_s, outcome.high_s = np.percentile(answers, [2.5, 97.5])
        outcome.limits = f"resampling {sample.drawn_unit}"
    if outcome.failed:
        effect = "the limits rest on the others" if outcome.limits else "there are no limits"
        outcome.failure = f"{outcome.failed} of {resamples} resamples gave no answer, so {effect}."
    if sample.drawn_unit == "decisions":
        outcome.cautions += ("Decisions were resampled, not drivers, so the limits may be too narrow.",)
