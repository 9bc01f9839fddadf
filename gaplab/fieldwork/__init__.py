"""Widgets that run in the browser, where key presses can be timed."""

from gaplab.fieldwork.drill import practice
from gaplab.fieldwork.game import be_the_driver
from gaplab.fieldwork.logger import logger

__all__ = ["be_the_driver", "logger", "practice"]
