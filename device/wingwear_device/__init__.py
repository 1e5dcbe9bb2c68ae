"""The monitor. Runs on MicroPython and CPython, with the standard library alone.

Internal to wingwear. `board.run` starts it on a microcontroller and `linux.main` on a computer.
"""
