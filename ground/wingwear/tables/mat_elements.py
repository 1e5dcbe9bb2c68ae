"""Checks how a MATLAB file of version 5 to 7 is built, as MathWorks' "MAT-File Format" has it.

SciPy trusts the types and sizes in a file, and a damaged one can crash the whole process.
"""

import math
import struct
import zlib
from collections.abc import Iterator

BYTE_ORDERS = {b"\0\1IM": "<", b"\1\0MI": ">"}  # by the last four bytes of the header
HEADER_BYTES = 128

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {*range(1, 8), 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 5, 16, 17  # classes of matrix
# How many plain elements a matrix has, with its flags, its shape and its name. Others have four.
_PLAIN_ELEMENTS = {_CELL: 3, _STRUCT: 5, _OBJECT: 6, _SPARSE: 6, _FUNCTION: 3}
_IS_COMPLEX = 0x800


def check(data: bytes) -> None:
    """Raise an error if the file is damaged."""
    if order := BYTE_ORDERS.get(data[HEADER_BYTES - 4 : HEADER_BYTES]):
        for type, body in _elements(memoryview(data)[HEADER_BYTES:], order):
            if type == _COMPRESSED:
                type, body = next(_elements(memoryview(zlib.decompress(body)), order))
            _require(type == _MATRIX)
            _check_matrix(body, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Yield the type and the bytes of each."""
    while len(data) >= 8:
        type, size = struct.unpack_from(f"{order}2I", data)
        if type >> 16:  # a small element shares eight bytes with its tag
            yield type & 0xFFFF, data[4 : 4 + min(type >> 16, 4)]
            size = 0
        else:
            _require(size <= len(data) - 8)
            yield type, data[8 : 8 + size]
        data = data[8 + size + (0 if type == _COMPRESSED else -size % 8) :]


def _check_matrix(data: memoryview, order: str) -> None:
    if not len(data):
        return
    elements = list(_elements(data, order))
    plain = [body for type, body in elements if type in _PLAIN_TYPES]
    inner = [body for type, body in elements[len(plain) :] if type == _MATRIX]
    _require(len(plain) + len(inner) == len(elements) and len(plain) >= 3 and len(plain[0]) == 8)
    flags, _ = struct.unpack(f"{order}2I", plain[0])
    kind = flags & 0xFF
    _require(len(plain) == _PLAIN_ELEMENTS.get(kind, 4) + bool(flags & _IS_COMPLEX))
    if kind != _OPAQUE:
        shape = struct.unpack(f"{order}{len(plain[1]) // 4}I", plain[1])
        _require(len(shape) >= 2 and (kind == _SPARSE or math.prod(shape) <= len(data)))
        _require(len(inner) == _inner_matrices(kind, math.prod(shape), plain, order))
    for body in inner:
        _check_matrix(body, order)


def _inner_matrices(kind: int, size: int, plain: list[memoryview], order: str) -> int:
    if kind in (_STRUCT, _OBJECT):
        [name_bytes] = struct.unpack(f"{order}I", plain[-2])
        return size * (len(plain[-1]) // max(int(name_bytes), 1))
    return {_CELL: size, _FUNCTION: 1}.get(kind, 0)


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("it is cut or damaged")
