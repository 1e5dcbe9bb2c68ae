"""Finds the messages of a ULog, and finds its way again after damage as pyulog does.

A message is its payload's size in two bytes, a letter for its kind, and that payload. It has no
checksum, but the logger now and then writes a sync message, whose payload is always the same.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wingwear.arrays import Bytes, Flags
from wingwear.jit import kernel

# `start` is where the payload is. Only a data message has an `id`, which is its subscription's.
MESSAGE = np.dtype([("start", "i8"), ("size", "u2"), ("id", "u2"), ("kind", "u1")], align=True)
Messages = NDArray[np.void]

_HEADER_BYTES = 3
_MOST_MESSAGES = 1 << 21  # in one scan
_LARGEST_UNKNOWN = 10_000  # bytes; a smaller message of an unknown kind may just be a newer one
_SYNC = (0x2F, 0x73, 0x13, 0x20, 0x25, 0x0C, 0xBB, 0x12)


class Section(NamedTuple):
    """The kinds of message that a section of the file has, and those that begin the next one."""

    kinds: bytes
    ended_by: bytes


DEFINITIONS = Section(b"BFIMPQ", ended_by=b"ACL")
DATA = Section(b"ACDILMOPQS", ended_by=b"")


class Scanner:
    """Walks through one section, from `at` to the end of `data` at most."""

    def __init__(self, data: Bytes, at: int, section: Section) -> None:
        self.at = at
        self.is_damaged = False
        self._data = data
        self._is_known, self._is_end = map(_by_byte, section)
        self._may_sync = ord("S") in section.kinds

    @property
    def is_cut(self) -> bool:
        """Whether the data have ended in the middle of a message."""
        return self.at > len(self._data)

    def scan(self, length: int) -> Messages:
        """Return the messages that begin within the next so many bytes, or the first of them."""
        stop = min(self.at + length, len(self._data))
        messages = np.empty(min((stop - self.at) // _HEADER_BYTES + 1, _MOST_MESSAGES), MESSAGE)
        self.at, found, is_damaged, self._may_sync = _scan(
            self._data, self.at, stop, self._is_known, self._is_end, self._may_sync, messages
        )
        self.is_damaged |= is_damaged
        return messages[:found]


def _by_byte(kinds: bytes) -> Flags:
    is_among = np.zeros(256, bool)
    is_among[list(kinds)] = True
    return is_among


@kernel
def _after_sync(data: Bytes, start: int, stop: int) -> int:
    """Return where the first sync payload between two places ends, or 0 if there is none."""
    for at in range(start, stop - len(_SYNC) + 1):
        matched = 0
        while matched < len(_SYNC) and data[at + matched] == _SYNC[matched]:
            matched += 1
        if matched == len(_SYNC):
            return at + matched
    return 0


@kernel
def _scan(
    data: Bytes,
    at: int,
    stop: int,
    is_known: Flags,
    is_end: Flags,
    may_sync: bool,
    messages: Messages,
) -> tuple[int, int, bool, bool]:
    """Return where to go on, the messages found, if any was damaged, and if a sync may follow.

    If the data end in the middle of a message, the place to go on is one past their end.
    """
    found, is_damaged = 0, False
    while at < stop and found < len(messages):
        start = at + _HEADER_BYTES
        if start > len(data):
            return len(data) + 1, found, is_damaged, may_sync
        size, kind = int(np.int64(data[at]) | np.int64(data[at + 1]) << 8), data[at + 2]
        end = start + size
        if is_end[kind]:
            break
        if not is_known[kind] and (kind == 0 or not 0 < size <= _LARGEST_UNKNOWN):
            in_step = _after_sync(data, at + 1, len(data)) if may_sync else 0
            at, is_damaged, may_sync = in_step or at + 1, True, in_step > 0
        elif end > len(data):
            at = len(data) + 1
        elif not is_known[kind]:
            in_step = _after_sync(data, start, end) if may_sync else 0
            at, is_damaged = in_step or end, is_damaged or in_step > 0
        else:
            message = messages[found]
            message["start"], message["size"], message["kind"] = start, size, kind
            message["id"] = data[start] | np.int64(data[start + 1]) << 8 if size >= 2 else 0
            at, found = end, found + 1
    return at, found, is_damaged, may_sync
