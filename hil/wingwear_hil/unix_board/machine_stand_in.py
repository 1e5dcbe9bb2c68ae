"""Plays `machine` for MicroPython's unix port, so that a board's own code runs there unchanged.

A UART is a descriptor that this process inherited: WINGWEAR_UART_n gives the one for UART n.
"""

import os
import select
import sys

_poller = select.poll()


class UART:
    def __init__(self, number: int, baudrate: int, **options: object) -> None:
        descriptor = os.getenv("WINGWEAR_UART_%d" % number)
        if not descriptor:
            raise ValueError("UART(%d) doesn't exist" % number)
        self._stream = open(int(descriptor), "r+b")  # noqa: SIM115
        self.readinto = self._stream.readinto
        self.write = self._stream.write
        _poller.register(self._stream, select.POLLIN)


class Pin:
    IN = OUT = PULL_UP = 0

    def __init__(self, number: int, *mode: int, **options: int) -> None:
        """Wired to nothing, so it reads high."""

    def __call__(self, level: int = 0) -> int:
        return 1


class WDT:
    def __init__(self, timeout: int) -> None:
        """A replay that hangs is ended by its own time limit instead."""

    def feed(self) -> None:
        pass


def idle() -> None:
    for _, event in _poller.poll(20):
        if event & (select.POLLHUP | select.POLLERR):
            sys.exit()  # whoever started this has gone


def unique_id() -> bytes:
    return b"unix"
