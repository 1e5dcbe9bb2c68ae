"""Variable-length integers (LEB128), and the sparse arrays of cycles that are made of them.

They keep a checkpoint small enough to spare the flash, and no count can overflow them.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator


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
