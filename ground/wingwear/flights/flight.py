"""A flight on the ground: its record, decoded and checked, with loads in their own units."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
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
from wingwear.flights.entry import Entry
from wingwear.flights.history import HistorySource
from wingwear.flights.signal import Signal
from wingwear.rainflow.cycles import Cycles
from wingwear.rainflow.scale import Scale
from wingwear_spec import record
from wingwear_spec.levels import LEVELS
from wingwear_spec.record import Header, RecordError, Tally

if TYPE_CHECKING:
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.flights.recording import Recording

LARGEST_RECORD = 1 << 20
ID_DIGITS = 10
PREAMBLE = slice(len(record.MAGIC) + 1)  # a record's magic bytes, and then its version
TO_THE_SECOND = slice(len("2026-03-14T09:00:25"))  # of a time of storing
NOT_STORED = "~"  # in the place of a time of storing. It sorts after any real one.
_SHORTEST_RECORD = PREAMBLE.stop + 4  # with its checksum
_NOWHERE = np.zeros(LEVELS * LEVELS, np.int64)  # for sums that nobody reads


@dataclass(slots=True, eq=False)
class ChannelRecord:
    """What one channel counted in one flight."""

    tally: Tally
    is_fine: bool = False  # it has cycles that need no scale, beside its array
    half_cycles: int = -1  # how many there are; they are counted if it is not given
    seconds: float = field(init=False)  # that samples covered
    rate_hz: float = field(init=False)
    min: float = field(init=False)  # before any filter
    max: float = field(init=False)

    def __post_init__(self) -> None:
        """These are worked out once, since a fleet's life asks for each many times."""
        tally = self.tally
        if self.half_cycles < 0:
            self.half_cycles = self.add_to(_NOWHERE)
        per_unit = 10**tally.channel.decimals if tally.samples else math.nan
        self.min, self.max = tally.lowest / per_unit, tally.highest / per_unit
        self.seconds = tally.covered_ms / 1000
        steps = tally.samples - 1 - tally.gaps
        self.rate_hz = steps / self.seconds if self.seconds and steps > 0 else math.nan

    def load(self, count: int) -> float:
        return float(count / 10**self.tally.channel.decimals)

    @property
    def unit(self) -> str:
        return self.tally.channel.unit

    @property
    def scale(self) -> Scale:
        return Scale(self.load(self.tally.channel.minimum), self.load(self.tally.channel.maximum))

    @property
    def exceedances(self) -> list[tuple[float, float]]:
        """The largest loads beyond the limits: (seconds after take-off, load)."""
        times, counts = self.tally.exceedances[0::2], self.tally.exceedances[1::2]
        return [(ms / 1000, self.load(count)) for ms, count in zip(times, counts, strict=True)]

    def furthest_ms(self, sign: int) -> int | None:
        """Return when its highest load came, or with a sign of -1 its lowest, if that is known."""
        tally = self.tally
        if self.is_fine:
            return tally.highest_ms if sign > 0 else tally.lowest_ms
        times = dict(zip(tally.exceedances[1::2], tally.exceedances[0::2], strict=True))
        return times.get(tally.highest if sign > 0 else tally.lowest)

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
    entries: Sequence[Entry] = ()  # all of its store's


class Standing(NamedTuple):
    """What the logbook knows of a flight, beyond the record that it is counted from."""

    id: str = ""
    aircraft: str = ""
    records: tuple["Flight", ...] = ()  # all that tell of it, in the order of storing
    witnesses: tuple["Flight", ...] = ()  # other records, whose loads are held against the limits
    excluded: tuple[tuple["Flight", str], ...] = ()  # its excluded records, each with the reason
    missed_seconds: float = 0  # of flying that other records show, but cannot fill in
    was_moved: bool = False  # it was counted with the settings of another aircraft than its own
    mass_ratio: float = 1  # of its load at 1 g to that which the aircraft file's stresses are for


_ALONE = Standing()


@dataclass(frozen=True, repr=False)
class Flight:
    """One flight, or a total of flights that a monitor has folded together.

    - `id` names it on the command line. It stays the same when other records of it are stored.
    - `source` is the file of the record that it is counted from.
    - `aircraft` is the name of the aircraft that flew it, or empty.
    - `start` is its take-off in UTC, or None. `seconds` is its time in the air.
    - `channels` has, for each channel's name, its `unit`, its `cycles`, and its `min` and `max`,
      which are taken before any filter.

    >>> flight = ww.read("logs/0.bin")[0]
    >>> str(flight.start), flight.seconds, flight.channels["nz"].cycles.samples
    ('2026-03-14 09:00:25+00:00', 29.98, 1500)
    """

    source: str
    header: Header = field(compare=False)
    channels: dict[str, ChannelRecord] = field(compare=False)
    data: bytes  # the record as it was received, whatever settings have been applied since
    recording: "Callable[[], Recording] | None" = field(default=None, compare=False)
    read_with: ReadWith | None = field(default=None, compare=False)
    history: HistorySource | None = field(default=None, compare=False)
    first_sample: int = field(default=0, compare=False)  # its index among those of its log
    signals_digest: str = ""  # of the signals that a method took from it, if one did
    added: str = field(default=NOT_STORED, compare=False)  # when a store first took the record
    standing: "Standing" = field(default=_ALONE, compare=False)

    @classmethod
    def decode(cls, data: bytes, source: str) -> "Flight":
        if not data.startswith(record.MAGIC):
            raise InputError(f"{source}: it is not a wingwear record. Download it again.")
        if not is_whole(data):
            raise InputError(
                f"{source}: the record is damaged or cut: its checksum fails. "
                "Download or copy it from the monitor again."
            )
        if not 1 <= (version := data[PREAMBLE][-1]) <= record.VERSION:
            raise InputError(
                f"{source}: it has record format {version}; upgrade wingwear to read it."
            )
        try:
            [(header, channels)] = decode_all([data])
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

        A store keeps the counted signal of a log's flight, and its "airspeed" in m/s and "height"
        in m twice a second, with any peaks of airspeed between. Any other is read from the log,
        which must still be there. A monitor's record holds no signals.

        >>> flight = ww.read("logs/0.bin")[0]
        >>> flight.signal("nz").unit
        'g'
        >>> float(flight.signal("BARO.Alt").values.max())
        60.0
        """
        from wingwear.flights.kept_signals import signal_of

        return signal_of(self, name)

    def open_recording(self) -> "Recording":
        if not self.recording:
            raise InputError(
                f"{self.label}: its record holds no signals of that kind. Read its log."
            )
        return self.recording()

    def __repr__(self) -> str:
        return f"<Flight {self.id}: {self.label}, {text.duration(self.seconds)}>"

    @property
    def aircraft(self) -> str:
        return self.standing.aircraft or self.header.aircraft

    @property
    def records(self) -> tuple["Flight", ...]:
        return self.standing.records or (self,)

    @property
    def main_name(self) -> str:
        """The name of its first channel, which is the one that a history holds."""
        return next(iter(self.channels))

    @property
    def main_channel(self) -> ChannelRecord:
        return self.channels[self.main_name]

    def all_records(self) -> list["Flight"]:
        """List its records, and those of any other flight whose loads are held against it."""
        return [each for one in (self, *self.standing.witnesses) for each in one.records]

    def trusted_records(self) -> list["Flight"]:
        """List those of `all_records` that are not excluded."""
        excluded = {each.record_id for each, _ in self.standing.excluded}
        return [each for each in self.all_records() if each.record_id not in excluded]

    def with_standing(self, **changes: Any) -> "Flight":
        return replace(self, standing=self.standing._replace(**changes))

    def has(self, flag: int) -> bool:
        return bool(self.header.flags & flag)

    @property
    def is_checkpoint(self) -> bool:
        """Whether it was copied before the monitor closed the flight, which may have gone on."""
        return self.source.endswith(record.CHECKPOINTS)

    @property
    def was_stored_by_version_1(self) -> bool:
        """Whether the first release stored it, which noted the time in whole seconds."""
        return self.added != NOT_STORED and "." not in self.added

    @property
    def is_imported(self) -> bool:
        """Whether it is an array from a table, with no samples behind it."""
        return self.has(record.FROM_LOG) and not self.main_channel.tally.samples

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

    @property
    def id(self) -> str:
        return self.standing.id or self.record_id

    @cached_property
    def record_id(self) -> str:
        """The id of this one record. That of a log's record is the same with any settings."""
        header = self.header
        if header.version == 1 or not header.flags & record.FROM_LOG:
            return self.short_digest
        return hashlib.sha256(repr(self.log_identity).encode()).hexdigest()[:ID_DIGITS]

    def name_of(self, record: "Flight") -> str:
        """Return the id of one of its records. The one that gave the flight its id has a suffix."""
        return f"{self.id}.1" if record.record_id == self.id else record.record_id

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @property
    def short_digest(self) -> str:
        """An id of its very bytes, which differs for each setting that it is counted with."""
        return self.digest[:ID_DIGITS]

    @property
    def log_identity(self) -> tuple[str, int, int, bool, str]:
        """What tells a log's flight from any other, whichever version or settings counted it."""
        header = self.header
        return header.origin, header.clock_ms, header.utc_ms, self.has(record.WHOLE), self.main_name

    def is_recount_of(self, other: "Flight") -> bool:
        """Tell whether two records of a log's flight are of the same samples.

        Their times may differ, since the first release found take-offs and landings less well.
        """
        is_alike = (
            self.has(record.WHOLE) == other.has(record.WHOLE) and self.main_name == other.main_name
        )
        is_same_log = self.header.origin == other.header.origin and self.has(record.FROM_LOG)
        return is_same_log and is_alike and self.overlaps_in_its_log(other)

    def overlaps_in_its_log(self, other: "Flight") -> bool:
        """Tell whether two records of one log share some time in one boot of its autopilot."""
        a, b = self.header, other.header
        is_same_boot = not (a.utc_ms and b.utc_ms) or self.boot_ms == other.boot_ms
        overlap = (
            a.clock_ms <= b.clock_ms + b.duration_ms and b.clock_ms <= a.clock_ms + a.duration_ms
        )
        return is_same_boot and overlap

    @property
    def boot_ms(self) -> int:
        """The UTC at which the vehicle's clock read zero, if the flight is dated."""
        return self.header.utc_ms - self.header.clock_ms

    @property
    def seconds(self) -> float:
        return self.header.duration_ms / 1000 + self.standing.missed_seconds

    @property
    def start(self) -> datetime | None:
        return utc_of(self.header.utc_ms) if self.header.utc_ms else None

    @property
    def end(self) -> datetime | None:
        header = self.header
        return utc_of(max(header.utc_ms, header.end_utc_ms)) if header.utc_ms else None

    def seconds_at(self, record: "Flight", ms: int | None) -> float | None:
        """Turn a time in one of its records into seconds after its own take-off."""
        if ms is None or record.header.flights > 1 or not record.seconds:
            return None
        is_dated = self.header.utc_ms and record.header.utc_ms
        return (ms + (record.header.utc_ms - self.header.utc_ms if is_dated else 0)) / 1000

    @property
    def landings(self) -> int:
        return max(self.header.contacts, self.header.flights)

    @property
    def touchdown_g(self) -> float | None:
        return self.header.touchdown / 1000 if self.header.touchdown else None


def is_whole(data: bytes) -> bool:
    return len(data) >= _SHORTEST_RECORD and crc32(data) == record.CHECKSUM_OF_WHOLE


def decode_all(records: list[bytes]) -> list[tuple[Header, dict[str, ChannelRecord]]]:
    """Decode whole records of one version. Raises RecordError or UnicodeError if any cannot be."""
    preamble = records[0][PREAMBLE]
    if preamble[:-1] != record.MAGIC or not 1 <= (version := preamble[-1]) <= record.VERSION:
        raise RecordError("it is no record that this release can read")
    return [
        (header, {t.channel.name: ChannelRecord(t, version > 1, count) for t, count in tallies})
        for header, tallies in decoding.decode(records, version)
    ]


def utc_of(unix_ms: int) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=unix_ms)
