"""The methods that turn decisions into a critical gap. Importing them fills the registry, in this order."""

from gaplab.estimators import crossings, curves, distributions, likelihood, proxies

__all__ = ["crossings", "curves", "distributions", "likelihood", "proxies"]
