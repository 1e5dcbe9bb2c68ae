"""A flight on the ground: its record, decoded and checked, with loads in their own units."""

import io
import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np

from wingwear import text
from wingwear.arrays import Integers
from wingwear.counting.cycles import Cycles
from wingwear.counting.scale import Scale
from wingwear.errors import InputError
from wingwear_spec import levels, record, varint
from wingwear_spec.levels import LEVELS
from wingwear_spec.record import Header, RecordError, Tally

LARGEST_RECORD = 1 << 20
_CYCLE_CELLS = np.tril_indices(LEVELS, -1)  # in the order of levels.cycle_cell
_LARGEST_COUNT = 1 << 48
_LATEST_UTC_MS = 1 << 46


@dataclass(frozen=True)
class ChannelRecord:
    """What one channel counted in one flight."""

    tally: Tally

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
        return steps / self.seconds if self.seconds else math.nan

    @property
    def exceedances(self) -> list[tuple[float, float]]:
        """The largest loads beyond the limits: (seconds after take-off, load)."""
        times, counts = self.tally.exceedances[0::2], self.tally.exceedances[1::2]
        return [(ms / 1000, self.load(count)) for ms, count in zip(times, counts, strict=True)]

    @property
    def cycles(self) -> Cycles:
        tally = self.tally
        closed = np.zeros((LEVELS, LEVELS), np.int64)
        closed[_CYCLE_CELLS] = unpack(tally.closed_cycles, levels.CYCLE_CELLS)
        closed += closed.T + unpack(tally.half_cycles, LEVELS * LEVELS).reshape(LEVELS, LEVELS)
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
        stream = io.BytesIO(data)
        if data.startswith(record.MAGIC) and not record.is_whole(stream):
            raise InputError(
                f"{source}: the record is damaged or cut: its checksum fails. "
                "Download or copy it from the monitor again."
            )
        if data.startswith(record.MAGIC) and data[4] > record.VERSION:
            raise InputError(
                f"{source}: it has record format {data[4]}; upgrade wingwear to read it."
            )
        stream.seek(0)
        try:
            header = record.read_header(stream)
            tallies = [record.read_tally(stream) for _ in range(header.channels)]
            _check(header, tallies)
        except RecordError as error:
            raise InputError(f"{source}: {error}. Download it from the monitor again.") from None
        return cls(source, header, {t.channel.name: ChannelRecord(t) for t in tallies}, data)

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
    return pack(cycles.closed[_CYCLE_CELLS])


def pack(cells: Integers) -> bytes:
    return varint.pack_cells(enumerate(cells.tolist()))


def unpack(data: bytes, size: int) -> Integers:
    cells = np.zeros(size, np.int64)
    for cell, count in varint.unpack_cells(data):
        cells[cell] = count
    return cells


def _check(header: Header, tallies: list[Tally]) -> None:
    """A checksum proves that bytes are as written, not that the writer was right."""
    times = header.utc_ms, header.end_utc_ms, header.duration_ms
    if not tallies or header.flights < 1 or not all(0 <= ms < _LATEST_UTC_MS for ms in times):
        raise RecordError("its header is impossible")
    for tally in tallies:
        channel, residue = tally.channel, tally.residue
        steps = [after - before for before, after in pairwise(residue)]
        if not (
            channel.minimum < channel.maximum
            and max(-channel.minimum, channel.maximum) < _LARGEST_COUNT
            and abs(channel.decimals) <= 30
            and min(tally.samples, tally.covered_ms) >= 0
            and len(tally.exceedances) % 2 == 0
            and len(residue) <= levels.LONGEST_RESIDUE
            and all(1 <= level <= LEVELS for level in residue)
            and 0 not in steps
            and all(step * following < 0 for step, following in pairwise(steps))
            and _cells_fit(tally.closed_cycles, levels.CYCLE_CELLS)
            and _cells_fit(tally.half_cycles, LEVELS * LEVELS)
        ):
            raise RecordError(f"its channel {channel.name!r} is impossible")


def _cells_fit(data: bytes, size: int) -> bool:
    try:
        return all(cell < size and n < _LARGEST_COUNT for cell, n in varint.unpack_cells(data))
    except IndexError:
        return False
