"""The explorers of each lesson: plain functions that draw, with their controls."""
