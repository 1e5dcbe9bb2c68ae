"""The counting rules written plainly. They define the tuned kernels, and share no code."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
import rainflow


def nearest_level(load, low, high):
    steps_down = (Fraction(high) - Fraction(load)) * 28 / (Fraction(high) - Fraction(low))
    return 3 + math.ceil(steps_down - Fraction(1, 2))


def levels(loads, low, high):
    return [min(max(nearest_level(x, low, high), 1), 32) for x in loads if math.isfinite(x)]


def extremes(points):
    kept = []
    for point in points:
        if kept and point == kept[-1]:
            continue
        if len(kept) >= 2 and (point > kept[-1]) == (kept[-1] > kept[-2]):
            kept.pop()
        kept.append(point)
    return kept


def four_point(points):
    """The half-cycle array and the residue."""
    hca = np.zeros((32, 32), int)
    residue = []
    for point in extremes(points):
        residue.append(point)
        while len(residue) >= 4:
            a, b, c, d = residue[-4:]
            if not (abs(b - c) <= abs(a - b) and abs(b - c) <= abs(c - d)):
                break
            hca[b - 1, c - 1] += 1
            hca[c - 1, b - 1] += 1
            del residue[-3:-1]
    for start, end in pairwise(residue):
        hca[start - 1, end - 1] += 1
    return hca, residue


def astm(points):
    """The half-cycle array by ASTM E1049, from the `rainflow` package."""
    hca = np.zeros((32, 32), int)
    # That package needs three points to see the last one; a repeat changes no count.
    points = [*points, *points[-1:]]
    for size, _, count, start, end in rainflow.extract_cycles(points):
        if size:
            hca[points[start] - 1, points[end] - 1] += 1
            hca[points[end] - 1, points[start] - 1] += count == 1
    return hca


def array_of_nz(loads):
    """The half-cycle array of load factors in whole milli-g, on the default scale of -3 to 5 g."""
    return astm(levels(np.round(1000 * np.asarray(loads)), -3000, 5000))


def gated(loads, gate):
    """Each reversal of at least `gate`; the first point counts as rising."""
    kept, direction = list(loads[:1]), 1
    for load in loads[1:]:
        onward = (load - kept[-1]) * direction
        if onward <= -gate:
            direction = -direction
        if onward > 0 or onward <= -gate:
            kept.append(load)
    return kept


def _spiral():
    outwards = [
        level for pair in zip(range(16, 0, -1), range(17, 33), strict=True) for level in pair
    ]
    return outwards + outwards[-2::-1]


WORST_RESIDUE = _spiral()
