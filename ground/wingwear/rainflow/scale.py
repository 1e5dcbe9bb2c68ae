import math
from dataclasses import dataclass

import numpy as np

from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear_spec.levels import LEVELS, MAXIMUM_LEVEL, STEPS


@dataclass(frozen=True)
class Scale:
    """The loads at LL 31 and LL 3 (Rodzewicz and Kubica 2025, eq. 1)."""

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
        """The load at each level, index 0 being LL 1."""
        steps_down = np.arange(1, LEVELS + 1) - MAXIMUM_LEVEL
        return self.max - steps_down * float(self.max - self.min) / STEPS
