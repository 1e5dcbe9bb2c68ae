"""The result of a rainflow count, and how two of them are linked."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wingwear import text
from wingwear.arrays import Integers
from wingwear.errors import InputError
from wingwear.rainflow import kernels, views
from wingwear.rainflow.scale import Scale
from wingwear.results import as_html
from wingwear_spec.levels import LEVELS, LONGEST_RESIDUE


@dataclass(frozen=True, eq=False)
class Cycles:
    """A signal's rainflow count on 32 load levels (ASTM E1049, section 5.4.4).

    `hca` is the half-cycle array. `samples`, `missing` and `clipped` are counts of samples, and
    `min` and `max` are in the signal's unit. `earlier + later` is the count of the two signals end
    to end, and so is `sum`. Two counts are equal if all that they hold is.

    >>> scale = ww.Scale(-3, 5)
    >>> parts = [ww.count([1, 3, 0], scale), ww.count([2, -1, 1], scale)]
    >>> sum(parts) == ww.count([1, 3, 0, 2, -1, 1], scale)
    True
    """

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
        """The half-cycle array. A row is the level that a half cycle starts from, and a column the
        level that it goes to. Index 0 is level 1, the highest load.
        """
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

    def __radd__(self, start: int) -> "Cycles":
        """`sum` starts from 0."""
        return self if isinstance(start, int) and start == 0 else NotImplemented

    def __eq__(self, other: object) -> bool:
        return self._content() == other._content() if isinstance(other, Cycles) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._content())

    def __repr__(self) -> str:
        half_cycles = text.plural(int(self.hca.sum()), "half cycle")
        return f"<Cycles: {half_cycles} of {text.plural(self.samples, 'sample')}, on {self.scale}>"

    def _repr_html_(self) -> str:
        return as_html([repr(self).strip("<>"), views.as_text(self.hca, self.scale, "load")])

    def _content(self) -> tuple[object, ...]:
        extremes = (self.min, self.max) if self.samples else None  # NaN would equal nothing
        counts = self.samples, self.missing, self.clipped
        return self.scale, tuple(self.closed.ravel().tolist()), self.residue, counts, extremes


def link(residues: Sequence[bytes]) -> tuple[Integers, tuple[int, ...]]:
    """Count residues end to end: the half cycles that this closes, and the residue that is left."""
    points = np.frombuffer(bytearray().join(residues), np.uint8)
    stack = np.zeros(LONGEST_RESIDUE + 1, np.uint8)
    closed = np.zeros((LEVELS, LEVELS), np.int64)
    depth = kernels.push(points, stack, 0, closed.ravel())
    return closed + closed.T, tuple(stack[:depth].tolist())


def array_of(residues: Sequence[bytes]) -> Integers:
    """Count some runs of load levels end to end, and return their half-cycle array."""
    return _with_residue(*link(residues))


def _with_residue(hca: Integers, residue: Sequence[int]) -> Integers:
    for start, end in pairwise(residue):
        hca[start - 1, end - 1] += 1
    return hca
