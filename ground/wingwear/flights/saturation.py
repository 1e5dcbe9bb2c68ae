"""Notices that an accelerometer saturated, by the shape of the load factor's extremes."""

import numpy as np

from wingwear.arrays import Integers
from wingwear.logs.accelerometers import LEAST_FULL_SCALE_G
from wingwear_spec.conditioning import BIAS

_NOISE = 0.0015  # of its reading, by which a saturated sensor still wavers
_FEWEST_SAMPLES = 3
_SHOULDER = 25  # times the noise. One width of its flat top away, a smooth peak has fallen by less
_MOST_REPEATS = 0.3  # a coarse or slow sensor repeats more of its samples, and so has flat tops


def flat_tops(milli_g: Integers) -> set[int]:
    """Return each extreme that a moving signal runs into and stays at."""
    extremes = int(milli_g.max(initial=0)), int(milli_g.min(initial=0))
    large = (each for each in extremes if 1000 * LEAST_FULL_SCALE_G <= abs(each) < BIAS)
    return {each for each in large if _is_flat_top(milli_g, each)}


def _is_flat_top(milli_g: Integers, extreme: int) -> bool:
    noise = abs(extreme) * _NOISE
    is_there = np.abs(milli_g - extreme) <= noise
    starts, stops = np.flatnonzero(np.diff(is_there, prepend=False, append=False)).reshape(-1, 2).T
    is_long = stops - starts >= _FEWEST_SAMPLES
    before = milli_g[np.maximum(2 * starts - stops, 0)[is_long]]
    if not (np.abs(before - extreme) >= _SHOULDER * noise).any():
        return False
    others = milli_g[~is_there]
    return bool(np.count_nonzero(np.diff(others) == 0) < _MOST_REPEATS * len(others))
