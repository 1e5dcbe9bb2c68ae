"""Builds the monitor for each board, and installs it."""
