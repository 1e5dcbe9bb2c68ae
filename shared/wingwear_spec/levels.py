"""The 32 load levels (Rodzewicz and Kubica 2025, eq. 1), and how cycles between them are indexed.

Samples are whole *counts*: milli-g for the load factor, whole microstrain for a gauge.
"""

from wingwear_spec.viper import const

LEVELS = const(32)
MAXIMUM_LEVEL = const(3)  # where the scale's maximum lies; loads fall as levels rise
STEPS = const(28)  # from there to the scale's minimum, LL 31
LONGEST_RESIDUE = const(63)
CYCLE_CELLS = const(496)  # pairs of different levels


def lowest_count(level: int, minimum: int, maximum: int) -> int:
    """The lowest count that is nearest to `level`. A tie goes to the higher load."""
    half_steps = 2 * (level - MAXIMUM_LEVEL) + 1
    return maximum - half_steps * (maximum - minimum) // (2 * STEPS)


def cycle_cell(level: int, other: int) -> int:
    """Where a closed cycle between two levels is kept: 1-2, 1-3, 2-3, 1-4 and so on."""
    first, second = min(level, other), max(level, other)
    return (second - 1) * (second - 2) // 2 + first - 1


def half_cycle_cell(from_level: int, to_level: int) -> int:
    """Where a half cycle is kept: the 32 x 32 array, row by row."""
    return (from_level - 1) * LEVELS + to_level - 1
