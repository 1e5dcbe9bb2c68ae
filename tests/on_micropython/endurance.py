"""Runs a bundle's main.py for many simulated hours, and notes the heap in use after each flight.

Time is simulated too: the monitor's ticks follow the stream, and are as narrow as a board's.
"""

import gc
import os
import sys


class Simulation:
    """Stands for `machine`, its UART and watchdog, and `time`."""

    def __init__(self):
        self.stream = open("flight.mav", "rb")  # noqa: SIM115
        self.flights, self.ms_a_kilobyte = int(os.getenv("FLIGHTS")), int(os.getenv("MS_A_KB"))
        self.now_ms = 2**30 - 36_000_000  # it wraps after ten hours

    def readinto(self, buffer):
        self.now_ms += self.ms_a_kilobyte
        return self.stream.readinto(buffer)

    def write(self, data):
        return len(data)

    def idle(self):
        gc.collect()
        print(gc.mem_alloc())
        self.stream.seek(0)
        self.flights -= 1
        if not self.flights:
            sys.exit()

    def ticks_ms(self):
        return self.now_ms % 2**30

    def unique_id(self):
        return b"board"

    def UART(self, *arguments, **options):
        return self

    WDT = feed = ticks_us = UART


sys.modules["machine"] = sys.modules["time"] = Simulation()
__import__("main")
