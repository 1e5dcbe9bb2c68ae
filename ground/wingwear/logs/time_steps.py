"""How a column's values step from row to row, which tells times from a signal."""

import numpy as np

from wingwear.arrays import Floats

# Shares of a column's steps.
NEARLY_ALL = 0.9
_STEADY = 0.8  # that are usual, in a column that ticks evenly
_USUAL_STEP = 0.5  # a step within this share of the median is a usual one


def middle(values: Floats) -> float:
    return float(np.median(values)) if len(values) else 0.0


def usual_step(times: Floats) -> float:
    steps = np.diff(times if advances(times, 0) else np.sort(times))
    return middle(steps[steps > 0]) or 1.0


def steadiness(times: Floats) -> float:
    """Return the share of the steps that are within half of the usual one."""
    steps = np.diff(times)
    is_usual = np.abs(steps[steps != 0] / usual_step(times) - 1) < _USUAL_STEP
    return float(is_usual.mean()) if len(is_usual) else 0.0


def advances(values: Floats, rising_share: float) -> bool:
    """Tell whether values seldom fall, and rise at more than this share of their steps."""
    steps = np.diff(values[np.isfinite(values)])
    if not len(steps):
        return False
    return bool(np.mean(steps >= 0) > NEARLY_ALL and np.mean(steps > 0) > rising_share)


def is_shuffled(times: Floats) -> bool:
    """Times, unlike a signal's values, differ from each other and step evenly once sorted."""
    distinct = np.unique(times)
    if len(distinct) < 3:
        return False
    is_reversed = advances(times[::-1], 0)
    are_distinct = len(distinct) > NEARLY_ALL * len(times)
    return is_reversed or (are_distinct and steadiness(distinct) > _STEADY)
