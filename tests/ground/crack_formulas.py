"""Published formulas of crack growth, written plainly. They share no code with the library."""

import math

import numpy as np
from scipy.integrate import quad


def paris_life(stress_range, start_mm=1, end_mm=9, c=1e-10, n=3):
    power = 1 - n / 2
    span = (end_mm / 1000) ** power - (start_mm / 1000) ** power
    return span / power / (c * (stress_range * math.sqrt(math.pi)) ** n)


def integral(growth, start_mm=1, end_mm=9, factor=lambda mm: 1):
    """The passes of a crack that grows by `growth(K for each MPa)` metres in each."""

    def passes_a_mm(mm):
        return 1e-3 / growth(factor(mm) * math.sqrt(math.pi * mm / 1000))

    return quad(passes_a_mm, start_mm, end_mm)[0]


def newman(ratio, alpha, stress_over_flow):
    """The share of the highest K at which a crack opens (Newman 1984)."""
    a0 = 0.825 - 0.34 * alpha + 0.05 * alpha**2
    a0 *= math.cos(math.pi / 2 * stress_over_flow) ** (1 / alpha)
    a1 = (0.415 - 0.071 * alpha) * stress_over_flow
    if ratio < 0:
        return a0 + a1 * ratio
    a3 = 2 * a0 + a1 - 1
    return max(ratio, a0 + a1 * ratio + (1 - a0 - a1 - a3) * ratio**2 + a3 * ratio**3)


def edge_crack(share):
    """Gross and Brown's polynomial, which is good to 0.5 %."""
    return np.polyval([30.382, -21.710, 10.550, -0.231, 1.122], share)


def bowie(cracks, diameter_mm=8):
    """Grandt's fits to Bowie's solution for a hole, which are good to a few percent."""
    a, b, c = {1: (0.6762, 0.8734, 0.3246), 2: (0.9439, 0.6865, 0.2772)}[cracks]
    return lambda mm: a + b / (c + 2 * mm / diameter_mm)


def willenborg_life(peaks, yield_strength, shut_off, start_mm=5, end_mm=9):
    """Cycle by cycle, with every valley at 0 (Willenborg 1971, Gallagher 1974)."""
    length, zone_ends, cycles = start_mm / 1000, 0, 0
    while length < end_mm / 1000:
        k = peaks[cycles % len(peaks)] * math.sqrt(math.pi * length)
        zone_ends = max(zone_ends, length + (k / yield_strength) ** 2 / (2 * math.pi))
        needed = yield_strength * math.sqrt(2 * math.pi * (zone_ends - length))
        length += 1e-10 * max(k - (needed - k) / (shut_off - 1), 0) ** 3
        cycles += 1
    return cycles
