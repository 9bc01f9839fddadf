"""Acceptance curves and choice models, on statsmodels."""
