"""Lesson 00: Start here."""

from gaplab.course.check import Number

EXERCISES = {
    "first-check": Number(
        lambda: 3600 / 600,
        0.01,
        right="Keep that number in mind when you play: it is only the average.",
        hint="An hour has 3,600 seconds. Share them among the 600 vehicles.",
        mistakes={
            "That is vehicles per second. Divide the other way around.": lambda: 600 / 3600,
            "That is vehicles per minute. We want the seconds between two vehicles.": lambda: 600 / 60,
            "That is in minutes. Give seconds.": lambda: 60 / 600,
        },
    ),
}
