"""Gets the load factor from an autopilot's accelerometers without trusting any of them blindly."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wingwear.arrays import Bytes, Flags, Floats, Integers
from wingwear.jit import kernel
from wingwear.logs.trace import Chunk, places_among
from wingwear_spec.record import DISPUTED, REPLACED, SATURATED, UNHEALTHY

_SLOWEST_SPARE_HZ = 5  # or half the rate of the first. A slower one would hide the peaks
_MOVED_G = 0.1  # a smaller change may be noise
_FROZEN_SAMPLES = 10  # of one value, while the spare moves, show a frozen accelerometer
_FLAT_SAMPLES = 3  # of one large value, while the spare moves and reads more, show saturation
LEAST_FULL_SCALE_G = 1.9  # no accelerometer saturates below its 2 g range
_VIBRATION_SECONDS = 0.25  # two accelerometers may differ in whatever is faster than this
_DISPUTE_SECONDS = 3.0  # over which the difference between two accelerometers is averaged
_DISPUTE_G = 0.12  # they disagree if that average is larger


class Axis(NamedTuple):
    """The axis that points down through the wing."""

    letter: str
    sign: int

    @classmethod
    def named(cls, name: str) -> "Axis":
        return cls(name[-1], -1 if name.startswith("-") else 1)


class Spare(NamedTuple):
    """Another accelerometer's samples in the same part of the log."""

    positions: Integers
    time_us: Integers
    load_factors: Floats  # NaN where the autopilot calls it unhealthy

    def beside(self, chunk: Chunk) -> Floats:
        """For each sample, take the nearer in time of its two neighbours in the log."""
        after = np.minimum(places_among(self.positions, chunk.positions), len(self.positions) - 1)
        before = np.maximum(after - 1, 0)
        is_before = chunk.time_us - self.time_us[before] < self.time_us[after] - chunk.time_us
        return self.load_factors[np.where(is_before, before, after)]


class Failover:
    """Goes on with a spare accelerometer wherever the first is unhealthy, frozen or saturated."""

    def __init__(self) -> None:
        self._memory = np.zeros(6)

    def checked(
        self,
        chunk: Chunk,
        spare: Spare,
        unhealthy: Flags | None = None,
        clipped: Flags | None = None,
    ) -> Chunk:
        """`unhealthy` and `clipped` are what the autopilot says of each of the chunk's samples."""
        faults = np.zeros(len(chunk.values), np.uint8)
        for fault, flags in (UNHEALTHY, unhealthy), (SATURATED, clipped):
            if flags is not None:
                faults[flags] |= fault
        if not len(chunk.values) or not _is_fast_enough(len(spare.positions), chunk):
            return replace(chunk, faults=faults)
        beside = spare.beside(chunk)
        is_as_fast = abs(len(spare.positions) - len(beside)) <= 2 + len(beside) / 10
        values = chunk.values.copy()
        _fail_over(chunk.time_us, values, beside, is_as_fast, faults, self._memory)
        return replace(
            chunk,
            values=values,
            faults=faults,
            other_imu=beside if is_as_fast else None,
            first_values=chunk.values if chunk.first_values is None else chunk.first_values,
        )


def _is_fast_enough(samples: int, chunk: Chunk) -> bool:
    if 2 * samples >= len(chunk.values):
        return True
    steps_us = np.diff(chunk.time_us).astype(np.float64)  # numpy takes their median sooner so
    step_us = np.median(steps_us) if samples else 0
    return bool(0 < step_us * len(chunk.values) * _SLOWEST_SPARE_HZ <= 1.01e6 * samples)


@kernel
def _fail_over(
    time_us: Integers, values: Floats, spare: Floats, compares: bool, faults: Bytes, memory: Floats
) -> None:
    """Replace values, and mark their faults. `memory` carries on from one chunk to the next."""
    last_us, repeated, repeats = memory[0], memory[1], memory[2]
    spare_then, difference, dispute = memory[3], memory[4], memory[5]
    for at in range(len(values)):
        value, other = values[at], spare[at]
        seconds, last_us = min(max((time_us[at] - last_us) / 1e6, 0), 1), time_us[at]
        if not np.isfinite(other):
            continue
        if value != repeated:
            repeated, repeats, spare_then = value, 0, other
        repeats += 1
        if abs(other - spare_then) > _MOVED_G:
            spare_then = np.inf  # and so it stays moved until the first one changes
        is_frozen = repeats >= _FROZEN_SAMPLES and spare_then == np.inf
        is_flat = repeats >= _FLAT_SAMPLES and spare_then == np.inf
        is_clipped = is_flat or faults[at] & SATURATED != 0
        is_saturated = is_clipped and LEAST_FULL_SCALE_G <= abs(value) < abs(other) - _MOVED_G
        if is_frozen or is_saturated or faults[at] & UNHEALTHY:
            values[at], faults[at] = other, REPLACED
        elif compares and np.isfinite(value) and seconds < _VIBRATION_SECONDS / 2:
            difference += (value - other - difference) * seconds / (seconds + _VIBRATION_SECONDS)
            dispute += (abs(difference) - dispute) * seconds / (seconds + _DISPUTE_SECONDS)
            if dispute > _DISPUTE_G:
                faults[at] |= DISPUTED
    memory[0], memory[1], memory[2] = last_us, repeated, repeats
    memory[3], memory[4], memory[5] = spare_then, difference, dispute
