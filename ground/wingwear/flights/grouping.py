"""Counts the fine cycles of a signal on the ground, where memory allows finer ones than on board.

The residue and the largest cycles are kept exactly. The rest are put into groups of like range and
mean, each as coarse as it can be while it changes the damage by next to nothing. That is tried on
S-N slopes of 3 and 10, with and without a strong effect of mean stress in either sense.
"""

import numpy as np

from wingwear.arrays import Floats, Integers
from wingwear.rainflow import unbinned
from wingwear_spec import fine, varint
from wingwear_spec.conditioning import BIAS
from wingwear_spec.record import Tally

_FINEST = 6  # groups begin at 2**6 to an octave of range, and as many across the means
_ERROR = 1e-4  # the share of a flight's damage by which one group may be off,
_LOOSENESS = 5e-3  # and by which its upper bound may lie above it
_FEW = 64  # so few groups are left as they are
_MOST_GROUPS, _LONGEST_RESIDUE = 2500, 1000  # which keep a record's block under 64 KB
_SLOPES = np.array([3, 10])[:, None, None]
_NEAR_ULTIMATE = 0.8  # the share of the strength that the highest mean uses up, in the trials

# The columns of a table of groups. A middle is the sum of a cycle's two loads.
_HALVES, _RANGES, _MIDDLES, _LEAST_RANGE, _LEAST_MIDDLE, _MOST_RANGE, _MOST_MIDDLE = range(7)


class Grouper:
    def __init__(self, extent: tuple[int, int]) -> None:
        """No biased count that is fed may lie outside the `extent`."""
        self._lowest, self._span = extent[0], extent[1] - extent[0] + 1
        self._residue = np.zeros((0, 2), np.int64)  # of times and loads
        self._largest = np.zeros((0, 4), np.int64)
        self._groups = np.zeros((0, 7), np.int64)

    def feed(self, values: Integers, times_ms: Integers) -> None:
        points = np.concatenate([self._residue, np.column_stack([times_ms, values])])
        closed, residue = unbinned.closed_and_open(points[:, 1].astype(np.float64))
        self._residue = points[residue]
        cycles = np.concatenate([self._largest, points[closed].reshape(-1, 4)])
        ranges = np.abs(cycles[:, 1] - cycles[:, 3])
        least = (
            np.partition(ranges, -fine.LARGEST)[-fine.LARGEST] if len(ranges) > fine.LARGEST else 0
        )
        large = np.flatnonzero(ranges >= least)
        large = large[np.argsort(-ranges[large], kind="stable")[: fine.LARGEST]]
        self._largest, rest = cycles[large], np.delete(cycles, large, axis=0)
        self._add(rest[:, 1], rest[:, 3], half_cycles=2)

    def add_cycles_to(self, tally: Tally) -> None:
        """This ends the count."""
        self._shorten_the_residue()
        tally.fine_residue = _packed_points(self._residue)
        tally.largest_cycles = _packed_points(self._largest.reshape(-1, 2))
        groups = self._groups if len(self._groups) <= _FEW else self._coarsened()
        packed = bytearray()
        for halves, ranges, middles, least_range, least_middle, *most in groups.tolist():
            varint.put_signed(packed, least_middle - 2 * BIAS)
            for number in (
                *(most[1] - least_middle, middles - halves * least_middle),
                *(least_range, most[0] - least_range, ranges - halves * least_range, halves),
            ):
                varint.put(packed, number)
        tally.groups = bytes(packed)

    def _add(self, one: Integers, other: Integers, half_cycles: int) -> None:
        ranges, middles = np.abs(one - other), one + other
        sums = half_cycles * np.array([np.ones_like(ranges), ranges, middles])
        groups = np.concatenate([self._groups, np.array([*sums, *[ranges, middles] * 2]).T])
        # The extent may hold a touchdown, so the means are classed more finely than they will be.
        across = (groups[:, _LEAST_MIDDLE] - 2 * self._lowest) * 2 ** (_FINEST + 1) // self._span
        self._groups, _ = _merged(groups, _range_classes(groups) << 16 | across)

    def _shorten_the_residue(self) -> None:
        """A long ring-down or build-up leaves a long residue. Its ends become half cycles."""
        loads = self._residue[:, 1]
        if len(loads) > _LONGEST_RESIDUE:
            widest = int(np.abs(np.diff(loads)).argmax())
            first, last = max(widest - _LONGEST_RESIDUE // 2, 0), widest + _LONGEST_RESIDUE // 2
            for end in loads[: first + 1], loads[last - 1 :]:
                self._add(end[:-1], end[1:], half_cycles=1)
            self._residue = self._residue[first:last]

    def _coarsened(self) -> Integers:
        """Try the coarsest groups first, and split those that change the damage too much."""
        groups, loads = self._groups, self._residue[:, 1]
        self._lowest, self._span = int(loads.min()), int(np.ptp(loads)) + 1
        exact = [(2, self._largest[:, 1], self._largest[:, 3]), (1, loads[:-1], loads[1:])]
        whole = self._damage(groups).sum(axis=1) + sum(
            halves * self._trials(np.abs(a - b), a + b).sum(axis=1) for halves, a, b in exact
        )
        kept: list[Integers] = []
        for level in range(_FINEST, -1, -1):
            across = (
                (groups[:, _LEAST_MIDDLE] - 2 * self._lowest) * 2 ** (_FINEST - 1) // self._span
            )
            merged, places = _merged(
                groups, _range_classes(groups) >> level << 16 | across >> level
            )
            true = np.array(
                [np.bincount(places, each, len(merged)) for each in self._damage(groups)]
            )
            ends = (
                self._trials(merged[:, _MOST_RANGE], merged[:, m])
                for m in (_LEAST_MIDDLE, _MOST_MIDDLE)
            )
            error, looseness = (
                true - self._damage(merged),
                merged[:, _HALVES] * np.maximum(*ends) - true,
            )
            worst = (np.maximum(error / _ERROR, looseness / _LOOSENESS) / whole[:, None]).max(
                axis=0
            )
            is_full = sum(map(len, kept)) + 4 * len(merged) > _MOST_GROUPS
            will_do = (worst < 1) | (level == 0 or is_full)
            kept.append(merged[will_do])
            if not len(groups := groups[~will_do[places]]):
                break
        return np.concatenate(kept)

    def _damage(self, groups: Integers) -> Floats:
        halves = groups[:, _HALVES]
        return halves * self._trials(groups[:, _RANGES] / halves, groups[:, _MIDDLES] / halves)

    def _trials(self, ranges: Floats | Integers, middles: Floats | Integers) -> Floats:
        """Return a half cycle's damage, but for a factor, in a row for each trial material."""
        height = _NEAR_ULTIMATE * (middles / 2 - self._lowest) / self._span
        margins = np.array([np.ones(len(height)), 1 - height, 1 - _NEAR_ULTIMATE + height])
        return np.asarray((ranges / self._span / margins) ** _SLOPES).reshape(6, -1)


def _range_classes(groups: Integers) -> Integers:
    return np.asarray(np.log2(groups[:, _LEAST_RANGE]) * 2**_FINEST).astype(np.int64)


def _merged(groups: Integers, keys: Integers) -> tuple[Integers, Integers]:
    """Join the groups that have one key. Returns the new groups, and which each has gone into."""
    if not len(groups):
        return groups, keys
    order = np.argsort(keys)
    is_first = np.diff(keys[order], prepend=-1) != 0
    places, starts, ordered = np.empty_like(order), np.flatnonzero(is_first), groups[order]
    places[order] = np.cumsum(is_first) - 1
    sums = np.add.reduceat(ordered[:, :_LEAST_RANGE], starts)
    least = np.minimum.reduceat(ordered[:, _LEAST_RANGE:_MOST_RANGE], starts)
    return np.hstack([sums, least, np.maximum.reduceat(ordered[:, _MOST_RANGE:], starts)]), places


def _packed_points(points: Integers) -> bytes:
    return varint.pack_signed((points - np.array([0, BIAS])).astype(np.int64).ravel().tolist())
