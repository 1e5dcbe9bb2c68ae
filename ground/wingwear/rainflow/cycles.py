"""The result of a rainflow count, and how two of them are linked."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wingwear.arrays import Integers
from wingwear.errors import InputError
from wingwear.rainflow import kernels
from wingwear.rainflow.scale import Scale
from wingwear_spec.levels import LEVELS, LONGEST_RESIDUE


@dataclass(frozen=True, eq=False)
class Cycles:
    """A signal, rainflow-counted on 32 load levels. `earlier + later` counts the two end to end."""

    scale: Scale
    closed: Integers  # 32 x 32 half cycles that no later signal can change
    residue: tuple[int, ...]  # the load levels of the extremes that are still open
    samples: int  # that were counted
    missing: int  # NaN or infinite, and left out
    clipped: int  # beyond LL 1 or LL 32
    min: float  # of the samples; NaN if there were none
    max: float

    @property
    def hca(self) -> Integers:
        """The half-cycle array: row = from, column = to, index 0 being LL 1 (ASTM E1049)."""
        return _with_residue(self.closed.copy(), self.residue)

    def __add__(self, later: "Cycles") -> "Cycles":
        if not isinstance(later, Cycles):
            return NotImplemented
        if later.scale != self.scale:
            raise InputError(
                f"counts on the scales {self.scale} and {later.scale} cannot be linked. "
                "Count both signals on one scale."
            )
        closed, residue = link([bytes(self.residue), bytes(later.residue)])
        return Cycles(
            self.scale,
            self.closed + later.closed + closed,
            residue,
            self.samples + later.samples,
            self.missing + later.missing,
            self.clipped + later.clipped,
            float(np.fmin(self.min, later.min)),
            float(np.fmax(self.max, later.max)),
        )


def link(residues: Sequence[bytes]) -> tuple[Integers, tuple[int, ...]]:
    """Count residues end to end: the half cycles that this closes, and the residue that is left."""
    points = np.frombuffer(bytearray().join(residues), np.uint8)
    stack = np.zeros(LONGEST_RESIDUE + 1, np.uint8)
    closed = np.zeros((LEVELS, LEVELS), np.int64)
    depth = kernels.push(points, stack, 0, closed.ravel())
    return closed + closed.T, tuple(stack[:depth].tolist())


def array_of(residues: Sequence[bytes]) -> Integers:
    """The half-cycle array of some runs of load levels, end to end."""
    return _with_residue(*link(residues))


def _with_residue(hca: Integers, residue: Sequence[int]) -> Integers:
    for start, end in pairwise(residue):
        hca[start - 1, end - 1] += 1
    return hca
