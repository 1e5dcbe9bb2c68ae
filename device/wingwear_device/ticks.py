"""The monitor's own clock: MicroPython's wrapping ticks, on either runtime."""

import sys
import time

from wingwear_spec.clock import JUMP

if sys.implementation.name == "micropython":
    ms = time.ticks_ms  # type: ignore[attr-defined]
    us = time.ticks_us  # type: ignore[attr-defined]
else:

    def ms() -> int:
        return time.monotonic_ns() // 1_000_000 & JUMP

    def us() -> int:
        return time.monotonic_ns() // 1000 & JUMP


def between(earlier: int, later: int) -> int:
    """Ticks elapsed. The unix port's ticks are wider than a board's, and the mask suits both."""
    return (later - earlier) & JUMP
