"""The vehicle's clock.

A sample carries its *step*: the microseconds since the sample before, modulo 2**32 because older
autopilots wrap there. A clock that goes back, or forward by more than 17.9 minutes, has jumped.
"""

from wingwear_spec.viper import const

JUMP = const(0x3FFFFFFF)  # the step of a jump; also the mask of every wrapping counter

# Autopilots send zero or garbage for the date until they have a satellite fix.
EARLIEST_UTC_MS = 1_262_304_000_000  # 2010
LATEST_UTC_MS = 4_102_444_800_000  # 2100


def boot_utc_ms(utc_us: int, clock_ms: int) -> int:
    """When the vehicle's clock read zero, or 0 if the date cannot be right."""
    utc_ms = utc_us // 1000
    return utc_ms - clock_ms if EARLIEST_UTC_MS <= utc_ms < LATEST_UTC_MS else 0
