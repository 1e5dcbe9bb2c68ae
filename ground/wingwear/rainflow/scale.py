"""The 32 load levels."""

import math
from dataclasses import dataclass

import numpy as np

from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear_spec.levels import LEVELS, MAXIMUM_LEVEL, STEPS


@dataclass(frozen=True)
class Scale:
    """The range that the 32 load levels cover (Rodzewicz and Kubica 2025, eq. 1).

    `min` is the load at level 31 and `max` that at level 3, in the signal's own unit. Levels 1, 2
    and 32 lie beyond them. `step` is the load between two levels, and `loads` has the load at each.

    >>> scale = ww.Scale(-2, 5)
    >>> scale.step, scale.loads[:4].tolist()
    (0.25, [5.5, 5.25, 5.0, 4.75])
    """

    min: float
    max: float

    def __post_init__(self) -> None:
        if not 0 < self.max - self.min < math.inf:
            raise InputError(f"a scale's max must be above its min, and both finite: got {self}")

    def __str__(self) -> str:
        return f"{self.min:g} to {self.max:g}"

    @property
    def step(self) -> float:
        """The load between neighbouring levels."""
        return (self.max - self.min) / STEPS

    @property
    def loads(self) -> Floats:
        """The load at each level. Index 0 is level 1."""
        steps_down = np.arange(1, LEVELS + 1) - MAXIMUM_LEVEL
        return self.max - steps_down * float(self.max - self.min) / STEPS


def round_scale(low: float, high: float) -> Scale:
    """Return the scale with round ends that just holds `low` to `high`."""
    span = high - low or abs(high) or 1.0
    digits = -math.floor(math.log10(span / 2))
    grain = 10.0**-digits
    first, last = math.floor(low / grain + 1e-9), math.ceil(high / grain - 1e-9)
    return Scale(round(first * grain, digits), round(max(last, first + 1) * grain, digits))
