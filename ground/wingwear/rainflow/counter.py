"""The ground's streaming rainflow counter."""

import math

import numpy as np
from numpy.typing import ArrayLike

from wingwear.arrays import one_signal
from wingwear.rainflow import kernels
from wingwear.rainflow.cycles import Cycles
from wingwear.rainflow.scale import Scale
from wingwear_spec.levels import LEVELS, LONGEST_RESIDUE

_PIECE = 1 << 20  # samples converted to float64 at a time


class Counter:
    """Counts a signal that comes in chunks. Reading the result does not end the count."""

    def __init__(self, scale: Scale) -> None:
        self._scale = scale
        self._closed = np.zeros((LEVELS, LEVELS), np.int64)
        self._residue = np.zeros(LONGEST_RESIDUE + 1, np.uint8)
        self._depth = self._samples = self._missing = self._clipped = 0
        self._lowest, self._highest = math.inf, -math.inf

    def feed(self, samples: ArrayLike) -> None:
        signal = one_signal(samples)
        low, high = float(self._scale.min), float(self._scale.max)
        for start in range(0, len(signal), _PIECE):
            piece = np.require(signal[start : start + _PIECE], np.float64, ["C", "A", "W"])
            self._depth, clipped, missing, lowest, highest = kernels.count(
                piece, low, high, self._residue, self._depth, self._closed.ravel()
            )
            self._samples += len(piece) - missing
            self._missing += missing
            self._clipped += clipped
            self._lowest = min(self._lowest, lowest)
            self._highest = max(self._highest, highest)

    def cycles(self) -> Cycles:
        return Cycles(
            self._scale,
            self._closed + self._closed.T,
            tuple(self._residue[: self._depth].tolist()),
            self._samples,
            self._missing,
            self._clipped,
            self._lowest if self._samples else math.nan,
            self._highest if self._samples else math.nan,
        )


def count(samples: ArrayLike, scale: Scale) -> Cycles:
    """Rainflow-count a signal on the 32 load levels of a scale (ASTM E1049, section 5.4.4).

    `samples` is any array-like of loads, in the scale's unit. It is taken as given, with no filter,
    no rounding and no search for flights. NaN, infinite and masked samples are left out, and
    counted in the result's `missing`.

    >>> cycles = ww.count([1.0, 2.1, 0.4, 1.6, 0.9], ww.Scale(-3, 5))
    >>> cycles.hca.shape, int(cycles.hca.sum())
    ((32, 32), 4)
    """
    counter = Counter(scale)
    counter.feed(samples)
    return counter.cycles()
