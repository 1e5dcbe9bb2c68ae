"""Talking to a monitor: the connection, its files, its status and downloads."""
