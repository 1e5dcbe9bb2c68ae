"""The fine cycles: what a record keeps of a flight's cycles beside its array, with no scale.

- `fine_residue` has the extremes that never closed, each as its time in ms and its load.
- `largest_cycles` has the largest closed cycles, each as two such extremes.
- `fine_cells` has a monitor's other cycles, in classes of range and of mean.
- `groups` has a log's other cycles instead. The ground makes and reads those.

There are eight classes of range to an octave. A class of mean is 2**`mean_shift` counts wide, which
is the narrowest at which the flight's cycles fit in CELLS cells. A cycle's place in a class is
where it lies there, in 32nds. A cell has its key, its half cycles, and three sums over those: of
the places of their ranges, of the places of their means, and of the squares of the latter divided
by 32.
"""

from wingwear_spec import varint
from wingwear_spec.conditioning import BIAS
from wingwear_spec.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from wingwear_spec.record import Tally

    Cell = tuple[int, int, int, int, int]

CELLS = const(256)
LARGEST = const(16)  # cycles that are kept exactly
MEAN_BITS = const(22)  # a cell's key is its class of range, and then so many bits of its mean's
PLACE_BITS = const(5)

_MEAN_MASK = const(0x3FFFFF)
_USUAL_SLOPE = const(6)


def cell_of(one: int, other: int, half_cycles: int, mean_shift: int) -> "Cell":
    """Return the cell that holds only these half cycles between two loads."""
    size, mean = abs(one - other), ((one + other) >> 1) + BIAS
    octave = 1
    while size >> octave > 15:
        octave += 1
    range_class = 8 * octave + (size >> octave) - 15 if size > 15 else 0
    width = range_class_limits(range_class)[1]
    range_place = ((size % width) << PLACE_BITS) // width
    place = ((mean % (1 << mean_shift)) << PLACE_BITS) >> mean_shift
    square = (place * place + 16) >> PLACE_BITS
    key = (range_class << MEAN_BITS) | (mean >> mean_shift)
    return key, half_cycles, half_cycles * range_place, half_cycles * place, half_cycles * square


def limits(key: int, mean_shift: int) -> tuple[int, int, int, int]:
    """Return a cell's lowest range, its width in range, its lowest mean and its width in mean."""
    lowest, width = range_class_limits(key >> MEAN_BITS)
    return lowest, width, ((key & _MEAN_MASK) << mean_shift) - BIAS, 1 << mean_shift


def typical(cell: "Cell", mean_shift: int) -> tuple[float, float, float]:
    """Return a range and a mean that stand for a cell's cycles, and the deviation of their means.

    The range is a little above their average, because the larger ones do more than their share of
    the damage. It allows for an even spread across the class, at a usual S-N slope.
    """
    key, half_cycles, ranges, means, squares = cell
    lowest_range, range_width, lowest_mean, mean_width = limits(key, mean_shift)
    size = lowest_range + offset_in_class(ranges / half_cycles, range_width)
    place, deviation = means / half_cycles, 0.0
    if half_cycles > 2:
        variance = (range_width * range_width - 1) / 12 * (1 - 2 / half_cycles)
        size += (_USUAL_SLOPE - 1) / 2 * variance / size if lowest_range else 0.0
        variance = max((1 << PLACE_BITS) * squares / half_cycles - place * place, 0.0)
        deviation = variance**0.5 * mean_width / (1 << PLACE_BITS)
    return size, lowest_mean + offset_in_class(place, mean_width), deviation


def cells_in(packed: bytes) -> "Iterator[Cell]":
    key = 0
    numbers = varint.unpack(packed)
    for step in numbers:
        key += step
        yield key, next(numbers), next(numbers), next(numbers), next(numbers)


def exact_cycles(tally: "Tally") -> "Iterator[tuple[int, int]]":
    """Yield the two loads of each of the largest cycles."""
    numbers = varint.unpack_signed(tally.largest_cycles)
    for at in range(0, len(numbers), 4):
        yield numbers[at + 1], numbers[at + 3]


def open_loads(tally: "Tally") -> list[int]:
    """Return the loads of the fine residue."""
    numbers = varint.unpack_signed(tally.fine_residue)
    return [numbers[at] for at in range(1, len(numbers), 2)]


def range_class_limits(number: int) -> tuple[int, int]:
    """Return a class's lowest range and its width. Class 0 has all the ranges below 16."""
    octave, eighth = (number + 7) >> 3, (number + 7) & 7
    return ((8 + eighth) << octave, 1 << octave) if number else (0, 16)


def offset_in_class(place: float, width: int) -> float:
    """Places are rounded down, so in a wide class half a place is added back."""
    counts = width / (1 << PLACE_BITS)
    return place * counts + max(counts - 1, 0) / 2
