"""Variable-length integers (LEB128), and the sparse arrays of cycles that are made of them.

They keep a checkpoint small enough to spare the flash, and no count can overflow them.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any


def put(output: bytearray, number: int) -> None:
    while number > 0x7F:
        output.append(number & 0x7F | 0x80)
        number >>= 7
    output.append(number)


def take(data: bytes, at: int) -> tuple[int, int]:
    """The number at data[at], and where the next begins. Raises IndexError if it is cut."""
    number = shift = 0
    while data[at] & 0x80:
        number |= (data[at] & 0x7F) << shift
        shift += 7
        at += 1
        if shift > 56:
            raise IndexError
    return number | data[at] << shift, at + 1


def put_signed(output: bytearray, number: int) -> None:
    put(output, 2 * number if number >= 0 else -2 * number - 1)


def signed(number: "Any") -> "Any":
    """Undo the mapping of `put_signed`. It takes a numpy array as well."""
    return (number >> 1) ^ -(number & 1)


def pack_signed(numbers: "Iterable[int]") -> bytes:
    output = bytearray()
    for number in numbers:
        put_signed(output, number)
    return bytes(output)


def unpack(data: bytes) -> "Iterator[int]":
    at = 0
    while at < len(data):
        number, at = take(data, at)
        yield number


def unpack_signed(data: bytes) -> list[int]:
    return [signed(number) for number in unpack(data)]


def pack_cells(cells: "Iterable[tuple[int, int]]") -> bytes:
    """Pack (cell, count) pairs, in rising order of cell, as (cells skipped, count) pairs."""
    output = bytearray()
    expected = 0
    for cell, count in cells:
        if count:
            put(output, cell - expected)
            put(output, count)
            expected = cell + 1
    return bytes(output)


def unpack_cells(data: bytes) -> "Iterator[tuple[int, int]]":
    cell = at = 0
    while at < len(data):
        skipped, at = take(data, at)
        count, at = take(data, at)
        cell += skipped + 1
        yield cell - 1, count
