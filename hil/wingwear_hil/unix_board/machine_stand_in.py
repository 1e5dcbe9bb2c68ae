"""Plays `machine` for MicroPython's unix port, so that a board's own code runs there unchanged.

A UART is a descriptor that this process inherited: WINGWEAR_UART_n gives the one for UART n.
Every class and name here takes heap that a board's `machine` does not, so there are few.
"""

import os
import select
import sys

poll = select.poll()


def UART(number: int, *args: int, **_: object) -> object:
    descriptor = os.getenv("WINGWEAR_UART_%d" % number)
    if not descriptor:
        raise ValueError("UART(%d) doesn't exist" % number)
    stream = open(int(descriptor), "r+b")  # noqa: SIM115
    poll.register(stream, select.POLLIN)
    return stream


class Pin:
    """Wired to nothing, so it reads high."""

    IN = OUT = PULL_UP = 0

    def __init__(self, *args: int, **_: int) -> None:
        pass

    def __call__(self, *args: int) -> int:
        return 1

    feed = __call__


WDT = Pin  # which does nothing: a replay that hangs is ended by its own time limit instead


def idle() -> None:
    for _, event in poll.poll(20):
        if event & (select.POLLHUP | select.POLLERR):
            sys.exit()  # whoever started this has gone


def unique_id() -> bytes:
    return b"unix"
