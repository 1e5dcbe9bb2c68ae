"""Works out what a monitor's lifetime total holds beyond the flights that are known one by one."""

import copy
from collections import defaultdict

import numpy as np

from wingwear.errors import InputError
from wingwear.flights.flight import ChannelRecord, Flight, pack
from wingwear_spec import record
from wingwear_spec.record import Tally

_SUMS = "samples", "missing", "gaps", "clipped", "covered_ms"


def unfold(flights: list[Flight]) -> list[Flight]:
    """Replace the totals by what only they know. No flight may be in the list twice."""
    totals: dict[tuple[str, int], Flight] = {}
    for flight in flights:
        if flight.has(record.TOTAL):
            key = flight.header.origin, flight.header.number
            totals[key] = max(totals.get(key, flight), flight, key=lambda f: f.header.flights)
    if not totals:
        return flights
    by_origin = defaultdict(list)
    for flight in flights:
        if not flight.has(record.TOTAL):
            by_origin[flight.header.origin].append(flight)
    replaced: dict[int, Flight | None] = {id(f): None for f in flights if f.has(record.TOTAL)}
    for (origin, first), total in totals.items():
        numbers = range(first, first + total.header.flights)
        seen = [flight for flight in by_origin[origin] if flight.header.number in numbers]
        # A flight that is known only by a checkpoint may have gone on, and the total has it all.
        replaced |= {id(flight): None for flight in seen if flight.is_checkpoint}
        seen = [flight for flight in seen if not flight.is_checkpoint]
        if len(seen) < total.header.flights:
            replaced[id(total)] = _remainder(total, seen)
    kept = (replaced.get(id(flight), flight) for flight in flights)
    return [flight for flight in kept if flight]


def new_in(total: Flight, stored: list[Flight]) -> Flight | None:
    """What a total adds to a store that has it already, beside earlier totals and flights."""
    header = total.header
    numbers = range(header.number, header.number + header.flights)
    others = [flight for flight in stored if flight.data != total.data and not flight.is_checkpoint]
    seen = unfold(
        [f for f in others if f.header.origin == header.origin and f.header.number in numbers]
    )
    is_more = sum(flight.header.flights for flight in seen) < header.flights
    return _remainder(total, seen) if is_more else None


def _remainder(total: Flight, seen: list[Flight]) -> Flight:
    if not seen:
        return total
    header = copy.copy(total.header)
    header.flights -= sum(flight.header.flights for flight in seen)
    header.duration_ms -= sum(flight.header.duration_ms for flight in seen)
    header.lost_frames -= sum(flight.header.lost_frames for flight in seen)
    for earlier in sorted((flight.header for flight in seen), key=lambda other: other.number):
        if earlier.number == header.number:  # the rest began after this had ended
            header.utc_ms = header.utc_ms and max(header.utc_ms, earlier.end_utc_ms)
            header.number += earlier.flights
    try:
        tallies = [
            _less(channel, [flight.channels[name] for flight in seen])
            for name, channel in total.channels.items()
        ]
        return Flight.encode(header, tallies, total.source)
    except (KeyError, ValueError):
        raise InputError(
            f"{total.source}: this total does not hold the flights that it names, such as "
            f"{seen[0].label}. Leave one of the two out."
        ) from None


def _less(total: ChannelRecord, seen: list[ChannelRecord]) -> Tally:
    """Extremes, exceedances and faults stay the total's: they bound those of the rest."""
    tally = copy.copy(total.tally)
    for name in _SUMS:
        setattr(tally, name, getattr(tally, name) - sum(getattr(c.tally, name) for c in seen))
    hca = total.cycles.hca - np.sum([channel.cycles.hca for channel in seen], axis=0)
    if hca.min() < 0:
        raise ValueError
    tally.closed_cycles, tally.half_cycles = b"", pack(hca.ravel())
    return tally
