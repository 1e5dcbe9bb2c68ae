"""Finds gravity in an accelerometer's values: in level flight, and at rest on the ground."""

from typing import NamedTuple

import numpy as np

from wingwear.arrays import Floats
from wingwear.tables import units

# How far from 1 g a value may lie in each unit. It is less in m/s2, as 7 may be a pull in g.
_TOLERANCES = {"g": 0.4, "m/s2": 0.25, "mg": 0.4}
_CLOSE = 0.15
_FEWEST_SAMPLES = 100  # in which a rest can be told from chance


class LevelFlight(NamedTuple):
    """The unit and the sign in which a signal lies at about 1 g."""

    unit: str
    sign: int


def level_at(value: float, closely: bool = False) -> LevelFlight | None:
    """Find the unit and the sign in which a value is about 1 g, if there is one."""
    for unit, tolerance in _TOLERANCES.items():
        if abs(abs(value) * units.G_PER_UNIT[unit] - 1) < (_CLOSE if closely else tolerance):
            return LevelFlight(unit, 1 if value > 0 else -1)
    return None


def level_beyond_doubt(values: Floats) -> LevelFlight | None:
    """Find how values lie at 1 g, if their median is close to it and many are gathered there."""
    values = values[np.isfinite(values)]
    if len(values) < 10 or not (level := level_at(middle := float(np.median(values)), True)):
        return None
    return level if np.mean(np.abs(values / middle - 1) < 0.3) >= 0.4 else None


def rests(values: Floats) -> list[Floats]:
    """Return the reading at each end of a signal that lies still there.

    `values` has a number, or a row of three axes, for each sample. An end is still if it varies
    far less than the whole signal does.
    """
    if len(values) < _FEWEST_SAMPLES:
        return []
    count = int(np.clip(len(values) // 100, 10, 200))
    ends = values[:count], values[-count:]
    whole = _spread(values)
    return [np.median(end, axis=0) for end in ends if _spread(end) < 0.15 * whole]


def _spread(values: Floats) -> float:
    return float(np.linalg.norm(np.std(values, axis=0)))
