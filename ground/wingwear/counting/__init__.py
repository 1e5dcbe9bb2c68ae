"""Rainflow counting: from samples to cycles, and from a log to the records of its flights."""
