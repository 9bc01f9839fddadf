"""The methods that turn decisions into a critical gap. Importing them fills the registry, in this order."""

from gaplab.estimators import crossings, regressions, distributions, likelihood, proxies  # isort: skip
