"""The array types that wingwear passes around, and the check of an array that a user gives."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wingwear.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Bytes: TypeAlias = NDArray[np.uint8]
Flags: TypeAlias = NDArray[np.bool_]


def one_signal(samples: ArrayLike, name: str = "samples") -> np.ndarray:
    """Check that a user's array-like is one signal of real numbers. Masked ones become NaN."""
    try:
        if isinstance(samples, np.ma.MaskedArray):
            samples = np.ma.filled(samples.astype(np.float64), np.nan)
        signal = np.asarray(samples)
        if signal.dtype.kind == "O":
            signal = signal.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array or a list of numbers: {error}") from None
    if signal.dtype.kind not in "biuf":
        raise InputError(f"{name} must be real numbers, not {signal.dtype}")
    if sum(length > 1 for length in signal.shape) > 1:
        raise InputError(f"{name} must be one signal, not shape {signal.shape}. Pick a column.")
    return signal.reshape(-1)


def as_floats(values: ArrayLike) -> Floats:
    with np.errstate(invalid="ignore"):  # a damaged float may be a signalling NaN
        return np.asarray(values).astype(np.float64)
