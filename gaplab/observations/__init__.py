"""The decision table, event logs, bundled data and users' files."""
