"""Figures, each drawn on a given Axes."""
