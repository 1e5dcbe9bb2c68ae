"""Kernels that read the numbers of a Blackbox frame, in each of the format's encodings.

Each returns the place at which the next number begins. Past the end of the data they read zeros,
so the caller need only check where a frame ended.
"""

import numpy as np

from wingwear.arrays import Bytes, Integers
from wingwear.jit import kernel
from wingwear.logs.blackbox_header import TAG2_3S32

# For the first three values of a two-bit tag: the first bit and the width of each of three fields.
_TAG2_3S32 = np.array(
    [[(2, 2), (4, 2), (6, 2)], [(4, 4), (8, 4), (12, 4)], [(2, 6), (10, 6), (18, 6)]]
)
_TAG2_3SVARIABLE = np.array(
    [[(2, 2), (4, 2), (6, 2)], [(2, 5), (7, 5), (12, 4)], [(2, 8), (10, 7), (17, 7)]]
)
_LARGEST = 0xFFFFFFFF


@kernel
def byte_at(data: Bytes, at: int) -> int:
    return int(np.int64(data[at])) if at < len(data) else 0


@kernel
def _bits_at(data: Bytes, bit: int, width: int) -> int:
    """The most significant bit of a byte comes first."""
    value = 0
    for at in range(bit >> 3, (bit + width + 7) >> 3):
        value = value << 8 | byte_at(data, at)
    return value >> (-(bit + width) & 7) & ((1 << width) - 1)


@kernel
def as_signed(value: int, width: int) -> int:
    """Take the lowest bits of a value as a two's complement."""
    half = (1 << width) >> 1
    return ((value + half) & ((1 << width) - 1)) - half


@kernel
def from_zigzag(value: int) -> int:
    return (value >> 1) ^ -(value & 1)


@kernel
def variable_byte(data: Bytes, at: int) -> tuple[int, int]:
    """Seven bits are in each byte, and its eighth says that another byte follows."""
    value = shift = 0
    while True:
        byte = byte_at(data, at)
        value |= (byte & 0x7F) << shift
        at, shift = at + 1, shift + 7
        if byte < 0x80 or shift > 32:
            return value & _LARGEST, at


@kernel
def elias_delta(data: Bytes, bit: int) -> tuple[int, int]:
    """Here the places are those of bits. The code is of the value plus one."""
    zeros = 0
    while zeros < 5 and not _bits_at(data, bit + zeros, 1):
        zeros += 1
    width = min(max(_bits_at(data, bit + zeros, zeros + 1), 1), 32) - 1
    bit += 2 * zeros + 1
    value = (1 << width | _bits_at(data, bit, width)) - 1
    bit += width
    if value == _LARGEST - 1:  # one more bit tells the two largest values apart
        return value + _bits_at(data, bit, 1), bit + 1
    return value, bit


@kernel
def tag8_8svb(data: Bytes, at: int, count: int, values: Integers) -> int:
    """A bit for each field says whether it follows or is zero. A lone field has no such byte."""
    follows = 1
    if count > 1:
        follows, at = byte_at(data, at), at + 1
    for field in range(count):
        value = 0
        if follows >> field & 1:
            value, at = variable_byte(data, at)
        values[field] = from_zigzag(value)
    return at


@kernel
def tag2_3(data: Bytes, at: int, encoding: int, values: Integers) -> int:
    """Two bits choose how three fields are packed, or say that each takes whole bytes."""
    tag = byte_at(data, at)
    if tag >> 6 < 3:
        packings = _TAG2_3S32 if encoding == TAG2_3S32 else _TAG2_3SVARIABLE
        for field in range(3):
            bit, width = packings[tag >> 6, field, 0], packings[tag >> 6, field, 1]
            values[field] = as_signed(_bits_at(data, 8 * at + bit, width), width)
        return at + (tag >> 6) + 1
    at += 1
    for field in range(3):
        size, value = (tag >> 2 * field & 3) + 1, 0
        for place in range(size):
            value |= byte_at(data, at + place) << 8 * place
        values[field] = as_signed(value, 8 * size)
        at += size
    return at


@kernel
def tag8_4s16(data: Bytes, at: int, values: Integers) -> int:
    """Two bits for each of four fields say whether it is 0, 4, 8 or 16 bits wide."""
    tag, bit = byte_at(data, at), 8 * (at + 1)
    for field in range(4):
        size = tag >> 2 * field & 3
        width = 2 << size if size else 0
        values[field] = as_signed(_bits_at(data, bit, width), width)
        bit += width
    return (bit + 7) >> 3
