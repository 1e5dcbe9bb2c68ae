"""Runs the monitor on a MicroPython board. The bundle's main.py calls `run`."""

import gc

import machine

from wingwear_device import ticks
from wingwear_device.monitor import Monitor
from wingwear_spec.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wingwear_spec.settings import Section

_WATCHDOG_MS = const(8000)  # about the longest that an RP2040 allows
_STALL_MS = const(50)  # a UART at 9600 baud takes in more within this


class Uart:
    """A UART that does not wait to read does not wait to write either, and so cuts frames short."""

    def __init__(self, uart: "Any") -> None:
        self.readinto = uart.readinto
        self._write = uart.write

    def write(self, data: bytearray) -> None:
        left, moved_at = memoryview(data), ticks.ms()
        while left and ticks.between(moved_at, ticks.ms()) < _STALL_MS:
            if written := self._write(left):
                left, moved_at = left[written:], ticks.ms()


def run(default_link: "Section", timer: int) -> None:
    """`default_link` is the board's usual UART and pins; `timer` is a free timer's id."""
    # Collecting often packs what lasts at the bottom of the heap, and leaves the rest in one piece.
    gc.threshold(256)  # type: ignore[attr-defined]
    monitor = start(default_link)
    gc.threshold(gc.mem_free() // 2)  # type: ignore[attr-defined]
    watchdog = machine.WDT(timeout=_WATCHDOG_MS)
    try:
        while True:
            watchdog.feed()
            if not monitor.poll():
                machine.idle()
    except KeyboardInterrupt:
        # A watchdog cannot be stopped, and would reset the board under whoever is at the prompt.
        machine.Timer(timer).init(period=1000, callback=lambda _: watchdog.feed())
        raise


def start(default_link: "Section") -> Monitor:
    from wingwear_device.startup import load_settings

    settings, problem = load_settings("settings.json")
    # The collector takes any stale word on the stack for a pointer, and one often keeps this, the
    # largest overlay, alive. Emptied, it costs nothing.
    load_settings.__globals__.clear()
    del load_settings
    gc.collect()
    from wingwear_device.wiring import assemble

    return assemble(settings, problem, default_link)
