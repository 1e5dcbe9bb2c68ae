"""Talks to a monitor over MAVLink: the port, and the FTP client."""
