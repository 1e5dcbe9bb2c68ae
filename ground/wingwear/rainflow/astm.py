"""Rainflow cycles with their times, listed exactly as the standard lists them.

The four-point rule of `unbinned` finds the same ranges. But where ranges tie, it may close one
cycle where the standard counts two halves, and people will compare this list with other tools'.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wingwear.arrays import Floats, Integers, one_signal
from wingwear.errors import InputError
from wingwear.jit import kernel

CYCLE = np.dtype([(name, np.float64) for name in ("range", "mean", "count", "start", "end")])


def find_cycles(values: ArrayLike, time: ArrayLike | None = None) -> NDArray[np.void]:
    """Rainflow-count a signal on its own values, with no load levels (ASTM E1049, section 5.4.4).

    `values` is any array-like of loads, and `time` has the time of each, usually in seconds.
    Without `time`, a sample's time is its index. NaN, infinite and masked loads are passed over.

    Returns a structured array, which `pandas.DataFrame` takes as it is. It has a row for each
    cycle, in the order of counting, with these fields:

    - `range` and `mean`, in the unit of `values`;
    - `count`, which is 1 for a whole cycle and 0.5 for a half;
    - `start` and `end`, the times of its two extremes. A flat extreme is timed at its last sample.

    The rows equal those of the `rainflow` package, but a signal that never changes has none. This
    is the history of the standard's figure 6:

    >>> cycles = ww.find_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    >>> cycles["range"].tolist(), cycles["count"].tolist()
    ([3.0, 4.0, 4.0, 8.0, 9.0, 8.0, 6.0], [0.5, 0.5, 1.0, 0.5, 0.5, 0.5, 0.5])
    """
    signal = np.require(one_signal(values, "values"), np.float64, ["C", "A", "W"])
    times = None if time is None else one_signal(time, "time")
    if times is not None and len(times) != len(signal):
        raise InputError(
            f"there are {len(signal):,} values and {len(times):,} times. "
            "Give a time for each value."
        )
    first, second, counts = _count(signal, _reversals(signal))
    one, other = signal[first], signal[second]
    cycles = np.empty(len(counts), CYCLE)
    cycles["range"], cycles["mean"], cycles["count"] = (
        np.abs(one - other),
        (one + other) / 2,
        counts,
    )
    cycles["start"] = first if times is None else times[first]
    cycles["end"] = second if times is None else times[second]
    return cycles


@kernel
def _reversals(signal: Floats) -> Integers:
    """Find the first sample, the last sample of each peak and valley, and the last sample."""
    found = np.empty(len(signal), np.int64)
    count, last, is_rising = 0, 0.0, False
    for at in range(len(signal)):
        value = signal[at]
        if not np.isfinite(value) or (count == 1 and value == last):
            continue
        if count < 2 or (value != last and (value > last) != is_rising):
            is_rising = value > last
            count += 1
        found[count - 1] = at
        last = value
    return found[:count]


@kernel
def _count(signal: Floats, reversals: Integers) -> tuple[Integers, Integers, Floats]:
    """Apply the standard's three-point rule. Returns each range's two places, and its count."""
    first, second = np.empty(len(reversals), np.int64), np.empty(len(reversals), np.int64)
    counts, stack = np.empty(len(reversals)), np.empty(len(reversals), np.int64)
    found = depth = 0
    for point in reversals:
        while depth >= 2:
            start, end = stack[depth - 2], stack[depth - 1]
            if abs(signal[point] - signal[end]) < abs(signal[end] - signal[start]):
                break
            first[found], second[found] = start, end
            if depth == 2:  # the range holds the starting point, so it is half a cycle
                counts[found], stack[0], depth = 0.5, end, 1
            else:
                counts[found], depth = 1.0, depth - 2
            found += 1
        stack[depth] = point
        depth += 1
    for at in range(depth - 1):
        first[found], second[found], counts[found] = stack[at], stack[at + 1], 0.5
        found += 1
    return first[:found], second[:found], counts[:found]
