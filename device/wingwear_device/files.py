"""The few file operations that MicroPython and CPython spell differently."""

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import BinaryIO


def names(folder: str) -> "Iterator[str]":
    if hasattr(os, "ilistdir"):
        for entry in os.ilistdir(folder):  # one at a time: a list would not fit in memory
            yield entry[0]
    else:
        yield from sorted(os.listdir(folder))


def size(path: str) -> int:
    return os.stat(path)[6]


def exists(path: str) -> bool:
    try:
        size(path)
    except OSError:
        return False
    return True


def space(folder: str) -> tuple[int, int]:
    """The bytes in a block, and the free blocks."""
    if not hasattr(os, "statvfs"):
        return 4096, 1 << 20  # Windows, where only a replay runs the monitor
    sizes = os.statvfs(folder)
    return sizes[1], sizes[4]


def pieces(stream: "BinaryIO") -> "Iterator[bytes]":
    stream.seek(0)
    while piece := stream.read(256):
        yield piece


def write(folder: str, name: str, content: "Iterable[bytes]") -> None:
    """Write a file and return once it is on the medium. MicroPython sees to that on closing."""
    with open(folder + "/" + name, "wb") as stream:
        for piece in content:
            stream.write(piece)
            del piece  # to make room for the next
        if hasattr(os, "fsync"):
            stream.flush()
            os.fsync(stream.fileno())
    if hasattr(os, "O_DIRECTORY"):
        descriptor = os.open(folder, os.O_DIRECTORY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
