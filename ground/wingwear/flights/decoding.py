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
    """Decode a record without its checksum, and refuse values that no writer should give."""
    values, at = _HEADER.read(data, len(record.MAGIC) + 1)
    header = _made(Header, values)
    times = header.utc_ms, header.end_utc_ms, header.duration_ms
    if min(header.channels, header.flights) < 1 or min(times) < 0 or max(times) >= _LATEST_UTC_MS:
        raise RecordError("its header is impossible")
    tallies = []
    for _ in range(header.channels):
        values, at = _TALLY.read(data, at)
        tally = _made(Tally, values[len(_NAMES[Channel]) :])
        tally.channel = _channel(*values[: len(_NAMES[Channel])])
        tallies.append(tally)
    return header, tallies


class _Block:
    """The fields of one kind of block, as the spec's classes list them."""

    def __init__(self, *parts: Header | Channel | Tally) -> None:
        self._types = [(name, type(value)) for part in parts for name, value in record.fields(part)]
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
            raw = data[values[place] : ends[place]]
            values[place] = (
                raw if kind is bytes else raw.decode() if kind is str else _integers(raw)
            )
        return values, at


_HEADER, _TALLY = _Block(Header()), _Block(Channel(), Tally(Channel()))
_NAMES = {
    type(part): [name for name, _ in record.fields(part)]
    for part in (Header(), Channel(), Tally(Channel()))
}


def _made(kind: type[_Fields], values: Any) -> _Fields:
    part = kind.__new__(kind)
    part.__dict__ = dict(zip(_NAMES[kind], values, strict=True))
    return part


def _integers(data: bytes) -> list[int]:
    numbers, at = [], 0
    while at < len(data):
        number, at = varint.take(data, at)
        numbers.append((number >> 1) ^ -(number & 1))
    return numbers


@lru_cache(maxsize=256)
def _channel(*values: Any) -> Channel:
    channel = _made(Channel, values)
    widest = max(-channel.minimum, channel.maximum)
    if (
        channel.minimum >= channel.maximum
        or widest >= record_kernels.LARGEST
        or abs(channel.decimals) > 30
    ):
        raise RecordError(f"its channel {channel.name!r} has an impossible scale")
    return channel
