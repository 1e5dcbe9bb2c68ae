"""Works out what a monitor's lifetime total holds beyond the flights that are known one by one."""

import copy
from collections import defaultdict

import numpy as np

from wingwear.errors import InputError
from wingwear.flights.flight import ChannelRecord, Flight, pack
from wingwear_spec import record
from wingwear_spec.fine_total import add_to_total
from wingwear_spec.record import Tally


def unfold(flights: list[Flight]) -> list[Flight]:
    """Replace each total by the part of it that no single record covers.

    No flight may be in the list twice.
    """
    totals = _latest_totals(flights)
    by_origin = defaultdict(list)
    replaced: dict[int, Flight | None] = {}
    for flight in flights:
        if flight.has(record.TOTAL):
            replaced[id(flight)] = None
        else:
            by_origin[flight.header.origin].append(flight)
    for total in totals:
        numbers = _numbers(total)
        seen = [f for f in by_origin[total.header.origin] if f.header.number in numbers]
        # A flight that is known only by a checkpoint may have gone on, and the total has it all.
        replaced |= {id(flight): None for flight in seen if flight.is_checkpoint}
        seen = [flight for flight in seen if not flight.is_checkpoint]
        if len(seen) < len(numbers):
            replaced[id(total)] = _remainder(total, seen)
    return list(filter(None, (replaced.get(id(flight), flight) for flight in flights)))


def _latest_totals(flights: list[Flight]) -> list[Flight]:
    """A total grows as its monitor folds more flights into it, so the largest one holds all."""
    totals: dict[tuple[str, int], Flight] = {}
    for flight in flights:
        if flight.has(record.TOTAL):
            key = flight.header.origin, flight.header.number
            totals[key] = max(totals.get(key, flight), flight, key=lambda f: f.header.flights)
    return list(totals.values())


def _numbers(total: Flight) -> range:
    return range(total.header.number, total.header.number + total.header.flights)


def new_in(total: Flight, stored: list[Flight]) -> Flight | None:
    """Return the part of a total that none of the store's other records covers, if there is any."""
    header = total.header
    numbers = _numbers(total)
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
    header.contacts -= sum(flight.header.contacts for flight in seen)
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
    """Subtract flights from a total. It keeps its extremes and faults, which bound the rest's."""
    tally = copy.copy(total.tally)
    for name in Tally.SUMS.split():
        setattr(tally, name, getattr(tally, name) - sum(getattr(c.tally, name) for c in seen))
    hca = total.cycles.hca - np.sum([channel.cycles.hca for channel in seen], axis=0)
    if hca.min() < 0:
        raise ValueError
    tally.closed_cycles, tally.half_cycles = b"", pack(hca.ravel())
    for each in seen:
        add_to_total(tally, each.tally, -1)
    return tally
