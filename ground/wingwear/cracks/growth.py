"""A crack's life under a sequence that repeats."""

from dataclasses import dataclass

import numpy as np

from wingwear.aircraft.crack import Crack
from wingwear.arrays import Floats
from wingwear.cracks import kernels
from wingwear.errors import InputError
from wingwear.materials import crack_rate
from wingwear.rainflow import unbinned

_TABULATED = 4000  # lengths
_SLOW = 0.002  # a pass that grows the crack by a smaller share than this is one of many alike
_STRIDE = 0.02  # the share of its length that such passes may add before they are worked out again
_FEW_CYCLES = 20_000  # up to here a pass is cheap, and strides are a tenth as long
MOST_CYCLES = 1e15


@dataclass(frozen=True)
class Growth:
    cycles: Floats  # the growth curve
    lengths_mm: Floats
    cycles_a_pass: float
    end: str  # fracture, final length, or edge of the geometry

    @property
    def life(self) -> float:
        return float(self.cycles[-1])

    @property
    def passes(self) -> float:
        return self.life / self.cycles_a_pass

    def inspection_interval(self, crack: Crack) -> float:
        """Return the cycles from when the crack can be found to its end, over the factor."""
        found = np.interp(crack.detectable_mm or crack.initial_mm, self.lengths_mm, self.cycles)
        return float(self.life - found) / crack.inspection_factor


class NoGrowth(InputError):
    pass


def grow(crack: Crack, stresses: Floats, counting: str = "rainflow") -> Growth:
    return grow_cycles(crack, *_cycles(stresses, counting))


def grow_cycles(crack: Crack, highs: Floats, lows: Floats, shares: Floats) -> Growth:
    """Grow the crack cycle by cycle.

    While one pass adds little, many like it are added at once without being run.
    """
    law = crack.law.constants()
    if crack.willenborg:
        law[[crack_rate.YIELD, crack_rate.SHUT_OFF]] = (
            crack.willenborg.yield_strength,
            crack.willenborg.shut_off,
        )
    lengths, k_per_stress, end = _tabulated(crack, law[crack_rate.TOUGHNESS] / highs[0])
    cycles_a_pass = float(shares.sum())
    fineness = 0.1 if len(shares) <= _FEW_CYCLES else 1

    def one_pass(start: float) -> tuple[float, float, bool]:
        return kernels.one_pass(law, highs, lows, shares, lengths, k_per_stress, start)

    length, cycles, ended = float(lengths[0]), 0.0, False
    curve = [(cycles, length)]
    while not ended:
        growth, survived, ended = one_pass(length)
        if not ended and growth * MOST_CYCLES < _STRIDE * length * cycles_a_pass:
            raise NoGrowth(
                f"the crack does not grow past {1000 * length:.3g} mm: its cycles are below the "
                f"threshold, or it would take over {MOST_CYCLES:.0e}. Check the stresses' units."
            )
        ended = ended or lengths[-1] - length < 1e-12 * length  # as near as a float can come
        stride = min(fineness * _STRIDE * length, (lengths[-1] - length) / 2)
        if not ended and growth < fineness * _SLOW * length and stride > 2 * growth:
            passes = np.floor(stride / growth)
            typical = one_pass(length + (passes - 1) * growth / 2)[0]
            growth, survived = passes * typical, passes * cycles_a_pass
        length, cycles = min(length + growth, lengths[-1]), cycles + survived
        curve.append((cycles, length))
    cycles_at, lengths_at = np.array(curve).T
    return Growth(cycles_at, 1000 * lengths_at, cycles_a_pass, end)


def _cycles(stresses: Floats, counting: str) -> tuple[Floats, Floats, Floats]:
    """Return one pass's cycles in the order of their peaks, starting from the highest peak."""
    block = unbinned.as_repeated(stresses)
    counted = unbinned.METHODS[counting](block)
    one, other = block[counted.first], block[counted.second]
    if not len(one) or block[0] <= 0:
        raise NoGrowth(
            "the sequence has no cycle that reaches tension, so no crack grows. Check `column=`."
        )
    peaks = np.where(one > other, counted.first, counted.second) % (len(block) - 1)
    order = np.argsort(peaks, kind="stable")
    return np.maximum(one, other)[order], np.minimum(one, other)[order], counted.cycles[order]


def _tabulated(crack: Crack, fracture: float) -> tuple[Floats, Floats, str]:
    """Return lengths in m up to the crack's end, K for one MPa at each, and what ends it."""
    longest = crack.geometry.span_mm()[1]
    end = "final length" if (crack.final_mm or np.inf) <= longest else "edge of the geometry"
    lengths_mm = np.geomspace(crack.initial_mm, min(crack.final_mm or longest, longest), _TABULATED)
    lengths = lengths_mm / 1000
    k_per_stress = (
        crack.mixed_mode_factor * crack.geometry.factor(lengths_mm) * np.sqrt(np.pi * lengths)
    )
    if (broken := k_per_stress >= fracture).any():
        at = int(broken.argmax())
        if not at:
            raise InputError(
                f"a crack of {crack.initial_mm:g} mm breaks in the first pass. Check the "
                "stresses' units."
            )
        critical = np.interp(fracture, k_per_stress[at - 1 : at + 1], lengths[at - 1 : at + 1])
        return np.append(lengths[:at], critical), np.append(k_per_stress[:at], fracture), "fracture"
    return lengths, k_per_stress, end
