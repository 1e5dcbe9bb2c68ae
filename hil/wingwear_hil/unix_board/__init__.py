"""Files that run on MicroPython's unix port, in the place of a board's hardware."""
