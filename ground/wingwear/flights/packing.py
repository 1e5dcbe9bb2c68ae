"""Packs the cells of an array as a record holds them."""

import numpy as np

from wingwear.arrays import Integers
from wingwear.rainflow.cycles import Cycles
from wingwear_spec import varint
from wingwear_spec.levels import LEVELS

_CYCLE_CELLS = np.tril_indices(LEVELS, -1)  # in the order of levels.cycle_cell


def pack_closed(cycles: Cycles) -> bytes:
    return pack_cells(cycles.closed[_CYCLE_CELLS])


def pack_cells(cells: Integers) -> bytes:
    return varint.pack_cells(enumerate(cells.tolist()))
