"""The assignments, each with its marking scheme, and the marking of what students hand in."""
