"""Headways, drivers, the stop-line simulator, capacity and delay."""
