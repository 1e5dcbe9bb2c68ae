"""Reads the topics of a ULog, a part of the file at a time. pyulog is its oracle in the tests.

The format is that of "ULog File Format" in the PX4 guide. A file has definitions and then data, in
which a subscription gives a topic an id, and each data message holds one row under such an id.
"""

import struct
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wingwear.arrays import Bytes
from wingwear.errors import InputError
from wingwear.logs import binary, ulog_formats
from wingwear.logs.px4_evidence import Topic, Topics
from wingwear.logs.ulog_scanner import DATA, DEFINITIONS, Messages, Scanner
from wingwear.warning import Kind, Note

PART_BYTES = 1 << 25
_FILE_HEADER_BYTES = 16
_ID_BYTES = 2  # before the row in a data message
_NEVER = np.iinfo(np.int64).max
_HAS_APPENDED = 1  # the only flag that is defined


@dataclass(frozen=True)
class Part:
    topics: Topics  # those that have rows in this part
    parameters: dict[str, Any]  # as they were when the log began
    info: dict[str, Any]


class _Subscription(NamedTuple):
    topic: str
    instance: int
    row: np.dtype[np.void]


def read(
    source: str, data: Bytes, topics: Collection[str] | None, notes: list[Note]
) -> Iterator[Part]:
    """Yield at least one part, with the topics that are named, or with all of them."""
    if len(data) < _FILE_HEADER_BYTES:
        raise _unreadable(source, "its header is cut")
    reader = _Reader(source, data, topics)
    yield from reader.parts()
    if reader.is_damaged:
        notes.append((Kind.DAMAGED_FILE, "it is damaged in places, and those were skipped"))
    if reader.is_cut:
        notes.append(binary.CUT)
    if reader.dropped_ms:
        notes.append((Kind.GAP, f"the logger dropped {reader.dropped_ms:,} ms of data"))


def _unreadable(source: str, cause: str) -> InputError:
    return InputError(
        f"{source}: this ULog cannot be read: {cause}. Copy it from the autopilot again."
    )


class _Reader:
    def __init__(self, source: str, data: Bytes, wanted: Collection[str] | None) -> None:
        self.is_damaged = False
        self.is_cut = False
        self.dropped_ms = 0
        self._source = source
        self._data = data
        self._wanted = wanted
        self._formats: dict[str, str] = {}
        self._parameters: dict[str, Any] = {}
        self._info: dict[str, Any] = {}
        self._flags = 0  # those that a reader must know
        self._appended_at: list[int] = []
        self._subscriptions: dict[int, _Subscription] = {}  # to the wanted topics, by id
        self._subscribed_at = np.full(1 << 16, _NEVER)  # the place in the file, for each id

    def parts(self) -> Iterator[Part]:
        """Data may be appended to a log that ends within a message, so each is scanned apart."""
        first, last = self._read_definitions(), len(self._data)
        parameters = dict(self._parameters)
        appended_at = sorted({at for at in self._appended_at if self._flags and first < at < last})
        for start, end in pairwise([first, *appended_at, last]):
            scanner = Scanner(self._data[:end], start, DATA)
            yield Part(self._topics_in(scanner.scan(PART_BYTES)), parameters, self._info)
            while scanner.at < end:
                yield Part(self._topics_in(scanner.scan(PART_BYTES)), parameters, self._info)
            self.is_damaged |= scanner.is_damaged
            self.is_cut = scanner.is_cut  # the format allows a cut before appended data

    def _read_definitions(self) -> int:
        """Return where the data begin."""
        scanner = Scanner(self._data, _FILE_HEADER_BYTES, DEFINITIONS)
        while len(messages := scanner.scan(len(self._data))):
            self._take_note_of(messages)
        self.is_damaged |= scanner.is_damaged
        if self._flags & ~_HAS_APPENDED:
            raise _unreadable(self._source, "it has a flag of a newer format, or is damaged")
        return scanner.at

    def _topics_in(self, messages: Messages) -> Topics:
        is_data = messages["kind"] == ord("D")
        self._take_note_of(messages.compress(~is_data))
        ids = np.ascontiguousarray(messages["id"])
        is_sound = is_data & (messages["start"] > self._subscribed_at[ids])
        self.is_damaged |= bool((is_sound != is_data).any())
        is_wanted = np.zeros(len(self._subscribed_at), bool)
        is_wanted[list(self._subscriptions)] = True
        places = np.flatnonzero(is_sound & is_wanted[ids])
        topics: Topics = {}
        ids = ids[places]
        for number, (topic, instance, row) in self._subscriptions.items():
            if columns := self._columns(messages.take(places[ids == number]), row):
                topics.setdefault((topic, instance), columns)
        return topics

    def _columns(self, messages: Messages, row: np.dtype[np.void]) -> Topic:
        """A message of the wrong size is left out. A topic with no rows or times has no columns."""
        fits = messages["size"] == _ID_BYTES + row.itemsize
        self.is_damaged |= not fits.all()
        fields = row.names or ()
        if not fits.any() or "timestamp" not in fields:
            return {}
        as_bytes = np.dtype((np.void, row.itemsize))  # or numpy would copy field by field
        rows = binary.gather(self._data, messages["start"][fits] + _ID_BYTES, as_bytes)
        table = np.frombuffer(rows.data, row)
        return {field: table[field] for field in fields}

    def _take_note_of(self, messages: Messages) -> None:
        view = self._data.data
        for start, size, _, kind in messages.tolist():
            try:
                self._note(chr(kind), view[start : start + size].tobytes(), start)
            except (ValueError, struct.error):
                self.is_damaged = True

    def _note(self, kind: str, payload: bytes, place: int) -> None:
        match kind:
            case "P":
                name, value = ulog_formats.keyed(payload)
                self._parameters[name] = value
            case "I":
                name, value = ulog_formats.keyed(payload)
                self._info[name] = value
            case "M" | "Q":  # long information and defaults are not needed, but may show damage
                ulog_formats.keyed(payload[1:])
            case "F":
                name, fields = ulog_formats.format_of(payload)
                self._formats[name] = fields
            case "A":
                self._subscribe(payload, place)
            case "O":
                self.dropped_ms += struct.unpack("<H", payload)[0]
            case "B":
                _, self._flags, *self._appended_at = struct.unpack_from("<5Q", payload)

    def _subscribe(self, payload: bytes, place: int) -> None:
        """An id keeps its first topic, so that the rows of two are never mixed."""
        instance, number = struct.unpack_from("<BH", payload)
        topic = ulog_formats.text_of(payload[3:])
        if self._subscribed_at[number] != _NEVER or topic not in self._formats:
            raise ValueError("its id is taken, or its topic has no format")
        if self._wanted is None or topic in self._wanted:
            row = ulog_formats.row_of(topic, self._formats)
            self._subscriptions[number] = _Subscription(topic, instance, row)
        self._subscribed_at[number] = place
