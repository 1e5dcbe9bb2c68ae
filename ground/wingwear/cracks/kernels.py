"""The growth laws' equations, and the loop that applies them cycle by cycle."""

import numpy as np

from wingwear.arrays import Floats
from wingwear.jit import kernel

LAW, C, N, TOUGHNESS, THRESHOLD, P, Q, A0, A1, YIELD, SHUT_OFF, CONSTANTS = range(12)
PARIS, WALKER, FORMAN, CLOSURE, NASGRO = range(5)


@kernel
def rate(law: Floats, high: float, low: float) -> float:
    """The growth in a cycle between two stress intensities, the higher below the toughness."""
    span = high - low
    if high <= 0 or span <= law[THRESHOLD]:
        return 0.0
    kind, c, n, ratio = int(law[LAW]), law[C], law[N], low / high
    if kind == PARIS:  # the whole range, which errs on the safe side if it reaches compression
        growth = c * span**n
    elif kind == WALKER:
        growth = c * (high * (1 - max(ratio, 0)) ** law[P]) ** n
    elif kind == FORMAN:
        growth = c * span**n / ((1 - ratio) * law[TOUGHNESS] - span)
    elif kind == CLOSURE:  # Augustin, with Schijve's opening ratio, which holds down to R = -1
        ratio = max(ratio, -1)
        share = (0.55 + 0.35 * ratio + 0.1 * ratio**2) * (1 - ratio)
        growth = c * (share * high) ** n
        if law[P]:
            growth = max(
                growth, law[P] * (share * high) ** law[Q] / (share * (law[TOUGHNESS] - high))
            )
    else:  # Forman and Mettu (1992), with Newman's opening function
        opening = law[A0] + law[A1] * max(ratio, -2)
        if ratio >= 0:
            a3 = 2 * law[A0] + law[A1] - 1
            opening = max(ratio, opening + (1 - law[A0] - law[A1] - a3) * ratio**2 + a3 * ratio**3)
        growth = c * ((1 - opening) * high) ** n * (1 - law[THRESHOLD] / span) ** law[P]
        growth /= (1 - high / law[TOUGHNESS]) ** law[Q]
    return float(growth)


@kernel
def one_pass(
    law: Floats,
    highs: Floats,
    lows: Floats,
    shares: Floats,
    lengths: Floats,
    k_per_stress: Floats,
    start: float,
) -> tuple[float, float, bool]:
    """Grow a crack from `start` through the cycles, the first of which has the highest peak.

    `k_per_stress` is tabulated at `lengths`, the last of which ends the crack's life. Gives the
    growth, the cycles survived, and whether it ended. With a YIELD strength, an overload retards
    what follows within its plastic zone (Willenborg 1971, with Gallagher's shut-off ratio).
    """
    growth = cycles = overload = overload_zone = zone_ends = 0.0
    at = min(max(int(np.searchsorted(lengths, start)) - 1, 0), len(lengths) - 2)
    factor = refresh_at = 0.0
    for cycle in range(len(highs)):
        length = start + growth
        if length >= refresh_at:  # waiting on every cycle's growth would stall the processor
            if length >= lengths[-1]:
                return growth, cycles, True
            while lengths[at + 1] < length:
                at += 1
            along = (length - lengths[at]) / (lengths[at + 1] - lengths[at])
            factor = k_per_stress[at] + along * (k_per_stress[at + 1] - k_per_stress[at])
            refresh_at = min(length * (1 + 1e-6), lengths[-1])
        high, low = factor * highs[cycle], factor * lows[cycle]
        if high >= law[TOUGHNESS]:
            return growth, cycles, True
        if law[YIELD] and high > 0:
            zone = (high / law[YIELD]) ** 2 / (2 * np.pi)
            if growth + zone >= zone_ends:
                overload, overload_zone, zone_ends = high, zone, growth + zone
            else:
                share = max(1 - law[THRESHOLD] / high, 0) / (law[SHUT_OFF] - 1)
                relief = share * (overload * np.sqrt((zone_ends - growth) / overload_zone) - high)
                high, low = high - relief, max(low - relief, min(low, 0))
        growth += shares[cycle] * rate(law, high, low)
        cycles += shares[cycle]
    return growth, cycles, False
