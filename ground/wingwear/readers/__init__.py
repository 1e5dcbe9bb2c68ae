"""Readers of logs. Each turns its format into a `Trace`; `formats` picks one by content."""
