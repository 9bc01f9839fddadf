"""A module per lesson: its scenarios and its views."""
