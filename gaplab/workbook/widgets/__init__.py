"""The Explorer: a view, its controls, and the ways to show them."""
