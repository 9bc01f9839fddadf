"""The decision table, event logs, the audit and bundled data."""
