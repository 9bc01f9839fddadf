"""Widgets that run in the browser, where key presses can be timed."""

from gaplab.explore.browser.drill import practice
from gaplab.explore.browser.field import logger
from gaplab.explore.browser.game import be_the_driver

__all__ = ["be_the_driver", "logger", "practice"]
