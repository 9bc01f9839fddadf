"""The list of methods. One decorated function gets rows in `compare`, confidence limits and the contract tests."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from gaplab.estimators.machinery.result import Estimate
from gaplab.estimators.machinery.sample import Sample

Function = TypeVar("Function", bound=Callable[..., Estimate])

# How a title names each option that changes the rule, in this order.
_RULES = {
    "by": " by {}",
    "log_time": " on log time",
    "p": " at {:.3g} %",
    "lags_only": ", lags only",
    "rejected": ", {} rejection",
    "up_to_s": ", up to {:g} s",
    "strict": ", ties not counted",
    "bin_s": ", {:g} s bins",
}


class Method(NamedTuple):
    """A row of `compare`: a function with one choice of options."""

    call: Callable[..., Estimate]
    options: Mapping[str, Any]
    defaults: Mapping[str, Any]
    name: str  # the title, without the rule
    measures: str
    is_proxy: bool  # it describes accepted gaps, and does not aim at the critical gap

    @property
    def title(self) -> str:
        return self.title_for(self.options)

    def title_for(self, settings: Mapping[str, Any]) -> str:
        """The name, and each way in which `settings` depart from the usual rule."""
        changed = {key: value for key, value in settings.items() if value != self.defaults[key]}
        changed.pop("major_vph", None)
        if "p" in changed:
            changed["p"] *= 100
        known = [words.format(changed[key]) for key, words in _RULES.items() if key in changed]
        others = [f", {key}={value!r}" for key, value in changed.items() if key not in _RULES]
        return "".join([self.name, *known, *others])

    def options_at(self, major_vph: float | None) -> Mapping[str, Any]:
        return {**self.options, "major_vph": major_vph} if "major_vph" in self.defaults else self.options

    def seconds(self, sample: Sample, major_vph: float | None = None) -> float:
        return self.call(sample, **self.options_at(major_vph)).seconds


METHODS: dict[str, Method] = {}


def method(
    name: str, *, measures: str, is_proxy: bool = False, variants: Mapping[str, Mapping[str, Any]] | None = None
) -> Callable[[Function], Function]:
    """List a function, which stays as it is, under its own name. `variants` gives further ids their options."""

    def register(function: Function) -> Function:
        _, *keywords = inspect.signature(function).parameters.values()
        defaults = {keyword.name: keyword.default for keyword in keywords}
        for key, options in {function.__name__: {}, **(variants or {})}.items():
            METHODS[key] = Method(function, options, defaults, name, measures, is_proxy)
        return function

    return register


def methods() -> pd.DataFrame:
    """List the variants of the methods that `compare` runs.

    Returns:
        A row per id, with its `title`, what it `measures`, and the `call` that gives it.

    Example:
        >>> gl.methods().loc["raff_lags", "call"]
        'gl.raff(gaps, lags_only=True)'
    """
    rows = {}
    for key, entry in METHODS.items():
        options = "".join(f", {option}={value!r}" for option, value in entry.options_at(600).items())
        rows[key] = (entry.title, entry.measures, f"gl.{entry.call.__name__}(gaps{options})")
    return pd.DataFrame.from_dict(rows, orient="index", columns=["title", "measures", "call"]).rename_axis("method")


def by_id(name: str, gaps: pd.DataFrame | Sample, *, major_vph: float | None = None) -> Estimate:
    """The Estimate behind one row of `compare`."""
    return METHODS[name].call(gaps, **METHODS[name].options_at(major_vph))
