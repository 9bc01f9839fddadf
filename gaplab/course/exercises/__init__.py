"""The answers to the exercises: a module per lesson, each with a dict called EXERCISES."""
