"""What the monitor and the ground tool must agree on. Runs on MicroPython and CPython; no I/O.

Internal to wingwear: the public library is the `wingwear` package.
"""
