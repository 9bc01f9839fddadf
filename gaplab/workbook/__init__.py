"""All that has a screen, a class or a notebook in it. The rest of the package is the part that a student may read."""
