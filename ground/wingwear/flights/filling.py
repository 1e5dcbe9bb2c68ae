"""Fills what one record of a flight misses from the signals of its other records."""

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wingwear.arrays import Flags, Integers
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.history import Block, History, pack
from wingwear.flights.meter import count_history
from wingwear.flights.packing import pack_closed
from wingwear.flights.samples import BLOCK
from wingwear_spec import record, varint
from wingwear_spec.clock import JUMP
from wingwear_spec.conditioning import MISSING
from wingwear_spec.record import Header, Tally

LANDING_MS = 25_000  # by which two recorders may differ on when a flight took off or landed
GAP_MS = 1000  # a shorter one is not worth filling
_OF_THE_START = record.BEGAN_IN_THE_AIR
_OF_THE_END = (
    record.LANDED | record.CUT_SHORT | record.CRASHED | record.TOUCH_AND_GO | record.CONTACT_UNSEEN
)


class Placed(NamedTuple):
    """A record, and when it starts on a time axis that it shares with others."""

    record: Flight
    start_ms: int

    @property
    def end_ms(self) -> int:
        return self.start_ms + self.record.header.duration_ms

    def overlap_ms(self, other: "Placed") -> int:
        """Return for how long both run. It is less than zero if there is time between them."""
        return min(self.end_ms, other.end_ms) - max(self.start_ms, other.start_ms)

    def missed_before(self, other: "Placed") -> int:
        """Return for how many ms another record shows the flight before this one starts."""
        has_takeoff = not self.record.has(record.BEGAN_IN_THE_AIR | record.WHOLE)
        missed = self.start_ms - other.start_ms
        return missed if missed > (LANDING_MS if has_takeoff else GAP_MS) else 0

    def missed_after(self, other: "Placed") -> int:
        """Return for how many ms another record shows the flight after this one ends."""
        has_landing = self.record.has(record.LANDED) and not self.record.has(record.CONTACT_UNSEEN)
        missed = other.end_ms - self.end_ms
        return missed if missed > (LANDING_MS if has_landing else GAP_MS) else 0


class _Samples(NamedTuple):
    time_us: Integers  # on the shared axis
    counts: Integers  # biased

    @classmethod
    def of(cls, history: History, start_ms: int) -> "_Samples | None":
        """Return None if the clock jumps among them, since they then have no one time axis."""
        counts, steps = np.concatenate(list(history.blocks())).T
        time_us = 1000 * start_ms + np.cumsum(steps) - steps[0]
        return None if (steps[1:] == JUMP).any() else cls(time_us, counts)

    def take(self, chosen: Flags | Integers) -> "_Samples":
        return _Samples(self.time_us[chosen], self.counts[chosen])

    def in_gaps_of(self, own: "_Samples") -> Flags:
        known = own.time_us[own.counts != MISSING]
        after = np.searchsorted(known, self.time_us).clip(1, len(known) - 1)
        is_between = (known[after - 1] < self.time_us) & (self.time_us < known[after])
        return np.asarray(is_between & (known[after] - known[after - 1] > 1000 * GAP_MS))


def filled(base: Placed, other: Placed) -> Placed:
    """Return the record with what it misses taken from another, which must have a history.

    If it has a history too, the samples are spliced and counted again. Otherwise its gaps cannot
    be placed, and only the cycles before its start and after its end are added to its own.
    """
    assert other.record.history
    history, channel = other.record.history.load(), base.record.main_channel
    samples = _Samples.of(history, other.start_ms)
    if not samples or history.decimals != channel.tally.channel.decimals:
        return base
    is_early = (samples.time_us < 1000 * base.start_ms) & bool(base.missed_before(other))
    is_late = (samples.time_us > 1000 * base.end_ms) & bool(base.missed_after(other))
    if base.record.history:
        return _spliced(base, other, samples, is_early, is_late)
    for chosen in is_early, is_late:
        if chosen.any() and (piece := _piece(base, other, samples.take(chosen))):
            base = _joined(base, piece)
    return base


def _spliced(
    base: Placed, other: Placed, samples: _Samples, is_early: Flags, is_late: Flags
) -> Placed:
    assert base.record.history
    if not (own := _Samples.of(history := base.record.history.load(), base.start_ms)):
        return base
    if is_late.any():  # so its own last samples were no touchdown, and the other's follow them
        is_late = samples.time_us > own.time_us[-1]
    if not (chosen := is_early | is_late | samples.in_gaps_of(own)).any():
        return base
    both = _Samples(*map(np.concatenate, zip(own, samples.take(chosen), strict=True)))
    both = both.take(np.argsort(both.time_us, kind="stable"))
    first, last = other if is_early.any() else base, other if is_late.any() else base
    header = _header(base, first, last)
    flight = _counted(both, history, header, base.record, last)
    return base._replace(record=flight, start_ms=first.start_ms) if flight else base


def _piece(base: Placed, other: Placed, samples: _Samples) -> Placed | None:
    """Count some samples of another record as the base was counted."""
    assert other.record.history
    header, start_ms = copy.copy(other.record.header), int(samples.time_us[0]) // 1000
    if start_ms < base.start_ms:
        header.flags &= ~_OF_THE_END
    flight = _counted(samples, other.record.history.load(), header, base.record, other)
    return Placed(flight, start_ms) if flight else None


def _counted(
    samples: _Samples, history: History, header: Header, base: Flight, last: Placed
) -> Flight | None:
    """Count samples with the base's settings. They end as the record `last` does."""
    assert last.record.history
    ending = last.record.history.load()
    held = sum(map(len, ending.blocks())) - ending.contact
    pairs = np.column_stack([samples.counts, np.diff(samples.time_us, prepend=samples.time_us[0])])
    known = samples.counts[samples.counts != MISSING]
    if not len(known):
        return None
    earlier_ms = base.header.clock_ms - header.clock_ms
    history = replace(
        history,
        extent=(int(known.min()), int(known.max())),
        airborne=[Block.of(pairs[at : at + BLOCK]) for at in range(0, len(pairs), BLOCK)],
        after=ending.after,
        other_imu=pack(np.zeros(0, np.int64)),
        readings={
            n: Block.of(r.pairs() + np.array([0, earlier_ms])) for n, r in history.readings.items()
        },
        contact=max(len(pairs) - held, 0),
        faults=history.faults | ending.faults,
    )
    channel = base.channels[history.channel].tally.channel
    if not (again := count_history(history, header, channel, base.source)):
        return None
    channels = base.channels | again.channels
    return replace(base, header=again.header, channels=channels, history=history)


def _header(base: Placed, first: Placed, last: Placed) -> Header:
    """Make the base's header that of a flight which starts as one record and ends as another."""
    header, ending = copy.copy(base.record.header), last.record.header
    header.flags &= ~(_OF_THE_START | _OF_THE_END)
    header.flags |= first.record.header.flags & _OF_THE_START | ending.flags & _OF_THE_END
    for name in "hold_ms", "touchdown", "touchdown_lowest", "contacts":
        setattr(header, name, getattr(ending, name))
    header.clock_ms += first.start_ms - base.start_ms
    header.duration_ms = last.end_ms - first.start_ms
    header.utc_ms = 0
    header.date(base.record.boot_ms if base.record.header.utc_ms else 0)
    return header


def _joined(base: Placed, piece: Placed) -> Placed:
    """Link the cycles of a piece that comes before or after the base with the base's own."""
    first, last = sorted([base, piece], key=lambda each: each.start_ms)
    name, own = base.record.main_name, base.record.main_channel
    one, other = first.record.channels[name], last.record.channels[name]
    tally = _linked(one, other, last.start_ms - first.start_ms)
    if last.start_ms - first.end_ms > GAP_MS:
        tally.gaps += 1
    if not own.is_fine:
        tally.fine_residue = tally.largest_cycles = tally.groups = b""
    channels = base.record.channels | {name: ChannelRecord(tally, own.is_fine)}
    flight = replace(
        base.record, header=_header(base, first, last), channels=channels, history=None
    )
    return Placed(flight, first.start_ms)


def _linked(first: ChannelRecord, last: ChannelRecord, later_ms: int) -> Tally:
    """Add up the tallies of two pieces of a flight, of which the last starts `later_ms` later.

    At most one of the two is a monitor's, so only one can have fine cells.
    """
    a, b, tally = first.tally, last.tally, copy.copy(first.tally)

    def timed(packed: bytes) -> bytes:
        return varint.pack_signed(_later(varint.unpack_signed(packed), later_ms))

    for name in Tally.SUMS.split():
        setattr(tally, name, getattr(a, name) + getattr(b, name))
    tally.faults |= b.faults
    tally.lowest, tally.lowest_ms = min((a.lowest, a.lowest_ms), (b.lowest, b.lowest_ms + later_ms))
    highest = (a.highest, a.highest_ms), (b.highest, b.highest_ms + later_ms)
    tally.highest, tally.highest_ms = max(highest)
    tally.exceedances = a.exceedances + _later(b.exceedances, later_ms)
    cycles = first.cycles + last.cycles
    tally.residue, tally.closed_cycles = bytes(cycles.residue), pack_closed(cycles)
    tally.fine_residue += timed(b.fine_residue)
    tally.largest_cycles += timed(b.largest_cycles)
    tally.groups += b.groups
    tally.fine_cells, tally.mean_shift = a.fine_cells + b.fine_cells, a.mean_shift + b.mean_shift
    return tally


def _later(times_and_loads: list[int], later_ms: int) -> list[int]:
    return [number + (0 if at % 2 else later_ms) for at, number in enumerate(times_and_loads)]


def flight_in(table: Placed, flight: Placed, span_ms: tuple[float, float]) -> Placed | None:
    """Count the part of a whole file that another record has found to be a flight."""
    assert table.record.history
    if not (samples := _Samples.of(history := table.record.history.load(), table.start_ms)):
        return None
    samples = samples.take(
        (samples.time_us >= 1000 * span_ms[0]) & (samples.time_us <= 1000 * span_ms[1])
    )
    if not len(samples.time_us):
        return None
    start_ms = int(samples.time_us[0]) // 1000
    own, found = table.record.header, flight.record.header
    header = copy.copy(found)
    header.flags, header.hold_ms = found.flags & (_OF_THE_START | _OF_THE_END) | record.FROM_LOG, 0
    header.version, header.clock_ms = own.version, found.clock_ms + start_ms - flight.start_ms
    header.utc_ms = found.utc_ms and flight.record.boot_ms + header.clock_ms
    if not (counted := _counted(samples, history, header, table.record, table)):
        return None
    counted.header.touchdown = found.touchdown
    counted.header.touchdown_lowest = found.touchdown_lowest
    return Placed(counted, start_ms)
