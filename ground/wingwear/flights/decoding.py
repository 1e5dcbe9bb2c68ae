"""Decodes a record's blocks, fast enough for a fleet. `wingwear_spec.record` lists their fields."""

from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from wingwear.flights import record_kernels
from wingwear_spec import record, varint
from wingwear_spec.record import Channel, Header, RecordError, Tally

_LATEST_UTC_MS = 1 << 46
_Fields = TypeVar("_Fields", Header, Channel, Tally)


def decode(data: bytes) -> tuple[Header, list[Tally]]:
    """Decode a record, and refuse values that no writer should give. Its version must be known."""
    version = data[len(record.MAGIC)]
    headers, tallies = _BLOCKS[version]
    values, at = headers.read(data, len(record.MAGIC) + 1)
    header = _made(Header, version, values)
    header.version = version
    times = header.utc_ms, header.end_utc_ms, header.duration_ms, header.hold_ms
    if min(header.channels, header.flights) < 1 or min(times) < 0 or max(times) >= _LATEST_UTC_MS:
        raise RecordError("its header is impossible")
    found = []
    for _ in range(header.channels):
        values, at = tallies.read(data, at)
        tally = _made(Tally, version, values[_CHANNEL_FIELDS:])
        tally.channel = _channel(*values[:_CHANNEL_FIELDS])
        found.append(tally)
    return header, found


class _Block:
    """The fields of one kind of block, as the spec's classes list them."""

    def __init__(self, version: int, *parts: Header | Channel | Tally) -> None:
        self._types = [
            (name, type(value)) for part in parts for name, value in record.fields(part, version)
        ]
        codes = {int: record_kernels.INTEGER, list: record_kernels.LIST}
        self._kinds = np.array(
            [codes.get(t, record_kernels.STRING) for _, t in self._types], np.uint8
        )
        self._spans = [(at, t) for at, (_, t) in enumerate(self._types) if t is not int]

    def read(self, data: Any, at: int) -> tuple[list[Any], int]:
        numbers = np.empty(2 * len(self._types), np.int64)
        at = record_kernels.read_block(data, at, self._kinds, numbers)
        if at < 0:
            raise RecordError("a block is malformed")
        values, ends = numbers[0::2].tolist(), numbers[1::2].tolist()
        for place, kind in self._spans:
            values[place] = raw = data[values[place] : ends[place]]
            if kind is str:
                values[place] = raw.decode()
            elif kind is list:
                values[place] = varint.unpack_signed(raw) if raw else []
        return values, at


_VERSIONS = range(1, record.VERSION + 1)
_BLOCKS = {v: (_Block(v, Header()), _Block(v, Channel(), Tally(Channel()))) for v in _VERSIONS}
_BLANKS = Header(), Channel(), Tally(Channel())
_NAMES = {
    (type(part), version): [name for name, _ in record.fields(part, version)]
    for part in _BLANKS
    for version in _VERSIONS
}
_CHANNEL_FIELDS = len(_NAMES[Channel, 1])
_UNSET = {type(part): vars(part) for part in _BLANKS}


def _made(kind: type[_Fields], version: int, values: Any) -> _Fields:
    """The fields that this version lacks are left as they are in a new object."""
    part = kind.__new__(kind)
    if version < record.VERSION:
        vars(part).update(_UNSET[kind])
    vars(part).update(zip(_NAMES[kind, version], values, strict=True))
    return part


@lru_cache(maxsize=256)
def _channel(*values: Any) -> Channel:
    channel = _made(Channel, 1, values)
    widest = max(-channel.minimum, channel.maximum)
    if (
        channel.minimum >= channel.maximum
        or widest >= record_kernels.LARGEST
        or abs(channel.decimals) > 30
    ):
        raise RecordError(f"its channel {channel.name!r} has an impossible scale")
    return channel
