"""Widgets that run in the browser, where key presses can be timed."""

from gaplab.workbook.fieldwork.drill import practice
from gaplab.workbook.fieldwork.game import be_the_driver
from gaplab.workbook.fieldwork.logger import logger
