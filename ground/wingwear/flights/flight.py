"""A flight on the ground: its record, decoded and checked, with loads in their own units."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any, NamedTuple
from zlib import crc32

import numpy as np

from wingwear import text
from wingwear.arrays import Integers
from wingwear.errors import InputError
from wingwear.flights import decoding, record_kernels
from wingwear.flights.signal import Signal
from wingwear.rainflow.cycles import Cycles
from wingwear.rainflow.scale import Scale
from wingwear_spec import record, varint
from wingwear_spec.levels import LEVELS
from wingwear_spec.record import Header, RecordError, Tally

if TYPE_CHECKING:
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.flights.recording import Recording

LARGEST_RECORD = 1 << 20
CYCLE_CELLS = np.tril_indices(LEVELS, -1)  # in the order of levels.cycle_cell
_NOWHERE = np.zeros(LEVELS * LEVELS, np.int64)  # for sums that nobody reads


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
        """Add its half cycles to a flattened array, and return their number."""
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


class ReadWith(NamedTuple):
    """What a flight remembers of `read`, for when it is taken out of that result."""

    aircraft: "Aircraft"
    file: Path


@dataclass(frozen=True, repr=False)
class Flight:
    """One flight, or a total of flights that a monitor has folded together.

    - `id` names it on the command line, and `source` is the file that it came from.
    - `aircraft` is the name that it was counted under, or empty.
    - `start` is its take-off in UTC, or None. `seconds` is its time in the air.
    - `channels` has, for each channel's name, its `unit`, its `cycles`, and its `min` and `max`,
      which are taken before any filter.

    >>> flight = ww.read("logs/0.bin")[0]
    >>> str(flight.start), flight.seconds, flight.channels["nz"].cycles.samples
    ('2026-03-14 09:00:25+00:00', 29.98, 1500)
    """

    source: str
    header: Header
    channels: dict[str, ChannelRecord]
    data: bytes  # the record
    recording: "Callable[[], Recording] | None" = field(
        default=None, compare=False
    )  # opens its log
    read_with: "ReadWith | None" = field(default=None, compare=False)
    signals_digest: str = ""  # of the signals that a method took from it, if one did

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
            header, tallies = decoding.decode(data[:-4])
            channels = {tally.channel.name: _checked(tally) for tally in tallies}
        except (RecordError, UnicodeError) as error:
            raise InputError(f"{source}: {error}. Download it from the monitor again.") from None
        return cls(source, header, channels, data)

    @classmethod
    def encode(cls, header: Header, tallies: list[Tally], source: str) -> "Flight":
        header.channels = len(tallies)
        return cls.decode(b"".join(record.encode(header, tallies)), source)

    def signal(self, name: str | None = None) -> Signal:
        """Return one of its signals while it was in the air: by default, the counted one.

        "nz" is the load factor in g, just as it was counted: from the same accelerometer, with the
        same filter and gate, and without the touchdown. Any other name is one that `inspect` lists,
        and has the filter and the gate of its own channel if the aircraft file gives one.

        The signal is read from the flight's log, which must still be there. A monitor's record and
        a store hold no signals.

        >>> flight = ww.read("logs/0.bin")[0]
        >>> float(flight.signal("nz").values.max()) == flight.channels["nz"].max
        True
        >>> float(flight.signal("BARO.Alt").values.max())
        60.0
        """
        recording = self.open_recording()
        return recording.counted() if name is None else recording.channel(name)

    def open_recording(self) -> "Recording":
        if not self.recording:
            raise InputError(
                f"{self.label}: it holds counted cycles, and no signals. Read its log."
            )
        return self.recording()

    def __repr__(self) -> str:
        return f"<Flight {self.id}: {self.label}, {text.duration(self.seconds)}>"

    @property
    def aircraft(self) -> str:
        return self.header.aircraft

    def has(self, flag: int) -> bool:
        return bool(self.header.flags & flag)

    @property
    def is_checkpoint(self) -> bool:
        """Whether it was copied before the monitor closed the flight, which may have gone on."""
        return self.source.endswith(record.CHECKPOINTS)

    @property
    def label(self) -> str:
        """Its name in a message."""
        number = self.header.number
        if self.has(record.TOTAL):
            return f"{self.source}, {text.plural(self.header.flights, 'folded flight')}"
        return self.source if self.has(record.WHOLE) else f"{self.source}, flight {number}"

    @property
    def short_label(self) -> str:
        return PurePath(self.source).name + self.label.removeprefix(self.source)

    @cached_property
    def id(self) -> str:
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


def _checked(tally: Tally) -> ChannelRecord:
    """A checksum proves that the bytes are as they were written, not that the writer was right."""
    channel = ChannelRecord(tally)
    if min(tally.samples, tally.covered_ms, channel.half_cycles) < 0 or len(tally.exceedances) % 2:
        raise RecordError(f"its channel {tally.channel.name!r} is impossible")
    return channel


def pack_closed(cycles: Cycles) -> bytes:
    return pack(cycles.closed[CYCLE_CELLS])


def pack(cells: Integers) -> bytes:
    return varint.pack_cells(enumerate(cells.tolist()))
