"""A flight on the ground: its record, decoded and checked, with loads in their own units."""

import hashlib
import math
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property, lru_cache
from pathlib import PurePath
from typing import Any, TypeVar
from zlib import crc32

import numpy as np

from wingwear import text
from wingwear.arrays import Integers
from wingwear.errors import InputError
from wingwear.flights import record_kernels
from wingwear.rainflow.cycles import Cycles
from wingwear.rainflow.scale import Scale
from wingwear_spec import record, varint
from wingwear_spec.levels import LEVELS
from wingwear_spec.record import Channel, Header, RecordError, Tally

LARGEST_RECORD = 1 << 20
CYCLE_CELLS = np.tril_indices(LEVELS, -1)  # in the order of levels.cycle_cell
_NOWHERE = np.zeros(LEVELS * LEVELS, np.int64)  # for sums that nobody reads
_LATEST_UTC_MS = 1 << 46


@dataclass(frozen=True, slots=True)
class ChannelRecord:
    """What one channel counted in one flight."""

    tally: Tally
    half_cycles: int = field(init=False)  # how many there are; -1 if the tally is impossible

    def __post_init__(self) -> None:
        object.__setattr__(self, "half_cycles", self.add_to(_NOWHERE))

    def load(self, count: int) -> float:
        return float(count / 10**self.tally.channel.decimals)

    @property
    def unit(self) -> str:
        return self.tally.channel.unit

    @property
    def scale(self) -> Scale:
        return Scale(self.load(self.tally.channel.minimum), self.load(self.tally.channel.maximum))

    @property
    def min(self) -> float:
        return self.load(self.tally.lowest) if self.tally.samples else math.nan

    @property
    def max(self) -> float:
        return self.load(self.tally.highest) if self.tally.samples else math.nan

    @property
    def seconds(self) -> float:
        """The time that samples covered."""
        return self.tally.covered_ms / 1000

    @property
    def rate_hz(self) -> float:
        steps = self.tally.samples - 1 - self.tally.gaps
        return steps / self.seconds if self.seconds and steps > 0 else math.nan

    @property
    def exceedances(self) -> list[tuple[float, float]]:
        """The largest loads beyond the limits: (seconds after take-off, load)."""
        times, counts = self.tally.exceedances[0::2], self.tally.exceedances[1::2]
        return [(ms / 1000, self.load(count)) for ms, count in zip(times, counts, strict=True)]

    def add_to(self, hca: Integers, residue: bool = True) -> int:
        """Add its half cycles to a flattened array, and give their number."""
        tally = self.tally
        cells: Any = tally.residue if residue else b"", tally.closed_cycles, tally.half_cycles
        return record_kernels.add_cells(cells[0], cells[1], cells[2], hca)

    @property
    def cycles(self) -> Cycles:
        tally = self.tally
        closed = np.zeros((LEVELS, LEVELS), np.int64)
        self.add_to(closed.ravel(), residue=False)
        counts = tally.samples, tally.missing, tally.clipped
        return Cycles(self.scale, closed, tuple(tally.residue), *counts, self.min, self.max)


@dataclass(frozen=True)
class Flight:
    source: str  # where it came from, for people
    header: Header
    channels: dict[str, ChannelRecord]
    data: bytes  # the record

    @classmethod
    def decode(cls, data: bytes, source: str) -> "Flight":
        if not data.startswith(record.MAGIC):
            raise InputError(f"{source}: it is not a wingwear record. Download it again.")
        if crc32(data[:-4]) != int.from_bytes(data[-4:], "little") or len(data) < 9:
            raise InputError(
                f"{source}: the record is damaged or cut: its checksum fails. "
                "Download or copy it from the monitor again."
            )
        if data[4] != record.VERSION:
            raise InputError(
                f"{source}: it has record format {data[4]}; upgrade wingwear to read it."
            )
        try:
            header, channels = _decode(data[:-4])
        except (RecordError, UnicodeError) as error:
            raise InputError(f"{source}: {error}. Download it from the monitor again.") from None
        return cls(source, header, channels, data)

    @classmethod
    def encode(cls, header: Header, tallies: list[Tally], source: str) -> "Flight":
        header.channels = len(tallies)
        return cls.decode(b"".join(record.encode(header, tallies)), source)

    def has(self, flag: int) -> bool:
        return bool(self.header.flags & flag)

    @property
    def is_checkpoint(self) -> bool:
        """Taken from a monitor's card before the monitor closed the flight, which may go on."""
        return self.source.endswith(record.CHECKPOINTS)

    @property
    def label(self) -> str:
        """Names the flight in a message."""
        number = self.header.number
        if self.has(record.TOTAL):
            return f"{self.source}, {text.plural(self.header.flights, 'folded flight')}"
        return self.source if self.has(record.WHOLE) else f"{self.source}, flight {number}"

    @property
    def short_label(self) -> str:
        return PurePath(self.source).name + self.label.removeprefix(self.source)

    @cached_property
    def id(self) -> str:
        """Names the record on the command line."""
        return hashlib.sha256(self.data).hexdigest()[:10]

    @property
    def seconds(self) -> float:
        return self.header.duration_ms / 1000

    @property
    def start(self) -> datetime | None:
        utc_ms = self.header.utc_ms
        return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=utc_ms) if utc_ms else None

    @property
    def touchdown_g(self) -> float | None:
        return self.header.touchdown / 1000 if self.header.touchdown else None


def pack_closed(cycles: Cycles) -> bytes:
    return pack(cycles.closed[CYCLE_CELLS])


def pack(cells: Integers) -> bytes:
    return varint.pack_cells(enumerate(cells.tolist()))


Part = TypeVar("Part", Header, Channel, Tally)


def _types(*parts: Header | Channel | Tally) -> list[tuple[str, type]]:
    return [(name, type(getattr(part, name))) for part in parts for name in part.FIELDS.split()]


class _Block:
    """The fields of one kind of block, as the spec's classes list them."""

    def __init__(self, *parts: Header | Channel | Tally) -> None:
        self._types = _types(*parts)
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
_NAMES = {kind: kind.FIELDS.split() for kind in (Header, Channel, Tally)}


def _made(kind: type[Part], values: Any) -> Part:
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


def _decode(data: bytes) -> tuple[Header, dict[str, ChannelRecord]]:
    """A checksum proves that bytes are as written, not that the writer was right."""
    values, at = _HEADER.read(data, len(record.MAGIC) + 1)
    header = _made(Header, values)
    times = header.utc_ms, header.end_utc_ms, header.duration_ms
    if min(header.channels, header.flights) < 1 or min(times) < 0 or max(times) >= _LATEST_UTC_MS:
        raise RecordError("its header is impossible")
    channels = {}
    for _ in range(header.channels):
        values, at = _TALLY.read(data, at)
        tally = _made(Tally, values[len(_NAMES[Channel]) :])
        tally.channel = _channel(*values[: len(_NAMES[Channel])])
        channels[tally.channel.name] = channel = ChannelRecord(tally)
        if (
            min(tally.samples, tally.covered_ms, channel.half_cycles) < 0
            or len(tally.exceedances) % 2
        ):
            raise RecordError(f"its channel {tally.channel.name!r} is impossible")
    return header, channels
