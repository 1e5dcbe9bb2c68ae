"""Reading fields straight from a mapped file, wherever they lie."""

import mmap
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from wingwear.arrays import Bytes, Integers

WINDOW = 1 << 18  # messages scanned at a time


def mapped(path: Path) -> Bytes:
    with path.open("rb") as stream:
        return np.frombuffer(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)


def gather(data: Bytes, offsets: Integers, dtype: DTypeLike) -> NDArray[Any]:
    """Return the value of this type that begins at each offset, aligned or not."""
    places = max(len(data) - np.dtype(dtype).itemsize + 1, 0)
    everywhere: NDArray[Any] = np.ndarray((places,), dtype, data.data, strides=(1,))
    return everywhere[offsets]
