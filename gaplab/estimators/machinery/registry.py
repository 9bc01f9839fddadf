"""The registry: one decorated function gives a public call, rows in `compare`, intervals and tests."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Concatenate, NamedTuple, ParamSpec

import numpy as np
import pandas as pd

from gaplab.errors import NotEstimable, counted, require_choice
from gaplab.estimators.machinery.counts import Counts
from gaplab.estimators.machinery.result import Estimate
from gaplab.estimators.machinery.sample import Rows, Sample
from gaplab.models.fitting import ADVISED_DRIVERS
from gaplab.observations.table import LONGEST_PLAUSIBLE_S

Options = ParamSpec("Options")


@dataclass(slots=True)
class Finding:
    """What a method finds in a sample: cheap enough to make for every resample."""

    seconds: float
    used: int
    working: dict[str, Any]
    cautions: tuple[str, ...] = ()
    details: dict[str, float] = field(default_factory=dict)
    # The counts that the method looked at, if it looked at rejections size by size.
    counts: Counts | None = None
    # Fields of the Estimate that are too slow for resampling, or that differ from the usual.
    more: Callable[[], dict[str, Any]] = dict


class Method(NamedTuple):
    """A row of `compare`: a function with one choice of options."""

    find: Callable[..., Finding]
    call: Callable[..., Estimate]
    options: dict[str, Any]
    title: str
    measures: str

    def seconds(self, sample: Sample, major_vph: float | None = None) -> float:
        """The answer alone."""
        return checked(self.find, sample, self.options_at(major_vph)).seconds

    def options_at(self, major_vph: float | None) -> dict[str, Any]:
        needs_flow = "major_vph" in inspect.signature(self.find).parameters
        return {**self.options, "major_vph": major_vph} if needs_flow else self.options


METHODS: dict[str, Method] = {}


def estimator(
    title: str, *, measures: str, variants: dict[str, tuple[str, dict[str, Any]]] | None = None
) -> Callable[
    [Callable[Concatenate[Sample, Options], Finding]], Callable[Concatenate[pd.DataFrame, Options], Estimate]
]:
    """Register a function of a Sample, and turn it into a function of a decision table.

    Its name is its id in `compare`. `variants` gives further ids, each with a title and options.
    """

    def register(find: Callable[..., Finding]) -> Callable[..., Estimate]:
        signature = inspect.signature(find)
        _, *keywords = signature.parameters.values()
        defaults = {keyword.name: keyword.default for keyword in keywords}
        ids = {find.__name__: (title, {}), **(variants or {})}

        @functools.wraps(find)
        def call(gaps: pd.DataFrame, **options: Any) -> Estimate:
            # Explorers pass a table that they have already reduced.
            sample = gaps if isinstance(gaps, Sample) else Sample(Rows(gaps))
            finding = checked(find, sample, options)
            named = [name for name, chosen in ids.values() if chosen.items() <= options.items()]
            fields: dict[str, Any] = {
                "method": find.__name__,
                "title": named[-1],
                "seconds": float(finding.seconds),
                "measures": measures,
                "working": finding.working,
                "used": int(finding.used),
                "dropped": sample.everything.total - int(finding.used),
                "settings": defaults | options,
                "details": finding.details,
                "cautions": cautions(sample, finding),
                "origin": sample.rows.origin,
            } | finding.more()
            fields["details"] = {name: float(value) for name, value in fields["details"].items()}
            fields["working"] = _tidy(fields["working"], fields["origin"])
            return Estimate(**fields)

        table = inspect.Parameter("gaps", inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=pd.DataFrame)
        call.__signature__ = inspect.Signature([table, *keywords], return_annotation=Estimate)  # type: ignore[attr-defined]
        for name, (label, options) in ids.items():
            METHODS[name] = Method(find, call, options, label, measures)
        return call

    return register


def methods() -> pd.DataFrame:
    """A row per method id of `compare`: its title, what it measures, and the call that gives it."""
    rows = {}
    for name, method in METHODS.items():
        options = "".join(f", {key}={value!r}" for key, value in method.options_at(600).items())
        rows[name] = (method.title, method.measures, f"gl.{method.find.__name__}(gaps{options})")
    return pd.DataFrame.from_dict(rows, orient="index", columns=["title", "measures", "call"]).rename_axis("method")


def by_id(name: str, gaps: pd.DataFrame, *, major_vph: float | None = None) -> Estimate:
    """The Estimate behind one row of `compare`."""
    require_choice("The method", name, METHODS)
    return METHODS[name].call(gaps, **METHODS[name].options_at(major_vph))


def checked(find: Callable[..., Finding], sample: Sample, options: dict[str, Any]) -> Finding:
    """Run a method, and refuse an answer that cannot be a critical gap."""
    if not len(sample.weights):
        raise NotEstimable("The table has no decisions yet. Check your filter, or observe some drivers.")
    finding = find(sample, **options)
    if not 0 < finding.seconds < np.inf:
        raise NotEstimable(
            f"The method arrives at {finding.seconds:.3g} s, which cannot be a critical gap. Check that "
            "accepted and rejected are not swapped, or observe more drivers."
        )
    return finding


def cautions(sample: Sample, finding: Finding) -> tuple[str, ...]:
    """The method's own cautions, then those that follow from the data."""
    rows, counts, found = sample.rows, finding.counts, list(finding.cautions)
    if (drivers := len(rows.ids) or sample.everything.all_accepted) < ADVISED_DRIVERS:
        found.append(f"Only {counted(drivers, 'driver')}; even a rough value needs {ADVISED_DRIVERS}.")
    if rows.size.max() > LONGEST_PLAUSIBLE_S:
        found.append(f"One interval lasts {rows.size.max():g} s. Is it mistyped, or not in seconds?")
    if counts is None:
        return tuple(found)
    if rows.longest_only and not (rows.driver is not None and counts is sample.__dict__.get("longest")):
        found.append("This method needs every rejection, but saw only each driver's longest.")
    if unsized := counts.total - counts.sized:
        how = "counted as longer than the answer" if finding.used == counts.total else "left out"
        treated = f"{'was' if unsized == 1 else 'were'} {how}"
        found.append(f"{counted(unsized, 'open-ended interval')}, of no exact length, {treated}.")
    return tuple(found)


def _tidy(columns: dict[str, Any], origin: str) -> pd.DataFrame:
    """The working table, with counts as whole numbers and no floating-point dust on the seconds."""

    def tidy(name: str, values: np.ndarray) -> np.ndarray:
        if values.dtype.kind != "f":
            return values
        is_count = name.startswith(("accepted", "rejected", "right")) and not name.endswith("_s")
        return values.astype(int) if is_count else values.round(9) if name.endswith("_s") else values

    table = pd.DataFrame({name: tidy(name, np.asarray(values)) for name, values in columns.items()})
    table.attrs["origin"] = origin
    return table
